"""The majority rule beside graph-tool's, and the plain engine beside release b1e7b0a.

    python benchmarks/conformity.py [majority] [plain]

graph-tool is looked for in /usr/bin/python3, and skipped if it is absent. The contenders take
turns, each in a process of its own. It exits with 1 if a target is missed.

Both start at random, and are timed over the first few sweeps, in which most flips fall; or over
many, with noise to keep the run going. Our time includes the first count of every node's
neighbours, and no update after a freeze is counted. graph-tool breaks a tie at random, where here
the node stays as it is.
"""

import subprocess
import sys
import tempfile

import numpy as np
import release
from classroom import target
from classroom_deployment import ROOT
from engine import PROGRAM, race
from family import Program

from voterviz.compute.work import finish
from voterviz.settings import RunSettings

SIZE, ROUNDS = 200_000, 5
#: The noise, and the sweeps that are timed.
CASES = {"the first 5 sweeps": (0, 5), "20 sweeps with noise 0.1": (0.1, 20)}

# Each program prints updates a second for each line that it reads.
OURS = """
import json, sys, time
import numpy as np
from voterviz.compute.work import finish
from voterviz.engine.direct import DirectRun
from voterviz.model.variant import Variant
from voterviz.settings import RunSettings
network = finish(RunSettings(size=int(sys.argv[1]), seed=1).recipe().network())
for seed, line in enumerate(sys.stdin):
    conformity, noise, sweeps = json.loads(line)
    variant, random = Variant(conformity=conformity, noise=noise), np.random.default_rng(seed)
    updates = seconds = 0
    while updates < 2e7:
        spins, began = random.integers(2, size=network.size, dtype=np.uint8), time.thread_time()
        run = DirectRun(network, spins, np.uint64(updates), variant=variant)
        finish(run.until(sweeps * network.size))
        updates, seconds = updates + run.updates, seconds + time.thread_time() - began
    print(updates / seconds, flush=True)
"""
PEER = """
import json, sys, time
import graph_tool, numpy as np
from graph_tool.dynamics import MajorityVoterState
graph = graph_tool.Graph(directed=False)
graph.add_edge_list(np.load(sys.argv[1]))
for line in sys.stdin:
    _, noise, sweeps = json.loads(line)
    size = graph.num_vertices()
    spins = graph.new_vertex_property("int32_t", vals=np.random.randint(2, size=size))
    state, began = MajorityVoterState(graph, q=2, r=noise, s=spins), time.thread_time()
    state.iterate_async(niter=sweeps * size)
    print(sweeps * size / (time.thread_time() - began), flush=True)
"""


def majority() -> list[bool]:
    ours, met = Program(sys.executable, "-c", OURS, str(SIZE)), []
    for power in (1.2, 2):
        rate = np.median([ours.ask(power, 0, 5) for _ in range(3)])
        print(f"conformity {power}, the first 5 sweeps: {rate / 1e6:.0f} million updates a second")
    if subprocess.run(
        ["/usr/bin/python3", "-c", "import graph_tool"], capture_output=True
    ).returncode:
        print("graph-tool is skipped: /usr/bin/python3 does not have it.")
        return met
    with tempfile.NamedTemporaryFile(suffix=".npy") as links:
        network = finish(RunSettings(size=SIZE, seed=1).recipe().network())
        np.save(links.name, network.links(with_loops=True))
        peer = Program("/usr/bin/python3", "-W", "ignore", "-c", PEER, links.name)
        for case, values in CASES.items():
            rates = np.array(
                [[own.ask("majority", *values) for own in (ours, peer)] for _ in range(ROUNDS)]
            )
            now, theirs = np.median(rates, axis=0) / 1e6
            name = f"majority ÷ graph-tool, {case}: {now:.0f} ÷ {theirs:.1f} million a second"
            met.append(target(name, np.median(rates[:, 0] / rates[:, 1]), least=10))
    return met


def plain() -> list[bool]:
    folders = ROOT, release.checkout(release.LATEST)
    ours, released = (Program(sys.executable, "-c", PROGRAM, folder=own) for own in folders)
    met = []
    for size in (1_000, 20_000, SIZE):
        now, then, ratio = race(ours, released, size)
        name = f"plain ÷ the release, N = {size:,}: {now / 1e6:.0f} ÷ {then / 1e6:.0f} million"
        met.append(target(name, ratio, least=0.97))
    return met


def main() -> int:
    parts = {"majority": majority, "plain": plain}
    print(release.cpu_name())
    met = [own for name in sys.argv[1:] or parts for own in parts[name]()]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
