"""What every activity has: a stage, an entry for each seat that took part, and two views."""

from collections.abc import Callable, Iterable
from random import Random
from typing import Any, ClassVar, Literal, NamedTuple, Protocol

from pydantic import BaseModel, Field, PrivateAttr

from voterviz.compute.jobs import Task
from voterviz.compute.rng import new_seed
from voterviz.errors import InputError
from voterviz.experiments.recording import Picture
from voterviz.model.initial import Spins
from voterviz.plots.chart import Presentation


class Desk(Protocol):
    """What an activity may ask of its room."""

    def seat_numbers(self) -> list[int]: ...

    @property
    def bots(self) -> list[int]: ...

    def save(self, key: str, value: Any) -> None: ...

    def refresh(self, seats: Iterable[int] | None = None) -> None:
        """These seats, or all, have something new to see; and so has the projector."""

    def compute(self, task: Task, then: Callable[[Any], None]) -> None: ...


class Slide(NamedTuple):
    """What the projector shows. ``values`` are for the activity's macro in ``projector.html``."""

    status: str
    values: dict[str, Any] = {}
    shown: Presentation | None = None
    network: tuple[Picture, Spins] | None = None


class Activity(BaseModel):
    """Its fields are saved whenever it changes stage, and each entry when it is made."""

    kind: ClassVar[str]
    title: ClassVar[str]

    number: int = 0
    seed: int = Field(default_factory=new_seed)
    stage: Literal["open", "closed", "revealed", "answered"] = "open"
    entries: dict[int, Any] = Field(default={}, exclude=True)
    _desk: Desk = PrivateAttr()

    def begin(self, desk: Desk) -> None:
        """Start, or go on after the server has been restarted."""
        self._desk = desk

    def save(self) -> None:
        self._desk.save(
            f"activity/{self.number}", self.model_dump(mode="json") | {"kind": self.kind}
        )

    def enter(self, seat: int, entry: Any) -> None:
        """Keep a seat's one entry, in place of any earlier. None withdraws it."""
        self._desk.save(f"entry/{self.number}/{seat}", entry)
        self.entries[seat] = entry
        if entry is None:
            del self.entries[seat]
        self._desk.refresh([seat])

    def steps(self) -> dict[str, str]:
        """The stages that the lecturer can go on to, with their buttons' labels."""
        onward = {"open": ("closed", "revealed"), "closed": ("revealed",)}.get(self.stage, ())
        return {stage: {"closed": "Close", "revealed": "Reveal"}[stage] for stage in onward}

    def go_to(self, stage: Any) -> None:
        if stage in self.steps():  # if not, the button was pressed twice
            self.stage = stage
            self.save()
            self._desk.refresh()

    def take(self, seat: int, value: int) -> None:
        """A seat has pressed the button with this number. Pressing it again changes nothing."""
        if self.stage != "open":
            raise InputError("That came too late: the lecturer has closed this activity.")
        if value not in range(self.buttons):
            raise InputError("That is not one of the choices. Reload the page.")
        self._accept(seat, value)

    @property
    def buttons(self) -> int:
        raise NotImplementedError

    def _accept(self, seat: int, value: int) -> None:
        self.enter(seat, value)

    def bot_choice(self, chance: Random) -> int:
        return chance.randrange(self.buttons)

    def welcome(self, seat: int) -> None:
        """A seat has joined since it began."""

    def tick(self) -> None:
        """The room's clock has moved on."""

    def on_phone(self, seat: int) -> dict[str, Any]:
        """The values for its macro in ``phone.html``."""
        raise NotImplementedError

    def on_projector(self) -> Slide:
        raise NotImplementedError

    def row(self, seat: int) -> dict[str, Any]:
        """A seat's entry, for the export."""
        raise NotImplementedError

    def summary(self) -> dict[str, Any]:
        raise NotImplementedError
