"""Every number in a shipped lesson is held to the experiment that it describes.

Each lesson has a function here. A number that its function does not check fails the test.
"""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from claims import Claims, Measured
from scipy.stats import binom
from teaching import SHIPPED, outcome

import voterviz
from voterviz.experiments import statistics
from voterviz.model import theory
from voterviz.model.coarsening import active_links
from voterviz.model.variant import Variant
from voterviz.networks import growth

pytestmark = pytest.mark.xdist_group("teaching")


def wins(item, chance=None):
    """Up's share of the runs, whose error comes from the chance that is claimed for it."""
    p = item.predicted_exit_probability if chance is None else chance
    return Measured(item.exit_probability, math.sqrt(p * (1 - p) / item.runs))


def time(item):
    return Measured(item.mean_time, item.stderr)


def is_near(measured, value):
    return abs(measured.value - value) <= 4 * measured.stderr


def close(one, other):
    return one == pytest.approx(other)


def time_on_a_complete_graph(size):
    """Exactly, from a random start: the number of up nodes rises and falls at equal rates."""
    ups = np.arange(1, size)
    rate = ups * (size - ups) / (size - 1)
    steps = 2 * np.eye(size - 1) - np.eye(size - 1, k=1) - np.eye(size - 1, k=-1)
    return binom.pmf(ups, size, 0.5) @ np.linalg.solve(steps, 1 / rate)


def place(key):
    return list(SHIPPED.lessons).index(key) + 1


def goal(key, measure):
    """The numbers of the bound that the page checks."""
    words = SHIPPED.lessons[key].challenge.goal[measure].split()
    return [float(word) for word in words if word[0].isdigit()]


def degrees_of(result):
    network = {name: result.settings[name] for name in ("size", "seed")}
    graph = voterviz.to_networkx(result.settings["network"], **network)
    return np.array(sorted(dict(graph.degree).values(), reverse=True))


def rule(text, result):
    run, many = result("play"), result("many")
    size, graph = run.network.nodes, nx.florentine_families_graph()
    for phrase in ("fifteen families", "Fifteen families", "These 15 families"):
        text.says(phrase, size)
    assert run.series["rho"][0] == 1 / size and run.outcome
    assert is_near(wins(many), many.predicted_exit_probability)
    text.says("about 15 %", many.predicted_exit_probability)
    text.says("Tally 1,000 runs", many.runs)
    text.claims_nothing("Two camps", "two camps", "the two already agree")
    text.rightly_says("$1/N$ of a *sweep*", close(run.time, run.updates / size))
    degrees = sorted(graph.degree[family] for family in graph["Medici"])
    text.says("six neighbours have 1, 2, 2, 3, 3 and 3 links", len(degrees), *degrees)
    text.says("chance $1/15$", 1, size)
    gain = sum(Fraction(1, k) for k in degrees)
    terms = [number for k in degrees[1:] for number in (1, k)]
    text.rightly_says(
        r"\tfrac1{15}\left(1+\tfrac12+\tfrac12+\tfrac13+\tfrac13+\tfrac13\right)",
        (size, degrees[0], terms) == (15, 1, [1, 2, 1, 2, 1, 3, 1, 3, 1, 3]),
    )
    text.says(r"\tfrac3{15}", gain, size)
    text.says("Gaining is 3 times", gain)
    # A node's influence is kept by an update only if it copies each neighbour with chance 1/k.
    text.rightly_says("chance $1/k$", close(many.predicted_exit_probability, many.omega))


