"""Charts as HoloViews objects, to zoom, restyle and combine in a notebook."""

from collections.abc import Iterator
from typing import Any

import holoviews as hv
import numpy as np

from voterviz.experiments.result import Result
from voterviz.plots.chart import DASHES, Axis, Chart, Series
from voterviz.plots.extent import drawable, log_steps
from voterviz.plots.notation import typeset
from voterviz.plots.palette import DARK, LIGHT
from voterviz.plots.present import chart_named, present

LINE, MARKER = 2.5, 10  # in pixels
WIDTH, HEIGHT = 480, 360

_SCRIPTS = {
    "_": dict(zip("0123456789aknN", "₀₁₂₃₄₅₆₇₈₉ₐₖₙɴ", strict=True)),
    "^": dict(zip("0123456789−t", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵗ", strict=True)),
}


def figure(result: Result, chart: str | None = None) -> Any:
    """An Overlay of the named chart, or a Layout of them all."""
    if chart is not None:
        return overlay(chart_named(result, chart))
    overlays = [overlay(each) for each in present(result).charts]
    return hv.Layout(overlays).cols(1).opts(shared_axes=False, backend="bokeh")


def load_bokeh() -> None:
    """With its scripts and Panel's, in a notebook that has not loaded them itself."""
    if "bokeh" not in hv.Store.loaded_backends():
        hv.extension("bokeh", logo=False)


def overlay(chart: Chart, dark: bool = False) -> Any:
    """One chart, styled for HoloViews' Bokeh backend."""
    load_bokeh()
    chart = drawable(chart.as_seen())
    colours = DARK if dark else LIGHT
    elements = [part for own in chart.series for part in _elements(own, colours[own.colour])]
    return hv.Overlay(elements).opts(
        title=_label(chart.title).replace("{", "{{").replace("}", "}}"),
        frame_width=HEIGHT if chart.square else WIDTH,
        frame_height=HEIGHT,
        legend_position="right",
        show_grid=bool(chart.x.label),
        fontscale=1.15,
        backend="bokeh",
        **_axis("x", chart.x),
        **_axis("y", chart.y),
    )


def _label(text: str) -> str:
    """Bokeh's legends take plain text, so use Unicode's sub- and superscripts where it has them.

    >>> _label("ρ_11 and T_N")
    'ρ₁₁ and Tɴ'
    """

    def scripted(base: str, kind: str, script: str) -> str:
        small = [_SCRIPTS[kind].get(character, "") for character in script]
        return base + ("".join(small) if all(small) else kind + script)

    return typeset(text, str, scripted)


def _axis(name: str, axis: Axis) -> dict[str, Any]:
    look: dict[str, Any] = {
        f"{name}label": _label(axis.label),
        f"log{name}": axis.log,
        f"{name}lim": axis.limits,
    }
    if axis.log and axis.limits and len(steps := log_steps(axis)) > 1:
        low, high = axis.limits  # Bokeh would space the ticks of so short an axis linearly
        ticks = np.outer(10 ** (np.floor(np.log10(low)) + np.arange(4)), steps).ravel().tolist()
        look[f"{name}ticks"] = [(tick, f"{tick:,g}") for tick in ticks if low <= tick <= high]
    if axis.names:
        look[f"{name}ticks"] = list(enumerate(axis.names))
    return look if axis.label else look | {f"{name}axis": None}


def _elements(series: Series, colour: str) -> Iterator[Any]:
    x, y = np.asarray(series.x), np.asarray(series.y)
    label = _label(series.label)
    common = {"alpha": series.opacity, "backend": "bokeh"}
    if series.style == "band":
        band = hv.Area((x, series.low, series.high), vdims=["y", "y2"], label=label)
        yield band.opts(color=colour, line_width=0, show_legend=bool(label), **common)
    elif series.style == "markers":
        if series.low is not None and series.high is not None and len(x):
            bars = hv.Segments((x, series.low, x, series.high), ["x", "y", "x1", "y1"])
            yield bars.opts(color=colour, line_width=2, show_legend=False, **common)
        weight = np.asarray(series.weight)
        if not len(x):  # a legend skips an empty set of markers
            x, y, weight = np.array([np.nan]), np.array([np.nan]), np.asarray(1.0)
        yield _markers(series, colour, x, y, weight).opts(**common)
    else:
        if series.weight:
            width = LINE * float(series.weight)
            dash = [max(1, round(width * length)) for length in DASHES[series.style]] or "solid"
            look = {"line_width": width, "line_dash": dash, "show_legend": bool(label)}
            points = (x, y) if len(x) else ([np.nan], [np.nan])  # a legend skips an empty line
            yield hv.Curve(points, label=label).opts(color=colour, **look, **common)
        if series.shape:
            head = np.flatnonzero(~np.isnan(x + y))[-1:]
            yield _markers(series, colour, x[head], y[head], np.asarray(1.3 * series.head))


def _markers(series: Series, colour: str, x: np.ndarray, y: np.ndarray, weight: np.ndarray) -> Any:
    columns: dict[str, Any] = {"x": x, "y": y}
    look: dict[str, Any] = {"size": "size" if weight.ndim else MARKER * float(weight)}
    if weight.ndim:
        columns["size"] = MARKER * weight
    if series.tips and series.style == "markers":
        columns["tip"] = list(series.tips)
        look["hover_tooltips"] = "@tip"  # Bokeh escapes the text
    return hv.Scatter(columns, "x", list(columns)[1:], label=_label(series.label)).opts(
        marker=series.shape or "circle",
        line_color=colour,
        fill_color=None if series.hollow else colour,
        line_width=2 if series.hollow else 0.5,
        show_legend=bool(series.label),
        backend="bokeh",
        **look,
    )
