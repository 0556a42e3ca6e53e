"""Every shipped lesson is run, and each number that it claims is checked."""

import math
from fractions import Fraction
from functools import cache

import networkx as nx
import numpy as np
import pytest

from voterviz.config import ASSETS
from voterviz.experiments.catalogue import prepare
from voterviz.lessons import article
from voterviz.lessons.library import Library
from voterviz.model import theory
from voterviz.networks import growth
from voterviz.running import runner

SHIPPED = Library.of([ASSETS / "lessons"])


@cache
def result(lesson, experiment=""):
    settings = SHIPPED.lessons[lesson].experiments[experiment].full_settings()
    return runner.execute(prepare(settings))


def says(lesson, *phrases):
    """Fails once the text no longer makes the claim that the test goes on to check."""
    text = " ".join(SHIPPED.lessons[lesson].body.split())
    assert [phrase for phrase in phrases if phrase not in text] == []


def binomial_error(item):
    p = item.predicted_exit_probability
    return math.sqrt(p * (1 - p) / item.runs)


def test_the_six_lessons_load():
    assert list(SHIPPED.lessons) == ["rule", "star", "stages", "winner", "hubs", "limits"]
    assert SHIPPED.faults == {}


@pytest.mark.parametrize("key", SHIPPED.lessons)
def test_a_lesson_has_all_its_parts_and_every_experiment_ends(key):
    page = article.lesson(key, SHIPPED)
    assert page.count('class="right"') == 1
    assert page.count('class="wrong"') == 2
    for part in ("What to notice", "Exercise", "Show the answer", 'role="math"'):
        assert part in page
    for name in SHIPPED.lessons[key].experiments:
        assert f'data-action="experiment" data-value="{name}"' in page
        assert result(key, name).complete


def test_rule():
    says("rule", "15 families", "win 15 % of the time", "1, 2, 2, 3, 3 and 3 links", "3 times")
    run = result("rule", "play")
    assert (run.network.nodes, run.series["rho"][0]) == (15, 1 / 15)
    assert run.predicted_exit_probability == pytest.approx(0.15)
    assert run.outcome
    graph = nx.florentine_families_graph()
    degrees = sorted(graph.degree[family] for family in graph["Medici"])
    assert degrees == [1, 2, 2, 3, 3, 3]
    assert sum(Fraction(1, k) for k in degrees) == 3


def test_star():
    says("star", "about 50 %", "99 %", "meet at 0.5", "44.4 sweeps", "is 44.05")
    star = result("star", "many")
    assert star.exit_probability == pytest.approx(0.5, abs=4 * binomial_error(star))
    assert round(star.rho, 2) == 0.99
    sides = result("star", "sides").rules[0]
    for side in ("rho_a", "rho_b"):
        assert sides.mean[side][-1] == pytest.approx(0.5, abs=4 * sides.stderr[side][-1])
    exact = result("star", "exact")
    assert (round(exact.predicted_time, 1), round(exact.mean_time, 2)) == (44.4, 44.05)


@pytest.mark.parametrize("experiment", ["", "paper"])
def test_stages(experiment):
    says("stages", "about 8", "is under 0.1", "hundreds or thousands", "4.6 sweeps")
    run = result("stages", experiment)
    series, at_five = run.series, np.searchsorted(run.series["t"], 5)
    assert round(run.network.mu1) == 8
    assert (series["rho_6"][0], series["rho_11"][0]) == (1, 0)
    assert abs(series["rho_6"][at_five] - series["rho_11"][at_five]) < 0.1
    assert abs(series["omega"][at_five] - series["omega"][0]) < 0.1
    assert 200 < run.time < 20_000
    assert theory.relaxation(1, 0, 4.6) == pytest.approx(0.01, rel=0.01)


def test_winner():
    says("winner", "60 % of all link ends", "under a quarter", "eight starts", "5 %", "0.5 %")
    node = result("winner")
    assert round(node.omega, 2) == 0.6
    assert node.rho < 0.25
    assert len(node.measurements) == 8  # the chosen start is one of the ladder's
    for item in node.measurements:
        assert item.exit_probability == pytest.approx(item.omega, abs=4 * binomial_error(item))
        assert abs(item.exit_probability - item.rho) > 0.1
    link = result("winner", "link")
    assert link.exit_probability == pytest.approx(link.rho, abs=4 * binomial_error(link))
    for averages, kept in zip(result("winner", "means").rules, ("omega", "rho"), strict=True):
        mean, stderr = averages.mean[kept], averages.stderr[kept]
        assert mean[-1] == pytest.approx(mean[0], abs=4 * stderr[-1])


def test_hubs():
    says("hubs", "has slope 1", "about 0.67", "1000^{2/3}=100", "2.33")
    *scale_free, regular = result("hubs").series
    assert regular.slope == pytest.approx(1, abs=4 * regular.slope_stderr)
    assert scale_free[1].slope == pytest.approx(0.67, abs=4 * scale_free[1].slope_stderr)
    for series in (scale_free, result("hubs", "regimes").series):
        slopes = [item.slope for item in series]
        assert slopes == sorted(slopes)
    assert growth.scale_free_law(7 / 3).slope == pytest.approx(0.5)


def test_limits():
    says("limits", "about 2 times", "half as many", "about 15 times", "about 6 to about 13")
    says("limits", "must be 22", "17 %")
    sparse, ring = result("limits"), result("limits", "ring")
    assert sparse.mean_time == pytest.approx(2 * sparse.predicted_time, abs=4 * sparse.stderr)
    assert ring.mean_time == pytest.approx(15 * ring.predicted_time, abs=4 * ring.stderr)
    links = result("limits", "active").rules[0].mean
    assert round(links["active"][-1] / links["mixed"][-1], 1) == 0.5
    points = result("limits", "floor").series[0].points
    for point, claimed in ((points[0], 6), (points[-1], 13)):
        assert point.mean_time == pytest.approx(claimed, abs=0.5 + 4 * point.stderr)
    assert theory.pair_correction(22) == pytest.approx(1.05)
    assert round(theory.pair_correction(8), 2) == 1.17
