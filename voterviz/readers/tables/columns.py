"""Find the columns of a table that hold the ends of its links.

Each plausible reading gets a score, from the roles of its columns and from how far they hold the
same nodes. A clear winner is checked and read. Otherwise the user is asked.
"""

import math
import re
from itertools import combinations

from voterviz.compute.work import Work
from voterviz.errors import InputError, quoted
from voterviz.readers.cells import is_whole
from voterviz.readers.draft import Draft, counted
from voterviz.readers.options import AUTO
from voterviz.readers.preview import Choice
from voterviz.readers.tables.headings import named_ends, named_pairs
from voterviz.readers.tables.nominations import NOMINEE, find_nominations, may_number_links
from voterviz.readers.tables.roles import OCCASION, TELLING_ROWS, Column, Role
from voterviz.readers.tables.survey import Survey
from voterviz.readers.tables.table import Row, Table, usual_width

#: Columns by index. The node in the first is linked to the node in each of the others.
Ends = tuple[int, ...]

MOST_COLUMNS = 40
#: How many times the next best's score makes a winner.
CLEAR = 2
#: The score of two columns with no node in common: people and their clubs, say.
TWO_MODE = 0.02
#: With this overlap, two columns that count up are a chain or a ring.
_CHAIN = 0.8
_NODE_NAME = re.compile(r"ids?|node|vertex|name|student|pupil|person|actor", re.IGNORECASE)
_ID = re.compile(r"(?<![a-z])id|Id|ID|node|vertex")
_YEAR = re.compile(r"(1[89]|20)\d\d")
_NODE_TABLE = "it seems to be a table of nodes, with a row for each"


def find_ends(table: Table, header: list[str], rows: list[Row], draft: Draft) -> Work[Ends]:
    """``header`` gains a blank first name if, as in R's files, the row names had none."""
    judge = _Judge(table, header, rows, draft)
    yield from judge.align_header()
    if draft.options.ends:
        width = max(len(cells) for _, cells in rows)
        ends = tuple(chosen_column(end, header, width, table) for end in draft.options.ends)
        if len(set(ends)) < len(ends):
            raise InputError("columns names one column twice. Give different columns.")
        return ends
    return (yield from judge.decide())


def chosen_column(
    end: str, header: list[str], width: int, table: Table, option: str = "columns"
) -> int:
    names = [name.lstrip("#% ").casefold() for name in header]
    if end.isdecimal() and is_whole(end) and 0 < int(end) - table.margin <= width:
        return int(end) - table.margin - 1
    if end in header or end.casefold() in names:
        return header.index(end) if end in header else names.index(end.casefold())
    known = f", or names from {quoted(', '.join(header), 200)}" if header else ""
    raise InputError(
        f"it has no column {quoted(end)}. "
        f"Set {option} to numbers from {table.margin + 1} to {table.margin + width}{known}."
    )


