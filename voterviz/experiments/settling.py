"""Whether a steady state has forgotten its start.

Two runs with the same luck, one from all up and one from all down, keep every other start between
them: copying, whims, fitness and conformity never put the lower above the upper. So the gap that
is left between those two bounds what the start still does to any run.
"""

import numpy as np

from voterviz.compute.work import Work
from voterviz.engine.direct import DirectRun
from voterviz.model.variant import Variant
from voterviz.networks.network import Network
from voterviz.notes import Note

HARMLESS_GAP = 0.005
_LOOKS = 20


def gap(
    network: Network, rule: str, variant: Variant, key: np.uint64, stops: np.ndarray
) -> Work[float]:
    """The mean gap in ρ between the two, over the updates at which a run is measured."""
    kind = np.uint8 if variant.opinion_count(network.size) <= 256 else np.uint32
    starts = (variant.impose(network, np.full(network.size, spin, kind)) for spin in (1, 0))
    runs, gaps = [DirectRun(network, own, key, rule, 0, variant) for own in starts], []
    for stop in np.linspace(stops[0], stops[-1], _LOOKS).round().tolist():
        for run in runs:
            yield from run.until(stop)
        gaps.append((runs[0].ups - runs[1].ups) / network.size)
        if not gaps[-1]:  # they have met, and cannot part again
            break
    return sum(gaps) / _LOOKS


def warning(found: float, noise: float | None) -> Note:
    where = "" if noise is None else f" at noise {noise:g}"
    return Note(
        f"The runs{where} have not settled: from all up and from all down, ρ still differs by "
        f"{found:.2g}. So the mean and the variance depend on the start, and their error bars "
        "do not show it. Discard more sweeps first, or add noise.",
        "warning",
    )
