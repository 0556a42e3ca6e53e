"""An initial state given node by node: as a mapping, or as an attribute of the nodes."""

from collections.abc import Mapping
from typing import Any

import networkx as nx

from voterviz.errors import InputError, listing, quoted
from voterviz.networks.names import attributes_of, node_of
from voterviz.networks.network import Network

_OPINIONS = {1: True, 0: False, -1: False, "up": True, "down": False}


def attribute_states(graph: Network | nx.Graph, choice: str) -> dict[Any, Any] | None:
    """``choice`` is "opinion", or "club=Officer" for who is up. None if it names no attribute."""
    name, has_value, up = (part.strip() for part in choice.partition("="))
    if isinstance(graph, Network):
        nodes = {node_of(own): attributes_of(own) for own in graph.names}
    else:
        nodes = dict(graph.nodes(data=True))
    states = {node: own.get(name) for node, own in nodes.items()}
    values = {str(state): None for state in states.values() if state is not None}
    if not values:
        if has_value:
            known = {key: None for own in nodes.values() for key in own}
            others = f"Its nodes have {listing(known, 10)}" if known else "Name them with up-nodes"
            raise InputError(f"No node of {graph.name} has the attribute {quoted(name)}. {others}.")
        return None
    if has_value:
        chosen = {up} if up in values else {own for own in values if _value(own) == _value(up)}
        if not chosen:
            raise InputError(
                f"No node has {quoted(up)} as its {quoted(name)}. "
                f"Choose from {listing(values, 10)}."
            )
        return {node: str(state) in chosen for node, state in states.items()}
    if lacking := [node for node, state in states.items() if state is None]:
        raise InputError(f"Node {quoted(lacking[0])} has no attribute {quoted(name)}. Give it one.")
    if odd := [state for state in states.values() if is_up(state) is None]:
        raise InputError(
            f"The attribute {quoted(name)} holds {quoted(odd[0])}, which is neither up nor down. "
            f"Say which value is up, as in initial={quoted(f'{name}={odd[0]}')}."
        )
    return states


def up_names(states: Mapping[Any, Any], network: Network | None) -> list[str]:
    """The nodes that start up. Those that are not mentioned start down."""
    names = {node_of(name): name for name in network.names} if network else {}
    opinions = {}
    for node, state in states.items():
        if (opinion := is_up(state)) is None:
            raise InputError(
                f"initial gives node {quoted(node)} the opinion {quoted(state)}. "
                "Use 1, True or 'up', and 0, -1, False or 'down'."
            )
        opinions[str(names.get(node, node))] = opinion
    ups = [name for name, opinion in opinions.items() if opinion]
    if network and network.labels:
        kept = {*network.names, *network.labels}
        # More strangers than that are slips, and are refused later.
        if len(opinions.keys() - kept) <= network.dropped_nodes:
            ups = [name for name in ups if name in kept]
    if not ups:
        raise InputError("initial puts no node of the network up. Put at least one up.")
    return ups


def _value(text: str) -> float | str:
    """A file has only text, in which 1, 1.0 and True are the same."""
    text = text.strip().lower()
    try:
        return float({"true": 1, "false": 0}.get(text, text))
    except ValueError:
        return text


def is_up(state: Any) -> bool | None:
    """None if it is no way of writing up or down."""
    return _OPINIONS.get(_value(str(state)))
