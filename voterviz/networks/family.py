"""What a family of networks must say about itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from voterviz.compute.work import Work
from voterviz.networks.growth import Law
from voterviz.networks.network import Network


class Extent(NamedTuple):
    """How large a network will be, known before it is built."""

    nodes: int
    stored_links: int  # zero where nodes share their neighbour lists
    regular: bool = False  # whether all degrees are equal
    sides: tuple[int, int] | None = None  # (a, b) for K_{a,b}
    shape: tuple[int, ...] | None = None  # the side lengths of a periodic lattice

    @property
    def nbytes(self) -> int:
        """The peak memory of building it and running on it."""
        return 64 * self.nodes + 20 * self.stored_links


@dataclass(frozen=True)
class Family:
    """A kind of network. Its three functions take the settings named in ``options``."""

    title: str
    options: tuple[str, ...]
    #: Refuses impossible options at once, or says how large the network will be.
    check: Callable[..., Extent]
    #: Builds it. A random family also takes ``key``, the stream of random numbers.
    build: Callable[..., Work[Network]]
    #: How T_N grows with N; None for a network of one fixed size.
    law: Callable[..., Law] | None = None
    random: bool = False
    #: Whether its links fall with no regard to place or group, as mean-field theory assumes.
    well_mixed: bool = True
    #: The names of its nodes, if they have any, without building it.
    names: Callable[[], list[str]] = list
    #: If it is well mixed but for a few bottlenecks, roughly what they add to N_eff.
    delay: Callable[..., float] | None = None
