"""You are the network: each seat is a node, and the room's clock runs the true model on them."""

from dataclasses import replace
from functools import partial
from random import Random
from typing import Any, ClassVar

import numpy as np
from pydantic import PrivateAttr

from voterviz.classroom.activity import Activity, Desk, Slide
from voterviz.classroom.names import seat_name
from voterviz.compute.work import Work, finish
from voterviz.engine.direct import DirectRun
from voterviz.errors import InputError
from voterviz.experiments import consensus, predictions
from voterviz.experiments.catalogue import prepare
from voterviz.experiments.pace import Pace
from voterviz.experiments.recording import Picture
from voterviz.experiments.result import Moments
from voterviz.experiments.trajectory import run_key
from voterviz.model.initial import Spins
from voterviz.networks.classes import Classes
from voterviz.networks.network import Network
from voterviz.plots import trajectory
from voterviz.plots.chart import Chart, Presentation, Series
from voterviz.plots.consensus import tally_chart, times_chart
from voterviz.plots.network import picture_chart
from voterviz.plots.notation import number
from voterviz.settings import ExitSettings

SHAPES = {"scale-free": "Scale-free", "two-sided": "Two sides", "star": "Star"}
REPLAYS = 1_000
_FEWEST_NODES, _MOST_NODES = 24, 1_000
_ROOM_FOR_LATECOMERS = 1.15
_PLAY_SECONDS = 0.16  # of a page's playback, in one tick: slow enough to follow on a phone


