"""What is in deploy/, short of building the image."""

import contextlib
import json
import os
import re
import runpy
import shutil
import subprocess
from importlib.metadata import PackageNotFoundError, requires
from types import SimpleNamespace
from unittest import mock

import pytest
import yaml
from driving import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from voterviz.config import read_config

DEPLOY = ROOT / "deploy"
COMPOSE = shutil.which("docker-compose")


def needed_by(package, extras=()):
    image = {"python_version": "3.11", "python_full_version": "3.11.9", "sys_platform": "linux"}
    image |= {"platform_system": "Linux", "os_name": "posix"}
    with contextlib.suppress(PackageNotFoundError):
        for need in map(Requirement, requires(package) or ()):
            if not need.marker or any(
                need.marker.evaluate(image | {"extra": extra}) for extra in ("", *extras)
            ):
                yield need


def test_the_image_pins_what_voterviz_needs_and_no_more():
    lines = (DEPLOY / "requirements.txt").read_text(encoding="utf-8").splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    needed, waiting = set(), list(needed_by("voterviz"))
    assert [n for n in waiting if pins.get(n.name, "0") not in n.specifier] == []
    while waiting:
        if (name := canonicalize_name((need := waiting.pop()).name)) not in needed:
            needed.add(name)
            waiting += needed_by(name, need.extras)
    # What the libraries need is read from those installed, which may be newer than the pins. So a
    # missing pin is left to the ``pip check`` of the image's build.
    assert set(pins) - needed == set()


@pytest.mark.skipif(not COMPOSE, reason="docker-compose is not installed")
def test_compose_accepts_the_files_and_puts_https_where_nginx_looks():
    files = [f"--file={DEPLOY / name}" for name in ("compose.yaml", "compose.https.yaml")]
    services = yaml.safe_load(subprocess.check_output([COMPOSE, *files, "config"]))["services"]
    assert sorted(services) == ["nginx", "voterviz"]
    included = re.search(r"include (/\S+)\*;", (DEPLOY / "nginx.conf").read_text("utf-8"))[1]
    for target in (included, "/etc/nginx/voterviz.conf", "/certificates"):
        assert target in str(services["nginx"]["volumes"])
    assert "8443" in str(services["nginx"]["ports"])


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a clone")
def test_a_windows_clone_has_no_carriage_returns_in_its_scripts(tmp_path):
    scripts = ["Dockerfile", "Makefile", ".ci/run", "deploy/nginx.sh", "deploy/entrypoint.py"]
    as_windows = "git", "-c", "core.autocrlf=true", "checkout-index", f"--prefix={tmp_path}/"
    subprocess.run([*as_windows, *scripts], cwd=ROOT, check=True)
    assert [name for name in scripts if b"\r" in (tmp_path / name).read_bytes()] == []


@pytest.mark.parametrize(
    ("machine", "flags", "best"),
    [
        ("x86_64", "sse4_2 avx", "generic"),
        ("x86_64", "avx avx2 bmi1 bmi2 f16c fma abm movbe xsave avx512f", "x86-64-v3"),
        ("aarch64", "avx avx2 bmi1 bmi2 f16c fma abm movbe xsave", "generic"),
    ],
)
def test_the_image_chooses_only_kernels_that_the_cpu_can_run(machine, flags, best, monkeypatch):
    levels = runpy.run_path(str(DEPLOY / "entrypoint.py"))["levels"]
    with monkeypatch.context() as patched:
        patched.setattr("platform.machine", lambda: machine)
        patched.setattr("pathlib.Path.read_text", lambda _: f"flags : {flags}")
        names = [level["NUMBA_CPU_NAME"] for level in levels()]
    assert (names[0], names[-1]) == (best, "generic")


@pytest.mark.parametrize(
    ("given", "port"),
    [
        ({}, 5006),
        ({"PORT": "8000"}, 8000),
        ({"PORT": "8000", "VOTERVIZ_PORT": ""}, 8000),
        ({"PORT": "junk", "VOTERVIZ_PORT": "7000"}, 7000),
    ],
)
def test_the_image_and_its_health_check_take_a_hosts_port_unless_given_ours(given, port, image):
    assert image.start(given) == image.check_health() == port


def test_the_image_names_a_bad_port_by_the_hosts_variable(image, capsys):
    with pytest.raises(SystemExit):
        image.start({"PORT": "http"})
    assert "PORT cannot be 'http'" in capsys.readouterr().err


@pytest.fixture
def image(tmp_path):
    """The ports of the entry point, up to its exec, and of the health check."""
    start = runpy.run_path(str(DEPLOY / "entrypoint.py"))["start"]
    start.__globals__.update(SHIPPED=tmp_path / "shipped", WRITABLE=tmp_path / "writable")
    (tmp_path / "shipped" / "generic").mkdir(parents=True)

    def serve(given):
        with mock.patch.dict(os.environ, given, clear=True), mock.patch("os.execvpe") as run:
            start(["serve"])
        serve.given = given
        with mock.patch.dict(os.environ, run.call_args.args[2], clear=True):
            return read_config().port

    def check_health():
        command = re.search(r'CMD (\["python".*)', (ROOT / "Dockerfile").read_text("utf-8"))[1]
        with (
            mock.patch.dict(os.environ, serve.given, clear=True),
            mock.patch("http.client.HTTPConnection") as connection,
        ):
            connection().getresponse().status = 200
            exec(json.loads(command)[-1])
        return connection.call_args.args[1]

    return SimpleNamespace(start=serve, check_health=check_health)
