"""What an error bar does not cover, said beside it."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from voterviz.experiments.standing import FEWEST_SAMPLES
from voterviz.notes import Note

_RARE = 0.05  # an outcome with less chance than this
_IMPOSSIBLE = 1e-12  # as where one node decides everything
_SKEWED = 4  # twice the skewness of an exponential law, which times to consensus resemble


def rests_on_few(times: Sequence[float], chance: float | None) -> bool:
    """Whether a mean owes much to runs too rare to have been sampled fairly.

    ``chance`` is that of up. The runs that the weaker side wins are the long ones, and a sample
    that has missed them looks deceptively calm.
    """
    runs, deviations = len(times), np.subtract(times, np.mean(times))
    if runs < 2:
        return False
    rare = 1.0 if chance is None else min(chance, 1 - chance)
    if _IMPOSSIBLE < rare < _RARE and runs * rare < FEWEST_SAMPLES:
        return True
    skewness = np.mean(deviations**3) / (np.mean(deviations**2) ** 1.5 or 1)
    return bool(skewness > _SKEWED and runs < 25 * skewness**2)  # Cochran's rule


def rare_runs(where: str = "") -> Note:
    return Note(
        f"The mean time{where} rests on a few rare, long runs, so it and its error bar may both "
        "be well out. Use more runs.",
        "warning",
    )


def drawn_once(settings: Mapping[str, Any]) -> list[str]:
    kinds = {"up_nodes": "nodes that start up", "up_zealots": "zealots", "down_zealots": "zealots"}
    drawn = dict.fromkeys(
        kind
        for name, kind in kinds.items()
        if any(re.search(r"(^|,)random:\d+(,|$)", str(own)) for own in settings.get(name) or ())
    )
    return [
        f"The random {kind} are drawn once, from the seed, and every run on a network has the "
        "same ones. The error bars leave that draw out."
        for kind in drawn
    ]