def star(text, result):
    many, exact, sides = result("many"), result("exact"), result("sides")
    size = many.network.nodes
    leaves = round(many.rho * size)
    text.says("against a hundred", leaves)
    text.says("its 100 leaves", leaves)
    text.says("100 times in 101", leaves, size)
    text.says("Half the time", wins(many))
    text.says("about 50 % of the runs", wins(many))
    for phrase in ("half of all link ends", "the other half"):
        text.says(phrase, many.omega)
    text.says("Run it 2,000 times", many.runs)
    text.says("starts at 99 %", many.rho)
    text.rightly_says("starts at $1/2$", close(many.omega, 1 / 2))

    mean, stderr = sides.rules[0].mean, sides.rules[0].stderr
    text.claims_nothing("two sides", "Two equal sides")
    at = np.searchsorted(sides.t, 0.5)
    gap = Measured(
        abs(mean["rho_a"][at] - mean["rho_b"][at]), sum(stderr[f"rho_{s}"][at] for s in "ab")
    )
    text.rightly_says("e^{-2t}", is_near(gap, math.exp(-2 * sides.t[at])))
    for side in ("rho_a", "rho_b"):
        assert is_near(Measured(mean[side][-1], stderr[side][-1]), 0.5)
    text.says("meet at 0.5", mean["omega"][0])
    text.says("four times the size", sides.settings["b"] / sides.settings["a"])

    even = result("challenge")
    text.says("sides of 50 take 68 sweeps", even.settings["a"], even.mean_time)
    text.says("same 100 nodes", *goal("star", "nodes"))
    text.says("they take 25", np.mean(goal("star", "time")))
    a, b = exact.settings["a"], exact.settings["b"]
    text.rightly_says("K_{20,80}", (a, b) == (20, 80))
    text.says(r"\frac{4ab}{a+b}", exact.network.effective_size * (a + b) / (a * b))
    text.rightly_says(
        r"H=-\omega\ln\omega-(1-\omega)\ln(1-\omega)",
        close(theory.entropy(0.3), -0.3 * math.log(0.3) - 0.7 * math.log(0.7)),
    )
    text.rightly_says(r"$H(1/2)=\ln 2$", close(theory.entropy(exact.omega), math.log(2)))
    text.says(r"$64\ln 2$, or 44.4 sweeps", exact.network.effective_size, 2, exact.predicted_time)
    text.says("exact answer is 44.05", exact.mean_time)


def stages(text, result):
    text.says("50,000 nodes", result("").network.nodes)
    text.says("Average 40 runs", result("many").rules[0].runs)
    for run in (result(""), result("paper")):
        series, at_five = run.series, np.searchsorted(run.series["t"], 5)
        for phrase in ("the mean of 8", "the mean is about 8"):
            text.says(phrase, run.network.mu1)
        low, high = map(int, run.classes)
        first = [series[f"rho_{k}"][0] for k in (low, high)]
        text.says(r"$\rho_6=1$ and $\rho_{11}=0$", low, first[0], high, first[1])
        text.says("the two classes", len(run.classes))
        text.says("starts at 1.", first[0] - first[1])
        gap = abs(series["rho_6"][at_five] - series["rho_11"][at_five])
        text.rightly_says("By $t=5$ the gap between the two classes is under 0.1", gap < 0.1)
        text.rightly_says("closed in five. They are two separate", gap < 0.1 and run.time > 200)
        assert abs(series["omega"][at_five] - series["omega"][0]) < 0.1
        text.rightly_says("hundreds or thousands of sweeps", 200 < run.time < 20_000)
        text.rightly_says("half-way to consensus", run.time / 2 > 5)
    text.rightly_says("hundreds of sweeps away", 200 < result("").predicted_time < 2000)
    text.rightly_says("nearly all have by $t=5$", theory.relaxation(1, 0, 5) < 0.01)
    text.says("$1/e$, or 0.37", 1, 1 / math.e)
    assert np.mean(goal("stages", "class_gap")) == pytest.approx(0.37)
    left = theory.relaxation(1, 0, math.log(100))
    text.says("shrink to 1 %", left)
    text.says(r"$\ln 100$, or 4.6 sweeps", 1 / left, -math.log(left))
    text.claims_nothing("Would ten times as many nodes")
    closed = [
        own["t"][np.argmax(np.subtract(own["rho_6"], own["rho_11"]) < 0.1)]
        for own in (result("").series, result("paper").series)
    ]
    text.rightly_says("for any $N$", abs(closed[0] - closed[1]) < 1)


