"""Densities averaged over many runs: convection, what each rule conserves, and active links."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from voterviz.compute.cache import CACHE
from voterviz.compute.rng import derive
from voterviz.compute.work import Work, slices
from voterviz.engine.direct import DirectRun
from voterviz.errors import InputError
from voterviz.experiments import confessions, predictions
from voterviz.experiments.info import cost_of, tally_bytes
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import Moments, Record, Result, RuleName
from voterviz.model.initial import Start
from voterviz.model.rules import RULES, TOGETHER
from voterviz.model.variant import PLAIN, Variant
from voterviz.networks.classes import Classes, neighbour_mean
from voterviz.networks.network import Floats, Network
from voterviz.networks.recipe import Recipe
from voterviz.settings import EnsembleSettings

SAMPLES = 41
_BATCHES = 40


class Averages(Record):
    """The ensemble under one rule.

    The columns are omega, rho, rho_k for each class followed, active (the share of links whose
    ends disagree) and mixed (2ω(1−ω), which is that share in mean field).
    """

    rule: RuleName
    runs: int
    mean: dict[str, list[float]]
    stderr: dict[str, list[float]]  # empty until there are two runs


class Ensemble(Result):
    network: Moments
    t: list[float] = Field(min_length=1, repr=False)
    rules: list[Averages] = Field(min_length=1, repr=False)

    @model_validator(mode="after")
    def _check_shapes(self) -> Self:
        for averages in self.rules:
            columns = [*averages.mean.values(), *averages.stderr.values()]
            if {len(column) for column in columns} != {len(self.t)}:
                raise ValueError("the columns differ in length")
            if not {"omega", "rho", "active", "mixed"} <= averages.mean.keys():
                raise ValueError("columns are missing")
        return self

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"rule": averages.rule, "t": t}
            | {name: column[i] for name, column in averages.mean.items()}
            | {f"{name}_stderr": column[i] for name, column in averages.stderr.items()}
            for averages in self.rules
            for i, t in enumerate(self.t)
        ]


@dataclass(frozen=True)
class _Sums:
    network: Moments
    notes: list[str]
    rule: str
    runs: int
    t: Floats
    columns: list[str]
    total: Floats  # a row for each time
    squares: Floats

    @property
    def nbytes(self) -> int:
        return 2_000 + 2 * self.total.nbytes


@dataclass(frozen=True)
class _Batch:
    recipe: Recipe
    start: Start
    degrees: tuple[int, ...]
    max_time: float
    seed: int
    rule: str = "node"
    runs: range = range(0)
    variant: Variant = PLAIN

    def __call__(self) -> Work[_Sums]:
        return CACHE.once(repr(self), self._measure)

    def _measure(self) -> Work[_Sums]:
        network = yield from self.recipe.network()
        classes, chances = (
            Classes(network),
            self.start.probabilities(network, self.variant.may_start_agreed),
        )
        followed, notes = classes.follow(self.degrees)
        last = max(1, self.max_time * network.size)
        stops = np.unique(np.linspace(0, last, SAMPLES).round().astype(np.int64))
        columns = ["omega", "rho", *(f"rho_{name}" for name in followed), "active", "mixed"]
        shares = (yield from RULES[self.rule].influence(network)).shares
        yield from RULES[self.rule].prepare(network)
        columns += ["conserved"] * (
            predictions.conserved_column(network.is_plain, self.rule) == "conserved"
        )
        total, squares = np.zeros((2, len(stops), len(columns)))
        for number in self.runs:
            spins = self.start.draw(chances, derive(self.seed, "start", number))
            self.variant.impose(network, spins)
            key = derive(self.seed, self.rule, number)
            run = DirectRun(network, spins, key, self.rule, variant=self.variant)
            for i, stop in enumerate(stops.tolist()):
                yield from run.until(stop)
                densities = classes.densities(classes.total(spins), followed)
                omega = densities[0]
                row = np.append(densities, [_active(network, spins), 2 * omega * (1 - omega)])
                row = np.append(row, (shares * spins).sum()) if len(row) < len(columns) else row
                total[i] += row
                squares[i] += row**2
                yield
        about = Moments.of(network), [*network.notes, *notes], self.rule, len(self.runs)
        return _Sums(*about, stops / network.size, columns, total, squares)


def _active(network: Network, spins: np.ndarray) -> float:
    disagreeing = np.abs(neighbour_mean(network, spins) - spins)
    return float((disagreeing * network.degrees).sum() / network.total_degree)


def _average(batches: list[_Sums]) -> Averages:
    runs, columns = sum(batch.runs for batch in batches), batches[0].columns
    mean = np.sum([batch.total for batch in batches], axis=0) / runs
    spread = np.sum([batch.squares for batch in batches], axis=0) / runs - mean**2
    stderr = np.sqrt(np.maximum(spread, 0) / max(runs - 1, 1))
    return Averages(
        rule=batches[0].rule,
        runs=runs,
        mean=dict(zip(columns, mean.T.tolist(), strict=True)),
        stderr=dict(zip(columns, stderr.T.tolist(), strict=True)) if runs > 1 else {},
    )


def plan(settings: EnsembleSettings) -> Plan[Ensemble]:
    rules = TOGETHER.get(settings.rule, [settings.rule])
    variant = settings.variant()
    if settings.opinions != 2:
        raise InputError(
            "These averages are of two opinions. For many, follow one run, or time consensus.",
            {"opinions": 2},
        )
    settings.start().check(settings.recipe(), variant.may_start_agreed)

    def tasks() -> list[Any]:
        follow = tuple(settings.degrees)
        every = _Batch(
            settings.recipe(), settings.start(), follow, settings.max_time, settings.seed
        )
        cuts = slices(settings.runs, -(-settings.runs // _BATCHES))
        return [
            replace(every, rule=rule, runs=range(*cut), variant=variant)
            for cut in cuts
            for rule in rules
        ]

    def summarise(outputs: Mapping[int, _Sums]) -> Ensemble:
        batches = [outputs[number] for number in sorted(outputs)]
        by_rule = [[batch for batch in batches if batch.rule == rule] for rule in rules]
        first = batches[0]
        return Ensemble(
            **Result.provenance(settings),
            complete=sum(batch.runs for batch in batches) == settings.runs * len(rules),
            notes=[
                *first.notes,
                *predictions.rule_notes(first.network, rules[-1], variant),
                *confessions.drawn_once(settings.values()),
            ],
            network=first.network,
            t=first.t.tolist(),
            rules=[_average(group) for group in by_rule if group],
        )

    cost = cost_of(
        settings.recipe(),
        settings.runs * len(rules),
        tally_bytes(settings.recipe(), variant),
        rules=len(rules),
    )
    return Plan(settings, cost, tasks, summarise)
