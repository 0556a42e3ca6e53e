"""Tables that list every pair of nodes, with a column that says which pairs are linked."""

import re
from collections.abc import Collection

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from voterviz.errors import InputError, quoted
from voterviz.notes import Note
from voterviz.readers.cells import answer
from voterviz.readers.draft import Draft, counted
from voterviz.readers.options import AUTO, NONE
from voterviz.readers.preview import Choice
from voterviz.readers.tables.columns import MOST_COLUMNS, Ends, chosen_column
from voterviz.readers.tables.roles import WEIGHT, Column, Role
from voterviz.readers.tables.table import Row, Table

#: The share of all pairs that counts as every pair: a few answers are always missing.
NEARLY_ALL = 0.85
_FEWEST_PAIRS = 6
_TIE_NAME = re.compile(
    r"(is_?|has_?)?(tie|tied|link|linked|edge|connected|friends?)", re.IGNORECASE
)


class Ties:
    """Follows the columns whose 0 might mean "no link", and applies the one whose 0 does."""

    def __init__(
        self,
        table: Table,
        header: list[str],
        rows: list[Row],
        ends: Ends,
        draft: Draft,
        taken: Collection[int | None],
    ) -> None:
        """``taken`` are the columns of the links' weights and directions."""
        self.table, self.header, self.draft = table, header, draft
        width, choice = max(len(cells) for _, cells in rows), draft.options.ties
        columns = [Column.of(rows, index, header) for index in range(min(width, MOST_COLUMNS))]
        if choice not in (AUTO, NONE):
            indices = [chosen_column(choice, header, max(width, len(header)), table, "ties")]
        elif len(ends) > 2 or (draft.weights.name and choice == NONE):
            indices = []
        else:
            others = [column for column in columns if column.index not in (*ends, *taken)]
            if draft.weights.name:  # beside the weights, another count decides nothing
                others = [c for c in others if {1} <= set(map(answer, c.values)) <= {0, 1}]
            indices = [column.index for column in others if _could_be_ties(column, header)]
        #: Those whose 0 is known to mean no link before the whole table is seen.
        self.certain = [i for i in indices if choice != AUTO or _TIE_NAME.fullmatch(self._name(i))]
        #: A measurement may be 0 by chance, as a count or a 0/1 answer is not.
        self.fractions = {column.index for column in columns if column.role == Role.WEIGHT}
        #: For each of those columns, whether each link's row has a 0 there.
        self.zeros = {index: bytearray() for index in indices}
        self.misfits: dict[int, str] = {}
        self.negative: set[int] = set()
        self.numeric = {c.index for c in columns if _is_mostly_numbers(c)}
        self.has_other_columns = width > len(ends) and choice == AUTO and not draft.weights.name

    def add(self, index: int, cells: list[str]) -> None:
        values = {cell: answer(cell) for cell in set(cells)}
        if any(value and value < 0 for value in values.values()):
            self.negative.add(index)
        misfits = [cell for cell, value in values.items() if value is None]
        if misfits and index in self.numeric:  # else they are kinds of link
            self.misfits.setdefault(index, min(misfits))
        is_zero = {cell: value == 0 for cell, value in values.items()}
        self.zeros[index].extend(map(is_zero.__getitem__, cells))

    def apply(self) -> None:
        draft, choice = self.draft, self.draft.options.ties
        links = np.frombuffer(draft.ends, np.uint32).reshape(-1, 2)
        is_link = links[:, 0] != links[:, 1]
        masks = {index: np.frombuffer(zeros, bool) for index, zeros in self.zeros.items()}
        if choice in (AUTO, NONE):
            masks = {i: m for i, m in masks.items() if 0 < (m & is_link).sum() < is_link.sum()}
        if not masks:
            self._doubt_completeness(links)
            return
        named = [index for index in masks if _TIE_NAME.fullmatch(self._name(index))]
        if draft.weights.name and not self.certain:  # a weight of 0 is left out anyway
            if all(draft.weights.values) and _lists_every_pair(links):
                self._note_kept(masks)
            return
        counts = {i: m for i, m in masks.items() if i not in self.fractions or m.mean() > 0.25}
        if choice == NONE or (
            choice == AUTO and not named and not (counts and _lists_every_pair(links))
        ):
            self._note_kept(masks)
            return
        masks = masks if named else counts or masks
        if len(named) == 1:
            masks = {named[0]: masks[named[0]]}
        if len(masks) > 1:
            choices = [self._choice(index, links[~mask & is_link]) for index, mask in masks.items()]
            doubt = "it lists every pair of nodes, and several columns could say which are linked"
            raise draft.preview.ask(doubt, choices[:6])
        [(index, mask)] = masks.items()
        if index in self.misfits:
            raise InputError(
                f"column {self._title(index)} says which pairs are linked, but has "
                f"{quoted(self.misfits[index])} where a number should be. Mend that cell."
            )
        draft.drop_links(mask)
        if index in self.negative:
            sentence = f"Took the negative values in column {self._title(index)} for links."
            draft.note(Note(f"{sentence} If they mean no answer, make them 0.", "warning"))
        draft.preview.marks[index] = "linked?"
        draft.note(
            f"Left out {counted(int(mask.sum()), 'row')} with 0 or nothing in column "
            f"{self._title(index)}, as pairs without a link; to keep them, set ties to none."
        )

    def _doubt_completeness(self, links: np.ndarray) -> None:
        size = len(self.draft.numbers)
        could_be_complete = 2 * len(links) >= size * (size - 1) and size > 4
        if (
            self.has_other_columns
            and could_be_complete
            and _pair_count(links) == size * (size - 1) // 2
        ):
            sentence = (
                "Every pair of nodes has a row, and so was linked. If a column says which pairs "
                "really are, set ties to it."
            )
            self.draft.note(Note(sentence, "warning"))

    def _note_kept(self, masks: dict[int, np.ndarray]) -> None:
        for index, mask in masks.items():
            zeros = int(mask.sum())
            if WEIGHT.fullmatch(self._name(index)) or (not self.header and index == 2):
                self.draft.note(f"Kept {counted(zeros, 'link')} of weight 0, like any other.")
            if zeros > max(_FEWEST_PAIRS, len(mask) / 4) and self.draft.options.ties == AUTO:
                sentence = (
                    f"Column {self._title(index)} is 0 in {zeros:,} of {len(mask):,} rows. If 0 "
                    f"means no link, set ties to {self.table.margin + index + 1}."
                )
                self.draft.note(Note(sentence, "warning"))
                return

    def _name(self, index: int) -> str:
        return self.header[index] if index < len(self.header) else ""

    def _title(self, index: int) -> str:
        return quoted(name) if (name := self._name(index)) else str(self.table.margin + index + 1)

    def _choice(self, index: int, links: np.ndarray) -> Choice:
        nodes, count = len(np.unique(links)), len(np.unique(np.sort(links), axis=0))
        option = self._name(index) or str(self.table.margin + index + 1)
        return Choice({"ties": option}, f"{counted(nodes, 'node')} and {counted(count, 'link')}")


