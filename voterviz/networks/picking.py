"""Nodes as people name them: by name or number, or as ``hubs:K``, ``leaves:K`` and ``random:K``."""

import re
from collections.abc import Collection, Sequence
from difflib import get_close_matches

import numpy as np

from voterviz.compute.rng import derive, numbered_keys
from voterviz.errors import InputError, listing, quoted
from voterviz.networks.network import Network

_GROUP = re.compile(r"(hubs|leaves|random):(\d{1,9})")


def is_group(name: str) -> bool:
    return bool(_GROUP.fullmatch(name))


def count(names: Sequence[str]) -> int:
    """
    >>> count(["Ann", "hubs:3"])
    4
    """
    return sum(int(group[2]) if (group := _GROUP.fullmatch(name)) else 1 for name in names)


def pick(
    network: Network, names: Sequence[str], setting: str, seed: int = 0, taken: Collection[int] = ()
) -> list[int]:
    """The nodes that a setting names. A group passes over those that are ``taken``."""
    # Indexing a million names takes a second, and a group needs none of them.
    is_naming = any(not is_group(name) or name in (network.labels or ()) for name in names)
    numbers = {label: node for node, label in enumerate(network.names)} if is_naming else {}
    shared = set(network.labels or ()) - numbers.keys() if is_naming else set()
    is_found, is_taken = np.zeros((2, network.size), bool)
    is_taken[list(taken)] = True
    for name in (
        part
        for whole in names
        for part in ([whole] if whole in numbers or whole in shared else whole.split(","))
    ):
        if name in numbers:
            is_found[numbers[name]] = True
        elif name in shared:
            raise _namesakes(network, name, setting)
        elif group := _GROUP.fullmatch(name):
            order = _in_order(network, group[1], derive(seed, setting))
            order = order[~is_taken[order]]
            if int(group[2]) > len(order):
                raise _refusal(setting, name, f"There are only {len(order):,} nodes to choose from")
            is_found[order[: int(group[2])]] = True
        elif not numbers and name.isdecimal() and len(name) < 12 and int(name) < network.size:
            is_found[int(name)] = True
        elif close := _nearest(name, list(numbers)[:10_000]):
            raise _refusal(setting, name, f"The nearest name is {quoted(close)}")
        else:
            known = (
                "No node that was kept has that name"
                if numbers
                else f"The nodes are numbered 0 to {network.size - 1}"
            )
            raise _refusal(setting, name, known)
    return np.flatnonzero(is_found).tolist()


def _namesakes(network: Network, name: str, setting: str) -> InputError:
    nodes = [node for node, label in enumerate(network.labels or ()) if label == name]
    choices = ", or ".join(
        f"{quoted(network.label(node))}, whose neighbours are "
        + listing([network.label(other) for other in network.neighbours_of(node)], 3)
        for node in nodes[:3]
    )
    count = "two" if len(nodes) == 2 else f"{len(nodes):,}"
    return InputError(
        f"{setting.replace('_', '-')} is unclear, because {count} nodes are called {name[:60]}. "
        f"They are numbered in the order read: write {choices}.",
        {setting: None},
    )


def _in_order(network: Network, group: str, key: np.uint64) -> np.ndarray:
    if group == "random":
        return numbered_keys(key, 0, network.size).argsort()
    return np.argsort(-network.degrees if group == "hubs" else network.degrees, kind="stable")


def _refusal(setting: str, name: str, why: str) -> InputError:
    return InputError(
        f"{setting.replace('_', '-')} cannot have {quoted(name)}. {why}. Name nodes, or "
        "give hubs:K, leaves:K or random:K.",
        {setting: None},
    )


def _nearest(name: str, names: list[str]) -> str | None:
    """
    >>> _nearest("mary ann", ["Mary", "Mary Ann"])
    'Mary Ann'
    """
    folded = {own.casefold(): own for own in names}
    close = get_close_matches(name.casefold(), folded, n=1)
    return folded[close[0]] if close else None
