"""How far each prediction can be trusted: first by the theory's assumptions, then by the data.

The factors here are rough and on the safe side. They only choose a word, and change no prediction.
tests/experiments/test_standing.py holds them to exact and well-measured values.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from voterviz.experiments import predictions
from voterviz.experiments.result import Moments
from voterviz.experiments.statistics import Estimate
from voterviz.model import theory
from voterviz.model.rules import RULES
from voterviz.model.variant import Variant
from voterviz.networks import growth
from voterviz.networks.registry import FAMILIES

Grade = Literal["exact", "approximate", "unreliable"]


class Standing(NamedTuple):
    grade: Grade
    reason: str = ""  # why it is unreliable, in a sentence

    @classmethod
    def saved(cls, grade: Grade | None, reason: str) -> "Standing | None":
        """From a result's two fields. There is none where nothing is predicted."""
        return cls(grade, reason) if grade else None

    @property
    def is_unreliable(self) -> bool:
        return self.grade == "unreliable"


EXACT, APPROXIMATE = Standing("exact"), Standing("approximate")


def _unreliable(reason: str) -> Standing:
    return Standing("unreliable", reason)


#: For a saved result from before there were standings, until its own data have been weighed.
UNJUDGED = _unreliable("This result was saved without what is needed to judge it.")


class Bound(NamedTuple):
    """What approximate means."""

    size: float
    is_factor: bool

    def ends(self, predicted: float) -> tuple[float, float]:
        if self.is_factor:
            return predicted / self.size, predicted * self.size
        return predicted - self.size, predicted + self.size


TIME = VARIANCE = Bound(1.5, True)
CHANCE, SLOPE = Bound(0.05, False), Bound(0.1, False)
_SURE = 3  # standard errors
FEWEST_SAMPLES = 10  # with fewer, an error is itself too rough to judge by


def weigh(assumed: Standing, bound: Bound, predicted: float, measured: Estimate | None) -> Standing:
    """A measurement that is sure enough outranks the assumptions, either way."""
    if assumed == EXACT or measured is None or measured.stderr is None:
        return assumed
    (low, high), value, doubt = bound.ends(predicted), measured.value, _SURE * measured.stderr
    if low <= value - doubt and value + doubt <= high:
        return APPROXIMATE
    if low <= value <= high or abs(value - predicted) <= doubt or assumed.is_unreliable:
        return assumed
    if bound.is_factor and predicted:
        return _unreliable(f"The measurement is {value / predicted:.2f} times as large.")
    return _unreliable(f"The measurement differs from it by {abs(value - predicted):.2f}.")


def pooled(standings: Sequence[Standing], weights: Sequence[float]) -> Standing:
    """Of a mean over many graphs, each of which counts for as much as its weight."""
    doubted = [(weight, own) for weight, own in zip(weights, standings, strict=True) if own.reason]
    if sum(weight for weight, _ in doubted) > sum(weights) / 3:
        return max(doubted)[1]
    return EXACT if set(standings) == {EXACT} else APPROXIMATE


def _wiring(network: Moments, settings: Mapping[str, Any]) -> Standing:
    """Whether a node's neighbours are like fresh draws from everyone, as mean field has them."""
    family = FAMILIES.get(settings["network"])
    if (law := growth.lattice_law(settings.get("dim") or 3)) != growth.LINEAR:
        return _unreliable(f"It has T_N grow as N, but on this lattice it grows as {law.label}.")
    if _sparseness(network) == math.inf:
        return _too_sparse(network)
    is_dense = network.is_plain and network.regular and network.mu1 > 0.6 * network.nodes
    is_random = family and (family.well_mixed or family.delay)  # a delay is weighed later
    if is_random or is_dense or settings.get("rewiring", 0) >= 0.5:
        return APPROXIMATE
    return _unreliable("It assumes links placed at random, with no communities or geography.")


def _slowing(settings: Mapping[str, Any], size: float) -> float:
    """The factor that bottlenecks put on a time. It is doubled, as a graph may have few bridges."""
    family = FAMILIES.get(settings["network"])
    return 1 + 2 * family.delay(**settings) / size if family and family.delay else 1


_BRIDGES = "It knows nothing of blocks, and here few links join them."


def _sparseness(network: Moments) -> float:
    is_complete = network.regular and network.mu1 >= network.nodes - 1
    return 1 if is_complete else predictions.pair_correction(network) or math.inf


def _too_sparse(network: Moments) -> Standing:
    return _unreliable(f"It needs many links a node, and here the mean is {network.mu1:.3g}.")