def _is_mostly_numbers(column: Column) -> bool:
    return sum(answer(cell) is not None for cell in column.cells) >= 0.9 * len(column.cells)


def _could_be_ties(column: Column, header: list[str]) -> bool:
    is_aside = column.is_named_aside(header) and not WEIGHT.fullmatch(column.name)
    is_order = column.is_numbering or column.role == Role.TIME
    return _is_mostly_numbers(column) and not (is_aside or is_order)


def _arcs(links: np.ndarray) -> sparse.csr_array:
    size = int(links.max()) + 1
    return sparse.coo_array((np.ones(len(links), bool), tuple(links.T)), (size, size)).tocsr()


def _pair_count(links: np.ndarray) -> int:
    arcs = _arcs(links)
    return int(sparse.triu(arcs + arcs.T, 1).nnz)


def _lists_every_pair(links: np.ndarray) -> bool:
    """Whether nearly all pairs are there: of each class, say, or of each person and each event."""
    arcs, pairs, size = _arcs(links), _pair_count(links), int(links.max()) + 1
    count, group = connected_components(arcs, directed=False)
    first, second = (np.bincount(ends, minlength=size) > 0 for ends in links.T)
    only_first, only_second, both = (
        np.bincount(group, members, count)
        for members in (first & ~second, second & ~first, first & second)
    )
    sources, targets = only_first + both, only_second + both
    possible = sources * targets - both * (both + 1) / 2
    # A lone link or a star lists all of its few pairs by chance, so it is no evidence.
    own = np.bincount(group[sparse.triu(arcs + arcs.T, 1).tocoo().row], minlength=count)
    is_telling = 2 * own[np.minimum(sources, targets) >= 2].sum() > pairs
    is_forest = (own < np.bincount(group)).all()
    return is_telling and not is_forest and pairs >= max(_FEWEST_PAIRS, NEARLY_ALL * possible.sum())
