"""Which of the paper's predictions hold under which rule."""

from voterviz.experiments.result import Moments
from voterviz.model import theory

WITHHELD = (
    "Eq. (13) and the relaxation curves are withheld under the link rule: they assume that all "
    "nodes update equally often, and this rule updates a node in proportion to its degree."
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
