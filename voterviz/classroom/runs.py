"""Everyone runs: each seat has its own seed, and the room pools the runs.

A run is entered when it is started, and is computed whatever becomes of its phone. To pool only
those that had finished would leave out the slow ones, so an abandoned activity gives no mean.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from pydantic import PrivateAttr

from voterviz.classroom import forecast, own_run, pooling
from voterviz.classroom.activity import Activity, Button, Desk, Slide
from voterviz.classroom.forecast import Advice
from voterviz.classroom.pooling import Run
from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.experiments import trajectory
from voterviz.lessons.library import library
from voterviz.lessons.shares import MOST_NODES, describe, shares_of
from voterviz.networks.registry import OWN
from voterviz.settings import RunSettings, Settings

__all__ = ["MOST_NODES", "MOST_UPDATES", "EveryoneRuns"]

#: Some seconds. A run that reaches it is counted as "at least this long".
MOST_UPDATES = forecast.CUT_OFF_UPDATES
_TRACE_POINTS = 100
_FEWEST_SEATS = 20  # for a forecast, since more may yet join


def _run(settings: RunSettings) -> Work[Run]:
    network = yield from settings.recipe().network()
    settings.max_time = min(MOST_UPDATES / network.size, 10**9)
    recording = yield from trajectory.record(
        settings, network, trajectory.first_spins(settings, network)
    )
    run = trajectory.Trajectory.of(recording, settings)
    shown = np.linspace(0, len(recording.samples) - 1, _TRACE_POINTS).round().astype(int)
    return Run(
        nodes=network.size,
        time=run.time,
        outcome=run.outcome,
        chance=run.predicted_exit_probability or 0.0,
        predicted_time=run.predicted_time,
        trace=[round(100 * run.series["rho"][i]) for i in shown],
        times=[float(f"{run.series['t'][i]:.3g}") for i in shown],
        time_standing=run.time_standing,
        chance_standing=run.chance_standing,
    )


def _duration(seconds: float) -> str:
    """
    >>> [_duration(seconds) for seconds in (0.2, 43, 130, 9000)]
    ['1 second', '40 seconds', '2 minutes', '2 hours']
    """
    unit, length = next(
        (unit, length)
        for unit, length in (("hour", 3600), ("minute", 60), ("second", 1))
        if seconds >= 1.5 * length or length == 1
    )
    count = max(int(float(f"{seconds / length:.1g}")), 1)
    return f"{count} {unit}{'s' * (count > 1)}"


class EveryoneRuns(Activity):
    kind = "runs"
    title = "Everyone runs"

    #: The settings that the seats take in turn. There are several in the scaling version.
    shares: list[dict[str, Any]]
    #: The lesson and the tab that they came from.
    source: tuple[str, str] = ("", "")
    #: No run is computed until the forecast allows it, or the lecturer insists.
    is_cleared: bool = True
    is_abandoned: bool = False
    _advice: Advice | None = PrivateAttr(None)
    _pooled: pooling.Pool | None = PrivateAttr(None)
    _drawn: dict[int, tuple[str, str]] = PrivateAttr({})  # a seat's plot, before Reveal and after

    @classmethod
    def of(cls, settings: Settings, source: tuple[str, str]) -> "EveryoneRuns":
        shares = shares_of(settings)
        activity = cls(shares=shares, source=source, lesson=source[0], is_cleared=False)
        activity._graph = settings.graph if shares[0].get("network") == OWN else None
        return activity

    def settings_of(self, seat: int) -> RunSettings:
        return RunSettings(self._graph, seed=self.seed + seat, **self._share_of(seat))

    def _share_of(self, seat: int) -> dict[str, Any]:
        return self.shares[seat % len(self.shares)]

    def begin(self, desk: Desk) -> None:
        if self.shares[0].get("network") == OWN and not (self._graph or self.network_key):
            lesson = library().lessons.get(self.source[0])  # as the store's first format has it
            self._graph = lesson.graph_on(self.source[1]) if lesson else None
        super().begin(desk)
        self._set_to_work()

    def _set_to_work(self) -> None:
        self._desk.stop_computing(self.number)
        if not self.is_cleared:
            seats = max(len(self._desk.seat_numbers()), _FEWEST_SEATS)
            work = partial(forecast.advise, self.shares, self._graph, seats, self._desk.workers)
            self._order(work, self._heed)
        for seat in list(self.entries):
            self._compute(seat)

    def _heed(self, advice: Advice | InputError) -> None:
        if isinstance(advice, Advice) and not advice.forecast.fits:
            self._advice = advice
            self._desk.refresh()
        else:  # if the forecast has failed, each run will say why
            self._clear("anyway")

    def _clear(self, choice: str) -> None:
        offer = self._advice.offer if self._advice else None
        if not self.is_cleared and (offer or choice == "anyway"):
            self.shares = offer[0] if offer and choice != "anyway" else self.shares
            self._advice = self._pooled = None
            self._change(is_cleared=True)
            self._set_to_work()

    def _abandon(self, value: str) -> None:
        self._change(is_abandoned=value == "1")
        self._set_to_work()

    def deeds(self) -> dict[str, Callable[[str], None]]:
        return super().deeds() | {"clear": self._clear, "abandon": self._abandon}

    def tools(self) -> list[Button]:
        is_working = self.is_cleared and not self.is_abandoned and bool(self._pool.waiting)
        return [
            Button("Abandon", "abandon", "1", is_working),
            Button("Resume", "abandon", "0", self.is_abandoned),
        ]

    def interlude(self) -> Button | None:
        if not (self._advice and self._advice.offer):
            return None
        largest = max(RunSettings(**own).recipe().extent.nodes for own in self._advice.offer[0])
        return Button(f"Use N {'≤' if self._pool.is_sweep else '='} {largest:,}", "clear", "offer")

    @property
    def buttons(self) -> int:
        return 1

    def enter(self, seat: int, entry: Any) -> None:
        self._pooled = None
        super().enter(seat, entry)

    def shelve(self, seats: Iterable[int], is_aside: bool) -> None:
        self._pooled, seats = None, list(seats)
        super().shelve(seats, is_aside)
        if hasattr(self, "_desk") and any(seat in self._shelved for seat in seats):
            self._set_to_work()
        for seat in self.entries.keys() & seats:
            self._compute(seat)

    def _accept(self, seat: int, value: int) -> None:
        if seat not in self.entries:
            self.enter(seat, {})
            self._compute(seat)

    def _compute(self, seat: int) -> None:
        def land(run: Run | InputError) -> None:
            if seat in self.entries:
                self.enter(seat, run._asdict() if isinstance(run, Run) else {"error": str(run)})
                if self.stage == "revealed" and not self._pool.waiting:
                    self._desk.refresh()

        if self.is_cleared and not self.is_abandoned and not self.entries[seat]:
            self._order(lambda: _run(self.settings_of(seat)), land)

    def _run_of(self, seat: int) -> Run | None:
        entry = self.entries.get(seat, {})
        return Run.saved(entry) if "time" in entry else None

    @property
    def _pool(self) -> pooling.Pool:
        if self._pooled is None:
            groups, runs = defaultdict(list), []
            for seat in self.entries:
                if run := self._run_of(seat):
                    groups[seat % len(self.shares)].append(run)
                    runs.append(run)
            waiting = sum(not entry for entry in self.entries.values())
            self._pooled = pooling.Pool(self.shares, runs, dict(groups), waiting)
        return self._pooled

    @property
    def subject(self) -> str:
        return self.heading or describe(self.shares, self._graph)

    def _own_plot(self, seat: int, run: Run) -> str:
        if seat not in self._drawn:  # both now, or the whole hall's would be drawn at Reveal
            self._drawn[seat] = own_run.trace(run, False), own_run.trace(run, True)
        before, after = self._drawn[seat]
        return after if self.stage == "revealed" else before

    def on_phone(self, seat: int) -> dict[str, Any]:
        run, is_revealed = self._run_of(seat), self.stage == "revealed"
        return {
            "seed": self.seed + seat,
            "setup": describe([self._share_of(seat)], self._graph),
            "started": seat in self.entries,
            "is_held": self._advice is not None,
            "error": self.entries.get(seat, {}).get("error"),
            "run": run,
            "own_plot": self._own_plot(seat, run) if run else "",
            "pool_plot": self._pool.on_phone(run) if is_revealed else "",
            "verdict": self._pool.verdict if is_revealed else "",
        }

    def _warning(self, advice: Advice) -> dict[str, Any]:
        return {
            "wait": _duration(advice.forecast.seconds),
            "is_cut_off": advice.forecast.is_cut_off,
            "offer": self.interlude(),
            "shorter": _duration(advice.offer[1].seconds) if advice.offer else "",
        }

    def on_projector(self) -> Slide:
        pool, setup = self._pool, describe(self.shares, self._graph)
        if self._advice:
            return Slide("Not started", {"setup": setup, "warning": self._warning(self._advice)})
        seats = len(set(self._desk.seat_numbers()).union(self.entries))
        status = f"{len(self.entries)} of {seats} have pressed Run"
        fate = "abandoned" if self.is_abandoned else "still running"
        status += f", with {pool.waiting} {fate}" * bool(pool.waiting)
        failures = [entry["error"] for entry in self.entries.values() if "error" in entry]
        values = {"setup": setup, "failures": failures}
        return Slide(status, values, pool.present(max(seats, 1), self.stage == "revealed"))

    def row(self, seat: int) -> dict[str, Any]:
        entry = {k: v for k, v in self.entries[seat].items() if k not in ("trace", "times")}
        for name in [own for own in entry if own.endswith("_standing")]:
            entry[name] = entry[name] and entry[name][0]
        file = {"file": self._graph.name} if self._graph else {}
        return self._share_of(seat) | file | {"seed": self.seed + seat} | entry

    def summary(self) -> dict[str, Any]:
        return {"started": len(self.entries)} | self._pool.summary()
