"""Eq. (13): T_N = N μ1²/μ2 · H(ω)."""

from collections.abc import Iterator

import numpy as np
from scipy.stats import linregress

from voterviz.experiments.scaling import Scaling
from voterviz.experiments.statistics import Estimate
from voterviz.model import theory
from voterviz.plots.notation import with_error
from voterviz.reproduce import readings
from voterviz.reproduce.lab import Lab
from voterviz.reproduce.verdicts import Claim, below, close_to, judge, near, ratio

TITLE = "The central law, Eq. (13)"


def families(lab: Lab) -> Scaling:
    """Six kinds of network, all with mean degree 8."""
    names, effort = ["mr", "gnr", "annealed", "er", "ba", "regular"], lab.effort
    settings = {"nu": 2.5, "sizes": effort.small_sizes, "graphs": effort.graphs // 2, "runs": 10}
    return lab.run("families", "scaling", names, **settings)


def claims(lab: Lab) -> Iterator[Claim]:
    sweep = families(lab)
    lab.draw("collapse", sweep, "collapse")
    yield _proportionality(sweep)
    yield from _prefactor(lab, sweep)
    yield _entropy(lab)
    largest = {series.network: series.points[-1] for series in sweep.series}
    yield judge(
        "Hubs speed consensus up",
        f"T_N on Molloy–Reed, ν = 2.5, over T_N on random regular, N = {largest['mr'].size:,}",
        "far below 1",
        ratio(largest["mr"].time, largest["regular"].time),
        below(0.5),
    )


def _proportionality(sweep: Scaling) -> Claim:
    fixed = [series for series in sweep.series if series.network != "annealed"]
    graphs = [graph for series in fixed for point in series.points[2:] for graph in point.graphs]
    fit = linregress(*np.log([(g.predicted_time or 1, g.mean_time) for g in graphs]).T)
    fastest = min(graphs, key=lambda graph: graph.predicted_time or 0)
    return judge(
        "T_N scales as N μ₁²/μ₂",
        f"slope of ln T_N against ln Eq. (13), {len(graphs):,} graphs of five families",
        "1",
        Estimate(fit.slope, fit.stderr),
        near(1),
        "Eq. (13) drops the transient, which shows on the few graphs where a giant hub makes the "
        f"prediction short. The shortest here is {fastest.predicted_time:.1f} sweeps, and that "
        f"graph took {fastest.mean_time:.1f}.",
    )


def _prefactor(lab: Lab, sweep: Scaling) -> Iterator[Claim]:
    largest = {series.network: series.points[-1] for series in sweep.series}
    size, count = largest["mr"].size, len(largest["mr"].graphs)
    dense = lab.run(
        "mr-dense", "scaling", "mr", nu=2.5, mean_degree=40, sizes=[size], graphs=count, runs=10
    )
    sparse = largest["mr"].graphs
    remark = (
        "Mean field takes each neighbour as a fresh draw. On a fixed sparse graph neighbours come "
        "to agree, so fewer updates change anything. The pair approximation puts this at a factor "
        "(μ₁−1)/(μ₁−2); with it, the ratio on these graphs is "
        f"{with_error(*readings.over_formula(sparse, 'pair_time'))}."
    )
    for where, graphs in (
        ("in mean field (annealed)", largest["annealed"].graphs),
        ("on Molloy–Reed, μ₁ = 40", dense.series[0].points[0].graphs),
        ("on Molloy–Reed, μ₁ = 8", sparse),
    ):
        yield judge(
            f"T_N equals Eq. (13) {where}",
            f"mean T_N over the mean of Eq. (13), ν = 2.5, N = {size:,}",
            "1",
            readings.over_formula(graphs),
            close_to(1),
            remark if graphs is sparse else "",
        )


def _entropy(lab: Lab) -> Claim:
    settings = {"size": 400, "nu": 3.5, "method": "direct", "runs": lab.effort.runs}
    result = lab.run("entropy", "consensus", "mr", densities=[0.1, 0.3, 0.7, 0.9], **settings)
    lab.draw("entropy", result, "entropy")
    expected = float(theory.entropy(0.1) / theory.entropy(0.5))
    return judge(
        "T_N depends on the start as H(ω)",
        "T_N at ω = 0.1 over T_N at ω = 0.5, direct runs, Molloy–Reed, ν = 3.5",
        f"{expected:.3f}",
        ratio(readings.time(result.others[0]), readings.time(result)),
        close_to(expected),
    )