def winner(text, result):
    node, link, club = result(""), result("link"), result("challenge")
    text.says("60 % of all link ends", node.omega)
    text.says(r"\omega=0.6", node.omega)
    for phrase in ("shows about 60 %", "wins about 60 %"):
        text.says(phrase, wins(node))
    text.rightly_says("under a quarter", node.rho < 0.25)
    text.says("Run 500 times", node.runs)
    text.says("eight starts", len(node.measurements))
    for item in node.measurements:
        assert is_near(wins(item), item.omega) and abs(item.exit_probability - item.rho) > 0.1
    assert is_near(wins(link), link.rho)
    rules = result("means").rules
    text.says("the two rules", len(rules))
    kept = [
        is_near(Measured(own.mean[name][-1], own.stderr[name][-1]), own.mean[name][0])
        for own, name in zip(rules, ("omega", "rho"), strict=True)
    ]
    text.rightly_says("at rate $1/k$", kept[0])
    text.rightly_says("The two directions cancel", all(kept))
    text.rightly_says(r"ends at $\omega=1$ or $0$", club.series["omega"][-1] in (0, 1))
    size = club.network.nodes
    text.says("33 of the 34 members", club.series["rho"][0] * size, size)
    text.says("at least 26", *goal("winner", "ups"))

    graph = nx.star_graph(50)
    graph.add_edges_from((k, k + step) for step in (1, 2) for k in range(1, 200 - step))
    graph.add_edges_from((k, k + 3) for k in range(1, 501 - graph.number_of_edges()))
    links, ends = graph.number_of_edges(), sum(dict(graph.degree).values())
    text.says("200 nodes and 500 links", len(graph), links)
    text.says("with 50 links", graph.degree[0])
    by_node, by_link = (
        max(voterviz.influence(graph, rule=own).influence) for own in ("node", "link")
    )
    text.says("$50/1000$, or 5 %: there are two ends", graph.degree[0], ends, by_node, ends / links)
    text.says("$1/200$, or 0.5 %", 1, len(graph), by_link)


def hubs(text, result):
    *scale_free, regular = result("").series
    middle, sizes = scale_free[1], [point.size for point in regular.points]
    slope, decades = Measured(middle.slope, middle.slope_stderr), math.log10(sizes[-1] / sizes[0])
    law = growth.scale_free_law
    even = voterviz.consensus("regular", size=100, runs=2, seed=1)
    formula = 100 * even.network.mu1**2 / even.network.mu2 * theory.entropy(even.omega)
    for phrase in ("only two numbers", "$k^2$", r"\frac{\mu_1^2}{\mu_2}"):
        text.rightly_says(phrase, close(even.predicted_time, formula))
    text.rightly_says(r"\mu_2=\mu_1^2", close(even.network.mu2, even.network.mu1**2))
    text.says(r"$\ln 2$ for an even one", math.exp(theory.entropy(0.5)))
    text.says("lesson 7", place("walkers"))
    for phrase in ("k^{-2.5}", r"\nu=2.5"):
        text.says(phrase, middle.nu)
    text.says("From 100 nodes to 100,000", sizes[0], sizes[-1])
    text.says("1,000 times as long", 10**decades)
    assert is_near(Measured(regular.slope, regular.slope_stderr), 1)
    text.says("has slope 1", regular.predicted_slope)
    assert is_near(slope, middle.predicted_slope)
    text.says("About 100 times", 10 ** (decades * middle.predicted_slope))
    text.says("two decades while $N$ rises by three", decades * middle.slope, decades)
    text.says("about 0.67", slope)
    text.rightly_says("1000^{2/3}=100", close(1000**middle.predicted_slope, 100))
    text.rightly_says(r"k_{\max}\sim N^{1/(\nu-1)}", close(law(2.5).slope, 1 - 0.5 / (2.5 - 1)))
    fits = [close(law(nu).slope, (2 * nu - 4) / (nu - 1)) for nu in (1.9, 2.01, 2.99, 3.1)]
    for phrase in (r"$2<\nu<3$", r"N^{(2\nu-4)/(\nu-1)}"):
        text.rightly_says(phrase, fits == [False, True, True, False])
    for phrase in (r"That needs $\nu<2$", r"Below $\nu=2$"):
        text.rightly_says(phrase, law(1.99).slope == 0 < law(2.01).slope)
    text.rightly_says(r"Above $\nu=3$", law(2.99).slope < law(3.01).slope == 1)
    regimes = result("regimes").series
    text.says("five regimes", len({law(own.nu).label for own in regimes}))
    for series in (scale_free, regimes):
        slopes = [item.slope for item in series]
        assert slopes == sorted(slopes)

    graphs = [g for series in result("").series for point in series.points for g in point.graphs]
    measured, formula = np.transpose([(g.mean_time, g.predicted_time) for g in graphs])
    text.says("span four decades", np.ptp(np.log10(measured)))
    slow, fast = formula > 300, formula < 10
    ratio = statistics.mean(measured[slow] / formula[slow])
    text.says("about a fifth", Measured(ratio.value - 1, ratio.stderr))
    text.rightly_says("a factor of two or more", measured[fast].sum() > 2 * formula[fast].sum())
    text.says("slope of about 0.6.", np.mean(goal("hubs", "slope")))
    text.rightly_says(r"(2\nu-4)/(\nu-1)=1/2$ to get $\nu=7/3$", close(law(7 / 3).slope, 1 / 2))
    text.says("or 2.33", 7 / 3)


