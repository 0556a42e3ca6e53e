"""The nodes of a picture, for someone who cannot see it: who they are, and whom they listen to."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import numpy as np

from voterviz.experiments.drawing import Drawing
from voterviz.experiments.window import COLOURS
from voterviz.model.variant import PLAIN, Variant
from voterviz.networks.network import IDLE, Network
from voterviz.plots.chart import Table
from voterviz.plots.describe import figure

_MOST_NEIGHBOURS = 20
_MOST_OPINIONS = 6
_STRETCH = "In a line, a stretch of one colour is {} nodes long on average."

#: Columns of text by their headings. They are made only when a table is wanted.
Columns = Callable[[], dict[str, Sequence[str]]]


def _census(counts: Counter[int], name_of: Callable[[int], str]) -> str:
    held = counts.most_common()
    told = [f"{name_of(spin)}: {count:,}" for spin, count in held[:_MOST_OPINIONS]]
    return ", ".join(told + ["and others"] * (len(held) > len(told))).capitalize() + "."


@dataclass(frozen=True)
class Roll:
    summary: str
    columns: Columns
    #: Each node's, where the picture shows opinions.
    spins: np.ndarray | None = None
    variant: Variant = PLAIN
    #: The table has every so many of the nodes.
    stride: int = 1
    #: So many of the last nodes are all listed, and before the others.
    foremost: int = 0
    #: Stands for the census while a run plays: see ``describe.py``.
    census_blank: ClassVar[str] = "{opinions:census}."

    def _opinion(self, spin: float) -> str:
        return self.variant.name_of(int(spin))

    @property
    def census(self) -> str:
        if self.spins is None:
            return "The table has each node."
        return _census(Counter(self.spins.tolist()), self._opinion)

    def table(self, is_playing: bool = False) -> Table:
        """Opinions come second. While a run plays they are blanks: see ``describe.py``."""
        (heading, names), *others = self.columns().items()
        columns = {heading: names}
        if self.spins is not None and is_playing:
            columns["Opinion"] = [f"{{opinions:{node}}}" for node in range(len(names))]
        elif self.spins is not None:
            columns["Opinion"] = list(map(self._opinion, self.spins.tolist()))
        columns |= dict(others)
        every, cut = list(zip(*columns.values(), strict=True)), len(names) - self.foremost
        rows = every[cut:] + every[: cut : self.stride]
        title = "Each node" if self.stride == 1 else f"{len(rows)} of the {len(names)} shown"
        return Table(title, list(columns), rows)


@dataclass(frozen=True)
class Regions:
    """An image has too many nodes to list. Its domains show in what each part of it holds."""

    summary: str
    colours: np.ndarray  # in rows, from the bottom
    opinions: int = 2

    def _name(self, colour: int) -> str:
        if self.opinions > COLOURS:
            return f"colour {colour}"
        return Variant(opinions=self.opinions).name_of(colour)

    @property
    def census(self) -> str:
        counts = np.bincount(self.colours.ravel()).tolist()
        told = _census(+Counter(dict(enumerate(counts))), self._name)
        return f"{told} {_STRETCH.format(figure(self.stretch))}"

    @property
    def census_blank(self) -> str:
        return "{colours:census}. " + _STRETCH.format(f"{{stretch:{self.colours.shape[1]}}}")

    @property
    def stretch(self) -> float:
        """The mean length of a row's stretches of one colour, which grows with the domains."""
        borders = np.count_nonzero(np.diff(self.colours))
        return self.colours.size / (len(self.colours) + borders)

    def _commonest(self, rows: tuple[int, int], columns: tuple[int, int], is_playing: bool) -> str:
        if is_playing:
            corners = "_".join(map(str, (self.colours.shape[1], *rows, *columns)))
            return f"{{colours:{corners}}}"
        counts = np.bincount(self.colours[slice(*rows), slice(*columns)].ravel())
        return f"{self._name(int(counts.argmax()))}, {int(100 * counts.max() / counts.sum())}%"

    def table(self, is_playing: bool = False) -> Table:
        height, width = self.colours.shape
        if height == 1:
            rows = [
                [_span(own), self._commonest((0, 1), own, is_playing)] for own in _cuts(width, 32)
            ]
            return Table("Round the ring", ["Nodes", "Commonest, and its share"], rows)
        across = _cuts(width, 4)
        rows = [
            [_span(band), *(self._commonest(band, own, is_playing) for own in across)]
            for band in reversed(_cuts(height, 8))
        ]
        headings = ["Rows, and columns:", *map(_span, across)]
        return Table("The commonest in each region, and its share", headings, rows)


def _cuts(length: int, most: int) -> list[tuple[int, int]]:
    count = min(most, length)
    return list(pairwise(i * length // count for i in range(count + 1)))


def _span(ends: tuple[int, int]) -> str:
    first, last = ends[0], ends[1] - 1
    return str(first) if first == last else f"{first}–{last}"


def _named(nodes: Sequence[int] | np.ndarray, names: Sequence[str]) -> str:
    listed = ", ".join(names[node] for node in nodes[:_MOST_NEIGHBOURS]) or "nobody"
    more = len(nodes) - _MOST_NEIGHBOURS
    return f"{listed} and {more:,} more" if more > 0 else listed


def _heading(directed: bool) -> str:
    return "Listens to" if directed else "Neighbours"


def _neighbours(network: Network, node: int) -> Sequence[int] | np.ndarray:
    if network.weights is not None and network.weights[network.spans[node, 0]] == IDLE:
        return []
    own = network.neighbours_of(node)
    return sorted(set(own.tolist())) if network.lists_links else own  # as complete graphs do not


def of_network(network: Network, spins: np.ndarray, variant: Variant = PLAIN) -> Roll:
    def columns() -> dict[str, Sequence[str]]:
        names = [network.label(node)[:80] for node in range(network.size)]
        zealots = {node for side in variant.zealots(network) for node in side}
        found: dict[str, Sequence[str]] = {
            "Node": [f"{name} (zealot)" if i in zealots else name for i, name in enumerate(names)],
            "Degree": [f"{k:,.0f}" for k in network.degrees.tolist()],
        }
        if network.block_sizes:
            found["Block"] = list(map(str, network.blocks.tolist()))
        if not network.annealed:
            if (
                "neighbours by name" not in network.derived
            ):  # a class redraws it many times a second
                lists = (_neighbours(network, node) for node in range(network.size))
                network.derived["neighbours by name"] = [_named(own, names) for own in lists]
            found[_heading(network.directed)] = network.derived["neighbours by name"]
        return found

    hub = int(network.degrees.argmax())
    name = network.label(hub)[:80] if network.labels else f"node {hub}"
    summary = f"A picture of {network.size:,} nodes and {network.edges:,} links."
    if not network.regular:
        summary += f" None has more links than {name}, with {network.degrees[hub]:,.0f}."
    return Roll(summary, columns, spins, variant)


def of_drawing(drawing: Drawing, names: Sequence[str], values: Mapping[str, Sequence[str]]) -> Roll:
    """``values`` has what the picture shows of each node."""

    def columns() -> dict[str, Sequence[str]]:
        heard: list[set[int]] = [set() for _ in names]
        for source, listener in drawing.links:
            heard[listener].add(source)
            if not drawing.directed:
                heard[source].add(listener)
        lists = {_heading(drawing.directed): [_named(sorted(own), names) for own in heard]}
        return {"Node": names, **values, **(lists if drawing.links else {})}

    return Roll(f"A picture of the network's {len(names):,} nodes.", columns)
