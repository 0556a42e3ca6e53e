"""Figures of ensemble means: convection, conservation and active links."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from voterviz.experiments import predictions
from voterviz.experiments.ensemble import Averages, Ensemble
from voterviz.experiments.statistics import Z95
from voterviz.model import theory
from voterviz.plots import palette, trust
from voterviz.plots.chart import UNIT, Axis, Chart, Presentation, Series, Table, Values
from voterviz.plots.notation import with_error
from voterviz.plots.presenters.lattice import exact_links
from voterviz.plots.presenters.network import moment_facts
from voterviz.settings import Settings

TIME = Axis("time t (sweeps)")
DENSITY = Axis("mean density of up spins", limits=UNIT)
_CLASSES = "The classes, on average"  # with conformity, which has no convection


def _mean(
    t: Sequence[float], of: Averages, column: str, label: str, cue: tuple[str, str]
) -> list[Series]:
    """A mean over its 95 % band."""
    mean, half = np.array(of.mean[column]), Z95 * np.array(of.stderr.get(column, 0.0))
    low, high = mean - half, mean + half
    return [
        Series("", t, (), "band", cue[0], low=low, high=high, opacity=0.25, part_of=(label,)),
        Series(label, t, mean, "line", *cue),
    ]


def _has_theory(result: Ensemble, of: Averages) -> bool:
    is_neutral = predictions.variant_of(result.settings).is_neutral
    return is_neutral and predictions.mean_field_applies(result.network, of.rule)


def _theory(label: str, t: Values, curves: Sequence[Values]) -> list[Series]:
    """Several curves under one entry of the legend."""
    first = [Series(label, t, y, "theory") for y in curves[:1]]
    return first + [Series("", t, y, "theory", part_of=(label,)) for y in curves[1:]]


def _spread(result: Ensemble, of: Averages) -> str:
    means = np.array([column for name, column in of.mean.items() if name.startswith("rho_")])
    if len(means) < 2:
        return "One class is followed: its mean over the runs, in a 95 % band."
    apart = np.ptp(means, axis=0)
    start = f"The classes' means start {apart[0]:.2f} apart"
    if apart[0] > 0.1 > apart[-1]:
        closed = result.t[np.flatnonzero(apart >= 0.1)[-1] + 1]
        return f"{start}, and are within 0.1 of each other from t = {closed:.2g} on."
    return f"{start}, and end {apart[-1]:.2f} apart."


def _convection(series: list[Series], caption: str) -> Chart:
    return Chart("convection", "Convection, on average", caption, TIME, DENSITY, series)


def convection_chart(result: Ensemble, of: Averages) -> Chart:
    series, curves, bipartite = [], {}, result.network.bipartite
    for i, column in enumerate(name for name in of.mean if name.startswith("rho_")):
        symbol = column.replace("rho", "ρ")
        series += _mean(result.t, of, column, symbol, palette.cue(i))
        if _has_theory(result, of):
            first, omega = of.mean[column][0], of.mean["omega"][0]
            curves[symbol] = theory.relaxation(first, omega, result.t, bipartite)
    label = "Eq. (2), as e^−2t" if bipartite else "mean field, as e^−t"
    series += [Series("", result.t, y, "theory", part_of=(own, label)) for own, y in curves.items()]
    key = [Series(label, style="theory")] if curves else []
    chart = _convection(series + key, _spread(result, of))
    conforms = "conformity" in result.settings
    return replace(chart, title=_CLASSES) if conforms else chart


def conservation_chart(result: Ensemble, of: Averages) -> Chart:
    about = result.network.is_plain, of.rule
    kept, symbol = predictions.conserved_column(*about), predictions.conserved_symbol(*about)
    is_neutral = predictions.variant_of(result.settings).is_neutral
    own = _mean(result.t, of, kept, symbol, ("red", "diamond")) if kept == "conserved" else []
    moves = {name: f"from {c[0]:.2f} to {c[-1]:.2f}" for name, c in of.mean.items()}
    level, level_name = [of.mean[kept][0]] * 2, f"{symbol}(0)"
    title = f"The {of.rule} rule conserves {symbol}" if is_neutral else f"Under the {of.rule} rule"
    if "conformity" in result.settings:
        title, level_name = "With conformity", f"{symbol} in the {trust.CONTRAST}"
    return Chart(
        f"{of.rule}-rule",
        title,
        f"Over {of.runs:,} runs, the mean of ω goes {moves['omega']}, and of ρ {moves['rho']}.",
        TIME,
        DENSITY,
        [
            *_mean(result.t, of, "omega", "ω", ("ink", "hex")),
            *_mean(result.t, of, "rho", "ρ", ("green", "inverted_triangle")),
            *own,
            Series(level_name, [0, result.t[-1]], level, "theory", "muted"),
        ],
    )


def _exact_on_a_lattice(result: Ensemble) -> list[Series]:
    if not (dim := result.settings.get("dim")):
        return []
    nodes = result.network.nodes
    t = np.geomspace(min(2 / nodes, result.t[-1]), result.t[-1], 80)
    mean = exact_links(result.settings, [round(nodes ** (1 / dim))] * dim, t)
    return [] if mean is None else [Series("exact mean", t, mean, "theory2", "blue")]


def active_chart(result: Ensemble, of: Averages) -> Chart:
    series = _mean(result.t, of, "active", f"Measured, {of.rule} rule", ("red", "circle"))
    exact = _exact_on_a_lattice(result)
    series += exact
    caption = f"At t = {result.t[-1]:g}, {100 * of.mean['active'][-1]:.0f} % of the links disagree"
    if _has_theory(result, of):
        mixed = np.array(of.mean["mixed"])
        caption += f", where mean-field theory expects {100 * mixed[-1]:.0f} %"
        series.append(Series("mean field, 2ω(1−ω)", result.t, mixed, "theory"))
        pair = predictions.pair_correction(result.network) or 1
        if pair > 1.01 and not (result.network.bipartite or exact):
            series.append(Series("pair approximation", result.t, mixed / pair, "theory2", "muted"))
    return Chart(
        "active-links",
        "Links whose ends disagree",
        f"{caption}.",
        TIME,
        Axis("density of active links", limits=(0, 1.05 * max(0.5, *of.mean["active"]))),
        series,
    )


def preview(settings: Settings | None = None) -> list[Chart]:
    t = np.linspace(0, 10, 80)
    curves = [theory.relaxation(start, 0.5, t) for start in (1, 0)]
    series = _theory("mean field, from classes that start all up and all down", t, curves)
    chart = _convection(series, "In theory every class relaxes to ω within a few sweeps.")
    return [replace(chart, title=_CLASSES) if settings and settings.conformity != 1 else chart]


def _change(of: Averages, column: str) -> str:
    stderr = of.stderr[column][-1] if of.stderr else None
    return f"{of.mean[column][0]:.3f} → {with_error(of.mean[column][-1], stderr)}"


def present(result: Ensemble) -> Presentation:
    first = result.rules[0]
    conservation = [conservation_chart(result, of) for of in result.rules]
    convection, active = convection_chart(result, first), active_chart(result, first)
    if len(conservation) > 1:
        charts = [*conservation, convection, active]
    elif result.settings.get("initial") == "random":  # then there is no convection to see
        charts = [active, *conservation, convection]
    else:
        charts = [convection, *conservation, active]
    rows = [
        [of.rule, f"{of.runs:,}", _change(of, "omega"), _change(of, "rho")] for of in result.rules
    ]
    return Presentation(
        f"Averages: {result.network.name}",
        moment_facts(result.network) | {"Runs": f"{first.runs:,}"},
        charts,
        [Table("From start to finish", ["Rule", "Runs", "Mean ω", "Mean ρ"], rows)],
        result.notes,
    )