def _network_values(shape: str, size: int) -> dict[str, Any]:
    return {
        "scale-free": {"network": "ba", "size": size, "mean_degree": 4},
        "two-sided": {"network": "bipartite", "a": size // 5, "b": size - size // 5},
        "star": {"network": "star", "size": size},
    }[shape]


def _replay(settings: ExitSettings) -> Work[dict[str, Any]]:
    times: list[float] = []
    tally = [(0, 0)]
    for task in prepare(settings).tasks():
        [batch] = (yield from task()).tallies
        times += batch.times
        tally.append((len(times), tally[-1][1] + int(batch.ups)))
    return {"times": times, "tally": tally[1:], "ups": tally[-1][1]}


class LivingNetwork(Activity):
    """It is open while students choose their first opinion, and runs once it is closed."""

    kind: ClassVar[str] = "network"
    title: ClassVar[str] = "You are the network"

    values: dict[str, Any]  # the settings of its network
    #: Each seat's node. Bots hold the rest.
    nodes: dict[int, int] = {}
    start: list[int] = []  # the spins, once it has been closed
    updates: int = 0
    replays: dict[str, Any] = {}

    _network: Network = PrivateAttr()
    _picture: Picture | None = PrivateAttr(None)
    _seat_at: dict[int, int] = PrivateAttr({})
    _said: str = PrivateAttr("")
    _run: DirectRun | None = PrivateAttr(None)
    _copied: np.ndarray = PrivateAttr()  # whom each node copied last, or −1
    _track: list[np.ndarray] = PrivateAttr([])  # t, ω, ρ and the classes' densities, tick by tick

    @classmethod
    def of(cls, shape: Any, seats: int) -> "LivingNetwork":
        if shape not in SHAPES:
            raise InputError(f"The network must be one of {', '.join(SHAPES)}.")
        size = int(np.clip(np.ceil(_ROOM_FOR_LATECOMERS * seats), _FEWEST_NODES, _MOST_NODES))
        return cls(values=_network_values(shape, size))

    def settings(self) -> ExitSettings:
        """Its graph and its start, as the API takes them."""
        usual = int(2 * sum(self.start) > len(self.start))
        flips = [node for node, spin in enumerate(self.start) if spin != usual]
        start: dict[str, Any] = {"density": usual, "flips": flips, "weights": [], "runs": REPLAYS}
        return ExitSettings(seed=self.seed, **self.values, **start)

    def begin(self, desk: Desk) -> None:
        super().begin(desk)
        self._network = network = finish(self.settings().recipe().network())
        self._seat_at = {node: seat for seat, node in self.nodes.items()}
        seats = [seat for seat in desk.seat_numbers() if seat not in self.nodes]
        Random(self.seed).shuffle(seats)
        self._seat(sorted(seats, key=desk.bots.__contains__))
        desk.compute(partial(Picture.of, network), self._show)
        if self.start:
            self._set_off()

    def _show(self, picture: Picture | InputError) -> None:
        self._picture = picture if isinstance(picture, Picture) else None
        self._desk.refresh([])

    def _seat(self, seats: list[int]) -> None:
        """Students get the hubs. A node is free again once its seat has been removed."""
        present = set(self._desk.seat_numbers())
        ranked = np.argsort(-self._network.degrees, kind="stable").tolist()
        free = [node for node in ranked if self._seat_at.get(node) not in present]
        for node, seat in zip(free, seats, strict=False):
            self._seat_at[node], self.nodes[seat] = seat, node

    def welcome(self, seat: int) -> None:
        self._seat([seat])
        self.save()

    @property
    def buttons(self) -> int:
        return 2

    def _accept(self, seat: int, value: int) -> None:
        if seat in self.nodes:
            self.enter(seat, value)

    def _chosen(self) -> Spins:
        """Bots, and students who have not chosen, toss a coin."""
        spins = np.random.default_rng(self.seed).integers(0, 2, self._network.size, np.uint8)
        for seat, spin in self.entries.items():
            spins[self.nodes[seat]] = spin
        return spins

    @property
    def outcome(self) -> str | None:
        return self._run.outcome if self._run else None

    def steps(self) -> dict[str, str]:
        if self.stage == "open":
            return {"closed": "Close and start"}
        return (
            {"revealed": f"Reveal {REPLAYS:,} replays"}
            if self.stage == "closed" and self.outcome
            else {}
        )

    def go_to(self, stage: Any) -> None:
        if stage == "closed" and self.stage == "open":
            self.start = self._chosen().tolist()
            self._set_off()
        super().go_to(stage)

    def _set_off(self) -> None:
        spins, reached = np.array(self.start, np.uint8), self.updates
        self._run = DirectRun(self._network, spins, run_key(self.settings()))
        self._copied, self._track = np.full(len(spins), -1), []
        self._advance(0)
        while self._run.updates < reached:  # after a restart
            self._advance(self._next_stretch())
        if not self.replays and not self.outcome_at_start:
            self._desk.compute(partial(_replay, self.settings()), self._keep_replays)

    @property
    def outcome_at_start(self) -> bool:
        return len(set(self.start)) == 1

    def _keep_replays(self, replays: dict[str, Any] | InputError) -> None:
        self.replays = replays if isinstance(replays, dict) else {}
        self.save()
        self._desk.refresh(None if self.stage == "revealed" else [])

    def _next_stretch(self) -> int:
        assert self._run
        sweeps = Pace.of(self._network, "node").speed(self._run.time) * _PLAY_SECONDS
        return max(round(sweeps * self._network.size), 1)

    def _advance(self, updates: int) -> np.ndarray:
        """Returns the nodes that have updated."""
        assert self._run
        first, classes = self._run.updates, Classes(self._network)
        self._run.advance(updates)
        copiers, models = self._run.pairs(first, self._run.updates)
        self._copied[copiers] = models  # the last of each stands
        densities = classes.densities(classes.total(self._run.spins), classes.follow([])[0])
        self._track.append(np.append(self._run.time, densities))
        return np.unique(copiers)

    def tick(self) -> None:
        if self._run and not self.outcome:
            nodes = self._advance(self._next_stretch()).tolist()
            self.updates = self._run.updates
            self.save()
            self._desk.refresh(
                None if self.outcome else [self._seat_at[n] for n in nodes if n in self._seat_at]
            )

    @property
    def chance(self) -> float:
        """That up wins, from the start."""
        return float(self._network.degrees @ self.start / self._network.total_degree)

    def _name(self, node: int) -> str:
        return seat_name(self._seat_at[node]) if node in self._seat_at else "a bot"

    def on_phone(self, seat: int) -> dict[str, Any]:
        if (node := self.nodes.get(seat)) is None:
            return {"degree": None}
        degree, run = self._network.degrees[node], self._run
        return {
            "degree": int(degree),
            "influence": f"{number(100 * degree / self._network.total_degree, 2)}\xa0%",
            "spin": int(run.spins[node]) if run else self.entries.get(seat),
            "copied": self._name(self._copied[node]) if run and self._copied[node] >= 0 else None,
            "verdict": self._verdict() if self.stage == "revealed" else "",
        }

    def _verdict(self) -> str:
        """It is the same for every phone, so it is worked out once."""
        if self.replays and not self._said:
            self._said = self._comparison()
        return self._said or self._comparison()

    def _comparison(self) -> str:
        if not (self._run and self.replays):
            return "All agreed from the start." if self.outcome_at_start else "Replaying…"
        sooner = sum(time < self._run.time for time in self.replays["times"])
        return (
            f"The class took {number(self._run.time)} sweeps, longer than {sooner:,} of "
            f"{REPLAYS:,} replays. Up won {self.replays['ups']:,} of them, where ω(0) predicts "
            f"{REPLAYS * self.chance:,.0f}."
        )

    def _road(self, spins: Spins) -> Chart:
        classes = Classes(self._network)
        followed = classes.follow([])[0]
        track = self._track or [np.append(0, classes.densities(classes.total(spins), followed))]
        names = ["t", "omega", "rho", *(f"rho_{name}" for name in followed)]
        table = trajectory.columns(dict(zip(names, np.transpose(track), strict=True)))
        caption = "Each marker is a class of nodes: the share of it that is up, against ω."
        chart = trajectory.phase_chart(table, list(followed), caption)
        still = [replace(s, columns=None, head=1.7 * s.head) for s in chart.series]
        return replace(chart, title="The road to consensus", series=still)

    def _replay_charts(self, time: float) -> list[Chart]:
        times = self.replays["times"]
        predicted = predictions.predicted_time(Moments.of(self._network), "node", self.chance)
        chart = times_chart(consensus.histogram(times), float(np.mean(times)), predicted)
        ours = Series("the class", [time] * 2, chart.series[1].y, "line", "red", "star", weight=1.4)
        tally = tally_chart(self.replays["tally"], REPLAYS, self.chance)
        return [
            replace(chart, title="How long the replays took", series=[*chart.series, ours]),
            replace(tally, title="Who won the replays"),
        ]

    def on_projector(self) -> Slide:
        run, students = self._run, len(set(self.nodes) & set(self._desk.seat_numbers()))
        spins = run.spins if run else self._chosen()
        status = f"{len(self.entries)} of {students} have chosen"
        facts = {"Nodes": str(len(spins)), "Nodes with no seat": str(len(spins) - students)}
        if run:
            status = f"{self.outcome.capitalize()} wins" if self.outcome else "Running"
            facts = {
                "Time t": number(run.time),
                "Chance of up, at t = 0": f"{self.chance:.1%}",
            } | facts
        verdict = self._verdict() if self.stage == "revealed" else ""
        if run and verdict and self.replays:
            return Slide(
                status,
                shown=Presentation("", facts, self._replay_charts(run.time), verdict=verdict),
            )
        drawn = [picture_chart(self._picture, spins)] if self._picture else []
        shown = Presentation("", facts, [*drawn, self._road(spins)], verdict=verdict)
        return Slide(status, shown=shown, network=(self._picture, spins) if self._picture else None)

    def row(self, seat: int) -> dict[str, Any]:
        node = self.nodes[seat]
        first = ("down", "up")[self.entries[seat]]
        return {"node": node, "degree": int(self._network.degrees[node]), "first_opinion": first}

    def summary(self) -> dict[str, Any]:
        if not self._run:
            return {}
        replays = self.replays and {
            "replay_ups": self.replays["ups"],
            "replay_mean_time": float(np.mean(self.replays["times"])),
        }
        ours = {"time": self._run.time, "outcome": self.outcome, "chance": self.chance}
        return {"settings": self.settings().values()} | ours | replays
