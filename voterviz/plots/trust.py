"""How a prediction's standing is shown: on a tile, in a table, on a line, and in a note."""

from collections.abc import Iterable
from dataclasses import replace

from voterviz.experiments.standing import Standing
from voterviz.notes import Note
from voterviz.plots.chart import Series

#: The name of any line that is drawn from the voter model's theory, under conformity.
CONTRAST = "voter model, for contrast"


class Judged(str):
    """A tile's text. It says so itself if it is unreliable; each medium marks the other grades.

    >>> Judged("136", Standing("unreliable", "Why.")), Judged("0.5", Standing("exact")).grade
    ('136 (unreliable)', 'exact')
    """

    grade: str

    def __new__(cls, text: str, standing: Standing | None = None) -> "Judged":
        judged = super().__new__(cls, flagged(text, standing))
        judged.grade = standing.grade if standing else ""
        return judged


def grade_of(text: str) -> str:
    return text.grade if isinstance(text, Judged) else ""


def spelt_out(text: str) -> str:
    """A tile's text, for a terminal or a report."""
    return f"{text} ({grade_of(text)})" if grade_of(text) in ("exact", "approximate") else text


def flagged(text: str, standing: Standing | None) -> str:
    return f"{text} (unreliable)" if standing and standing.is_unreliable else text


def cell(text: str, standing: Standing | None) -> str:
    return f"≈ {text}" if standing and standing.grade == "approximate" else flagged(text, standing)


def line(series: Series, standing: Standing | None) -> Series:
    """An unreliable one is faint, and its name says so."""
    if not (standing and standing.is_unreliable):
        return series
    label = series.label and flagged(series.label, standing)
    return replace(series, label=label, opacity=0.45 * series.opacity)


def notes(subject: str, standings: Iterable[Standing | None], advice: str = "") -> list[str]:
    """The first reason to doubt it, if there is any. The first standing is the headline's."""
    for place, own in enumerate(standings):
        if own and own.is_unreliable:
            where = "where it is marked unreliable" if place else "here"
            return [
                Note(
                    f"{subject} cannot be relied on {where}. {own.reason} {advice}".strip(),
                    "theory",
                )
            ]
    return []


def time_notes(formula: str, standings: Iterable[Standing | None]) -> list[str]:
    if formula == "Eq. (13)":
        return notes(formula, standings, "“Why the gap?” measures the difference.")
    return notes("The mean-field time", standings)
