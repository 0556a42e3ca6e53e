"""A network that is described but perhaps not yet built."""

from collections.abc import Mapping
from typing import Any

from voterviz.compute.cache import CACHE
from voterviz.compute.rng import derive
from voterviz.compute.work import Work
from voterviz.networks.family import Extent
from voterviz.networks.network import Network
from voterviz.networks.registry import FAMILIES


class Recipe:
    """A family, its options and a seed: checked when made, and cheap to send to another machine.

    Equal recipes have equal ``repr``, which is what the cache goes by. A recipe holds on to the
    network it has built, so the tasks of one experiment build it once, however large it is.
    """

    def __init__(
        self, family: str, values: Mapping[str, Any], seed: int, share: bool = True
    ) -> None:
        kind = FAMILIES[family]
        self._family = family
        self._options = {name: values[name] for name in kind.options}
        self.extent: Extent = kind.check(**self._options)
        if kind.random:
            self._options["key"] = derive(seed, "graph")
        self._share = share  # a sweep uses each graph once, and would only flush the cache
        self._built: Network | None = None

    def __repr__(self) -> str:
        return f"Recipe({self._family}, {self._options})"

    def network(self) -> Work[Network]:
        if not self._share:
            return (yield from self._build())
        if self._built is None:
            self._built = yield from CACHE.once(repr(self), self._build)
        return self._built

    def _build(self) -> Work[Network]:
        return FAMILIES[self._family].build(**self._options)


class Given(Recipe):
    """The recipe of a network that is already built."""

    def __init__(self, network: Network) -> None:
        self._built, self._share = network, True
        links = len(network.neighbours) // 2
        self.extent = Extent(network.size, links, network.regular, network.sides, network.shape)

    def __repr__(self) -> str:
        return f"Given({self._built and self._built.fingerprint})"
