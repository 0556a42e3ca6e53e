"""A chart as a PNG or SVG image, fit for a slide."""

import io
import re
import textwrap
import threading
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Ruler
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.image import BboxImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import Bbox, TransformedBbox

from voterviz.compute.work import Work, finish
from voterviz.errors import InputError, quoted
from voterviz.plots import palette
from voterviz.plots.chart import DASHES, Axis, Chart, Series
from voterviz.plots.extent import drawable, log_steps
from voterviz.plots.notation import typeset

INCHES, DPI = (12.8, 7.2), 150  # 1920 × 1080
FONT = "DejaVu Sans"  # it comes with matplotlib, and has the Greek letters
TITLE, LABEL, SMALL = 24, 20, 17  # type sizes, in points
LINE, MARKER = 3.4, 13

#: Each shape's matplotlib marker, and a factor that makes them all look equally large.
_MARKERS = {
    "circle": ("o", 1.0),
    "square": ("s", 0.9),
    "triangle": ("^", 1.1),
    "diamond": ("D", 0.85),
    "inverted_triangle": ("v", 1.1),
    "hex": ("H", 1.1),
    "star": ("*", 1.45),
}
#: Ever tighter legends: the type size, characters a line, lines an entry, and columns.
_LEGENDS = ((SMALL, 25, 3, 1), (14, 32, 3, 1), (11, 42, 2, 1), (9, 52, 1, 1), (8, 32, 1, 2))
_LEGEND_HEIGHT, _MOST_ENTRIES = 410, 54
# matplotlib shares its fonts and its parser of mathematics among all threads.
DRAWING = threading.Lock()

Colours = Mapping[str, str]


def render(chart: Chart, format: Literal["png", "svg"], dark: bool = False) -> bytes:
    """The image file's content. An SVG has its text as outlines, so it needs no font."""
    return finish(render_in_slices(chart, format, dark))


def render_in_slices(chart: Chart, format: str, dark: bool = False) -> Work[bytes]:
    if format not in ("png", "svg"):
        raise InputError(f"An image cannot be {quoted(format)}. It must be png or svg.")
    if format == "svg":
        chart = replace(chart, series=list(map(in_one_size, chart.series)))
    yield
    with DRAWING:
        figure = draw(chart, dark)
    axes = figure.axes[0]
    FigureCanvasAgg(figure)  # or each step would measure on fresh pixels of its own
    # Making the ticks and measuring the labels is most of the layout's work, and is remembered.
    for step in (
        axes.xaxis.get_tightbbox,
        axes.yaxis.get_tightbbox,
        partial(figure.get_layout_engine().execute, figure),  # type: ignore[union-attr]
    ):
        yield
        with DRAWING:
            step()
    figure.set_layout_engine("none")
    figure.set_layout_engine(None)  # or saving would first draw it all once more
    yield
    out = io.BytesIO()
    unstamped = dict.fromkeys(["Creator", "Date", "Format", "Type"]) if format == "svg" else None
    with DRAWING:
        paper = figure.get_facecolor()
        figure.savefig(out, format=format, dpi=DPI, facecolor=paper, metadata=unstamped)
    return out.getvalue()


def in_one_size(series: Series) -> Series:
    """Markers of one size are far quicker to write. In a PNG they would move to whole pixels."""
    sizes = np.unique(series.weight)
    return replace(series, weight=float(sizes[0])) if len(sizes) == 1 else series


def draw(chart: Chart, dark: bool = False) -> Figure:
    """The chart as a matplotlib figure, of which pyplot knows nothing."""
    chart, colours = drawable(chart.as_seen()), palette.DARK if dark else palette.LIGHT
    figure = Figure(INCHES, DPI, facecolor=colours["paper"], layout="compressed")
    figure.get_layout_engine().set(w_pad=0.25, h_pad=0.22)  # type: ignore[union-attr, call-arg]
    axes = figure.add_subplot(box_aspect=1 if chart.square else None)
    draw_axes(axes, chart, colours)
    draw_data(axes, chart, colours)
    draw_tags(axes, chart, colours)
    title = axes.set_title("", loc="left", pad=18, fontweight="bold")
    title.set(**lettering(chart.title, TITLE, colours["ink"], wrap=44 if chart.square else 60))
    _add_legend(axes, [series for series in chart.series if series.label], colours)
    return figure


