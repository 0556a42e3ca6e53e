"""Networks from what Python programs hold: graphs, matrices, tables and lists of pairs.

Graphs keep their loops and repeated links. The rest are read as their files would be.
"""

import json
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from voterviz.compute.work import Work
from voterviz.errors import InputError, listing, quoted
from voterviz.networks.graphs import from_networkx
from voterviz.networks.names import named
from voterviz.networks.network import Network
from voterviz.networks.weighted import no_weight
from voterviz.readers.cells import Stored
from voterviz.readers.draft import Draft
from voterviz.readers.formats.edgelist import read_edgelist
from voterviz.readers.options import AUTO, ReadLimits, ReadOptions
from voterviz.readers.reader import complete, read, read_table
from voterviz.readers.tables.headings import named_ends
from voterviz.readers.tables.table import Row, Table

ACCEPTED = (
    "a family's name, a Path, a networkx or igraph graph, a SciPy sparse matrix, a NumPy adjacency "
    "array, a pandas or polars table, an open file, a list of pairs, or a dictionary of neighbours"
)
#: The only options that apply to a graph.
GRAPH_OPTIONS = ("direction", "link_weights", "component", "loops")
_PAIRS_PER_SLICE = 10_000


def read_object(source: Any, options: ReadOptions) -> Work[Network]:
    if (graph := as_graph(source)) is not None:
        asked = {name: getattr(options, name) for name in GRAPH_OPTIONS}
        return (yield from from_networkx(graph, **{k: v for k, v in asked.items() if v != AUTO}))
    if callable(getattr(source, "read", None)) and not hasattr(source, "columns"):
        return (yield from _read_open_file(source, options))
    if isinstance(source, np.lib.npyio.NpzFile):
        raise InputError(
            f"An .npz file holds several arrays: {listing(source.files)}. Pass the one with the "
            "links, or scipy.sparse.load_npz(path) if it holds a sparse matrix."
        )
    if isinstance(source, Mapping) and "nodes" in source and {"links", "edges"} & set(source):
        return (yield from read(json.dumps(source, default=str).encode(), "Your graph", options))
    source, fill = _as_table_or_matrix(source), _read_pairs
    if _comes_from(source, "pandas"):
        fill, name = _read_frame, "Your table"
    elif sparse.issparse(source) or _is_matrix(source, options):
        fill, name = _read_matrix, "Your matrix"
    elif isinstance(source, Iterable) and not isinstance(source, str | bytes):
        name = "Your links"
    else:
        raise InputError(f"A {type(source).__name__} is not a network. Give {ACCEPTED}.")
    draft = Draft(options, ReadLimits())
    return (yield from complete(draft, fill(source, draft), name))


def _read_open_file(file: Any, options: ReadOptions) -> Work[Network]:
    try:
        content = file.read(ReadLimits.file_bytes + 1)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"Cannot read the open file: {error}. Give its path, or open it with mode 'rb'."
        ) from None
    if isinstance(content, str):  # it is decoded already, whatever an XML declaration says
        content = content.encode("utf-8-sig", "replace")
    name = getattr(file, "name", None)
    return (yield from read(content, name if isinstance(name, str) else None, options))


def as_graph(source: Any) -> nx.Graph | None:
    """The networkx form of an object that has nodes with attributes, if it is one."""
    if _comes_from(source, "igraph") and hasattr(source, "get_edgelist"):
        return _from_igraph(source)
    return source if isinstance(source, nx.Graph) else None


def _comes_from(source: Any, package: str) -> bool:
    """Without importing the package, which may be slow or absent."""
    return any(kind.__module__.partition(".")[0] == package for kind in type(source).__mro__)


def _from_igraph(source: Any) -> nx.Graph:
    names = [vertex.attributes().get("name", vertex.index) for vertex in source.vs]
    if None in names or len(set(names)) < len(names):
        names = list(range(len(names)))
    kinds = (nx.Graph, nx.DiGraph), (nx.MultiGraph, nx.MultiDiGraph)
    graph = kinds[source.has_multiple()][source.is_directed()]()
    graph.add_nodes_from((names[vertex.index], vertex.attributes()) for vertex in source.vs)
    graph.add_edges_from((names[e.source], names[e.target], e.attributes()) for e in source.es)
    return graph


def _as_table_or_matrix(source: Any) -> Any:
    """The other shapes in which people hold a table or a matrix."""
    if _comes_from(source, "pandas"):
        return source if hasattr(source, "columns") else _frame(source)
    if _comes_from(source, "polars") and hasattr(type(source), "columns"):
        table = source.collect() if hasattr(source, "collect") else source
        return _frame(table.to_dict(as_series=False))
    if hasattr(source, "to_pydict"):  # Arrow's
        return _frame(source.to_pydict())
    if hasattr(source, "columns"):
        raise InputError(
            f"This {type(source).__name__} is a table of a kind that is not read. Convert it to a "
            "pandas DataFrame, or save it as CSV."
        )
    if isinstance(source, np.ndarray):
        is_wide = source.ndim == 2 and len(source) == 2 < source.shape[1]
        return np.asarray(source.T if is_wide else source)
    first = source[0] if isinstance(source, list) and source else source
    has_columns = isinstance(first, dict) and named_ends(list(map(str, first)))
    with suppress(ValueError, TypeError):  # uneven, so it is something else
        if has_columns and not set(first) & {*np.ravel(list(first.values())).tolist()}:
            return _frame(source)
        if isinstance(first, list) and len(first) == len(source) > 3:
            return np.array(source, float)
    return source


