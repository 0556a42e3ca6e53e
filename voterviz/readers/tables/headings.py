"""Tell the titles and the header of an edge list from its links.

The surest sign of a heading is that its words are no nodes: they never come again.
"""

import re
from collections.abc import Iterator

from voterviz.compute.work import Work
from voterviz.errors import quoted
from voterviz.readers.cells import MISSING, are_numbers, is_number, is_whole, node_id
from voterviz.readers.draft import Draft
from voterviz.readers.tables.table import MOST_HEADINGS, Row, Table, column, usual_width

#: What headers call a link's two ends, the commonest first.
_END_WORDS = [
    pair.split("/")
    for pair in (  # noqa: SIM905
        "source/target from/to src/dst src/dest src/tgt src/trg source/destination source/dest "
        "origin/destination origin/dest sender/receiver sender/recipient ego/alter tail/head "
        "send/receive parent/child "
        "quelle/ziel von/nach source/cible origen/destino origem/destino u/v i/j"
    ).split()
]
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")


def named_ends(header: list[str]) -> tuple[int, int] | None:
    """The columns that a header names as the ends of links.

    >>> named_ends(["Id", "TARGET", "Source"]), named_ends(["w", "FromNodeId", "ToNodeId"])
    ((2, 1), (1, 2))
    >>> named_ends(["year", "author_1", "author_2"]), named_ends(["Ann", "Bob"])
    ((1, 2), None)
    """
    return next((pair for pair, _ in named_pairs(header)), None)


def named_pairs(header: list[str]) -> Iterator[tuple[tuple[int, int], str]]:
    """Each pair that may be meant, the likeliest first, and the words that its names share."""
    names = [[word.lower() for word in _WORD.findall(cell[:50])] for cell in header[:100]]
    whole = [" ".join(words) for words in names]
    for first, second in _END_WORDS:
        if first in whole and second in whole:
            yield (whole.index(first), whole.index(second)), ""
    # Otherwise two names that differ in one word only, unless they begin a series.
    for first, second in (*_END_WORDS, ("1", "2"), ("a", "b")):
        for index, words in enumerate(names):
            if first in words and len(words) > 1:
                twin, *thirds = (
                    [other if word == first else word for word in words]
                    for other in (second, "0", "3", "c")
                )
                if twin in names and not any(third in names for third in thirds):
                    yield (index, names.index(twin)), " ".join(w for w in words if w != first)


def find_named_header(sample: list[Row]) -> int | None:
    """The index of the row that names the ends of links, if its words are not nodes."""
    for index, (_, cells) in enumerate(sample[:MOST_HEADINGS]):
        if ends := named_ends(cells):
            names = [cells[end] for end in ends]
            others = [row for row in sample if row[1] != cells]
            nodes = {cell for end in ends for cell in column(others, end)}
            # "user1,user2" is a link if there is a user3, and "u,v" if there is a w.
            shapes = set(map(_shape, nodes))
            is_foreign = nodes.isdisjoint(names) and shapes.isdisjoint(map(_shape, names))
            if is_foreign and (others or "".join(names).isalpha()):
                return index
    return None


def _shape(name: str) -> str:
    return re.sub(r"(?<![A-Za-z])[A-Za-z]$", "A", re.sub(r"\d+", "0", name))


