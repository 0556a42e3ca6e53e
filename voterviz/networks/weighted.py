"""From links with directions or weights to the Network of their largest strong component."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from voterviz.compute.work import Work
from voterviz.errors import InputError, quoted
from voterviz.networks.network import Network

#: ``forward`` reads a link (a, b) as "a influences b".
DIRECTIONS = ("ignore", "forward", "reverse")
_LARGEST_WEIGHT = 1e100


def checked_weight(raw: object, place: str) -> float:
    if raw is None or str(raw).strip().lower() in ("", "na", "n/a", "nan", "null", "none"):
        raise InputError(f"{place} has no weight. Give it one, or leave link-weights unset.")
    try:
        weight = float(raw.replace(",", ".") if isinstance(raw, str) else raw)  # type: ignore[arg-type]
    except (TypeError, ValueError):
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
) -> Work[Network]:
    """The weights of repeated links add up. Only nodes that can all sway each other are kept."""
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
    count, component = connected_components(matrix, connection="strong")
    kept = np.flatnonzero(component == np.bincount(component).argmax())
    if len(kept) < 2:
        raise InputError(
            f"In {name} no two nodes can influence each other, even through others, so consensus "
            "has no mean time. Set direction to ignore, or use a network with a cycle.",
            {"direction": "ignore"},
        )
    if count > 1:
        notes.append(
            f"Kept the largest {'strongly connected ' * directed}component: dropped "
            f"{size - len(kept):,} of {size:,} nodes, in {count - 1:,} smaller ones."
        )
    yield
    matrix = matrix[kept][:, kept]
    matrix.sort_indices()
    counts = np.diff(matrix.indptr)
    spans = np.column_stack([matrix.indptr[:-1], counts]).astype(np.uint32)
    arrays = counts.astype(float), spans, matrix.indices.astype(np.uint32)
    names = [labels[node] for node in kept.tolist()]
    shares = matrix.data / matrix.data.max()
    return Network(
        name, *arrays, size - len(kept), names, (*notes,), weights=shares, directed=directed
    )
