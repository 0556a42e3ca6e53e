"""The messages between Python and the page's scripts, and how they are written.

mypy holds the senders to these types, and ``tsc`` the receivers: see ``typescript.py``.
Text that is called HTML here has been escaped.
"""

import base64
import json
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NotRequired, TypedDict

import numpy as np
from pydantic import BaseModel

#: Pieces of the page by name, each as JSON text: see :func:`encode`.
View = dict[str, str]


def _packed(array: Any) -> dict[str, str]:
    if not isinstance(array, np.ndarray):
        raise TypeError(f"{type(array).__name__} cannot be sent to the browser")
    return {"float32": base64.b64encode(array.astype("<f4").tobytes()).decode()}


def encode(value: Any) -> str:
    """JSON in which each NumPy array is packed. Bokeh's own encoder is many times slower.

    >>> encode({"x": np.ones(1)})
    '{"x":{"float32":"AACAPw=="}}'
    """
    return json.dumps(value, default=_packed, separators=(",", ":"), allow_nan=False)


def joined(view: Mapping[str, str]) -> str:
    """One JSON object, of pieces that are JSON already.

    >>> joined({"a": "[1]", "b": "null"})
    '{"a":[1],"b":null}'
    """
    return "{" + ",".join(f'"{name}":{text}' for name, text in view.items()) + "}"


# Charts


class Split(TypedDict):
    """The legend's entry that hides each row, chosen by the value in a column."""

    column: str
    entries: Sequence[str]


class Part(TypedDict):
    """Rows for one layer of a figure."""

    layer: str
    entries: Sequence[str]
    columns: dict[str, Any]
    by: NotRequired[Split]


class AxisView(TypedDict):
    label: str
    limits: Sequence[float]
    log: bool
    grows: bool
    names: Sequence[str]


class SentenceView(TypedDict):
    """It is left out while any of the legend's entries is hidden."""

    html: str
    entries: Sequence[str]
    hasBlanks: bool


class ListingView(TypedDict):
    """The title and the columns are HTML, and the rows plain text. Some columns have blanks."""

    title: str
    columns: list[str]
    rows: Sequence[Sequence[str]]
    entries: Sequence[str]
    withBlanks: Sequence[int]


class CardView(TypedDict):
    """The title, the legend and the caption are HTML."""

    title: str
    legend: str
    caption: str
    square: bool
    isPicture: bool
    x: AxisView
    y: AxisView
    parts: Sequence[Part]
    description: list[SentenceView]
    listings: list[ListingView]
    action: str  # what a click on a node does, if anything


class BoardView(TypedDict):
    """The table, the facts, the verdict and the notes are HTML."""

    layout: str
    cards: list[str]
    table: str
    tableAfter: int
    facts: str
    verdict: str
    notes: str
    onRequest: list[str]


# A run that plays


class Batch(TypedDict):
    """Samples, with the screen time from each one's predecessor."""

    updates: list[int]
    seconds: np.ndarray
    columns: dict[str, np.ndarray]
    facts: list[dict[str, str]]
    bins: np.ndarray
    spins: list[str]


class Findings(TypedDict):
    """The captions that say how convection went, and the sample from which they are true."""

    first: int
    isNews: bool  # whether there was any convection to tell of
    captions: dict[str, str]


class RunView(TypedDict):
    """The length is the number of samples, once the browser has all that there will be."""

    name: str
    length: int | None
    consensus: bool
    watched: int
    isDrawn: bool
    opinions: int
    isRing: bool
    isImage: bool  # whether its spins are the colours of a window on a lattice
    traceable: bool
    samplesASecond: int
    findings: Findings | None
    readings: dict[str, str]  # the columns that are spoken, with their names
    tones: list[str]  # the columns that are heard


class Update(TypedDict):
    """A moment between two samples."""

    sample: Batch
    parts: list[Part]
    caption: str


class Move(Update):
    """A step of the walkers that trace opinions back: their x and y, before and after."""

    seconds: float
    before: list[np.ndarray]
    after: list[np.ndarray]


class SamplesEvent(Batch):
    run: str


class UpdateEvent(Update):
    run: str


class TrailEvent(TypedDict):
    run: str
    moves: list[Move]


class SeekEvent(TypedDict):
    run: str
    updates: int
    furthest: int


class Place(BaseModel):
    """Where the browser's playback stands. It comes with every request."""

    run: str = ""
    updates: int = 0  # made by the moment on screen
    furthest: int = 0  # the last sample that has been shown
    playing: bool = False
    clicked: list[str] = []  # the legends' entries that have been switched off, or on


class Recorded(TypedDict):
    """A whole run, in a file that plays it."""

    run: RunView
    batches: list[Batch]
    speed: str


class LiveView(TypedDict):
    """Whether another run is on its way, and whether the newest has the form's settings."""

    run: RunView | None
    coming: bool
    current: bool


# The dashboard


class ToolbarView(TypedDict):
    status: str
    pinned: NotRequired[bool]
    share: NotRequired[float | None]
    working: NotRequired[bool]
    paused: NotRequired[bool]
    hasResult: NotRequired[bool]
    live: NotRequired[LiveView]


class FrameView(TypedDict):
    """The header, the address bar, and the way back to this session."""

    tab: str
    lesson: str
    theme: str
    projector: str
    query: str
    link: str
    session: str
    expires: int


class FilmView(TypedDict):
    offer: str
    hasMp4: bool
    percent: int | None  # while one is being made


class NoticeView(TypedDict):
    text: str
    kind: str
    remedy: NotRequired[str]
    count: NotRequired[int]


class FormView(TypedDict):
    values: dict[str, Any]
    invalid: dict[str, str]
    advanced: str
    beyond: str


class FileView(TypedDict):
    name: str
    options: dict[str, str]


class ChallengeView(TypedDict):
    fields: str
    checks: str
    isMet: bool


class Standing(TypedDict):
    """How the experiment on screen bears on the lesson."""

    isOnTopic: bool
    decides: bool
    challenge: ChallengeView | None


class Asides(TypedDict, total=False):
    """For the presenter alone."""

    notes: str
    minutes: list[float]


Screen = Literal["slide", "join", "tab", "class", "presenter"]


class LectureView(Asides):
    key: str
    number: int
    labels: list[str]
    isStaged: bool
    hasClass: bool
    screen: Screen
    title: str
    status: str
    slide: str
    hidesTheory: bool


# A class


class Hosting(TypedDict):
    letters: str
    needsPassword: bool


class ButtonView(TypedDict):
    label: str
    action: str
    value: str


class RoomState(TypedDict):
    """Where a class stands, and what Next and Back would do."""

    activity: int | None
    step: list[Any] | None  # a lecture's key, and a number
    detour: bool
    onward: dict[str, ButtonView]
