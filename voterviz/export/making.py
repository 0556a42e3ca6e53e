"""A file's content in each format, made in slices, and the memory that making it takes."""

from typing import Any

from pydantic import BaseModel

from voterviz.compute.work import Work
from voterviz.experiments.result import Result
from voterviz.export.csv_format import csv_in_slices
from voterviz.export.html_format import report_in_slices
from voterviz.export.json_format import json_in_slices
from voterviz.plots.chart import Chart

IMAGES = (".png", ".svg")
FIGURES = (*IMAGES, ".html")
SUFFIXES = (".json", ".csv", ".html", *IMAGES)

_FIGURE_BYTES = 24_000_000  # a third of it is the pixels, on which even an SVG is laid out
_LEAST_BYTES = 1_000_000
_SAMPLED = 20


def content(
    result: Result,
    suffix: str,
    charts: list[Chart] | None = None,
    dark: bool = False,
    table: str | None = None,
) -> Work[bytes]:
    """An image needs one chart. In a report, ``charts`` replace the result's own."""
    if charts and suffix in IMAGES:
        from voterviz.plots.image import render_in_slices  # matplotlib is slow to load

        return (yield from render_in_slices(charts[0], suffix.removeprefix("."), dark))
    if suffix == ".html":
        text = yield from report_in_slices(result, charts)
    elif suffix == ".json":
        text = yield from json_in_slices(result)
    else:
        text = yield from csv_in_slices(result.pages_of(table))
    yield
    return text.encode()


def nbytes(result: Result, suffix: str, charts: list[Chart], table: str | None = None) -> int:
    """At the peak, with the copies that sending the file to a browser makes."""
    if suffix in IMAGES:
        return _FIGURE_BYTES
    if suffix == ".html":
        return _FIGURE_BYTES * max(len(charts), 1) + _length(result)
    copies = 10 if table == "runs" else 4  # each run's row repeats the name of its start
    return _LEAST_BYTES + copies * _length(result)


def _length(value: Any) -> int:
    """About how long it is as text. A long list is judged by a few of its items."""
    if isinstance(value, BaseModel | dict):
        return sum(len(str(name)) + _length(item) for name, item in dict(value).items())
    if isinstance(value, list | tuple) and value:
        sample = value[:: len(value) // _SAMPLED + 1]
        return sum(map(_length, sample)) * len(value) // len(sample)
    return max(len(ascii(value)) + 2, 16)  # a short value costs more as an object than as text
