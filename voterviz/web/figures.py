"""Bokeh figures with no data in them. Each is built once a process, and the browser fills it.

A figure has one data source for each layer, named after the chart and the layer, as in
"stages lines". ``layers.py`` says what goes into them.
"""

import html
from functools import lru_cache
from typing import Any

import numpy as np
from bokeh import models
from bokeh.core.properties import field, value
from bokeh.embed import json_item
from bokeh.transform import linear_cmap

from voterviz.plots import palette
from voterviz.plots.chart import Axis, Chart
from voterviz.web.look import FONT, Look, lettered
from voterviz.web.wire import encode

#: A node's corners, by its spin: down is a square, and up is as good as a circle.
CORNERS = (4, 20)
_REACH = 14  # pixels: how wide a line is to the pointer
#: What moves is drawn on a canvas of its own, so that a frame need not paint the axes again.
_MOVING = {"level": "overlay"}
_PLACE = {"x": "x", "y": "y", "radius": "radius"}


def figure(chart: Chart, look: Look) -> str:
    """The JSON of the figure for charts like this one."""
    x, y = (a._replace(limits=None, names=("",) * bool(a.names)) for a in (chart.x, chart.y))
    return _figure(chart.key, x, y, look)


@lru_cache(maxsize=256)
def _figure(key: str, x: Axis, y: Axis, look: Look) -> str:
    plot = models.Plot(
        name=key,
        x_range=models.Range1d(1, 2),
        y_range=models.Range1d(1, 2),
        x_scale=models.LogScale() if x.log else models.LinearScale(),
        y_scale=models.LogScale() if y.log else models.LinearScale(),
        title=None,
        toolbar_location=None,
        context_menu=None,
        sizing_mode="stretch_both",
        lod_threshold=None,
        outline_line_color=None,
        background_fill_color=None,
        border_fill_color=None,
        min_border=2,
        min_border_right=(2 * look.tick_size if look.slide else 12) if x.label else 2,
    )
    # A bare wheel, or one finger, is left to scroll the page. plot.js turns panning on.
    wheel = models.WheelZoomTool(modifiers={"ctrl": True}, zoom_on_axis=False)
    plot.add_tools(wheel, models.PanTool(name="pan"))
    plot.toolbar.update(active_scroll=wheel, active_drag=None)
    _add_axes(plot, x, y, look)
    if key in ("history", "lattice"):
        _add_raster(plot, look)
    elif key == "voters":
        _add_nodes(plot, look)
    elif key == "network":
        _add_network(plot, look)
    else:
        _add_series(plot, x, y, look)
        if not y.label:  # a picture
            _add_names(plot, look)
    return encode(json_item(plot))


def _add_axes(plot: models.Plot, x: Axis, y: Axis, look: Look) -> None:
    muted = look.colour("muted")
    for dimension, (axis, side) in enumerate([(x, "below"), (y, "left")]):
        if not axis.label:
            continue
        drawn = (models.LogAxis if axis.log else models.LinearAxis)(
            axis_label=lettered(axis.label),
            axis_label_text_font=FONT,
            axis_label_text_font_style="normal",
            axis_label_text_font_size=f"{look.axis_size}px",
            axis_label_text_color=look.colour("ink"),
            axis_label_standoff=3,
            axis_line_color=muted,
            major_label_text_font=FONT,
            major_label_text_font_size=f"{look.tick_size}px",
            major_label_text_color=muted,
            major_label_standoff=3,
            major_tick_line_color=muted,
            major_tick_in=0,
            major_tick_out=4,
            minor_tick_line_color=None,
        )
        if axis.log:  # Bokeh's own leave an axis of under two decades with hardly a tick
            drawn.ticker = models.CustomJSTicker(major_code="return voterviz.logTicks(cb_data)")
            drawn.formatter = models.CustomJSTickFormatter(
                code="return voterviz.logLabel(tick, ticks)"
            )
        else:  # its own would write 100,000 as 1.000e+5
            drawn.formatter = models.BasicTickFormatter(power_limit_high=8, precision="auto")
            drawn.ticker = models.BasicTicker(desired_num_ticks=4 if look.slide else 6)
        plot.add_layout(drawn, side)
        if axis.names:  # plot.js puts them in, since they vary from card to card
            drawn.update(name="named axis", ticker=models.FixedTicker())
            continue
        grid = models.Grid(
            dimension=dimension, ticker=drawn.ticker, grid_line_color=look.colour("grid")
        )
        plot.add_layout(grid)


def _source(plot: models.Plot, layer: str, columns: str) -> models.ColumnDataSource:
    return models.ColumnDataSource(
        {name: [] for name in columns.split()}, name=f"{plot.name} {layer}"
    )


def _draw(plot: models.Plot, source: models.ColumnDataSource, glyph: Any, **options: Any) -> Any:
    never = {"nonselection_glyph": None, "selection_glyph": None, "muted_glyph": None}
    return plot.add_glyph(source, glyph, **never, **options)


def _add_hover(plot: models.Plot, over: Any, text: str, look: Look, **options: Any) -> None:
    """Bokeh escapes the values that it puts in."""
    tip = (
        f'<div style="color: {palette.LIGHT["ink"]}; font: {look.font_size}px {FONT}">{text}</div>'
    )
    plot.add_tools(models.HoverTool(renderers=[over], tooltips=tip, limit=1, **options))