def limits(text, result):
    ladder = result("")
    formula, annealed, _, sparse = ladder.steps
    text.says("three steps", len(ladder.rises))
    text.says("every node has 3 links", ladder.network.mu1)
    assert ladder.network.regular
    text.rightly_says("about 2 times as long", is_near(time(sparse), 2 * formula.mean_time))
    text.rightly_says("a few per cent", abs(annealed.mean_time / formula.mean_time - 1) < 0.05)
    text.rightly_says("The last step is flat", not ladder.rises[-1].is_clear)
    largest = [result(name).largest.step for name in ("", "hub", "lattice")]
    assert largest == ["shuffled", "annealed", "network"]
    links = result("active").rules[0].mean
    text.says("half as many", links["active"][-1] / links["mixed"][-1])
    for phrase in (r"\frac{\mu_1-1}{\mu_1-2}", r"1+1/(\mu_1-2)"):
        text.rightly_says(phrase, close(theory.pair_correction(7), 6 / 5))
    text.says("lesson 4's network", place("winner"))
    assert result("hub").network == outcome("winner/").network
    text.says("a fifth of all link ends", result("hub").hub_share)
    [floor] = result("floor").series
    text.rightly_says(r"For $\nu<2$", floor.nu < 2 and growth.scale_free_law(floor.nu).slope == 0)
    first, *_, last = floor.points
    text.says("from 100 to 100,000 nodes", first.size, last.size)
    text.says("about 6 to about 13", time(first), time(last))
    size = result("ring").network.nodes
    ring = voterviz.consensus("lattice", dim=1, size=size, runs=2000, seed=1)
    times = Measured(ring.mean_time / ring.predicted_time, ring.stderr / ring.predicted_time)
    text.says("With 100 nodes that takes about 15 times", size, times)
    text.says("between 1.5 and 2", *goal("limits", "network_step"))
    text.says("fall to 5 %", theory.pair_correction(22) - 1)
    text.rightly_says("must be 22", close(theory.pair_correction(22), 1.05))
    paper = outcome("stages/paper").settings["mean_degree"]
    text.says("degree of 8 the correction is 17 %", paper, theory.pair_correction(paper) - 1)


def walkers(text, result):
    is_between = all(10 < result(name).mean_time < 11 for name in ("dual", "direct"))
    for phrase in ("between 10 and 11 sweeps", "10 to 11 sweeps"):
        text.rightly_says(phrase, is_between)
    text.says("formula's 8.3", result("dual").predicted_time)
    text.rightly_says("The Medici lose this run", result("challenge").outcome == "down")
    points = [point for series in outcome("hubs/").series for point in series.points]
    text.rightly_says("hundreds of graphs", sum(len(point.graphs) for point in points) > 200)
    text.claims_nothing("measures a million nodes")  # benchmarks/ times that
    text.says("within about $3N$ moves", moves_to_merge())
    # Two nodes disagree until their walkers meet, so the mean wait is the area under that chance.
    size = 5
    apart = voterviz.ensemble(
        "complete", size=size, up_nodes=[0], rule="node", max_time=2, runs=4000, seed=1
    )
    mean, stderr = apart.rules[0].mean["active"], apart.rules[0].stderr["active"]
    stays_apart = (1 - 2 / (size * (size - 1))) ** round(size * apart.t[-1])
    do_meet = is_near(Measured(mean[-1], stderr[-1]), mean[0] * stays_apart)
    for phrase in ("two that meet", "Two walkers", "two walkers", "twice a sweep"):
        text.rightly_says(phrase, do_meet)
    for phrase in ("$1/(N-1)$", "$(N-1)/2$"):
        text.rightly_says(phrase, do_meet)


