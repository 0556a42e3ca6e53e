"""The small pieces of HTML round the plots. All text in them is escaped."""

import html
from collections.abc import Collection, Mapping, Sequence

from voterviz.notes import kind_of
from voterviz.plots.chart import DASHES, Series, Table
from voterviz.plots.notation import as_html
from voterviz.plots.trust import grade_of

#: Marks what a lesson hides until the student has predicted.
_TELLING = " data-telling"
_MEANINGS = {
    "exact": "Exact",
    "approximate": "Approximate: a time within a factor of 1.5, or a chance within 0.05",
    "unreliable": "Unreliable: the note says why",
}
_OUTLINES = {
    "circle": "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
    "square": "M-4.5-4.5h9v9h-9z",
    "triangle": "M0-5.5 5.5 4.5h-11z",
    "inverted_triangle": "M0 5.5 5.5-4.5h-11z",
    "diamond": "M0-6 4.5 0 0 6-4.5 0z",
    "hex": "M-5.5 0-2.7-4.8h5.4L5.5 0 2.7 4.8h-5.4z",
    "star": "M0-6 1.6-2 6-2 2.4.8 3.6 5 0 2.5-3.6 5-2.4.8-6-2-1.6-2z",
}


def _swatch(series: Series) -> str:
    if series.style == "line" and not (series.weight or series.shape):
        return ""
    colour, drawing, half_width = f"var(--{series.colour})", "", 7
    if series.style == "band":
        drawing = f'<path d="M-6-6h12v12h-12z" fill="{colour}" opacity="{series.opacity}"/>'
    elif series.style != "markers":
        dashes, half_width = " ".join(f"{2 * length:g}" for length in DASHES[series.style]), 14
        drawing = f'<path d="M-14 0h28" stroke-width="2.5" stroke-dasharray="{dashes}"/>'
    if series.shape:
        fill = "var(--paper)" if series.hollow else colour
        drawing += f'<path d="{_OUTLINES[series.shape]}" fill="{fill}" stroke-width="1.5"/>'
    box = f'viewBox="{-half_width} -7 {2 * half_width} 14"'
    return f'<svg {box} stroke="{colour}" aria-hidden="true">{drawing}</svg>'


def legend(series: Sequence[Series]) -> str:
    """A button for each series. In HTML, a legend wraps on a phone and never hides data."""
    return "".join(
        f'<li{_TELLING * s.is_theory}><button type="button" data-entry="{html.escape(s.label)}">'
        f"{_swatch(s)}<span>{as_html(s.label)}</span></button></li>"
        for s in series
    )


def facts(values: Mapping[str, str], telling: Collection[str] = ()) -> str:
    def tile(label: str, text: str) -> str:
        grade = grade_of(text)
        mark = f' data-standing="{grade}" title="{_MEANINGS[grade]}"' if grade else ""
        term = f"<dt>{as_html(label)}</dt><dd{mark}>{as_html(text)}</dd>"
        return f"<div{_TELLING * (label in telling)}>{term}</div>"

    return "".join(tile(label, text) for label, text in values.items())


def notes(sentences: Sequence[str]) -> str:
    kinds = {note: kind_of(note) for note in sentences}
    marks = {"theory": _TELLING, "table": _TELLING}
    return "".join(
        f'<span class="{kind}"{marks.get(kind, "")}>{as_html(note)} </span>'
        for note, kind in kinds.items()
    )


def table(content: Table) -> str:
    head = "".join(
        f'<th scope="col"><button type="button" data-sort>{as_html(name)}</button></th>'
        for name in content.columns
    )
    rows = ("".join(f"<td>{as_html(cell)}</td>" for cell in row) for row in content.rows)
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    title = as_html(content.title)
    return (
        f'<h2>{title}</h2><div class="scroller" tabindex="0" role="group" aria-label="{title}">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )
