"""How the runs from one start end: the chance of lasting until t, and the times by winner."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from voterviz.experiments import predictions
from voterviz.experiments.consensus import Consensus, Measurement
from voterviz.model import theory
from voterviz.model.variant import MAJORITY
from voterviz.notes import Note
from voterviz.plots import trust
from voterviz.plots.chart import Axis, Chart, Series, Table
from voterviz.plots.notation import number, with_error

#: Along the axis of time. From one mutant, most of the fall comes at the very start.
_STEPS = np.union1d(np.linspace(0, 1, 200), np.geomspace(1e-4, 0.02, 15))
_LEAST = 1e-3  # of the chance at t = 0: the chart ends there
_FEWEST = 3  # or where only so many runs are left
_LABELS = {
    "direct": "Direct runs ± standard error",
    "dual": "Dual method ± standard error",
    "exact": "Exact",
}
_TIME, _CHANCE = "time t (sweeps)", "chance of no consensus yet"

SAVED_EARLIER = Note(
    "An earlier release saved this result, so it lacks the law of T, the times by winner and each "
    "run's own time. Run it again to get them.",
    "theory",
)


def mean_time(item: Measurement) -> str:
    if item.cut_off:
        return f"at least {with_error(item.mean_time_at_least, item.mean_time_at_least_stderr)}"
    return with_error(item.mean_time, item.stderr)


def conforms(result: Consensus) -> bool:
    return "conformity" in result.settings


def apart(
    items: Sequence[Measurement], mark: str, draw: Callable[[list[Measurement]], Series]
) -> list[Series]:
    """Starts whose runs were cut off get hollow markers, and ``mark`` in their name."""
    whole, cut = ([item for item in items if bool(item.cut_off) == own] for own in (False, True))
    hollow = [replace(own := draw(cut), label=f"{own.label} ({mark})", hollow=True)] if cut else []
    return [draw(whole), *hollow] if whole else hollow


def may_freeze(result: Consensus) -> bool:
    return result.settings.get("conformity") == MAJORITY


def _chart(caption: str, series: list[Series], least: float, x_label: str = _TIME) -> Chart:
    axes = Axis(x_label), Axis(_CHANCE, log=True, limits=(least, 1.25))
    return Chart("survival", "The wait for consensus", caption, *axes, series)


def preview(size_formula: str) -> Chart:
    t = np.linspace(0, 3, 61)
    curve = Series("Mean field", t, theory.survival(1, 0.5, t), "theory")
    caption = "In theory an even split lasts a while, and then this chance decays exponentially."
    return _chart(caption, [curve], 0.003, f"t in units of {size_formula}")


def _first_below(result: Consensus, level: float) -> float | None:
    """The first time at which the chance is no higher, if it is seen to fall so far."""
    t, chance, _ = result.recorded_survival()
    found = np.flatnonzero(chance <= level)
    return float(t[found[0]]) if len(found) else None


def _mean_field(result: Consensus, end: float, floor: float) -> Series:
    network, variant = result.network, predictions.variant_of(result.settings)
    size = network.rule_size or network.effective_size
    t = _STEPS * min(end, size * np.log(3 / floor) / 2)  # by then any start is below the floor
    t = t[(t == 0) | (t > 1e-5 * size)]  # sooner, the series needs too many terms
    decay = theory.survival(size, result.conserved or 0.0, t, variant.opinion_count(network.nodes))
    decay = np.minimum.accumulate(decay)  # or rounding would ripple where it is level
    return Series("Mean field", t[decay >= floor], decay[decay >= floor], "theory")


def survival_chart(result: Consensus) -> Chart:
    """On a logarithmic axis, where a decay is a straight line."""
    first = result.survival(0) or 1
    least = _LEAST * first
    if result.runs:  # a dual run's worth is less than a whole one's, if the start mostly agrees
        worth = first if result.law else 1
        least = max(least, min(_FEWEST * worth / result.runs, first / 10))
        least = max(least, result.cut_off / result.runs / 2)  # it is not seen to fall further
    end = _first_below(result, least) or result.recorded_survival()[0][-1] or 1
    t = end * _STEPS
    chance, stderr = result.survival_with_stderr(t)
    label, floor = _LABELS[result.method or ""], 0.8 * least
    seen = chance >= floor
    series = [Series(label, t[seen], chance[seen], "line", "blue")]
    if result.runs:
        low, high = np.clip([chance - stderr, chance + stderr], floor, 1)[:, seen]
        band = Series("", t[seen], style="band", colour="blue", low=low, high=high, opacity=0.25)
        series.insert(0, replace(band, part_of=(label,)))
    if result.predicted_time:
        series.append(trust.line(_mean_field(result, end, floor), result.time_standing))
    chart = _chart(_caption(result), series, floor)
    if may_freeze(result):
        still = chart.y._replace(label="chance that the run goes on")
        chart = replace(chart, title="The wait for the last flip", y=still)
    return replace(chart, title=f"{chart.title}, from your start")


def _caption(result: Consensus) -> str:
    half, tenth = (_first_below(result, level) for level in (0.5, 0.1))
    by = "by about t =" if result.runs else "by t ="
    if result.runs == 1:
        return "One run says little about this chance. Use more."
    if result.cut_off and tenth is None:
        still = f"Still going when cut off at t = {result.cut_off_at:,g}"
        return f"{still}: {result.cut_off:,} of {result.runs:,} runs."
    if not tenth:
        are = "are over" if may_freeze(result) else "agree"
        return f"At least nine runs in ten {are} from the start."
    if not half:
        return f"Nine runs in ten are over {by} {number(tenth)}."
    return f"Half of all runs are over {by} {number(half)}, and nine in ten {by} {number(tenth)}."


def table(result: Consensus) -> Table | None:
    """With many opinions all are alike, and the dual knows no winner."""
    if result.method not in ("direct", "exact") or "opinions" in result.settings:
        return None
    timing = [
        ("Up wins", with_error(result.time_if_up, result.time_if_up_stderr)),
        ("Down wins", with_error(result.time_if_down, result.time_if_down_stderr)),
    ]
    if may_freeze(result):
        timing.append(("Frozen", with_error(result.time_if_frozen, result.time_if_frozen_stderr)))
    if result.method == "exact":
        return Table("Your start, by winner", ["Ending", "Mean time"], timing)
    counts = result.winners.count("up"), result.winners.count("down"), result.frozen
    rows = [[name, f"{count:,}", time] for (name, time), count in zip(timing, counts, strict=False)]
    if result.cut_off:
        rows.append(["Cut off", f"{result.cut_off:,}", f"over {result.cut_off_at:,g}"])
    return Table("Your start, by winner", ["Ending", "Runs", "Mean time"], rows)