def _add_lines(plot: models.Plot, layer: str, **options: Any) -> models.ColumnDataSource:
    source = _source(plot, layer, "xs ys colour alpha width dash name")
    pen = {"line_color": "colour", "line_alpha": "alpha", "line_width": "width"}
    glyph = models.MultiLine(xs="xs", ys="ys", line_dash=field("dash"), line_join="round", **pen)
    _draw(plot, source, glyph, **options)
    return source


def _add_series(plot: models.Plot, x: Axis, y: Axis, look: Look) -> None:
    band = models.Patches(
        xs="xs", ys="ys", fill_color="colour", fill_alpha="alpha", line_color=None
    )
    _draw(plot, _source(plot, "bands", "xs ys colour alpha"), band)
    _add_lines(plot, "strokes")
    across, up = (html.escape(lettered(axis.label)) for axis in (x, y))
    values = f"{across}: $snap_x{{%.4g}}<br>" * (not x.names) + f"{up}: $snap_y{{%.4g}}"
    values *= bool(y.label)  # a picture has none
    printf = {"formatters": {"$snap_x": "printf", "$snap_y": "printf"}}
    for lines, markers, side, level in (
        ("lines", "markers", "below", {}),
        ("traces", "heads", "horizontal", _MOVING),
    ):
        unseen = models.MultiLine(xs="xs", ys="ys", line_alpha=0, line_width=_REACH)
        target = _draw(plot, _add_lines(plot, lines, **level), unseen, **level)
        _add_hover(plot, target, f"<b>@name</b><br>{values}", look, attachment=side, **printf)
        paint = {
            "fill_color": "colour",
            "fill_alpha": "filling",
            "line_color": "edge",
            "line_alpha": "alpha",
        }
        dots = models.Scatter(x="x", y="y", size="size", marker="shape", line_width=1.5, **paint)
        source = _source(plot, markers, "x y size shape colour edge filling alpha tip")
        target = _draw(plot, source, dots, **level)
        if not level:  # a head has its trace's values
            _add_hover(plot, target, f"<b>@tip</b><br>{values}", look, attachment="above", **printf)
    ring = models.Scatter(
        x="x",
        y="y",
        size=2 * look.marker_size,
        fill_color=None,
        line_color=look.colour("ink"),
        line_width=3,
    )
    _draw(plot, _source(plot, "cursor", "x y"), ring, **_MOVING)


def _add_raster(plot: models.Plot, look: Look) -> None:
    colours = list(map(look.colour, palette.MANY))
    paint = models.LinearColorMapper(colours, low=-0.5, high=len(colours) - 0.5)
    image = models.Image(image="image", x="left", y=0, dw="width", dh="top", color_mapper=paint)
    _draw(plot, _source(plot, "raster", "image left width top"), image, **_MOVING)
    zealots = _source(plot, "zealots", "x y size")
    for colour, width in ("paper", 6), ("red", 3):  # a pale edge sets it off from any opinion
        pen: dict[str, Any] = {"line_color": look.colour(colour), "line_width": width}
        ring = models.Scatter(x="x", y="y", size="size", fill_color=None, **pen)
        _draw(plot, zealots, ring, **_MOVING)


def _add_nodes(plot: models.Plot, look: Look) -> None:
    node = models.Ngon(
        **_PLACE,
        radius_dimension="min",
        n="sides",
        angle=np.pi / 4,
        fill_color=linear_cmap(
            "spin", list(map(look.colour, palette.MANY)), -0.5, len(palette.MANY) - 0.5
        ),
        line_color=look.colour("paper"),
        line_alpha="outline",
    )
    source = _source(plot, "nodes", "x y radius spin corners sides outline tip")
    _add_hover(plot, _draw(plot, source, node, **_MOVING), "@tip", look)


def _add_names(plot: models.Plot, look: Look) -> None:
    name = models.Text(
        x="x",
        y="y",
        text="tip",
        text_color=look.colour("ink"),
        text_align="center",
        text_baseline=field("baseline"),
        text_font=value(FONT),
        text_font_size=f"{look.name_size}px",
    )
    _draw(plot, _source(plot, "names", "x y tip baseline"), name, **_MOVING)


def _add_network(plot: models.Plot, look: Look) -> None:
    ink = look.colour("ink")
    _add_lines(plot, "strokes")
    _add_nodes(plot, look)
    ring = models.Circle(**_PLACE, fill_color=None, line_color=ink, line_width=3)
    zealot = models.Circle(**_PLACE, fill_color=None, line_color=look.colour("red"), line_width=3)
    _draw(plot, _source(plot, "zealots", "x y radius"), zealot, **_MOVING)
    _draw(plot, _source(plot, "pair", "x y radius"), ring, **_MOVING)
    _add_names(plot, look)
    walker = models.Circle(**_PLACE, fill_color=look.colour("green"), line_color=ink, line_width=2)
    _draw(plot, _source(plot, "walkers", "x y radius"), walker, **_MOVING)
    head = models.VeeHead(size=16, line_color=ink, fill_color=ink)
    ends = _source(plot, "arrow", "x_start y_start x_end y_end")
    plot.add_layout(models.Arrow(source=ends, end=head, line_color=ink, line_width=4, **_MOVING))
