import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from voterviz import InputError
from voterviz.experiments.catalogue import EXPERIMENTS
from voterviz.settings import RunSettings, ScalingSettings, fields

CLASSES = [experiment.settings for experiment in EXPERIMENTS.values()]
EVERY = [(settings, name) for settings in CLASSES for name in settings.names()]


@pytest.mark.parametrize("raw", ["200000", "2e5", "200,000", " 200_000 ", 2e5, np.int64(200_000)])
def test_a_size_may_be_written_in_many_ways(raw):
    assert RunSettings(size=raw).size == 200_000


@pytest.mark.parametrize(
    "raw", ["100 1,000", "100,1e3", "100, 1000", ["100", 1e3], np.array([100, 1000])]
)
def test_a_list_may_be_written_in_many_ways(raw):
    assert ScalingSettings(sizes=raw).sizes == [100, 1000]


@pytest.mark.parametrize(
    "raw", ["abc", "", "1", "2.5", "nan", "inf", "1e99", "2,5", True, None, [5]]
)
def test_a_bad_value_is_named_with_what_would_do(raw):
    with pytest.raises(InputError, match=rf"size cannot be '{re.escape(str(raw))}'.*whole number"):
        RunSettings(size=raw)


def test_a_long_seed_is_not_rounded():
    assert RunSettings(seed=str(2**63 + 1)).seed == 2**63 + 1


def test_one_bad_value_changes_nothing():
    settings = RunSettings(size=50)
    with pytest.raises(InputError, match="Did you mean density"):
        settings.apply({"size": 60, "densty": 0.1})
    assert settings.size == 50


def test_only_settings_with_an_effect_are_kept():
    values = RunSettings(network="bipartite", initial="opposite").values()
    assert {"a", "b", "seed"} <= values.keys() and not {"size", "nu", "density"} & values.keys()


def test_every_default_survives_as_text_and_has_help():
    for settings, name in EVERY:
        field = settings.param[name]
        assert settings.parse(fields.flag(name), fields.as_text(field.default)) == (
            name,
            field.default,
        )
        assert field.doc, name


ANYTHING = st.text() | st.text("0123456789,.e-_ ²") | st.floats() | st.integers() | st.binary()


@given(st.sampled_from(EVERY), ANYTHING | st.lists(ANYTHING, max_size=3))
def test_any_value_is_refused_or_survives_as_text(setting, raw):
    settings, name = setting
    try:
        value = getattr(settings(**{name: raw}), name)
    except InputError as error:
        assert fields.flag(name) in str(error)
    else:
        assert settings.parse(name, fields.as_text(value)) == (name, value)


def table_row(name):
    """The manual's row for a setting: its flag, its meaning, and its default in each command."""
    owners = [settings for settings in CLASSES if name in settings.names()]
    by_default = {}
    for settings in owners:
        default = fields.as_text(settings.param[name].default)
        by_default.setdefault(f"`{default}`" if default else "unset", []).append(settings.kind)
    usual, *others = by_default
    defaults = "; ".join([usual, *(f"{', '.join(by_default[d])}: {d}" for d in others)])
    absent = ", ".join(settings.kind for settings in CLASSES if settings not in owners)
    kinds = ", ".join(settings.kind for settings in owners)
    if len(owners) > 4:
        kinds = f"all but {absent}" if absent else "all"
    field = owners[0].param[name]
    return f"| `--{fields.flag(name)}` | {field.doc} | {accepted(field)} | {defaults} | {kinds} |"


def accepted(field):
    if isinstance(field, fields.Several) and not isinstance(field, fields.Names):
        return f"several: {accepted(field.item)}"
    return re.sub("^(one of|a whole number from|a number from) ", "", fields.expected(field))


def test_the_manual_lists_every_setting_as_it_is():
    manual = (Path(__file__).parents[2] / "docs" / "commands.md").read_text(encoding="utf-8")
    section = manual.partition("\n## Settings\n")[2].partition("\n## ")[0]
    expected = [table_row(name) for name in dict.fromkeys(name for _, name in EVERY)]
    found = [line for line in section.splitlines() if line.startswith("| `--")]
    assert found == expected, "The table should be:\n" + "\n".join(expected)
