"""Pajek networks and projects: *Vertices, then *Edges, *Arcs, their lists, or *Matrix.

The reader of networkx knows no lists, and needs a line for every vertex.
"""

import re
from collections.abc import Callable

from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.readers.cells import is_number, is_whole, node_id
from voterviz.readers.containers.text import Text, unexpected
from voterviz.readers.draft import FIRST_OF_SEVERAL, Draft
from voterviz.readers.formats.matrix import linked_columns

_CELL = re.compile(r'"([^"]*)"|(\S+)')
#: A relation's number and perhaps its name, as in: *Arcs :2 "likes".
_RELATION = re.compile(r':\s*(\d+)\s*"?([^"]*)')
#: In a project, these have a *Vertices line of their own.
_NOT_NETWORKS = {"partition", "vector", "permutation", "cluster", "hierarchy"}


def read_pajek(text: Text, draft: Draft) -> Work[None]:
    draft.format = "a Pajek file"
    reader = _Pajek(draft)
    for first, lines in text.blocks():
        for reader.line, line in enumerate(lines, first):
            if '"' in line:
                cells = [inside or bare for inside, bare in _CELL.findall(line)]
            else:
                cells = line.split()
            mark = line.lstrip()[:1]
            if mark == "*":
                if not reader.begin_section(line):
                    return
            elif mark not in "%#":
                reader.read_row(cells)
        yield
    reader.end_matrix()


class _Pajek:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.line = 0
        self.read_row: Callable[[list[str]], None] = self._skip
        self.in_network = True
        self.has_vertices = False
        self.is_arcs = False
        #: The names of the relations by their numbers, and that of this section.
        self.relations: dict[str, str] = {}
        self.relation = ""
        #: The name of the partition or vector that is being read, and how many values it has had.
        self.attribute, self.values = "", 0
        #: In a two-mode network, the number of vertices in the first set.
        self.first_set = 0
        self.by_label: dict[str, str] = {}
        #: How many entries of a *Matrix have been read; None in other sections.
        self.entries: int | None = None

    def begin_section(self, line: str) -> bool:
        """Return False when a second network begins."""
        self.end_matrix()
        section, *details = line.lower().replace("*", " ").replace(":", " :").split() or [""]
        if relation := _RELATION.search(line):
            self.relations[relation[1]] = relation[2].strip() or self._relation(relation[1])
        self.relation = relation[1] if relation else ""
        self.read_row = self._skip
        if section in _NOT_NETWORKS or section == "network":
            self.in_network = section == "network"
            title = "".join(line.split(None, 1)[1:]).strip(' "').removesuffix(".clu")
            self.attribute = (title or section) if section in ("partition", "vector") else ""
        elif section == "vertices" and not self.in_network:
            self.read_row, self.values = self._value, 0
        elif section == "description":
            pass
        elif section == "vertices":
            if self.has_vertices:
                self.draft.note(FIRST_OF_SEVERAL)
                return False
            self._begin_vertices(details)
        elif section in ("edges", "arcs"):
            self.read_row = self._pair
        elif section in ("edgeslist", "arcslist", "edgelist", "arclist"):
            self.read_row = self._list
        elif section == "matrix" and self.draft.declared_size:
            self.read_row, self.entries = self._matrix, 0
            self.draft.is_matrix = not self.first_set
        else:
            raise unexpected(self.line, f"*{section}", "*Vertices, *Edges, *Arcs or *Matrix")
        self.is_arcs = section.startswith("arc")
        return True

    def end_matrix(self) -> None:
        if self.entries is not None:
            rows, columns = self._matrix_shape()
            if self.entries != rows * columns:
                raise InputError(
                    f"its *Matrix has {self.entries:,} entries by line {self.line:,}, not "
                    f"{rows:,} × {columns:,}. Mend it, or fetch the file again if it is cut off."
                )
        self.entries = None

    def _begin_vertices(self, details: list[str]) -> None:
        sizes = [int(node_id(word)) for word in details[:2] if is_whole(word)]
        if not sizes or (len(sizes) == 2 and sizes[1] >= sizes[0]):
            raise unexpected(self.line, " ".join(details), "the number of vertices")
        self.draft.declared_size, self.first_set = (*sizes, 0)[:2]
        self.draft.check_limits()
        self.read_row, self.has_vertices = self._vertex, True

    def _skip(self, cells: list[str]) -> None:
        """Titles and descriptions."""

    def _value(self, cells: list[str]) -> None:
        self.values += 1
        if self.attribute and str(self.values) in self.draft.numbers:
            self.draft.add_node(str(self.values), None, {self.attribute: cells[0]})

    def _relation(self, number: str) -> str:
        return self.relations.get(number, number)

    def _vertex(self, cells: list[str]) -> None:
        if not is_whole(cells[0]):
            raise unexpected(self.line, cells[0], "the number of a vertex")
        vertex, label = str(int(node_id(cells[0]))), "".join(cells[1:2])
        # The line ends with pairs of a name and a value.
        self.draft.add_node(vertex, label, dict(zip(cells[-2:3:-2], cells[::-2], strict=False)))
        self.by_label[label] = vertex
        if len(cells) > 3:
            self.draft.place(vertex, cells[2], cells[3], y_runs_down=True)

    def _pair(self, cells: list[str]) -> None:
        if len(cells := self._without_relation(cells)) < 2:
            raise unexpected(self.line, " ".join(cells), "two vertices")
        is_style = len(cells) > 3 and not is_number(cells[2])  # as in: 1 2 c Blue
        self._link(cells[:2], cells[2] if len(cells) > 2 and not is_style else None)

    def _list(self, cells: list[str]) -> None:
        if cells := self._without_relation(cells):
            self._link(cells, None)

    def _without_relation(self, cells: list[str]) -> list[str]:
        """A line may name its own relation, as in "2: 1 5 0.5"."""
        relation, colon, rest = cells[0].partition(":")
        if colon and relation.isdecimal() and cells[0] not in self.by_label:
            cells = [rest, *cells[1:]] if rest else cells[1:]
        else:
            relation = self.relation
        if relation:
            self.draft.relate(self._relation(relation))
        return cells

    def _link(self, cells: list[str], weight: str | None) -> None:
        known = self.draft.numbers
        source, *targets = [cell if cell in known else self._find(cell) for cell in cells]
        for target in targets:
            self.draft.add_link(source, target)
            self.draft.weights.add(weight, f"line {self.line:,}")
        self.draft.orient(self.is_arcs)

    def _matrix(self, cells: list[str]) -> None:
        done = self.entries or 0  # a long row may run over several lines
        rows, columns = self._matrix_shape()
        self.entries = done + len(cells)
        if self.entries > rows * columns:
            self.end_matrix()
        for index in linked_columns(
            self._without_relation(cells), f"line {self.line:,}", self.draft
        ):
            row, column = divmod(done + index, columns)
            self.draft.add_link(str(row + 1), str(self.first_set + column + 1))
        self.draft.orient(None)

    def _matrix_shape(self) -> tuple[int, int]:
        size = self.draft.declared_size
        return self.first_set or size, size - self.first_set

    def _find(self, cell: str) -> str:
        """A vertex that has no line of its own, or that is called by its label."""
        size = self.draft.declared_size
        if is_whole(cell):
            index = int(node_id(cell))
            if index <= size or not self.has_vertices or str(index) in self.draft.numbers:
                return str(index)
        if cell not in self.by_label:
            raise unexpected(self.line, cell, f"one of the {size:,} vertices")
        return self.by_label[cell]
