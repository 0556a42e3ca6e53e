"""``voterviz.Simulation`` in steps of 10⁵ updates, beside the same run made in one go.

    python benchmarks/stepping.py

The two take turns, and are timed in CPU seconds. It exits with 1 if the target is missed.
"""

import sys
import time
from typing import Any

import numpy as np
import release
from classroom import target

import voterviz
from voterviz.compute.work import finish
from voterviz.engine.direct import DirectRun
from voterviz.experiments.trajectory import first_spins, run_key
from voterviz.settings import RunSettings

STEP, STEPS, ROUNDS = 100_000, 60, 15
CASES: list[dict[str, Any]] = [
    *({"size": size} for size in (20_000, 200_000, 1_000_000, 2_000_000, 5_000_000)),
    {"size": 1_000, "noise": 0.01},
    {"size": 1_000, "network": "lattice", "dim": 1},  # the quickest kernel, on a run that lasts
    {"size": 200_000, "rule": "invasion"},
    {"size": 200_000, "opinions": "all"},
    {"size": 1_000_000, "noise": 0.01},
    {"size": 1_000_000, "network": "complete"},
]


def race(values: dict[str, Any]) -> tuple[float, float]:
    """The median rate in steps, and its median ratio to the engine's."""
    first, settings = voterviz.Simulation(seed=1, **values), RunSettings(seed=1, **values)
    network, seconds = first.network, []
    start, sweeps = first_spins(settings, network), STEP / network.size
    for _ in range(ROUNDS + 1):  # the first only warms up
        stepped = first.copy()
        whole = DirectRun(
            network, start.copy(), run_key(settings), settings.rule, 0, settings.variant()
        )
        began = time.thread_time()
        for _ in range(STEPS):
            stepped.advance(sweeps)
        between = time.thread_time()
        finish(whole.until(STEP * STEPS))
        seconds.append([between - began, time.thread_time() - between])
        assert np.array_equal(stepped.opinions, whole.spins) and stepped.updates == whole.updates
    in_steps, in_one = np.transpose(seconds[1:])
    return whole.updates / np.median(in_steps), np.median(in_one / in_steps)


def main() -> int:
    print(release.cpu_name())
    met = []
    for values in CASES:
        rate, ratio = race(values)
        met.append(target(f"{values}, {rate / 1e6:.0f} million updates a second", ratio, least=0.9))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
