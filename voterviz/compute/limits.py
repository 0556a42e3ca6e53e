"""How much one experiment may ask for. It is checked before any work starts."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from voterviz.compute.machine import free_memory
from voterviz.errors import InputError

MOST_LINKS = 2**31 - 1  # link ends are numbered with 32 bits


class Cost(NamedTuple):
    """What an experiment will need."""

    nodes: int  # of its largest network
    links: int
    runs: int  # in all
    nbytes: int  # at the peak, with one worker
    graphs: int = 1  # each busy worker may hold one of them, or a run on the one that they share
    each: int | None = None  # what a further worker adds, if that is less than ``nbytes``

    @property
    def _further(self) -> int:
        return self.nbytes if self.each is None else self.each

    def memory(self, workers: int) -> int:
        return self.nbytes + self._further * (min(self.graphs, workers) - 1)

    def workers_within(self, room: float, workers: int) -> int:
        """As many of these workers as this memory allows, but at least one."""
        if self.memory(workers) <= room:
            return workers
        return 1 + int(max(room - self.nbytes, 0) // max(self._further, 1))


@dataclass(frozen=True)
class Limits:
    """The default is whatever this machine can hold; a server sets lower ones."""

    nodes: float = math.inf
    links: float = MOST_LINKS
    runs: float = math.inf
    nbytes: float = math.inf

    def check(self, cost: Cost, workers: int = 1) -> int:
        """Refuse what is too large even for one worker. Return how many of them fit."""
        memory, room = cost.nbytes, min(self.nbytes, free_memory())
        for asked, most, what, remedy in (
            (cost.nodes, self.nodes, "nodes", "Lower N."),
            (cost.links, self.links, "links", "Lower N or the mean degree."),
            (cost.runs, self.runs, "runs in all", "Ask for fewer runs, graphs or sizes."),
        ):
            if asked > most:
                raise InputError(
                    f"That is too large: it needs about {asked:,} {what}, "
                    f"and the limit here is {most:,.0f}. {remedy}"
                )
        if memory > room:
            raise InputError(
                f"That is too large: N = {cost.nodes:,} needs about {memory / 1e6:,.0f} MB of "
                f"memory, and {room / 1e6:,.0f} MB is available. Lower N or the mean degree."
            )
        return cost.workers_within(room, workers)
