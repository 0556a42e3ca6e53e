"""Everyone runs: each seat has its own seed, and the room pools the runs.

A run is entered when it is started, and is computed whatever becomes of its phone or of the
activity. To pool only those that had finished would leave out the slow ones.
"""

from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np
from pydantic import PrivateAttr

from voterviz.classroom import pooling
from voterviz.classroom.activity import Activity, Desk, Slide
from voterviz.classroom.pooling import Run
from voterviz.compute.work import Work
from voterviz.config import config
from voterviz.errors import InputError
from voterviz.experiments import trajectory
from voterviz.experiments.catalogue import prepare
from voterviz.experiments.scaling import cells
from voterviz.lessons.library import library
from voterviz.model.rules import TOGETHER
from voterviz.networks.network import Network
from voterviz.networks.registry import OWN
from voterviz.settings import RunSettings, ScalingSettings, Settings

MOST_NODES = 50_000
MOST_UPDATES = 2 * 10**9  # some seconds; a run that reaches it is counted as "at least this long"
_TRACE_POINTS = 100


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
        chance=run.predicted_exit_probability,
        predicted_time=run.predicted_time,
        trace=[round(100 * run.series["rho"][i]) for i in shown],
    )


def _as_one_run(values: dict[str, Any]) -> dict[str, Any]:
    """Those of any tab's settings that a run to consensus has."""
    names = set(RunSettings.names()) - {"seed", "max_time", "degrees"}
    return {
        name: value for name, value in values.items() if name in names and value not in [*TOGETHER]
    }


def _shares_of(sweep: ScalingSettings) -> list[dict[str, Any]]:
    """The sweep's points for its first family, with the ends first for a small room's sake."""
    sizes = sorted(size for size in sweep.sizes if size <= MOST_NODES)
    if len(sizes) < 2:
        raise InputError(
            f"A class needs two sizes of up to {MOST_NODES:,} nodes. Add smaller ones."
        )
    rule = TOGETHER.get(sweep.rule, [sweep.rule])[0]
    sweep.apply({"network": sweep.network[0], "sizes": sizes, "rule": rule})
    ordered = sorted(cells(sweep), key=lambda cell: cell.size not in (sizes[0], sizes[-1]))
    shares = [_as_one_run(cell.options | {"network": cell.network}) for cell in ordered]
    return [{name: value for name, value in share.items() if value is not None} for share in shares]


class EveryoneRuns(Activity):
    kind = "runs"
    title = "Everyone runs"

    #: The settings that the seats take in turn. There are several in the scaling version.
    shares: list[dict[str, Any]]
    #: The lesson and the tab, where the network is a file beside a lesson.
    source: tuple[str, str] = ("", "")
    _pooled: pooling.Pool | None = PrivateAttr(None)

    @classmethod
    def of(cls, settings: Settings, source: tuple[str, str]) -> "EveryoneRuns":
        is_sweep = isinstance(settings, ScalingSettings)
        shares = _shares_of(settings) if is_sweep else [_as_one_run(settings.values())]  # type: ignore[arg-type]
        activity = cls(shares=shares, source=source)
        for seat in range(len(shares)):
            own = activity.settings_of(seat)
            if own.opinions != 2 or own.variant().may_start_agreed:
                raise InputError(
                    "A class tallies up against down, at consensus. Clear the noise, the "
                    "zealots and the further opinions."
                )
            cost = prepare(own).cost
            if cost.nodes > MOST_NODES:
                raise InputError(f"A class can run up to {MOST_NODES:,} nodes each. Lower N.")
            config().limits.check(cost)
        return activity

    def _graph(self) -> Network | None:
        lesson = library().lessons.get(self.source[0])
        return lesson.graph_on(self.source[1]) if lesson else None

    def settings_of(self, seat: int) -> RunSettings:
        share = self.shares[seat % len(self.shares)]
        graph = self._graph() if share.get("network") == OWN else None
        return RunSettings(graph, seed=self.seed + seat, **share)

    def begin(self, desk: Desk) -> None:
        super().begin(desk)
        for seat in [seat for seat, entry in self.entries.items() if not entry]:
            self._compute(seat)

    @property
    def buttons(self) -> int:
        return 1

    def enter(self, seat: int, entry: Any) -> None:
        self._pooled = None
        super().enter(seat, entry)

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

        self._desk.compute(partial(_run, self.settings_of(seat)), land)

    def _run_of(self, seat: int) -> Run | None:
        entry = self.entries.get(seat, {})
        return Run(**entry) if "time" in entry else None

    @property
    def _pool(self) -> pooling.Pool:
        if self._pooled is None:
            groups = defaultdict(list)
            for seat in self.entries:
                if run := self._run_of(seat):
                    groups[seat % len(self.shares)].append(run)
            runs = [run for seat in self.entries if (run := self._run_of(seat))]
            waiting = sum(not entry for entry in self.entries.values())
            self._pooled = pooling.Pool(self.shares, runs, dict(groups), waiting)
        return self._pooled

    def on_phone(self, seat: int) -> dict[str, Any]:
        share, run = self.shares[seat % len(self.shares)], self._run_of(seat)
        return {
            "seed": self.seed + seat,
            "share": share if len(self.shares) > 1 else {},
            "started": seat in self.entries,
            "error": self.entries.get(seat, {}).get("error"),
            "run": run,
            "pool": self._pool if self.stage == "revealed" else None,
        }

    def on_projector(self) -> Slide:
        pool, seats = self._pool, len(self._desk.seat_numbers())
        status = f"{len(self.entries)} of {seats} have pressed Run"
        status += f", and {pool.waiting} are still running" * bool(pool.waiting)
        return Slide(
            status, shown=pool.present(max(seats, len(pool.runs), 1), self.stage == "revealed")
        )

    def row(self, seat: int) -> dict[str, Any]:
        entry = {name: value for name, value in self.entries[seat].items() if name != "trace"}
        return self.shares[seat % len(self.shares)] | {"seed": self.seed + seat} | entry

    def summary(self) -> dict[str, Any]:
        return {"started": len(self.entries)} | self._pool.summary()
