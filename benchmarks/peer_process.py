"""One rival simulator, run by whichever Python has it installed. See peers.py for the other end.

It prints its version. Then, for each line "GRAPH_FILE UPDATES SECONDS" that it reads, it prints
its updates a second. Starting states are random, and making them is not timed.
"""

import sys
import time
from collections.abc import Callable
from functools import lru_cache
from importlib import import_module
from importlib.metadata import version

import numpy as np

#: Takes the spins and a number of updates, and returns the work to time.
Prepare = Callable[[np.ndarray, int], Callable[[], object]]

MODULES = {"graph-tool": "graph_tool", "SPoNet": "sponet", "NDlib": "ndlib.models.opinions"}


def links_of(degrees: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    ends = np.column_stack([np.repeat(np.arange(len(degrees)), degrees), neighbours])
    loops = ends[ends[:, 0] == ends[:, 1]][::2]
    return np.concatenate([ends[ends[:, 0] < ends[:, 1]], loops])


def graph_tool(degrees: np.ndarray, neighbours: np.ndarray) -> Prepare:
    from graph_tool import Graph
    from graph_tool.dynamics import VoterState

    graph = Graph(directed=False)
    graph.add_edge_list(links_of(degrees, neighbours))

    def prepare(spins: np.ndarray, updates: int) -> Callable[[], object]:
        state = VoterState(graph, q=2, s=graph.new_vertex_property("int32_t", vals=spins))
        return lambda: state.iterate_async(niter=updates)

    return prepare


def sponet(degrees: np.ndarray, neighbours: np.ndarray) -> Prepare:
    from sponet import CNVM, CNVMParameters

    lists = np.split(neighbours.astype(np.int32), np.cumsum(degrees)[:-1])
    model = CNVM(CNVMParameters(num_opinions=2, network=lists, r=1, r_tilde=0))
    # Its clock is continuous, and a unit of time holds N updates on average.
    return lambda spins, updates: lambda: model.simulate(updates / len(spins), spins, t_eval=2)


def ndlib(degrees: np.ndarray, neighbours: np.ndarray) -> Prepare:
    import networkx as nx
    from ndlib.models.ModelConfig import Configuration
    from ndlib.models.opinions import VoterModel

    graph = nx.Graph(links_of(degrees, neighbours).tolist())  # it cannot hold repeated links

    def prepare(spins: np.ndarray, updates: int) -> Callable[[], object]:
        model, start = VoterModel(graph), Configuration()
        start.add_model_initial_configuration("Infected", np.flatnonzero(spins).tolist())
        model.set_initial_status(start)
        model.iteration(node_status=False)  # its first iteration is no update
        return lambda: model.iteration_bunch(updates, node_status=False)

    return prepare


@lru_cache(1)
def load(name: str, path: str) -> tuple[int, Prepare]:
    with np.load(path) as graph:
        degrees, neighbours = graph["degrees"], graph["neighbours"]
    make = {"graph-tool": graph_tool, "SPoNet": sponet, "NDlib": ndlib}[name]
    return len(degrees), make(degrees, neighbours)


def serve(name: str) -> None:
    module = import_module(MODULES[name])
    print(module.__version__ if name == "graph-tool" else version(name), flush=True)
    generator = np.random.default_rng(1)
    for line in sys.stdin:
        path, updates, seconds = line.rsplit(maxsplit=2)
        size, prepare = load(name, path)
        done, spent = 0, 0.0
        while spent < float(seconds):
            work = prepare(generator.integers(2, size=size), int(updates))
            began = time.thread_time()
            work()
            done, spent = done + int(updates), spent + time.thread_time() - began
        print(done / spent, flush=True)


if __name__ == "__main__":
    serve(sys.argv[1])
