"""Sentences that go with a network or a result. Code asks for a note's kind, never its wording."""

from collections.abc import Mapping
from typing import Any, Literal, Self

#: What was read, changed or left out; a reading to doubt; which classes are followed; the theory;
#: the theory in a table, which a slide leaves out.
Kind = Literal["network", "warning", "classes", "theory", "table"]


class Note(str):
    """Plain text to whoever prints or saves it.

    >>> note = Note("Eq. (13) is withheld.", "theory")
    >>> note == "Eq. (13) is withheld.", kind_of(note), kind_of("Dropped two nodes.")
    (True, 'theory', 'network')
    """

    kind: Kind
    #: For a doubt about a reading, the options that would put it right.
    remedy: Mapping[str, str]

    def __new__(
        cls, text: str, kind: Kind = "network", remedy: Mapping[str, str] | None = None
    ) -> Self:
        note = super().__new__(cls, text)
        note.kind = kind
        note.remedy = remedy or {}
        return note


def kind_of(note: Any) -> Kind:
    return note.kind if isinstance(note, Note) else "network"
