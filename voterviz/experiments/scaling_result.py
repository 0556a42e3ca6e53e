"""What a sweep finds: graphs, the points that they make, and a series of points for each family."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from voterviz.experiments import standing, statistics
from voterviz.experiments.judged import JudgedChance, JudgedTime
from voterviz.experiments.result import Record, Result, RuleName
from voterviz.experiments.standing import Grade, Standing
from voterviz.experiments.statistics import Estimate
from voterviz.experiments.trials import Tally
from voterviz.model.rules import NODE, RULES
from voterviz.model.variant import Variant
from voterviz.networks import growth
from voterviz.networks.registry import FAMILIES, is_made, title_of

_CHANCE_COLUMNS = (
    *("exit_probability", "exit_stderr"),
    *("predicted_exit_probability", "predicted_exit_probability_standing"),
)
_ENDING_COLUMNS = ("runs", "frozen", "frozen_probability", "cut_off", "time_limit")


class Graph(Record):
    """One graph's mean time, beside the predictions from its own moments."""

    mean_time: float
    predicted_time: float | None
    pair_time: float | None
    exit_probability: float | None = None
    predicted_exit_probability: float | None = None


class Point(JudgedTime, JudgedChance):
    size: int = Field(ge=2)  # as asked for
    nodes: float = Field(ge=2)  # as simulated, on average
    mean_time: float
    stderr: float | None
    predicted_time: float | None
    graphs: list[Graph] = Field(repr=False)
    samples: int = 0  # the graphs or the runs that its error is taken over
    rests_on_few: bool = False
    #: The chance that up takes over. The dual method names no winner.
    exit_probability: float | None = None
    exit_stderr: float | None = None
    exit_interval: tuple[float, float] | None = None  # 95 %, from direct runs
    #: None with conformity, and in a file from before sweeps recorded who wins.
    predicted_exit_probability: float | None = None
    #: With conformity. Where runs were cut off, ``mean_time`` is only a lower bound.
    runs: int = 0
    frozen: int = 0
    frozen_probability: float | None = None
    cut_off: int = 0
    time_limit: float | None = None  # the least of its graphs'

    @property
    def time(self) -> Estimate:
        return Estimate(self.mean_time, self.stderr)

    @model_validator(mode="after")
    def _judge(self) -> Self:
        if predicted := self.predicted_time:
            assumed = self.time_standing or standing.UNJUDGED
            measured = self.time if self.is_sampled else None
            self.judge_time(standing.weigh(assumed, standing.TIME, predicted, measured))
        return self

    @property
    def is_sampled(self) -> bool:
        """Whether its error can be judged by."""
        has_enough = (
            self.stderr == 0 or (self.samples or len(self.graphs)) >= standing.FEWEST_SAMPLES
        )
        return has_enough and not self.rests_on_few

    def count_wins(self, runs: int, varies: bool) -> None:
        """Runs on one graph share its luck, so the interval is that of fewer, independent ones."""
        share, stderr = statistics.mean([graph.exit_probability or 0 for graph in self.graphs])
        spread = max(share * (1 - share), 0)
        least = math.sqrt(spread / runs) if runs else 0.0  # a few graphs may agree by luck
        if not varies:
            stderr = least
        elif stderr is not None:
            stderr = max(stderr, least)
        self.exit_probability, self.exit_stderr = share, stderr
        if runs and stderr is not None:
            worth = min(runs, spread / stderr**2) if stderr else runs
            self.exit_interval = statistics.binomial_interval(share * worth, worth)

    def count_endings(self, runs: int, tallies: Sequence[Tally]) -> None:
        """``runs`` is 0 for the exact method. A run that was cut off could have gone either way."""
        frozen = sum(tally.frozen for tally in tallies)
        self.runs, self.frozen = runs, round(frozen) if runs else 0
        self.cut_off = sum(tally.cut_off for tally in tallies)
        self.time_limit = min(filter(None, (tally.time_limit for tally in tallies)), default=None)
        if self.cut_off:
            self.exit_probability = self.exit_stderr = self.exit_interval = None
        else:
            self.frozen_probability = frozen / (runs or len(self.graphs))

    def predict_wins(self, leeways: list[float | None], variant: Variant) -> None:
        predicted = statistics.mean(
            [own.predicted_exit_probability or 0 for own in self.graphs]
        ).value
        leeway = None if None in leeways else sum(filter(None, leeways)) / len(leeways)
        self.predicted_exit_probability, self.predicted_exit_probability_leeway = predicted, leeway
        measured, share = None, self.exit_probability
        if share is not None and (
            self.samples >= standing.FEWEST_SAMPLES or not self.exit_interval
        ):
            measured = Estimate(share, self.exit_stderr)
            if self.exit_interval:
                low, high = self.exit_interval
                measured = Estimate(share, max(share - low, high - share) / statistics.Z95)
        assumed = standing.of_chance(variant, leeway)
        self.judge_chance(standing.weigh(assumed, standing.CHANCE, predicted, measured))


