"""Split text into rows of cells: find its delimiter, its quotes and its comments."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from statistics import mode
from typing import Any

from voterviz.compute.work import Work
from voterviz.errors import InputError, quoted
from voterviz.networks.names import named
from voterviz.networks.weighted import no_weight
from voterviz.readers.cells import ERROR_VALUE, is_number
from voterviz.readers.containers.text import Text
from voterviz.readers.draft import Draft
from voterviz.readers.options import DELIMITERS
from voterviz.readers.tables.headings import named_ends
from voterviz.readers.tables.table import MOST_HEADINGS, Columns, Row, Table

SAMPLED_WIDTH = 2000

_EXCEL_HINT = re.compile(r'\s*"?sep=([^"\n])"?[,;\t ]*\n', re.IGNORECASE)
#: A comment, unless a name begins with the mark, as in "#metoo"; or Markdown's fence.
_MARKED = re.compile(r"[#%]|```")
_MAYBE_NAME = re.compile(r"[#%][\w,;]")
#: Two cells or more, then a comment, or the attributes that networkx writes: {'weight': 2}.
_TAIL = r"""[ \t]++(?:#[ \t].*|\{(?:['"].*)?\}\s*)"""
_CELL = r'(?>(?:"[^"]*+")++|\S++)'
_SPACED_TAIL = re.compile(rf"""(\s*+{_CELL}(?:\s++{_CELL}){{1,20}}?){_TAIL}""")
_NUMBERS_TAIL = re.compile(r"(\s*+\d++[\s,;|][\d\s,;|.]{0,200}?)" + _TAIL)
#: A first cell that is really several: "1 2", "Ann Bob 0" (before ",5"), "a,b,c" or "a,".
_UNSPLIT = re.compile(r"\d+ +\d+( .*)?|\S+ \S+ -?\d+|[^, ]+,[^, ]+,.*|.*[,;]")
#: A name like (0, 1), which networkx gives the nodes of a grid.
_TUPLE = re.compile(r"""(?<![^\s,;|])\((?:[^()"]|\([^()"]*+\))*+\)(?![^\s,;|])""")
#: A link with networkx's attributes, after any delimiter.
_ATTRIBUTES = re.compile(r"""([^#%{][^{]*[^{\s,;|])([ \t,;|]) *+(\{(?:['"].*)?\})\s*""")
_ATTRIBUTE = re.compile(r"""['"]([^'"]*+)['"]: *+(?:[\w.]++\()?['"]?([^,'")}]*+)""")
_ASCII_SPACES = " \t\x0b\x0c\x1c\x1d\x1e\x1f"


def text_table(text: Text, draft: Draft) -> Work[Table]:
    table = _TextTable(_Dialect(text, draft))
    table.comments = "\n".join(re.findall(r"^[#%].*", text.head[:8192], re.MULTILINE))
    yield from table.take_sample()
    return table


class _TextTable(Table):
    def __init__(self, dialect: "_Dialect") -> None:
        super().__init__(dialect.rows, "line")
        self.delimiter, self._dialect = dialect.delimiter, dialect
        self.has_attributes = dialect.has_attributes

    def regular_columns(self, start: int, width: int) -> Iterator[Columns]:
        """Text without quotes, comments or uneven lines is split a whole piece at a time."""
        mark, width = self.delimiter, width + self.margin
        special = "#%{`" + self._dialect.quote + "(" * self._dialect.has_tuples
        for number, piece in self._dialect.text.pieces():
            if number < start:
                piece = "".join(piece.split("\n", start - number)[start - number :])
            after = max(number, start) + piece.count("\n")
            if not (piece := piece.strip("\n")):
                continue
            if any(character in piece for character in special):
                return
            if mark == " ":
                piece = piece.replace("\t", " ").replace(" \n", "\n").removesuffix(" ")
            cells = piece.replace("\n", f"{mark}\n{mark}").split(mark)
            breaks = piece.count("\n")
            if len(cells) != breaks * (width + 1) + width:
                return
            if cells[width :: width + 1].count("\n") != breaks:
                return
            columns = [cells[index :: width + 1] for index in range(self.margin, width)]
            if not piece.isascii() or any(s != mark and s in piece for s in _ASCII_SPACES):
                columns = [list(map(str.strip, own)) for own in columns]
            yield after, columns
        yield None, [[]] * width


class _Dialect:
    def __init__(self, text: Text, draft: Draft) -> None:
        self.text = text
        self.draft = draft
        self.hint = _EXCEL_HINT.match(text.head)
        lines = text.head[self.hint.end() if self.hint else 0 :].split("\n")
        lines = [line.strip(" ")[:SAMPLED_WIDTH] for line in lines[:1000] if line.strip(",;\t ")]
        unmarked = sum(not _MARKED.match(line) for line in lines)
        described = [found for found in map(_ATTRIBUTES.fullmatch, lines) if found]
        draft.weights.are_present = any("'weight':" in found[3] for found in described)
        self.has_attributes = bool(draft.weights.name) and 2 * len(described) > unmarked
        if self.has_attributes:
            draft.options = replace(draft.options, columns="1,2", delimiter=described[0][2])
        self.has_tuples = 2 * sum(_TUPLE.match(line) is not None for line in lines) > unmarked
        lines = list(map(_quote_tuples, lines)) if self.has_tuples else lines
        plain = [line for line in lines if not _MARKED.match(line.lstrip())]
        tagged = [line for line in lines if _MAYBE_NAME.match(line)]
        self.mostly_tagged = len(plain) < 2 and len(tagged) > len(plain)
        sample = (plain + tagged if self.mostly_tagged else plain)[:200]

        single_quotes = re.compile(r"(?:^|[\s,;])'[^']+'(?:$|[\s,;])")
        self.quote = "'" if any(map(single_quotes.search, sample)) else '"'
        if any('"' in line for line in sample):
            self.quote = '"'
        self.delimiter = draft.options.separator or (
            self.hint[1] if self.hint else self._find_delimiter(sample)
        )
        rows = _lower_rows([self._split(line, self.delimiter) for line in sample]) or [[""]]
        self.width = mode(map(len, rows))
        self.numbered = all(is_number(cells[0]) for cells in rows)
        self.targets = {cell for line in lines for cell in self._split(line, self.delimiter)[1:2]}
        self.has_doubt = False

    def rows(self) -> Iterator[Row]:
        """Every line's cells. A comment has none."""
        reader = self._reader(self._lines(), self.delimiter, strict=True)
        number = 1
        try:
            for cells in reader:
                yield number, list(map(str.strip, cells))
                number = reader.line_num + 1
        except csv.Error:
            raise InputError(
                f"line {number:,} has a quote that is not closed at the end of its cell, or an "
                "endless cell. Mend that line, or fetch the file again if it is cut off."
            ) from None

    def _lines(self) -> Iterator[str]:
        """The lines as the csv module needs them."""
        spaced, quote = self.delimiter == " ", self.quote
        tail = _SPACED_TAIL if spaced else _NUMBERS_TAIL
        padding = re.compile(f"(?<={quote}) ++(?={re.escape(self.delimiter)}|$)")
        hint_line = self.hint[0].count("\n") if self.hint else 0
        in_quotes = False
        for first, lines in self.text.blocks():
            for number, line in enumerate(lines, first):
                if self.has_attributes and (found := _ATTRIBUTES.fullmatch(line)):
                    line = found[1] + found[2] + self._weight(found[3], number)
                if self.has_tuples:
                    line = _quote_tuples(line)
                if spaced:
                    line = line.replace("\t", " ")
                if "#" in line or "%" in line or "{" in line or "`" in line:
                    if not in_quotes and self._is_comment(number, line.lstrip()):
                        line = ""
                    elif not in_quotes:
                        line = _without_tail(line, tail)
                if number == hint_line:
                    line = ""
                if quote in line:
                    in_quotes = self._ends_in_quotes(line, in_quotes)
                    line = line if spaced else padding.sub("", line)
                yield line + "\n"

    def _weight(self, attributes: str, number: int) -> str:
        fields, name = dict(_ATTRIBUTE.findall(attributes)), self.draft.weights.name
        if (key := named(name, fields)) is None:
            raise no_weight(f"line {number:,}", name, fields)
        return fields[key]

    def _ends_in_quotes(self, line: str, began_in_quotes: bool) -> bool:
        if line.count(self.quote) % 2 == 0:
            return began_in_quotes
        # A quote in the middle of a name, as in O'Neil, opens nothing.
        opening = f"(?<![^ {re.escape(self.delimiter)}]){self.quote}[^{self.quote}]*+$"
        return not began_in_quotes and re.search(opening, line) is not None

    def _is_comment(self, number: int, line: str) -> bool:
        if not _MARKED.match(line) or ERROR_VALUE.match(line):
            return False
        if not _MAYBE_NAME.match(line):
            return True
        cells = self._split(line, self.delimiter)
        if len(cells) != self.width or len(cells) < 2:
            return True
        if named_ends(cells) or cells[0] == "#":
            return False
        if cells[0] in self.targets or _MAYBE_NAME.match(cells[1]) or self.mostly_tagged:
            return False
        if self.numbered:
            return True
        is_comment = self.delimiter == " " or " " in cells[0]
        if not self.has_doubt:
            self.has_doubt = True
            self.draft.note(
                f"Took line {number:,}, {quoted(line)}, and any like it for "
                + (
                    "a comment; if it is a link, put its first name in double quotes."
                    if is_comment
                    else f"a link; if it is a comment, put a space after the {line[0]}."
                )
            )
        return is_comment

    def _find_delimiter(self, lines: list[str]) -> str:
        """The delimiter that splits the most lines well. Spaces come last: names hold them."""
        lines = [self._disarmed(line) for line in lines]
        splits = {mark: [self._split(line, mark) for line in lines] for mark in DELIMITERS.values()}
        by_spaces = splits.pop(" ")
        spaced_widths = set(map(len, _lower_rows(by_spaces)))
        lines_split = {}
        for mark, rows in splits.items():
            lower = _lower_rows(rows)
            split = [cells for cells in lower if len(cells) > 1]
            if 2 * len(split) <= len(lower):
                continue
            if any(map(named_ends, rows[:MOST_HEADINGS])):
                return mark
            # Tabs and spaces look alike, so people mix them, even in the first lines.
            pairs = list(zip(rows, by_spaces, strict=True))[0 if mark == "\t" else -len(lower) :]
            spaces_do_better = any(
                len(cells) == 1 < len(spaced) and spaced_widths == {len(spaced)}
                for cells, spaced in pairs
            )
            if not spaces_do_better and not all(_UNSPLIT.fullmatch(cells[0]) for cells in split):
                lines_split[mark] = sum(len(cells) > 1 for cells in rows)
        best = [mark for mark, count in lines_split.items() if count == max(lines_split.values())]
        if len(best) > 1:
            self.draft.note(
                f"Split the lines at {best[0]!r} and not at {best[1]!r}; set delimiter for another."
            )
        return best[0] if best else " "

    def _disarmed(self, line: str) -> str:
        """The line without those marks that stand in quotes or in its tail."""
        in_quotes = f"{self.quote}[^{self.quote}]*{self.quote}"
        bare = _without_tail(line, _SPACED_TAIL)
        if not re.search(r"\D[,;|]", bare):
            line = bare
        return re.sub(in_quotes, lambda cell: re.sub(r"[,;|\s]", "_", cell[0]), line)

    def _split(self, line: str, delimiter: str) -> list[str]:
        line = line[:SAMPLED_WIDTH]
        if delimiter == " ":
            line = _without_tail(line, _SPACED_TAIL).replace("\t", " ").strip()
        cells = next(self._reader([line], delimiter, strict=False), None) or [""]
        return [cell.strip() for cell in cells]

    def _reader(self, lines: Iterable[str], delimiter: str, strict: bool) -> Any:
        quote = '"' if delimiter == self.quote else self.quote
        return csv.reader(
            lines, delimiter=delimiter, quotechar=quote, skipinitialspace=True, strict=strict
        )


def _quote_tuples(line: str) -> str:
    names, brace, attributes = line.partition("{")
    return _TUPLE.sub(r'"\g<0>"', names) + brace + attributes


def _without_tail(line: str, tail: re.Pattern[str]) -> str:
    match = tail.fullmatch(line)
    return match[1] if match else line


def _lower_rows(rows: list[list[str]]) -> list[list[str]]:
    """The rows below any titles."""
    return rows[min(MOST_HEADINGS, len(rows) // 2) :]
