"""A room's runs, pooled: the tally and the histogram, or else Figure 3."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from voterviz.experiments import scaling, statistics
from voterviz.experiments.consensus import histogram
from voterviz.model.rules import NODE
from voterviz.plots import palette
from voterviz.plots.chart import Axis, Chart, Presentation, Series, Table
from voterviz.plots.consensus import tally_chart, times_chart
from voterviz.plots.notation import number, with_error
from voterviz.plots.scaling import SIZE


class Run(NamedTuple):
    nodes: int
    time: float
    outcome: str | None  # None if it was cut off
    chance: float  # of up, from its own start
    predicted_time: float | None
    trace: list[int]  # the per cent of nodes that were up, as it went


class Line(NamedTuple):
    """One series of Figure 3."""

    series: scaling.Series
    runs: list[Run]
    fit: statistics.Estimate | None
    ends: tuple[list[float], list[float]]  # of the fitted line


def _line(series: scaling.Series, groups: list[list[Run]]) -> Line:
    """The fit goes through each size's mean, as a sweep's does."""
    sizes = [float(np.mean([run.nodes for run in group])) for group in groups]
    times = [statistics.mean([run.time for run in group]) for group in groups]
    fit, ends = statistics.log_slope(sizes, times) if groups else None, ([], [])  # type: ignore[var-annotated]
    if fit:
        x, heights = np.log([min(sizes), max(sizes)]), np.log([time.value for time in times])
        y = heights.mean() + fit.value * (x - np.log(sizes).mean())
        ends = np.exp(x).tolist(), np.exp(y).tolist()
    return Line(series, [run for group in groups for run in group], fit, ends)


@dataclass
class Pool:
    shares: list[dict[str, Any]]  # the settings that the seats take in turn
    runs: list[Run]  # in the order of their starting
    groups: dict[int, list[Run]]  # by share
    waiting: int  # runs that have started, and are not yet known

    @property
    def is_sweep(self) -> bool:
        return len(self.shares) > 1

    @cached_property
    def ups(self) -> int:
        return sum(run.outcome == "up" for run in self.runs)

    @cached_property
    def cut_off(self) -> int:
        return sum(run.outcome is None for run in self.runs)

    @cached_property
    def lines(self) -> list[Line]:
        by_series: dict[tuple[Any, ...], list[list[Run]]] = {}
        for number_, share in enumerate(self.shares):
            groups = by_series.setdefault((share["network"], share.get("nu"), share.get("dim")), [])
            groups += filter(None, [self.groups.get(number_)])
        rule = None if (own := self.shares[0]["rule"]) == NODE.name else own
        return [
            _line(scaling.Series(network=network, nu=nu, dim=dim, rule=rule), groups)
            for (network, nu, dim), groups in by_series.items()
        ]

    def place(self, run: Run) -> tuple[float, float]:
        """Where a run's dot goes on a phone, in a square of side 100."""
        x = np.log(run.nodes) if self.is_sweep else run.chance
        values = np.array([x, np.log(max(run.time, 0.1))])
        low, high = self._corners
        return tuple((100 * (values - low) / (high - low)).round(1).tolist())

    @cached_property
    def _corners(self) -> tuple[np.ndarray, np.ndarray]:
        sizes, times = np.log([(run.nodes, max(run.time, 0.1)) for run in self.runs]).T
        across = (sizes.min() - 0.3, sizes.max() + 0.3) if self.is_sweep else (0, 1)
        return np.array([across[0], times.min() - 0.3]), np.array([across[1], times.max() + 0.3])

    @cached_property
    def dots(self) -> str:
        """Every run's dot, as one SVG path."""
        return "".join("M{} {}h0".format(*self.place(run)) for run in self.runs)

    def summary(self) -> dict[str, Any]:
        """Means and fits are None while a run is awaited: the slow ones are the last to land."""
        counts = {"waiting": self.waiting, "cut_off": self.cut_off}
        if self.is_sweep:
            fits = [(line.series, None if self.waiting else line.fit) for line in self.lines]
            slopes = [
                {
                    "series": series.label,
                    "slope": fit and fit.value,
                    "slope_stderr": fit and fit.stderr,
                }
                for series, fit in fits
            ]
            return counts | {"slopes": slopes}
        is_known = self.runs and not self.waiting
        mean, stderr = (
            statistics.mean([run.time for run in self.runs]) if is_known else (None, None)
        )
        expected = sum(run.chance for run in self.runs)
        return counts | {
            "ups": self.ups,
            "expected_ups": expected,
            "mean_time": mean,
            "stderr": stderr,
        }

    def present(self, seats: int, is_revealed: bool) -> Presentation:
        notes = [
            f"Runs cut off before consensus: {self.cut_off}. Each counts with the time that it "
            "reached, so the true mean is higher."
        ] * bool(self.cut_off)
        shown = self._figure_3() if self.is_sweep else self._one_setting(seats)
        return replace(shown, notes=notes, verdict=shown.verdict if is_revealed else "")

    def _one_setting(self, seats: int) -> Presentation:
        ended, found = [run for run in self.runs if run.outcome], self.summary()
        tally = list(enumerate(np.cumsum([run.outcome == "up" for run in ended]).tolist(), 1))
        chance = float(np.mean([run.chance for run in ended])) if ended else None
        charts = [replace(tally_chart(tally, seats, chance), title="Who won")]
        facts = {"Up wins": f"{self.ups} of {len(ended)}", "Predicted chance": number(chance)}
        facts["Mean time"] = (
            "waiting…" if self.waiting else with_error(found["mean_time"], found["stderr"])
        )
        if not ended:
            return Presentation("", facts, charts)
        times, known = [run.time for run in self.runs], [run.predicted_time for run in self.runs]
        predicted = None if None in known else float(np.mean(known))  # type: ignore[arg-type]
        chart = times_chart(histogram(times), float(np.mean(times)), predicted, "predicted mean")
        if self.waiting:
            series = [s for s in chart.series if s.style != "line"]
            chart = replace(
                chart, series=series, caption="The mean must wait for the slowest runs."
            )
        spread = np.sqrt(sum(run.chance * (1 - run.chance) for run in ended))
        verdict = (
            f"Up won {self.ups} of {len(ended)} runs, where theory expects "
            f"{with_error(sum(run.chance for run in ended), spread)}."
        )
        facts["Predicted mean"] = number(predicted) if predicted is not None else "withheld"
        return Presentation(
            "", facts, [*charts, replace(chart, title="How long it took")], verdict=verdict
        )

    def _figure_3(self) -> Presentation:
        series, rows = [], []
        for i, line in enumerate(self.lines):
            (colour, shape), label = palette.cue(i), line.series.label
            x, y = [run.nodes for run in line.runs], [run.time for run in line.runs]
            series.append(Series(label, x, y, "markers", colour, shape, weight=0.8, opacity=0.6))
            fit = None if self.waiting else line.fit
            if fit:
                series.append(Series("", *line.ends, colour=colour, part_of=(label, "fitted")))
            slope = "waiting…" if self.waiting else with_error(*fit) if fit else "—"
            law = "withheld" if "fitness" in self.shares[0] else line.series.law.label
            rows.append([label, str(len(line.runs)), slope, law])
        sizes = [share["size"] for share in self.shares]
        chart = Chart(
            "class-scaling",
            "The class's Figure 3",
            "Each dot is one seat's run. The lines are fitted to the mean at each size.",
            SIZE._replace(limits=(min(sizes) / 1.5, max(sizes) * 1.5)),
            Axis("consensus time T (sweeps)", log=True),
            [*series, Series("fitted")],
        )
        return Presentation(
            "", {}, [chart], [Table("Slopes", ["Network", "Runs", "Fitted slope", "Theory"], rows)]
        )
