"""The ladder from Eq. (13) to the network itself."""

from dataclasses import replace

from voterviz.experiments.gap import Gap, Rise, StepName
from voterviz.experiments.statistics import ratio
from voterviz.plots import trust
from voterviz.plots.chart import Axis, Chart, Presentation, Series, Table, bar, error_bars
from voterviz.plots.notation import number, times, with_error
from voterviz.plots.presenters.network import moment_facts
from voterviz.settings import Settings

#: Each step's name, and what it puts back that the one before left out.
STEPS: dict[StepName, tuple[str, str]] = {
    "formula": ("Eq. (13)", "—"),
    "annealed": ("Annealed", "first sweeps, giant hubs"),
    "shuffled": ("Shuffled", "few, fixed neighbours"),
    "network": ("Itself", "who is linked to whom"),
}
_GIANT_HUB = 0.05  # of all link ends
_HOW = "The same degrees three ways: neighbours drawn afresh, links paired at random, and as is."


def _cause(result: Gap, rise: Rise) -> str:
    if rise.step == "annealed":
        hub = f", but one node holds {100 * result.hub_share:.0f} % of all link ends"
        return (
            "the degrees alone. Eq. (13) leaves out the first sweeps, and takes each change of ω "
            f"to be small{hub if result.hub_share > _GIANT_HUB else ''}"
        )
    if rise.factor.value < 1:
        cause = {"shuffled": "fixing the links at random", "network": "the wiring itself"}
        return f"{cause[rise.step]}, which speeds consensus up here"
    if rise.step == "shuffled":
        return "sparseness. Each node keeps the same few neighbours, and comes to agree with them"
    return "the wiring itself. Communities, chains or geography keep opinions apart"


def verdict(result: Gap) -> str:
    """The whole gap, and its largest step."""
    formula, last = result.steps[0], result.steps[-1]
    if last.step != ("annealed" if result.network.annealed else "network"):
        return "Measuring each step…"
    if not (last.stderr and last.mean_time and formula.mean_time):
        return "There are too few runs to tell the steps apart."
    whole = ratio(last.time, formula.time)
    measured = f"Consensus takes {times(whole.value)} Eq. (13) predicts"
    if not Rise(last.step, whole).is_clear:
        measured = f"T_N is {with_error(*whole)} times Eq. (13), so no gap shows"
    if (rise := result.largest) is None:
        return f"{measured}. No single step stands out from the noise."
    factor = f"×\N{NO-BREAK SPACE}{rise.factor.value:.2f}"
    return f"{measured}. The largest step, {factor}, is {_cause(result, rise)}."


def _chart(names: list[StepName], series: list[Series], top: float | None = None) -> Chart:
    steps = Axis("step", limits=(-0.6, len(names) - 0.4), names=tuple(STEPS[n][0] for n in names))
    y = Axis("T_N (sweeps)", limits=top and (0, top))  # type: ignore[arg-type]
    return Chart("ladder", "From the formula to the network", _HOW, steps, y, series)


def ladder_chart(result: Gap) -> Chart:
    names, heights = [s.step for s in result.steps], [s.mean_time for s in result.steps]
    places, measured = range(1, len(names)), result.steps[1:]
    series = [bar("", 0, 0, heights[0], "faint", opacity=0.7, part_of=("Eq. (13)",))]
    series += [
        bar("", i, 0, heights[i], "blue", opacity=0.3, part_of=("Measured",)) for i in places
    ]
    if rise := result.largest:
        place = names.index(rise.step)
        label, ends = f"Largest step, × {rise.factor.value:.2f}", heights[place - 1 : place + 1]
        series.append(bar(label, place, min(ends), max(ends), "orange", opacity=0.85))
    tips = [f"{STEPS[s.step][0]}: {with_error(*s.time)}" for s in measured]
    look = {"tips": tips} | error_bars(heights[1:], [step.stderr for step in measured])
    series += [
        Series("Eq. (13)", [-0.6, len(names) - 0.4], [heights[0]] * 2, "theory"),
        Series("Measured", places, heights[1:], "markers", "blue", "circle", **look),  # type: ignore[arg-type]
    ]
    return _chart(names, series)


def preview(settings: Settings | None = None) -> list[Chart]:
    chart = _chart(list(STEPS), [Series("Eq. (13)", [-0.6, 3.4], [1, 1], "theory")], top=3)
    return [replace(chart, y=chart.y._replace(label="T_N in units of Eq. (13)"))]


def present(result: Gap) -> Presentation:
    factors = {rise.step: f"× {rise.factor.value:.2f}" for rise in result.rises}
    rows = [
        [
            STEPS[step.step][0],
            with_error(step.mean_time, step.stderr or None),
            factors.get(step.step, "—"),
            STEPS[step.step][1],
        ]
        for step in result.steps
    ]
    formula = number(result.steps[0].mean_time)
    rows[0][1] = trust.cell(formula, result.time_standing)
    facts = {
        "Eq. (13)": trust.Judged(formula, result.time_standing),
        **moment_facts(result.network),
    }
    return Presentation(
        f"Why the gap: {result.network.name}",
        facts,
        [ladder_chart(result)],
        [Table("Step by step", ["Step", "T_N", "Change", "It puts back"], rows)],
        result.notes,
        verdict(result),
    )
