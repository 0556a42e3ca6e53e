"""The five regimes of Eq. (14), and the largest degree that they follow from."""

from collections.abc import Iterator
from math import log

from voterviz import api
from voterviz.compute.work import finish
from voterviz.experiments import statistics
from voterviz.experiments.statistics import Estimate
from voterviz.reproduce import central_law, readings
from voterviz.reproduce.lab import Lab
from voterviz.reproduce.verdicts import Claim, difference, judge, near

TITLE = "The five regimes, Eq. (14)"


def claims(lab: Lab) -> Iterator[Claim]:
    yield _largest_degree(lab)

    settings = {"sizes": lab.effort.sizes[2:], "graphs": lab.effort.graphs, "runs": 2}
    sweep = lab.run("regimes", "scaling", "annealed", nu=[4, 3, 2.5, 2, 1.5], **settings)
    lab.draw("regimes", sweep, "scaling", "The five regimes on annealed networks (dual method)")
    lab.draw("exponents", sweep, "exponents")
    for series in sweep.series:
        remark = readings.floor_remark(series) if series.nu <= 2 else ""
        yield readings.growth_claim(f"at ν = {series.nu:g} (annealed)", series, remark)

    (ba,) = (series for series in central_law.families(lab).series if series.network == "ba")
    yield judge(
        "N / ln N can pass for N^0.88",
        f"{readings.slope_range(ba)}, Barabási–Albert",
        "0.88",
        readings.slope(ba),
        near(0.88),
    )


def _largest_degree(lab: Lab) -> Claim:
    def log_largest(size: int, graph: int) -> float:
        plan = api.plan("info", "mr", nu=2.5, size=size, seed=lab.seed_for("hub", size, graph))
        return log(finish(plan.settings.recipe().network()).degrees.max())

    small, large = lab.effort.sizes[0], lab.effort.small_sizes[-1]
    low, high = (
        statistics.mean([log_largest(size, graph) for graph in range(2 * lab.effort.graphs)])
        for size in (small, large)
    )
    rise, span = difference(high, low), log(large / small)
    return judge(
        "The largest degree grows as N^(1/(ν−1))",
        f"its slope on Molloy–Reed, ν = 2.5, N = {small:,} to {large:,}",
        "0.667",
        Estimate(rise.value / span, (rise.stderr or 0) / span),
        near(2 / 3),
    )
