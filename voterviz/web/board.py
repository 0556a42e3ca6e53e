"""A result as the browser gets it: read-outs, notes, and a grid of cards."""

from collections.abc import Collection, Mapping, Sequence

from voterviz.plots.chart import Axis, Chart, Presentation
from voterviz.plots.extent import drawable
from voterviz.plots.notation import as_html
from voterviz.web import layers, markup, words
from voterviz.web.figures import figure
from voterviz.web.look import Look, lettered
from voterviz.web.wire import AxisView, BoardView, CardView, Part, View, encode

_LONG_LEGEND = 4
#: Their time axis grows, with a run that outlasts it.
_GROWING = ("time", "history", "active-links", "shares", "surviving")


def board(
    shown: Presentation,
    layout: str,
    look: Look,
    leading: Sequence[str] = (),
    pictures: Mapping[str, list[Part]] | None = None,
    *,
    is_playing: bool = False,
    action: str = "",
) -> View:
    """``layout`` is a class in ``board.css``, and ``leading`` has the charts that go first.

    ``pictures`` has the parts of those charts that are drawn as nodes, not as series. ``action``
    names what a click on a node does. A run that ``is_playing`` has blanks in its words.
    """
    places = {key: place for place, key in enumerate(leading)}
    charts = sorted(shown.charts, key=lambda chart: places.get(chart.key, len(places)))
    tables = shown.tables
    if look.slide:  # there is room for two things
        charts = [chart for chart in charts if chart.key in places] or (
            charts[:1] if layout == "sweep" else charts
        )
        charts = [chart.as_seen() for chart in charts[:2]]
        has_room = layout == "sweep" and len(charts) == 1 and not shown.verdict
        layout, tables = "slide", tables[:1] if has_room else []
    grid: BoardView = {
        "layout": layout,
        "cards": [chart.key for chart in charts],
        "table": "".join(map(markup.table, tables)),
        "tableAfter": 1 if layout == "sweep" else 2,
        "facts": markup.facts(shown.facts, shown.telling),
        "verdict": as_html(shown.verdict),
        "notes": markup.notes(shown.notes),
        "onRequest": [s.label for chart in charts for s in chart.series if s.on_request],
    }
    view = {"board": encode(grid)}
    # A long legend is given once.
    labels = {series.label for series in charts[0].series if series.style == "markers"}
    for chart in charts:
        explained = labels if len(labels) > _LONG_LEGEND and chart is not charts[0] else ()
        view[f"figure {chart.key}"] = figure(chart, look)
        card = _card(chart, look, explained, (pictures or {}).get(chart.key), is_playing)
        card["action"] = action if chart.key == "network" else ""
        view[f"card {chart.key}"] = encode(card)
    return view


def _card(
    chart: Chart, look: Look, explained: Collection[str], parts: list[Part] | None, is_playing: bool
) -> CardView:
    fitted = drawable(chart)
    keys = [series for series in chart.series if series.label and series.label not in explained]
    return {
        "title": as_html(chart.title),
        "legend": markup.legend(keys),
        "caption": as_html(chart.caption),
        "square": chart.square,
        "isPicture": parts is not None,
        "x": _axis(fitted.x, grows=chart.key in _GROWING),
        "y": _axis(fitted.y),
        "parts": parts or list(layers.parts(fitted, look)),
        "description": words.description(fitted, is_playing),
        "listings": words.tables(fitted, is_playing),
        "action": "",
    }


def _axis(axis: Axis, grows: bool = False) -> AxisView:
    assert axis.limits
    return {
        "label": lettered(axis.label),
        "limits": axis.limits,
        "log": axis.log,
        "names": axis.names,
        "grows": grows,
    }
