"""How much sooner the dual method gives S(t) to the same error than direct runs, at N = 2·10⁵.

    python benchmarks/survival.py [DIRECT RUNS]

A method's cost is its CPU time for a run times the variance of one run's S(t). A direct run's
variance is S(1 − S), and its time is the measured rate of some whole runs applied to the mean T,
since a few runs' own lengths scatter. It exits with 1 if the target is missed at any of the times.
"""

import sys
import time
from typing import Any

import numpy as np
import release
from classroom import target

import voterviz

NETWORK: dict[str, Any] = {"network": "mr", "nu": 2.5, "size": 200_000, "seed": 1}
WALKS = 1_000
TIMES = (0.25, 0.5, 1, 2, 3)  # as multiples of the mean


def timed(method: str, runs: int) -> tuple[Any, float]:
    """The graph is built and the kernels are loaded beforehand."""
    brief = {"max_time": 1} if method == "direct" else {}
    voterviz.consensus(**NETWORK, method=method, runs=1, progress=False, **brief)
    began = time.process_time()
    result = voterviz.consensus(**NETWORK, method=method, runs=runs, workers=1, progress=False)
    return result, time.process_time() - began


def main(runs: int) -> int:
    (dual, walking), (direct, running) = timed("dual", WALKS), timed("direct", runs)
    a_walk, a_run = walking / WALKS, running / sum(direct.times) * dual.mean_time
    print(f"On {release.cpu_name()}. T_N = {dual.mean_time:,.0f} ± {dual.stderr:,.0f} sweeps.")
    print(f"A walk takes {1000 * a_walk:.1f} ms, and a direct run {a_run:.1f} s.")
    met = []
    for t in dual.mean_time * np.array(TIMES):
        chance, stderr = dual.survival_with_stderr(t)
        ratio = a_run * chance * (1 - chance) / (a_walk * WALKS * stderr**2)
        name = f"S({t:,.0f}) = {chance:.4f} ± {stderr:.4f}, times sooner"
        met.append(target(name, ratio, least=1_000))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 4))
