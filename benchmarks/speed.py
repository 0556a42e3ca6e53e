"""Measure the engines against their targets and their peers. See docs/performance.md.

    python benchmarks/speed.py [ROW ...] [--python INTERPRETER ...]

Whatever is compared is timed in turns, on the same graph, after a first round that compiles.
"""

import argparse
import resource
import sys
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import networkx as nx
import numpy as np
import peers
from ceiling import Ceiling

from voterviz import api
from voterviz.compute.cache import CACHE
from voterviz.compute.jobs import Task
from voterviz.compute.rng import derive
from voterviz.compute.work import Work, finish
from voterviz.engine import dual
from voterviz.engine.direct import DirectRun
from voterviz.experiments.recording import Recording
from voterviz.model.initial import Start
from voterviz.networks.network import Network
from voterviz.running import runner
from voterviz.settings import NetworkSettings

PAPER_SIZE = 200_000
DIRECT_TARGETS = {1_000: 4, 10_000: 12, PAPER_SIZE: 35, 1_000_000: 25}
BURST_SECONDS = 0.1
generator = np.random.default_rng(1)


def graph(size: int, seed: int = 1) -> Network:
    CACHE.clear()
    return finish(NetworkSettings(size=size, nu=2.5, seed=seed).recipe().network())


def new_key() -> np.uint64:
    return generator.integers(2**64, dtype=np.uint64)


def seconds(work: Callable[[], Any], clock: Callable[[], float] = time.thread_time) -> float:
    began = clock()
    work()
    return clock() - began


def in_turns(measures: Mapping[Any, Callable[[], float]], rounds: int = 7) -> dict[Any, float]:
    """The median of each measure."""
    table = [[measure() for measure in measures.values()] for _ in range(rounds + 1)][1:]
    return dict(zip(measures, map(median, zip(*table, strict=True)), strict=True))


def verdict(what: str, value: float, least: float = 0, most: float = np.inf) -> None:
    target = f"at least {least:,}" if least else f"at most {most:,}"
    shown = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    print(f"  {what}: {shown} (target {target}: {'met' if least <= value <= most else 'MISSED'})")


def burst_length(network: Network) -> int:
    """Few enough updates that a random start is mostly still far from consensus."""
    return min(40 * network.size, 2_000_000)


def direct_rate(network: Network) -> float:
    done, spent = 0, 0.0
    while spent < BURST_SECONDS:
        run = DirectRun(network, generator.integers(2, size=network.size, dtype="u1"), new_key())
        spent += seconds(partial(run.advance, burst_length(network)))
        done += run.updates
    return done / spent


class Rivals:
    """The peers, started when first needed."""

    def __init__(self, pythons: list[str], stack: ExitStack) -> None:
        self._peers = cache(lambda: peers.find(pythons, stack))
        self._folder = Path(stack.enter_context(TemporaryDirectory()))

    def rates(self, network: Network) -> dict[str, Callable[[], float]]:
        file = self._folder / f"{network.fingerprint}.npz"
        np.savez(file, degrees=network.degrees.astype(int), neighbours=network.neighbours)
        rates = {}
        for peer in self._peers():
            # Each of NDlib's updates goes through every node, so it gets few.
            updates = 100_000 // network.size if peer.name == "NDlib" else burst_length(network)
            if updates:
                rates[peer.name] = partial(peer.rate, file, updates, BURST_SECONDS)
        return rates


