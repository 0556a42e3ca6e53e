from urllib.parse import parse_qs

import pytest
from hypothesis import given
from hypothesis import strategies as st

from voterviz.config import Config
from voterviz.dashboard.frame import links
from voterviz.experiments.catalogue import prepare
from voterviz.lessons.presets import TABS

CHOICES = {"tab": TABS}
EXAMPLES = [(key, name) for key, spec in TABS.items() for name in spec.examples]


def read(query):
    arguments = parse_qs(query, keep_blank_values=True)
    return links.Link.read({k: [v.encode() for v in vs] for k, vs in arguments.items()}, CHOICES)


def reopened(key, settings):
    """The settings that a new page ends up with, from a link to these."""
    spec = TABS[key]
    link = read(links.query({"tab": key}, settings, spec.base))
    assert (link.page, link.complaints) == ({"tab": key}, [])
    return spec.settings(**{**spec.base, **spec.opening, **link.values})


@pytest.mark.parametrize(("key", "name"), EXAMPLES)
def test_every_example_is_within_the_limits_and_survives_a_link(key, name):
    spec = TABS[key]
    settings = spec.settings(seed=1, **{**spec.base, **spec.examples[name]})
    Config().limits.check(prepare(settings).cost, workers=2)
    assert reopened(key, settings).values() == settings.values()


@given(
    nu=st.floats(1.2, 10),
    seed=st.integers(0, 2**64),
    density=st.floats(0, 1),
    densities=st.lists(st.floats(0, 1), max_size=3),
    flips=st.lists(st.integers(0, 10**6), max_size=4),
)
def test_a_link_carries_values_exactly(**values):
    settings = TABS["consensus"].settings(**values)
    assert reopened("consensus", settings).values() == settings.values()


def test_bad_values_are_named_and_later_ones_still_apply():
    link = read("tab=nowhere&nu=99&colour=red&size=2e5&mean-degree=6&utm_source=mail")
    assert link.values == {"size": 200_000, "mean_degree": 6}
    assert [complaint.split()[0] for complaint in link.complaints] == ["tab", "nu", "'colour'"]


@pytest.mark.parametrize("query", ["file=/etc/hosts", "network=file", "graph=/etc/hosts"])
def test_a_link_cannot_name_a_file(query):
    link = read(query)
    assert link.values == {}
    assert len(link.complaints) == 1


@given(st.sampled_from(TABS["stages"].settings.names()), st.binary(max_size=12))
def test_any_bytes_are_a_value_or_a_complaint(name, raw):
    link = links.Link.read({name: [raw]}, CHOICES)
    assert len(link.values) + len(link.complaints) == 1
