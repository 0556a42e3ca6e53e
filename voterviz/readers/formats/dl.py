"""UCINET DL: a few settings, perhaps labels, and then a matrix, an edge list or node lists."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from voterviz.compute.work import Work
from voterviz.errors import InputError, quoted
from voterviz.readers.cells import entry, is_number, is_whole, node_id
from voterviz.readers.containers.text import Text, unexpected
from voterviz.readers.draft import FIRST_OF_SEVERAL, TWO_MODE_NOTE, Draft

Line = tuple[int, list[str]]

_CELL = re.compile(r'"([^"]*)"|([^\s,]+)')
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+)')
_DATA = re.compile(r"\bdata\s*:", re.IGNORECASE)
_SETTING = re.compile(
    r"""\b(?: (?P<key>n|nr|nc|nm|format|diagonal) \s*+ =? \s*+ (?P<value>\d++|(?<=[\s=])[a-z]++\d?)
    | (?P<whose>(?:row|col(?:umn)?|matrix|level)\s++)? labels \s*+
        (?P<embedded>embedded)? \s*+ :? )""",
    re.IGNORECASE | re.VERBOSE,
)
_SHORT = {
    "fm": "fullmatrix",
    "uh": "upperhalf",
    "lh": "lowerhalf",
    "el": "edgelist",
    "nl": "nodelist",
}
_MOST_HEADING_LINES = 1_000_000
_PER_SLICE = 5000


def read_dl(text: Text, draft: Draft) -> Work[None]:
    draft.format = "a UCINET DL file"
    lines = (line for first, block in text.blocks() for line in enumerate(block, first))
    heading = []
    for number, line in islice(lines, _MOST_HEADING_LINES):
        before, *after = _DATA.split(line, 1)
        heading.append(before)
        if after:
            reader = _Dl("\n".join(heading), draft)
            rows = ((n, reader.cells(own)) for n, own in chain([(number, after[0])], lines))
            return (yield from reader.read(rows))
        if number % _PER_SLICE == 0:
            yield
    raise InputError("it has no line 'DATA:'. Add one, or fetch the file again if it is cut off.")


def _cells(line: str, cell: re.Pattern[str] = _CELL) -> list[str]:
    return [inside or bare for inside, bare in cell.findall(line)]


class _Dl:
    def __init__(self, heading: str, draft: Draft) -> None:
        self.draft = draft
        settings, labels, self.embedded = _parse_heading(heading)
        self.form = settings.get("format", "fullmatrix")
        self.form = _SHORT.get(self.form.rstrip("12"), self.form.rstrip("12"))
        self.two_mode = settings.get("format", "").endswith("2") or (
            "n" not in settings and settings.get("nr") != settings.get("nc")
        )
        down, across = labels.get("row", []), labels.get("col", [])
        if "n" not in settings and sorted(down) != sorted(across):
            self.two_mode = True
        sizes = [settings.get(key, settings.get("n", "")) for key in ("nr", "nc")]
        if not all(map(is_whole, sizes)) or self.form not in _SHORT.values():
            raise InputError(
                f"its heading, {quoted(' '.join(heading.split()))}, needs N (or NR and NC) and a "
                f"FORMAT from {', '.join(_SHORT.values())}. Mend it."
            )
        self.sizes = [int(size) for size in sizes]
        draft.declared_size = sum(self.sizes) if self.two_mode else self.sizes[0]
        draft.check_limits()
        self.has_diagonal = settings.get("diagonal") != "absent"
        self.is_one_of_several = settings.get("nm", "1") != "1"
        #: For each side, the nodes by their labels. UCINET ignores case.
        self.by_label: list[dict[str, str]] = [{}, {}] if self.two_mode else [{}] * 2
        #: The row of each column, where the same nodes are listed in another order.
        self.row_of: dict[int, int] = {}
        places = {label: index for index, label in enumerate(down)}
        if not self.two_mode and len(places) == len(across) and places.keys() == set(across):
            self.row_of = {
                index: places[label] for index, label in enumerate(labels.pop("col", []))
            }
        for side, whose in enumerate(("row", "col")):
            for index, label in enumerate(labels.get(whose) or labels.get("", [])):
                self._name(side, index, label)

    def cells(self, line: str) -> list[str]:
        """Commas separate cells too, but not in "Ann Bob 2,5", where spaces do that."""
        if "," in line and self.form != "nodelist":
            spaced = _cells(line, _SPACED_CELL)
            if len(spaced) > 2 and all(
                is_number(c) and c.strip(",") == c for c in spaced if "," in c
            ):
                return spaced
        return _cells(line)

    def read(self, rows: Iterator[Line]) -> Work[None]:
        if self.two_mode:
            self.draft.note(TWO_MODE_NOTE)
        if self.is_one_of_several:
            self.draft.note(FIRST_OF_SEVERAL)
        yield from self._lists(rows) if self.form.endswith("list") else self._matrix(rows)
        self.draft.orient(False if self.form.endswith("half") else None)

    def _node(self, side: int, index: int) -> str:
        index = self.row_of.get(index, index) if side else index
        return f"column {index + 1}" if side and self.two_mode else str(index + 1)

    def _name(self, side: int, index: int, label: str) -> str:
        self.by_label[side][label.casefold()] = node = self._node(side, index)
        self.draft.add_node(node, label)
        return node

    def _find(self, side: int, cell: str, line: int) -> str:
        known, is_named = self.by_label[side], self.embedded[side]
        if not is_named and is_whole(cell) and 0 < int(node_id(cell)) <= self.sizes[side]:
            return self._node(side, int(node_id(cell)) - 1)
        if cell.casefold() in known:
            return known[cell.casefold()]
        if not is_named or len(known) >= self.sizes[side]:
            raise unexpected(line, cell, f"one of the {self.sizes[side]:,} nodes")
        return self._name(side, len(known), cell)

    def _link(self, source: str, target: str, cell: str | None, line: int) -> None:
        if cell is not None and (value := entry(cell)) is None:
            raise unexpected(line, cell, "a number")
        if cell is None or value:
            self.draft.add_link(source, target)
            self.draft.weights.add(cell if cell is None or is_number(cell) else 1, f"line {line:,}")
        elif self.form == "edgelist":
            self.draft.note("Left out the pairs whose value is 0.")

    def _lists(self, rows: Iterator[Line]) -> Work[None]:
        for line, cells in rows:
            if cells in (["!"], ["|"]):  # the next relation begins
                self.draft.note(FIRST_OF_SEVERAL)
                return
            if cells:
                source, is_pair = self._find(0, cells[0], line), self.form == "edgelist"
                value = cells[2] if is_pair and len(cells) > 2 else None
                for cell in cells[1:2] if is_pair else cells[1:]:
                    self._link(source, self._find(1, cell, line), value, line)
            if line % _PER_SLICE == 0:
                yield

    def _matrix(self, rows: Iterator[Line]) -> Work[None]:
        """Entries may wrap over lines in any way."""
        cells = ((line, cell) for line, own in rows for cell in own)
        height, width = self.sizes
        self.draft.is_matrix = not self.two_mode

        def take() -> tuple[int, str]:
            if found := next(cells, None):
                return found
            raise InputError(
                f"its matrix has too few entries for {height:,} rows and {width:,} columns. "
                "Mend it, or fetch the file again if it is cut off."
            )

        for index in range(width * self.embedded[1]):
            self._name(1, index, take()[1])
        for row in range(height):
            source = self._node(0, row)
            if self.embedded[0]:
                label = take()[1]
                if self.draft.labels.get(source) != label:  # else it may have a namesake
                    source = self.by_label[0].get(label.casefold()) or self._name(0, row, label)
            first = row if self.form == "upperhalf" else 0
            for index in range(first, row + 1 if self.form == "lowerhalf" else width):
                if self.has_diagonal or index != row:
                    line, cell = take()
                    self._link(source, self._node(1, index), cell, line)
            yield
        if (surplus := next(cells, None)) and not self.is_one_of_several:
            raise unexpected(surplus[0], surplus[1], "the end of the matrix")


def _parse_heading(heading: str) -> tuple[dict[str, str], dict[str, list[str]], list[bool]]:
    """The settings; the lists of labels; and whether the data name their rows, and columns."""
    settings, labels, embedded = {}, {}, [False, False]
    # Among labels, only a word with its "=" is a setting: a node may be called N1.
    first_labels = re.search(r"labels\s*:", heading, re.IGNORECASE)
    found = [
        match
        for match in _SETTING.finditer(heading)
        if not (
            match["key"]
            and "=" not in match[0]
            and first_labels
            and match.start() > first_labels.start()
        )
    ]
    for match, end in zip(found, [*(m.start() for m in found[1:]), None], strict=False):
        whose = (match["whose"] or "").lower()[:3]
        if match["key"]:
            settings[match["key"].lower()] = match["value"].lower()
        elif match["embedded"]:
            embedded = [embedded[0] or whose != "col", embedded[1] or whose != "row"]
        else:
            labels[whose] = _cells(heading[match.end() : end])
    return settings, labels, embedded
