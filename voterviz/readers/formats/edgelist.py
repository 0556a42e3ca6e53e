"""Edge lists: a link a row. They come from SNAP, KONECT, Gephi, networkx, R and spreadsheets."""

import re
import unicodedata
from itertools import islice

from voterviz.compute.work import Work
from voterviz.errors import InputError, quoted
from voterviz.readers.draft import NODES_PER_SLICE, TWO_MODE_NOTE, Draft, counted
from voterviz.readers.options import AUTO
from voterviz.readers.tables.cells import (
    MISSING,
    TOTALS,
    are_numbers,
    is_number,
    is_whole,
    node_id,
    number,
)
from voterviz.readers.tables.columns import WEIGHT, chosen_column, find_ends
from voterviz.readers.tables.headings import named_ends, split_headings
from voterviz.readers.tables.table import Row, Table, column, usual_width

_KONECT = re.compile(r"^%\s*(sym|asym|bip)\b.*(?:\n%\s*(\d{1,18})\s+\d+\s+\d+\s*$)?", re.MULTILINE)
_SNAP_COUNT = re.compile(r"^#\s*Nodes: \d+,?\s+Edges: (\d{1,18})\s*$", re.MULTILINE)


def read_edgelist(table: Table, draft: Draft) -> Work[None]:
    draft.format = "an edge list"
    header, rows = yield from split_headings(table, draft)
    if not rows:
        return
    first, second = ends = find_ends(table, header, rows, draft)
    weight = _note_other_columns(table, header, rows, ends, draft)
    if draft.weight_name:
        width = max(len(cells) for _, cells in rows)
        weight = chosen_column(draft.weight_name, header, width, table, "link-weights")
    konect = _KONECT.search(table.comments)
    kind = konect[1] if konect else ""
    two_mode = draft.options.format == "bipartite" or kind == "bip"
    draft.directed = (
        kind == "asym"
        or "# Directed" in table.comments
        or any("Directed" in cells[2:] for _, cells in rows)  # Gephi's Type column
    )
    if two_mode:
        draft.note(TWO_MODE_NOTE)
    add_link = draft.add_two_mode_link if two_mode else draft.add_link

    width = usual_width(rows)
    usual = next(row for row in rows if len(row[1]) == width)
    is_told = draft.options.format != AUTO or bool(draft.options.ends or konect)
    last, known, zero_weights = max(ends), draft.numbers, 0
    for batch in table.batches(rows[0][0]):
        for row in batch:
            cells = row[1]
            if len(cells) <= last or not (source := cells[first]) or not (target := cells[second]):
                _skip_or_refuse(table, row, ends, draft)
                continue
            if cells == header:  # files joined end to end repeat it
                continue
            if len(cells) != width and not is_told:
                _check_uneven(table, header, row, usual)
            add_link(
                source if source in known else node_id(source),
                target if target in known else node_id(target),
            )
            if draft.weight_name and weight is not None:
                draft.weigh(cells[weight] if weight < len(cells) else None, table.place(row[0]))
        if weight is not None and not draft.weight_name:
            weights = column(batch, weight)
            zeros = {
                cell for cell in set(weights) if not cell.strip("0.,e+-") and number(cell) == 0
            }
            zero_weights += sum(map(zeros.__contains__, weights))
        yield
    if zero_weights:
        draft.note(f"Kept {counted(zero_weights, 'link')} of weight 0, like any other.")
    snap = _SNAP_COUNT.search(table.comments)
    _check_count(int(snap[1] if snap else (konect and konect[2]) or 0), draft)
    if not two_mode:
        yield from _note_odd_ids(draft)