def draw_axes(axes: Axes, chart: Chart, colours: Colours) -> None:
    """The chart must be ``drawable``, so that it has limits."""
    axes.set(xscale="log" if chart.x.log else "linear", yscale="log" if chart.y.log else "linear")
    axes.set(xlim=chart.x.limits, ylim=chart.y.limits, axisbelow=True, facecolor=colours["paper"])
    axes.spines[:].set(visible=False, color=colours["muted"], linewidth=1.4)
    for ruler, axis, side in (axes.xaxis, chart.x, "bottom"), (axes.yaxis, chart.y, "left"):
        axes.spines[side].set_visible(bool(axis.label))
        _dress(ruler, axis, colours)


def draw_data(axes: Axes, chart: Chart, colours: Colours) -> None:
    """All that stands within the axes. A film calls this for every frame."""
    for order, series in enumerate(chart.series):
        if len(series.x):
            _draw_series(axes, series, colours, {"zorder": 3 + order, "alpha": series.opacity})
    if chart.raster:
        _draw_raster(axes, chart, *chart.raster, colours)


def draw_tags(axes: Axes, chart: Chart, colours: Colours, size: float = SMALL - 4) -> None:
    for x, y, name, is_above in chart.tags:
        text = axes.text(x, y, "", ha="center", va="bottom" if is_above else "top", zorder=2000)
        text.set(**lettering(name, size, colours["ink"], lines=1), in_layout=False)


def _draw_raster(
    axes: Axes, chart: Chart, opinions: np.ndarray, right: float, colours: Colours
) -> None:
    """Its columns are evenly spaced as they are seen, whatever the axis's scale."""
    paint = (255 * to_rgba_array([colours[name] for name in palette.MANY])).round().astype(np.uint8)
    left, end, edge = (np.log if chart.x.log else np.array)([*(chart.x.limits or (0, 1)), right])
    share = (edge - left) / (end - left)
    box = TransformedBbox(Bbox.from_bounds(0, 0, share, 1), axes.transAxes)
    image = BboxImage(box, interpolation="nearest", origin="lower", zorder=2)
    image.set_data(paint[opinions])
    axes.add_artist(image)


def lettering(
    text: str, size: float, colour: str, wrap: int = 52, lines: int = 3
) -> dict[str, Any]:
    """The properties of a Text. Only our own sub- and superscripts are parsed as mathematics."""
    font = font_manager.get_font(font_manager.findfont(FONT))
    text = "".join(c if c.isprintable() and font.get_char_index(ord(c)) else "?" for c in text)
    text = re.sub(r"([×=]|Eq\.) ", "\\1\N{NO-BREAK SPACE}", text).replace(
        " =", "\N{NO-BREAK SPACE}="
    )
    text = textwrap.fill(text, wrap, max_lines=lines, placeholder="…", break_on_hyphens=False)
    scripted = text if {"$", "\\"} & set(text) else typeset(text, str, _script)
    look = {"fontsize": size, "color": colour, "fontfamily": FONT, "usetex": False}
    return {"text": scripted, "parse_math": scripted != text, **look}


def _script(base: str, kind: str, script: str) -> str:
    tight = script.replace("−", "{-}").replace(".", "{.}")
    return rf"$\mathregular{{{base}{kind}{{{tight}}}}}$"


def _dress(ruler: Ruler, axis: Axis, colours: Colours) -> None:
    ruler.set_visible(bool(axis.label))
    ruler.label.set(**lettering(axis.label, LABEL, colours["ink"]))
    ruler.labelpad = 10
    ruler.grid(True, color=colours["grid"], linewidth=1.2)
    ruler.set_tick_params(which="both", color=colours["muted"], labelcolor=colours["ink"])
    ruler.set_tick_params(labelsize=SMALL, labelfontfamily=FONT, length=6, width=1.4, pad=6)
    low, high = axis.limits or (1, 10)
    if axis.names:
        named = {place: name for place, name in enumerate(axis.names) if name}
        ruler.set_ticks(list(named), list(named.values()))
        ruler.grid(all(axis.names))  # not through a picture that has only a few
        return
    if axis.log:
        ruler.set_major_locator(ticker.LogLocator(subs=log_steps(axis), numticks=9))
        ruler.set_minor_formatter(ticker.NullFormatter())
    else:
        ruler.set_major_locator(ticker.MaxNLocator(7, steps=[1, 2, 5, 10]))
    if high < 1e6 and (low > 1e-3 or not axis.log) and (axis.log or high >= 1e4):
        ruler.set_major_formatter(lambda value, _: f"{value:,.10g}".replace("-", "−"))


