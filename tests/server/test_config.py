import posixpath
import re
import tomllib
from urllib.parse import quote

import pytest
import yaml
from driving import ROOT
from hypothesis import given
from hypothesis import strategies as st
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from voterviz.config import Config, read_config, variable
from voterviz.errors import InputError

VARIABLES = {variable(name): field for name, field in Config.model_fields.items()}


def test_the_table_in_the_docs_has_every_variable_with_its_default():
    text = (ROOT / "docs" / "deploy.md").read_text(encoding="utf-8")
    table = dict(re.findall(r"^\| `(VOTERVIZ_\w+)` \| (?:`(\S+)`|[^|]*) \|", text, re.MULTILINE))
    assert table == {name: str(field.default or "") for name, field in VARIABLES.items()}


def test_compose_passes_on_every_variable_but_where_to_listen():
    compose = yaml.safe_load((ROOT / "deploy" / "compose.yaml").read_text(encoding="utf-8"))
    passed = {line.split("=")[0] for line in compose["services"]["voterviz"]["environment"]}
    assert passed == set(VARIABLES) - {"VOTERVIZ_PORT", "VOTERVIZ_ADDRESS", "VOTERVIZ_SOCKET"}


def test_the_image_pins_a_fitting_release_of_every_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = (ROOT / "deploy" / "requirements.txt").read_text(encoding="utf-8").splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    for needed in map(Requirement, project["dependencies"]):
        assert pins[canonicalize_name(needed.name)] in needed.specifier


def test_flags_override_the_environment_which_overrides_the_defaults(monkeypatch):
    assert read_config().address == "127.0.0.1"
    monkeypatch.setenv("VOTERVIZ_PORT", "not used")
    monkeypatch.setenv("VOTERVIZ_PREFIX", "voter/")
    monkeypatch.setenv("VOTERVIZ_MAX_VISITORS", "")
    monkeypatch.setenv("VOTERVIZ_ORIGINS", "https://Example.edu:443/, 10.0.0.5:8080 [::1]:81")
    settings = read_config(port=0, prefix=None)
    assert (settings.port, settings.prefix) == (0, "/voter")
    assert settings.max_visitors == Config().max_visitors
    assert settings.origins == ("example.edu", "10.0.0.5:8080", "[::1]:81")
    assert read_config(port=0, prefix="/").prefix == ""


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("port", "70000"),
        ("address", "http://localhost"),
        ("address", "localhost:80"),
        ("prefix", "a b"),
        ("prefix", "/a/%2e%2E/b"),
        ("prefix", "100%"),
        ("prefix", "/a/../b"),
        ("origins", "example.edu/voter"),
        ("lessons", "/no/such/folder"),
        ("workers", "0"),
        ("away_minutes", "nan"),
        ("max_nodes", "lots"),
    ],
)
def test_a_bad_variable_is_named_with_its_value(monkeypatch, name, text):
    monkeypatch.setenv(variable(name), text)
    with pytest.raises(InputError, match=re.escape(f"{variable(name)} cannot be '{text}': ")):
        read_config()


def test_counts_may_be_written_as_elsewhere(monkeypatch):
    monkeypatch.setenv("VOTERVIZ_MAX_NODES", "2e5")
    monkeypatch.setenv("VOTERVIZ_MAX_LINKS", "3,000,000")
    assert (read_config().limits.nodes, read_config().limits.links) == (200_000, 3_000_000)


@given(st.text("ab2é@;/.-% ?\n", max_size=8))
def test_a_prefix_is_refused_or_is_a_plain_path(text):
    try:
        prefix = read_config(prefix=text).prefix
    except InputError as refusal:
        assert str(refusal).startswith("--prefix cannot be")
    else:
        assert quote(prefix, safe="/@%") == prefix
        assert posixpath.normpath(f"{prefix}/app") == f"{prefix}/app"


def test_a_job_that_passes_the_limits_fits_an_empty_server():
    assert Config(max_job_mb=600, max_memory_mb=400).limits.nbytes == 200e6