def moves_to_merge(size=2000, runs=20):
    """The mean for each node, on the paper's network."""
    graph, draw = voterviz.to_networkx("mr", size=size, seed=1), np.random.default_rng(1).random
    near, counts = {node: list(graph[node]) for node in graph}, []
    for _ in range(runs):
        standing, taken, moves = list(graph), set(graph), 0
        while len(standing) > 1:
            moves += 1
            node = standing.pop(int(draw() * len(standing)))
            taken.remove(node)
            if (step := near[node][int(draw() * len(near[node]))]) not in taken:
                standing.append(step)
                taken.add(step)
        counts.append(moves / len(graph))
    return Measured(np.mean(counts), np.std(counts, ddof=1) / math.sqrt(runs))


def copying(text, result):
    invasion, node, degrees = result(""), result("node"), degrees_of(result(""))
    size = invasion.network.nodes
    count = round(invasion.rho * size)
    text.says("the 27 best-linked of 100 nodes", count, size)
    assert close(degrees[:count].sum() / degrees.sum(), invasion.omega)
    for phrase in ("about a quarter of the nodes", "About a quarter of the time"):
        text.says(phrase, invasion.rho)
    text.says("half of the link ends", invasion.omega)
    text.says("About half the time", wins(node))
    text.rightly_says("Less often than either", invasion.exit_interval[1] < invasion.rho)
    text.says("Run it 600 times", invasion.runs)
    weighted = (1 / degrees[:count]).sum() / (1 / degrees).sum()
    text.rightly_says("1/k", close(invasion.conserved, weighted))
    text.says(r"\omega_{-1}=0.125", weighted)
    assert is_near(wins(invasion), weighted)
    by_link = voterviz.influence("star", size=10, rule="link").influence
    text.rightly_says("to 1 under the link rule", close(min(by_link), max(by_link)))
    effective = size * degrees.mean() ** 2 / (degrees**2).mean()
    text.rightly_says(r"N\mu_1^2/\mu_2", close(node.network.effective_size, effective))
    assert close(invasion.network.rule_size, size * degrees.mean() * (1 / degrees).mean())
    times = [series.points[-1].mean_time for series in result("scaling").series]
    assert times == sorted(times)
    for phrase in ("three ways", "all three rules"):
        text.says(phrase, len(times))
    *leaves, centre = voterviz.influence("star", size=10, rule="invasion").influence
    text.says("star of 10 nodes", len(leaves) + 1)
    text.says("$1/9$, and each of the nine leaves as 1", 1, leaves[0] / centre, len(leaves), 1)
    text.says("$1/82$", 1, 1 / centre)
    text.says("gave $1/2$", 1, 1 / max(voterviz.influence("star", size=10).influence))


def fixes(size, fitness):
    """The chance of one mutant on a complete graph, by the gambler's ruin."""
    return (1 - 1 / fitness) / (1 - fitness**-size)


