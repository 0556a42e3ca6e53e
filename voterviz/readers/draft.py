"""The nodes and links found so far, and how they become a network."""

from array import array
from collections import defaultdict
from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import count, islice
from typing import Any

import numpy as np
from scipy import sparse

from voterviz.compute.work import Work
from voterviz.errors import InputError, listing
from voterviz.networks.assemble import assemble
from voterviz.networks.layout import given_positions
from voterviz.networks.names import Name
from voterviz.networks.network import Network
from voterviz.networks.weighted import assemble_weighted
from voterviz.notes import Note
from voterviz.readers.cells import node_id
from voterviz.readers.options import AUTO, ReadLimits, ReadOptions
from voterviz.readers.preview import Preview
from voterviz.readers.weights import Weights

NODES_PER_SLICE = 50_000
_SMALL_IDS = 10**7
MOST_PLACES = 100_000  # far more than are ever drawn
MOST_ATTRIBUTES = 2_000_000  # over all nodes
_MOST_RELATIONS = 1000
RELATION_NAMES = {"relation", "relationship", "interaction", "layer", "kind", "type"}
#: What the formats call the two kinds of link.
IS_DIRECTED = {"directed": True, "undirected": False, "mutual": False}
_TRUTH = {"true": True, "1": True, "false": False, "0": False}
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
        #: What else the file says of its nodes, and the Python objects that ids stand for.
        self.attributes: dict[str, Mapping[str, Any]] = {}
        self.objects: dict[str, Hashable] = {}
        self._attribute_count = 0
        #: Where the file draws its nodes, with y upwards.
        self.places: dict[str, tuple[float, float]] = {}
        #: How many nodes the file says it has. Those without links may never be mentioned.
        self.declared_size = 0
        #: The numbers of the links' ends, two by two.
        self.ends = array("I")
        self.weights = Weights(options)
        #: For each link so far, whether the file says that it runs both ways.
        self._two_way = bytearray()
        #: Whether the file says of any link that it runs one way.
        self.directed = False
        #: The kinds of link that the file tells apart.
        self.relations: dict[str, None] = {}
        #: In a matrix, an undirected link is meant to appear both ways.
        self.is_matrix = False

    @property
    def size(self) -> int:
        return max(len(self.numbers), self.declared_size)

    @property
    def listed(self) -> int:
        """The number of links, counting loops and duplicates."""
        return len(self.ends) // 2

    def add_node(
        self, node: str, label: str | None = None, attributes: Mapping[str, Any] | None = None
    ) -> int:
        if attributes and self._attribute_count <= MOST_ATTRIBUTES:
            self.attributes[node] = {**self.attributes.get(node, {}), **attributes}
            self._attribute_count += len(attributes)
        if label and label != node:
            self.labels[node] = label
        return self.numbers[node]

    def add_link(self, source: str, target: str) -> None:
        self.ends.append(self.numbers[source])
        self.ends.append(self.numbers[target])

    def orient(self, is_directed: bool | None) -> None:
        """Record what the file says of the links added since the last call; None for nothing.

        A link that it calls undirected runs both ways. The option ``direction`` reads the others.
        """
        new = len(self.ends) // 2 - len(self._two_way)
        self._two_way += (b"\1" if is_directed is False else b"\0") * new
        self.directed |= bool(is_directed and new)

    def describe(
        self, fields: Mapping[str, Any], place: str, is_directed: bool | None, default: bool = False
    ) -> None:
        """Take the last link's weight, kind and direction from its attributes.

        ``is_directed`` holds unless they say otherwise. With ``default``, "weight" may be missing.
        """
        self.weights.find(fields, place, default)
        for name, value in fields.items():
            if name in RELATION_NAMES:
                is_directed = IS_DIRECTED.get(str(value).lower(), is_directed)
                self.relate(str(value))
            elif name in IS_DIRECTED and (truth := _TRUTH.get(str(value).lower())) is not None:
                is_directed = truth == IS_DIRECTED[name]
        self.orient(is_directed)

    def relate(self, kind: str) -> None:
        if kind and kind.lower() not in IS_DIRECTED and len(self.relations) < _MOST_RELATIONS:
            self.relations[kind] = None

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
        self.orient(None)
        self._two_way = bytearray(np.frombuffer(self._two_way, bool)[~unwanted].tobytes())
        self.ends = array("I", self._pairs()[~unwanted].tobytes())
        if self.weights.name:
            np.frombuffer(self.weights.values)[unwanted] = np.nan  # the others keep their places

    def _pairs(self) -> np.ndarray:
        return np.frombuffer(self.ends, np.uint32).reshape(-1, 2)

    def place(self, node: str, x: Any, y: Any, y_runs_down: bool = False) -> None:
        """A place that is missing or unreadable only costs the file its own picture."""
        if len(self.places) <= MOST_PLACES:
            with suppress(TypeError, ValueError, OverflowError):
                self.places[node] = float(x), -float(y) if y_runs_down else float(y)

    def add_two_mode_link(self, row: str, column: str) -> None:
        """Link two nodes of separate sets, in which the same id means different nodes."""
        self.add_link(f"{row} (first set)", f"{column} (second set)")

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def check_limits(self, coming: int = 0) -> None:
        for noun, found in ("links", self.listed + coming), ("nodes", self.size):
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

    def finish(self) -> None:
        """Judge what only the whole file shows."""
        self.check_limits()
        if not self.listed:
            raise InputError("it lists no links. Check that it is the right file, and complete.")
        if self.weights.name and not self.weights.values:
            raise InputError(
                f"it is {self.format}, whose links have no weights. Leave link-weights unset.",
                {"link_weights": AUTO},
            )
        self.orient(None)
        self.notes += self.weights.settle()
        if len(self.relations) > 1:
            self.note(f"Merged several relations into one network: {listing(self.relations)}.")
        if self._attribute_count > MOST_ATTRIBUTES:
            self.attributes.clear()
            self.note(f"Ignored the nodes' attributes: there are over {MOST_ATTRIBUTES:,}.")

    def network(self, name: str) -> Work[Network]:
        """The largest component, with notes on all that was changed."""
        direction, listed = self.options.direction.replace(AUTO, "ignore"), self.listed
        if direction != "ignore" and 0 not in self._two_way:
            self.note("The file says that its links are undirected, so each runs both ways.")
            direction = "ignore"
        self._note_loops()
        if direction == "ignore" and not self.weights.name:
            links, weights = (yield from self._simple_links()), None
        else:
            links, weights = self._arcs(direction)
        if self.directed and direction == "ignore":
            self.note("Ignored the directions of links.")
        if self.weights.are_present and not self.weights.name:
            self.note("Ignored the weights of links.")
        size, nodes = self.size, iter(self.numbers)
        labels: list[str] = []
        while batch := list(islice(nodes, NODES_PER_SLICE)):
            names = map(self.labels.get, batch, batch)
            labels += map(self._name, batch, names) if self.attributes or self.objects else names
            yield
        places = [self.places.get(node) for node in self.numbers] if self.places else []
        self.numbers.clear()
        if places:  # on their names, the places of the nodes that are kept come through
            labels = list(map(Name.placed, labels, places))
        if weights is None:
            network = yield from assemble(name, size, links, labels, self.notes)
        else:
            network = yield from assemble_weighted(
                name, labels, links, weights, direction, self.notes, self.options.component
            )
        if places:
            kept: Any = network.labels
            network = replace(network, positions=given_positions([own.place for own in kept]))
        summary = (
            f"Read {self.format} and kept {_share(network.size, size, 'node')} "
            f"and {_share(network.edges, len(links), 'link')}."
        )
        return replace(network, notes=(summary, *_doubts(network, size, listed), *network.notes))

    def _name(self, node: str, label: str) -> Name:
        return Name(label, self.objects.get(node), self.attributes.get(node))

    def _note_loops(self) -> None:
        loops = np.count_nonzero(np.equal(*self._pairs().T))
        verb = "Kept" if self.options.loops == "keep" else "Dropped"
        sentence = f"{verb} {counted(int(loops), 'loop')}."
        if loops and self.weights.name and self.options.loops == AUTO:
            sentence += (
                " A node's weight on itself is how often it keeps its own opinion, so this changes"
                " the results. To count such weights, set loops to keep."
            )
            self.note(Note(sentence, "warning", {"loops": "keep"}))
        elif loops:
            self.note(sentence)

    def _arcs(self, direction: str) -> tuple[np.ndarray, np.ndarray]:
        """The distinct links with their weights. Those of repeated links add up."""
        ends, weights = self._pairs().astype(np.int64), np.frombuffer(self.weights.values)
        weights = weights[~np.isnan(weights)] if self.weights.name else np.ones(len(ends))
        is_loop = ends[:, 0] == ends[:, 1]
        is_kept = ~is_loop | (self.options.loops == "keep")
        if direction == "ignore":
            if self.is_matrix:  # an entry is one end's weight, and a link has two ends
                matrix = sparse.csr_array((weights, ends.T), (len(self.numbers),) * 2)
                weights = weights / np.where(is_loop | ((matrix != matrix.T).nnz == 0), 2, 1)
            ends, weights = np.sort(ends[is_kept]), weights[is_kept]
        else:
            way = "a influences b" if direction == "forward" else "b influences a"
            self.note(f"Took a link from a to b to mean that {way}.")
            back = np.frombuffer(self._two_way, bool) & ~is_loop
            if both := int(back.sum()):
                self.note(f"Counted {counted(both, 'undirected link')} once in each direction.")
            ends = np.concatenate([ends[is_kept], ends[back, ::-1]])
            weights = np.concatenate([weights[is_kept], weights[back]])
        keys, which = np.unique_inverse(ends[:, 0] << 32 | ends[:, 1])
        if len(keys) < len(ends) and not self.is_matrix:
            fate = "Added up the weights of" if self.weights.name else "Dropped"
            self.note(f"{fate} {counted(len(ends) - len(keys), 'duplicate link')}.")
        totals = np.bincount(which, weights) if self.weights.name else np.ones(len(keys))
        return np.column_stack([keys >> 32, keys & (2**32 - 1)]), totals.astype(float)

    def _simple_links(self) -> Work[np.ndarray]:
        arcs = self._pairs()
        is_loop = arcs[:, 0] == arcs[:, 1]
        loops = np.unique(arcs[is_loop & (self.options.loops == "keep")], axis=0)
        arcs = arcs[~is_loop]
        between_two = len(arcs)
        self.ends = array("I")
        yield
        arcs = _distinct(arcs[:, 0], arcs[:, 1])
        yield
        links = _distinct(np.minimum(*arcs.T), np.maximum(*arcs.T))
        yield
        repeats, mutual = between_two - len(arcs), len(arcs) - len(links)
        if repeats:
            self.note(f"Dropped {counted(repeats, 'duplicate link')}.")
        if self.is_matrix:
            triangular = np.count_nonzero(arcs[:, 0] < arcs[:, 1]) in (0, len(arcs))
            self.directed = len(links) > mutual and not triangular and 0 in self._two_way
        elif mutual:
            self.note(f"Merged the two directions of {counted(mutual, 'link')} listed both ways.")
        return np.concatenate([links, loops]) if len(loops) else links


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
