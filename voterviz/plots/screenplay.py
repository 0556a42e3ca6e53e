"""What a film of a run shows, and when. ``frames.py`` draws it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from voterviz.errors import InputError
from voterviz.experiments.recording import Crowd, Picture, Recording
from voterviz.experiments.trajectory import Trajectory
from voterviz.experiments.window import Window
from voterviz.model.theory import CONVECTION_TIME
from voterviz.networks.layout import is_tiled
from voterviz.plots.chart import Chart, Series
from voterviz.plots.extent import drawable
from voterviz.plots.notation import number
from voterviz.plots.presenters import lattice, network, trajectory, voters
from voterviz.settings import RunSettings, fields

#: Seconds: on the first frame, on the last, and the most that a whole film lasts.
OPENING, CLOSING, LONGEST = 1.0, 3.0, 60.0
SLOWEST, FASTEST = 0.1, 16
DWELL_SECONDS = 0.2  # so that no node flashes three times a second
_CROWD_SIZE = 0.87  # of its markers, since it has only half of a column


class Shot(NamedTuple):
    """A chart through the film. A series that is one object at every sample is drawn only once."""

    whole: Chart  # gives the axes' labels, the title and the legend
    at: Callable[[int], Chart]  # the data, the limits and the caption at each sample


@dataclass(frozen=True)
class Screenplay:
    title: str
    small_print: str
    shots: list[Shot]  # the first has the left side, and up to two more share the right
    facts: Callable[[int], dict[str, str]]  # at each sample
    moments: np.ndarray  # when each sample comes on screen, in seconds from the first

    @property
    def seconds(self) -> float:
        return length(self.moments, 1)

    def schedule(self, rate: float) -> list[tuple[int, int]]:
        """The samples that are seen at so many frames a second, and for how many frames each."""
        clock = np.arange(round(self.seconds * rate)) / rate - OPENING
        shown = (np.searchsorted(self.moments, clock, "right") - 1).clip(0)
        samples, frames = np.unique(shown, return_counts=True)
        return list(zip(samples.tolist(), frames.tolist(), strict=True))


def check_speed(speed: float) -> None:
    if not (isinstance(speed, int | float) and SLOWEST <= speed <= FASTEST):
        raise InputError(f"speed cannot be {speed!r}. It must be from {SLOWEST} to {FASTEST}.")


def moments_of(recording: Recording, count: int) -> np.ndarray:
    """When the page shows each of the first samples, in seconds."""
    updates = [sample.updates for sample in recording.samples[:count]]
    return np.cumsum([0, *(recording.pace.seconds(*ends) for ends in pairwise(updates))])


def length(moments: np.ndarray, speed: float) -> float:
    """The seconds that a film of these moments lasts."""
    return min(OPENING + float(moments[-1]) / speed + CLOSING, LONGEST)


def screenplay(run: Trajectory, recording: Recording, speed: float = 1) -> Screenplay:
    """As far as ``run`` goes, at the page's pace. ``recording`` has its voters."""
    run = run.sampled_as(recording)
    t, pace = run.series["t"], recording.pace
    moments = moments_of(recording, len(t))
    needed = math.ceil(100 * moments[-1] / (LONGEST - OPENING - CLOSING)) / 100
    remarks = (
        [f"Played at {needed:g} ×, not {speed:g} ×, to fit {LONGEST:g} s"] if needed > speed else []
    )
    speed, convects = max(speed, needed), trajectory.has_convection(run.network)

    def facts(sample: int) -> dict[str, str]:
        is_last = sample == len(t) - 1
        ending = run.ending if is_last else None
        stage = trajectory.stage(t[sample], ending, convects, recording.variant.conforms)
        return {
            "Time t, in sweeps": number(t[sample]),
            "Sweeps a second": "—" if is_last else number(speed * pace.speed(t[sample]), 2),
            "Stage": stage,
        }

    small_print = "  ·  ".join([*remarks, f"N = {run.network.nodes:,}", *_settings(run)])
    shots = _shots(run, recording, moments / speed)
    return Screenplay(run.network.name, small_print, shots, facts, moments / speed)


def _settings(run: Trajectory) -> list[str]:
    """The seed, and what else differs from the defaults, by the names of the flags."""
    usual = RunSettings().everything() | {
        name: run.settings.get(name) for name in ("network", "seed")
    }
    changed = {name: value for name, value in run.settings.items() if value != usual.get(name)}
    return [
        f"{fields.flag(name)} {fields.as_text(value) or 'auto'}"
        for name, value in ({"seed": run.seed} | changed).items()
        if name != "size"
    ]


