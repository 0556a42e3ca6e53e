"""Figures of a sweep: the scaling, its exponents, the collapse, the local slopes and who wins."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from voterviz.experiments import scaling
from voterviz.experiments.scaling import Point, Scaling
from voterviz.experiments.standing import Standing
from voterviz.model import theory
from voterviz.model.variant import MAJORITY
from voterviz.networks import growth
from voterviz.plots import palette, trust
from voterviz.plots.chart import Axis, Chart, Presentation, Series, Table, error_bars
from voterviz.plots.notation import number, with_error
from voterviz.plots.presenters.consensus import METHODS
from voterviz.settings import BEYOND

SIZE = Axis("number of nodes N", log=True)
MOST_DOTS = 4_000
NO_CHANCES = (
    "This sweep was saved by an earlier release, which did not record the chance of fixation. "
    "Run it again by the direct method to measure that."
)
NO_WINNERS = "The dual method names no winner. Use the direct method to measure who wins."
#: Where the "O(1)" or slower law leaves the time to be set by the ln N floor.
_FLOORED = (growth.CONSTANT, growth.LOG_SQUARED)
_PAPERS: dict[str, list[Any]] = {
    "initial": ["random"],
    "density": [0.5],
    "mean_degree": [None, 8],
    **{name: [None, []] for name in ("min_degree", "flips", *BEYOND)},
}


def _looks(result: Scaling) -> list[dict[str, Any]]:
    """A colour and shape for each ν, with a second family hollow, as in the paper's figure."""
    families = list(dict.fromkeys(series.network for series in result.series))
    paired = len(families) == 2 and all(series.nu and not series.rule for series in result.series)
    groups = [series.nu if paired else i for i, series in enumerate(result.series)]
    cues = [palette.cue(list(dict.fromkeys(groups)).index(group)) for group in groups]
    return [
        {"colour": colour, "shape": shape, "hollow": paired and series.network == families[1]}
        for series, (colour, shape) in zip(result.series, cues, strict=True)
    ]


def _formula(result: Scaling) -> str:
    is_the_papers = "opinions" not in result.settings and not any(s.rule for s in result.series)
    return "Eq. (13)" if is_the_papers else "mean field"


def _fitted(result: Scaling, series: scaling.Series) -> list[Point]:
    inside = series.within(result.settings.get("fit_min"), result.settings.get("fit_max"))
    return [point for point in inside if point.mean_time > 0]


def _reach(result: Scaling) -> np.ndarray:
    return np.geomspace(min(result.settings["sizes"]), max(result.settings["sizes"]), 30).clip(3)


def _law_curve(result: Scaling, series: scaling.Series, **look: Any) -> Series:
    """The law has no prefactor. It goes through the fitted points, or with none, starts at 1."""
    n, points = _reach(result), _fitted(result, series)
    ratios = [point.mean_time / series.law.curve(np.array(point.nodes)) for point in points]
    scale = np.exp(np.log(ratios).mean()) if points else 1 / series.law.curve(n[0])
    return Series("", n, scale * series.law.curve(n), "theory", **look)


def _time(point: Point) -> str:
    return f"at least {with_error(*point.time)}" if point.cut_off else with_error(*point.time)


def _conforms(result: Scaling) -> bool:
    return "conformity" in result.settings


def _markers(label: str, points: list[Point], **look: Any) -> Series:
    times = [point.mean_time for point in points]
    tips = [f"N = {p.size:,}: T = {_time(p)}, {len(p.graphs)} graphs" for p in points]
    look["weight"] = 1.4 if look["hollow"] else 0.9  # a ring round its twin, where they agree
    look |= error_bars(times, [point.stderr for point in points], log=True)
    return Series(label, [point.nodes for point in points], times, "markers", tips=tips, **look)


