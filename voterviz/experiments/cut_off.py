"""When to give up on a run under conformity, which a split network can hold almost for ever."""

from voterviz.experiments.pace import Pace
from voterviz.model.rules import NODE
from voterviz.networks.network import Network

#: The updates that a run may take: one of many, and one that is followed alone.
IN_A_STUDY, ALONE = 10**8, 2 * 10**9
_LEAST_SWEEPS = 1_000
_PATIENCE = 30  # times as long as the voter model would take


def sweeps(network: Network, most_updates: int) -> float:
    """A round number, for when no ``max_time`` is given."""
    wanted = min(_PATIENCE * Pace.of(network, NODE.name).timescale, most_updates / network.size)
    return float(f"{max(wanted, _LEAST_SWEEPS):.1g}")
