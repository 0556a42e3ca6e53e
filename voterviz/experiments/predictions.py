"""Which of the paper's predictions hold under which rule."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from voterviz.compute.work import Work
from voterviz.experiments.result import Moments
from voterviz.model import theory
from voterviz.model.rules import RULES
from voterviz.model.variant import PLAIN, Variant
from voterviz.networks import growth
from voterviz.networks.network import Network
from voterviz.networks.registry import FAMILIES
from voterviz.notes import Note
from voterviz.settings import BEYOND, ModelSettings

#: Eq. (13) is out of its range where its known corrections would raise it by more than this.
_WORST_CORRECTION = 1.5

WITHHELD = Note(
    "The relaxation curves are withheld: they assume that all nodes copy equally often, from any "
    "neighbour, and here they do not.",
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
    chance: float  # that up takes over
    selection: float  # c in ``theory.fixation``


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
    conserved, selection = (
        min(float((shares * ups).sum() / total), 1.0),
        size * math.log(variant.fitness),
    )
    chance = (
        (ups * theory.fixation(selection, shares / total)).sum()
        if is_mutant
        else theory.fixation(selection, conserved)
    )
    if len(network.sources) > 1:  # each settles on its own, and up needs them all
        chance = math.prod(
            (shares[own] * ups[own]).sum() / shares[own].sum() for own in network.sources
        )
    return Outlook(conserved, float(chance), selection)


def rule_notes(network: Moments, rule: str) -> list[str]:
    return [] if mean_field_applies(network, rule) else [WITHHELD]


def variant_of(settings: Mapping[str, Any]) -> Variant:
    """From a result's settings."""
    beyond = {name: settings[name] for name in BEYOND if name in settings}
    return ModelSettings(**beyond).variant() if beyond else PLAIN


class Caveat(NamedTuple):
    mark: str  # a few words, to stand beside the number
    note: Note


def caveat(network: Moments, settings: Mapping[str, Any], time: float | None) -> Caveat | None:
    """Why Eq. (13), which gives this time, is not to be trusted on this network."""
    if not time:
        return None
    family, pair = FAMILIES.get(settings["network"]), pair_correction(network)
    first_sweeps, mark = 2 * theory.update_floor(network.nodes), "out of range"
    if (law := growth.lattice_law(settings.get("dim", 3))) != growth.LINEAR:
        why = f"has T_N grow as N, but on this lattice it grows as {law.label}"
    elif pair is None or pair > _WORST_CORRECTION:
        why = f"needs many links a node, and here the mean is {network.mu1:.3g}"
    elif not (family and family.well_mixed):
        why = "assumes links placed at random, with no communities or geography"
        mark = "if well mixed"
    elif (
        RULES[settings["rule"]].speaking
        and not network.annealed
        and network.mu2 > 2 * network.mu1**2
    ):
        why = "draws a fresh neighbour for each invasion, and here the hubs keep theirs"
    elif pair * time + first_sweeps > _WORST_CORRECTION * time:
        why = "holds for long runs only, and here it predicts a short one"
    else:
        return None
    if formula_name(network, settings["rule"], variant_of(settings)) != "Eq. (13)":
        return Caveat(mark, Note(f"Mean-field theory {why}.", "theory"))
    return Caveat(mark, Note(f"Eq. (13) {why}. “Why the gap?” measures the difference.", "theory"))


def conserved_column(is_plain: bool, rule: str) -> str:
    return RULES[rule].column if is_plain else "conserved"


def conserved_symbol(is_plain: bool, rule: str) -> str:
    return RULES[rule].symbol if is_plain else "Σ Fη"