def scaling_chart(result: Scaling) -> Chart:
    curves, markers, n = [], [], _reach(result)
    each_graph = f"{_formula(result)} for these graphs"
    has_points = any(series.points for series in result.series)
    law = (
        "Eq. (14)" if all(series.follows_eq_14 for series in result.series) else "predicted growth"
    )
    if all(own.predicted_slope_standing == "unreliable" for own in result.series):
        law = trust.flagged(law, result.series[0].slope_standing)
    for series, look in zip(result.series, _looks(result), strict=True):
        colour, own, fitted = look["colour"], (series.label,), _fitted(result, series)
        if known := [point for point in series.points if point.predicted_time]:
            x, y = [p.nodes for p in known], [p.predicted_time or 0 for p in known]
            curves.append(
                Series("", x, y, "theory2", colour, weight=0.55, part_of=(*own, each_graph))
            )
        if series.predicted_slope is not None and not look["hollow"] and (fitted or not has_points):
            pen = {"colour": colour, "weight": 0.6, "opacity": 0.8, "part_of": (*own, law)}
            curves.append(trust.line(_law_curve(result, series, **pen), series.slope_standing))
        left_out = [p for p in series.points if p not in fitted and p.mean_time > 0]
        markers += [
            _markers(series.label, fitted, **look),
            _markers("", left_out, opacity=0.3, part_of=own, **look),
        ]
    drawn = {entry for curve in curves for entry in curve.entries}
    keys = (
        Series(law, style="theory"),
        Series(each_graph, style="theory2", weight=0.55, on_request=True),
    )
    markers += [key for key in keys if key.label in drawn]
    laws = [series.law for series in result.series if not series.is_made]
    if law in drawn and has_points and any(own in _FLOORED for own in laws):
        floor = Series("ln N floor", n, theory.update_floor(n), "theory", "violet", weight=1.3)
        markers.append(floor)
    caption = "Each point is the mean over the graphs of one size."
    if law in drawn:
        height = "is moved up or down to meet its points" if has_points else "starts from 1"
        caption = (
            f"The theory gives only the growth with N, so each network's dashed line {height}."
        )
    if any(point.cut_off for series in result.series for point in series.points):
        caption += " A faint one may be far too low, since runs were cut off."
    freezes = result.settings.get("conformity") == MAJORITY
    time = "Time to the last flip" if freezes else "Consensus time"
    return Chart(
        "scaling",
        f"{time} against size ({METHODS[result.settings['method']]})",
        caption,
        SIZE._replace(limits=(n[0] / 1.4, n[-1] * 1.4)) if not has_points else SIZE,
        Axis(
            "mean time T_N (sweeps)" if has_points else "T_N, relative to the smallest N",
            log=True,
        ),
        curves + markers,
    )


def _furthest_exponent(result: Scaling) -> str:
    fits = [
        (abs(series.slope - series.predicted_slope), series)
        for series in result.series
        if series.follows_eq_14 and series.slope is not None and series.predicted_slope is not None
    ]
    if not fits:
        return "The slope of ln T_N against ln N, for each degree exponent ν."
    miss, worst = max(fits, key=lambda fit: fit[0])
    if miss < 0.05:
        return "Every fitted slope is within 0.05 of Eq. (14)."
    return (
        f"The fit {'is furthest' if len(fits) > 1 else 'differs'} from Eq. (14) for {worst.label}: "
        f"{worst.slope:.2f}, against "
        f"{worst.predicted_slope:.2f} as N → ∞."
    )


def exponent_chart(result: Scaling) -> Chart:
    exponents = [series.nu for series in result.series if series.nu]
    nu = np.linspace(min(1.5, *exponents), max(4, *exponents), 201)
    lines = []
    if any(series.predicted_slope is not None for series in result.series):
        n = _reach(result)
        low, high = result.settings.get("fit_min") or n[0], result.settings.get("fit_max") or n[-1]
        n = np.geomspace(max(low, n[0]), min(high, n[-1]), 9).clip(3)
        finite = [theory.finite_size_slope(value, n).mean() for value in nu]
        lines = [
            Series("Eq. (14), N → ∞", nu, [growth.scale_free_law(v).slope for v in nu], "theory"),
            Series("Eq. (15), at these sizes", nu, finite, "theory2", "muted"),
        ]
    for series, look in zip(result.series, _looks(result), strict=True):
        if series.follows_eq_14 and series.slope is not None:
            look |= error_bars([series.slope], [series.slope_stderr])
            tip = f"{series.label}: {with_error(series.slope, series.slope_stderr)}"
            lines.append(
                Series(
                    series.label, [series.nu or 0], [series.slope], "markers", tips=[tip], **look
                )
            )
    return Chart(
        "exponents",
        "The exponent against ν",
        _furthest_exponent(result),
        Axis("degree exponent ν"),
        Axis("slope of ln T_N against ln N"),
        lines,
    )


