"""The complete bipartite graph: Figure 1 and Eqs. (2) to (7)."""

from collections.abc import Iterator
from dataclasses import replace

from voterviz.compute.work import finish
from voterviz.experiments.recording import Picture
from voterviz.model import theory
from voterviz.model.initial import Start
from voterviz.networks.complete import bipartite
from voterviz.plots.chart import Chart
from voterviz.plots.presenters.network import picture_chart
from voterviz.reproduce import readings
from voterviz.reproduce.lab import Lab
from voterviz.reproduce.verdicts import Claim, close_to, exactly, judge

TITLE = "The complete bipartite graph"


def claims(lab: Lab) -> Iterator[Claim]:
    lab.figures["figure-1"] = _figure_1()
    yield from _convection(lab)
    yield from _winners(lab)
    yield from _times(lab)


def _figure_1() -> Chart:
    network = finish(bipartite(4, 7))
    chart = picture_chart(finish(Picture.of(network)), Start("opposite").probabilities(network))
    return replace(chart, title="Figure 1: K(4, 7), side a up and side b down")


def _convection(lab: Lab) -> Iterator[Claim]:
    settings = {"a": 200, "b": 800, "initial": "opposite", "runs": lab.effort.runs // 10}
    result = lab.run("bipartite-means", "ensemble", "bipartite", max_time=4, **settings)
    lab.draw("bipartite-convection", result, "convection", "Eq. (2) on K(200, 800)")
    for rule in ("node-rule", "link-rule"):
        lab.draw(f"bipartite-{rule}", result, rule)
    node, link = result.rules
    expected = float(theory.relaxation(1, 0.5, 0.5, bipartite=True))
    yield judge(
        "The sides relax as Eq. (2)",
        "mean ρ_a at t = 0.5, K(200, 800), side a up and side b down",
        f"{expected:.3f}",
        readings.mean_at(node, "rho_a", result.t.index(0.5)),
        exactly(expected),
    )
    for claim, symbol, moved, change in (
        ("ρ_a + ρ_b is conserved", "(ρ_a + ρ_b)/2", readings.drift(node, "omega"), 0),
        ("The magnetization is not", "ρ", readings.drift(node, "rho"), 0.3),  # from 0.2 to ω
        ("The link rule does conserve it", "ρ", readings.drift(link, "rho"), 0),
    ):
        quantity = f"change in the mean of {symbol} by t = 4"
        yield judge(claim, quantity, f"{change:g}", moved, exactly(change))


def _winners(lab: Lab) -> Iterator[Claim]:
    common = {"weights": [], "runs": lab.effort.runs}
    # Side a is the smaller, so it has the high degree.
    uneven = {"initial": "threshold", "high_density": 0.9, "low_density": 0.3}
    yield judge(
        "The exit probability is Eq. (3)",
        "share of runs that end up, K(20, 80), ρ_a = 0.9, ρ_b = 0.3",
        "0.6",
        readings.wins(
            lab.run("bipartite-exit", "exit", "bipartite", a=20, b=80, **uneven, **common)
        ),
        exactly(0.6),
    )
    yield judge(
        "A star's centre is worth all its leaves",
        "share of runs that end up, 100 leaves up, the centre down",
        "0.5",
        readings.wins(lab.run("star-exit", "exit", "star", size=101, initial="opposite", **common)),
        exactly(0.5),
    )


def _times(lab: Lab) -> Iterator[Claim]:
    densities = [step / 10 for step in range(1, 10)]
    solved = lab.run(
        "bipartite-time",
        "consensus",
        "bipartite",
        a=100,
        b=300,
        method="exact",
        densities=densities,
    )
    lab.draw("bipartite-time", solved, "entropy", "Eq. (7) on K(100, 300), beside the exact time")
    yield judge(
        "T_N is Eq. (7)",
        "exact T_N, K(100, 300), ρ = 0.5",
        f"{solved.predicted_time:.1f}",
        readings.time(solved),
        close_to(solved.predicted_time),
    )

    families, sizes = ["bipartite", "complete", "star"], lab.effort.small_sizes
    sweep = lab.run("dense", "scaling", families, sizes=sizes, graphs=lab.effort.runs // 20)
    lab.draw("bipartite-scaling", sweep, "scaling")
    balanced, complete, star = sweep.series
    yield readings.growth_claim("when a = b", balanced)
    yield readings.growth_claim("on the complete graph", complete)
    yield readings.growth_claim("on the star", star, readings.floor_remark(star))
