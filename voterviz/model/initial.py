"""Initial states: which nodes start up (1) and which down (0)."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from voterviz.compute.jit import kernel
from voterviz.compute.rng import draw, numbered_keys, uniform
from voterviz.errors import InputError
from voterviz.model.variant import ALL
from voterviz.networks.network import Floats, Network
from voterviz.networks.picking import pick
from voterviz.networks.recipe import Recipe

Spins = NDArray[np.uint8]

#: Each initial state's title, and the settings that it reads.
STATES: dict[str, tuple[str, tuple[str, ...]]] = {
    "random": ("Random", ("density",)),
    "hubs-down": ("Hubs down, the rest up", ()),
    "hubs-up": ("Hubs up, the rest down", ()),
    "opposite": ("Side a up, side b down", ()),
    "threshold": ("Split at a degree", ("threshold", "low_density", "high_density")),
    "top-up": ("Top-degree nodes up", ("weight",)),
    "bottom-up": ("Low-degree nodes up", ("weight",)),
    "mutant": ("One random node up", ()),
}
#: The fields that every ``repr`` has. It names random streams, so newer ones show only when set.
_FIRST_FIELDS = 7


@dataclass(frozen=True)
class Start:
    """An initial state, in which each node is up independently with its own probability.

    A hub is a node with k > μ1. ``top-up`` and ``bottom-up`` turn nodes up in order of degree
    until ω is as near ``weight`` as it can be. ``flips`` are nodes that are reversed afterwards.
    """

    kind: str = "random"
    density: float = 0.5
    threshold: float | None = None
    low_density: float = 1.0
    high_density: float = 0.0
    weight: float = 0.5
    flips: tuple[int, ...] = ()
    #: With more than two, each node draws one at random; with "all", each has its own.
    opinions: int | str = 2
    #: The nodes that start up, by name. They take the place of ``kind``.
    up_nodes: tuple[str, ...] = ()
    seed: int = 0  # for ``random:K`` among those
    #: A mutant's degree, from 0 for the lowest to 1 for the highest. Unset, it may be any node.
    rank: float | None = None

    def __repr__(self) -> str:
        own = [(field.name, getattr(self, field.name), field.default) for field in fields(self)]
        shown = own[:_FIRST_FIELDS] + [item for item in own[_FIRST_FIELDS:] if item[1] != item[2]]
        return f"Start({', '.join(f'{name}={value!r}' for name, value, _ in shown)})"

    @property
    def is_mutant(self) -> bool:
        return self.kind == "mutant" and not self.up_nodes

    @property
    def uniform_density(self) -> float | None:
        """The density, if every node has the same chance of being up."""
        is_uniform = self.kind == "random" and not (self.flips or self.up_nodes)
        return self.density if is_uniform and self.opinions == 2 else None

    @property
    def label(self) -> str:
        """Such as ``random, density 0.5``."""
        if self.opinions != 2:
            return "all opinions different" if self.opinions == ALL else f"{self.opinions} opinions"
        if self.up_nodes:
            return ", ".join(["named nodes up", *[f"{len(self.flips)} flipped"] * bool(self.flips)])
        values = {name: getattr(self, name) for name in STATES[self.kind][1]}
        parts = [f"{n.replace('_', ' ')} {v:g}" for n, v in values.items() if v is not None]
        return ", ".join([self.kind, *parts, *[f"{len(self.flips)} flipped"] * bool(self.flips)])

    def check(self, recipe: Recipe, may_agree: bool = False) -> None:
        """Refuse what can be seen to be impossible before the network is built."""
        if self.is_mutant and self.flips:
            raise InputError("A lone mutant cannot have flipped nodes. Clear them.", {"flips": []})
        if self.opinions != 2 or self.up_nodes:
            return
        if self.kind == "opposite" and not recipe.extent.sides:
            raise InputError(
                "The initial state 'opposite' needs two sides, which only the bipartite network "
                "and the star have. Choose one of those, or another initial state.",
                {"initial": "random"},
            )
        self._check_flips(recipe.extent.nodes)
        if self.flips or may_agree:
            return
        if self.uniform_density in (0, 1):
            cause = f"at density {self.density:g} all nodes agree"
            raise _at_consensus(cause, "a density between 0 and 1")
        if self.kind == "threshold" and {self.low_density, self.high_density} in ({0}, {1}):
            raise _at_consensus(f"both densities are {self.low_density:g}", "another density")
        if self.kind in ("hubs-down", "hubs-up") and recipe.extent.regular:
            raise _at_consensus(f"'{self.kind}' finds no hub among equal degrees", "a random start")

    def probabilities(self, network: Network, may_agree: bool = False) -> Floats:
        """Each node's chance of starting up."""
        chances = self._before_flips(network).astype(float)
        self._check_flips(network.size)
        flips = list(self.flips)
        chances[flips] = 1 - chances[flips]
        if not may_agree and (chances.max() == 0 or chances.min() == 1):
            if flips:
                raise _at_consensus("after the flips all nodes agree", "other nodes to flip")
            cause = f"'{self.kind}' gives all nodes of this network one opinion"
            raise _at_consensus(cause, "a random start")
        return chances

    def _before_flips(self, network: Network) -> np.ndarray:
        degrees = network.degrees
        if self.opinions == ALL:
            return np.arange(network.size) == 1
        if self.opinions != 2:
            return np.full(network.size, 1 / int(self.opinions))
        if self.up_nodes:
            return np.isin(
                np.arange(network.size), pick(network, self.up_nodes, "up_nodes", self.seed)
            )
        match self.kind:
            case "mutant":
                places = np.ones(network.size)
                if self.rank is not None:
                    wanted = degrees.min() * (degrees.max() / degrees.min()) ** self.rank
                    places = degrees == degrees[np.abs(np.log(degrees / wanted)).argmin()]
                return places / places.sum()
            case "hubs-down":
                return degrees <= network.mu1
            case "hubs-up":
                return degrees > network.mu1
            case "opposite":
                return np.repeat([1, 0], network.sides or ())
            case "threshold":
                is_high = degrees > (network.mu1 if self.threshold is None else self.threshold)
                return np.where(is_high, self.high_density, self.low_density)
            case "top-up" | "bottom-up":
                order = np.argsort(-degrees if self.kind == "top-up" else degrees, kind="stable")
                omega = np.cumsum(degrees[order[:-1]]) / network.total_degree
                ups = np.zeros(network.size)
                ups[order[: np.abs(omega - self.weight).argmin() + 1]] = 1
                return ups
        return np.full(network.size, self.density)

    def _check_flips(self, size: int) -> None:
        if self.flips and max(self.flips) >= size:
            raise InputError(
                f"Node {max(self.flips)} cannot be flipped: the nodes are numbered 0 to "
                f"{size - 1}. Take it off the flipped nodes.",
                {"flips": []},
            )

    def draw(self, chances: Floats, key: np.uint64) -> Spins:
        """Draw the spins. With one key, a flip reverses that node and leaves the others be."""
        if self.opinions != 2 or self.is_mutant:
            return self._draw_otherwise(chances, key)
        if not self.flips:
            return _draw(chances, key)
        flips, unflipped = list(self.flips), chances.copy()
        unflipped[flips] = 1 - unflipped[flips]
        spins = _draw(unflipped, key)
        spins[flips] ^= 1
        return spins

    def _draw_otherwise(self, chances: Floats, key: np.uint64) -> np.ndarray:
        size = len(chances)
        if self.is_mutant:
            places = np.flatnonzero(chances)
            spins = np.zeros(size, np.uint8)
            spins[places[int(numbered_keys(key, 0, 1)[0]) % len(places)]] = 1
            return spins
        count = size if self.opinions == ALL else int(self.opinions)
        drawn = (
            np.arange(size)
            if self.opinions == ALL
            else numbered_keys(key, 0, size) % np.uint64(count)
        )
        return drawn.astype(np.uint8 if count <= 256 else np.uint32)


def _at_consensus(cause: str, remedy: str) -> InputError:
    return InputError(
        f"The start is already at consensus: {cause}. Choose {remedy}.",
        {"initial": "random", "density": 0.5, "flips": []},
    )


@kernel
def _draw(chances: Floats, key: np.uint64) -> Spins:
    spins = np.empty(len(chances), np.uint8)
    for node in range(len(chances)):
        spins[node] = uniform(draw(key, node)) < chances[node]
    return spins
