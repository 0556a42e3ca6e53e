"""Which of the paper's predictions hold under which rule."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from voterviz.experiments.result import Moments
from voterviz.model import theory
from voterviz.networks import growth
from voterviz.networks.registry import FAMILIES
from voterviz.notes import Note

#: Eq. (13) is out of its range where its known corrections would raise it by more than this.
_WORST_CORRECTION = 1.5

WITHHELD = Note(
    "Eq. (13) and the relaxation curves are withheld under the link rule: they assume that all "
    "nodes update equally often, and this rule updates a node in proportion to its degree.",
    "theory",
)


def mean_field_applies(network: Moments, rule: str) -> bool:
    return rule == "node" or network.regular  # with equal degrees the two rules are one


def predicted_time(network: Moments, rule: str, omega: float) -> float | None:
    """Eq. (13), from the moments of the graph that was simulated."""
    if not mean_field_applies(network, rule):
        return None
    return float(theory.consensus_time(network.effective_size, omega))


def pair_correction(network: Moments) -> float | None:
    """The pair approximation's factor. Neighbours drawn afresh, or a whole side, need none."""
    return 1.0 if network.annealed or network.bipartite else theory.pair_correction(network.mu1)


def predicted_exit(rule: str, omega: float, rho: float) -> float:
    """The conserved density, which is exactly the probability of ending all up."""
    return omega if rule == "node" else rho


def rule_notes(network: Moments, rule: str) -> list[str]:
    return [] if mean_field_applies(network, rule) else [WITHHELD]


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
    elif pair * time + first_sweeps > _WORST_CORRECTION * time:
        why = "holds for long runs only, and here it predicts a short one"
    else:
        return None
    return Caveat(mark, Note(f"Eq. (13) {why}. “Why the gap?” measures the difference.", "theory"))
