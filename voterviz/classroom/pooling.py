"""A room's runs, pooled: the tally and the histogram, or else Figure 3."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from voterviz.classroom.own_run import Run
from voterviz.classroom.sweep import TIME, Line, Sweep
from voterviz.experiments import confessions, standing, statistics
from voterviz.experiments.consensus import histogram
from voterviz.experiments.standing import Standing
from voterviz.model import theory
from voterviz.plots import trust
from voterviz.plots.chart import UNIT, Axis, Chart, Presentation, Series
from voterviz.plots.notation import number, with_error
from voterviz.plots.presenters.consensus import OMEGA, tally_chart, times_chart
from voterviz.plots.svg import Figure

__all__ = ["Line", "Pool", "Run"]

#: Starts whose chances scatter less than this have nearly the same mean time.
_ALIKE = 0.15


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
    def _sweep(self) -> Sweep:
        return Sweep(self.shares, self.groups, self.waiting, self.cut_off)

    @property
    def lines(self) -> list[Line]:
        return self._sweep.lines

    def place(self, run: Run) -> tuple[float, float]:
        """For programs: where a run lies among the others, in a square of side 100."""
        sizes, times = np.log([(own.nodes, max(own.time, 0.1)) for own in self.runs]).T
        across = (sizes.min() - 0.3, sizes.max() + 0.3) if self.is_sweep else (0, 1)
        x = np.interp(np.log(run.nodes) if self.is_sweep else run.chance, across, (0, 100))
        y = np.interp(np.log(max(run.time, 0.1)), (times.min() - 0.3, times.max() + 0.3), (0, 100))
        return round(float(x), 1), round(float(y), 1)

    @property
    def dots(self) -> str:
        """Every run's place, as one SVG path."""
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

    @cached_property
    def _ended(self) -> list[Run]:
        return [run for run in self.runs if run.outcome]

    @cached_property
    def verdict(self) -> str:
        if self.is_sweep or not (ended := self._ended):
            return ""
        spread = np.sqrt(sum(run.chance * (1 - run.chance) for run in ended))
        return (
            f"Up won {self.ups} of {len(ended)} runs, where theory expects "
            f"{with_error(sum(run.chance for run in ended), spread)}."
        ) + " That theory is unreliable here." * self._chance_standing.is_unreliable

    def _is_sure(self, runs: Sequence[Run]) -> bool:
        """Whether their mean time can judge a prediction."""
        is_whole = len(runs) >= standing.FEWEST_SAMPLES and not (self.waiting or self.cut_off)
        chance = float(np.mean([run.chance for run in runs] or 0.5))
        return is_whole and not confessions.rests_on_few([run.time for run in runs], chance)

    @cached_property
    def _time_standing(self) -> Standing | None:
        if (predicted := self._predicted_time) is None:
            return None
        times = [run.time for run in self.runs]
        each = [run.time_standing or standing.UNJUDGED for run in self.runs]
        measured = statistics.mean(times) if self._is_sure(self.runs) else None
        return standing.weigh(standing.pooled(each, times), standing.TIME, predicted, measured)

    @cached_property
    def _chance_standing(self) -> Standing:
        unsaved = standing.UNJUDGED if "fitness" in self.shares[0] else standing.EXACT
        each = [run.chance_standing or unsaved for run in self._ended]
        assumed, count = standing.pooled(each, [1] * len(each)), len(each)
        if count < standing.FEWEST_SAMPLES or self.waiting:
            return assumed
        low, high = statistics.binomial_interval(self.ups, count)
        wins = statistics.Estimate(self.ups / count, (high - low) / 2 / statistics.Z95)
        return standing.weigh(assumed, standing.CHANCE, self._chance or 0, wins)

    def _doubts(self) -> list[str]:
        if self.is_sweep:
            return self._sweep.doubts()
        chance = trust.notes("The predicted chance", [self._chance_standing])
        return [*chance, *trust.notes("The predicted mean", [self._time_standing])]

    @cached_property
    def _predicted_time(self) -> float | None:
        known = [run.predicted_time for run in self.runs if run.predicted_time is not None]
        return float(np.mean(known)) if known and len(known) == len(self.runs) else None

    def present(self, seats: int, is_revealed: bool) -> Presentation:
        """Until it is revealed, it has the runs and nothing of the theory."""
        notes = [
            f"Runs cut off before consensus: {self.cut_off}. Each counts with the time that it "
            "reached, so the true mean is higher."
        ] * bool(self.cut_off)
        notes += self._doubts() if is_revealed else []
        if self.is_sweep:
            tables = [self._sweep.slopes()] * is_revealed
            return Presentation("", {}, [self._sweep.chart(is_revealed)], tables, notes)
        charts = [self._tally(seats, is_revealed), *self._histogram(is_revealed)]
        verdict = self.verdict if is_revealed else ""
        return Presentation("", self._facts(is_revealed), charts, notes=notes, verdict=verdict)

    @cached_property
    def _chance(self) -> float | None:
        return float(np.mean([run.chance for run in self._ended])) if self._ended else None

    def _facts(self, has_theory: bool) -> dict[str, str]:
        found, predicted = self.summary(), self._predicted_time
        mean = with_error(found["mean_time"], found["stderr"])
        facts = {
            "Up wins": f"{self.ups} of {len(self._ended)}",
            "Predicted chance": trust.Judged(
                number(self._chance), self._chance_standing if self._ended else None
            ),
            "Mean time": "not yet known" if self.waiting else mean,
            "Predicted mean": "withheld"
            if self.runs and predicted is None
            else trust.Judged(number(predicted), self._time_standing),
        }
        return {k: v for k, v in facts.items() if has_theory or not k.startswith("Predicted")}

    def _tally(self, seats: int, has_theory: bool) -> Chart:
        ups = np.cumsum([run.outcome == "up" for run in self._ended]).tolist()
        chance = self._chance if has_theory else None
        chart = tally_chart(list(enumerate(ups, 1)), seats, chance, self._chance_standing)
        return replace(chart, title="Who won")

    def _histogram(self, has_theory: bool) -> list[Chart]:
        if not (times := [run.time for run in self.runs]):
            return []
        predicted = self._predicted_time if has_theory else None
        prediction = predicted, "predicted mean", self._time_standing
        chart = times_chart(histogram(times), float(np.mean(times)), *prediction)
        if self.waiting:
            series = [s for s in chart.series if s.style != "line"]
            chart = replace(chart, series=series, caption="The mean needs the slowest runs too.")
        return [replace(chart, title="How long it took")]

    def _against_chance(self) -> Chart:
        x, y = [run.chance for run in self.runs], [run.time for run in self.runs]
        series = [Series("each seat", x, y, "markers", "blue", "circle", weight=0.6, opacity=0.6)]
        if self._predicted_time and "fitness" not in self.shares[0]:
            size = self._predicted_time / np.mean(theory.consensus_time(1, np.array(x)))
            curve = Series("theory", OMEGA, theory.consensus_time(size, OMEGA), "theory")
            series.append(trust.line(curve, self._time_standing))
        caption = "The starts differ. The theory is for the mean of these networks."
        axes = Axis("up's chance at the start", limits=UNIT), TIME._replace(log=False)
        return Chart("starts", "How long it took", caption if series[1:] else "", *axes, series)

    @cached_property
    def _phone_chart(self) -> Chart:
        if self.is_sweep:
            return self._sweep.chart(True)
        are_alike = np.std([run.chance for run in self.runs]) < _ALIKE
        return self._histogram(True)[0] if are_alike else self._against_chance()

    @cached_property
    def _phone_figure(self) -> Figure:
        return Figure(self._phone_chart)

    def on_phone(self, own: Run | None) -> str:
        """The class's times with the theory, and with one run marked."""
        if not self.runs:
            return ""
        marks, chart = [], self._phone_chart
        if own and chart.key == "histogram":
            top = np.max(chart.series[0].high)  # type: ignore[arg-type]
            marks = [Series("yours", [own.time] * 2, [0, top], colour="red", weight=1.4)]
        elif own:
            x = own.nodes if self.is_sweep else own.chance
            marks = [Series("yours", [x], [own.time], "markers", "red", "circle", True, weight=1.6)]
        return self._phone_figure.html(marks)
