"""Every shipped lesson has its parts, and a challenge that takes some doing."""

import networkx as nx
import pytest
from browsing import Browsing
from teaching import SHIPPED, outcome

from voterviz.compute.work import finish
from voterviz.config import ASSETS
from voterviz.experiments.catalogue import prepare
from voterviz.lessons import article
from voterviz.running import runner
from voterviz.web.moments import lineage

pytestmark = pytest.mark.xdist_group("teaching")


def result(lesson, experiment=""):
    return outcome(f"{lesson}/{experiment}")


def test_the_lessons_load():
    assert list(SHIPPED.lessons) == [
        "rule",
        "star",
        "stages",
        "winner",
        "hubs",
        "limits",
        "walkers",
        "copying",
        "fitness",
        "stubborn",
        "domains",
        "conformity",
        "recap",
    ]
    assert SHIPPED.faults == {}
    names = [f"{number:02}-{key}" for number, key in enumerate(SHIPPED.lessons, 1)]
    assert sorted(path.stem for path in (ASSETS / "lessons").glob("*.md")) == names


@pytest.mark.parametrize("key", SHIPPED.lessons)
def test_a_lesson_has_all_its_parts_and_every_experiment_ends(key):
    page = article.lesson(key, SHIPPED)
    assert page.count('class="right"') == 1
    assert page.count('class="wrong"') == 2
    for part in ("Challenge", "Exercise", "Show the answer", "<math "):
        assert part in page
    assert "<code>$" not in page
    lesson = SHIPPED.lessons[key]
    asked = lesson.poll
    assert asked.prompt and len({choice.reply for choice in asked.choices} - {""}) == 3
    assert lesson.experiments[lesson.decided_by].full_settings().kind != "run"
    for name in SHIPPED.lessons[key].experiments:
        assert f'data-action="experiment" data-value="{name}"' in page
        assert result(key, name).complete


def florentine(*names):
    return [list(nx.florentine_families_graph()).index(name) for name in names]


def take_challenge(visitor):
    visitor.ask("experiment", "challenge")
    return lambda: visitor.view["standing"]["challenge"]


def test_a_reload_goes_on_with_a_challenge_that_was_begun():
    with Browsing(lesson="rule", flips="1,2") as visitor:
        assert "Nodes flipped" in visitor.view["standing"]["challenge"]["checks"]
    for key in SHIPPED.lessons:
        with Browsing(lesson=key) as visitor:
            assert visitor.view["standing"]["challenge"] is None


@pytest.mark.parametrize("key", SHIPPED.lessons)
def test_a_challenge_is_never_met_by_doing_nothing(key):
    with Browsing(lesson=key) as visitor:
        standing = take_challenge(visitor)
        visitor.until(lambda: visitor.page.deck.tab.on_screen())
        assert not standing()["isMet"]
        if SHIPPED.lessons[key].challenge.tab != "stages":
            visitor.until(lambda: visitor.view["toolbar"]["status"] == "Finished.")
        else:  # it is left to play to its end
            run, whole = visitor.run["name"], result(key, "challenge")
            visitor.place = {"run": run}
            visitor.ask("want", [10**6, 0])
            visitor.until(lambda: visitor.run["length"])
            updates = [round(t * whole.network.nodes) for t in whole.series["t"]]
            for now in updates[:150] + updates[150::25] + updates[-1:]:
                visitor.place = {"run": run, "updates": now, "playing": now < whole.updates}
                visitor.ask("ping")
                assert not standing()["isMet"], now
            assert visitor.page.deck.tab.on_screen().outcome
        assert "not known yet" not in standing()["checks"] and not standing()["isMet"]


def test_the_first_of_two_clicks_that_free_a_zealot_is_no_fault():
    with Browsing(lesson="stubborn") as visitor:
        standing = take_challenge(visitor)
        tab = visitor.page.deck.tab
        place = visitor.until(lambda: tab._sketch.drawn).picture.positions[5].tolist()
        for words in ("Zealots for up", "for down: 5. One more click frees it", "Zealots for up"):
            visitor.ask("tap", place)
            assert words in standing()["checks"] and not visitor.view["notice"]["text"]
        assert tab.settings.up_zealots == ["11"]


@pytest.mark.parametrize(("action", "seconds"), [("experiment", 6), ("experiment-at-once", 0)])
def test_a_tally_is_slowed_down_only_for_those_who_want_motion(action, seconds):
    with Browsing(lesson="rule") as visitor:
        visitor.ask(action, "many")
        assert visitor.page.deck.tab._seconds == seconds


def test_no_fewer_flips_meet_the_first_challenge():
    degrees = sorted(dict(nx.florentine_families_graph().degree).values(), reverse=True)
    assert sum(degrees[:5]) / sum(degrees) == 0.5


def test_the_family_under_the_last_walker_is_fated_to_win():
    challenge = SHIPPED.lessons["walkers"].challenge
    settings = challenge.full_settings()
    recording = finish(prepare(settings, pictured=True).tasks()[0]())
    origins = set(lineage(recording, recording.samples[-1].updates)[-1][1].tolist())
    assert not recording.spins(recording.samples[0])[
        list(origins)
    ].any()  # they began down, and won
    winners = set()
    for node in set(range(15)) - set(florentine("Medici")):
        settings.flips = [node, *florentine("Medici")]
        if all(check.is_met for check in challenge.checks(runner.execute(prepare(settings)))):
            winners.add(node)
    assert len(winners) == 1 and winners == origins
