"""What is seen and measured of a lattice: a window of its nodes, and its active links."""

import math
from dataclasses import dataclass

import numpy as np

from voterviz.model.initial import Spins
from voterviz.model.variant import Variant
from voterviz.networks.network import Network

WIDEST = 512  # nodes along a side
#: A picture has this many colours, so a window keeps no more of an opinion than which it has.
COLOURS = 10


def active_share(spins: Spins, shape: tuple[int, ...]) -> float:
    """The share of a periodic lattice's links whose ends disagree."""
    grid, active = spins.reshape(shape), 0
    for axis in range(len(shape)):
        along = grid.swapaxes(0, axis)
        active += int(np.count_nonzero(along[1:] != along[:-1]))
        active += int(np.count_nonzero(along[0] != along[-1]))
    return active / (len(shape) * grid.size)


@dataclass(frozen=True)
class Window:
    """Neighbouring nodes, from node 0 on: of a ring a stretch, and of a cube the first layer."""

    lattice: tuple[int, ...]
    opinions: int = 2
    zealots: tuple[int, ...] = ()  # as nodes of the lattice

    @classmethod
    def of(cls, network: Network, variant: Variant) -> "Window":
        assert network.shape
        ups, downs = variant.zealots(network)
        return cls(network.shape, variant.opinion_count(network.size), (*ups, *downs))

    @property
    def shape(self) -> tuple[int, int]:
        """Its rows and columns."""
        side = min(self.lattice[0], WIDEST)
        return (1 if len(self.lattice) == 1 else side), side

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def _planes(self) -> int:
        return (min(self.opinions, COLOURS) - 1).bit_length()

    @property
    def nbytes(self) -> int:
        """Of one packed picture."""
        return self._planes * math.ceil(self.size / 8)

    def zealots_in_view(self) -> tuple[np.ndarray, np.ndarray]:
        """Their rows and columns."""
        row, column = np.divmod(np.array(self.zealots, int), self.lattice[0])
        is_seen = (row < self.shape[0]) & (column < self.shape[1])
        return row[is_seen], column[is_seen]

    def pack(self, spins: Spins) -> bytes:
        """The lowest bit of each node's colour, then the next bit of each, and so on."""
        rows, columns = self.shape
        seen = spins.reshape(-1, self.lattice[0])[:rows, :columns]
        colours = (seen % COLOURS).astype(np.uint8) if self.opinions > COLOURS else seen
        return b"".join(np.packbits(colours & 1 << bit).tobytes() for bit in range(self._planes))

    def unpack(self, packed: bytes) -> Spins:
        """Each node's colour, row after row."""
        planes = np.frombuffer(packed, np.uint8).reshape(self._planes, -1)
        bits = np.unpackbits(planes, axis=1, count=self.size)
        return np.bitwise_or.reduce([own << bit for bit, own in enumerate(bits)])
