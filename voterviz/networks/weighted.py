"""From links with directions or weights to the Network of their largest component."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from voterviz.compute.work import Work
from voterviz.errors import InputError, listing, quoted
from voterviz.networks.network import IDLE, Network
from voterviz.notes import Note

#: ``forward`` reads a link (a, b) as "a influences b".
DIRECTIONS = ("ignore", "forward", "reverse")
#: The largest strongly connected component, or the largest weakly connected one.
COMPONENTS = ("core", "whole")
_LARGEST_WEIGHT = 1e100


def no_weight(place: str, name: str, fields: Mapping[Any, Any]) -> InputError:
    """The refusal of a link that lacks the attribute ``name``."""
    others = [key for key, value in fields.items() if str(value)[:1].isdigit()]
    if not others:
        return InputError(
            f"{place} has no weight {quoted(name)}. Give it one, or leave link-weights unset.",
            {"link_weights": ""},
        )
    return InputError(
        f"{place} has no weight {quoted(name)}, but it has {listing(others)}. Give it one, or set "
        "link-weights to one of those.",
        {"link_weights": str(others[0])},
    )


def checked_weight(raw: object, place: str) -> float:
    if raw is None or str(raw).strip().lower() in ("", "na", "n/a", "nan", "null", "none"):
        raise InputError(f"{place} has no weight. Give it one, or leave link-weights unset.")
    try:
        weight = float(raw.replace(",", ".") if isinstance(raw, str) else raw)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        weight = np.nan
    if not 0 <= weight < _LARGEST_WEIGHT:
        raise InputError(
            f"{place} has the weight {quoted(raw)}. A weight is how often one node is copied, so "
            "it must be a finite number, and not negative. Mend it, or leave link-weights unset."
        )
    return weight


def assemble_weighted(
    name: str,
    labels: Sequence[str],
    links: np.ndarray,
    weights: np.ndarray,
    direction: str,
    notes: Sequence[str] = (),
    component: str = "",
) -> Work[Network]:
    """The weights of repeated links add up."""
    size, directed, notes = len(labels), direction != "ignore", list(notes)
    links = np.asarray(links, np.int64).reshape(-1, 2)
    if zeros := np.count_nonzero(weights == 0):
        notes.append(
            f"Left out the links of weight 0, which carry no influence: {zeros:,} of them."
        )
    speakers, listeners = links.T[::-1] if direction == "reverse" else links.T
    matrix = sparse.csr_array((weights, (listeners, speakers)), (size, size))
    matrix = matrix if directed else matrix + matrix.T
    matrix.eliminate_zeros()
    yield
    is_strong = directed and component != "whole"
    count, group = connected_components(matrix, connection="strong" if is_strong else "weak")
    is_kept = group == np.bincount(group).argmax()
    kept = np.flatnonzero(is_kept)
    if len(kept) < 2:
        raise _nothing_to_keep(name, is_strong)
    if count > 1:
        notes.append(
            f"Kept the largest {'strongly connected ' if is_strong else ''}component: dropped "
            f"{size - len(kept):,} of {size:,} nodes, in {count - 1:,} smaller "
            f"{'ones' if count > 2 else 'one'}."
        )
    yield
    if is_strong and count > 1 and len(heard := _upstream(matrix, group, kept[0])):
        sentence = (
            f"Nodes that were dropped influence those that were kept: "
            f"{listing([labels[node] for node in heard.tolist()])}. They may be the ones who "
            "decide. To keep them, set component to whole."
        )
        kind: Any = "network" if component == "core" else "warning"
        notes.append(Note(sentence, kind, {"component": "whole"}))
    yield
    names = [labels[node] for node in kept.tolist()]
    return _network(name, matrix[kept][:, kept], names, size - len(kept), notes, directed)


def _upstream(matrix: Any, group: np.ndarray, node: int) -> np.ndarray:
    """The nodes of other groups whose opinions reach this one. Those of sources come first."""
    found = np.sort(breadth_first_order(matrix, node, return_predecessors=False))
    found = found[group[found] != group[node]]
    rows, speakers = matrix[found].nonzero()
    listening = group[found[rows]]
    hears_others = np.isin(group[found], listening[listening != group[speakers]])
    return found[np.argsort(hears_others, kind="stable")]


def _nothing_to_keep(name: str, is_strong: bool) -> InputError:
    if not is_strong:
        return InputError(
            f"{name} has no link that counts between two different nodes, so no opinion can "
            "spread. Use a network with at least one such link."
        )
    return InputError(
        f"In {name} no two nodes can influence each other, even through others, as in a hierarchy "
        "or any network without a cycle. Set component to whole, or direction to ignore.",
        {"component": "whole"},
    )


def _network(
    name: str, matrix: Any, labels: list[str], dropped: int, notes: list[str], directed: bool
) -> Network:
    """``matrix`` has a row for each listener."""
    degrees, largest = np.diff(matrix.indptr), matrix.data.max()
    is_idle = (degrees == 0) | (np.bincount(matrix.indices, minlength=len(labels)) == 0)
    if is_idle.any():
        matrix = matrix - sparse.diags_array(is_idle * 1.0)  # below 0, to tell them from links
    if deaf := [labels[node] for node in np.flatnonzero(degrees == 0).tolist()]:
        notes.append(
            f"Nodes that listen to nobody keep their opinions, and count as of degree 1: "
            f"{listing(deaf)}."
        )
    matrix.sort_indices()
    spans = np.column_stack([matrix.indptr[:-1], np.diff(matrix.indptr)]).astype(np.uint32)
    arrays = np.maximum(degrees, 1.0), spans, matrix.indices.astype(np.uint32)
    return Network(
        name,
        *arrays,
        dropped,
        labels,
        (*notes,),
        weights=np.where(matrix.data > 0, matrix.data / largest, IDLE),
        directed=directed,
        given_weights=matrix.data,
    )