def split_headings(table: Table, draft: Draft) -> Work[tuple[list[str], list[Row]]]:
    """The header, which is empty if there is none, and the sampled rows below it."""
    rows, choice = table.sample, draft.options.header
    titles = 0
    while titles < min(MOST_HEADINGS, len(rows) - 1) and sum(map(bool, rows[titles][1])) < 2:
        titles += 1
    if titles and (titles == MOST_HEADINGS or _recurs(_words(rows[0][1]), rows[titles:])):
        titles = 0  # these are nodes without partners, which the reader will refuse
    top, is_sure = titles, choice != "auto"
    if choice != "no":
        named = find_named_header(rows)
        if named is not None and not _has_links(rows[:named], rows[named + 1 :]):
            top, is_sure = named + 1, True
        else:
            top += yield from _count_headings(table, rows[top:])
        by_name = not all(map(str.isdigit, draft.options.ends))
        first = [cell.lower() for cell in rows[titles][1]]
        is_usual = any(set(pair) <= set(first) for pair in _END_WORDS[:2])  # even if nodes too
        if top == titles and (choice == "yes" or by_name or is_usual):
            top += 1
        elif top == titles and (yield from _is_count_line(table, rows[top:], draft)):
            return [], rows[top + 1 :]

    header = rows[top - 1][1] if top > titles else []
    if header and not is_sure and rows[top:] and len(header) != (width := usual_width(rows[top:])):
        # R names all columns but the first; a survey has names for answers that few gave.
        names = column(rows[top:], 0)
        is_short = len(header) == width - 1 > 1 and len(set(names)) == len(names)
        spare = len(header) - max(len(cells) for _, cells in rows[top:])
        fits = is_short or spare == 0 or (spare > 0 and table.delimiter != " ")
        header = header if draft.options.ends or fits else []
    if top > bool(header):
        line, cells = rows[0]
        extent = f" and {top - bool(header) - 1} more" if top - bool(header) > 1 else ""
        draft.note(f"Skipped the title in {table.place(line)}{extent}, {quoted(' '.join(cells))}.")
    if header and not is_sure:
        draft.note(
            f"Took {table.place(rows[top - 1][0])}, {quoted(', '.join(header))}, for a header; "
            "if it is a link, set header to no."
        )
    return header, rows[top:]


def _count_headings(table: Table, rows: list[Row]) -> Work[int]:
    """How many of the first rows differ in kind from the rest."""
    lower = rows[min(MOST_HEADINGS, (len(rows) + 1) // 2) :]
    if not lower:
        return 0
    width = usual_width(lower)
    numeric = [are_numbers(column(lower, index)) for index in range(min(width, 100))]
    for index, (line, cells) in enumerate(rows[: len(rows) - len(lower)]):
        words = _words(cells)
        below = [row for row in rows[index:] if row[1] != cells]
        above_numbers = [cell for cell, yes in zip(cells, numeric, strict=False) if yes]
        misfits = _words(above_numbers[:2] if all(numeric[:2]) else above_numbers)
        telling = words if len(cells) != width else misfits - set(cells[:2]) or _words(cells[:2])
        if not below or _recurs(telling, below):
            return index
        if not words:  # pandas numbers the columns that have no name
            counts_up = [cell for cell in cells if cell] == list(map(str, range(len(_full(cells)))))
            return index + (counts_up and (not cells[0] or not any(numeric[:2])))
        if misfits:
            continue
        if any(map(is_number, above_numbers)):
            return index
        # Names above names. As a link this row would be a component of its own, and so would be
        # dropped too, unless one of its words comes again further down.
        for batch in table.batches(line + 1):
            if _recurs(words, [row for row in batch if row[1] != cells]):
                return index
            yield
        if len(cells) == width:
            return index + 1
    return len(rows) - len(lower)


def _is_count_line(table: Table, rows: list[Row], draft: Draft) -> Work[bool]:
    """Whether the first row is "nodes links" or "nodes nodes links", as programs write it."""
    (line, cells), below = rows[0], rows[1:]
    ids = column(below, 0) + column(below, 1)
    if not ids or len(cells) > 3 or not all(map(is_whole, {*cells, *ids})):
        return False
    *sizes, links = (int(node_id(cell)) for cell in cells)
    if not sizes or max(int(node_id(cell)) for cell in ids) > max(sizes) or links < len(below):
        return False
    found = 0
    for batch in table.batches(line + 1):
        found += len(batch)
        if found > links:
            break
        yield
    if found != links:
        return False
    # In a tiny file this happens by chance.
    is_count = links >= 10 or (len(cells) == 2 and links > sizes[0])
    what = f"{table.place(line)}, {quoted(' '.join(cells))},"
    draft.note(
        f"Took {what} for the counts of nodes and links; if it is a link, set header to no."
        if is_count
        else f"Took {what} for a link; if it counts the nodes and links, set header to yes."
    )
    return is_count


def _full(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell]


def _words(cells: list[str]) -> set[str]:
    return {cell for cell in cells if not is_number(cell) and cell.lower() not in MISSING}


def _recurs(words: set[str], rows: list[Row]) -> bool:
    return any(not words.isdisjoint(cells) for _, cells in rows)


def _has_links(above: list[Row], below: list[Row]) -> bool:
    """Whether some of the rows above a header are like those below it."""
    width = usual_width(below) if below else 0
    return any(
        len(cells) == width and (are_numbers(cells) or _recurs(_words(cells[:2]), below))
        for _, cells in above
    )
