"""What every activity has: a stage, an entry for each seat that took part, and two views."""

from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import Any, ClassVar, Literal, NamedTuple, Protocol

import numpy as np
from pydantic import BaseModel, Field, PrivateAttr

from voterviz.compute.jobs import Task
from voterviz.compute.rng import new_seed
from voterviz.errors import InputError
from voterviz.experiments.recording import Picture
from voterviz.model.initial import Spins
from voterviz.networks.network import Network
from voterviz.plots.chart import Presentation


class Desk(Protocol):
    """What an activity may ask of its room."""

    @property
    def activities(self) -> Sequence["Activity"]: ...

    @property
    def bots(self) -> list[int]: ...

    @property
    def workers(self) -> int: ...

    def seat_numbers(self) -> list[int]: ...

    def save(self, key: str, value: Any) -> None: ...

    def refresh(self, seats: Iterable[int] | None = None) -> None:
        """These seats, or all, have something new to see; and so has the projector."""

    def start(self, activity: "Activity") -> None: ...

    def compute(
        self, task: Task, then: Callable[[Any], None], activity: int | None = None
    ) -> None: ...

    def stop_computing(self, activity: int) -> None: ...

    def keep_network(self, network: Network) -> str: ...

    def network(self, key: str) -> Network: ...


class Button(NamedTuple):
    """One that cannot be pressed stays in its place, so that no other moves."""

    label: str
    action: str
    value: str = ""
    is_enabled: bool = True


class Slide(NamedTuple):
    """What the projector shows. ``values`` are for the activity's macro in ``projector.html``."""

    status: str
    values: dict[str, Any] = {}
    shown: Presentation | None = None
    network: tuple[Picture, Spins] | None = None
    #: Nodes to ring: one that has just copied and the one that it copied, or one node twice.
    pair: tuple[int, int] | None = None
    walkers: np.ndarray | None = None


class Activity(BaseModel):
    """Its fields are saved whenever it changes stage, and each entry when it is made."""

    kind: ClassVar[str]
    title: ClassVar[str]
    #: The stages after "open", in order, with their buttons' labels.
    stages: ClassVar[dict[str, str]] = {"closed": "Close", "revealed": "Reveal"}

    number: int = 0
    seed: int = Field(default_factory=new_seed)
    stage: Literal["open", "closed", "revealed", "answered"] = "open"
    entries: dict[int, Any] = Field(default={}, exclude=True)
    origin: str = ""  # names the steps of a lecture that lead it
    lesson: str = ""
    heading: str = ""  # HTML, in place of its title
    has_theory: bool = True  # a lecture may be keeping it for later
    network_key: str = ""  # of a network from a file, which the room keeps
    _desk: Desk = PrivateAttr()
    _graph: Network | None = PrivateAttr(None)
    _shelved: dict[int, Any] = PrivateAttr({})  # the entries of seats that have been set aside

    def begin(self, desk: Desk) -> None:
        """Start, or go on after the server has been restarted."""
        self._desk = desk
        if self._graph and not self.network_key:
            self.network_key = desk.keep_network(self._graph)
        if self.network_key:
            self._graph = desk.network(self.network_key)

    def attend(self) -> None:
        """It has come on screen, for the first time or again."""

    def save(self) -> None:
        self._desk.save(
            f"activity/{self.number}", self.model_dump(mode="json") | {"kind": self.kind}
        )

    def _change(self, **news: Any) -> None:
        for name, value in news.items():
            setattr(self, name, value)
        self.save()
        self._desk.refresh()

    def _order(self, task: Task, then: Callable[[Any], None]) -> None:
        self._desk.compute(task, then, self.number)

    def enter(self, seat: int, entry: Any) -> None:
        """Keep a seat's one entry, in place of any earlier. None withdraws it."""
        self._desk.save(f"entry/{self.number}/{seat}", entry)
        self.entries[seat] = entry
        if entry is None:
            del self.entries[seat]
        self._desk.refresh([seat])

    def shelve(self, seats: Iterable[int], is_aside: bool) -> None:
        """Stop counting these seats' entries, or count them again."""
        source, target = (self.entries, self._shelved)[:: 1 if is_aside else -1]
        target |= {seat: source.pop(seat) for seat in seats if seat in source}

    def steps(self) -> dict[str, str]:
        """The stages that the lecturer can go on to, with their buttons' labels."""
        onward = {"open": ("closed", "revealed"), "closed": ("revealed",)}.get(self.stage, ())
        return {stage: self.stages[stage] for stage in onward}

    def go_to(self, stage: Any) -> None:
        if stage in self.steps():  # if not, the button was pressed twice
            self.set_stage(stage)

    def set_stage(self, stage: Any) -> None:
        """Any stage, from any other."""
        if stage != self.stage and stage in ("open", *self.stages):
            self._change(stage=stage)

    @property
    def stage_before(self) -> str | None:
        order = [None, "open", *self.stages]
        return order[order.index(self.stage) - 1]

    def stage_buttons(self) -> list[Button]:
        """In a lecture, Next does the work of these."""
        onward = self.steps()
        return [Button(label, "stage", own, own in onward) for own, label in self.stages.items()]

    def tools(self) -> list[Button]:
        return []

    def interlude(self) -> Button | None:
        """What Next must do before it can move on."""
        return None

    def deeds(self) -> dict[str, Callable[[str], None]]:
        """What its buttons do, by action. Each is given the button's value."""
        return {"stage": self.go_to, "back": self.set_stage}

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

    @property
    def subject(self) -> str:
        """HTML that tells it from the others, in the list of activities."""
        return self.heading

    def on_phone(self, seat: int) -> dict[str, Any]:
        """The values for its macro in ``phone.html``."""
        raise NotImplementedError

    def phone_picture(self, seat: int) -> str:
        """HTML that does not change once it is ready, and so is sent just once."""
        return ""

    def on_projector(self) -> Slide:
        raise NotImplementedError

    def row(self, seat: int) -> dict[str, Any]:
        """A seat's entry, for the export."""
        raise NotImplementedError

    def summary(self) -> dict[str, Any]:
        raise NotImplementedError
