"""The nodes and links found so far."""

from array import array
from collections import defaultdict
from collections.abc import Hashable, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from voterviz.errors import InputError, listing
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
DIRECTION_FLAGS = {"directed": True, "undirected": False}
#: A flag called "mutual" marks links that are already listed both ways, so it is not among those.
IS_DIRECTED = DIRECTION_FLAGS | {"mutual": False}
#: What people type between a link's ends.
BACKWARDS = ("<-", "<--", "←")
ARROWS = dict.fromkeys(("->", "-->", "→", *BACKWARDS), True)
ARROWS |= dict.fromkeys(("<->", "<-->", "↔", "--"), False)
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
        self.two_way = bytearray()
        #: Whether the file says of any link that it runs one way.
        self.directed = False
        #: Where a table's links start, if a header or a matrix says so.
        self.first_end = ""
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
        new = len(self.ends) // 2 - len(self.two_way)
        self.two_way += (b"\1" if is_directed is False else b"\0") * new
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
            elif name in DIRECTION_FLAGS and (truth := _TRUTH.get(str(value).lower())) is not None:
                is_directed = truth == DIRECTION_FLAGS[name]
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
        self.two_way = bytearray(np.frombuffer(self.two_way, bool)[~unwanted].tobytes())
        self.ends = array("I", self.pairs()[~unwanted].tobytes())
        self.weights.unwanted = np.flatnonzero(unwanted)

    def pairs(self) -> np.ndarray:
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


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "loop"), counted(1200, "loop")
    ('1 loop', '1,200 loops')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