class Series(Record):
    """One family at one ν, dimension or mixing."""

    network: str
    nu: float | None = Field(None, gt=1)
    dim: int | None = None
    mixing: float | None = Field(None, gt=0)
    #: Where a sweep has several rules, or one that is not the paper's.
    rule: RuleName | None = None
    slope: float | None = None
    slope_stderr: float | None = None
    #: Over the sizes that were fitted, since a law with a logarithm has no one slope.
    predicted_slope: float | None = None
    predicted_slope_standing: Grade | None = None
    predicted_slope_reason: str = ""
    #: The slope of the start's minority share against N: 0 for a fixed share, −1 for a few nodes.
    start_drift: float = 0
    points: list[Point] = []

    @field_validator("network")
    @classmethod
    def _check_family(cls, network: str) -> str:
        if not (is_made(network) or (network in FAMILIES and FAMILIES[network].law)):
            raise ValueError("unknown network family")
        return network

    @property
    def label(self) -> str:
        detail = f", ν = {self.nu:g}" if self.nu else f", d = {self.dim}" if self.dim else ""
        detail += f", mixing {self.mixing:g}" if self.mixing else ""
        return title_of(self.network) + detail + f", {self.rule} rule" * bool(self.rule)

    @property
    def is_made(self) -> bool:
        """Whether its networks came from the user's function, of which no law is known."""
        return is_made(self.network)

    @property
    def ignores_size(self) -> bool:
        """Whether N stays as it is while the size that was asked for grows."""
        if not self.is_made or len(self.points) < 2:
            return False
        sizes, nodes = np.log([(point.size, point.nodes) for point in self.points]).T
        return bool(np.ptp(nodes) < 0.1 * np.ptp(sizes))

    @property
    def law(self) -> growth.Law:
        law = FAMILIES[self.network].law(nu=self.nu, dim=self.dim)  # type: ignore[misc]
        law = law if self.dim else RULES[self.rule or NODE.name].law(law, self.nu)
        return growth.from_a_few(law) if self.starts_from_a_few else law

    @property
    def starts_from_a_few(self) -> bool:
        return self.start_drift < -0.9

    @property
    def slope_standing(self) -> Standing | None:
        return Standing.saved(self.predicted_slope_standing, self.predicted_slope_reason)

    def predict(
        self, settings: Mapping[str, Any], sizes: Sequence[float], fit: Estimate | None = None
    ) -> None:
        """Set the theory's slope over these sizes, and judge it by a sure fit, if any."""
        self.predicted_slope = self.predicted_slope_standing = None
        if settings.get("fitness", 1) == settings.get("conformity", 1) == 1 and not self.is_made:
            own = {"network": self.network, "nu": self.nu, "dim": self.dim, "mixing": self.mixing}
            own = {**settings, **own, "rule": self.rule or NODE.name}
            self.predicted_slope = self.law.slope_over(sizes)
            assumed = standing.of_slope(own, self.law, sizes, self.start_drift)
            found = standing.weigh(assumed, standing.SLOPE, self.predicted_slope, fit)
            self.predicted_slope_standing, self.predicted_slope_reason = found

    @property
    def follows_eq_14(self) -> bool:
        return bool(self.nu) and self.rule in (None, NODE.name) and not self.starts_from_a_few

    def within(self, low: float | None, high: float | None) -> list[Point]:
        """Those that a slope may rest on."""
        inside = [point for point in self.points if (low or 0) <= point.size <= (high or np.inf)]
        return [point for point in inside if not point.cut_off]

    def local_slopes(self) -> Iterator[tuple[float, Estimate]]:
        """The slope between each size and the next, at their geometric mean."""
        for low, high in pairwise([] if self.ignores_size else self.within(None, None)):
            if slope := statistics.log_slope([low.nodes, high.nodes], [low.time, high.time]):
                yield float(np.sqrt(low.nodes * high.nodes)), slope