def _frame(source: Any) -> Any:
    import pandas as pd  # slow to load, and seldom needed

    return pd.DataFrame(source)


def _is_matrix(source: Any, options: ReadOptions) -> bool:
    """Two rows of two are a matrix only if they could be one of an undirected link."""
    if not isinstance(source, np.ndarray) or source.ndim != 2 or source.dtype.kind not in "biuf":
        return False
    if options.format == "bipartite" and source.shape[1] > 3:
        return True
    return len(source) == source.shape[1] and (len(source) != 2 or not source.diagonal().any())


def _read_matrix(source: Any, draft: Draft) -> Work[None]:
    two_mode = draft.options.format == "bipartite"
    draft.format, draft.is_matrix = "an adjacency matrix", not two_mode
    if source.ndim != 2 or source.dtype.kind not in "biuf":
        raise InputError("it is no matrix of real numbers. Put 1 for a link, and 0 for none.")
    height, width = source.shape
    if height != width and not two_mode:
        raise InputError(
            f"it has {height:,} rows and {width:,} columns. If they are two sets of nodes, set "
            "format to bipartite."
        )
    draft.declared_size = height + width * two_mode
    draft.check_limits()
    matrix = sparse.coo_array(source.astype(float))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if np.isnan(matrix.data).any():
        raise InputError("it has entries that are NaN. Put 0 where there is no link.")
    for node in range(draft.declared_size):
        draft.add_node(str(node) if node < height else f"column {node - height}")
    draft.objects = {str(node): node for node in range(height)}
    yield
    draft.ends.frombytes(
        np.column_stack([matrix.row, matrix.col + height * two_mode]).astype(np.uint32).tobytes()
    )
    draft.weights.are_present = bool((matrix.data != 1).any())
    for row, value in zip(matrix.row, matrix.data, strict=True) if draft.weights.name else ():
        draft.weights.add(value, f"row {row}")


def _read_pairs(source: Any, /, draft: Draft) -> Work[None]:
    """A third item is the link's weight. In an array it may be anything, as in a file."""
    is_array = isinstance(source, np.ndarray)
    if isinstance(source, np.ndarray):
        if source.ndim != 2 or source.shape[1] not in (2, 3):
            raise InputError(
                f"an array of shape {source.shape} is neither square nor a list of pairs. If its "
                f"rows and columns are two sets of nodes, set format to bipartite. "
                f"Or give {ACCEPTED}."
            )
        source = source.tolist()
    if isinstance(source, Mapping) and not isinstance(source, Set):  # as graph.edges is both
        source = _pairs_of(source)
    rows: list[Row] = []
    for index, item in enumerate(source):
        parts = list(item) if isinstance(item, tuple | list | set | frozenset | np.ndarray) else []
        if parts[2:] and isinstance(parts[2], dict):
            key = named(draft.weights.name or "weight", parts[2])
            if key is None and draft.weights.name:
                raise no_weight(f"item {index}", draft.weights.name, parts[2])
            parts[2] = parts[2].get(key)
        if len(parts) not in (2, 3) or not all((cells := _cells(parts, draft))[:2]):
            raise InputError(f"item {index}, {quoted(item)}, is no pair of nodes. Give {ACCEPTED}.")
        rows.append((index, cells))
        if index % _PAIRS_PER_SLICE == 0:
            yield
    draft.weights.name = draft.weights.name and "3"
    columns = draft.options.columns if is_array else "1,2"
    draft.options = replace(draft.options, header="no", columns=columns)
    table = Table(lambda: ((index, list(cells)) for index, cells in rows), "item")
    table.has_attributes = True
    yield from table.take_sample()
    if rows:
        yield from read_edgelist(table, draft)


def _pairs_of(neighbours: Mapping[Any, Any]) -> Iterator[tuple[Any, ...]]:
    for node, own in neighbours.items():
        if isinstance(own, str) or not isinstance(own, Iterable):
            raise InputError(f"{quoted(node)} has no list of neighbours. Give {ACCEPTED}.")
        yield from ((node, *item) for item in (own.items() if isinstance(own, dict) else zip(own)))


def _cells(values: Iterable[Any], draft: Draft) -> list[str]:
    """As text. The draft is told of the numbers and tuples behind it, since they may be nodes."""
    cells = []
    for value in values:
        cells.append(text := _text(value))
        if isinstance(value, tuple | int | np.integer) or (
            isinstance(value, float) and text.isdigit()
        ):
            draft.objects[text] = value if isinstance(value, tuple) else int(value)
    return cells


def _text(value: Any) -> str:
    """A missing value is blank, and a whole number has one spelling."""
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(int(value)) if value.is_integer() else Stored(value)
    return "" if value is None else str(value)


def _read_frame(frame: Any, /, draft: Draft) -> Work[None]:
    has_names = list(frame.columns) != list(range(frame.shape[1]))
    is_matrix = sum(name in frame.columns for name in frame.index[:1000]) > (1 if has_names else 3)
    if is_matrix or frame.index.nlevels > 1 or frame.index.name is not None:
        frame, has_names = frame.reset_index(allow_duplicates=True), True
    cells = frame.astype(object).where(frame.notna(), None)
    header = [list(frame.columns)] if has_names else []

    def rows() -> Iterator[Row]:
        values = chain(header, cells.itertuples(index=False, name=None))
        return enumerate((_cells(own, draft) for own in values), 1 - has_names)

    if draft.options.header == AUTO:
        draft.options = replace(draft.options, header="yes" if has_names else "no")
    table = Table(rows, "row")
    yield from table.take_sample()
    yield from read_table(table, draft, "")
