"""The immutable network that the engines run on."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from voterviz.errors import InputError, listing
from voterviz.networks.alias import alias_table
from voterviz.networks.names import Name, distinct, node_of

Indices = NDArray[np.uint32]
Floats = NDArray[np.float64]

_MOST_LINKS = 20_000_000  # for networkx
#: A node that hears nobody, or that nobody hears, is its own neighbour with this weight. That is
#: too little to count beside any link, but a rule that gives the node a turn can spend it there.
IDLE = 1e-150


@dataclass(frozen=True, eq=False)
class Network:
    """A connected graph, or the annealed network of a degree sequence.

    The neighbours of node x are ``neighbours[first:first + count]``, where
    ``first, count = spans[x]``. Nodes may share a span, so complete graphs take O(N) memory. A
    repeated link is listed as often as it occurs, and a loop twice. An annealed network has no
    neighbours at all: one is drawn afresh at each update, in proportion to degree.
    """

    name: str
    degrees: Floats = field(repr=False)  # floats, because annealed degrees can pass 2⁶⁴
    spans: Indices = field(repr=False)
    neighbours: Indices = field(repr=False)
    #: Nodes left out because they lay outside the largest component.
    dropped_nodes: int = 0
    #: The nodes' own names, for networks that came from a file or from networkx.
    labels: Sequence[str] | None = field(default=None, repr=False)
    #: Sentences on what was read, changed or left out.
    notes: tuple[str, ...] = ()
    #: (a, b) for K_{a,b}, whose first a nodes are side a.
    sides: tuple[int, int] | None = None
    #: The side lengths of a periodic lattice.
    shape: tuple[int, ...] | None = None
    #: How strongly each entry of ``neighbours`` influences its node. None in a plain network.
    weights: Floats | None = field(default=None, repr=False)
    #: Whether influence runs one way. A node's neighbours are then those who influence it.
    directed: bool = False
    #: Where the file drew each node, as (x, y) rows.
    positions: Floats | None = field(default=None, repr=False)
    #: ``weights`` as they were given, before the largest was made 1.
    given_weights: Floats | None = field(default=None, repr=False)
    #: The number of nodes in each community, if it was built of them. They are numbered in turn.
    block_sizes: tuple[int, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        for array in (self.degrees, self.spans, self.neighbours):
            array.flags.writeable = False  # visitors share networks

    @property
    def size(self) -> int:
        """The number of nodes, N."""
        return len(self.degrees)

    @property
    def blocks(self) -> NDArray[np.int64]:
        """Each node's community; empty if it was not built of them."""
        return np.repeat(np.arange(len(self.block_sizes)), np.array(self.block_sizes, int))

    @property
    def annealed(self) -> bool:
        return len(self.neighbours) == 0

    @property
    def is_plain(self) -> bool:
        """Whether it is undirected and unweighted."""
        return self.weights is None

    @property
    def lists_links(self) -> bool:
        """Whether each node has its own stretch of ``neighbours``."""
        return not self.is_plain or 0 < len(self.neighbours) == self.total_degree

    @cached_property
    def derived(self) -> dict[Any, Any]:
        """Tables that the model has worked out from it, kept for the next run."""
        return {}

    @cached_property
    def narrow_neighbours(self) -> NDArray[np.uint16]:
        """``neighbours`` in 16 bits, where that lets the graph stay in the cache; else empty."""
        return self.neighbours[: len(self.neighbours) * self._is_narrow].astype(np.uint16)

    @property
    def _is_narrow(self) -> bool:
        return self.size < 2**16 and len(self.neighbours) <= 2**19

    @cached_property
    def total_degree(self) -> float:
        return float(self.degrees.sum())

    @property
    def edges(self) -> int:
        """The number of links; for an annealed network, its mean."""
        if self.weights is None:
            return round(self.total_degree / 2)
        return self._weighted_edges

    @cached_property
    def _weighted_edges(self) -> int:
        ends = int(np.count_nonzero(self.weights != IDLE))
        if self.directed:
            return ends
        return (ends + int(np.count_nonzero(self.neighbours == self._listeners()))) // 2

    def _listeners(self) -> NDArray[np.int64]:
        """The node that each entry of ``neighbours`` belongs to."""
        return np.repeat(np.arange(self.size), self.spans[:, 1])

    @cached_property
    def sources(self) -> list[NDArray[np.int64]]:
        """The groups that sway each other and hear nobody else; none if all nodes are one group."""
        if not self.directed:
            return []
        listeners = self._listeners()
        arcs = sparse.csr_array((self.weights, (listeners, self.neighbours)), (self.size,) * 2)
        count, group = connected_components(arcs, connection="strong")
        if count == 1:
            return []
        followers = group[listeners[group[listeners] != group[self.neighbours]]]
        nodes = np.flatnonzero(~np.isin(group, followers))
        nodes = nodes[np.argsort(group[nodes], kind="stable")]
        return sorted(np.split(nodes, np.flatnonzero(np.diff(group[nodes])) + 1), key=min)

    def name_sources(self, sources: Sequence[NDArray[np.int64]]) -> str:
        return listing(
            [
                self.label(own[0]) + (f"'s group of {len(own):,}" if own[1:].size else "")
                for own in sources
            ]
        )

    def require_one_source(self) -> None:
        """Refuse to ask when consensus comes, or who wins it, where it may never come."""
        if len(self.sources) > 1:
            raise InputError(
                f"{self.name} has {len(self.sources):,} sources, which listen to nobody else: "
                f"{self.name_sources(self.sources)}. If they disagree, consensus never comes, so "
                "it has no mean time and no node decides it. Make them zealots and measure the "
                "steady state, follow a single run, or set component to core."
            )

    @property
    def mu1(self) -> float:
        """The mean degree."""
        return self.total_degree / self.size

    @cached_property
    def mu2(self) -> float:
        """The mean squared degree."""
        # Not a dot product: BLAS would start threads of its own, and round differently with them.
        return float(np.square(self.degrees).mean())

    @property
    def effective_size(self) -> float:
        """N μ1² / μ2, the size of the complete graph that is as slow in mean field."""
        return self.size * self.mu1**2 / self.mu2

    @cached_property
    def regular(self) -> bool:
        """Whether all degrees are equal, which makes the node and link rules the same."""
        return bool(self.degrees.min() == self.degrees.max())

    @cached_property
    def alias(self) -> Indices:
        """The table for choosing a node in proportion to its degree."""
        return alias_table(self.degrees)

    @property
    def nbytes(self) -> int:
        """The memory it takes, counting the tables that it may come to hold."""
        a_name = 0 if not self.labels else 400 if isinstance(self.labels[0], Name) else 80
        return self.size * (28 + a_name) + len(self.neighbours) * (
            56 if self.weights is not None else 6 if self._is_narrow else 4
        )

    @cached_property
    def fingerprint(self) -> str:
        """A digest that is equal only for networks with the same links, names and notes."""
        digest = hashlib.sha256(repr((self.name, self.notes, self.labels)).encode())
        digest.update(repr([type(node_of(name)).__name__ for name in self.names]).encode())
        for array in (self.degrees, self.spans, self.neighbours):
            digest.update(array.data)
        if self.weights is not None:
            digest.update(self.weights.tobytes() + bytes(self.directed))
        if self.positions is not None:
            digest.update(self.positions.tobytes())
        return digest.hexdigest()[:32]

    def neighbours_of(self, node: int) -> Indices:
        first, count = self.spans[node]
        return self.neighbours[first : first + count]

    @cached_property
    def names(self) -> Sequence[str]:
        """``labels``, told apart where two nodes have the same one; empty if there are none."""
        return distinct(self.labels or ())

    def label(self, node: int) -> str:
        return self.names[node] if self.labels else str(node)

    def links(self, with_loops: bool = False) -> NDArray[np.int64]:
        """Each link between two different nodes, as a row (low, high), or else (from, to)."""
        if self.annealed:
            return np.empty((0, 2), np.int64)
        ends = np.concatenate([self.neighbours_of(node) for node in range(self.size)])
        pairs = np.column_stack([self._listeners(), ends])
        pairs = pairs if self.weights is None else pairs[self.weights != IDLE]
        is_loop = pairs[:, 0] == pairs[:, 1]
        links = pairs[~is_loop, ::-1] if self.directed else pairs[pairs[:, 0] < pairs[:, 1]]
        loops = pairs[is_loop & with_loops][:: 2 if self.is_plain else 1]
        return np.concatenate([links, loops]).astype(np.int64)

    def first_links(self, count: int) -> list[tuple[str, str]]:
        """By name. The nodes of a file are numbered in the order in which it mentions them."""
        found = (
            (self.label(other), self.label(node))[:: 1 if self.directed else -1]
            for node in range(0 if self.annealed else self.size)
            for entry, other in enumerate(self.neighbours_of(node), self.spans[node, 0])
            if self.directed or other >= node
            if self.weights is None or self.weights[entry] != IDLE
        )
        return list(islice(found, count))  # type: ignore[arg-type]

    def hubs(self, count: int) -> list[tuple[str, float]]:
        """The names and degrees of the nodes with the most links."""
        least = np.partition(self.degrees, -min(count, self.size))[-min(count, self.size)]
        large = np.flatnonzero(self.degrees >= least)
        nodes = large[np.argsort(-self.degrees[large], kind="stable")[:count]]
        return [(self.label(node), float(self.degrees[node])) for node in nodes.tolist()]

    def to_networkx(self) -> nx.Graph:
        """A graph of the nodes and weights that were given. Its arrows run as influence does."""
        if self.annealed:
            raise InputError(
                "An annealed network has no fixed links. Use 'mr' for the same degrees."
            )
        if self.edges > _MOST_LINKS:
            raise InputError(
                f"{self.name} has {self.edges:,} links, and networkx would need too much memory "
                f"for over {_MOST_LINKS:,}. Use a smaller network."
            )
        links = self.links(with_loops=True)
        has_repeats = len(np.unique(links[:, 0] << 32 | links[:, 1])) < len(links)
        graph = (nx.DiGraph if self.directed else nx.MultiGraph if has_repeats else nx.Graph)()
        graph.name = self.name
        names = list(map(node_of, self.names)) or range(self.size)
        graph.add_nodes_from(names)
        if self.labels and self.names is not self.labels:
            nx.set_node_attributes(
                graph, dict(zip(names, map(str, self.labels), strict=True)), "label"
            )
        if self.block_sizes:
            nx.set_node_attributes(graph, dict(enumerate(self.blocks.tolist())), "block")
        if self.positions is not None:
            nx.set_node_attributes(
                graph, dict(zip(names, self.positions.tolist(), strict=True)), "pos"
            )
        if self.weights is None:
            graph.add_edges_from((names[x], names[y]) for x, y in links.tolist())
        else:
            listeners, is_link = self._listeners(), self.weights != IDLE
            weights = self.weights if self.given_weights is None else self.given_weights
            if not self.directed:  # a loop was counted at both of its ends
                weights = np.where(listeners == self.neighbours, weights / 2, weights)
            columns = (own[is_link].tolist() for own in (self.neighbours, listeners, weights))
            arcs = zip(*columns, strict=True)
            graph.add_weighted_edges_from((names[x], names[y], weight) for x, y, weight in arcs)
        return graph
