"""Edge lists: a link a row. They come from SNAP, KONECT, Gephi, networkx, R and spreadsheets."""

import re
from collections.abc import Iterator
from itertools import chain

from voterviz.compute.work import Work
from voterviz.errors import InputError, quoted
from voterviz.networks.weighted import no_weight
from voterviz.notes import Note
from voterviz.readers.cells import (
    MISSING,
    NOBODY,
    TOTALS,
    answer,
    are_numbers,
    is_number,
    is_whole,
    node_id,
)
from voterviz.readers.draft import (
    ARROWS,
    BACKWARDS,
    DIRECTION_FLAGS,
    IS_DIRECTED,
    RELATION_NAMES,
    TWO_MODE_NOTE,
    Draft,
    counted,
)
from voterviz.readers.options import AUTO
from voterviz.readers.tables.columns import MOST_COLUMNS, Ends, chosen_column, find_ends
from voterviz.readers.tables.doubts import doubt_first_row, doubt_namesakes, doubt_one_set
from voterviz.readers.tables.headings import named_ends, split_headings
from voterviz.readers.tables.roles import WEIGHT
from voterviz.readers.tables.table import Row, Table, cell_at, column, usual_width
from voterviz.readers.tables.ties import Ties

_KONECT = re.compile(r"^%\s*(sym|asym|bip)\b.*(?:\n%\s*(\d{1,18})\s+\d+\s+\d+\s*$)?", re.MULTILINE)
_SNAP_COUNT = re.compile(r"^#\s*Nodes: \d+,?\s+Edges: (\d{1,18})\s*$", re.MULTILINE)
_SNAP_KIND = re.compile(r"^#\s*(un)?directed\b", re.MULTILINE | re.IGNORECASE)
_UNIX_TIME = re.compile(r"1\d{9}(\d{3})?")


def read_edgelist(table: Table, draft: Draft) -> Work[None]:
    draft.format = "an edge list"
    header, rows = yield from split_headings(table, draft)
    header = list(header)
    if not rows or (len(table.sample) == 1 and _is_all_words(rows[0][1], draft)):
        raise InputError(
            "it has only a header, no rows, and so no links. Check that it is the right file, "
            "and complete."
        )
    draft.preview.show(header, rows)
    ends = yield from find_ends(table, header, rows, draft)
    draft.preview.show(header, rows)
    draft.preview.marks = {ends[0]: "from"} | dict.fromkeys(ends[1:], "to")
    _note_other_columns(table, header, rows, ends, draft)
    konect = _KONECT.search(table.comments)
    kind = konect[1] if konect else ""
    reader = _Links(table, header, rows, ends, draft)
    reader.is_told |= bool(konect)
    if draft.options.format == "bipartite" or kind == "bip":
        reader.two_mode = True
        draft.note(TWO_MODE_NOTE)
    yield from reader.read()
    if stated := _SNAP_KIND.search(table.comments):
        kind = "sym" if stated[1] else "asym"
    draft.orient(kind == "asym" if kind else None)
    snap = _SNAP_COUNT.search(table.comments)
    _check_count(int(snap[1] if snap else (konect and konect[2]) or 0), draft)
    if not header:
        doubt_first_row(table, rows[0], draft)
    elif not reader.two_mode and len(ends) == 2 and not named_ends(header):
        doubt_one_set(header, rows, ends, draft)
    doubt_namesakes(table, header, rows, ends, draft)
    reader.ties.apply()


