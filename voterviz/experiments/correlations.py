"""Do degree correlations matter? Molloy–Reed beside GNR, at the same ν and μ1 = 8."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from voterviz.compute.cache import CACHE
from voterviz.compute.rng import derive
from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.experiments import predictions, standing, statistics
from voterviz.experiments.info import cost_of, degree_bins
from voterviz.experiments.judged import JudgedTime
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import Record, Result
from voterviz.experiments.trials import Outcome, Trials
from voterviz.model.initial import Start
from voterviz.networks.classes import Classes
from voterviz.networks.network import Floats
from voterviz.networks.recipe import Given, Recipe
from voterviz.settings import CorrelationSettings

COMPARED = ("mr", "gnr")


class Neighbourhood(Record):
    """The nodes of one degree bin, over all the graphs that have any."""

    degree: float = Field(gt=0)
    n_k: float
    neighbour_degree: float
    #: The same over each graph's own μ2/μ1, which is what it would be with no correlations.
    relative: float
    relative_stderr: float | None


class Side(JudgedTime):
    network: Literal["mr", "gnr"]
    graphs: int
    mu1: float
    mean_time: float
    stderr: float | None
    predicted_time: float
    #: The error of mean_time / predicted_time. The graphs' own luck is in both, and cancels.
    ratio_stderr: float | None = None
    bins: list[Neighbourhood] = Field(repr=False)

    @model_validator(mode="after")
    def _judge(self) -> Self:
        is_sampled = self.graphs >= standing.FEWEST_SAMPLES and self.ratio_stderr is not None
        error = (self.ratio_stderr or 0) * self.predicted_time
        measured = statistics.Estimate(self.mean_time, error) if is_sampled else None
        assumed = self.time_standing or standing.UNJUDGED
        self.judge_time(standing.weigh(assumed, standing.TIME, self.predicted_time, measured))
        return self


class Correlations(Result):
    families: list[Side] = Field(min_length=1)

    def rows(self) -> list[dict[str, Any]]:
        return [
            side.model_dump(exclude={"bins", *JudgedTime.model_fields})
            | degree_bin.model_dump()
            | {"predicted_time_standing": side.predicted_time_standing}
            for side in self.families
            for degree_bin in side.bins
        ]


@dataclass(frozen=True)
class _Surveyed:
    outcome: Outcome
    bins: Floats  # a row for each: its degree, n_k, and its neighbours' degree, bare and relative
    time: float
    predicted_time: float
    assumed: standing.Standing

    @property
    def nbytes(self) -> int:
        return self.outcome.nbytes + self.bins.nbytes


@dataclass(frozen=True)
class _Survey:
    trials: Trials

    def __call__(self) -> Work[_Surveyed]:
        return CACHE.once(repr(self), self._measure)

    def _measure(self) -> Work[_Surveyed]:
        network = yield from self.trials.recipe.network()
        outcome = yield from replace(self.trials, recipe=Given(network)).measure()
        classes, moments = Classes(network), outcome.network
        yield
        rows = []
        for found in degree_bins(network, classes, correlations=True):
            seen = found.neighbour_degree or 0.0
            rows.append((found.degree, found.n_k, seen, seen * moments.mu1 / moments.mu2))
        predicted = predictions.predicted_time(moments, "node", 0.5) or 0
        time = float(np.mean(outcome.tallies[0].times))
        family = {"network": COMPARED[0], "rule": "node"}  # both families count as well mixed
        assumed = standing.of_time(moments, family, predicted)
        return _Surveyed(outcome, np.array(rows), time, predicted, assumed)


def _side(network: Any, graphs: list[_Surveyed]) -> Side:
    moments = [graph.outcome.network for graph in graphs]
    rows, bins = np.concatenate([graph.bins for graph in graphs]), []
    for degree in np.unique(rows[:, 0]).tolist():
        _, shares, seen, relative = rows[rows[:, 0] == degree].T
        ratio = statistics.mean(relative)
        bins.append(
            Neighbourhood(
                degree=degree,
                n_k=shares.sum() / len(graphs),
                neighbour_degree=float(np.mean(seen)),
                relative=ratio.value,
                relative_stderr=ratio.stderr,
            )
        )
    times = np.array([graph.time for graph in graphs])
    predicted = np.array([graph.predicted_time for graph in graphs])
    time, residues = statistics.mean(times), times - predicted * times.mean() / predicted.mean()
    grade, reason = standing.pooled([graph.assumed for graph in graphs], times.tolist())
    return Side(
        predicted_time_standing=grade,
        predicted_time_reason=reason,
        network=network,
        graphs=len(graphs),
        mu1=float(np.mean([own.mu1 for own in moments])),
        mean_time=time.value,
        stderr=time.stderr,
        predicted_time=float(predicted.mean()),
        ratio_stderr=statistics.mean(residues / predicted.mean()).stderr,
        bins=bins,
    )


def plan(settings: CorrelationSettings) -> Plan[Correlations]:
    if settings.nu < 2.1:
        raise InputError(
            f"At ν = {settings.nu:g} the two families cannot both have mean degree 8. "
            "Raise ν to 2.1 or more.",
            {"nu": 2.1},
        )
    options = settings.values() | {"mean_degree": 8.0, "min_degree": None}

    def survey(network: str, graph: int) -> _Survey:
        seed = int(derive(settings.seed, network, graph))
        graph_seed = int(derive(settings.seed_of_graphs(), network, graph))
        recipe = Recipe(network, options, graph_seed, share=False)
        return _Survey(Trials(recipe, (Start(),), "node", "dual", seed, range(settings.runs)))

    def run(network: str, graph: int) -> Work[_Surveyed]:
        return survey(network, graph)()

    def summarise(outputs: Mapping[int, _Surveyed]) -> Correlations:
        groups = [[outputs[n] for n in sorted(outputs) if n % 2 == i] for i in (0, 1)]
        return Correlations(
            **Result.provenance(settings),
            complete=len(outputs) == 2 * settings.graphs,
            families=[_side(n, group) for n, group in zip(COMPARED, groups, strict=True) if group],
        )

    graphs = 2 * settings.graphs
    cost = max(cost_of(survey(n, 0).trials.recipe, graphs * settings.runs) for n in COMPARED)
    kept = graphs * (5_000 + 32 * settings.runs)
    return Plan(
        settings,
        cost._replace(nbytes=cost.nbytes + kept, graphs=graphs, each=cost.nbytes),
        lambda: [partial(run, network, g) for g in range(settings.graphs) for network in COMPARED],
        summarise,
    )
