"""Where a consensus came from.

Going back through the updates, each opinion steps to the node that its own had copied, and those
that meet go on as one. At consensus a few lines of descent may still be apart, though all carry the
same opinion. So the updates are followed on until one is left: node x is that one with chance
k_x ÷ Σk.
"""

from typing import NamedTuple

import numpy as np

from voterviz.compute.work import Work, slices
from voterviz.engine.direct import DirectRun

_SLICE = 50_000
_FRAMES = 14


class Frame(NamedTuple):
    updates: int
    holders: np.ndarray  # the nodes that held, at that moment, what everyone ends up with


class Ancestry(NamedTuple):
    origin: int
    #: How many nodes the opinions led back to, at consensus.
    at_consensus: int
    frames: list[Frame]  # back in time, from when one line was left to the start


def _forwards(run: DirectRun) -> Work[tuple[int, int]]:
    """The update after which one line of descent is left, and how many there were at consensus."""
    lines = list(range(len(run.spins)))
    heirs, left, at_consensus, made = [1] * len(lines), len(lines), len(lines), 0
    while True:
        for copier, model in np.transpose(run.pairs(made, made + _SLICE)).tolist():
            heirs[lines[model]] += 1
            heirs[lines[copier]] -= 1
            left -= not heirs[lines[copier]]
            lines[copier], made = lines[model], made + 1
            if made <= run.updates:
                at_consensus = left
            if left == 1:
                return made, at_consensus
        yield


def trace(run: DirectRun) -> Work[Ancestry]:
    """``run`` has reached consensus."""
    end, at_consensus = yield from _forwards(run)
    size = len(run.spins)
    holders, frames = set(range(size)), [Frame(end, np.arange(size))]
    for first, stop in reversed(list(slices(end, _SLICE))):
        pairs = np.transpose(run.pairs(first, stop)).tolist()
        for update, (copier, model) in zip(range(stop - 1, -1, -1), pairs[::-1], strict=False):
            if copier in holders:
                holders.remove(copier)
                holders.add(model)
                if len(holders) <= len(frames[-1].holders) * size ** (-1 / _FRAMES):
                    frames.append(Frame(update, np.array(sorted(holders))))
        yield
    [origin] = holders
    return Ancestry(origin, at_consensus, [*frames, Frame(0, np.array([origin]))])