class _Links:
    """Reads the rows: whole columns at a time while they are regular, and then one by one."""

    def __init__(
        self, table: Table, header: list[str], rows: list[Row], ends: Ends, draft: Draft
    ) -> None:
        self.table, self.header, self.ends, self.draft = table, header, ends, draft
        self.start, self.width = rows[0][0], usual_width(rows)
        self.usual = next(row for row in rows if len(row[1]) == self.width)
        self.is_told = draft.options.format != AUTO or bool(draft.options.ends)
        self.two_mode = False
        self.weight = _weight_column(table, header, rows, ends, draft)
        self.way = _direction_column(header, rows, ends, draft)
        self.ties = Ties(table, header, rows, ends, draft, (self.weight, self.way))
        #: Where the directions are ticked off, a blank means no.
        self.are_ticks = self.way is not None and set(map(answer, column(rows, self.way))) == {1}
        for index, name in enumerate(header):
            for kind in column(rows, index) if name.lower() in RELATION_NAMES else ():
                draft.relate(kind)
        #: In a survey, what stands where nobody was named.
        self.nobody = NOBODY - set(column(rows, ends[0]))
        if not table.is_sampled_whole:  # then 999 may have its row further down
            self.nobody -= {"999", "9999", "99999"}

    def read(self) -> Work[None]:
        line: int | None = self.start
        is_simple = len(self.ends) == 2 and self.weight is self.way is None and not self.two_mode
        if is_simple and max(*self.ends, *self.ties.zeros) < self.width:
            for next_line, columns in self.table.regular_columns(self.start, self.width):
                if not self._add_columns(columns):
                    break
                line = next_line
                yield
        for batch in () if line is None else self.table.batches(line):
            self._add_rows(batch)
            yield

    def _add_columns(self, columns: list[list[str]]) -> bool:
        """Add nothing, and say so, if a row needs a closer look."""
        nodes = columns[self.ends[0]] * 2
        nodes[::2], nodes[1::2] = (columns[end] for end in self.ends)
        if not all(nodes) or (self.header and self.header[0] in columns[0]):
            return False
        self.draft.add_ends(nodes)
        for index in self.ties.zeros:
            self.ties.add(index, columns[index])
        return True

    def _add_rows(self, batch: list[Row]) -> None:
        draft, known = self.draft, self.draft.numbers
        add_link = draft.add_two_mode_link if self.two_mode else draft.add_link
        links = list(self._links_in(batch))
        for (line, cells), source, target in links:
            if self.way is not None and cell_at(cells, self.way) in BACKWARDS:
                source, target = target, source
            add_link(
                source if source in known else node_id(source),
                target if target in known else node_id(target),
            )
            if self.weight is not None:
                self._weigh(line, cells, self.weight)
            if self.way is not None:
                self._orient(line, cell_at(cells, self.way), cell_at(self.header, self.way))
        for index in self.ties.zeros:
            self.ties.add(index, [cell_at(row[1], index) for row, *_ in links])

    def _orient(self, line: int, cell: str, title: str) -> None:
        is_directed = _is_directed(cell or "no" * self.are_ticks, title)
        if (
            is_directed is None
            and _says_directed(title) is not None
            and cell.lower() not in MISSING
        ):
            raise InputError(
                f"{self.table.place(line)} has {quoted(cell)} in column {quoted(title)}, where "
                "yes or no should be. Mend it, or rename the column to have it ignored."
            )
        self.draft.orient(is_directed)

    def _weigh(self, line: int, cells: list[str], index: int) -> None:
        place, mark = self.table.place(line), self.table.delimiter
        # A row that is longer than the others shows that a number has come apart.
        short, long = self.header, cells
        if not self.header:
            short, long = sorted((cells, self.usual[1]), key=len)
            if mark == "," and self.draft.options.decimal == "comma":  # then all may have
                short = []
        parts = long[index : index + 2]
        if len(long) > max(len(short), index + 1) and mark and is_number(mark.join(parts)):
            raise InputError(
                f"a weight near {place}, {quoted(mark.join(parts))}, seems to be split at its "
                "separator of thousands or decimals. Put it in quotes, or name every column."
            )
        is_no_link = any(answer(cell_at(cells, tie)) == 0 for tie in self.ties.certain)
        self.draft.weights.add(0 if is_no_link else cell_at(cells, index), place)

    def _links_in(self, batch: list[Row]) -> Iterator[tuple[Row, str, str]]:
        first, second, *more = self.ends
        last = max(first, second)
        for row in batch:
            cells = row[1]
            if cells == self.header:  # files joined end to end repeat it
                continue
            if more and (source := cell_at(cells, first)):
                self.draft.add_node(node_id(source))
                for end in chain([second], more):
                    if (target := cell_at(cells, end)).lower() not in self.nobody:
                        yield row, source, target
            elif len(cells) <= last or not cells[first] or not cells[second]:
                _skip_or_refuse(self.table, row, self.ends, self.draft)
            else:
                if len(cells) != self.width and not self.is_told:
                    _check_uneven(self.table, self.header, row, self.usual)
                yield row, cells[first], cells[second]


