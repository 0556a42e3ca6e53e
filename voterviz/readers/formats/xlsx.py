"""A worksheet of an Excel workbook, as a Table.

openpyxl loads all of a workbook's strings at once, for many seconds and with no way to pause.
"""

import codecs
import posixpath
import re
from collections.abc import Iterator
from datetime import date, timedelta
from functools import lru_cache, partial
from zipfile import ZipFile

from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.readers.cells import Stored
from voterviz.readers.containers.archives import WORKBOOK, Unpacker, choose, refusing_damage
from voterviz.readers.containers.text import composed
from voterviz.readers.draft import Draft
from voterviz.readers.formats.markup import Markup
from voterviz.readers.options import AUTO
from voterviz.readers.tables.table import CELLS_PER_SLICE, Row, Table

_COMMENT = re.compile(r"[#%][\s#%]")
_FRACTION = re.compile(r"\d+\.\d+", re.ASCII)
_NOT_TABLES = ("macrosheet", "chartsheet", "dialogsheet")
_CHUNK = 1 << 14  # small, because one far-off cell makes a long row
_COLUMNS = 16_384  # the most that Excel has
_DAY_0, _LAST_DAY = date(1899, 12, 30), 2_958_465
#: What a number's format prints as it stands.
_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')


def worksheet_table(book: ZipFile, unpacker: Unpacker, draft: Draft) -> Work[Table]:
    """The chosen worksheet, or the only one that may hold a network."""
    unpacker.check_size(sum(member.file_size for member in book.infolist()))

    def chunks(name: str) -> Iterator[str]:
        with refusing_damage(), unpacker.open_member(book, name) as member:
            yield from codecs.iterdecode(iter(partial(member.read, _CHUNK), b""), "utf-8-sig")

    def rows(name: str) -> Iterator[Row]:
        sheet = _Sheet(draft, strings.found, styles.dated)
        for _ in sheet.parse(chunks(name)):
            yield from sheet.rows
            if not sheet.rows:  # a blank row, so that the table pauses here too
                yield 0, [""] * CELLS_PER_SLICE
            sheet.rows.clear()
        yield from sheet.rows

    index, strings, styles = _Index(draft), _Strings(draft), _Styles(draft)
    yield from index.parse(chunks("xl/_rels/workbook.xml.rels"))
    yield from index.parse(chunks(WORKBOOK))
    if index.strings:
        yield from strings.parse(chunks(index.strings))
    if "xl/styles.xml" in book.namelist():
        yield from styles.parse(chunks("xl/styles.xml"))

    filled, likely = {}, []
    for title, name, is_visible in index.sheets:
        table = Table(partial(rows, name), "row")
        yield from table.take_sample()
        if table.sample:
            filled[title] = table
        if is_visible and any(len(cells) > 1 for _, cells in table.sample):
            likely.append(title)
        yield
    titles = likely if likely and unpacker.wanted == AUTO else list(filled)
    return filled[choose(titles, unpacker.wanted, "worksheet", draft)]


class _Index(Markup):
    """Where the workbook keeps its sheets and its strings."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.parts: dict[str, str] = {}
        self.strings = ""
        self.sheets: list[tuple[str, str, bool]] = []

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "Relationship":
            name = posixpath.normpath(posixpath.join("/xl", attributes["Target"])).lstrip("/")
            if not attributes["Type"].lower().endswith(_NOT_TABLES):
                self.parts[attributes["Id"]] = name
            if attributes["Type"].endswith("/sharedStrings"):
                self.strings = name
        elif tag == "sheet":
            part = next((value for key, value in attributes.items() if key.endswith(":id")), "id")
            is_visible = attributes.get("state", "visible") == "visible"
            if part in self.parts:
                self.sheets.append((attributes["name"], self.parts[part], is_visible))


class _Styles(Markup):
    """A date is a number in a certain style. Excel makes one of a weight like 2.5 in many lands."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.date_formats = {"14", "15", "16", "17", "22"}  # those that are built in
        self.count = 0
        self.dated: set[str] = set()

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        own, code = attributes.get("numFmtId", ""), attributes.get("formatCode", "")[:255]
        if tag == "numFmt" and "numFmts" in self.path:
            if {"d", "y"} & set(_LITERAL.sub("", code).lower().replace("standard", "")):
                self.date_formats.add(own)
        elif tag == "xf" and "cellXfs" in self.path:
            if own in self.date_formats:
                self.dated.add(str(self.count))
            self.count += 1


class _Strings(Markup):
    """The texts that cells refer to by number. One may be in pieces of different styles."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.found: list[str] = []
        self.pieces: list[str] = []

    def closed(self, tag: str) -> None:
        if tag == "t" and "rPh" not in self.path:  # rPh is a guide to pronunciation
            self.pieces.append(self.text)
        elif tag == "si":
            self.found.append(self.take())

    def take(self) -> str:
        text = "".join(self.pieces)
        self.pieces.clear()
        return composed(text.replace("_x000D_", "").strip())


class _Sheet(_Strings):
    def __init__(self, draft: Draft, strings: list[str], dated: set[str]) -> None:
        super().__init__(draft)
        self.strings, self.dated = strings, dated
        self.rows: list[Row] = []
        self.cells: list[str] = []
        self.number = 0
        self.cell: dict[str, str] = {}
        self.awaits_value = False

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self.cell = attributes
        elif tag == "f":
            self.awaits_value = "c" in self.path
        elif tag == "row":
            stated = attributes.get("r", "")[:9]
            self.number = int(stated) if stated.isdecimal() else self.number + 1

    def closed(self, tag: str) -> None:
        if tag == "v":
            self.pieces.append(self.text)
        elif tag == "c":
            self._place(self.take())
        elif tag == "row":
            is_comment = self.cells and _COMMENT.match(self.cells[0])
            self.rows.append((self.number, [] if is_comment else self.cells))
            self.cells = []
        else:
            super().closed(tag)

    def _place(self, value: str) -> None:
        kind = self.cell.get("t")
        if self.awaits_value and not value and kind != "str":
            raise InputError(
                f"row {self.number:,} has a formula that was never calculated. "
                "Open the workbook in a spreadsheet program and save it again."
            )
        self.awaits_value = False
        if not value and "r" in self.cell:  # only a style
            return
        letters = self.cell.get("r", "").rstrip("0123456789")
        index = _column_index(letters[:4]) if letters else len(self.cells)
        is_shared = kind == "s" and bool(value)
        is_lost = is_shared and not (value.isdecimal() and int(value[:12]) < len(self.strings))
        if is_lost or not len(self.cells) <= index < _COLUMNS:
            raise InputError(f"row {self.number:,} is damaged. Save the workbook again.")
        self.cells += [""] * (index - len(self.cells))
        if kind in (None, "n"):
            value = self._number(value)
        self.cells.append(self.strings[int(value[:12])] if is_shared else value)

    def _number(self, value: str) -> str:
        is_dated = self.cell.get("s") in self.dated and len(value) < 8 and value.isdecimal()
        if is_dated and int(value) <= _LAST_DAY:
            return str(_DAY_0 + timedelta(int(value)))
        return Stored(value) if _FRACTION.fullmatch(value) else value


@lru_cache(_COLUMNS)
def _column_index(letters: str) -> int:
    """
    >>> _column_index("A"), _column_index("AB")
    (0, 27)
    """
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1
