"""You are the network: each seat is a node, and the room's clock runs the true model on them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any, ClassVar

import numpy as np
from pydantic import PrivateAttr

from voterviz.classroom import ancestry, replays
from voterviz.classroom.activity import Activity, Button, Desk, Slide
from voterviz.classroom.ancestry import Ancestry
from voterviz.classroom.cast import Cast
from voterviz.classroom.node_map import NodeMap
from voterviz.classroom.playing import Playing
from voterviz.classroom.replays import REPLAYS
from voterviz.compute.rng import derive
from voterviz.compute.work import finish
from voterviz.errors import InputError
from voterviz.experiments.recording import Picture
from voterviz.experiments.trajectory import run_key
from voterviz.lessons.shares import SHAPES, shape_values
from voterviz.model.initial import Spins
from voterviz.networks.network import Network
from voterviz.plots.chart import Presentation
from voterviz.plots.notation import number
from voterviz.plots.presenters.network import picture_chart
from voterviz.settings import ExitSettings

__all__ = ["REPLAYS", "SHAPES", "LivingNetwork"]

_FEWEST_NODES, _MOST_NODES = 24, 1_000
_ROOM_FOR_LATECOMERS = 1.15
_PACES = (0.25, 0.5, 1, 2, 4)
_LINGERING = 5  # ticks at consensus, before the way back


class LivingNetwork(Activity):
    """It is open while students choose their first opinion, and runs once it is closed."""

    kind: ClassVar[str] = "network"
    title: ClassVar[str] = "You are the network"
    stages: ClassVar[dict[str, str]] = {"closed": "Start", "revealed": "Reveal"}

    values: dict[str, Any]  # the settings of its network
    #: Each seat's node. The rest toss a coin for their first opinion.
    nodes: dict[int, int] = {}
    start: list[int] = []  # the spins, once it has been closed
    updates: int = 0
    replays: dict[str, Any] = {}
    rerun: int = 0  # how many runs have had this start before
    pace: float = 1
    is_paused: bool = False
    is_traced: bool = False

    _network: Network = PrivateAttr()
    _picture: Picture | None = PrivateAttr(None)
    _map: NodeMap | None = PrivateAttr(None)
    _cast: Cast = PrivateAttr()
    _playing: Playing | None = PrivateAttr(None)
    _ancestry: Ancestry | None = PrivateAttr(None)
    _frame: int = PrivateAttr(-_LINGERING)  # of the way back
    _said: str = PrivateAttr("")

    @classmethod
    def of(cls, shape: Any, seats: int) -> "LivingNetwork":
        size = int(np.clip(np.ceil(_ROOM_FOR_LATECOMERS * seats), _FEWEST_NODES, _MOST_NODES))
        return cls(values=shape_values(shape, size))

    def settings(self) -> ExitSettings:
        """Its graph and its start, as the API takes them."""
        usual = int(2 * sum(self.start) > len(self.start))
        flips = [node for node, spin in enumerate(self.start) if spin != usual]
        start: dict[str, Any] = {"density": usual, "flips": flips, "weights": [], "runs": REPLAYS}
        return ExitSettings(seed=self.seed, **self.values, **start)

    def begin(self, desk: Desk) -> None:
        super().begin(desk)
        self._network = finish(self.settings().recipe().network())
        self._cast = Cast(self._network, self.nodes, desk.seat_numbers())
        self._order(partial(Picture.of, self._network), self._keep_picture)
        if self.start:
            self._set_off()

    def attend(self) -> None:
        seats = self._desk.seat_numbers()
        Random(self.seed).shuffle(seats)
        self._seat(sorted(seats, key=self._desk.bots.__contains__))

    def _keep_picture(self, picture: Picture | InputError) -> None:
        if isinstance(picture, Picture):
            self._picture, self._map = picture, NodeMap(picture)
            self._desk.refresh()

    # Seats and their first opinions

    def _seat(self, seats: list[int]) -> None:
        if self.outcome and self.stage != "open":
            return  # a newcomer cannot have decided it
        self._cast.seat(seats, self._desk.seat_numbers())
        self.save()

    def welcome(self, seat: int) -> None:
        self._seat([seat])

    @property
    def is_outgrown(self) -> bool:
        return self._network.size < min(len(self._desk.seat_numbers()), _MOST_NODES)

    @property
    def buttons(self) -> int:
        return 2

    def _accept(self, seat: int, value: int) -> None:
        if self._cast.node_of(seat) is not None:
            self.enter(seat, value)

    def _chosen(self) -> Spins:
        """Those who have not chosen toss a coin."""
        spins = np.random.default_rng(self.seed).integers(0, 2, self._network.size, np.uint8)
        for seat, spin in self.entries.items():
            if (node := self._cast.node_of(seat)) is not None:
                spins[node] = spin
        return spins

    # The run

    @property
    def outcome(self) -> str | None:
        return self._playing.run.outcome if self._playing else None

    @property
    def outcome_at_start(self) -> bool:
        return len(set(self.start)) == 1

    @property
    def chance(self) -> float:
        """That up wins, from the start."""
        return float(self._network.degrees @ self.start / self._network.total_degree)

    def steps(self) -> dict[str, str]:
        onward = {"open": "closed", "closed": "revealed" if self.outcome else None}.get(self.stage)
        return {onward: self.stages[onward]} if onward else {}

    def set_stage(self, stage: Any) -> None:
        """To go back to the choosing keeps a finished run, and pauses any other."""
        if stage == "open" != self.stage and self.outcome and self.entries:
            self._follow_with(stage="open", start=[], replays={})
            return
        is_starting = self.stage == "open" and stage in self.stages
        if is_starting and (start := self._chosen().tolist()) != self.start:
            self.start, self.updates, self.replays = start, 0, {}
            self.is_traced = self.is_paused = False
            self._set_off()
        if stage == "revealed":
            self._finish()
        super().set_stage(stage)

    def _set_off(self) -> None:
        key = derive(self.seed, "run", self.rerun) if self.rerun else run_key(self.settings())
        self._playing = playing = Playing(self._network, self.start, key)
        playing.hurry(self.updates)  # after a restart
        self._ancestry, self._frame, self._said = None, -_LINGERING, ""
        self.is_traced |= self.stage == "revealed"

        def keep(found: Any) -> None:
            if playing is self._playing and not isinstance(found, InputError):
                self._keep(found)

        self._order(partial(ancestry.trace, playing.whole), keep)
        if not self.replays and not self.outcome_at_start:
            self._order(partial(replays.replay, self.settings()), keep)

    def _keep(self, found: Ancestry | dict[str, Any]) -> None:
        if isinstance(found, Ancestry):
            self._ancestry = found
        else:
            self.replays = found
            self.save()
        self._desk.refresh(None if self.is_traced else [])

    def _moved(self, nodes: list[int]) -> None:
        assert self._playing
        if nodes:
            self.updates = self._playing.run.updates
            self.save()
            self._desk.refresh(None if self.outcome else self._cast.seats_at(nodes))

    def tick(self) -> None:
        if self._is_under_way and not self.is_paused:
            self._move(self.pace)

    def _move(self, pace: float | None) -> None:
        """With no pace, by just one update."""
        assert self._playing
        if not self.outcome:
            self._moved(self._playing.tick(pace) if pace else self._playing.advance(1))
        elif self._ancestry:
            self._frame = self._frame + 1 if pace else max(self._frame + 1, 0)
            self._desk.refresh([])
            if self._frame >= len(self._ancestry.frames) - 1:
                self._change(is_traced=True)

    @property
    def _is_under_way(self) -> bool:
        return self.stage == "closed" and not self.is_traced

    def _step(self, _value: str) -> None:
        if self._is_under_way:
            self._pause("1")
            self._move(None)

    def _pause(self, value: str) -> None:
        self._change(is_paused=value == "1")

    def _set_pace(self, value: str) -> None:
        self.pace = next((pace for pace in _PACES if f"{pace:g}" == value), self.pace)
        self.save()

    def _finish(self, _value: str = "") -> None:
        if self._playing and not self.is_traced:
            self._playing.hurry()
            self._change(updates=self._playing.run.updates, is_traced=True)

    def _run_again(self, _value: str) -> None:
        """From the same start, with other luck. This run stays in the list of activities."""
        if self.stage != "open" and self.updates:
            self._follow_with(stage="closed", rerun=self._reruns() + 1)

    def _follow_with(self, **changes: Any) -> None:
        """Start a new activity with the same network, seats and choices."""
        kept = self.model_dump(exclude={"number", "updates", "is_paused", "is_traced"})
        self._desk.start(following := self.model_validate(kept | changes))
        for seat, spin in self.entries.items():
            following.enter(seat, spin)

    def _reruns(self) -> int:
        kin = [own for own in self._desk.activities if own.seed == self.seed]
        return max(own.rerun for own in kin if isinstance(own, LivingNetwork))

    def deeds(self) -> dict[str, Callable[[str], None]]:
        return super().deeds() | {
            "pause": self._pause,
            "update": self._step,
            "pace": self._set_pace,
            "finish": self._finish,
            "again": self._run_again,
        }

    def tools(self) -> list[Button]:
        is_on, slower, faster = self._is_under_way, self.pace / 2, self.pace * 2
        label, pause = ("Resume", "0") if self.is_paused and is_on else ("Pause", "1")
        return [
            Button(label, "pause", pause, is_on),
            Button("Step", "update", "", is_on),
            Button("Slower", "pace", f"{slower:g}", is_on and slower in _PACES),
            Button("Faster", "pace", f"{faster:g}", is_on and faster in _PACES),
            Button("Run again", "again", "", self.stage != "open" and bool(self.updates)),
        ]

    def interlude(self) -> Button | None:
        return Button("Skip to the end", "finish") if self._is_under_way else None

    # What people see

    @property
    def subject(self) -> str:
        shape = {"ba": "scale-free", "bipartite": "two sides"}.get(self.values["network"], "star")
        return f"{shape}, {self._network.size} nodes" + f", run {self.rerun + 1}" * bool(self.rerun)

    @property
    def _origin(self) -> int | None:
        """The node that the consensus came from, once the room has been told."""
        is_told = self.is_traced and self.stage != "open"
        return self._ancestry.origin if self._ancestry and is_told else None

    def on_phone(self, seat: int) -> dict[str, Any]:
        if (node := self._cast.node_of(seat)) is None:
            return {"degree": None}
        playing, origin = self._playing if self.stage != "open" else None, self._origin
        copied = playing.copied[node] if playing else -1
        return {
            "degree": int(self._network.degrees[node]),
            "spin": int(playing.run.spins[node]) if playing else self.entries.get(seat),
            "copied": self._cast.name(copied) if copied >= 0 else None,
            "influence": "" if origin is None else self._cast.influence(node),
            "origin": ""
            if origin is None
            else "you"
            if origin == node
            else self._cast.name(origin),
            "verdict": self._verdict() if self.stage == "revealed" else "",
            "pause": self._around(node, playing.run.spins) if playing and self._is_halted else "",
        }

    @property
    def _is_halted(self) -> bool:
        return self.is_paused and not self.outcome

    def _around(self, node: int, spins: Spins) -> str:
        """What the projector shows, for a student who cannot see it."""
        near = spins[self._network.neighbours_of(node)]
        return (
            f"Paused. Up: {spins.sum()} of the {len(spins)} nodes, "
            f"and {near.sum()} of your {len(near)} neighbours."
        )

    def phone_picture(self, seat: int) -> str:
        node = self._cast.node_of(seat)
        return self._map.html(node) if self._map and node is not None else ""

    def _verdict(self) -> str:
        """It is the same for every phone, so it is worked out once."""
        if not (self._playing and self.replays):
            return "All agreed from the start." if self.outcome_at_start else "Replaying…"
        time = self._playing.whole.time
        self._said = self._said or replays.comparison(self.replays, time)
        theory = f", where ω(0) predicts {REPLAYS * self.chance:,.0f}"
        return f"{self._said}{theory * self.has_theory}."

    def on_projector(self) -> Slide:
        playing = self._playing
        if self.stage == "open" or not playing:
            seats = [
                seat for seat in self._desk.seat_numbers() if self._cast.node_of(seat) is not None
            ]
            status = f"{len(self.entries.keys() & seats)} of {len(seats)} have chosen"
            spare = self._network.size - len(seats)
            story = f"Those who do not choose toss a coin, as do {spare} nodes with no seat."
            return self._slide(status, self._chosen(), story if spare > 1 else "")
        run, found = playing.run, self._ancestry
        status = f"{str(self.outcome).capitalize()} wins, after {number(run.time)} sweeps"
        if not self.outcome:
            pace = f" at {self.pace:g} × the usual pace" * (self.pace != 1)
            status = f"{'Paused' if self.is_paused else 'Running' + pace}: t = {number(run.time)}"
            if not (single := playing.single):
                return self._slide(status, run.spins, f"Up: {run.ups} of {len(run.spins)} nodes.")
            story = self._cast.story(*single, run.spins[single[0]])
            return self._slide(status, run.spins, story)._replace(pair=single[:2])
        if self.stage == "revealed" and self.replays:
            charts = replays.charts(
                self.replays, self._network, self.values["network"], run.time, self.chance
            )
            charts = charts if self.has_theory else [own.without_theory() for own in charts]
            return Slide(status, shown=Presentation("", {}, charts, verdict=self._verdict()))
        if self.stage == "revealed":
            return self._slide(status, run.spins, self._verdict())
        if found and self.is_traced:
            slide = self._slide(
                status, np.array(self.start, np.uint8), *self._cast.ending(found, self._desk.bots)
            )
            return slide._replace(pair=(found.origin,) * 2, walkers=found.frames[-1].holders)
        if found and self._frame >= 0:
            updates, holders = found.frames[self._frame]
            story = f"Back in time, to t = {number(updates / len(run.spins))}. "
            story += f"Nodes that held it then, in green: {len(holders)}."
            return self._slide(status, playing.at(updates).spins, story)._replace(walkers=holders)
        return self._slide(status, run.spins, "All agree. But whose opinion is it?")

    def _slide(
        self, status: str, spins: Spins, story: str, notes: list[str] | None = None
    ) -> Slide:
        if not self._picture:
            return Slide(status)
        charts = [picture_chart(self._picture, spins)]
        if self._origin is not None and self.stage == "closed":
            charts = [replace(charts[0], title="The network, as it started")]
        if self._playing and self.stage != "open":
            charts.append(self._playing.road() if self.has_theory else self._playing.share())
        shown = Presentation("", {}, charts, notes=notes or [], verdict=story)
        return Slide(status, shown=shown, network=(self._picture, spins))

    def row(self, seat: int) -> dict[str, Any]:
        node = self.nodes[seat]
        first = ("down", "up")[self.entries[seat]]
        return {"node": node, "degree": int(self._network.degrees[node]), "first_opinion": first}

    def summary(self) -> dict[str, Any]:
        if not self._playing:
            return {}
        replayed = self.replays and {
            "replay_ups": self.replays["ups"],
            "replay_mean_time": float(np.mean(self.replays["times"])),
        }
        ours = {"time": self._playing.run.time, "outcome": self.outcome, "chance": self.chance}
        ending = {"run": self.rerun + 1, "origin_node": self._origin}
        return {"settings": self.settings().values()} | ours | replayed | ending
