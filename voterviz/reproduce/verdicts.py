"""A claim, the criterion it is judged by, and the verdict that follows from the two."""

from math import hypot, inf
from typing import NamedTuple

from voterviz.experiments.result import Record
from voterviz.experiments.statistics import Estimate

SIGMAS = 3
SLOPE_MARGIN = 0.05
TIME_MARGIN = 0.1
#: A verdict is marginal if this many standard errors would overturn it.
MARGINAL_SIGMAS = 2


class Criterion(NamedTuple):
    """The range that our value must lie in, widened by ``sigmas`` of its standard errors."""

    text: str
    low: float = -inf
    high: float = inf
    sigmas: float = 0


def exactly(value: float) -> Criterion:
    return Criterion(f"within {SIGMAS} standard errors", value, value, SIGMAS)


def clearly_above(value: float) -> Criterion:
    return Criterion(f"above {value:g} by {SIGMAS} standard errors", value, inf, -SIGMAS)


def near(low: float, high: float | None = None, margin: float = SLOPE_MARGIN) -> Criterion:
    return Criterion(f"within {margin:g}", low - margin, (low if high is None else high) + margin)


def close_to(value: float) -> Criterion:
    margin = TIME_MARGIN * value
    return Criterion(f"within {100 * TIME_MARGIN:g} %", value - margin, value + margin)


def between(low: float, high: float) -> Criterion:
    return Criterion(f"from {low:g} to {high:g}", low, high)


def above(value: float) -> Criterion:
    return Criterion(f"above {value:g}", low=value)


def below(value: float) -> Criterion:
    return Criterion(f"below {value:g}", high=value)


class Claim(Record):
    claim: str
    quantity: str  # what was measured to test it
    paper: str
    ours: float
    stderr: float | None  # None for one run's value; 0 for an exact one
    criterion: str
    agrees: bool
    marginal: bool
    remark: str

    @property
    def verdict(self) -> str:
        return ("yes" if self.agrees else "no") + (", marginally" if self.marginal else "")


def judge(
    claim: str, quantity: str, paper: str, ours: Estimate, criterion: Criterion, remark: str = ""
) -> Claim:
    """Hold our value to the criterion.

    >>> judge("T grows as N", "slope", "1", Estimate(1.06, 0.01), near(1)).verdict
    'no, marginally'
    """
    stderr = ours.stderr or 0.0
    inside_by = min(ours.value - criterion.low, criterion.high - ours.value)
    return Claim(
        claim=claim,
        quantity=quantity,
        paper=paper,
        ours=ours.value,
        stderr=ours.stderr,
        criterion=criterion.text,
        agrees=inside_by + criterion.sigmas * stderr >= 0,
        marginal=not criterion.sigmas and abs(inside_by) < MARGINAL_SIGMAS * stderr,
        remark=remark,
    )


def difference(first: Estimate, second: Estimate) -> Estimate:
    """Of two independent estimates."""
    return Estimate(first.value - second.value, hypot(first.stderr or 0, second.stderr or 0))


def ratio(first: Estimate, second: Estimate) -> Estimate:
    """Of two independent estimates."""
    value = first.value / second.value
    return Estimate(value, hypot(first.stderr or 0, value * (second.stderr or 0)) / second.value)