class _Judge:
    def __init__(self, table: Table, header: list[str], rows: list[Row], draft: Draft) -> None:
        self.table, self.header, self.rows, self.draft = table, header, rows, draft
        self.width = min(max(len(cells) for _, cells in rows), MOST_COLUMNS)
        self.columns = [Column.of(rows, index, header) for index in range(self.width)]
        self.is_told = draft.options.format != AUTO
        self.survey = Survey([])

    def align_header(self) -> Work[None]:
        """R leaves the row names without a name, but people leave the weights without one."""
        first, usual = self.columns[0], usual_width(self.rows)
        if not self.header or usual != len(self.header) + 1 or not first.is_key:
            return
        left, right = named_ends(self.header) or (0, 1)
        if max(left, right) + 1 >= self.width:
            return
        yield from self._survey(self.columns)
        plain, shifted = (left, right), (left + 1, right + 1)
        if first.is_numeric and self.columns[right + 1].role != Role.WEIGHT:
            is_tree = self._is_tree_or_ring(plain)
            shares = self.survey.pairing(*shifted).overlap
            is_r = not is_tree or (bool(shares) and self._may_challenge(shifted, plain))
        else:
            is_r = self._score(shifted, True) > self._score(plain, True)
        if is_r:
            self.header.insert(0, "")
            self.columns = [Column.of(self.rows, index, self.header) for index in range(self.width)]

    def decide(self) -> Work[Ends]:
        named, stem = self._named()
        if named and not stem:  # the header says so outright
            return named
        nominations = find_nominations(
            self.columns, self.header, self.rows, self.table.is_sampled_whole
        )
        if named and nominations and not set(named) <= set(nominations[1:]):
            # Only twins like "score 1" and "score 2" give way to "friend 1", "friend 2" and so on.
            are_numbered = re.search(r"2|(?<![a-z])[bB]$", self.columns[named[1]].name)
            is_survey = NOMINEE.search(self.columns[nominations[1]].name)
            if not (are_numbered and is_survey) or nominations[0] in named:
                nominations = ()
        if nominations and not self._is_outdone(nominations):
            if not may_number_links(self.columns, nominations):
                return nominations
            yield from self._survey(self.columns)
            raise self._unclear([nominations, nominations[1:]])
        if named or self.width < 2:
            return named or (0, 1)
        candidates = self._candidates()
        usual = self._usual_pair(candidates)
        if len(candidates) == 2 and self._is_plainly_links(usual):
            return usual  # most files end here, with no second pass
        yield from self._survey(candidates)
        scores: dict[Ends, float] = {}
        for left, right in combinations(candidates, 2):
            pair = left.index, right.index
            passed_over = [c for c in candidates if c.index < right.index and c is not left]
            surprises = sum(c.role == Role.NODE for c in passed_over)
            is_open = pair == usual or self._may_challenge(pair, usual)
            scores[pair] = is_open * self._score(pair, pair == usual) / (1 + surprises / 2)
            yield
        best, *others = sorted(scores, key=lambda pair: -scores[pair])
        rivals = [pair for pair in others if CLEAR * scores[pair] > scores[best]]
        # Numbers overlap by chance, so among them the custom of "ends first" settles a near tie.
        by_custom = best == usual and all(self.columns[index].is_numeric for index in best)
        if not scores[best] or (self.is_told and usual in (best, *rivals)):
            best = usual
        if not self.is_told and self._describes_nodes(best):
            raise self._no_links(_NODE_TABLE)
        if rivals and scores[best] and not (by_custom or (self.is_told and best == usual)):
            raise self._unclear([best, *rivals][:4])
        if best != usual and not self._explains(best):
            raise self._unclear([best, usual])
        self._check(best)
        return best

    def _named(self) -> tuple[Ends, str]:
        """The ends by the header, and the stem of their names if they are only twins."""
        guesses: list[tuple[int, Ends, str]] = []
        for pair, stem in named_pairs(self.header):
            if max(pair) >= self.width:
                return pair, ""
            left, right = (self.columns[index] for index in pair)
            nodes = len(left.values | right.values)
            # A long, sorted log may begin with a thousand rows of one pair.
            is_telling = self.table.is_sampled_whole or left.values == right.values
            are_flags = nodes == 2 and is_telling and len(self.rows) >= TELLING_ROWS
            are_dates = left.role == right.role == Role.TIME and not left.is_numeric
            are_years = all(map(_YEAR.fullmatch, left.values | right.values))
            if self.width > 3 and (
                are_flags or are_dates or (are_years and self._is_outdone(pair))
            ):
                continue
            if not stem:
                return pair, ""
            if not (self._is_measure(left) or OCCASION.fullmatch(stem) or self._is_outdone(pair)):
                guesses.append((nodes, pair, stem))
        # The departments of two people are fewer than the people.
        most = max((nodes for nodes, *_ in guesses), default=0)
        return next(((pair, stem) for nodes, pair, stem in guesses if 2 * nodes > most), ((), ""))

    def _is_outdone(self, guess: Ends) -> bool:
        """Whether the first two columns hold the same nodes, and these only numbers or kinds."""
        first, second, *_ = self.columns
        own = [self.columns[index] for index in guess]
        nodes = len(first.values | second.values)
        is_varied = nodes > 4 or len(self.rows) < TELLING_ROWS
        if (
            min(guess) < 2
            or self._is_measure(first)
            or not (is_varied and first.shares(second, 0.5))
        ):
            return False
        if NOMINEE.search(own[-1].name) or _ID.search(own[-1].name):
            return False
        loops = sum(map(str.__eq__, own[0].cells, own[1].cells))
        are_kinds = 2 * len(own[0].values | own[1].values) < nodes and 10 * loops > len(self.rows)
        are_numbers = all(column.is_numeric for column in own) and not first.is_numeric
        return (are_numbers or are_kinds) and not any(
            c.is_named_aside(self.header) for c in (first, second)
        )

    def _describes_nodes(self, pair: Ends) -> bool:
        """Whether each row is a node with its attributes, which overlap the ids by chance."""
        key, other = self.columns[0], self.columns[pair[1]]
        if not (self.header and key.is_key and len(self.rows) >= TELLING_ROWS):
            return False
        pairing = self.survey.pairing(*pair)
        if pair[0] != 0:
            is_node = bool(_NODE_NAME.fullmatch(key.name))
            return is_node and (other.is_numeric or pairing.loops > pairing.chance_loops / 2)
        if pairing.loops > max(1, pairing.rows / 2):  # an id and a label
            return True
        if not _NODE_NAME.fullmatch(key.name) or not other.is_numeric:
            return False
        # Marks and ages lie among the ids too, so numbers need a tree's shape or a telling name.
        is_few = other.role == Role.TIE or (other.role == Role.CATEGORY and self.width > 3)
        is_tree = self._is_tree_or_ring(pair) and not is_few
        return not (is_tree or NOMINEE.search(other.name))

    def _explains(self, pair: Ends) -> bool:
        """Whether the numbers that it passes over are seen to be something other than nodes."""
        pairing = self.survey.pairing(*pair)
        is_sure = pairing.overlap > 0.6 or pairing.chance_loops - 2 * pairing.loops >= 3
        return not self.columns[pair[0]].is_numeric or all(
            column.is_numbering or (column.role != Role.NODE and is_sure)
            for column in self.columns[: pair[1]]
            if column.is_numeric and column.index != pair[0]
        )

    def _survey(self, columns: list[Column]) -> Work[None]:
        self.survey = Survey([column.index for column in columns])
        yield from self.survey.take(self.table, self.rows[0][0])

    def _candidates(self) -> list[Column]:
        """The columns that might hold nodes."""
        full = [column for column in self.columns if 2 * len(column.cells) > len(self.rows)]
        found = [
            column
            for column in (full if len(full) > 1 else self.columns[:2])
            if not column.is_named_aside(self.header) and not self._is_measure(column)
            if self.draft.weights.name not in (column.name or None, str(column.index + 1))
        ]
        if len(found) >= 2:
            return found
        are_named = any(column.is_named_aside(self.header) for column in self.columns[:2])
        if self.is_told or (not are_named and self.columns[0].shares(self.columns[1], 0.5)):
            return self.columns[:2]
        if self.columns[0].is_key and len(self.rows) > 2:
            raise self._no_links(_NODE_TABLE)
        raise self._no_links("fewer than two of them can name nodes")

    def _is_measure(self, column: Column) -> bool:
        """Fractions and dates name nodes only if another column has the same ones."""
        if column.role == Role.WEIGHT or (column.role == Role.TIME and not column.is_numeric):
            first, second = self.columns[:2]
            return column.index > 1 or first.values.isdisjoint(second.values)
        return False

    def _usual_pair(self, candidates: list[Column]) -> Ends:
        """The first two, but not the verb of "a likes b", nor a time or row number before names."""
        first, second, *others = candidates
        is_words = bool(others) and not (second.is_numeric or others[0].is_numeric)
        if is_words and first.is_numeric and first.role in (Role.ROW_NUMBER, Role.TIME):
            return second.index, others[0].index
        if others and len(second.values) == 1 and second.values.isdisjoint(first.values):
            is_verb = not second.is_numeric and first.is_numeric == others[0].is_numeric
            if is_verb and len(others[0].values) > 1 < len(first.values):
                return first.index, others[0].index
        return first.index, second.index

    def _is_plainly_links(self, pair: Ends) -> bool:
        left, right = (self.columns[index] for index in pair)
        are_ids = left.is_numeric and right.is_numeric and not self.header and pair == (0, 1)
        return are_ids or (left.shares(right) and not self.columns[0].is_key)

    def _may_challenge(self, pair: Ends, usual: Ends) -> bool:
        """Small weights are always some nodes' numbers, so numbers need more than an overlap."""
        own, other = self.survey.pairing(*pair), self.survey.pairing(*usual)
        if not own.overlap or not any(self.columns[index].is_numeric for index in pair):
            return True
        is_star = self.survey.distinct(usual[0]) == 1 and self.survey.is_key(usual[1])
        if is_star or own.overlap < 0.2 or own.loops > own.chance_loops / 2:
            return False
        is_strong = own.chance_loops - 2 * own.loops >= 3 or (
            own.shared >= 10 and own.overlap > 0.4
        )
        if pair[1] != pair[0] + 1:  # the two ends are seldom apart
            return is_strong and not other.overlap
        if self._is_tree_or_ring(usual):
            return is_strong
        if self.columns[usual[0]].is_numbering or self.survey.is_key(usual[0]):
            return True
        return is_strong and (bool(other.loops) or own.overlap > 3 * other.overlap)

    def _is_tree_or_ring(self, pair: Ends) -> bool:
        """Then each node but a root has one row, and the first column may well count up."""
        pairing = self.survey.pairing(*pair)
        has_root = self.survey.distinct(pair[1]) == pairing.shared + 1
        is_closed = has_root or pairing.overlap >= _CHAIN
        return self.survey.is_key(pair[0]) and is_closed and not pairing.loops

    def _score(self, pair: Ends, is_usual: bool) -> float:
        left, right = (self.columns[index] for index in pair)
        pairing = self.survey.pairing(*pair)
        if not pairing.overlap:
            return TWO_MODE * is_usual
        if left.is_numeric or right.is_numeric:
            score = pairing.overlap
            if (left.is_numbering or right.is_numbering) and pairing.overlap < _CHAIN:
                score *= 0.4
        else:
            score = 0.5 + pairing.overlap / 2  # names do not coincide by chance
        # Two unrelated columns agree as often as chance has it, and two categories more often.
        surprise = pairing.chance_loops - 2 * pairing.loops
        score *= math.exp(max(-2.5, min(surprise / 2, left.is_numeric)))
        nodes = max(map(self.survey.distinct, pair))
        return score / (4 if nodes <= 4 <= pairing.rows / 4 else 1)

    def _check(self, pair: Ends) -> None:
        """Refuse a winner that is only the best of a bad lot."""
        pairing, columns = self.survey.pairing(*pair), [self.columns[index] for index in pair]
        is_even = all(len(cells) >= len(self.rows[0][1]) for _, cells in self.rows)
        if self.is_told or pairing.rows < 3 or not (is_even or self.header):
            return  # uneven rows get a refusal of their own
        keys = [self.survey.is_key(index) for index in pair]
        fewest = min(map(self.survey.distinct, pair))
        is_star = fewest == 1 and pair == (0, 1)
        if not pairing.overlap and any(keys) and not is_star:
            raise self._no_links(_NODE_TABLE)
        is_few = all(column.role in (Role.CATEGORY, Role.TIE) for column in columns)
        repeats = pairing.rows - self.survey.extent(pair)[1]
        is_unrelated = not pairing.overlap or pairing.loops > pairing.chance_loops / 2
        if is_few and is_unrelated and repeats > pairing.rows / 2 >= TELLING_ROWS / 2:
            raise self._no_links("they seem to be categories")

    def _choice(self, ends: Ends) -> Choice:
        numbers = ",".join(str(self.table.margin + index + 1) for index in ends)
        nodes, links = self.survey.extent(ends)
        extent = f"{counted(nodes, 'node')} and {counted(links, 'link')}"
        return Choice({"columns": numbers}, extent if self.survey.is_whole else f"over {extent}")

    def _unclear(self, readings: list[Ends]) -> InputError:
        keys = {0} if self.columns[0].is_key and self.survey.has(0) else set()
        pooled = tuple(sorted({index for ends in readings for index in ends} | keys))
        if len(readings) > 2 and len(readings[0]) == 2:  # each row may name several neighbours
            readings = [*readings, pooled]
        hint = " If names hold spaces, put them in quotes." * (self.table.delimiter == " ")
        choices = [self._choice(ends) for ends in readings]
        return self.draft.preview.ask("it is unclear which columns hold the links", choices, hint)

    def _no_links(self, cause: str) -> InputError:
        roles = ", ".join(
            f"{quoted(column.name, 20) if column.name else column.index + self.table.margin + 1} "
            + ("holds weights" if column.name.lower() == "weight" else f"holds {column.role}")
            for column in self.columns[:6]
        )
        return InputError(
            f"no columns hold the ends of links: {cause} (column {roles}). Choose the file that "
            "lists the links. If this one does, set columns to the two that hold their ends."
        )
