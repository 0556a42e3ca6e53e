"""Every shipped lesson is run, and each number that it claims is checked."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from teaching import SHIPPED, outcome

import voterviz
from voterviz.compute.work import finish
from voterviz.dashboard.tabs.moments import lineage
from voterviz.experiments import statistics
from voterviz.experiments.catalogue import prepare
from voterviz.lessons import article
from voterviz.model import theory
from voterviz.networks import growth
from voterviz.running import runner

pytestmark = pytest.mark.xdist_group("teaching")


def result(lesson, experiment=""):
    return outcome(f"{lesson}/{experiment}")


def says(lesson, *phrases):
    """Fails once the text no longer makes the claim that the test goes on to check."""
    text = " ".join(SHIPPED.lessons[lesson].body.split())
    assert [phrase for phrase in phrases if phrase not in text] == []


def binomial_error(item):
    p = item.predicted_exit_probability
    return math.sqrt(p * (1 - p) / item.runs)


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
        "recap",
    ]
    assert SHIPPED.faults == {}


@pytest.mark.parametrize("key", SHIPPED.lessons)
def test_a_lesson_has_all_its_parts_and_every_experiment_ends(key):
    page = article.lesson(key, SHIPPED)
    assert page.count('class="right"') == 1
    assert page.count('class="wrong"') == 2
    for part in ("Challenge", "Exercise", "Show the answer", 'role="math"'):
        assert part in page
    lesson = SHIPPED.lessons[key]
    asked = lesson.poll
    assert asked.prompt and len({choice.reply for choice in asked.choices} - {""}) == 3
    assert lesson.experiments[lesson.decided_by].full_settings().kind != "run"
    for name in SHIPPED.lessons[key].experiments:
        assert f'data-action="experiment" data-value="{name}"' in page
        assert result(key, name).complete


def test_rule():
    says(
        "rule", "15 families", "win about 15 % of the time", "1, 2, 2, 3, 3 and 3 links", "3 times"
    )
    run = result("rule", "play")
    assert (run.network.nodes, run.series["rho"][0]) == (15, 1 / 15)
    assert run.predicted_exit_probability == pytest.approx(0.15)
    assert run.outcome
    many = result("rule", "many")
    assert many.exit_probability == pytest.approx(0.15, abs=4 * binomial_error(many))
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
    says("hubs", "span four decades", "about a fifth", "a factor of two or more")
    graphs = [
        g for series in result("hubs").series for point in series.points for g in point.graphs
    ]
    measured, formula = np.transpose([(g.mean_time, g.predicted_time) for g in graphs])
    assert round(np.ptp(np.log10(measured))) == 4
    slow, fast = formula > 300, formula < 10
    ratio = statistics.mean(measured[slow] / formula[slow])
    assert ratio.value == pytest.approx(1.2, abs=4 * ratio.stderr)
    assert measured[fast].sum() > 2 * formula[fast].sum()
    assert growth.scale_free_law(7 / 3).slope == pytest.approx(0.5)


def test_limits():
    says("limits", "about 2 times", "half as many", "about 15 times", "about 6 to about 13")
    says("limits", "must be 22", "17 %")
    says("limits", "right to a few per cent", "The last step is flat", "a fifth of all link ends")
    formula, annealed, _, sparse = result("limits").steps
    assert sparse.mean_time == pytest.approx(2 * formula.mean_time, abs=4 * sparse.stderr)
    assert annealed.mean_time == pytest.approx(formula.mean_time, rel=0.05)
    assert not result("limits").rises[-1].is_clear
    largest = [result("limits", name).largest.step for name in ("", "hub", "lattice")]
    assert largest == ["shuffled", "annealed", "network"]
    assert round(result("limits", "hub").hub_share, 1) == 0.2
    assert result("limits", "hub").network == result("winner").network
    ring = voterviz.consensus("lattice", dim=1, size=100, runs=2000, seed=1)
    assert ring.mean_time == pytest.approx(15 * ring.predicted_time, abs=4 * ring.stderr)
    links = result("limits", "active").rules[0].mean
    assert round(links["active"][-1] / links["mixed"][-1], 1) == 0.5
    points = result("limits", "floor").series[0].points
    for point, claimed in ((points[0], 6), (points[-1], 13)):
        assert point.mean_time == pytest.approx(claimed, abs=0.5 + 4 * point.stderr)
    assert theory.pair_correction(22) == pytest.approx(1.05)
    assert round(theory.pair_correction(8), 2) == 1.17


def test_walkers():
    says("walkers", "between 10 and 11 sweeps", "formula's 8.3", "The Medici lose this run")
    for name in ("dual", "direct"):
        assert 10 < result("walkers", name).mean_time < 11
    assert round(result("walkers", "dual").predicted_time, 1) == 8.3
    assert result("walkers", "challenge").outcome == "down"


def test_recap():
    says("recap", "about 26 sweeps", "takes 138", "about 690", "6.8 sweeps")
    sides = result("recap")
    assert sides.exit_probability == pytest.approx(0.5, abs=4 * binomial_error(sides))
    assert sides.mean_time == pytest.approx(26, abs=4 * sides.stderr)
    complete = voterviz.consensus("complete", size=200, runs=2000, seed=1)
    assert complete.mean_time == pytest.approx(138, abs=4 * complete.stderr)
    assert round(float(theory.update_floor(1000)), 1) == 6.8


def test_copying():
    says("copying", "about a quarter of the nodes", "about half of the link ends", "$1/82$")
    invasion, node = result("copying"), result("copying", "node")
    assert (round(4 * invasion.rho), round(2 * invasion.omega)) == (1, 1)
    assert invasion.exit_interval[1] < invasion.rho < node.exit_interval[0]
    assert voterviz.influence("star", size=10, rule="invasion").influence[-1] == pytest.approx(
        1 / 82
    )
    times = [series.points[-1].mean_time for series in result("copying", "scaling").series]
    assert times == sorted(times)


def test_fitness():
    says("fitness", "wins 34 %", "to 16 %", "to 47 %", "one time in five")
    mutant = result("fitness")
    assert mutant.exit_probability == pytest.approx(1 / 3, abs=4 * binomial_error(mutant))
    assert [round(result("fitness", n).exit_probability, 2) for n in ("star", "amplifier")] == [
        0.16,
        0.47,
    ]
    for name, sign in (("degree", 1), ("invader", -1)):
        low, *_, high = result("fitness", name).others
        assert sign * (high.exit_probability - low.exit_probability) > 0.2


def test_stubborn():
    says("stubborn", "three quarters", "about $2/N$")
    steady = result("stubborn")
    assert steady.exact_mean_rho == pytest.approx(0.75)
    assert steady.mean_rho == pytest.approx(0.75, abs=4 * steady.mean_rho_stderr)
    little, much = (np.array(result("stubborn", name).histogram.rho) for name in ("little", "much"))
    assert little[0] > little[25] < little[-1] and much[0] < much[25] > much[-1]
    flat = voterviz.steady("complete", size=1000, noise=2 / 1001, method="exact")
    assert flat.var_rho == pytest.approx(np.linspace(0, 1, 1001).var())


def florentine(*names):
    return [list(nx.florentine_families_graph()).index(name) for name in names]


SOLUTIONS = {
    "rule": {"flips": florentine("Strozzi", "Guadagni", "Albizzi", "Ridolfi", "Peruzzi")},
    "star": {"a": 10, "b": 90},
    "stages": {"max_time": 1.05},
    "winner": {"flips": [0, 32, 2, 1, 3, 31, 8]},
    "hubs": {"nu": 2.4},
    "limits": {"rewiring": 0.04},
    "copying": {"flips": florentine("Acciaiuoli", "Pazzi", "Ginori", "Lamberteschi")},
    "fitness": {"rule": "invasion", "fitness": 1.2},
    "stubborn": {"up_zealots": [0, 32]},
    "recap": {"network": "star"},
}


@pytest.mark.parametrize("key", SOLUTIONS)
def test_a_challenge_starts_unmet_and_can_be_met(key):
    challenge = SHIPPED.lessons[key].challenge
    assert not all(check.is_met for check in challenge.checks(result(key, "challenge")))
    settings = challenge.full_settings()
    settings.apply(SOLUTIONS[key] | {"seed": 1})
    assert challenge.strays(settings) <= {"max_time"}  # which stands for pausing
    checks = challenge.checks(runner.execute(prepare(settings)))
    assert all(check.is_met for check in checks), checks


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