def _shots(run: Trajectory, recording: Recording, moments: np.ndarray) -> list[Shot]:
    first = {name: column[:1] for name, column in run.series.items()}
    start = run.model_copy(update={"series": first, "outcome": None, "frozen": False})
    # A caption that says how convection went comes when convection is over.
    t = np.array(run.series["t"])
    told = min(int(np.searchsorted(t, CONVECTION_TIME)), len(t) - 1)
    shots = [
        _growing(whole, early.caption, told)
        for whole, early in zip(
            *(trajectory.present(own).charts[:2] for own in (run, start)), strict=True
        )
    ]
    if recording.is_ring:
        return [_history(recording, run), *shots]
    if recording.window:
        return [_lattice(recording, recording.window), *shots]
    if recording.picture:
        drawn = _picture(recording, recording.picture, moments)
        return [drawn, *shots] if recording.lattice else [shots[0], drawn]
    if recording.crowd:
        shots.insert(1, _crowd(recording, recording.crowd, moments))
    return shots


def _growing(chart: Chart, early_caption: str, told: int) -> Shot:
    """A chart whose lines have a point for each sample."""
    whole = drawable(chart.as_seen())

    def at(sample: int) -> Chart:
        series = [
            replace(own, x=own.x[: sample + 1], y=own.y[: sample + 1]) if own.columns else own
            for own in whole.series
        ]
        caption = whole.caption if sample >= told else early_caption
        return replace(whole, series=series, caption=caption)

    return Shot(whole, at)


def _history(recording: Recording, run: Trajectory) -> Shot:
    t = np.array(run.series["t"])
    spins = np.array([recording.spins(own) for own in recording.samples[: len(t)]])
    window = recording.window or Window(recording.lattice, recording.opinions)
    end = lattice.last_time(run)

    def at(sample: int) -> Chart:
        return lattice.history_chart(
            t[: sample + 1], spins[: sample + 1], run.network.nodes, end, window
        )

    return Shot(at(0), at)


def _lattice(recording: Recording, window: Window) -> Shot:
    def at(sample: int) -> Chart:
        return lattice.lattice_chart(window, recording.spins(recording.samples[sample]))

    return Shot(at(0), at)


def _calmed(recording: Recording, moments: np.ndarray) -> np.ndarray:
    """As in ``dwell.js``, a node that has just changed keeps its colour. The last row is exact."""
    spins = np.array([recording.spins(own) for own in recording.samples[: len(moments)]])
    shown, changed_at = spins.copy(), np.full(spins.shape[1], -np.inf)
    for sample, now in enumerate(moments[1:-1], 1):
        changes = (spins[sample] != shown[sample - 1]) & (now >= changed_at + DWELL_SECONDS)
        shown[sample] = np.where(changes, spins[sample], shown[sample - 1])
        changed_at[changes] = now
    return shown


def _crowd(recording: Recording, crowd: Crowd, moments: np.ndarray) -> Shot:
    spins = _calmed(recording, moments)

    def at(sample: int) -> Chart:
        chart = voters.crowd_chart(
            crowd, spins[sample], recording.moments.nodes, recording.opinions
        )
        series = [replace(own, weight=_CROWD_SIZE * own.weight) for own in chart.series]
        return replace(chart, series=series, caption=voters.hubs_caption(crowd) or chart.caption)

    return Shot(at(0), at)


def _picture(recording: Recording, picture: Picture, moments: np.ndarray) -> Shot:
    spins = _calmed(recording, moments)
    whole = network.picture_chart(picture, spins[0], recording.opinions)
    (x, y), radii, own = picture.positions.T, network.node_radii(picture), picture.network
    links, rings = whole.series[0], []
    if zealots := [node for side in recording.variant.zealots(own) for node in side]:
        sizes = network.MARKERS_A_RADIUS * (1.3 * radii[zealots] + 0.02)
        ring = Series("Zealot", x[zealots], y[zealots], "markers", "red", hollow=True, weight=sizes)
        rings.append(ring)

    def at(sample: int) -> Chart:
        nodes = network.node_markers(picture, radii, spins[sample], recording.opinions)
        # Tiles leave no room for a ring beneath them, so there it is drawn afresh, on top.
        return replace(
            whole, series=[links, *nodes, *(map(replace, rings) if is_tiled(own) else rings)]
        )

    return Shot(at(0), at)
