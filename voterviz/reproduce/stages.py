"""Convection and then diffusion on scale-free graphs: Figure 2."""

from collections.abc import Iterator

import numpy as np

from voterviz.experiments.ensemble import Ensemble
from voterviz.experiments.statistics import Estimate
from voterviz.model.theory import CONVECTION_TIME
from voterviz.reproduce import readings
from voterviz.reproduce.lab import Lab
from voterviz.reproduce.verdicts import (
    Claim,
    above,
    below,
    between,
    clearly_above,
    difference,
    exactly,
    judge,
)

TITLE = "Two stages (Figure 2)"
START = {"nu": 2.5, "initial": "hubs-down"}


def claims(lab: Lab) -> Iterator[Claim]:
    yield from _convection(lab)
    yield from _diffusion(lab)


def _relaxation_time(result: Ensemble) -> Estimate:
    """The τ for which the gap, 1 at the start, is e^(−1/τ) at t = 1."""
    sample = int(np.abs(np.subtract(result.t, 1)).argmin())
    (of,) = result.rules
    gap = difference(readings.mean_at(of, "rho_6", sample), readings.mean_at(of, "rho_11", sample))
    tau = -result.t[sample] / np.log(gap.value)
    return Estimate(tau, tau**2 * (gap.stderr or 0) / gap.value)


def _convection(lab: Lab) -> Iterator[Claim]:
    size, runs = lab.effort.figure_2_size // 10, lab.effort.runs // 20
    mr, gnr = (
        lab.run(f"{network}-means", "ensemble", network, size=size, rule="node", runs=runs, **START)
        for network in ("mr", "gnr")
    )
    lab.draw("convection", mr, "convection", "Convection on Molloy–Reed, on average")
    lab.draw("conservation", mr, "node-rule")
    lab.draw("active-links", mr, "active-links")
    for claim, result in (("The degree classes meet quickly", mr), ("Also with correlations", gnr)):
        quantity = f"relaxation time of ρ_6 − ρ_11, {result.network.name}"
        yield judge(claim, quantity, "about 1", _relaxation_time(result), between(0.5, 2))

    change = "change in the mean of {} by t = 10, hubs down"
    omega, rho = (readings.drift(mr.rules[0], column) for column in ("omega", "rho"))
    yield judge("They meet at ω, which stays put", change.format("ω"), "0", omega, exactly(0))
    yield judge(
        "The magnetization is not conserved",
        "fall in the mean of ρ over the same runs",
        "not 0",
        Estimate(-rho.value, rho.stderr),
        clearly_above(0),
    )
    winner = lab.run("mr-exit", "exit", "mr", size=200, runs=lab.effort.runs, **START)
    for against in ("omega", "rho"):
        lab.draw(f"exit-{against}", winner, f"exit-{against}")
    yield judge(
        "So Eq. (3) carries over as ω(0)",
        f"share of runs that end up, hubs down, ρ(0) = {winner.rho:.2f}",
        f"{winner.omega:.3f}",
        readings.wins(winner),
        exactly(winner.omega),
    )


def _diffusion(lab: Lab) -> Iterator[Claim]:
    size = lab.effort.figure_2_size
    run = lab.run("figure-2", "run", "mr", size=size, **START)
    lab.draw("figure-2", run, "stages", f"Figure 2: one run, N = {size:,}, ν = 2.5")
    lab.draw("figure-2-in-time", run, "time")
    t, omega, *classes = np.array([run.series[n] for n in ("t", "omega", "rho_6", "rho_11")])
    late = t >= min(2 * CONVECTION_TIME, run.time)
    yield judge(
        "Then they move along the diagonal",
        f"r.m.s. of ρ_6 − ω and ρ_11 − ω after t = 10, one run, N = {size:,}",
        "about 0",
        Estimate(np.sqrt(np.square(classes - omega)[:, late].mean()), None),
        below(0.05),
    )
    yield judge(
        "That stage is slow, and ends in consensus",
        "time to consensus in the same run",
        "far above 1",
        Estimate(run.time, None),
        above(10 * CONVECTION_TIME),
    )
