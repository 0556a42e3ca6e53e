"""A figure, described apart from whatever draws it.

Text is plain, with ``T_N``, ``ρ_6`` and ``N^0.5`` for sub- and superscripts: see ``notation``.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from voterviz.plots.naming import Tag

if TYPE_CHECKING:
    from voterviz.plots.roll import Regions, Roll

Values = Sequence[float] | np.ndarray
Style = Literal["line", "dotted", "theory", "theory2", "markers", "band"]

#: Dash patterns, in line widths. Simulation is solid, dotted or markers; theory is always dashed.
DASHES: dict[str, tuple[float, ...]] = {
    "line": (),
    "dotted": (1, 1.4),
    "theory": (4, 2.5),
    "theory2": (6, 2, 1.5, 2),
}


@dataclass(frozen=True)
class Series:
    """A line, a set of markers or a band. With no points it is only an entry in the legend."""

    label: str  # empty to stay out of the legend
    x: Values = ()
    y: Values = ()  # NaN breaks a line; a band does not use y
    style: Style = "line"
    colour: str = "ink"  # a name in the palette
    #: The markers' shape; on a line, the shape that marks its last point.
    shape: str | None = None
    hollow: bool = False
    #: The ends of the markers' error bars, or the edges of a band.
    low: Values | None = None
    high: Values | None = None
    #: Multiplies the line width or the marker size; markers may have one each.
    weight: float | np.ndarray = 1.0
    opacity: float = 1.0
    #: What hovering over each marker says.
    tips: Sequence[str] | None = None
    #: For a series that moves during a run, the columns that x and y come from; "" if one stays.
    columns: tuple[str, str] | None = None
    #: The labels of the legend's other entries that stand for it. Hiding any of them hides it.
    part_of: tuple[str, ...] = ()
    #: An entry that starts switched off. Figures that cannot be clicked leave its series out.
    on_request: bool = False
    #: Multiplies the size of the marker at a line's end, so that one does not hide another.
    head: float = 1.0

    @property
    def entries(self) -> tuple[str, ...]:
        return (self.label, *self.part_of) if self.label else self.part_of

    @property
    def is_theory(self) -> bool:
        return self.style.startswith("theory")


class Axis(NamedTuple):
    label: str  # empty to hide the axis, as round a picture of a network
    log: bool = False
    limits: tuple[float, float] | None = None
    #: Words to stand at 0, 1, 2 and so on, in place of numbers.
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Chart:
    key: str  # names the chart in files and in the API
    title: str
    caption: str  # what to notice. If it makes a claim, the data must have chosen it
    x: Axis
    y: Axis
    series: list[Series]  # drawn in this order
    square: bool = False
    #: Opinions as pixels, in rows from the bottom, which fill the chart up to the x that is given.
    raster: tuple[np.ndarray, float] | None = None
    #: In a picture, the nodes. Its description and its table tell of them, not of the series.
    nodes: "Roll | Regions | None" = None
    tags: Sequence[Tag] = ()  # the nodes' names, in a small picture

    def without_theory(self) -> "Chart":
        return replace(self, series=[own for own in self.series if not own.is_theory])

    def as_seen(self, clicked: Collection[str] = ()) -> "Chart":
        """Without the series that are switched off, once these entries have been clicked."""
        off = {s.label for s in self.series if s.on_request} ^ set(clicked)
        kept = [replace(s, on_request=False) for s in self.series if not off & {*s.entries}]
        return replace(self, series=kept)


class Table(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Presentation:
    """All that is shown of a result, on the page, in a report or in a terminal."""

    title: str
    facts: dict[str, str]
    charts: list[Chart]
    tables: list[Table] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    #: The answer to the question that the experiment asks, where one sentence can give it.
    verdict: str = ""
    #: The labels of the facts that would give away a prediction.
    telling: Collection[str] = ()
    #: Charts that would say nothing here. They are drawn only if they are asked for by name.
    left_out: Sequence[Chart] = ()


UNIT = (-0.03, 1.03)  # the limits of a density, with room for a marker at either end


def diagonal(label: str) -> Series:
    return Series(label, [0, 1], [0, 1], "theory", "muted")


def bar(label: str, place: float, low: float, high: float, colour: str, **look: Any) -> Series:
    x = [place - 0.3, place + 0.3]
    return Series(label, x, style="band", colour=colour, low=[low] * 2, high=[high] * 2, **look)


def error_bars(
    values: Values, stderrs: Sequence[float | None], log: bool = False
) -> dict[str, np.ndarray]:
    """``low`` and ``high`` for one standard error; on a logarithmic axis, of the logarithm."""
    middle, error = np.asarray(values, float), np.array([stderr or 0.0 for stderr in stderrs])
    if log:
        factor = np.exp(error / middle)
        return {"low": middle / factor, "high": middle * factor}
    return {"low": middle - error, "high": middle + error}
