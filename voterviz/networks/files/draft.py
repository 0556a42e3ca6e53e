"""The nodes and links found so far, and how they become a simple undirected network."""

from array import array
from collections import defaultdict
from collections.abc import Iterable
from itertools import count

import numpy as np

from voterviz.errors import InputError
from voterviz.networks.assemble import assemble
from voterviz.networks.files.options import ReadLimits
from voterviz.networks.network import Network
from voterviz.work import Work


class Draft:
    """What a format's reader fills in. Nodes are numbered as their ids first appear."""

    def __init__(self, limits: ReadLimits) -> None:
        self.limits = limits
        self.format = ""
        self.numbers: dict[str, int] = defaultdict(count().__next__)
        #: Names for the nodes whose id is not their name.
        self.labels: dict[str, str] = {}
        self.ends = array("I")
        #: How many nodes the file says it has. Those without links may never be mentioned.
        self.declared_size = 0
        self.directed = False
        self.weighted = False
        self.notes: list[str] = []

    @property
    def size(self) -> int:
        return max(len(self.numbers), self.declared_size)

    @property
    def listed(self) -> int:
        """The number of links, counting loops and duplicates."""
        return len(self.ends) // 2

    def add_node(self, node: str, label: str | None = None) -> int:
        if label and label != node:
            self.labels[node] = label
        return self.numbers[node]

    def add_links(self, ends: Iterable[str]) -> None:
        """Add the links whose ends have these ids, two by two."""
        self.ends.extend(map(self.numbers.__getitem__, ends))

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def check_limits(self) -> None:
        limits = self.limits
        for noun, found, most in (
            ("links", self.listed, limits.links),
            ("nodes", self.size, limits.nodes),
        ):
            if found > most:
                raise InputError(
                    f"it has more than {most:,} {noun}, which is the limit. Use a smaller network."
                )

    def network(self, name: str) -> Work[Network]:
        """The largest component of the simple graph, with notes on all that was changed."""
        links, changes = yield from self._simplified()
        labels = [self.labels.get(node, node) for node in self.numbers]
        size = self.size
        self.numbers.clear()
        yield
        summary = f"Read {self.format}: {counted(size, 'node')} and {counted(len(links), 'distinct link')}."
        return (yield from assemble(name, size, links, labels, [summary, *self.notes, *changes]))

    def _simplified(self) -> Work[tuple[np.ndarray, list[str]]]:
        links = np.frombuffer(self.ends, np.uint32).reshape(-1, 2)
        arcs = links[links[:, 0] != links[:, 1]]
        loops, between_two = len(links) - len(arcs), len(arcs)
        yield
        arcs = _distinct(arcs[:, 0], arcs[:, 1])
        yield
        links = _distinct(np.minimum(*arcs.T), np.maximum(*arcs.T))
        yield
        repeats, mutual = between_two - len(arcs), len(arcs) - len(links)
        changes = {
            f"Dropped {counted(loops, 'loop')}.": loops,
            f"Dropped {counted(repeats, 'duplicate link')}.": repeats,
            f"Merged the two directions of {counted(mutual, 'link')} listed both ways.": mutual,
            "Ignored the directions of links.": self.directed,
            "Ignored the weights of links.": self.weighted,
        }
        return links, [sentence for sentence, applies in changes.items() if applies]


def _distinct(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The different pairs, in order. A pair sorts fastest as the halves of one 64-bit key."""
    keys = np.column_stack([second, first]).astype("<u4", copy=False).view("<u8").ravel()
    keys.sort()
    is_new = np.ones(len(keys), bool)
    is_new[1:] = keys[1:] != keys[:-1]
    return keys[is_new].view("<u4").reshape(-1, 2)[:, ::-1]


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "loop"), counted(1200, "loop")
    ('1 loop', '1,200 loops')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