def fitness(text, result):
    mutant = result("")
    size, r = mutant.network.nodes, mutant.settings["fitness"]
    text.says("$r=1.5$", r)
    for phrase in ("One node of 50", "One time in 50"):
        text.says(phrase, size)
    assert is_near(wins(mutant), fixes(size, r))
    text.says("About a third", fixes(size, r))
    text.says("Run it 1,000 times", mutant.runs)
    chance, c = fixes(size, r), size * math.log(r)
    for phrase in ("chance $1/r$", "$1-1/r$"):
        text.rightly_says(phrase, close(chance, 1 - 1 / r))
    text.rightly_says(
        r"\frac{1-e^{-cx}}{1-e^{-c}}", close(chance, math.expm1(-c / size) / math.expm1(-c))
    )
    for name, sign in (("degree", 1), ("invader", -1)):
        low, *_, high = result(name).others
        assert sign * (high.exit_probability - low.exit_probability) > 0.2
    small, amplifier = result("star"), result("amplifier")
    size = small.network.nodes
    text.says("graph of 10 nodes this mutant wins 34 %", size, fixes(size, r))
    text.says("star of 10 suppresses that to 16 %", size, small.exit_probability)
    agree = [
        close(own.predicted_exit_probability, own.exit_probability) for own in (small, amplifier)
    ]
    text.rightly_says("these chances are exact", all(agree))
    text.says("amplifies it to 47 %", amplifier.exit_probability)
    [most], size = goal("fitness", "fitness"), result("challenge").network.nodes
    text.says("fitness 1.25 wins one time in five", most, 1 / fixes(size, most))
    text.rightly_says("at least three times in ten", goal("fitness", "wins") == [3 / 10])
    text.says("win half the time", fixes(100, 2))
    text.rightly_says("$1-1/r=1/2$, to get $r=2$", close(fixes(100, 2), 1 / 2))


def stubborn(text, result):
    steady, run = result(""), result("watch")
    ups, downs = (len(steady.settings[name]) for name in ("up_zealots", "down_zealots"))
    size = steady.network.nodes
    assert all(
        run.settings[own] == steady.settings[own] for own in ("size", "up_zealots", "down_zealots")
    )
    text.says("these 50 nodes", size)
    for phrase in ("three are zealots", "three beat one", "three of them are up"):
        text.says(phrase, ups)
    assert downs == 1
    for phrase in ("four nodes", "four zealots"):
        text.says(phrase, ups + downs)
    text.says("three quarters", Measured(steady.mean_rho, steady.mean_rho_stderr))
    text.says("About half,", steady.settings["density"])
    text.rightly_says("It keeps changing", np.ptp(run.series["rho"]) > 0.5 and not run.outcome)
    text.says("lesson 7", place("walkers"))
    text.says("two leaders", len(result("club").nodes.zealots))

    swings = np.array(result("swings").series["rho"])
    text.rightly_says("Watch it swing", swings.min() < 0.05 and swings.max() > 0.95)
    little, much = (result(name).histogram.rho for name in ("little", "much"))
    assert little[0] > little[25] < little[-1] and much[0] < much[25] > much[-1]
    flat = voterviz.steady("complete", size=1000, noise=2 / 1001, method="exact")
    is_flat = close(flat.var_rho, np.linspace(0, 1, 1001).var())
    noise, size = flat.settings["noise"], flat.network.nodes
    text.says("about $2/N$, which is two whims", noise * size, noise * size)
    text.says("has 1,000 nodes", size)
    text.rightly_says(
        r"\epsilon(N-1)/(2-2\epsilon)", close(noise * (size - 1) / (2 - 2 * noise), 1)
    )
    text.rightly_says(r"they are 1, at $\epsilon=2/(N+1)$", is_flat)
    text.says("or 0.2 %", noise)

    club = result("challenge").settings
    [down], [up] = (map(int, club[name]) for name in ("down_zealots", "up_zealots"))
    text.says("Member 33 is a zealot for down, and member 11 for up", down, up)
    text.says("member 11,", up)
    text.says("over 60 %", *goal("stubborn", "mean"))
    text.says("at most 3 zealots for up", *goal("stubborn", "up_zealots"))


