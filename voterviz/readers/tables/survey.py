"""Whole columns as numbers, to compare the ways in which a table could be read."""

from array import array
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from voterviz.compute.work import Work
from voterviz.readers.cells import MISSING, node_id
from voterviz.readers.tables.table import Table

_BLANK = 0
#: More rows would take long, and tell little more.
MOST_ROWS = 1_000_000


class Pairing(NamedTuple):
    """How two columns get on."""

    #: The share of their values that both have. The ends of links are the same nodes.
    overlap: float
    shared: int
    #: The rows in which they agree, and how many would by chance. Links are seldom loops.
    loops: int
    chance_loops: float
    rows: int


class Survey:
    """Each cell is kept as its hash. Sorted files hide their overlaps from a sample of the top."""

    def __init__(self, indices: Sequence[int]) -> None:
        self._cells = {index: array("q") for index in indices}
        self.is_whole = True
        self._counts = cache(self._count)

    def take(self, table: Table, start: int) -> Work[None]:
        rows = 0
        for batch in table.batches(start):
            for index, hashes in self._cells.items():
                cells = [own[index] if index < len(own) else "" for _, own in batch]
                known = {cell: _hash(cell) for cell in set(cells)}
                hashes.extend(map(known.__getitem__, cells))
            if (rows := rows + len(batch)) >= MOST_ROWS:
                self.is_whole = False
                return
            yield

    def _column(self, index: int) -> np.ndarray:
        return np.frombuffer(self._cells[index], np.int64)

    def _count(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        cells = self._column(index)
        return np.unique(cells[cells != _BLANK], return_counts=True)

    def has(self, index: int) -> bool:
        return index in self._cells

    def distinct(self, index: int) -> int:
        return len(self._counts(index)[0])

    def is_key(self, index: int) -> bool:
        return bool(self._counts(index)[1].max(initial=0) == 1)

    def pairing(self, left: int, right: int) -> Pairing:
        (first, first_counts), (second, second_counts) = self._counts(left), self._counts(right)
        shared, here, there = np.intersect1d(first, second, True, return_indices=True)
        cells = self._column(left)
        return Pairing(
            len(shared) / max(len(first) + len(second) - len(shared), 1),
            len(shared),
            int(np.count_nonzero((cells == self._column(right)) & (cells != _BLANK))),
            float((first_counts[here] * second_counts[there]).sum() / len(cells)),
            len(cells),
        )

    def extent(self, ends: Sequence[int]) -> tuple[int, int]:
        """The nodes and links, if the first of these columns is linked to each of the others."""
        source = self._column(ends[0])
        pairs = np.concatenate([np.column_stack([source, self._column(end)]) for end in ends[1:]])
        pairs = pairs[(pairs != _BLANK).all(axis=1)]
        links = np.sort(pairs[pairs[:, 0] != pairs[:, 1]])
        return len(np.unique(pairs)), len(np.unique(links[:, 0] * 1_000_003 ^ links[:, 1]))


def _hash(cell: str) -> int:
    return _BLANK if cell.lower() in MISSING else hash(node_id(cell))
