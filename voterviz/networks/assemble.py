"""From a list of links to the Network of its largest component."""

from collections.abc import Sequence

import numpy as np

from voterviz.errors import InputError
from voterviz.jit import inline, kernel
from voterviz.networks.network import Indices, Network
from voterviz.work import Work, slices


def assemble(
    name: str,
    size: int,
    links: np.ndarray,
    labels: Sequence[str] | None = None,
    notes: Sequence[str] = (),
) -> Work[Network]:
    """Build the largest component of the graph on ``size`` nodes with these (x, y) links.

    Loops and repeated links are kept, and so is the order of the nodes. Only a connected graph is
    sure to reach consensus, hence the largest component; a note says what was dropped.
    """
    links = np.ascontiguousarray(links, np.uint32).reshape(-1, 2)
    parent = np.arange(size, dtype=np.uint32)
    degrees = np.zeros(size, np.uint32)
    for start, stop in slices(len(links)):
        _join(links[start:stop], parent, degrees)
        yield
    _flatten(parent)
    members = np.bincount(parent, minlength=1)
    kept = parent == members.argmax()
    count = int(members.max())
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
        labels = labels and [labels[node] for node in np.flatnonzero(kept).tolist()]
        degrees = degrees[kept]
    del parent, members
    spans = np.zeros((count, 2), np.uint32)
    spans[1:, 0] = np.cumsum(degrees[:-1], dtype=np.uint32)
    neighbours = np.empty(int(degrees.sum()), np.uint32)
    new_number = np.cumsum(kept, dtype=np.uint32) - np.uint32(1)
    for start, stop in slices(len(links)):
        yield
        _list_neighbours(links[start:stop], kept, new_number, spans, neighbours)
    return Network(name, degrees.astype(float), spans, neighbours, size - count, labels, (*notes,))


@inline
def _root(parent: Indices, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def _join(links: Indices, parent: Indices, degrees: Indices) -> None:
    """Union–find, in which the lowest node of a component is its root."""
    for i in range(len(links)):
        x, y = links[i, 0], links[i, 1]
        degrees[x] += 1
        degrees[y] += 1
        x, y = _root(parent, x), _root(parent, y)
        parent[max(x, y)] = min(x, y)


@kernel
def _flatten(parent: Indices) -> None:
    for node in range(len(parent)):  # a parent is lower than its child, so it is already done
        parent[node] = parent[parent[node]]


@kernel
def _list_neighbours(
    links: Indices, kept: np.ndarray, new_number: Indices, spans: Indices, neighbours: Indices
) -> None:
    for i in range(len(links)):
        if kept[links[i, 0]]:
            x, y = new_number[links[i, 0]], new_number[links[i, 1]]
            neighbours[spans[x, 0] + spans[x, 1]] = y
            spans[x, 1] += 1
            neighbours[spans[y, 0] + spans[y, 1]] = x
            spans[y, 1] += 1
