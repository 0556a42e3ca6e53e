"""Adjacency lists: a node a row, followed by its neighbours. In SIF a relation stands between."""

import re

from voterviz.compute.work import Work
from voterviz.errors import InputError, quoted
from voterviz.readers.cells import MISSING, entry, is_number, is_whole, node_id
from voterviz.readers.draft import Draft
from voterviz.readers.tables.headings import find_named_header
from voterviz.readers.tables.table import Row, Table, column

_PACKING = re.compile(r":(?:\s|$)|[,;]")
#: Cytoscape's own abbreviations, such as "pd" for protein–DNA.
_RELATIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}


def recognise_lists(table: Table, name: str) -> str:
    """ "adjlist" or "sif" if the table is one, and otherwise nothing."""
    if find_named_header(table.sample) is not None:
        return ""
    if _is_sif(table, name.lower().endswith(".sif")):
        return "sif"
    return "adjlist" if _is_packed(table.sample) or _is_adjlist(table) else ""


def _is_sif(table: Table, is_so_named: bool) -> bool:
    rows = table.sample
    if table.delimiter not in ("\t", " ") or any(len(cells) == 2 for _, cells in rows):
        return False
    relations, sources = set(column(rows, 1)), set(column(rows, 0))
    targets = {cell for _, cells in rows for cell in cells[2:]}
    if not relations or any(map(is_number, relations)) or relations & (sources | targets):
        return False
    is_ragged = len({len(cells) for _, cells in rows}) > 1
    is_verb = len(relations) <= len(rows) / 3 and not sources.isdisjoint(targets)
    return is_so_named or relations <= _RELATIONS or (is_ragged and is_verb)


def _is_adjlist(table: Table) -> bool:
    """Rows of many lengths, each for a node of its own, and all of their cells nodes."""
    has_header = _has_header(table.sample)
    rows = [list(map(_node, cells)) for _, cells in table.sample[has_header:]]
    if has_header and len(table.sample[0][1]) >= max(map(len, rows)):
        return False  # a survey, in which some columns may hold other answers
    keys = {cells[0] for cells in rows}
    named = [cell for cells in rows for cell in cells[1:] if cell]
    widths = {len(cells) for cells in rows}
    if len(widths) < 2 or max(widths) < 3 or len(keys) < len(rows) or not named:
        return False
    if any(is_number(cell) and not is_whole(cell) for cell in set(named) - keys):
        return False
    repeating = sum(len(set(cells)) < len(cells) for cells in rows)
    if repeating > len(rows) / 5 or {entry(cell) for cell in named} <= {0, 1}:
        return False  # the entries of a triangular matrix
    further = {cell for cells in rows for cell in cells[2:]}
    has_nodes_further = not further.isdisjoint(keys.union(*(cells[1:2] for cells in rows)))
    have_rows = sum(cell in keys for cell in named) >= 0.9 * len(named)
    return have_rows or (len(widths) >= 4 and has_nodes_further)


def _unpacked(cells: list[str]) -> list[str]:
    return [part.strip() for cell in cells for part in _PACKING.split(cell) if part.strip()]


def _is_packed(rows: list[Row]) -> bool:
    """Whether the neighbours share a cell, as in "Ann: Bob, Cy". They then have rows too."""
    lists = [own for _, cells in rows[1:] if (own := _unpacked(cells))]
    keys, named = {cells[0] for cells in lists}, [cell for cells in lists for cell in cells[1:]]
    is_split = len(named) + len(lists) > sum(len(cells) for _, cells in rows[1:])
    if not is_split or len(keys) < len(lists) or max(map(len, lists)) < 3:
        return False
    return sum(
        cell in keys or cell == "".join(_unpacked(rows[0][1])[:1]) for cell in named
    ) >= 0.8 * len(named)


def _has_header(rows: list[Row]) -> bool:
    """Whether the first row's words never come again, and so are no nodes."""
    words = set(rows[0][1])
    are_words = len(words) > 1 and not any(map(is_number, words))
    return are_words and len(rows) > 2 and all(words.isdisjoint(cells) for _, cells in rows[1:])


def _node(cell: str) -> str:
    return node_id(cell.removesuffix(":"))


def read_adjlist(table: Table, draft: Draft, form: str) -> Work[None]:
    is_sif, rows, choice = form == "sif", table.sample, draft.options.header
    draft.format = "a SIF file" if is_sif else "an adjacency list"
    if is_packed := not is_sif and _is_packed(rows):
        rows = [(line, _unpacked(cells) or [""]) for line, cells in rows]
    is_guess = choice == "auto" and not is_sif and table.is_sampled_whole and _has_header(rows)
    has_header = choice == "yes" or is_guess
    if is_guess:
        draft.note(
            f"Took {table.place(rows[0][0])}, {quoted(', '.join(rows[0][1]))}, for a header; "
            "if it lists links, set header to no."
        )
    draft.preview.show(rows[0][1] if has_header else [], rows[has_header:])
    width = max(map(len, draft.preview.rows), default=0)
    draft.preview.marks = {0: "from"} | dict.fromkeys(range(1 + is_sif, width), "to")
    # A survey pads its rows with NA, which is no node unless it has a row.
    is_padded = has_header or len({len(cells) for _, cells in rows}) == 1
    padding = (MISSING if is_padded else {""}) - {cell.lower() for cell in column(rows, 0)}
    for batch in table.batches(rows[0][0] + has_header):
        for line, cells in batch:
            node, *neighbours = (is_packed and _unpacked(cells)) or cells
            if not node or (is_sif and len(neighbours) == 1):
                raise InputError(f"{table.place(line)} lacks a node. Fill it in.")
            draft.add_node(node := _node(node))
            if is_sif and neighbours:
                draft.relate(neighbours[0])
            for neighbour in neighbours[is_sif:]:
                if neighbour.lower() not in padding:
                    draft.add_link(node, node_id(neighbour))
        yield
