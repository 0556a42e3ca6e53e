"""Complete and complete bipartite graphs, in O(N) memory: their nodes share neighbour lists."""

import numpy as np

from voterviz.compute.work import Work
from voterviz.networks import growth
from voterviz.networks.family import Extent, Family
from voterviz.networks.network import Network


def complete(size: int) -> Work[Network]:
    # In the list 0 … N−1, 0 … N−1, the N−1 entries after x are everyone but x.
    nodes = np.arange(size, dtype=np.uint32)
    spans = np.column_stack([nodes + 1, np.full_like(nodes, size - 1)])
    yield
    return Network("Complete graph", np.full(size, size - 1.0), spans, np.tile(nodes, 2))


def bipartite(a: int, b: int) -> Work[Network]:
    spans = np.repeat(np.array([[a, b], [0, a]], np.uint32), [a, b], axis=0)
    nodes = np.arange(a + b, dtype=np.uint32)
    name = f"Star of {a + b:,} nodes" if 1 in (a, b) else f"K({a}, {b})"
    yield
    return Network(name, spans[:, 1].astype(float), spans, nodes, sides=(a, b))


COMPLETE = Family(
    "Complete graph",
    ("size",),
    lambda size: Extent(size, 0, regular=True),
    complete,
    lambda **_: growth.LINEAR,
)
BIPARTITE = Family(
    "Complete bipartite",
    ("a", "b"),
    lambda a, b: Extent(a + b, 0, regular=a == b, sides=(a, b)),
    bipartite,
    lambda **_: growth.LINEAR,
)
STAR = Family(
    "Star",
    ("size",),
    lambda size: Extent(size, 0, regular=size == 2, sides=(size - 1, 1)),
    lambda size: bipartite(size - 1, 1),
    lambda **_: growth.CONSTANT,
)
