"""Figures of one run: the two stages."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from voterviz.experiments import predictions
from voterviz.experiments.result import Moments
from voterviz.experiments.trajectory import Trajectory
from voterviz.model import theory
from voterviz.model.variant import FROZEN
from voterviz.plots import palette, trust
from voterviz.plots.chart import UNIT, Axis, Chart, Presentation, Series, Values, diagonal
from voterviz.plots.notation import number
from voterviz.plots.presenters.lattice import active_chart, last_time, time_axis
from voterviz.plots.presenters.network import DEGREE, degree_chart, moment_facts
from voterviz.settings import Settings
from voterviz.settings.fields import as_text

Columns = Mapping[str, np.ndarray]
TWO_STAGES = "In theory each class drops quickly to the diagonal, and then all wander along it."
TIME = "time t (sweeps)"
_NEAR = 0.1
_HEADS = (1.2, 0.8, 0.55, 0.4)  # each is drawn over the one before
_SQUARE = (-0.055, 1.055)  # with room for a head in a corner
ROOMY = (-0.07, 1.07)  # a low plot needs more room for a marker at 0 or 1


def columns(series: Mapping[str, Values], previous_t: float = 0.0) -> dict[str, np.ndarray]:
    """The samples, with ω twice more: blanked outside convection, and outside diffusion.

    ``previous_t`` is the time of the sample before these, when they continue a run.
    """
    table = {name: np.asarray(values, float) for name, values in series.items()}
    t, omega = table["t"], table["omega"]
    # The first sample of diffusion belongs to both, so that the two lines meet.
    early = np.append(previous_t, t[:-1]) < theory.CONVECTION_TIME
    table["omega_early"] = np.where(early, omega, np.nan)
    table["omega_late"] = np.where(t >= theory.CONVECTION_TIME, omega, np.nan)
    return table


def _trace(table: Columns, x: str, y: str, label: str, **look: Any) -> Series:
    return Series(label, table[x], table[y], columns=(x, y), **look)


def _relaxes(run: Trajectory) -> bool:
    return predictions.mean_field_applies(run.network, run.settings["rule"])


def captions(run: Trajectory) -> tuple[str, str]:
    """What to notice against ω and against time: the theory, until convection has been seen."""
    t, omega = np.array(run.series["t"]), np.array(run.series["omega"])
    gaps = np.abs([run.series[f"rho_{name}"] for name in run.classes] - omega).max(axis=0)
    variant = predictions.variant_of(run.settings)
    if not (variant.is_neutral and _relaxes(run)):
        return (
            "Each marker is a class of nodes: the share of it that is up, against ω.",
            "The share of all the nodes that is up."
            if has_one_class(run.network)
            else "The share that is up: in each class, of all nodes, and of all link ends.",
        )
    if not has_convection(run.network):
        return (
            "With equal degrees ρ = ω, so there is only diffusion along the diagonal.",
            "Nothing drives the density up or down: chance alone carries it to 0 or 1.",
        )
    dashes = "The dashed curves are mean-field theory, which leaves out chance."
    if gaps[0] < _NEAR:
        return (
            f"The classes start within {_NEAR} of the diagonal: there is little to convect.",
            dashes,
        )
    if not (run.outcome or t[-1] >= theory.CONVECTION_TIME):
        return TWO_STAGES, dashes
    end = min(int(np.searchsorted(t, theory.CONVECTION_TIME)), len(t) - 1)
    moved, by = np.abs(omega[: end + 1] - omega[0]).max(), f"By t = {t[end]:.2g}"
    if moved > 2 * _NEAR:
        return f"{by} chance had moved ω by up to {moved:.2f}, so the two stages blur.", dashes
    if gaps[end] > _NEAR:
        return f"{by} a class was still {gaps[end]:.2f} from the diagonal.", dashes
    return (
        f"{by} every class had come within {_NEAR} of the diagonal. Diffusion does the rest.",
        f"{by}, ω had moved by no more than {np.ceil(100 * moved) / 100:.2f}. {dashes}",
    )


def phase_chart(
    table: Columns,
    classes: Sequence[str],
    caption: str = TWO_STAGES,
    stages: tuple[str, str] = ("convection", "diffusion"),
) -> Chart:
    lines, heads = [], []
    for i, name in enumerate(classes):
        colour, shape = palette.cue(i)
        rho, label = f"rho_{name}", f"ρ_{name}"
        early = {"style": "dotted", "weight": 1.2, "part_of": (label, stages[0])}
        late = {"opacity": 0.85, "weight": 0.6, "part_of": (label, stages[1])}
        lines += [
            _trace(table, "omega_early", rho, "", colour=colour, **early),
            _trace(table, "omega_late", rho, "", colour=colour, **late),
        ]
        head = {"shape": shape, "weight": 0, "head": _HEADS[i]}
        heads.append(_trace(table, "omega", rho, label, colour=colour, **head))
    # Higher degrees are rarer, so their lines are noisier and would hide the others.
    series = [diagonal("ρ_k = ω"), *lines[::-1], *heads]
    series += [Series(stages[0], style="dotted"), Series(stages[1])]
    return Chart(
        "stages",
        "Two stages to consensus",
        caption,
        Axis("degree-weighted density ω", limits=_SQUARE),
        Axis("density of up spins ρ_k", limits=_SQUARE),
        series,
        square=True,
    )


def time_chart(table: Columns, run: Trajectory) -> Chart:
    omega, conserved = table["omega"][0], run.predicted_exit_probability or 0
    first = max(0.025, 1 / run.network.nodes)
    last = 3 * max(run.predicted_time or run.network.nodes / 2, theory.CONVECTION_TIME)
    last = min(last, max(run.settings.get("max_time") or last, 2 * first))
    if run.lattice:
        last = last_time(run)
    t = np.geomspace(first, min(last, 2 * theory.CONVECTION_TIME), 40)
    lines = [(f"rho_{name}", f"ρ_{name}", *palette.cue(i)) for i, name in enumerate(run.classes)]
    lines.append(("rho", "ρ", "green" if len(lines) < 3 else "sky", "inverted_triangle"))
    weighted = [("omega", "ω", "ink", "hex")]
    if has_one_class(run.network):  # they would all be one line
        lines, weighted = lines[-1:], []

    curves = [Series("theory", [first, last], [conserved] * 2, "theory", "muted")]
    if not predictions.variant_of(run.settings).is_neutral:
        curves = []
    elif _relaxes(run) and not has_one_class(run.network):
        for column, label, colour, _ in lines:
            y = theory.relaxation(table[column][0], omega, t, run.network.bipartite)
            curves.append(Series("", t, y, "theory", colour, part_of=(label, "theory")))
    if run.predicted_time and first < run.predicted_time < last:
        mark = Series("predicted T_N", [run.predicted_time] * 2, UNIT, "theory2", "muted")
        curves.append(trust.line(mark, run.time_standing))
    traces = [
        _trace(table, "t", column, label, colour=colour, shape=shape, weight=0.8)
        for column, label, colour, shape in [*lines, *weighted]
    ]
    return Chart(
        "time",
        "The share that is up" if has_one_class(run.network) else "The same run in time",
        captions(run)[1],
        Axis(
            TIME,
            log=True,
            limits=None if curves or len(table["t"]) > 1 else (first, last),
        ),
        Axis("density", limits=ROOMY),
        [*curves, *traces],
    )


def census_charts(table: Columns, run: Trajectory) -> list[Chart]:
    """With many opinions: their shares, and how many survive."""
    time = time_chart(table, run)
    span = (
        next(series.x for series in time.series if series.is_theory)
        if run.predicted_time
        else [0.03, 30]
    )
    axis = time.x._replace(limits=(span[0], span[-1]) if len(run.series["t"]) == 1 else None)
    shares = [
        _trace(table, "t", name, f"opinion {i}", colour=colour, shape=shape)
        for i, name in enumerate(name for name in table if name.startswith("share_"))
        for colour, shape in [palette.opinion_cue(i)]
    ] or [_trace(table, "t", "largest", "the largest", shape="hex")]
    left = _trace(table, "t", "surviving", "opinions", colour="blue", shape="circle")
    counts = Axis("opinions left", log=True, limits=(0.8, 1.3 * table["surviving"][0]))
    share = Axis("share of the nodes", limits=ROOMY)
    back = (
        "Noise can bring one back."
        if "noise" in run.settings
        else "One that dies out never returns."
    )
    return [
        Chart(
            "shares",
            "The opinions' shares",
            "The share of the nodes that hold an opinion.",
            axis,
            share,
            shares,
        ),
        Chart(
            "surviving",
            "Opinions that survive",
            f"The number of opinions held. {back}",
            axis,
            counts,
            [left],
        ),
    ]


def bins_chart(degrees: Values, densities: Values, omega: float) -> Chart:
    reach = [min(degrees) / 1.2, max(degrees) * 1.2]
    dots = Series(
        "ρ_k in bins", degrees, densities, "markers", "red", "diamond", columns=("", "bins")
    )
    return Chart(
        "classes",
        "Every degree at once",
        "Each dot is a bin of degrees: the share of its nodes that are up.",
        DEGREE,
        Axis("density ρ_k", limits=ROOMY),
        [
            Series("ω now", reach, [omega] * 2, "theory", "ink", columns=("", "level")),
            replace(dots, label="", style="line", shape=None, weight=0.7, part_of=dots.entries),
            dots,
        ],
    )


def stage(t: float, outcome: str | None, convects: bool = True, conforms: bool = False) -> str:
    """With equal degrees there is no convection, and with conformity, neither stage."""
    if outcome:
        return "Frozen" if outcome == FROZEN else f"{outcome.capitalize()} wins"
    if conforms and t:
        return "Conforming"
    return (
        "Start"
        if t == 0
        else "Convection"
        if convects and t < theory.CONVECTION_TIME
        else "Diffusion"
    )


def has_one_class(network: Moments) -> bool:
    """Then ρ_k, ρ and ω are all the same."""
    return network.regular and not network.bipartite


def has_convection(network: Moments) -> bool:
    return network.bipartite or not (network.regular and network.is_plain)


def progress_facts(
    t: float, outcome: str | None, convects: bool = True, conforms: bool = False
) -> dict[str, str]:
    time = "Last flip at t" if outcome == FROZEN else "Actual time T" if outcome else "Time t"
    return {time: number(t), "Stage": stage(t, outcome, convects, conforms)}


def notes(run: Trajectory) -> list[str]:
    variant = predictions.variant_of(run.settings)
    formula = predictions.formula_name(run.network, run.settings["rule"], variant)
    chance = None if variant.may_start_agreed else run.chance_standing
    doubts = trust.time_notes(formula, [run.time_standing])
    return [*run.notes, *doubts, *trust.notes("The chance of up", [chance])]


def prediction_facts(run: Trajectory) -> dict[str, str]:
    time = number(run.predicted_time) if run.predicted_time else "withheld"
    variant = predictions.variant_of(run.settings)
    facts: dict[str, str] = {}
    if variant.is_neutral:
        facts["Predicted mean T_N"] = trust.Judged(time, run.time_standing)
    if variant.conforms:
        facts["Conformity"] = as_text(variant.conformity)
    elif variant.opinions == 2 and not variant.may_start_agreed:
        chance = f"{run.predicted_exit_probability:.1%}"
        facts["Chance of up, at t = 0"] = trust.Judged(chance, run.chance_standing)
    return facts | moment_facts(run.network)


def stages_chart(table: Columns, run: Trajectory) -> Chart:
    variant = predictions.variant_of(run.settings)
    chart = phase_chart(table, run.classes, captions(run)[0])
    if variant.conforms:
        stages = f"to t = {theory.CONVECTION_TIME:g}", "later"
        chart = phase_chart(table, run.classes, chart.caption, stages)
    if variant.may_start_agreed or variant.conforms:  # it may never get to consensus
        return replace(chart, title="Each class against ω")
    return chart if has_convection(run.network) else replace(chart, title="Diffusion to consensus")


def preview(settings: Settings | None = None) -> list[Chart]:
    """The empty stage, while the network is being built."""
    return [phase_chart({}, [])]


def present(run: Trajectory) -> Presentation:
    table = columns(run.series)
    moment = min(int(np.searchsorted(table["t"], theory.CONVECTION_TIME)), len(table["t"]) - 1)
    bins = bins_chart(run.bin_degrees, run.bin_densities[moment], table["omega"][moment])
    charts = [
        stages_chart(table, run),
        time_chart(table, run),
        replace(bins, title=f"{bins.title}, at t = {number(table['t'][moment])}"),
        degree_chart(run.distribution, run.settings, run.network),
    ]
    if "surviving" in table:
        charts = [*census_charts(table, run), charts[-1]]
    if run.lattice:
        timed = (replace(own, x=time_axis(run)) if own.x.label == TIME else own for own in charts)
        charts = [active_chart(table, run), *timed]
    # With equal degrees these have one point, or one that slides along the diagonal.
    idle = {"classes", "degrees"} if run.network.regular else set()
    idle |= {"stages"} if has_one_class(run.network) else set()
    conforms = "conformity" in run.settings
    facts = progress_facts(run.time, run.ending, has_convection(run.network), conforms)
    facts |= prediction_facts(run)
    return Presentation(
        f"One run: {run.network.name}",
        facts,
        [chart for chart in charts if chart.key not in idle],
        notes=notes(run),
        left_out=[chart for chart in charts if chart.key in idle],
    )