def domains(text, result):
    runs, cubes = [result(name) for name in ("ring", "", "cube")], result("cubes").rules[0]
    end = np.array([runs[0].time])
    exact = [active_links(tuple(run.lattice), end, 0.5)[0] for run in runs]
    for run, mean, phrase in zip(runs, exact, ("0.9 %", "15 %", "33 %"), strict=True):
        text.says("for 1,000 sweeps", run.time)
        text.says("half of the links are active", run.series["active"][0])
        text.says(f"ends at {phrase}", mean)
        # The borders of a ring are the fewest, and vary less than so many independent events.
        assert abs(run.series["active"][-1] / mean - 1) < 2 / math.sqrt(exact[0] * 20_000)
    text.says("in 20 cubes", cubes.runs)
    text.says("about a third", cubes.mean["active"][-1])
    measured = Measured(cubes.mean["active"][-1], cubes.stderr["active"][-1])
    assert is_near(measured, active_links((20,) * 3, np.array([50]), 0.5)[0])

    t = np.array([1e4, 1e5, 1e6])
    ring, square, cube = (active_links((10**5,) * dim, t, 0.5) for dim in (1, 2, 3))
    is_root = ring == pytest.approx((4 * np.pi * t) ** -0.5, rel=1e-3)
    for phrase in (r"$1/\sqrt{4\pi t}$", r"$\sqrt{4\pi t}$"):
        text.rightly_says(phrase, is_root)
    steps = np.diff(1 / square)
    text.rightly_says(r"$1/\ln t$", steps[0] == pytest.approx(steps[1], rel=0.01))
    text.says("with chance 0.66", 2 * cube[-1])
    text.says("half of the time", cubes.mean["active"][0])
    text.says("lesson 7", place("walkers"))
    text.claims_nothing("two neighbours")
    text.says("between 0.09 and 0.11", *goal("domains", "active"))
    length = 1 / active_links((10**6,), np.array([80_000]), 0.5)[0]
    text.says("1,000 nodes long", round(length, -1))
    text.says("1,000 after about 80,000", round(length, -1), round(1e6 / (4 * np.pi), -3))


def conformity(text, result):
    step, challenge = result(""), result("challenge")
    for phrase in ("to the power 1.1", "$q=1.1$"):
        text.says(phrase, step.settings["conformity"])
    text.says("of 1,000 nodes", step.network.nodes)
    for phrase in ("with chance 40 %", "40 % of the time, as"):
        text.says(phrase, step.rho)
    text.rightly_says("35 % of the time", step.exit_probability < 0.3)
    text.rightly_says("under 5 % of the time", step.exit_probability < 0.05)
    text.says("wins 2.7 %", step.exit_probability)
    clear = [own for own in step.others if abs(own.rho - 0.5) > 0.12]
    text.rightly_says(
        "$q>1$", all(abs(own.exit_probability - (own.rho > 0.5)) < 0.01 for own in clear)
    )

    slow, quick = ([p.mean_time for p in result(n).series[0].points] for n in ("slow", "quick"))
    sizes = result("quick").settings["sizes"]
    assert np.diff(np.log(slow)) == pytest.approx(np.diff(np.log(sizes)), rel=0.02)
    assert np.diff(quick) == pytest.approx(np.diff(quick).mean(), rel=0.2)  # as much each decade
    text.says("For 100,000 nodes it falls from 69,313 sweeps to 79", sizes[-1], slow[-1], quick[-1])

    ragged, smooth, frozen = map(result, ("ragged", "smooth", "frozen"))
    links = ragged.series["active"][-1], smooth.series["active"][-1]
    text.says("After 200 sweeps of copying, 19 %", ragged.time, links[0])
    text.says("$q=1.5$, only 7 %", smooth.settings["conformity"], links[1])
    assert smooth.time == ragged.time
    # Larger domains would have fewer active links too. Smooth edges have fewer lone nodes for each.
    expected = lone_nodes(ragged) * links[1] / links[0]
    assert lone_nodes(smooth) < expected - 4 * math.sqrt(expected)
    text.claims_nothing("more than half disagree")
    text.rightly_says("within 30 sweeps", frozen.frozen and frozen.time < 30)

    text.says("only 1.01", challenge.settings["conformity"])
    text.says(
        "with 45 % of the nodes. It still wins 37 %", challenge.rho, challenge.exit_probability
    )
    text.says("below 5 %", *goal("conformity", "wins"))
    gains, losses = [0.4, 0.6] * Variant(conformity=2).flip_chance(np.array([0.6, 0.4]))
    text.rightly_says("60 % of the nodes are up. With $q=2$", gains > losses)
    for phrase in (r"$(1-\rho)\rho^q$", r"$\rho(1-\rho)^q$", r"$(\rho/(1-\rho))^{q-1}$"):
        text.rightly_says(phrase, close(gains / losses, 0.6 / 0.4))
    text.says("here is 1.5", gains / losses)
    gains, losses = [0.4, 0.6] * Variant().flip_chance(np.array([0.6, 0.4]))
    text.says("it is always 1", gains / losses)


