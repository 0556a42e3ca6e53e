"""What a network is like: its moments, degree distribution and degree correlations."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import Field

from voterviz.compute import linear
from voterviz.compute.limits import Cost
from voterviz.compute.work import Work, finish
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import Moments, Record, Result
from voterviz.model.variant import Variant
from voterviz.networks.classes import Classes, neighbour_mean
from voterviz.networks.layout import LARGEST_DRAWN, MOST_LINKS_DRAWN
from voterviz.networks.network import Network
from voterviz.networks.recipe import Given, Recipe
from voterviz.settings import NetworkSettings

SHOWN = 5  # links and hubs
_LEAST_BYTES = 1_500_000  # for the samples and the result of even the smallest experiment


class DegreeBin(Record):
    """The degrees from ``low`` up to, but without, ``high``."""

    low: float = Field(ge=1)
    high: float = Field(gt=1)
    count: int
    n_k: float  # the share of nodes for each whole degree in the bin
    neighbour_degree: float | None = None  # the mean degree of these nodes' neighbours

    @property
    def degree(self) -> float:
        """The middle of the bin on a logarithmic axis; the degree itself for a bin of one."""
        return float(np.sqrt((self.low - 0.5) * (self.high - 0.5) + 0.25))


def degree_bins(network: Network, classes: Classes, correlations: bool = False) -> list[DegreeBin]:
    """The occupied bins of one fixed ladder: single degrees at first, then eight to a decade."""
    rungs = np.arange(8, 8 * np.log10(max(classes.degrees.max(), 10)) + 3)
    edges = np.concatenate([np.arange(1.0, 10), np.round(10 ** (rungs / 8))])
    if len(classes.degrees) <= 2 and classes.degrees.max() < 2**53:  # a bin would only blur them
        edges = np.union1d(classes.degrees, classes.degrees + 1)
    bin_of = np.searchsorted(edges, classes.degrees, side="right") - 1
    counts = np.bincount(bin_of, classes.counts)
    if correlations:
        seen = np.bincount(bin_of, classes.total(neighbour_mean(network, network.degrees)))
    return [
        DegreeBin(
            low=edges[i],
            high=edges[i + 1],
            count=int(counts[i]),
            n_k=counts[i] / network.size / (edges[i + 1] - edges[i]),
            neighbour_degree=seen[i] / counts[i] if correlations else None,
        )
        for i in np.flatnonzero(counts)
    ]


class Info(Moments, Result):
    """The simulated component of a network."""

    distribution: list[DegreeBin] = Field(min_length=1, repr=False)
    #: For a network whose nodes have names, to check its reading by.
    first_links: list[tuple[str, str]] = Field([], repr=False)
    hubs: list[tuple[str, float]] = Field([], repr=False)

    @classmethod
    def measure(cls, recipe: Recipe, settings: NetworkSettings) -> Work[Self]:
        network = yield from recipe.network()
        yield
        classes = Classes(network)
        yield
        return cls(
            **Result.provenance(settings),
            **Moments.of(network).model_dump(),
            notes=list(network.notes),
            distribution=degree_bins(network, classes, correlations=True),
            first_links=network.first_links(SHOWN) if network.labels else [],
            hubs=network.hubs(SHOWN) if network.labels else [],
        )

    def rows(self) -> list[dict[str, Any]]:
        return [degree_bin.model_dump() for degree_bin in self.distribution]


def tally_bytes(recipe: Recipe, variant: Variant) -> int:
    """What conformity adds to a run: its tallies, and with weights, the links turned round."""
    turned = 80 * recipe.extent.stored_links if weighted_network(recipe) else 0
    return 40 * recipe.extent.nodes + turned if variant.conforms else 0


def cost_of(
    recipe: Recipe, runs: int, extra_bytes: int = 0, run_bytes: int | None = None, rules: int = 1
) -> Cost:
    """``run_bytes`` is what each further worker holds; by default, the arrays of one run."""
    extent = recipe.extent
    nbytes = _LEAST_BYTES + extent.nbytes + extra_bytes
    if extent.nodes <= LARGEST_DRAWN:
        nbytes += 100 * min(extent.stored_links, 10 * MOST_LINKS_DRAWN)  # to lay it out
    if network := weighted_network(recipe):
        entries = len(network.neighbours)
        nbytes += 24 * entries * rules  # the rule's chances, and its table of choices
        if network.directed:
            nbytes += 12 * entries + linear.nbytes(network.size, entries)  # for the influence
    each = 40 * extent.nodes if run_bytes is None else run_bytes
    return Cost(extent.nodes, extent.stored_links, runs, nbytes, max(runs, 1), each)


def weighted_network(recipe: Recipe) -> Network | None:
    """Only a network that is given can have weights or directions."""
    network = finish(recipe.network()) if isinstance(recipe, Given) else None
    return None if network is None or network.is_plain else network


def plan(settings: NetworkSettings) -> Plan[Info]:
    def summarise(outputs: Mapping[int, Info]) -> Info:
        return outputs[0]

    return Plan(
        settings,
        cost_of(settings.recipe(), runs=0),
        lambda: [lambda: Info.measure(settings.recipe(), settings)],
        summarise,
    )