def _note_other_columns(
    table: Table, header: list[str], rows: list[Row], ends: tuple[int, int], draft: Draft
) -> int | None:
    """Say which columns are used, unless that is plain. Return the index of the weights."""
    others = [index for index in range(max(len(cells) for _, cells in rows)) if index not in ends]
    weights = [
        index
        for index in others[:100]
        if (WEIGHT.fullmatch(header[index]) if index < len(header) else index == 2)
        and are_numbers(cell for cell in column(rows, index) if cell.lower() not in MISSING)
    ][:1]
    draft.weighted = bool(weights)
    if draft.weight_name and len(others) == 1:
        return None
    if others != weights or (others and not named_ends(header) and ends != (0, 1)):
        first, second = (
            quoted(header[end]) if end < len(header) else str(table.margin + end + 1)
            for end in ends
        )
        draft.note(
            f"Took the links from columns {first} and {second}, and ignored the rest; "
            "set columns for another pair."
        )
    return weights[0] if weights else None


def _skip_or_refuse(table: Table, row: Row, ends: tuple[int, int], draft: Draft) -> None:
    """A row of units or sums is no link, but half a link is a fault."""
    cells = row[1]
    present = {cells[end].lower().rstrip(":") for end in ends if end < len(cells)}
    if len(cells) > max(ends) and present <= {"", *TOTALS}:
        draft.note("Skipped the rows that name no node, such as units and sums.")
        return
    raise InputError(
        f"{table.place(row[0])}, {quoted(' '.join(row[1]))}, does not name two nodes. Mend it, or "
        "fetch the file again if it is cut off. If the columns are split wrongly, set delimiter; "
        "if each row lists a node and its neighbours, set format to adjlist."
    )


def _check_uneven(table: Table, header: list[str], row: Row, usual: Row) -> None:
    """Let a row be longer or shorter than usual only if the difference cannot be nodes."""
    short, long = sorted((row[1], usual[1]), key=len)
    if len(long) <= len(header):
        return
    surplus = long[max(len(short), len(header)) :]
    is_like_a_node = is_whole if all(map(is_whole, long[:2])) else _is_name
    if not surplus[0].startswith("#") and any(map(is_like_a_node, surplus)):
        raise InputError(
            f"{table.place(row[0])}, {quoted(' '.join(row[1]))}, has {len(row[1])} cells, but "
            f"{table.place(usual[0])} has {len(usual[1])}. If names hold spaces or commas, put "
            "them in quotes. If each row lists a node and its neighbours, set format to adjlist. "
            "To ignore all but the ends of each link, set format to edgelist."
        )


def _is_name(cell: str) -> bool:
    return bool(cell) and not is_number(cell)


def _check_count(stated: int, draft: Draft) -> None:
    if draft.listed >= stated or 2 * draft.listed == stated:  # some count a link both ways
        return
    shortfall = f"states {counted(stated, 'link')} but lists {draft.listed:,}"
    if draft.options.format == AUTO:
        raise InputError(
            f"it {shortfall}, so it seems cut off. Fetch it again, or set format to edgelist "
            "to read what is there.",
            {"format": "edgelist"},
        )
    draft.note(f"The file {shortfall}.")


def _note_odd_ids(draft: Draft) -> Work[None]:
    """Point out nodes that may be slips: a footer, a missing value, a name typed two ways."""
    names: dict[str, str] = {}
    twins: tuple[str, str] | None = None
    remarked, nodes = "", iter(draft.numbers)
    while batch := list(islice(nodes, NODES_PER_SLICE)):
        for node in batch:
            if node.isdigit() and node.isascii():
                continue
            key = " ".join(unicodedata.normalize("NFKC", node[:200]).casefold().split())
            if (twin := names.setdefault(key.rstrip(".") or key, node)) != node:
                twins = twins or (twin, node)
            if " # " in node:
                remarked = remarked or node
        yield
    if remarked:
        draft.note(f"Took all of {quoted(remarked)} for a name, and none of it for a comment.")
    if twins:
        draft.note(f"Similar names, like {' and '.join(map(quoted, twins))}, are different nodes.")
    if len(draft.numbers) == 2 * draft.listed > 4:
        draft.note("No two rows share a node, so this may be a table of nodes and not of links.")
    among_numbers = len(names) <= 3 and len(draft.numbers) > 2 * len(names)
    if odd := [names[key] for key in (names if among_numbers else sorted(MISSING)) if key in names]:
        draft.note(
            f"Took {', '.join(map(quoted, odd))} for the name of a node; "
            "if it is none, delete its rows."
        )
