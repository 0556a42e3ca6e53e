"""S(t), the chance of no consensus after t sweeps, in one form for all three methods."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from voterviz.engine.timetable import updates_at
from voterviz.errors import InputError, quoted
from voterviz.experiments.result import Record
from voterviz.networks.network import Floats


def sweeps(t: ArrayLike) -> Floats:
    """The times that a user asks about, checked."""
    try:
        times = np.asarray(list(t) if hasattr(t, "__next__") else t, float)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        times = np.array(np.nan)
    if (wrong := times[~(times >= 0)]).size:
        raise InputError(
            f"t cannot be {quoted(wrong[0] if times.ndim else t)}. It is a time in sweeps, from 0: "
            "give a number, or an array of them."
        )
    return times


def updates_by(t: Floats, nodes: int) -> Floats:
    """How many updates have been made by then. Rounding must not lose the last, at t = k / N."""
    with np.errstate(over="ignore"):
        return np.floor(t * nodes * (1 + 1e-15))


def errors(chances: Floats, squares: Floats, runs: int, usual: Floats | float = 1) -> Floats:
    """From the mean and the mean square of so many runs' values.

    Runs that all agree may have missed something that happens once in as many. So no error is less
    than the share of one run with the ``usual`` value.
    """
    variance = (squares - chances**2).clip(0) / max(runs - 1, 1)
    return np.maximum(np.sqrt(variance), usual / runs)


def errors_of_walks(chances: Floats, squares: Floats, runs: int) -> Floats:
    """A walk's value is a chance of disagreeing, which from a lopsided start is far below 1."""
    latest = np.maximum.accumulate(np.arange(len(chances)) * (chances > 1e-12))
    usual = squares[latest] / chances[latest] if chances[0] > 1e-12 else 1
    return errors(chances, squares, runs, usual)


def of_runs(ends: Floats, runs: int, t: Floats, nodes: int) -> tuple[Floats, Floats]:
    """The share of so many runs that outlast each t, and its error. Some were over at ``ends``."""
    over = np.searchsorted(np.sort(np.round(ends * nodes)), updates_by(t, nodes), "right")
    chances = (runs - over) / runs
    return chances, errors(chances, chances, runs)


class Law(Record):
    """S at the times of ``engine.timetable``, less those that lie inside a flat stretch."""

    t: list[float]
    survival: list[float]
    stderr: list[float] | None  # None where it is exact

    @model_validator(mode="after")
    def _check(self) -> Self:
        lengths = {len(self.t), len(self.survival), len(self.stderr or self.t)}
        if len(lengths) > 1 or self.t[:1] != [0] or (np.diff(self.t) <= 0).any():
            raise ValueError("its times must rise from 0, and have one value each")
        return self

    @classmethod
    def of(cls, chances: Floats, stderr: Floats | None, nodes: int) -> Self:
        """From the values at the first places of the timetable."""
        chances, is_kept = (
            _rounded(chances, 11 if stderr is None else 7),
            np.ones(len(chances), bool),
        )
        changes = np.diff(chances) != 0
        is_kept[1:-1] = changes[:-1] | changes[1:]
        return cls(
            t=(updates_at(np.flatnonzero(is_kept)) / nodes).tolist(),
            survival=chances[is_kept].tolist(),
            stderr=None if stderr is None else _rounded(stderr[is_kept], 4).tolist(),
        )

    def at(self, t: Floats, nodes: int) -> tuple[Floats, Floats]:
        """S and its error. Both are read between the recorded times, and beyond them."""
        known, asked = np.round(np.array(self.t) * nodes), updates_by(t, nodes)
        if self.stderr is not None:
            return np.interp(asked, known, self.survival), np.interp(asked, known, self.stderr)
        return _smoothly(asked, known, np.array(self.survival)), np.zeros(t.shape)


def _smoothly(asked: Floats, known: Floats, chances: Floats) -> Floats:
    """Cubics through ln S. Where the record ends, S is tiny, and goes on at its last rate."""
    from scipy.interpolate import PchipInterpolator  # slow to load

    count = np.count_nonzero(chances > 0)
    if count < 2:
        return np.interp(asked, known, chances)
    curve = PchipInterpolator(known[:count], logs := np.log(chances[:count]))
    last = known[count - 1]
    rate = min((logs[-1] - logs[-2]) / (last - known[count - 2]), -1e-300)
    found = np.exp(curve(np.minimum(asked, last)) + rate * np.maximum(asked - last, 0))
    return found if count == len(chances) else found * (asked < known[count])


def _rounded(values: Floats, digits: int) -> Any:
    """To so many significant digits, or fewer for the very smallest, which keeps a file short."""
    scale = 10.0 ** np.minimum(digits - np.ceil(np.log10(values.clip(1e-300))), 22)
    return np.round(values * scale) / scale