def _line_look(series: Series, colours: Colours, weight: float) -> dict[str, Any]:
    dashes = DASHES[series.style]
    return {
        "color": colours[series.colour],
        "linewidth": LINE * weight * (0.8 if series.is_theory else 1),
        "linestyle": (0, dashes) if dashes and weight else "-",
        "solid_capstyle": "round",
    }


def _marker_look(series: Series, colours: Colours) -> tuple[str, float, str, str, float]:
    """The marker, its size, its face and edge colours, and the width of its edge."""
    marker, factor = _MARKERS[series.shape or "circle"]
    colour, paper = colours[series.colour], colours["paper"]
    if series.hollow:
        return marker, 0.9 * factor * MARKER, "none", colour, 2.2
    return marker, factor * MARKER, colour, paper, 0.8


def _draw_series(axes: Axes, series: Series, colours: Colours, common: dict[str, Any]) -> None:
    x, y, colour = np.asarray(series.x), np.asarray(series.y), colours[series.colour]
    has_range = series.low is not None and series.high is not None
    edges: Any = (series.low, series.high)
    if series.style == "band":
        axes.fill_between(x, *edges, color=colour, linewidth=0, **common)
        return
    weight = np.asarray(series.weight)
    if series.style != "markers":
        if series.weight:
            axes.add_artist(Line2D(x, y, **_line_look(series, colours, float(weight)), **common))
        if not series.shape:
            return
        head = np.flatnonzero(~np.isnan(x + y))[-1:]
        x, y, weight = x[head], y[head], np.asarray(1.35 * series.head)
        common = {"zorder": common["zorder"] + 1000}  # heads stay in view above every line
    elif has_range:
        axes.vlines(x, *edges, color=colour, linewidth=0.7 * LINE, **common)
    marker, size, face, edge, width = _marker_look(series, colours)
    widths = width * np.minimum(weight, 1)
    if weight.ndim:
        look: dict[str, Any] = {"facecolors": face, "edgecolors": edge, "linewidths": widths}
        axes.scatter(x, y, (size * weight) ** 2, marker=marker, **look, **common)
    else:  # several times quicker to make, which a film needs
        look = {"ms": size * float(weight), "mfc": face, "mec": edge, "mew": float(widths)}
        axes.add_artist(Line2D(x, y, marker=marker, linestyle="none", **look, **common))


def legend_key(series: Series, colours: Colours) -> Artist:
    """What stands for a series in the legend."""
    if series.style == "band":
        return Patch(color=colours[series.colour], alpha=series.opacity, linewidth=0)
    if series.style == "markers":
        key = Line2D([], [], linestyle="none")
    else:
        key = Line2D([], [], **_line_look(series, colours, float(series.weight)))
    if series.shape or series.style == "markers":
        marker, size, face, edge, width = _marker_look(series, colours)
        key.set(marker=marker, ms=1.1 * size, mfc=face, mec=edge, mew=width)
    return key


def _add_legend(axes: Axes, entries: list[Series], colours: Colours) -> None:
    """To the right of the data, in the largest type that fits."""
    if not entries:
        return
    entries = entries[:_MOST_ENTRIES]
    for size, wrap, lines, columns in _LEGENDS:
        labels = [lettering(series.label, size, colours["ink"], wrap, lines) for series in entries]
        rows = sum(label["text"].count("\n") + 1 for label in labels)
        if size * (1.25 * rows + 0.6 * len(entries)) <= columns * _LEGEND_HEIGHT:
            break
    legend = axes.legend(
        [legend_key(series, colours) for series in entries],
        [""] * len(entries),
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        ncols=columns,
        fontsize=size,
        markerscale=size / SMALL,
        frameon=False,
        handlelength=2.3,
        labelspacing=0.6,
        borderaxespad=0,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(**label)