class Scaling(Result):
    series: list[Series] = Field(min_length=1)

    @model_validator(mode="after")
    def _judge(self) -> Self:
        """A file from before there were standings gets them here, and keeps its slopes."""
        for series in self.series if "sizes" in self.settings else []:
            if (saved := series.predicted_slope) is not None and not series.slope_standing:
                found = standing.weigh(standing.UNJUDGED, standing.SLOPE, saved, self._fit(series))
                series.predicted_slope_standing, series.predicted_slope_reason = found
        return self

    def _fit(self, series: Series) -> Estimate | None:
        points = series.within(self.settings.get("fit_min"), self.settings.get("fit_max"))
        is_sure = series.slope is not None and all(point.is_sampled for point in points)
        return Estimate(series.slope or 0, series.slope_stderr) if is_sure else None

    def refit(self, fit_min: int | None = None, fit_max: int | None = None) -> Self:
        """The same points, with the slopes fitted over this range of sizes."""
        fitted = []
        for series in self.series:
            points = series.within(fit_min, fit_max)
            fit = statistics.log_slope([p.nodes for p in points], [p.time for p in points])
            slope, stderr = fit if fit and not series.ignores_size else (None, None)
            fitted.append(series.model_copy(update={"slope": slope, "slope_stderr": stderr}))
        settings: dict[str, Any] = self.settings | {"fit_min": fit_min, "fit_max": fit_max}
        result = self.model_copy(update={"series": fitted, "settings": settings})
        planned = [n for n in settings["sizes"] if (fit_min or 0) <= n <= (fit_max or np.inf)]
        for series in fitted:
            nodes = [point.nodes for point in series.within(fit_min, fit_max)]
            sizes = nodes if len(nodes) > 1 else planned or settings["sizes"]
            series.predict(settings, sizes, result._fit(series))
        return result

    def rows(self) -> list[dict[str, Any]]:
        return [
            series.model_dump(include={"network", "nu", "dim"})
            | ({"network": title_of(series.network)} if series.is_made else {})
            | ({"mixing": series.mixing} if series.mixing else {})
            | ({"rule": series.rule} if series.rule else {})
            | point.model_dump(include={"size", "nodes", "mean_time", "stderr", "predicted_time"})
            | {"graphs": len(point.graphs)}
            | series.model_dump(include={"slope", "slope_stderr", "predicted_slope"})
            | {"predicted_time_standing": point.predicted_time_standing}
            | {"predicted_slope_standing": series.predicted_slope_standing}
            | {name: getattr(point, name) for name in _CHANCE_COLUMNS}
            | {
                name: getattr(point, name)
                for name in _ENDING_COLUMNS
                if "conformity" in self.settings
            }
            for series in self.series
            for point in series.points
        ]