def lone_nodes(run):
    """How many nodes of a square lattice end up disagreeing with all four neighbours."""
    settings = {name: value for name, value in run.settings.items() if name != "degrees"}
    spins = voterviz.Simulation(**settings).advance().opinions.reshape(run.lattice)
    differs = [np.roll(spins, step, axis) != spins for step in (1, -1) for axis in (0, 1)]
    return np.all(differs, axis=0).sum()


def recap(text, result):
    sides, body = result(""), SHIPPED.lessons["recap"].body
    few, many = sides.settings["a"], sides.settings["b"]
    text.says("Five things", sum(line[:1].isdigit() and "**" in line for line in body.split("\n")))
    text.says("10 nodes is linked to each of 190 others", few, many)
    text.says("The 10 start up, and the 190 down", sides.rho * (few + many), many)
    for phrase in ("among the 10", "The 10 are hubs"):
        text.says(phrase, few)
    text.says("One time in 20", 1 / sides.rho)
    text.says("half of the link ends", sides.omega)
    for phrase in ("Half the time", "It is half"):
        text.says(phrase, wins(sides))
    text.rightly_says(r"\omega=1/2", close(sides.omega, 1 / 2))
    text.says("about 26 sweeps", time(sides))
    text.says("complete graph of 200 nodes", sides.network.nodes)
    text.says("takes 137", time_on_a_complete_graph(sides.network.nodes))
    text.says("Run it 1,000 times", sides.runs)
    run = outcome("stages/")
    text.rightly_says("two stages", run.time > 200)
    size = sides.network.nodes * sides.network.mu1**2 / sides.network.mu2
    text.rightly_says(r"(\mu_1^2/\mu_2)", close(sides.predicted_time, size * math.log(2)))
    slopes = [growth.scale_free_law(nu).slope for nu in (2.01, 2.99)]
    text.rightly_says(r"$2<\nu<3$", 0 < slopes[0] < slopes[1] < 1)

    complete = result("challenge")
    size = complete.network.nodes
    assert goal("recap", "nodes") == [size] and is_near(
        time(complete), time_on_a_complete_graph(size)
    )
    text.says("of 1,000 nodes", size)
    text.says("about 690 sweeps", round(time_on_a_complete_graph(size), -1))
    text.says("under 10.", *goal("recap", "time"))
    floor = float(theory.update_floor(size))
    text.rightly_says("agree in 2 sweeps", floor > 2)
    text.says("Some 500 nodes", size / 2)
    text.says(r"\ln 500+0.58$, or 6.8 sweeps", size / 2, floor - math.log(size / 2), floor)


@pytest.mark.parametrize("key", SHIPPED.lessons)
def test_every_number_is_true_of_its_experiment(key):
    lesson = SHIPPED.lessons[key]
    text = Claims(lesson.title, lesson.summary, lesson.setup, lesson.body)
    globals()[key](text, lambda name: outcome(f"{key}/{name}"))
    assert text.unheld() == []


def test_a_false_number_fails_and_a_new_one_is_noticed():
    text = Claims(
        "As in Figure 2, a quarter of 1,000 nodes win 60 % of the runs, in twelve sweeps."
    )
    with pytest.raises(AssertionError, match="a quarter of"):
        text.says("a quarter of 1,000", 0.37, 1000)
    with pytest.raises(AssertionError, match="60 %"):
        text.says("win 60 %", Measured(0.61, 0.001))
    text.says("a quarter of 1,000 nodes win 60 %", 0.27, 1000, 0.604)
    [left] = text.unheld()
    assert "twelve" in left
