"""The model's variants at N = 2·10⁵, beside release 7181b0d and graph-tool.

    python benchmarks/family.py

graph-tool is looked for in /usr/bin/python3, and skipped if it is absent. The contenders take
turns, each in a process of its own. It exits with 1 if a target is missed.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import networkx as nx
import numpy as np
import release
from classroom import target
from classroom_deployment import ROOT

import voterviz
from voterviz.compute.work import finish
from voterviz.model.rules import NODE
from voterviz.networks.weighted import assemble_weighted
from voterviz.settings import RunSettings

SIZE, ROUNDS = 200_000, 5
VARIANTS = {
    "plain": {},
    "noise": {"noise": 0.01},
    "opinions": {"opinions": 10},
    "invasion": {"rule": "invasion"},
    "weights": {},
}

# Each program prints updates a second for each line that it reads.
OURS = """
import json, sys, time
import numpy as np
from voterviz.engine.direct import DirectRun
from voterviz.settings import RunSettings
from voterviz.work import finish
plain = finish(RunSettings(size=int(sys.argv[1]), seed=1).recipe().network())
for line in sys.stdin:
    name, values = json.loads(line)
    settings, network = RunSettings(seed=1, **values), plain
    if name == "weights":
        from voterviz.networks.weighted import assemble_weighted
        links = plain.links()
        weights = np.random.default_rng(1).uniform(0.1, 1, len(links))
        network = finish(assemble_weighted("", range(plain.size), links, weights, "ignore"))
    spins = settings.start().draw(settings.start().probabilities(network), np.uint64(1))
    variant = [settings.variant()] if values else []
    run = DirectRun(network, spins, np.uint64(2), settings.rule, 0, *variant)
    run.advance(10**6)
    began = time.thread_time()
    finish(run.until(6 * 10**7))
    print((run.updates - 10**6) / (time.thread_time() - began), flush=True)
"""
PEER = """
import json, sys, time
import graph_tool, numpy as np
from graph_tool.dynamics import VoterState
graph_tool.seed_rng(1)
np.random.seed(1)
def graph_of(links):
    graph = graph_tool.Graph(directed=False)
    graph.add_edge_list(links)
    return graph
large = graph_of(np.load(sys.argv[1]))
for line in sys.stdin:
    links, values = json.loads(line)
    model = {"q": values.get("opinions", 2), "r": values.get("noise", 0)}
    if isinstance(links, str):
        state, began = VoterState(large, **model), time.thread_time()
        state.iterate_async(niter=10**6)
        print(10**6 / (time.thread_time() - began), flush=True)
        continue
    graph, found = graph_of(links), []
    size = graph.num_vertices()
    for _ in range(3000):
        spins = graph.new_vertex_property("int32_t", vals=np.random.randint(model["q"], size=size))
        state, updates = VoterState(graph, s=spins, **model), 0
        if model["r"]:
            state.iterate_async(niter=300 * size)
            found.append(((state.get_state().a == 1).mean() - 1 / model["q"]) ** 2)
            continue
        while np.ptp(state.get_state().a):
            state.iterate_async(niter=1)
            updates += 1
        found.append(updates / size)
    print(json.dumps([np.mean(found), np.std(found) / len(found) ** 0.5]), flush=True)
"""


class Program:
    def __init__(self, *command: str, folder: Path = ROOT) -> None:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.process = subprocess.Popen(command, cwd=folder, **pipes)

    def ask(self, *question: object) -> object:
        print(json.dumps(question), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())


def compare_results(peer: Program) -> list[bool]:
    kite, met = nx.krackhardt_kite_graph(), []
    for values in ({"noise": 0.1}, {"noise": 0.1, "opinions": 3}, {"opinions": 3}):
        theirs, error = peer.ask(list(kite.edges), values)
        if "noise" in values:
            found = voterviz.steady(kite, seed=1, **values)
            ours, own_error = found.var_rho, found.var_rho_stderr
        else:
            found = voterviz.consensus(kite, method="direct", runs=10_000, seed=1, **values)
            ours, own_error = found.mean_time, found.stderr
        name = (
            f"standard errors from graph-tool on the kite, {values} ({ours:.4g} and {theirs:.4g})"
        )
        met.append(target(name, abs(ours - theirs) / np.hypot(error, own_error), most=4))
    return met


def time_influence() -> list[bool]:
    links = np.random.default_rng(1).integers(100_000, size=(800_000, 2))
    network = finish(assemble_weighted("", range(100_000), links, np.ones(len(links)), "forward"))
    moments = [
        time.perf_counter(),
        *(time.perf_counter() for _ in NODE.influence(network)),
        time.perf_counter(),
    ]
    return [
        target("influence on 10⁵ directed nodes, s", moments[-1] - moments[0], most=10),
        target("its longest wait for a stop, s", np.diff(moments).max(), most=1),
    ]


def main() -> int:
    ours, released = (
        Program(sys.executable, "-c", OURS, str(SIZE), folder=f) for f in (ROOT, release.checkout())
    )
    asked = {"release": (released, "plain")} | {name: (ours, name) for name in VARIANTS}
    has_peer = not subprocess.run(
        ["/usr/bin/python3", "-c", "import graph_tool"], capture_output=True
    ).returncode
    with tempfile.NamedTemporaryFile(suffix=".npy") as links:
        if has_peer:
            np.save(links.name, finish(RunSettings(size=SIZE, seed=1).recipe().network()).links())
            peer = Program("/usr/bin/python3", "-W", "ignore", "-c", PEER, links.name)
            asked |= {f"graph-tool, {name}": (peer, name) for name in ("noise", "opinions")}
        rounds = [
            [program.ask(name, VARIANTS[name]) for program, name in asked.values()]
            for _ in range(ROUNDS)
        ]
    rates = dict(zip(asked, np.transpose(rounds), strict=True))
    print(f"Million updates a second on {release.cpu_name()}:")
    print(", ".join(f"{name} {np.median(own) / 1e6:.1f}" for name, own in rates.items()))
    shares = {"plain": 1, "noise": 0.7, "opinions": 0.7, "invasion": 0.5, "weights": 0.5}
    met = [
        target(f"{name} ÷ the release", np.median(rates[name] / rates["release"]), least=least)
        for name, least in shares.items()
    ]
    if has_peer:
        for name in ("noise", "opinions"):
            met.append(
                target(
                    f"{name} ÷ graph-tool",
                    np.median(rates[name] / rates[f"graph-tool, {name}"]),
                    least=12,
                )
            )
        met += compare_results(peer)
    return 0 if all(met + time_influence()) else 1


if __name__ == "__main__":
    sys.exit(main())
