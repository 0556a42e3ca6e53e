"""A chart's description and tables, as ``listing.js`` takes them."""

from voterviz.plots.chart import Chart, Series
from voterviz.plots.describe import sentences
from voterviz.plots.listing import listings
from voterviz.plots.notation import as_html
from voterviz.web.layers import entries_of
from voterviz.web.wire import ListingView, SentenceView


def _entries(series: Series | None) -> tuple[str, ...]:
    return entries_of(series) if series else ()


def description(chart: Chart, is_playing: bool) -> list[SentenceView]:
    return [
        {"html": as_html(text), "entries": _entries(about), "hasBlanks": has_blanks}
        for text, about, has_blanks in sentences(chart, is_playing)
    ]


def tables(chart: Chart, is_playing: bool) -> list[ListingView]:
    return [
        {
            "title": as_html(table.title),
            "columns": list(map(as_html, table.columns)),
            "rows": table.rows,
            "entries": _entries(about),
            "withBlanks": with_blanks,
        }
        for table, about, with_blanks in listings(chart, is_playing)
    ]
