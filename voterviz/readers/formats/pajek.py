"""Pajek networks and projects: *Vertices, then *Edges, *Arcs, their lists, or *Matrix.

The reader of networkx knows no lists, and needs a line for every vertex.
"""

import re
from collections.abc import Callable

from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.readers.cells import is_whole, node_id, number
from voterviz.readers.containers.text import Text, unexpected
from voterviz.readers.draft import FIRST_OF_SEVERAL, Draft
from voterviz.readers.formats.matrix import linked_columns

_CELL = re.compile(r'"([^"]*)"|(\S+)')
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
                if not reader.begin_section(line.lower().replace("*", " ").split() or [""]):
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
        #: In a two-mode network, the number of vertices in the first set.
        self.first_set = 0
        self.by_label: dict[str, str] = {}
        #: How many entries of a *Matrix have been read; None in other sections.
        self.entries: int | None = None

    def begin_section(self, words: list[str]) -> bool:
        """Return False when a second network begins."""
        self.end_matrix()
        section, *details = words
        self.read_row = self._skip
        if section in _NOT_NETWORKS or section == "network":
            self.in_network = section == "network"
        elif section == "description" or (section == "vertices" and not self.in_network):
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
        """Titles, and data about the vertices."""

    def _vertex(self, cells: list[str]) -> None:
        if not is_whole(cells[0]):
            raise unexpected(self.line, cells[0], "the number of a vertex")
        vertex, label = str(int(node_id(cells[0]))), "".join(cells[1:2])
        self.draft.add_node(vertex, label)
        self.by_label[label] = vertex
        if len(cells) > 3:
            self.draft.place(vertex, cells[2], cells[3], y_runs_down=True)

    def _pair(self, cells: list[str]) -> None:
        if len(cells) < 2:
            raise unexpected(self.line, cells[0], "two vertices")
        self._list(cells[:2])
        self.draft.weigh(cells[2] if len(cells) > 2 else 1, f"line {self.line:,}")
        if len(cells) > 2 and not self.draft.weighted:
            self.draft.weighted = number(cells[2]) not in (None, 1)

    def _list(self, cells: list[str]) -> None:
        known = self.draft.numbers
        source, *targets = [cell if cell in known else self._find(cell) for cell in cells]
        for target in targets:
            self.draft.add_link(source, target)
        self.draft.directed |= self.is_arcs

    def _matrix(self, cells: list[str]) -> None:
        done = self.entries or 0  # a long row may run over several lines
        rows, columns = self._matrix_shape()
        self.entries = done + len(cells)
        if self.entries > rows * columns:
            self.end_matrix()
        for index in linked_columns(cells, f"line {self.line:,}", self.draft):
            row, column = divmod(done + index, columns)
            self.draft.add_link(str(row + 1), str(self.first_set + column + 1))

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
