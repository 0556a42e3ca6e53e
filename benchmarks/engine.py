"""The engine beside release 7181b0d, and the image's kernels beside native ones.

    python benchmarks/engine.py [direct] [figure3] [image]

The contenders take turns, each in a process of its own. It exits with 1 if a target is missed.
"""

import json
import os
import subprocess
import sys

import numpy as np
import release
from classroom import target
from classroom_deployment import ROOT
from family import Program

ROUNDS = 9
#: The least ratio to the release's rate, at each N.
DIRECT = {1_000: 1.5, 10_000: 1.5, 20_000: 1.5, 200_000: 1.2, 1_000_000: 1.2}
FIGURE_3 = {"network": "mr gnr", "sizes": "100 300 1000 3000 10000 30000 100000", "graphs": 60}

# For each line that it reads, it prints a rate: of updates at that N, or of whole sweeps.
PROGRAM = """
import functools, json, sys, time
import numpy as np, voterviz
from voterviz.engine.direct import DirectRun
from voterviz.settings import RunSettings
from voterviz.work import finish
graph = functools.cache(lambda size: finish(RunSettings(size=size, seed=1).recipe().network()))
for seed, line in enumerate(sys.stdin):
    [task] = json.loads(line)
    if isinstance(task, dict):
        began = time.perf_counter()
        voterviz.scaling(**task, seed=seed, workers=2)
        print(1 / (time.perf_counter() - began), flush=True)
        continue
    network, random = graph(task), np.random.default_rng(seed)
    updates = seconds = 0
    while updates < 3e7:
        spins = random.integers(2, size=network.size, dtype=np.uint8)
        run, began = DirectRun(network, spins, np.uint64(updates)), time.thread_time()
        finish(run.until(3 * 10**7))
        updates, seconds = updates + run.updates, seconds + time.thread_time() - began
    print(updates / seconds, flush=True)
"""


def race(ours: Program, theirs: Program, task: object) -> tuple[float, float, float]:
    """The median rates, and the median of their ratios. The first round only warms up."""
    rates = np.array([[ours.ask(task), theirs.ask(task)] for _ in range(ROUNDS + 1)])[1:]
    return *np.median(rates, axis=0), np.median(rates[:, 0] / rates[:, 1])


def image_settings() -> dict[str, str]:
    """Those that the image's entry point would choose on this machine."""
    script = ROOT / "deploy" / "entrypoint.py"
    choice = (
        f"import json, runpy; print(json.dumps(runpy.run_path({str(script)!r})['levels']()[0]))"
    )
    return json.loads(subprocess.check_output([sys.executable, "-c", choice]))


def main() -> int:
    parts, met = sys.argv[1:] or ["direct", "figure3", "image"], []
    ours, released = (
        Program(sys.executable, "-c", PROGRAM, folder=f) for f in (ROOT, release.checkout())
    )
    print(release.cpu_name())
    for size, least in DIRECT.items() if "direct" in parts else ():
        now, then, ratio = race(ours, released, size)
        name = f"N = {size:,}: {now / 1e6:.0f} ÷ {then / 1e6:.0f} million updates a second"
        met.append(target(name, ratio, least=least))
    if "figure3" in parts:
        now, then, ratio = race(ours, released, FIGURE_3)
        met.append(target(f"Figure 3: {1 / then:.1f} ÷ {1 / now:.1f} s", ratio, least=1.4))
    if "image" in parts:
        os.environ.update(settings := image_settings())
        portable = Program(sys.executable, "-c", PROGRAM)
        for task in 20_000, 1_000_000, FIGURE_3:
            name = (
                f"{settings['NUMBA_CPU_NAME']} ÷ native, {'Figure 3' if task is FIGURE_3 else task}"
            )
            met.append(target(name, race(portable, ours, task)[2], least=0.85))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
