"""The nodes and links found so far, and how they become a simple undirected network."""

from array import array
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import count, islice
from typing import Any

import numpy as np

from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.networks.assemble import assemble
from voterviz.networks.layout import given_positions
from voterviz.networks.network import Network
from voterviz.networks.weighted import assemble_weighted, checked_weight
from voterviz.notes import Note
from voterviz.readers.cells import node_id
from voterviz.readers.options import AUTO, ReadLimits, ReadOptions
from voterviz.readers.preview import Preview

NODES_PER_SLICE = 50_000
_SMALL_IDS = 10**7
MOST_PLACES = 100_000  # far more than are ever drawn
TWO_MODE_NOTE = "The network is bipartite: its two sets of nodes were kept apart."
FIRST_OF_SEVERAL = "The file holds several networks; read the first."


class Draft:
    """What a format's reader fills in. Nodes are numbered as their ids first appear."""

    def __init__(
        self, options: ReadOptions, limits: ReadLimits, preview: Preview | None = None
    ) -> None:
        self.options = options
        self.limits = limits
        self.preview = preview or Preview()
        self.format = ""
        self.notes: list[str] = []
        self.numbers: dict[str, int] = defaultdict(count().__next__)
        #: Names for the nodes whose id is not their name.
        self.labels: dict[str, str] = {}
        #: Where the file draws its nodes, with y upwards.
        self.places: dict[str, tuple[float, float]] = {}
        #: How many nodes the file says it has. Those without links may never be mentioned.
        self.declared_size = 0
        #: The numbers of the links' ends, two by two.
        self.ends = array("I")
        #: The name of the weights, if they are asked for; and then one for each link.
        self.weight_name = "" if options.link_weights == AUTO else options.link_weights
        self.weights = array("d")
        self.directed = False
        self.weighted = False
        #: In a matrix, an undirected link is meant to appear both ways.
        self.is_matrix = False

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

    def add_link(self, source: str, target: str) -> None:
        self.ends.append(self.numbers[source])
        self.ends.append(self.numbers[target])

    def add_ends(self, cells: list[str]) -> None:
        """Add many links, from the cells that hold their ends two by two."""
        spaced = " " + " ".join(cells)
        if (ids := _small_numbers(spaced, len(cells))) is not None:
            # A table is many times quicker than the dictionary, which then sees each id once.
            new, first = np.unique(ids[self._by_id[ids] == 0], return_index=True)
            new = new[first.argsort()]
            self._by_id[new] = [self.numbers[str(node)] + 1 for node in new.tolist()]
            self.ends.frombytes((self._by_id[ids] - 1).tobytes())
        else:
            nodes = map(node_id, cells) if any(mark in spaced for mark in ".,+") else cells
            self.ends.extend(map(self.numbers.__getitem__, nodes))

    @cached_property
    def _by_id(self) -> np.ndarray:
        """Each small id's number, plus one. Only the pages in use take memory."""
        return np.zeros(_SMALL_IDS, np.uint32)

    def drop_links(self, unwanted: np.ndarray) -> None:
        self.ends = array(
            "I", np.frombuffer(self.ends, np.uint32).reshape(-1, 2)[~unwanted].tobytes()
        )
        if self.weight_name:
            self.weights = array("d", np.frombuffer(self.weights)[~unwanted].tobytes())

    def place(self, node: str, x: Any, y: Any, y_runs_down: bool = False) -> None:
        """A place that is missing or unreadable only costs the file its own picture."""
        if len(self.places) <= MOST_PLACES:
            with suppress(TypeError, ValueError, OverflowError):
                self.places[node] = float(x), -float(y) if y_runs_down else float(y)

    def weigh(self, raw: object, place: str) -> None:
        """Give the next link that lacks one its weight, if weights are asked for."""
        if self.weight_name:
            self.weights.append(checked_weight(raw, place))

    def add_two_mode_link(self, row: str, column: str) -> None:
        """Link two nodes of separate sets, in which the same id means different nodes."""
        self.add_link(f"{row} (first set)", f"{column} (second set)")

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def check_limits(self) -> None:
        for noun, found in ("links", self.listed), ("nodes", self.size):
            if found > (most := getattr(self.limits, noun)):
                raise InputError(
                    f"it has more than {most:,} {noun}, which is the limit. Use a smaller network."
                )

    def check_declared_nodes(self, declared: int) -> None:
        """For formats that list their nodes: say if the list and the links disagree."""
        if (surplus := len(self.numbers) - declared) > 0:
            self.note(f"Added {counted(surplus, 'node')} that only the links mention.")
        elif surplus < 0:
            self.note(f"Merged {counted(-surplus, 'node')} whose id another node already had.")

    def network(self, name: str) -> Work[Network]:
        """The largest component of the simple graph, with notes on all that was changed."""
        direction = self.options.direction.replace(AUTO, "ignore")
        listed = self.listed
        is_plain = direction == "ignore" and not self.weight_name
        links, weights = (
            ((yield from self._simple_links()), None) if is_plain else self._arcs(name, direction)
        )
        size, nodes = self.size, iter(self.numbers)
        labels: list[str] = []
        while batch := list(islice(nodes, NODES_PER_SLICE)):
            labels += map(self.labels.get, batch, batch)
            yield
        places = [self.places.get(node) for node in self.numbers] if self.places else []
        self.numbers.clear()
        # Under their numbers, the nodes that are kept can find their places again.
        names = list(map(str, range(len(labels)))) if places else labels
        if weights is None:
            network = yield from assemble(name, size, links, names, self.notes)
        else:
            network = yield from assemble_weighted(
                name, names, links, weights, direction, self.notes
            )
        if places:
            kept = list(map(int, network.labels or ()))
            positions = given_positions([places[node] for node in kept])
            network = replace(network, labels=[labels[node] for node in kept], positions=positions)
        summary = (
            f"Read {self.format} and kept {_share(network.size, size, 'node')} "
            f"and {_share(network.edges, len(links), 'link')}."
        )
        return replace(network, notes=(summary, *_doubts(network, size, listed), *network.notes))

    def _arcs(self, name: str, direction: str) -> tuple[np.ndarray, np.ndarray]:
        """The distinct links with their weights. Those of repeated links add up."""
        if self.weight_name and len(self.weights) != self.listed:
            raise InputError(
                f"Cannot read {name}: {counted(self.listed - len(self.weights), 'link')} of its "
                f"{self.listed:,} have no weight. Leave link-weights unset.",
                {"link_weights": AUTO},
            )
        listed = np.frombuffer(self.ends, np.uint32).reshape(-1, 2).astype(np.int64)
        is_link = listed[:, 0] != listed[:, 1]
        ends = np.sort(listed[is_link]) if direction == "ignore" else listed[is_link]
        keys, which = np.unique_inverse(ends[:, 0] << 32 | ends[:, 1])
        weights = np.ones(len(keys))
        if self.weight_name:
            weights = np.bincount(which, np.frombuffer(self.weights)[is_link]).astype(float)
        repeats, fate = (
            len(ends) - len(keys),
            "Added up the weights of" if self.weight_name else "Dropped",
        )
        way = {"forward": "a influences b", "reverse": "b influences a"}.get(direction)
        changes = {
            f"Dropped {counted(len(listed) - len(ends), 'loop')}.": not is_link.all(),
            f"{fate} {counted(repeats, 'duplicate link')}.": repeats and not self.is_matrix,
            f"Took a link from a to b to mean that {way}.": way,
            "Ignored the directions of links.": self.directed and not way,
            "Ignored the weights of links.": self.weighted and not self.weight_name,
        }
        self.notes += [sentence for sentence, applies in changes.items() if applies]
        return np.column_stack([keys >> 32, keys & (2**32 - 1)]), weights

    def _simple_links(self) -> Work[np.ndarray]:
        arcs = np.frombuffer(self.ends, np.uint32).reshape(-1, 2)
        arcs = arcs[arcs[:, 0] != arcs[:, 1]]
        loops, between_two = self.listed - len(arcs), len(arcs)
        self.ends = array("I")
        yield
        arcs = _distinct(arcs[:, 0], arcs[:, 1])
        yield
        links = _distinct(np.minimum(*arcs.T), np.maximum(*arcs.T))
        yield
        repeats, mutual = between_two - len(arcs), len(arcs) - len(links)
        if self.is_matrix:
            one_way = len(links) - mutual
            triangular = np.count_nonzero(arcs[:, 0] < arcs[:, 1]) in (0, len(arcs))
            self.directed, mutual = bool(one_way) and not triangular, 0
        changes = {
            f"Dropped {counted(loops, 'loop')}.": loops,
            f"Dropped {counted(repeats, 'duplicate link')}.": repeats,
            f"Merged the two directions of {counted(mutual, 'link')} listed both ways.": mutual,
            "Ignored the directions of links.": self.directed,
            "Ignored the weights of links.": self.weighted,
        }
        self.notes += [sentence for sentence, applies in changes.items() if applies]
        return links


def _small_numbers(spaced: str, count: int) -> np.ndarray | None:
    """
    >>> _small_numbers(" 7 0", 2), _small_numbers(" 07 1", 2), _small_numbers(" 7 1 1", 2)
    (array([7, 0]), None, None)
    """
    data = spaced.encode()
    if not count or data.translate(None, b"0123456789 "):
        return None
    ids = np.fromstring(data, np.int64, sep=" ")
    is_plain = len(ids) == count and data.count(b" 0") == np.count_nonzero(ids == 0)
    return ids if is_plain and b" 00" not in data and ids.max() < _SMALL_IDS else None


def _doubts(network: Network, nodes: int, listed: int) -> list[Note]:
    """A wrong reading mostly shows in how little of the file is left."""
    if 2 * network.size < nodes:
        what = f"{network.size:,} of the {nodes:,} nodes are in the network"
    elif 10 * network.edges < listed:
        what = f"{counted(network.edges, 'link')} came of the {listed:,} that are listed"
    else:
        return []
    return [Note(f"Only {what}. Check that it was read as you meant.", "warning")]


def _share(kept: int, total: int, noun: str) -> str:
    return counted(total, noun) if kept == total else f"{kept:,} of its {counted(total, noun)}"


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
