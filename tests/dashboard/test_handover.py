"""No setting vanishes on the way to another tab: it is carried, or the page names it."""

import base64

import pytest
from browsing import Browsing

from voterviz.lessons.presets import TABS

CLUB = {"network": "karate", "rule": "invasion", "fitness": 1.5, "noise": 0.1, "seed": 3}
CLUB |= {"up_zealots": "0", "down_zealots": "33", "initial": "hubs-up"}
ROUTES = [
    (source.key, target.key)
    for target in TABS.values()
    for source in TABS.values()
    if source.key in target.explains
    or (target.is_beyond and source is not target and source.key not in ("scaling", "correlations"))
]


def settings(visitor):
    return visitor.page.deck.tab.settings


def notice(visitor):
    return visitor.view["notice"]["text"]


@pytest.mark.parametrize(("source", "target"), ROUTES)
def test_each_setting_is_carried_or_named(source, target):
    chosen = {name: CLUB[name] for name in CLUB if name in TABS[source].settings.names()}
    with Browsing(tab=source, **chosen) as visitor:
        before = settings(visitor)
        visitor.ask("tab", target)
        after = settings(visitor)
        assert (
            after.kind == TABS[target].settings.kind and visitor.view["notice"]["kind"] != "error"
        )
        for name in chosen:
            is_carried = getattr(after, name, None) == getattr(before, name)
            is_named = before.param[name].label in notice(visitor)
            assert is_carried == (name in after.names()) != is_named, name


def test_going_to_and_fro_undoes_nothing():
    with Browsing(**CLUB) as visitor:
        visitor.ask("tab", "steady")
        visitor.ask("edit", ["up_zealots", "0, 1"])
        for tab in ("influence", "steady", "stages", "steady"):
            visitor.ask("tab", tab)
        assert settings(visitor).up_zealots == ["0", "1"]
        visitor.ask("tab", "stages")
        visitor.ask("edit", ["network", "florentine"])
        visitor.ask("tab", "steady")
        assert (settings(visitor).network, settings(visitor).up_zealots) == ("florentine", [])


def test_a_model_with_no_steady_state_is_given_noise_and_told_so():
    with Browsing(tab="exit", network="star", size=20) as visitor:
        visitor.ask("tab", "steady")
        assert (settings(visitor).size, settings(visitor).noise) == (20, 0.02)
        assert "the noise is 0.02" in notice(visitor)


def test_a_sweep_hands_on_its_rule_and_names_its_networks():
    with Browsing(tab="scaling", network="er ba", rule="link") as visitor:
        visitor.ask("tab", "influence")
        assert (settings(visitor).network, settings(visitor).rule) == ("florentine", "link")
        assert "Networks (er ba)" in notice(visitor)


def test_from_an_untouched_tab_the_next_opens_with_its_own_example():
    with Browsing(tab="exit") as visitor:
        visitor.ask("tab", "steady")
        assert (settings(visitor).network, notice(visitor)) == ("karate", "")


def test_chosen_nodes_outlast_another_reading_of_their_file_or_are_named():
    data = b"from,to\nBoss,Ann\nAnn,Bo\nBo,Cy\nCy,Ann\n"
    file = {"name": "club.csv", "size": len(data), "offset": 0}
    with Browsing(seed=1) as visitor:
        visitor.ask("upload", file | {"data": base64.b64encode(data).decode()})
        visitor.until(lambda: settings(visitor).graph)
        visitor.ask("edit", ["flips", "Bo"])
        visitor.ask("edit", ["up_zealots", "Boss, Cy"])
        visitor.ask("reading-option", ["direction", "forward"])
        graph = visitor.until(lambda: settings(visitor).graph.directed and settings(visitor).graph)
        assert [graph.label(node) for node in settings(visitor).flips] == ["Bo"]
        assert settings(visitor).up_zealots == ["Cy"] and "no longer has 'Boss'" in notice(visitor)
