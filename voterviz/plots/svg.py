"""A chart as a few kilobytes of SVG, for a phone or a question. The page's styles colour it."""

import base64
import html
import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.ticker import MaxNLocator
from PIL import Image

from voterviz.plots import palette
from voterviz.plots.chart import DASHES, Axis, Chart, Series, Table, Values
from voterviz.plots.describe import description, sentences
from voterviz.plots.extent import drawable, log_steps
from voterviz.plots.listing import listings
from voterviz.plots.notation import as_html, typeset

#: Of one line. A network with more has only some of its links drawn.
PHONE_POINTS = 1_500
_MOST_ROWS = 60  # a larger network has its description alone, to spare the hall's Wi-Fi
_WIDTH, _HEIGHT = 720, 480  # twice a phone's pixels, so that whole numbers are fine enough
_LINE, _MARKER = 5, 21
_CORNERS = {"triangle": (3, -90), "inverted_triangle": (3, 90), "diamond": (4, 0), "hex": (6, 0)}


def _ticks(axis: Axis) -> list[tuple[float, str]]:
    """
    >>> [label for _, label in _ticks(Axis("N", True, (50, 40_000)))]
    ['100', '1,000', '10,000']
    """
    low, high = axis.limits or (0, 1)
    if axis.names:
        return [(place, name) for place, name in enumerate(axis.names) if name]
    if axis.log:
        decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        values = [step * 10.0**decade for decade in decades for step in log_steps(axis)]
    else:
        is_count = high - low > 3
        locator = MaxNLocator(5, steps=[1, 2, 5, 10], integer=is_count)
        values = list(locator.tick_values(low, high))
    values = [value + 0.0 for value in values if low <= value <= high]
    return [(value, f"{value:,.10g}") for value in values[:: len(values) // 7 + 1]]


def _lettering(text: str) -> str:
    def scripted(base: str, kind: str, script: str) -> str:
        shift = 7 if kind == "_" else -9
        small = f'<tspan dy="{shift}" font-size="75%">{script}</tspan>'
        return f'{base}{small}<tspan dy="{-shift}">\N{ZERO WIDTH SPACE}</tspan>'

    return typeset(text, html.escape, scripted)


def _pieces(x: np.ndarray, y: np.ndarray) -> list[str]:
    """A line's unbroken stretches, as path data."""
    points = " ".join(
        "|" if math.isnan(one + other) else f"{one:.0f} {other:.0f}"
        for one, other in zip(x.tolist(), y.tolist(), strict=True)
    )
    return [f"M{piece.strip()}" for piece in points.split("|") if piece.strip()]


def _markers(series: Series, x: np.ndarray, y: np.ndarray, sizes: np.ndarray) -> Iterator[str]:
    """Circles and squares are the caps of lines of no length, which is the shortest to write."""
    colour, is_known = f"var(--{series.colour})", ~np.isnan(x + y)
    for size in np.unique(sizes[is_known]).tolist():
        own = is_known & (sizes == size)
        places = [f"M{one:.0f} {other:.0f}" for one, other in zip(x[own], y[own], strict=True)]
        if series.hollow:
            ring = f"m{-size / 2} 0a{size / 2} {size / 2} 0 1 0 0-.1z"
            outline, paint = ring, f'stroke="{colour}" stroke-width="{_LINE}"'
        elif series.shape in _CORNERS:
            count, turn = _CORNERS[series.shape]
            corners = 0.65 * size * np.exp(1j * np.radians(turn + 360 * np.arange(count) / count))
            moves = " ".join(f"{z.real:.0f} {z.imag:.0f}" for z in np.diff(corners, prepend=0))
            outline, paint = f"m{moves}z", f'fill="{colour}"'
        else:
            cap, width = ("square", 0.88 * size) if series.shape == "square" else ("round", size)
            outline = "h.1"
            paint = f'stroke="{colour}" stroke-width="{width:.0f}" stroke-linecap="{cap}"'
        yield f'<path d="{"".join(place + outline for place in places)}" {paint}/>'


def _pen(series: Series) -> str:
    width = _LINE * float(series.weight) * (0.75 if series.is_theory else 1)
    dashes = " ".join(f"{width * length:.0f}" for length in DASHES[series.style]) or "none"
    return f'stroke="var(--{series.colour})" stroke-width="{width:.1f}" stroke-dasharray="{dashes}"'


def _key(series: Series) -> str:
    if series.style == "markers":
        drawing = "".join(_markers(series, np.array([24.0]), np.array([12.0]), np.array([18])))
    elif series.style == "band":
        drawing = f'<path d="M14 2h20v20h-20z" fill="var(--{series.colour})"/>'
    else:
        drawing = f'<path d="M0 12h48" {_pen(series)}/>'
    swatch = f'<svg viewBox="0 0 48 24" aria-hidden="true">{drawing}</svg>'
    return f"<li>{swatch}{as_html(series.label)}</li>"


def _table(table: Table) -> str:
    head = "".join(f"<th>{as_html(name)}</th>" for name in table.columns)
    rows = "".join(
        f'<tr><th scope="row">{html.escape(first)}<td>{"<td>".join(map(html.escape, others))}'
        for first, *others in table.rows
    )
    return f"<table><caption>{as_html(table.title)}</caption><tr>{head}{rows}</table>"


class Figure:
    """It is drawn once for a whole hall, and each phone adds what is its own."""

    def __init__(
        self, chart: Chart, most_points: float = PHONE_POINTS, has_table: bool = True
    ) -> None:
        self._chart = chart = drawable(chart)
        self._most_points, self._is_thinned = most_points, False
        self._height = _WIDTH if chart.square else _HEIGHT
        widest = max((len(label) for _, label in _ticks(chart.y)), default=0)
        self._left = 50 + 15 * widest if chart.y.label else 4
        self._right = _WIDTH - (30 if chart.x.label else 4)
        self._top, self._bottom = 12, self._height - (76 if chart.x.label else 4)
        self._drawing = self._axes() + self._raster() + "".join(map(self._draw, chart.series))
        self._legend = "".join(_key(series) for series in chart.series if series.label)
        self._words = description(chart)
        listed = [own.table for own in listings(chart.as_seen())] if has_table else []
        tables = "".join(_table(table) for table in listed if len(table.rows) <= _MOST_ROWS)
        self._tables = tables and f"<details><summary>Table</summary>{tables}</details>"

    def _along(self, axis: Axis, values: Values, start: float, end: float) -> np.ndarray:
        scale = np.log if axis.log else np.asarray
        low, high = scale(axis.limits or (0, 1))
        inside = np.clip(np.asarray(values, float), *(axis.limits or (0, 1)))
        return start + (end - start) * (scale(inside) - low) / (high - low)

    def _x(self, values: Values) -> np.ndarray:
        return self._along(self._chart.x, values, self._left, self._right)

    def _y(self, values: Values) -> np.ndarray:
        return self._along(self._chart.y, values, self._bottom, self._top)

    def _axes(self) -> str:
        chart, left, bottom, parts = self._chart, self._left, self._bottom, []
        if chart.x.label:
            parts.append(f'<path class="axis" d="M{left} {bottom}H{self._right}"/>')
            for value, label in _ticks(chart.x):
                x = round(self._x([value])[0])
                parts.append(f'<path class="axis" d="M{x} {bottom}v8"/>')
                parts.append(f'<text x="{x}" y="{bottom + 33}">{html.escape(label)}</text>')
            place = f'x="{(left + self._right) // 2}" y="{bottom + 66}"'
            parts.append(f"<text {place}>{_lettering(chart.x.label)}</text>")
        if chart.y.label:
            for value, label in _ticks(chart.y):
                y = round(self._y([value])[0])
                parts.append(f'<path class="grid" d="M{left} {y}H{self._right}"/>')
                parts.append(f'<text class="end" x="{left - 8}" y="{y + 8}">{label}</text>')
            place = f'transform="translate(24 {(self._top + bottom) // 2}) rotate(-90)"'
            parts.append(f"<text {place}>{_lettering(chart.y.label)}</text>")
        return "".join(parts)

    def _raster(self) -> str:
        """A PNG, so it has the light theme's colours, which are near the dark one's."""
        if not self._chart.raster:
            return ""
        opinions, right = self._chart.raster
        image, packed = Image.fromarray(opinions[::-1].astype(np.uint8)), io.BytesIO()
        colours = palette.MANY[: int(opinions.max()) + 1]
        image.putpalette(bytes.fromhex("".join(palette.LIGHT[own][1:] for own in colours)))
        image.save(packed, "png")
        width, height = self._x([right])[0] - self._left, self._bottom - self._top
        return (
            f'<image x="{self._left}" y="{self._top}" width="{width:.0f}" height="{height}" '
            'preserveAspectRatio="none" style="image-rendering: pixelated" '
            f'href="data:image/png;base64,{base64.b64encode(packed.getvalue()).decode()}"/>'
        )

    def _draw(self, series: Series) -> str:
        x, parts = self._x(series.x), []
        if series.style == "band" and series.low is not None and series.high is not None:
            y = self._y(np.append(series.low, np.asarray(series.high)[::-1]))
            outline = "".join(_pieces(np.append(x, x[::-1]), y))
            parts.append(f'<path d="{outline}z" fill="var(--{series.colour})"/>')
        elif series.style == "markers":
            sizes = np.broadcast_to(np.round(_MARKER * np.asarray(series.weight)), x.shape)
            parts += _markers(series, x, self._y(series.y), sizes)
        elif len(x):
            stride = math.ceil(len(x) / self._most_points) or 1
            self._is_thinned |= stride > 1
            path = "".join(_pieces(x, self._y(series.y))[::stride])
            parts.append(f'<path class="line" d="{path}" {_pen(series)}/>')
        return f'<g opacity="{series.opacity:.2g}">{"".join(parts)}</g>' if parts else ""

    def html(self, own: Sequence[Series] = (), words: str = "") -> str:
        """``words`` describe the picture, where the chart's own description would not."""
        chart = self._chart
        if not words:
            marked = sentences(replace(chart, series=list(own))) if own else ()
            words = " ".join([self._words, *(said.text for said in marked if said.about)])
        marks = f'<g class="own">{"".join(map(self._draw, own))}</g>' if own else ""
        legend = self._legend + "".join(map(_key, own))
        caption = chart.caption + (" Only some links are drawn." if self._is_thinned else "")
        frame = f'viewBox="0 0 {_WIDTH} {self._height}" role="img"'
        return (
            f'<figure><h3>{as_html(chart.title)}</h3><ul class="key">{legend}</ul>'
            f'<svg {frame} aria-label="{html.escape(chart.title)}">{self._drawing}{marks}</svg>'
            f'<p class="unseen">{as_html(words)}</p>{self._tables}'
            f"<figcaption>{as_html(caption)}</figcaption></figure>"
        )
