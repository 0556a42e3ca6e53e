"""Where to draw the nodes of a small network."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import pdist

from voterviz.compute.jit import kernel
from voterviz.compute.work import SLICE, Work, slices
from voterviz.networks.network import Floats, Network

LARGEST_DRAWN = 2_500  # nodes; a 50 × 50 lattice still fits
MOST_LINKS_DRAWN = 12_000
ROW = 40
_ROUNDS = 150
_MOST_IN_A_RING = 10  # blocks
_LARGEST_SPACED = 120  # nodes; in more, nobody clicks one or reads its name


def is_tiled(network: Network) -> bool:
    """Whether the nodes are drawn as the tiles of a grid."""
    return network.shape is not None and len(network.shape) > 1


def drawn_links(network: Network) -> np.ndarray:
    """Every link, loops and repeats too; or none, where they would blacken or tile the picture."""
    if is_tiled(network) or network.edges > MOST_LINKS_DRAWN:
        return np.empty((0, 2), np.int64)
    return network.links(with_loops=True)


def given_positions(places: Sequence[tuple[float, float] | None]) -> Floats | None:
    """A file's own places, if they make a picture. Some writers put every node at 0, 0."""
    if None in places or 2 * len(set(places)) <= len(places):
        return None
    points = np.array(places, float)
    is_usable = (np.abs(points) < 1e100).all() and np.ptp(points, axis=0).min() > 1e-100
    return points if is_usable else None


def layout(network: Network) -> Work[Floats]:
    """An (x, y) row for each node, within [−1, 1]: its own, or in a pattern for the family."""
    if network.positions is not None:
        return _fit(network.positions)
    if network.block_sizes:
        return _islands(network)
    if network.sides and 1 in network.sides and network.size > 2:
        leaves = _circle(network.size - 1) if network.size <= 60 else _disc(network.size + 8)[9:]
        return np.insert(leaves, int(network.degrees.argmax()), 0.0, axis=0)
    if network.sides:
        return np.concatenate([_side(network.sides[0]), _side(network.sides[1]) * [1, -1]])
    if network.shape and is_tiled(network):
        return _grid(network.shape)
    complete = network.degrees.min() == network.size - 1
    if network.shape or (complete and network.size <= 60):
        return _circle(network.size)
    positions = np.empty((network.size, 2))
    positions[np.argsort(-network.degrees, kind="stable")] = _disc(network.size)  # hubs inmost
    if network.annealed or network.edges > 10 * MOST_LINKS_DRAWN:
        return positions
    return (yield from _springs(positions, np.unique(network.links(), axis=0)))


def _islands(network: Network) -> Floats:
    """A disc for each block, with its hubs inmost, and clear water between the discs."""
    count = len(network.block_sizes)
    is_ring = count <= _MOST_IN_A_RING  # a disc's first seed crowds its neighbours, so skip it
    centres = _circle(count, turn=0.5 / count) if is_ring else _disc(count + 1)[1:]
    radius = 0.37 * pdist(centres).min()
    discs = [_disc(max(size, 2))[:size] for size in network.block_sizes]
    positions = np.empty((network.size, 2))
    positions[np.lexsort([-network.degrees, network.blocks])] = radius * np.concatenate(discs)
    return _fit(positions + centres[network.blocks])


def _side(size: int) -> Floats:
    """Rows of up to ROW nodes, from y = 0.6 outwards."""
    rows = -(-size // ROW)
    across = -(-size // rows)
    row, place = np.divmod(np.arange(size), across)
    return np.column_stack([(2 * place + 1) / across - 1, 0.6 + row * min(2 / ROW, 0.45 / rows)])


def _circle(size: int, turn: float = 0) -> Floats:
    angle = 2 * np.pi * np.arange(size) / size + 2 * np.pi * turn
    return np.column_stack([np.sin(angle), np.cos(angle)])


def _disc(size: int) -> Floats:
    """Evenly spread points, from the centre outwards, like the seeds of a sunflower."""
    seed = np.arange(size)
    angle, radius = seed * np.pi * (3 - np.sqrt(5)), np.sqrt(seed / (size - 1))
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def _grid(shape: tuple[int, ...]) -> Floats:
    """A square grid; the layers of a cube lie side by side."""
    side, across = shape[0], int(np.ceil(np.sqrt(shape[0])))
    layer, y, x = np.unravel_index(np.arange(np.prod(shape)), (side,) * 3)
    points = np.column_stack([x + layer % across * (side + 1), -y - layer // across * (side + 1)])
    return _fit(points.astype(float))


def _fit(points: Floats) -> Floats:
    centred = points - (points.min(axis=0) + points.max(axis=0)) / 2
    return centred / np.abs(centred).max()


def _springs(positions: Floats, links: np.ndarray) -> Work[Floats]:
    """Fruchterman–Reingold. networkx takes many seconds over it at two thousand nodes."""
    x, y = positions.T.copy()
    steps = np.geomspace(0.2, 0.004, _ROUNDS)
    for start, stop in slices(_ROUNDS, 8 * SLICE // len(x) ** 2 + 1):
        _relax(x, y, links, steps[start:stop])
        yield
    # Draw far-flung nodes in a little, so that they do not squeeze the rest into a blot.
    points = np.column_stack([x - np.median(x), y - np.median(y)])
    radius = np.hypot(*points.T) + 1e-9
    even = np.sqrt((radius.argsort().argsort() + 0.5) / len(x))
    points = _fit(points * ((radius / radius.max() + even) / radius)[:, None])
    return _spaced(points) if len(x) <= _LARGEST_SPACED else points


def _spaced(points: Floats) -> Floats:
    """Push apart any nodes that would cover each other."""
    for _ in range(40):
        offsets = points[:, None] - points
        gaps = np.hypot(*offsets.T).T + 1e-9
        overlaps = (1.45 / np.sqrt(len(points)) - gaps).clip(0)
        points = (points + 0.3 * (offsets * (overlaps / gaps)[..., None]).sum(axis=1)).clip(-1, 1)
    return _fit(points)


@kernel
def _relax(x: Floats, y: Floats, links: np.ndarray, steps: Floats) -> None:
    rest = 2 / np.sqrt(len(x))
    for step in steps:
        push_x, push_y = np.zeros_like(x), np.zeros_like(y)
        for other in range(len(x)):
            for node in range(len(x)):
                dx, dy = x[node] - x[other], y[node] - y[other]
                repulsion = rest * rest / (dx * dx + dy * dy + 1e-9)
                push_x[node] += dx * repulsion
                push_y[node] += dy * repulsion
        for node, other in links:
            dx, dy = x[node] - x[other], y[node] - y[other]
            attraction = np.hypot(dx, dy) / rest
            push_x[node] -= dx * attraction
            push_y[node] -= dy * attraction
            push_x[other] += dx * attraction
            push_y[other] += dy * attraction
        scale = np.minimum(step / (np.hypot(push_x, push_y) + 1e-9), 1.0)
        x += push_x * scale
        y += push_y * scale
