"""The updates at which a law of T is recorded: each one up to 256, and then 128 to every doubling.

It is the same for every network, so no time scale need be known beforehand, and batches add up.
"""

import math

import numpy as np

from voterviz.compute.jit import inline
from voterviz.networks.network import Floats

DIGITS = 7
OCTAVE = 2**DIGITS
LENGTH = 90 * OCTAVE  # to 10²⁹ updates


def updates_at(places: np.ndarray) -> Floats:
    """The updates that have these places in the timetable.

    >>> updates_at(np.array([0, 255, 256, 257, 384])).tolist()
    [0.0, 255.0, 256.0, 258.0, 512.0]
    """
    doublings = np.maximum(places // OCTAVE - 1, 0)
    return np.ldexp(1.0 * (places - OCTAVE * doublings), doublings)


@inline
def place_of(updates: float) -> int:
    """The first place that is no earlier."""
    if updates <= 2 * OCTAVE:
        return int(updates)
    fraction, exponent = math.frexp(updates)
    return OCTAVE * (exponent - DIGITS - 1) + math.ceil(2 * OCTAVE * fraction)
