"""An initial state given node by node: as a mapping, or as an attribute of a graph's nodes."""

from collections.abc import Mapping
from typing import Any

import networkx as nx

from voterviz.errors import InputError, quoted
from voterviz.networks.network import Network

_OPINIONS = {1: True, 0: False, -1: False, "up": True, "down": False}


def attribute_states(graph: nx.Graph, choice: str) -> dict[Any, Any] | None:
    """``choice`` is "opinion", or "club=Officer" for who is up. None if no node has it."""
    name, has_value, up = choice.partition("=")
    states = dict(graph.nodes(data=name.strip()))
    if all(state is None for state in states.values()):
        return None
    if has_value:
        return {node: str(state) == up.strip() for node, state in states.items()}
    if lacking := [node for node, state in states.items() if state is None]:
        raise InputError(f"Node {quoted(lacking[0])} has no attribute {quoted(name)}. Give it one.")
    if odd := [state for state in states.values() if _opinion(state) is None]:
        raise InputError(
            f"The attribute {quoted(name)} holds {quoted(odd[0])}, which is neither up nor down. "
            f"Say which value is up, as in initial={quoted(f'{name}={odd[0]}')}."
        )
    return states


def up_names(states: Mapping[Any, Any], network: Network | None) -> list[str]:
    """The nodes that start up. Those that are not mentioned start down."""
    opinions = {str(node): _opinion(state) for node, state in states.items()}
    for node, state in states.items():
        if opinions[str(node)] is None:
            raise InputError(
                f"initial gives node {quoted(node)} the opinion {quoted(state)}. "
                "Use 1, True or 'up', and 0, -1, False or 'down'."
            )
    ups = [name for name, is_up in opinions.items() if is_up]
    if network and network.labels:
        kept = set(network.labels)
        if (
            len(opinions.keys() - kept) <= network.dropped_nodes
        ):  # else some are slips, refused later
            ups = [name for name in ups if name in kept]
    if not ups:
        raise InputError("initial puts no node of the network up. Put at least one up.")
    return ups


def _opinion(state: Any) -> bool | None:
    try:
        return _OPINIONS.get(state.lower() if isinstance(state, str) else state)
    except TypeError:  # a list, say
        return None
