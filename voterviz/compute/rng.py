"""Random numbers without state: draw number i is a pure function of a key and i.

So a run can be cut into slices anywhere, any update can be looked up afterwards, and the compiler
can make several draws at once. The mixing function is that of SplitMix64 (Steele, Lea and Flood).
"""

import hashlib
import secrets

import numpy as np

from voterviz.compute.jit import high_product, inline, kernel

_LOW = np.uint64(0xFFFFFFFF)
_HALF = np.uint64(32)


def new_seed() -> int:
    """Draw a seed short enough to read out in a lecture."""
    return secrets.randbelow(1_000_000)


def derive(*path: int | str) -> np.uint64:
    """The key of the independent stream named by a path such as ``(seed, "run", 3)``."""
    digest = hashlib.blake2b("/".join(map(str, path)).encode(), digest_size=8).digest()
    return np.uint64(int.from_bytes(digest, "little"))


@inline
def draw(key: np.uint64, index: int) -> np.uint64:
    """64 random bits."""
    bits = key + np.uint64(index) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def numbered_keys(key: np.uint64, start: int, stop: int) -> np.ndarray:
    """The keys of the numbered streams within a stream: far quicker than deriving each."""
    return np.array([draw(key, number) for number in range(start, stop)], np.uint64)


@inline
def below(bits: np.uint64, bound: int) -> np.uint64:
    """A whole number in [0, bound): ⌊bits · bound / 2⁶⁴⌋.

    All 64 bits count, so the bias is bound / 2⁶⁴. Using only 32 would favour some of ten million
    nodes by 0.2 %.
    """
    return high_product(bits, np.uint64(bound))


@inline
def below_in_bulk(bits: np.uint64, bound: int) -> np.uint64:
    """The same number as :func:`below`, for bound < 2³², in steps that vector units have."""
    factor = np.uint64(np.uint32(bound))
    return ((bits >> _HALF) * factor + (((bits & _LOW) * factor) >> _HALF)) >> _HALF


@inline
def leftover(bits: np.uint64, bound: int) -> np.uint64:
    """The fraction that :func:`below` rounded away: random bits for a second choice."""
    return bits * np.uint64(bound)


@inline
def uniform(bits: np.uint64) -> float:
    """A number in [0, 1)."""
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53
