"""Periodic lattices in one, two and three dimensions."""

import numpy as np

from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.networks.family import Extent, Family
from voterviz.networks.growth import lattice_law
from voterviz.networks.network import Network


def _side(size: int, dim: int) -> int:
    return round(size ** (1 / dim))


def check(size: int, dim: int) -> Extent:
    side = _side(size, dim)
    if side < 3:
        raise InputError(
            f"N = {size} is too few for a periodic lattice of dimension {dim}, whose sides need "
            f"three nodes each. Raise N to {3**dim} or more."
        )
    return Extent(side**dim, dim * side**dim, regular=True, shape=(side,) * dim)


def build(size: int, dim: int) -> Work[Network]:
    shape = (_side(size, dim),) * dim
    nodes = np.arange(np.prod(shape), dtype=np.uint32)
    neighbours = np.empty((len(nodes), dim, 2), np.uint32)
    for axis in range(dim):
        for way, shift in enumerate((-1, 1)):
            neighbours[:, axis, way] = np.roll(nodes.reshape(shape), shift, axis).ravel()
            yield
    spans = np.column_stack([nodes * (2 * dim), np.full_like(nodes, 2 * dim)])
    name = f"Ring of {size:,} nodes" if dim == 1 else " × ".join(map(str, shape)) + " lattice"
    rounded = f"N = {size:,} was rounded to {len(nodes):,}, to fill the lattice."
    notes = (rounded,) if len(nodes) != size else ()
    degrees = spans[:, 1].astype(float)
    return Network(name, degrees, spans, neighbours.ravel(), notes=notes, shape=shape)


LATTICE = Family(
    "Lattice", ("size", "dim"), check, build, lambda dim, **_: lattice_law(dim), well_mixed=False
)