def huge(_: Rivals) -> None:
    """N = 10⁷: build the graph and make four dual runs"""
    api.consensus(size=1_000, runs=2)
    plan, steps = api.plan("consensus", size=10**7, runs=4, seed=1), []

    def timed(task: Task) -> Work[Any]:
        work = task()
        while True:
            try:
                steps.append(seconds(partial(next, work), time.perf_counter))
            except StopIteration as finished:
                return finished.value
            yield

    watched = replace(plan, tasks=lambda: [partial(timed, task) for task in plan.tasks()])
    print(f"  {seconds(partial(runner.execute, watched), time.perf_counter):.1f} s")
    unit = 1 if sys.platform == "darwin" else 1024
    verdict("peak GB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9, most=2)
    verdict("longest wait for a stop, in seconds", max(steps), most=1)


def direct(rivals: Rivals) -> None:
    """Million direct updates a second, on one thread"""
    for size, target in DIRECT_TARGETS.items():
        network = graph(size)
        theirs = rivals.rates(network)
        ours = {"voterviz": partial(direct_rate, network), "bare reads": Ceiling(network).rate}
        rates = in_turns(ours | theirs)
        print(f"  N = {size:,}:", ", ".join(f"{n} {r / 1e6:.4g}" for n, r in rates.items()))
        if theirs:
            fastest = max(rates[name] for name in theirs)
            verdict("  times the fastest peer", rates["voterviz"] / fastest, target)


def time_and_its_square(network: Network) -> tuple[float, float]:
    """One dual run's estimates of ⟨T⟩ and ⟨T²⟩ = ∫ 2t P(T > t) dt, at density 1/2."""
    times = finish(dual.coalesce(network, new_key()))
    squares = times * (2 * np.cumsum(times[::-1])[::-1] - times)
    return dual.time_at_density(times, 0.5), dual.time_at_density(squares, 0.5)


def mean_time(rivals: Rivals) -> None:
    """The dual engine at N = 200,000"""
    network = graph(PAPER_SIZE)
    estimates, squares = np.transpose([time_and_its_square(network) for _ in range(600)])
    mean = estimates.mean()
    worth = (squares.mean() - mean**2) / estimates.var(ddof=1)

    def dual_seconds() -> float:
        return seconds(lambda: [finish(dual.coalesce(network, new_key())) for _ in range(20)]) / 20

    theirs = rivals.rates(network)
    found = in_turns({"dual": dual_seconds, "direct": partial(direct_rate, network)} | theirs)
    print(f"  T_N = {mean:,.0f}; a run takes {found['dual'] * 1e3:.1f} ms", end=" ")
    print(f"and is as precise as {worth:.1f} direct runs")
    verdict("its cost in direct sweeps", found["dual"] * found["direct"] / network.size, most=10)
    if theirs:
        peer_seconds = mean * network.size / max(found[name] for name in theirs)
        print(f"  a run of the fastest peer, extrapolated from its rate: {peer_seconds:.0f} s")
        verdict("times as fast to one error", worth * peer_seconds / found["dual"], 20_000)


def build(_: Rivals) -> None:
    """Building a Molloy–Reed graph of 200,000 nodes"""
    degrees = graph(PAPER_SIZE).degrees.astype(int).tolist()
    ours, theirs = partial(graph, PAPER_SIZE), partial(nx.configuration_model, degrees, seed=1)
    found = in_turns({work: partial(seconds, work) for work in (ours, theirs)}, rounds=3)
    print(f"  voterviz {found[ours] * 1e3:.0f} ms, networkx {found[theirs] * 1e3:,.0f} ms")
    verdict("times as fast", found[theirs] / found[ours], 30)


def threads(_: Rivals) -> None:
    """A sweep on two threads, against one"""

    def sweep(workers: int, **settings: Any) -> float:
        CACHE.clear()
        return seconds(partial(api.scaling, workers=workers, seed=1, **settings), time.perf_counter)

    def control(workers: int) -> float:  # hashing holds no lock, so it shows what the cores give
        with ThreadPoolExecutor(workers) as pool:
            return seconds(lambda: list(pool.map(sha256, [bytes(2**24)] * 24)), time.perf_counter)

    for title, settings in {
        "N = 10³ to 10⁵": {"sizes": [1_000, 10_000, 100_000], "graphs": 15},
        "the default, N = 100 to 30,000": {},
    }.items():
        works = {"sweep": partial(sweep, **settings), "control": control}
        found = in_turns({(w, n): partial(works[w], n) for w in works for n in (1, 2)}, rounds=5)
        one, two = found["sweep", 1], found["sweep", 2]
        verdict(f"{title}, {one:.2f} s and {two:.2f} s", one / two, 1.8)
        print(f"    the machine itself gave {found['control', 1] / found['control', 2]:.2f}")


def recording(_: Rivals) -> None:
    """Recording Figure 2 at N = 200,000, to consensus or t = 2,000, against the same run bare"""
    api.run(size=1_000, max_time=1, seed=1)
    extras = []
    for seed in range(1, 4):
        network, key = graph(PAPER_SIZE, seed), derive(seed, "run")
        spins = Start("hubs-down").probabilities(network).astype(np.uint8)
        bare, began = DirectRun(network, spins.copy(), key), time.thread_time()
        live = Recording(network, "node", key, [6, 11])
        bare_seconds = 0.0
        for _step in live.run(spins, 2_000 * network.size):
            if live.samples[-1].updates > bare.updates + 20 * network.size:  # the bare run's turn
                bare_seconds += seconds(partial(finish, bare.until(live.samples[-1].updates)))
        bare_seconds += seconds(partial(finish, bare.until(live.samples[-1].updates)))
        extras.append(100 * ((time.thread_time() - began - bare_seconds) / bare_seconds - 1))
        print(f"  to t = {bare.time:,.0f}: {bare_seconds:.2f} s bare, {extras[-1]:+.0f} % recorded")
    verdict("median extra, in per cent", median(extras), most=15)


# The peak memory is that of the whole process, so its row comes first.
ROWS = {row.__name__: row for row in (huge, direct, mean_time, build, threads, recording)}


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the engines against their targets.")
    parser.add_argument("rows", nargs="*", help=f"any of {', '.join(ROWS)}; by default all")
    parser.add_argument(
        "--python", action="append", default=[], help="a further interpreter to find peers with"
    )
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"there is no row {unknown.pop()!r}; use {', '.join(ROWS)}")
    with ExitStack() as stack:
        rivals = Rivals([*options.python, sys.executable, "/usr/bin/python3"], stack)
        for name, row in ROWS.items():
            if name in (options.rows or ROWS):
                print(row.__doc__, flush=True)
                row(rivals)


if __name__ == "__main__":
    main()
