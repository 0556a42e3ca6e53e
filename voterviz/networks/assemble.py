"""From a list of links to the Network of its largest component."""

from collections.abc import Sequence

import numpy as np

from voterviz.compute.jit import AHEAD, CACHE_BYTES, inline, kernel, prefetch
from voterviz.compute.work import SLICE, Work, slices
from voterviz.errors import InputError
from voterviz.networks.network import Indices, Network

_PAGE = 1024  # node numbers in a page of memory


def assemble(
    name: str,
    size: int,
    links: np.ndarray,
    labels: Sequence[str] | None = None,
    notes: Sequence[str] = (),
    is_connected: bool = False,
    block_sizes: Sequence[int] = (),
) -> Work[Network]:
    """Build the largest component of the graph on ``size`` nodes with these (x, y) links.

    Loops and repeated links are kept, and so is the order of the nodes. Only a connected graph is
    sure to reach consensus, hence the largest component; a note says what was dropped. A graph that
    ``is_connected`` by the way it grew is spared the search.
    """
    links = np.ascontiguousarray(links, np.uint32).reshape(-1, 2)
    parent = np.zeros(size, np.uint32) if is_connected else np.arange(size, dtype=np.uint32)
    degrees = np.zeros(size, np.uint32)
    for start, stop in slices(len(links)):
        _count_ends(links[start:stop].ravel(), degrees)
        if not is_connected:
            _join(links[start:stop].ravel(), parent)
        yield
    members = np.zeros(size + 1, np.uint32)
    _count_members(parent, members)
    largest = members.argmax()
    count = int(members[largest])
    if count < 2:
        raise InputError(
            f"{name} has no link between two different nodes, so no opinion can spread. "
            "Use a network with at least one such link."
        )
    yield

    if count < size:
        others = np.count_nonzero(members) - 1
        notes = [
            *notes,
            f"Kept the largest component: dropped {size - count:,} of {size:,} nodes, "
            f"in {others:,} smaller component{'s' if others > 1 else ''}.",
        ]
        kept = parent == largest
        labels = labels and [labels[node] for node in np.flatnonzero(kept).tolist()]
        degrees = degrees[kept]
        if block_sizes:
            block_sizes = [int(own.sum()) for own in np.split(kept, np.cumsum(block_sizes[:-1]))]
        new_number = np.cumsum(kept, dtype=np.uint32) - np.uint32(1)
    del parent, members
    spans, free = np.empty((count, 2), np.uint32), np.empty(count, np.uint32)
    neighbours = np.empty(_lay_out(degrees, spans, free), np.uint32)
    # The first links land all over the array, and would wait for every page of it in one slice.
    for start, stop in slices(len(neighbours), 8 * SLICE):
        neighbours[start:stop:_PAGE] = 0
        yield
    for start, stop in slices(len(links)):
        yield
        part = links[start:stop]
        if count < size:
            part = _renumbered(part, kept, new_number)
        _list_neighbours(part.ravel(), free, neighbours)
    parts = degrees.astype(float), spans, neighbours
    return Network(name, *parts, size - count, labels, (*notes,), block_sizes=(*block_sizes,))


@inline
def _root(parent: Indices, node: np.uint32) -> np.uint32:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def _count_ends(ends: Indices, degrees: Indices) -> None:
    is_large = degrees.nbytes > CACHE_BYTES
    for i in range(len(ends)):
        if is_large:
            prefetch(degrees, ends[min(i + 2 * AHEAD, len(ends) - 1)])
        degrees[ends[i]] += 1


@kernel
def _join(ends: Indices, parent: Indices) -> None:
    """Union–find, in which the lowest node of a component is its root."""
    is_large = parent.nbytes > CACHE_BYTES
    for i in range(0, len(ends), 2):
        if is_large:
            later = min(i + 2 * AHEAD, len(ends) - 2)
            prefetch(parent, ends[later])
            prefetch(parent, ends[later + 1])
        # Two steps up, with no test on the way, mostly show that the ends are joined already.
        x, y = parent[parent[ends[i]]], parent[parent[ends[i + 1]]]
        if x != y:
            x, y = _root(parent, x), _root(parent, y)
            parent[max(x, y)] = parent[ends[i]] = parent[ends[i + 1]] = min(x, y)


@kernel
def _count_members(parent: Indices, members: Indices) -> None:
    """Point every node at its root, and count it there."""
    for node in range(len(parent)):  # a parent is lower than its child, so it is already done
        parent[node] = parent[parent[node]]
        members[parent[node]] += 1


@kernel
def _lay_out(degrees: Indices, spans: Indices, free: Indices) -> int:
    """Fill in the spans, and the first free place in each. Return their total length."""
    first = 0
    for node in range(len(degrees)):
        spans[node, 0] = free[node] = first
        spans[node, 1] = degrees[node]
        first += degrees[node]
    return first


@kernel
def _renumbered(links: Indices, kept: np.ndarray, new_number: Indices) -> Indices:
    inside, count = np.empty_like(links), 0
    for i in range(len(links)):
        inside[count, 0], inside[count, 1] = new_number[links[i, 0]], new_number[links[i, 1]]
        count += kept[links[i, 0]]
    return inside[:count]


@kernel
def _list_neighbours(ends: Indices, free: Indices, neighbours: Indices) -> None:
    is_large = free.nbytes > CACHE_BYTES // 2
    for i in range(len(ends)):
        if is_large:
            prefetch(free, ends[min(i + 2 * AHEAD, len(ends) - 1)])
            prefetch(neighbours, free[ends[min(i + AHEAD, len(ends) - 1)]])
        neighbours[free[ends[i]]] = ends[i ^ 1]  # the link's other end
        free[ends[i]] += 1
