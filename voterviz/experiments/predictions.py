"""Which of the paper's predictions hold under which rule."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from voterviz.compute.work import Work
from voterviz.experiments.result import Moments
from voterviz.model import theory
from voterviz.model.rules import RULES
from voterviz.model.variant import PLAIN, Variant
from voterviz.networks.network import Floats, Network
from voterviz.notes import Note
from voterviz.settings import BEYOND, ModelSettings

WITHHELD = Note(
    "The relaxation curves are withheld: they assume that all nodes copy equally often, from any "
    "neighbour, and here they do not.",
    "theory",
)
CONFORMING = Note(
    "The voter model's theory is withheld. It rests on a density whose mean never changes, and "
    "conformity conserves none.",
    "theory",
)


def mean_field_applies(network: Moments, rule: str) -> bool:
    """Whether this is the paper's process. With equal degrees, all the rules are one."""
    return network.is_plain and bool(RULES[rule].listening or network.regular)


def moments_under(network: Network, rule: str) -> Work[Moments]:
    if RULES[rule].is_even_on(network) or network.sources:  # mean field knows no followers
        return Moments.of(network)
    return Moments.of(network, (yield from RULES[rule].influence(network)).effective_size)


def formula_name(network: Moments, rule: str, variant: Variant = PLAIN) -> str:
    return "Eq. (13)" if mean_field_applies(network, rule) and variant.is_plain else "Mean field"


def predicted_time(
    network: Moments, rule: str, omega: float, variant: Variant = PLAIN
) -> float | None:
    """N_eff · H, from the graph that was simulated. ``omega`` is the rule's conserved density."""
    size = network.rule_size or mean_field_applies(network, rule) * network.effective_size
    if not (size and variant.is_neutral):
        return None
    if variant.opinions != 2:
        return size * theory.entropy_of_many(variant.opinion_count(network.nodes))
    return float(theory.consensus_time(size, omega))


def pair_correction(network: Moments) -> float | None:
    """The pair approximation's factor. Neighbours drawn afresh, or a whole side, need none."""
    return 1.0 if network.annealed or network.bipartite else theory.pair_correction(network.mu1)


def predicted_exit(rule: str, omega: float, rho: float) -> float:
    """Under the node and link rules on a plain network, the chance of ending all up."""
    return {"omega": omega, "rho": rho}[RULES[rule].column]


class Outlook(NamedTuple):
    """What theory says of one start."""

    conserved: float  # Σ F η
    chance: float | None  # that up takes over; unknown with conformity
    selection: float  # c in ``theory.fixation``
    #: With fitness, how far out that chance may be. A checkpoint of an earlier release has None.
    leeway: float | None = None


def outlook(
    network: Network, rule: str, variant: Variant, ups: np.ndarray, is_mutant: bool = False
) -> Work[Outlook]:
    """``ups`` has each node's chance of starting up; a mutant is at just one of them."""
    yield from RULES[rule].prepare(network)  # for the runs that follow
    if RULES[rule].is_even_on(network):  # the paper's case needs no table
        shares, total, size = network.degrees, network.total_degree, network.effective_size
    else:
        shares, _, size = yield from RULES[rule].influence(network)
        shares = shares / shares.max()  # so that equal ones give just ρ
        total = float(shares.sum())
    conserved = min(float((shares * ups).sum() / total), 1.0)
    if variant.conforms:
        return Outlook(conserved, None, 0.0)
    selection, chance, leeway = size * math.log(variant.fitness), conserved, 0.0
    if variant.fitness != 1:
        yield
        chance, leeway = yield from _with_fitness(
            network, rule, variant.fitness, selection * shares / total, ups, is_mutant
        )
    if len(network.sources) > 1:  # each settles on its own, and up needs them all
        chance = math.prod(
            (shares[own] * ups[own]).sum() / shares[own].sum() for own in network.sources
        )
        leeway = float(variant.fitness != 1)
    return Outlook(conserved, float(chance), selection, leeway)


def _with_fitness(
    network: Network, rule: str, fitness: float, pulls: Floats, ups: np.ndarray, is_mutant: bool
) -> Work[tuple[float, float]]:
    """The chance of up, and how far out it may be. ``pulls`` are those of mean-field theory."""
    own = RULES[rule]
    if network.sides:
        a, b = network.sides  # a node of side a has b links
        odds = (a / b) ** (own.listening - own.speaking)
        pulls = np.repeat(theory.two_sided_pulls(fitness, odds), network.sides)
    chance = theory.takeover(pulls, ups, is_mutant)
    is_symmetric = own.listening == own.speaking or (network.is_plain and network.regular)
    if network.sides or (is_symmetric and not network.directed):
        return chance, 0.0
    yield
    doubt = _selection_doubt(network, rule, pulls)
    misses = []
    for factor in (doubt, 1 / doubt):
        misses.append(abs(theory.takeover(factor * pulls, ups, is_mutant) - chance))
        yield
    return chance, max(*misses, 1e-9)


def _selection_doubt(network: Network, rule: str, pulls: Floats) -> float:
    """The factor by which selection may be stronger or weaker than mean-field theory has it.

    It is exact where all pull alike. Hubs spoil that, the more so if they keep their neighbours.
    """
    spread = network.size / network.effective_size
    doubt = 1 + (0.3 + 0.35 * math.log(spread)) * float(np.ptp(pulls))
    if network.annealed:
        return doubt
    return (
        doubt * spread ** (0.75 if RULES[rule].speaking else 0.15) * (1 if network.is_plain else 2)
    )


class Mixture(NamedTuple):
    """A network's degrees in a few classes, as ``theory.mixed_noisy_variance`` takes them."""

    counts: Floats
    rates: Floats
    heard: Floats

    @classmethod
    def of(cls, network: Network, rule: str, variant: Variant) -> "Mixture | None":
        """The theory is for noise alone, on a plain network."""
        if not (network.is_plain and replace(variant, noise=0).is_plain):
            return None
        bins = (16 * np.log(network.degrees)).astype(np.intp)  # degrees within 6 % share one
        counts, totals = np.bincount(bins), np.bincount(bins, network.degrees)
        sizes, own = counts[counts > 0].astype(float), RULES[rule]
        degrees = totals[counts > 0] / sizes
        heard = degrees ** (1 - own.speaking)
        return cls(sizes, degrees ** (1 - own.listening), heard / (sizes * heard).sum())

    def variance(self, noise: float) -> float:
        return theory.mixed_noisy_variance(*self, noise)


def rule_notes(network: Moments, rule: str, variant: Variant = PLAIN) -> list[str]:
    if variant.conforms:
        return [CONFORMING]
    return [] if mean_field_applies(network, rule) else [WITHHELD]


def variant_of(settings: Mapping[str, Any]) -> Variant:
    """From a result's settings."""
    beyond = {name: settings[name] for name in BEYOND if name in settings}
    return ModelSettings(**beyond).variant() if beyond else PLAIN


class Caveat(NamedTuple):
    mark: str  # a few words, to stand beside the number
    note: Note


def caveat(network: Moments, settings: Mapping[str, Any], time: float | None) -> Caveat | None:
    """The standing of this time, in the form that came before there were standings."""
    from voterviz.experiments.standing import of_time  # which imports this module

    found = of_time(network, settings, time) if time else None
    return Caveat(found.grade, Note(found.reason, "theory")) if found and found.reason else None


def conserved_column(is_plain: bool, rule: str) -> str:
    return RULES[rule].column if is_plain else "conserved"


def conserved_symbol(is_plain: bool, rule: str) -> str:
    return RULES[rule].symbol if is_plain else "Σ Fη"