def _weight_column(
    table: Table, header: list[str], rows: list[Row], ends: Ends, draft: Draft
) -> int | None:
    if not (name := draft.weights.name):
        return None
    width = max(len(header), *(len(cells) for _, cells in rows), 3 * table.has_attributes)
    if width <= len(ends):
        raise no_weight(table.place(rows[0][0]), name, {})
    is_unnamed = len(header) <= max(ends) + 1 < width and WEIGHT.fullmatch(name)
    if table.has_attributes or is_unnamed:  # it follows the ends, as networkx and KONECT write it
        index = max(ends) + 1
        if not table.has_attributes:
            sentence = f"Took the weights from column {table.margin + index + 1}."
            if all(map(_UNIX_TIME.fullmatch, column(rows, index))):
                sentence += " They look like times; if they are, set link-weights to another."
                sentence = Note(sentence, "warning")
            draft.note(sentence)
    elif (index := chosen_column(name, header, width, table, "link-weights")) in ends:
        raise InputError(
            f"column {quoted(name)} holds nodes, so it cannot hold the weights too. "
            "Set link-weights to another, or set columns."
        )
    draft.preview.marks[index] = "weight"
    return index


def _direction_column(header: list[str], rows: list[Row], ends: Ends, draft: Draft) -> int | None:
    """The column that says of each link whether it is directed, if directions are asked for."""
    for index in range(min(max(len(cells) for _, cells in rows), MOST_COLUMNS)):
        cells = {cell.lower() for cell in column(rows, index)}
        is_named = _says_directed(title := cell_at(header, index)) is not None
        has_arrows = min(ends) < index < max(ends) and not cells.isdisjoint(ARROWS)
        if index not in ends and (is_named or has_arrows or cells & {"directed", "undirected"}):
            draft.directed |= any(_is_directed(cell, title) for cell in cells)
            return index if draft.options.direction not in (AUTO, "ignore") else None
    return None


def _says_directed(title: str) -> bool | None:
    """What a yes means in a column of this name, if it is about directions."""
    return DIRECTION_FLAGS.get(title.lower().removeprefix("is").lstrip("_. "))


def _is_directed(cell: str, title: str) -> bool | None:
    if (value := None if cell.lower() in MISSING else answer(cell)) is None:
        return IS_DIRECTED.get(cell.lower(), ARROWS.get(cell))
    return bool(value) != (_says_directed(title) is False)


def _is_all_words(cells: list[str], draft: Draft) -> bool:
    is_told = draft.options.header == "no" or draft.options.format != AUTO or draft.options.ends
    return not is_told and len(cells) > 2 and all(map(_is_name, cells[1:]))


def _note_other_columns(
    table: Table, header: list[str], rows: list[Row], ends: Ends, draft: Draft
) -> None:
    """Say which columns are used, unless that is plain."""
    others = [index for index in range(max(len(cells) for _, cells in rows)) if index not in ends]
    weights = [
        index
        for index in others[:100]
        if (WEIGHT.fullmatch(header[index]) if index < len(header) else index == 2)
        and are_numbers(cell for cell in column(rows, index) if cell.lower() not in MISSING)
    ][:1]
    draft.weights.are_present |= bool(weights)
    first, *rest = (
        quoted(header[end]) if cell_at(header, end) else str(table.margin + end + 1) for end in ends
    )
    if cell_at(header, ends[0]):
        draft.first_end = f"column {first}"
    if len(rest) > 1:
        draft.format = "a table of nominations"
        draft.note(
            f"Linked the node in column {first} to each of those in {', '.join(rest)}; "
            "set columns for others."
        )
    elif draft.weights.name and len(others) == 1:
        return
    elif others != weights or (others and not named_ends(header) and ends != (0, 1)):
        draft.note(
            f"Took the links from columns {first} and {rest[0]}; set columns for another pair."
        )


def _skip_or_refuse(table: Table, row: Row, ends: Ends, draft: Draft) -> None:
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
