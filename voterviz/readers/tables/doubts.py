"""Signs that an edge list, although it can be read, may not mean what it was taken to."""

from voterviz.errors import quoted
from voterviz.notes import Note
from voterviz.readers.cells import are_numbers
from voterviz.readers.draft import Draft
from voterviz.readers.options import AUTO
from voterviz.readers.tables.columns import Ends
from voterviz.readers.tables.headings import named_pairs
from voterviz.readers.tables.table import Row, Table, cell_at, column


def doubt_one_set(header: list[str], rows: list[Row], ends: Ends, draft: Draft) -> None:
    """User 3 is not film 3, and only the header can tell."""
    first, second = (set(column(rows, end)) for end in ends)
    names = [cell_at(header, end) for end in ends]
    if all(names) and are_numbers(first | second) and first & second:
        sentence = (
            f"Took a number to mean the same node under {' and '.join(map(quoted, names))}; "
            "if they are two sets of nodes, set format to bipartite."
        )
        are_ids = all(name.lower().endswith("id") for name in names)
        draft.note(Note(sentence, "warning" if are_ids else "network"))


def doubt_first_row(table: Table, row: Row, draft: Draft) -> None:
    """pandas heads unnamed columns 0,1, which is also how many edge lists begin."""
    line, cells = row
    is_counting = cells == [str(index) for index in range(len(cells))]
    if is_counting and table.delimiter != " " and draft.options.header == AUTO:
        sentence = (
            f"Took {table.place(line)}, {quoted(','.join(cells))}, for a link; "
            "if it is the header that pandas writes, set header to yes."
        )
        draft.note(Note(sentence, "warning" if draft.ends.count(0) == 1 else "network"))


def doubt_namesakes(
    table: Table, header: list[str], rows: list[Row], ends: Ends, draft: Draft
) -> None:
    """Two people called Kim are one node by name, although the ids beside them differ."""
    ids = next((pair for pair, stem in named_pairs(header) if stem == "id"), None)
    if ids is None or len(ends) > 2 or draft.options.ends:
        return
    known: dict[str, str] = {}
    for _, cells in rows:
        for end, own in zip(ends, ids, strict=True) if max(*ends, *ids) < len(cells) else ():
            if cells[own] and known.setdefault(cells[end], cells[own]) != cells[own]:
                columns = ",".join(str(table.margin + index + 1) for index in ids)
                sentence = (
                    f"Took {quoted(cells[end])} for one node, although it has several ids. "
                    f"To go by the ids, set columns to {columns}."
                )
                draft.note(Note(sentence, "warning", {"columns": columns}))
                return
