"""Each node's influence F: the chance that its opinion takes the whole network over."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from voterviz.compute.work import Work, slices
from voterviz.experiments import predictions
from voterviz.experiments.drawing import Drawing
from voterviz.experiments.info import cost_of
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import PAGE, Moments, NodeNames, Pages, Result, names_of
from voterviz.model.rules import RULES
from voterviz.settings import InfluenceSettings


class Influence(Result):
    network: Moments
    names: NodeNames = Field(min_length=2, repr=False)
    #: With directions, the number of nodes that it listens to.
    degrees: list[float] = Field(repr=False)
    influence: list[float] = Field(repr=False)
    drawing: Drawing | None = Field(repr=False)

    @model_validator(mode="after")
    def _check_shapes(self) -> Self:
        if not len(self.names) == len(self.degrees) == len(self.influence):
            raise ValueError("the columns differ in length")
        return self

    def by_node(self) -> dict[Any, float]:
        """Each node's influence. The keys are the graph's own nodes, and names work too."""
        return self._by_node(self.names, self.influence)

    def rows(self) -> list[dict[str, Any]]:
        """The most influential first."""
        return [row for page in self.pages() for row in page]

    def pages(self) -> Pages:
        order = np.argsort(-np.array(self.influence), kind="stable")
        for start, stop in slices(len(order), PAGE):
            yield [
                {"node": self.names[i], "degree": self.degrees[i], "influence": self.influence[i]}
                for i in order[start:stop].tolist()
            ]


def _measure(settings: InfluenceSettings) -> Work[Influence]:
    network = yield from settings.recipe().network()
    network.require_one_source()
    shares = (yield from RULES[settings.rule].influence(network)).shares
    names = yield from names_of(network)
    yield
    return Influence(
        **Result.provenance(settings),
        notes=list(network.notes),
        network=(yield from predictions.moments_under(network, settings.rule)),
        names=names,
        degrees=network.degrees.tolist(),
        influence=shares.tolist(),
        drawing=(yield from Drawing.of(network)),
    )


def plan(settings: InfluenceSettings) -> Plan[Influence]:
    def summarise(outputs: Mapping[int, Influence]) -> Influence:
        return outputs[0]

    # Its lists take less than this, but there must be room left to export them.
    cost = cost_of(settings.recipe(), 0, 500 * settings.recipe().extent.nodes)
    return Plan(settings, cost, lambda: [lambda: _measure(settings)], summarise)