def of_time(network: Moments, settings: Mapping[str, Any], time: float) -> Standing:
    """Add up what N_eff · H is known to leave out, and name the largest part."""
    if (wiring := _wiring(network, settings)).is_unreliable:
        return wiring
    rule, size = RULES[settings["rule"]], network.rule_size or network.effective_size
    spread = network.nodes / network.effective_size  # μ2/μ1², which is 1 with no hubs
    reach = math.sqrt(time / size / math.log(2))  # 1 from an even start, and less near consensus
    hubs = "It takes each step to be small, and here one hub's flip is a large one."
    factors = {
        _too_sparse(network).reason: _sparseness(network),
        _BRIDGES: _slowing(settings, size),
        hubs: 1.0 if network.bipartite or rule.speaking else 1 + 2 * (spread - 1) / network.nodes,
    }
    settling = math.log(max(spread, 1))  # about the sweeps for the rest to follow a hub
    if rule.listening:
        factors[hubs] += (settling if network.bipartite else 3.5 * settling**1.5) * reach / time
    elif not (rule.speaking or network.bipartite):
        factors[hubs] += 1.5 * settling / time
    if rule.speaking and not network.annealed:
        kept = "It draws a fresh neighbour for each invasion, and here the hubs keep theirs."
        factors[kept] = 1 + (2 if network.bipartite else 1) * (spread - 1)
    if math.prod(factors.values()) > 0.97 * TIME.size:
        return _unreliable(max(factors, key=factors.__getitem__))
    few = float(theory.consensus_time(size, 0.3 / network.nodes))
    if time - 1.8 * reach < time / TIME.size or time < few:
        return _unreliable("It holds for long runs only, and here it predicts a short one.")
    return APPROXIMATE


def of_chance(variant: Variant, leeway: float | None) -> Standing:
    """``leeway`` is as in ``predictions.Outlook``."""
    if variant.may_start_agreed:
        return _unreliable("It leaves out noise and zealots.")
    if variant.fitness == 1 or leeway == 0:
        return EXACT
    if leeway is None:
        return UNJUDGED
    if leeway <= CHANCE.size:
        return APPROXIMATE
    return _unreliable("With fitness it matters who is linked to whom, and it leaves that out.")


def of_variance(network: Moments, settings: Mapping[str, Any], noise: float) -> Standing:
    """Much noise cuts an opinion's history short, and then only a shared neighbour can tell."""
    if noise == 1 or network.annealed or (noise >= 0.7 and network.regular):
        return APPROXIMATE
    if network.bipartite and network.nodes > 1.2 * network.effective_size:
        return _unreliable("It spreads the hubs' influence over all, and here one side has it all.")
    size = network.rule_size or network.effective_size
    return of_time(network, settings, size * math.log(2))


def of_slope(
    settings: Mapping[str, Any], law: growth.Law, sizes: Sequence[float], drift: float
) -> Standing:
    """``settings`` are one series' own. ``drift`` is how its start's minority grows with N."""
    family, nu, rule = FAMILIES[settings["network"]], settings.get("nu"), RULES[settings["rule"]]
    span = math.log(max(sizes) / min(sizes))
    if not span or -math.log1p(-min(2.4 / min(sizes), 0.9)) / span > SLOPE.size / 2:
        return _unreliable("It holds for large networks, and the fit rests on small ones.")
    if settings.get("dim"):
        return APPROXIMATE if abs(drift) < 0.1 or drift < -0.9 else _CHANGING
    if -0.9 <= drift < -0.1:
        return _CHANGING
    if math.log(_slowing(settings, min(sizes))) / span > SLOPE.size:
        return _unreliable(_BRIDGES)
    is_ring = "rewiring" in family.options and settings["rewiring"] * min(sizes) < 10
    if is_ring or (not nu and (settings.get("mean_degree") or 8) < 3):
        return _unreliable("It assumes a well-mixed network, and these are nearly rings or chains.")
    if law in (growth.CONSTANT, growth.LOG_SQUARED):
        return _unreliable("It leaves out the first sweeps, which grow as ln N and count here.")
    if rule.speaking and (nu or family.law() != growth.LINEAR):  # type: ignore[misc]
        return _unreliable("It leaves out that hubs keep their neighbours from one invasion on.")
    if nu and rule.listening:
        finite = theory.finite_size_slope(nu, np.geomspace(min(sizes), max(sizes), 9)).mean()
        # The ln N floor lowers a slope, so it hides a rise and adds to a fall.
        if not -0.045 < finite - growth.scale_free_law(nu).slope_over(sizes) < 0.15:
            return _unreliable("It is the limit as N → ∞, and at this ν that is reached slowly.")
    return APPROXIMATE


_CHANGING = _unreliable("It assumes the same start at every size, and this one changes with N.")
