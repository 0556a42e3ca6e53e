"""A chart's series as Bokeh glyphs.

All its bands share one data source, and so do its lines and its markers. A chart therefore has few
models however many series it has, which keeps a new visitor cheap.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh import models

from voterviz.dashboard.charts.look import Look
from voterviz.plots.chart import DASHES, Series

Data = dict[str, Any]
_NUMERIC = ("x", "y", "size", "alpha", "filling")


def renderer(source: models.ColumnDataSource, glyph: Any, **options: Any) -> models.GlyphRenderer:
    never = {"nonselection_glyph": None, "selection_glyph": None, "muted_glyph": None}
    return models.GlyphRenderer(data_source=source, glyph=glyph, **never, **options)


def floats(values: Any) -> np.ndarray:
    return np.asarray(values, np.float32)


def _columns(rows: list[Data]) -> Data:
    return {name: [row[name] for row in rows] for name in rows[0]} if rows else {}


def _dash(series: Series, width: float) -> list[int]:
    return [max(round(length * width), 1) for length in DASHES[series.style]]


def _bands(series: Sequence[Series], look: Look) -> Data:
    return _columns(
        [
            {
                "xs": floats([*s.x, *s.x[::-1]]),
                "ys": floats([*s.low, *s.high[::-1]]),
                "colour": look.colour(s.colour),
                "alpha": s.opacity,
            }
            for s in series
            if s.style == "band" and s.low is not None and s.high is not None
        ]
    )


def _lines(series: Sequence[Series], look: Look) -> Data:
    rows = []
    for s in series:
        if s.style in DASHES and s.weight:
            x, y, width = s.x, s.y, look.line_width * float(s.weight) * (0.75 if s.is_theory else 1)
        elif s.style == "markers" and s.low is not None and s.high is not None:
            x, width = np.repeat(s.x, 3), look.line_width * 0.6  # error bars, as one broken line
            y = np.column_stack([s.low, s.high, np.full(len(s.x), np.nan)]).ravel()
        else:
            continue
        rows.append(
            {
                "xs": floats(x),
                "ys": floats(y),
                "colour": look.colour(s.colour),
                "alpha": s.opacity,
                "width": width,
                "dash": _dash(s, width) if s.style in DASHES else [],
            }
        )
    return _columns(rows)


def _markers(series: Sequence[Series], look: Look) -> Data:
    data: dict[str, list[Any]] = {}
    for s in series:
        if not s.shape:
            continue
        x, y = (s.x, s.y) if s.style == "markers" else (s.x[-1:], s.y[-1:])
        size = look.marker_size * (s.weight if s.style == "markers" else 1)
        own = {
            "x": x,
            "y": y,
            "size": np.broadcast_to(size, len(x)),
            "alpha": [s.opacity] * len(x),
            "shape": [s.shape] * len(x),
            "colour": [look.colour(s.colour)] * len(x),
            "filling": [0 if s.hollow else s.opacity] * len(x),
            "tip": s.tips or [f"{a:.4g}, {b:.4g}" for a, b in zip(x, y, strict=True)],
        }
        for name, values in own.items():
            data.setdefault(name, []).extend(values)
    return {n: floats(v) if n in _NUMERIC else v for n, v in data.items()}


#: From back to front: how to fill each layer's source, and the glyph that draws it.
LAYERS = {
    "bands": (
        _bands,
        lambda: models.Patches(
            xs="xs", ys="ys", fill_color="colour", fill_alpha="alpha", line_color=None
        ),
    ),
    "lines": (
        _lines,
        lambda: models.MultiLine(
            xs="xs",
            ys="ys",
            line_color="colour",
            line_alpha="alpha",
            line_width="width",
            line_dash={"field": "dash"},
        ),
    ),
    "markers": (
        _markers,
        lambda: models.Scatter(
            x="x",
            y="y",
            size="size",
            marker="shape",
            fill_color="colour",
            fill_alpha="filling",
            line_color="colour",
            line_alpha="alpha",
            line_width=1.5,
        ),
    ),
}


def traces(
    series: Sequence[Series], source: models.ColumnDataSource, look: Look
) -> list[models.GlyphRenderer]:
    """Lines that grow as ``source`` is streamed to, each with its moving head."""
    newest = models.CustomJSFilter(code="const n = source.get_length(); return n ? [n - 1] : []")
    lines, heads = [], []
    for s in series:
        (x, y), colour = s.columns or ("", ""), look.colour(s.colour)
        if width := look.line_width * float(s.weight):
            pen = {"line_color": colour, "line_alpha": s.opacity, "line_width": width}
            line = models.Line(x=x, y=y, line_dash=_dash(s, width), line_join="round", **pen)
            lines.append(renderer(source, line))
        if s.shape:
            size = look.marker_size * (1.2 if width else 1.7)
            paint = {"fill_color": colour, "line_color": look.colour("paper"), "line_width": 1.5}
            head = models.Scatter(x=x, y=y, marker=s.shape, size=size, **paint)
            heads.append(renderer(source, head, view=models.CDSView(filter=newest)))
    return lines + heads
