"""Figures of how long consensus takes on one graph. ``winning.py`` has those of who wins."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from voterviz.experiments import predictions
from voterviz.experiments.consensus import Bar, Consensus, Exit, Measurement
from voterviz.experiments.standing import Standing
from voterviz.model import theory
from voterviz.model.rules import RULES
from voterviz.notes import Note
from voterviz.plots import trust
from voterviz.plots.chart import (
    UNIT,
    Axis,
    Chart,
    Presentation,
    Series,
    Table,
    error_bars,
)
from voterviz.plots.notation import number, times
from voterviz.plots.presenters import endings
from voterviz.plots.presenters.network import moment_facts
from voterviz.plots.presenters.winning import (
    OMEGA,
    densities_to_plot,
    exit_chart,
    mutant_chart,
    preview_exit,
    tally_chart,
)
from voterviz.settings import ExitSettings, Settings

_WITHHELD = {
    True: Note("No time is predicted with fitness, which mean field's time leaves out.", "theory"),
    False: Note("No time is predicted, since mean field has everyone sway everyone.", "theory"),
}
METHODS = {"dual": "dual method", "direct": "direct simulation", "exact": "exact solution"}


def _how(result: Consensus) -> str:
    return "Exact" if result.settings["method"] == "exact" else "Measured"


def _time_name(result: Consensus) -> str:
    return "Time to the last flip" if endings.may_freeze(result) else f"{_how(result)} T_N"


def _formula(result: Consensus) -> str:
    variant = predictions.variant_of(result.settings)
    if variant.conforms:
        return "Voter theory"
    return predictions.formula_name(result.network, result.settings["rule"], variant)


def _density(item: Measurement, rule: str) -> float:
    """The one that the rule conserves. Files of the first release do not have it apart."""
    return (
        predictions.predicted_exit(rule, item.omega, item.rho)
        if item.conserved is None
        else item.conserved
    )


def _gap(result: Consensus) -> str:
    """The size of the gap. Its cause is not guessed, since the gap experiment can measure it."""
    formula = _formula(result).replace("Mean field", "mean-field theory")
    if result.mean_time is None:
        least = number(result.mean_time_at_least)
        return f"Runs were cut off. As far as they went, your start took {least} sweeps on average."
    if endings.may_freeze(result):
        time = number(result.mean_time)
        return f"From your start, the last flip comes after {time} sweeps on average."
    if not result.predicted_time:
        return f"From your start, consensus takes {number(result.mean_time)} sweeps on average."
    factor = result.mean_time / result.predicted_time
    if result.stderr is None:
        return f"One run cannot test {formula}, which predicts a mean."
    if abs(factor - 1) < 0.05:
        return f"From your start, the time is within 5 % of {formula}."
    if abs(result.mean_time - result.predicted_time) < 2 * result.stderr:
        return f"From your start, the time is within two standard errors of {formula}."
    more = " “Why the gap?” measures the cause." if formula == "Eq. (13)" else ""
    return f"Your start takes {times(factor)} {formula} predicts.{more}"


def _entropy_chart(
    series: list[Series], y_label: str, caption: str, method: str = "", symbol: str = "ω"
) -> Chart:
    return Chart(
        "entropy",
        "Consensus time against the start" + (f" ({METHODS[method]})" if method else ""),
        caption,
        Axis(f"initial density {symbol}(0)", limits=UNIT),
        Axis(y_label),
        series,
    )


def _times(label: str, items: Sequence[Measurement], colour: str, shape: str, rule: str) -> Series:
    means = [item.mean_time or item.mean_time_at_least or 0.0 for item in items]
    tips = [f"{item.start}: T = {endings.mean_time(item)}" for item in items]
    bars = error_bars(means, [item.stderr or item.mean_time_at_least_stderr for item in items])
    omega = [_density(item, rule) for item in items]
    return Series(label, omega, means, "markers", colour, shape, tips=tips, **bars)  # type: ignore[arg-type]


def time_chart(result: Consensus) -> Chart:
    network, series, rule, label = result.network, [], result.settings["rule"], _formula(result)
    if result.predicted_time is not None and "opinions" in result.settings:
        series.append(Series(label, [0, 1], [result.predicted_time] * 2, "theory"))
    elif result.predicted_time is not None:
        curve = theory.consensus_time(network.rule_size or network.effective_size, OMEGA)
        if label == "Eq. (13)" and network.bipartite:
            label = "Eq. (7), which is Eq. (13) here"
        elif network.rule_size and network.is_plain:
            label = f"Mean field, with N_eff = {RULES[rule].size_formula}"
        series.append(Series(label, OMEGA, curve, "theory"))
        pair = predictions.pair_correction(network) or 1
        if pair > 1.01 and not network.bipartite and not network.rule_size:
            series.append(Series("with pair correction", OMEGA, pair * curve, "theory2", "muted"))
    series[:1] = [trust.line(own, result.time_standing) for own in series[:1]]
    for name, group, colour, shape in (
        ("Other starts", result.others, "blue", "circle"),
        (f"Your start: {result.start}", [result], "orange", "square"),
    ):
        draw = partial(_times, name, colour=colour, shape=shape, rule=rule)
        series += endings.apart(group, "at least", draw)
    symbol = predictions.conserved_symbol(network.is_plain, rule)
    y_label = "mean time T_N (sweeps)"
    return _entropy_chart(series, y_label, _gap(result), result.settings["method"], symbol)


def _to_the_last_flip(chart: Chart) -> Chart:
    """Where runs can freeze, a time is not always that of a consensus."""
    if chart.key == "entropy":
        title = chart.title.replace("Consensus time", "Time to the last flip")
        return replace(chart, title=title, y=chart.y._replace(label="mean time T (sweeps)"))
    title = "Times to the last flip, from your start"
    return replace(chart, title=title, x=chart.x._replace(label="time T (sweeps)"))


def histogram_chart(result: Consensus) -> Chart:
    prediction = result.predicted_time, _formula(result), result.time_standing
    if not result.cut_off:
        return times_chart(result.histogram, result.mean_time, *prediction)
    caption = f"A further {result.cut_off:,} of the {result.runs:,} runs had not ended by t = "
    caption += f"{result.cut_off_at:,g}."
    return replace(times_chart(result.histogram, None, None), caption=caption)


def times_chart(
    bars: Sequence[Bar],
    mean: float | None,
    predicted: float | None,
    formula: str = "Eq. (13)",
    standing: Standing | None = None,
) -> Chart:
    x = np.ravel([(bar.low, bar.high) for bar in bars])
    counts = np.repeat([bar.count for bar in bars], 2)
    top = [0, 1.05 * counts.max()]
    series = [
        Series("Direct runs", x, style="band", colour="blue", low=0 * x, high=counts, opacity=0.55),
    ]
    if mean is not None:
        series.append(Series("their mean", [mean] * 2, top, "line", "orange"))
    if predicted is not None:
        series.append(trust.line(Series(formula, [predicted] * 2, top, "theory"), standing))
    return Chart(
        "histogram",
        "Consensus times from your start",
        f"The longest run took {number(x[-1])} sweeps, and the mean is {number(mean)}.",
        Axis("consensus time T (sweeps)"),
        Axis("number of runs"),
        series,
    )


def _chance(value: float | None) -> str:
    """
    >>> _chance(0.25), _chance(0), _chance(0.001581), _chance(1e-5), _chance(1e-12)
    ('0.250', '0.000', '0.00158', '1e-05', 'under 1e-09')
    """
    if value is None:
        return "withheld"
    if 1e-15 < value <= 1e-9:  # a solver's rounding may be as large
        return "under 1e-09"
    return f"{value:.3g}" if 1e-9 < value < 0.01 else f"{value:.3f}"


def _interval(low: float, high: float) -> str:
    """
    >>> _interval(0.412, 0.58), _interval(0.00042, 0.0031)
    ('0.41–0.58', '0.00042–0.0031')
    """
    return f"{low:.2g}–{high:.2g}" if high < 0.05 else f"{low:.2f}–{high:.2f}"


def _share(item: Measurement) -> str:
    if item.exit_probability is None:
        return _interval(*item.exit_interval) if item.exit_interval else "—"
    within = f" ({_interval(*item.exit_interval)})" if item.exit_interval else ""
    return _chance(item.exit_probability) + within


def _frozen(item: Measurement) -> str:
    return (
        f"{item.frozen:,} of {item.runs:,} runs" if item.runs else _chance(item.frozen_probability)
    )


def _names_winners(result: Consensus) -> bool:
    return result.exit_probability is not None or bool(result.exit_interval)


def _table(result: Consensus) -> Table:
    items = result.measurements
    starts = {
        "Start": [item.start for item in items],
        "ω(0)": [_chance(item.omega) for item in items],
        "ρ(0)": [_chance(item.rho) for item in items],
    }
    timing = {
        _time_name(result): [endings.mean_time(item) for item in items],
        _formula(result): [
            trust.cell(number(item.predicted_time), item.time_standing) for item in items
        ],
    }
    if endings.conforms(result):
        del timing[_formula(result)]
    title = "Up wins (95 % interval)" if result.exit_interval else "Up wins"
    wins = {title: [_share(item) for item in items]} if _names_winners(result) else {}
    if wins and result.selection:
        chances = [(_chance(i.predicted_exit_probability), i.chance_standing) for i in items]
        wins["Predicted"] = [trust.cell(*chance) for chance in chances]
    columns = starts | (wins | timing if isinstance(result, Exit) else timing | wins)
    if endings.may_freeze(result):
        columns["Frozen"] = [_frozen(item) for item in items]
    if any(item.cut_off for item in items):
        columns["Cut off"] = [f"{item.cut_off:,}" for item in items]
    return Table("Start by start", list(columns), list(zip(*columns.values(), strict=True)))


def preview_time(rule: str = "node") -> list[Chart]:
    own = RULES[rule]
    curve = Series(
        "Eq. (13)" if own.listening else "Mean field", OMEGA, theory.entropy(OMEGA), "theory"
    )
    return [
        _entropy_chart(
            [curve],
            f"T_N in units of {own.size_formula}",
            "In theory an even split takes longest.",
            "",
            own.symbol,
        ),
        endings.preview(own.size_formula),
    ]


def preview(settings: Settings) -> list[Chart]:
    if isinstance(settings, ExitSettings):
        runs = settings.runs if settings.method == "direct" else 0
        charts = preview_exit(settings.rule, runs, settings.fitness != 1)
        return [own for own in charts if own.key != "exit-rho" or settings.conformity == 1]
    return preview_time(settings.rule)


def _without_repeats(result: Consensus) -> Consensus:
    """On a complete graph, starts by degree coincide. Solved exactly, they are one point."""
    if result.settings["method"] != "exact":
        return result
    distinct: dict[str, Measurement] = {}
    for own in result.others:
        values = own.omega, own.rho, own.exit_probability or 0, own.mean_time or 0
        distinct.setdefault(" ".join(f"{value:.9g}" for value in values), own)
    return result.model_copy(update={"others": list(distinct.values())})


def present(result: Consensus) -> Presentation:
    result = _without_repeats(result)
    timing = {
        _time_name(result): endings.mean_time(result),
        _formula(result): "withheld",
    }
    if result.predicted_time:
        timing[_formula(result)] = trust.Judged(number(result.predicted_time), result.time_standing)
    if result.predicted_time and result.mean_time is not None:
        timing[f"{_how(result)} ÷ predicted"] = f"{result.mean_time / result.predicted_time:.2f}"
    winning = {
        "Up wins": _share(result),
        "Predicted chance": trust.Judged(
            _chance(result.predicted_exit_probability), result.chance_standing
        ),
    }
    charts = [time_chart(result), *([histogram_chart(result)] if result.histogram else [])]
    if endings.may_freeze(result):
        charts = list(map(_to_the_last_flip, charts))
    law = [endings.survival_chart(result)] if result.has_law else []
    if result.tally and "opinions" not in result.settings:
        # With runs cut off, the wins would fall short of the line through no fault of the theory.
        chance = None if result.cut_off else result.predicted_exit_probability
        known = chance, result.chance_standing, result.kept_winners or ()
        charts.append(tally_chart(result.tally, result.settings["runs"], *known))
    if isinstance(result, Exit):
        rule = result.settings["rule"]
        about = rule, result.network.is_plain, result.selection, endings.conforms(result)
        exits = [
            exit_chart(result.measurements, own, *about) for own in densities_to_plot(*about[:2])
        ]
        if result.settings.get("initial") == "mutant" and result.others:
            exits.insert(0, mutant_chart(result))
        charts, facts = (
            exits + charts[::-1],
            winning | {"ω(0)": _chance(result.omega), "ρ(0)": _chance(result.rho)},
        )
    else:
        facts = timing | ({"Up wins": _share(result)} if _names_winners(result) else {})
    if endings.may_freeze(result):
        facts["Frozen"] = _frozen(result)
    telling = facts.keys() - {_time_name(result), "Up wins", "ρ(0)", "Frozen"}
    if result.cut_off or (endings.conforms(result) and result.runs):
        name = f"Cut off at t = {result.time_limit:,g}" if endings.conforms(result) else "Cut off"
        facts[name] = f"{result.cut_off:,} of {result.runs:,} runs"
    title = f"{'Who wins' if isinstance(result, Exit) else 'Consensus time'}: {result.network.name}"
    tables = [_table(result)] if result.others or isinstance(result, Exit) else []
    tables += filter(None, [endings.table(result)])
    moments = list(moment_facts(result.network).items())
    facts |= (
        moments[:1] if endings.conforms(result) else moments
    )  # they serve only the voter's theory
    doubts = trust.time_notes(_formula(result), [own.time_standing for own in result.measurements])
    if isinstance(result, Exit):  # only its table has times
        doubts = [Note(doubt, "table") for doubt in doubts]
    if result.predicted_time is None and not (isinstance(result, Exit) or endings.conforms(result)):
        doubts = [_WITHHELD["fitness" in result.settings]]
    if isinstance(result, Exit) or result.tally:
        chances = [own.chance_standing for own in result.measurements]
        doubts = [*trust.notes("The predicted chance", chances), *doubts]
    notes = [*result.notes, *doubts, *([] if result.method else [endings.SAVED_EARLIER])]
    is_repeated = endings.conforms(result) and result.network.regular and result.network.is_plain
    idle = [own for own in charts if is_repeated and own.key == "exit-rho"]  # ρ is ω there
    shown = [own for own in charts if not (is_repeated and own.key == "exit-rho")] + law
    return Presentation(title, facts, shown, tables, notes, telling=telling, left_out=idle)