def collapse_chart(result: Scaling) -> Chart:
    dots, ratios, reach, misses = [], [], [], []
    each = max(MOST_DOTS // max(sum(len(series.points) for series in result.series), 1), 1)
    for series, look in zip(result.series, _looks(result), strict=True):
        graphs = [graph for point in series.points for graph in point.graphs[:each]]
        graphs = [graph for graph in graphs if graph.predicted_time and graph.mean_time > 0]
        x, y = [g.predicted_time or 0 for g in graphs], [g.mean_time for g in graphs]
        dots.append(Series(series.label, x, y, "markers", weight=0.5, opacity=0.55, **look))
        ratios += [g.pair_time / t for g, t in zip(graphs, x, strict=True) if g.pair_time]
        reach += x
        misses += np.divide(y, x).tolist()
    ends = np.array([min(reach, default=1), max(reach, default=10_000)])
    lines = [Series(_formula(result), ends, ends, "theory")]
    if sparse := [ratio for ratio in ratios if ratio > 1.01]:
        factor = float(np.median(sparse))
        label = f"with pair correction, × {factor:.2f}"
        lines.append(Series(label, ends, factor * ends, "theory2", "muted"))
    caption = "In theory every graph lies on the diagonal, whatever its family."
    if misses:
        low, high = (number(ratio, 2) for ratio in np.quantile(misses, [0.05, 0.95]))
        span = f"from {low} to {high} times {_formula(result)}"
        caption = f"Each dot is one graph. Nine in ten take {span}."
    return Chart(
        "collapse",
        f"Every graph against {_formula(result)}",
        caption,
        Axis(f"T_N by {_formula(result)}", log=True),
        Axis("measured T_N (sweeps)", log=True),
        dots + lines,
    )


def local_slope_chart(result: Scaling) -> Chart:
    curves, markers, n = [], [], _reach(result)
    label = (
        "Eq. (15)" if all(series.follows_eq_14 for series in result.series) else "predicted slope"
    )
    for series, look in zip(result.series, _looks(result), strict=True):
        if series.predicted_slope is not None and not look["hollow"]:
            own = np.log(series.law.curve(n * 1.01) / series.law.curve(n)) / np.log(1.01)
            predicted = theory.finite_size_slope(series.nu or 0, n) if series.follows_eq_14 else own
            pen = {"colour": look["colour"], "weight": 0.8, "part_of": (series.label, label)}
            curve = Series("", n, predicted, "theory", **pen)
            curves.append(
                trust.line(curve, None if series.follows_eq_14 else series.slope_standing)
            )
        found = list(series.local_slopes())
        slopes = [slope.value for _, slope in found]
        look |= error_bars(slopes, [slope.stderr for _, slope in found])
        markers.append(Series(series.label, [size for size, _ in found], slopes, "markers", **look))
    if curves:
        markers.append(Series(label, style="theory"))
    return Chart(
        "local-slope",
        "The local slope",
        "Each point is the slope from one size to the next, so it shows where a line bends.",
        SIZE,
        Axis("d ln T_N / d ln N"),
        curves + markers,
    )


def _chance_name(result: Scaling) -> str:
    return f"chance that {'opinion 1' if 'opinions' in result.settings else 'up'} wins"


def _first_doubt(standings: Iterable[Standing | None]) -> Standing | None:
    return next((own for own in standings if own and own.is_unreliable), None)


def _keys(curves: list[Series]) -> list[Series]:
    """The legend's entries for dashed lines that are each part of a series and of a theory."""
    labels = dict.fromkeys(curve.part_of[1] for curve in curves if len(curve.x))
    return [Series(label, style="theory") for label in labels]


def fixation_chart(result: Scaling) -> Chart:
    curves, markers = [], []
    measured = [p.exit_probability or 0 for own in result.series for p in own.within(None, None)]
    is_log = 0 < 10 * min(measured) < max(measured)
    for series, look in zip(result.series, _looks(result), strict=True):
        points = series.within(None, None)
        n, shares = [p.nodes for p in points], [p.exit_probability or 0 for p in points]
        doubt = _first_doubt(point.chance_standing for point in points)
        pen = {"colour": look["colour"], "part_of": (series.label, trust.flagged("theory", doubt))}
        predicted = [p.predicted_exit_probability or 0 for p in points]
        if not _conforms(result):
            curves.append(trust.line(Series("", n, predicted, "theory", weight=0.7, **pen), doubt))
        bars: dict[str, Any] = error_bars(shares, [p.exit_stderr for p in points], log=is_log)
        if points and all(p.exit_interval for p in points):
            low, high = np.transpose([p.exit_interval or () for p in points])
            bars = {"low": low, "high": high}
        tips = [f"N = {p.size:,}: {_chance(p)}" for p in points]
        markers.append(Series(series.label, n, shares, "markers", tips=tips, **look, **bars))
    bar = " A bar is a 95 % interval." if result.settings["method"] == "direct" else ""
    return Chart(
        "fixation",
        "Who wins, against size",
        f"Each point is the mean over the graphs of one size.{bar}",
        SIZE,
        Axis(_chance_name(result), log=is_log),
        [*curves, *markers, *_keys(curves)],
    )


def _by_mixing(result: Scaling) -> dict[str, list[tuple[float, Point]]]:
    """For each size and rule that has several, its points from the least mixing to the most."""
    found: dict[tuple[int, str], list[tuple[float, Point]]] = {}
    for series in sorted(result.series, key=lambda own: own.mixing or 0):
        for point in series.points if series.mixing else []:
            rule = f", {series.rule} rule" if series.rule else ""
            found.setdefault((point.size, rule), []).append((series.mixing or 0, point))
    return {f"N = {n:,}{rule}": found[n, rule] for n, rule in sorted(found) if found[n, rule][1:]}


def mixing_chart(result: Scaling) -> Chart:
    curves, joins, markers, groups = [], [], [], _by_mixing(result)
    for place, (label, pairs) in enumerate(groups.items()):
        (colour, shape), (shares, points) = palette.cue(place), zip(*pairs, strict=True)
        doubt = _first_doubt(point.time_standing for point in points)
        if all(point.predicted_time for point in points):
            key = trust.flagged(_formula(result), doubt)
            predicted = [point.predicted_time for point in points]
            curve = Series("", shares, predicted, "theory", colour, part_of=(label, key))
            curves.append(trust.line(curve, doubt))
        times = [point.mean_time for point in points]
        joins.append(Series("", shares, times, "line", colour, weight=0.7, part_of=(label,)))
        look = {"colour": colour, "shape": shape, "hollow": False}
        markers.append(replace(_markers(label, list(points), **look), x=shares))
    label, ((least, slowest), *_, (most, quickest)) = next(iter(groups.items()))
    quick, slow = (
        f"at least {number(own.mean_time)}" if own.cut_off else number(own.mean_time)
        for own in (quickest, slowest)
    )
    return Chart(
        "mixing",
        "Consensus time against the mixing of blocks",
        f"At {label}, the mean time is {quick} with a share of {most:g}, and "
        f"{slow} with a share of {least:g}.",
        Axis("mixing: share of links between blocks", log=True),
        Axis("mean time T_N (sweeps)", log=True),
        [*curves, *joins, *markers, *_keys(curves)],
    )


def _chance(point: Point) -> str:
    if point.exit_probability is None:
        return "—"
    if point.exit_interval and not point.exit_stderr:  # every run ended alike, which is no proof
        low, high = point.exit_interval
        places = 1 - math.floor(math.log10(max(high - low, 1e-9)))
        return f"{low:.{places}f} to {high:.{places}f}"
    return with_error(point.exit_probability, point.exit_stderr)


def _points_table(result: Scaling, series: scaling.Series) -> Table:
    columns = ["N", "Mean time", _chance_name(result).capitalize(), "Theory’s chance"]
    rows = [
        [
            f"{point.nodes:,.0f}",
            with_error(*point.time),
            _chance(point),
            trust.cell(number(point.predicted_exit_probability or 0), point.chance_standing),
        ]
        for point in series.points
    ]
    return Table(series.label, columns, rows)


def _endings_table(result: Scaling, series: scaling.Series) -> Table:
    """With conformity."""
    points = series.points
    columns = {
        "N": [f"{own.nodes:,.0f}" for own in points],
        "Mean time": list(map(_time, points)),
        "Chance that up wins": list(map(_chance, points)),
    }
    if result.settings["conformity"] == MAJORITY:
        columns["Frozen"] = [
            f"{own.frozen:,} of {own.runs:,}" if own.runs else number(own.frozen_probability)
            for own in points
        ]
    if all(own.time_limit for own in points):
        columns["Cut off"] = [f"{own.cut_off:,}, at t = {own.time_limit:,g}" for own in points]
    return Table(series.label, list(columns), list(zip(*columns.values(), strict=True)))


def _mixing_table(label: str, pairs: list[tuple[float, Point]]) -> Table:
    rows = [[f"{share:g}", with_error(*point.time)] for share, point in reversed(pairs)]
    return Table(label, ["Share between blocks", "Mean time"], rows)


def predicted_slope(series: scaling.Series) -> str:
    if series.predicted_slope is None:
        return "none known" if series.is_made else "withheld"
    law = series.law
    is_power = law.label == f"N^{law.slope:.3f}"
    text = f"{series.predicted_slope:.3f}" + ("" if is_power else f", as {law.label}")
    return trust.cell(text, series.slope_standing)


def _is_the_papers(result: Scaling, series: scaling.Series) -> bool:
    """Whether it has the set-up of the paper's Figure 3."""
    settings = result.settings
    is_usual = all(settings.get(name) in allowed for name, allowed in _PAPERS.items())
    return is_usual and series.network in ("mr", "gnr") and series.follows_eq_14


def _row(result: Scaling, series: scaling.Series) -> list[str]:
    paper = theory.PAPER_SLOPES.get(series.nu or 0) if _is_the_papers(result, series) else None
    fitted = "—" if series.slope is None else f"{series.slope:.3f}"
    fitted += f" ± {series.slope_stderr:.3f}" if series.slope_stderr else ""
    digits = 3 if series.nu == 2.5 else 2  # as the paper gives them
    return [
        series.label,
        fitted,
        predicted_slope(series),
        f"{paper[0]:.{digits}f}–{paper[1]:.{digits}f}" if paper else "—",
    ]


def _asks_who_wins(result: Scaling) -> bool:
    """Whether the chances are worth a table even where they are only predicted."""
    return any(series.is_made or series.starts_from_a_few for series in result.series)


def present(result: Scaling) -> Presentation:
    charts = [scaling_chart(result)]
    if any(series.follows_eq_14 for series in result.series) and not _conforms(result):
        charts.append(exponent_chart(result))
    points = [point for series in result.series for point in series.points]
    if has_winners := any(point.exit_probability is not None for point in points):
        charts.append(fixation_chart(result))
    has_slopes = any(series.predicted_slope is not None for series in result.series)
    if has_slopes or any(point.predicted_time for point in points):
        charts.append(collapse_chart(result))
    charts.append(local_slope_chart(result))
    if _by_mixing(result):
        is_about_mixing = len(result.settings.get("mixing", ())) > len(result.settings["sizes"])
        charts.insert(0 if is_about_mixing else len(charts), mixing_chart(result))
    columns = ["Network", "Fitted slope", "Theory", "The paper’s fits"]
    rows = [_row(result, series) for series in result.series]
    width = 4 if any(row[3] != "—" for row in rows) else 3
    tables = [Table("Slopes", columns[:width], [row[:width] for row in rows])]
    doubts = trust.notes("The theory's slope", [own.slope_standing for own in result.series])
    if _by_mixing(result) and len(result.settings["sizes"]) == 1:  # then no slope was asked for
        tables, doubts = [], []
    if _conforms(result):
        tables += [_endings_table(result, series) for series in result.series if series.points]
    elif any(point.predicted_exit_probability is None for point in points):
        doubts.append(NO_CHANCES)
    elif has_winners or (points and _asks_who_wins(result)):
        tables += [_points_table(result, series) for series in result.series if series.points]
        chances = [None, *(point.chance_standing for point in points)]  # none is the headline
        doubts += trust.notes("The theory's chance", chances)
        doubts += [] if has_winners else [NO_WINNERS]
    else:
        tables += [_mixing_table(*group) for group in _by_mixing(result).items()]
    return Presentation("How consensus time scales", {}, charts, tables, [*result.notes, *doubts])
