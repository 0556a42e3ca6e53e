"""A result as the browser gets it: read-outs, notes, and a grid of cards."""

from collections.abc import Collection, Sequence

from voterviz.dashboard.charts import layers, markup, picture
from voterviz.dashboard.charts.figures import figure
from voterviz.dashboard.charts.look import Look
from voterviz.dashboard.frame.bridge import View, encode
from voterviz.experiments.recording import Picture
from voterviz.plots.chart import Chart, Presentation
from voterviz.plots.extent import drawable
from voterviz.plots.notation import as_html

_LONG_LEGEND = 4


def board(
    shown: Presentation,
    layout: str,
    look: Look,
    leading: Sequence[str] = (),
    drawn: Picture | None = None,
) -> View:
    """``layout`` is a class in ``board.css``, and ``leading`` has the charts that go first."""
    places = {key: place for place, key in enumerate(leading)}
    charts = sorted(shown.charts, key=lambda chart: places.get(chart.key, len(places)))
    grid = {
        "layout": layout,
        "cards": [chart.key for chart in charts],
        "table": "".join(map(markup.table, shown.tables)),
        "tableAfter": 1 if layout == "sweep" else 2,
        "facts": markup.facts(shown.facts),
        "notes": as_html(" ".join(shown.notes)),
    }
    view = {"board": encode(grid)}
    # A long legend is given once.
    labels = {series.label for series in charts[0].series if series.style == "markers"}
    for chart in charts:
        explained = labels if len(labels) > _LONG_LEGEND and chart is not charts[0] else ()
        view[f"figure {chart.key}"] = figure(chart, look)
        view[f"card {chart.key}"] = _card(chart, look, explained, drawn)
    return view


def _card(chart: Chart, look: Look, explained: Collection[str], drawn: Picture | None) -> str:
    fitted = drawable(chart)
    is_picture = drawn and chart.key == "network"
    parts = (
        picture.parts(drawn, fitted, look) if drawn and is_picture else layers.parts(fitted, look)
    )
    return encode(
        {
            "title": as_html(chart.title),
            "legend": markup.legend(
                [s for s in chart.series if s.label and s.label not in explained]
            ),
            "caption": as_html(chart.caption),
            "square": chart.square,
            "x": {"limits": fitted.x.limits, "log": chart.x.log, "grows": not chart.x.limits},
            "y": {"limits": fitted.y.limits, "log": chart.y.log, "grows": False},
            "parts": list(parts),
        }
    )
