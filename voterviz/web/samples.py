"""A recorded run, as the browser's player takes it."""

import base64
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from voterviz.experiments.recording import Recording, Sample
from voterviz.experiments.trajectory import Trajectory
from voterviz.model.theory import CONVECTION_TIME
from voterviz.model.variant import FROZEN
from voterviz.plots.notation import as_html
from voterviz.plots.presenters import trajectory
from voterviz.settings import RunSettings
from voterviz.web.wire import Batch, Findings, RunView

_LARGEST_TRACED = 60  # nodes


def batch(recording: Recording, before: Sample, samples: Sequence[Sample]) -> Batch:
    """Samples as ``assets/scripts/tape.js`` takes them. ``before`` is the one that they follow."""
    size, updates = recording.moments.nodes, [sample.updates for sample in samples]
    series = dict(zip(recording.columns, np.array([s.densities for s in samples]).T, strict=True))
    pictured, convects = bool(recording.picture), trajectory.has_convection(recording.moments)
    return {
        "updates": updates,
        "seconds": np.array(
            [recording.pace.seconds(*ends) for ends in pairwise([before.updates, *updates])]
        ),
        "columns": trajectory.columns(
            series | {"t": np.divide(updates, size)}, before.updates / size
        ),
        "facts": [
            trajectory.progress_facts(
                s.updates / size, s.outcome, convects, recording.variant.conforms
            )
            for s in samples
        ],
        "bins": np.ravel([] if pictured else [sample.bins for sample in samples]),
        "spins": [base64.b64encode(s.packed_spins).decode() for s in samples if s.packed_spins],
    }


def is_traceable(recording: Recording) -> bool:
    drawn = recording.picture
    return bool(drawn and recording.variant.is_neutral and drawn.network.size <= _LARGEST_TRACED)


def findings(
    recording: Recording, settings: RunSettings, count: int, is_whole: bool
) -> Findings | None:
    """How convection went, if the first ``count`` samples show that."""
    end = recording.index_at(CONVECTION_TIME * recording.moments.nodes - 0.5) + 1
    if end >= count and not is_whole:
        return None
    end = min(end, count - 1)
    stages, time = trajectory.captions(Trajectory.of(recording, settings, end + 1))
    return {
        "first": end,
        "isNews": trajectory.has_convection(recording.moments) and recording.variant.is_plain,
        "captions": {"stages": as_html(stages), "time": as_html(time)},
    }


def _readings(recording: Recording) -> dict[str, str]:
    links = {"active": "active links"} if recording.lattice else {}
    if recording.opinions != 2:
        return {"surviving": "Opinions left", "largest": "the largest share"} | links
    whole = {"rho": "Share up"} | links
    if not trajectory.has_convection(recording.moments):
        return whole
    names = [name.removeprefix("rho_") for name in recording.columns if name.startswith("rho_")]
    classes = {
        f"rho_{name}": f"{'side' if name.isalpha() else 'degree'} {name} at" for name in names
    }
    return whole | {"omega": "ω"} | classes


def _tones(recording: Recording) -> list[str]:
    if recording.lattice:
        return ["rho" if recording.opinions == 2 else "largest", "active"]
    if recording.opinions != 2:
        return [name for name in recording.columns if name.startswith("share_")] or ["largest"]
    return [name for name in recording.columns if name.startswith("rho_")]


def run_view(
    recording: Recording, name: str, length: int | None, found: Findings | None
) -> RunView:
    """What the browser knows of the run, apart from its samples."""
    return {
        "name": name,
        "length": length,
        "consensus": bool(length and recording.samples[length - 1].outcome not in (None, FROZEN)),
        "watched": recording.watched,
        "isDrawn": bool(recording.picture),
        "opinions": recording.opinions,
        "isRing": recording.is_ring,
        "isImage": bool(recording.window),
        "traceable": is_traceable(recording),
        "samplesASecond": recording.pace.samples_a_second,
        "findings": found,
        "readings": _readings(recording),
        "tones": _tones(recording),
    }
