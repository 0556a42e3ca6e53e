"""Taking the states out of a Markov chain one by one, for as long as it stays sparse.

A walker that would have stepped to the state goes straight on to where it would have gone next.
That is Gaussian elimination with no subtraction (Grassmann, Taksar and Heyman, 1985), so rounding
does not build up. The state with the fewest neighbours goes first, and chains and grids melt away.

SciPy's LU does much the same, but it cannot be paused, nor told how much memory it may take.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from voterviz.compute.jit import inline, kernel
from voterviz.compute.work import SLICE, Work, finish, slices, stretches

_EFFORT = 16 * SLICE  # entries merged in a slice; they lie side by side, and are quick
_MOST_SLICES = 2_000
_TRAPPED = 1e-150  # a state that is left more slowly than this stays in: we must divide by its rate
_OUT = 2**62


class Room(NamedTuple):
    """The entries that elimination may hold."""

    rows: int
    factors: int

    @property
    def nbytes(self) -> int:
        return 12 * self.rows + 20 * self.factors


class _Rows(NamedTuple):
    """The states that are still in. If x lists y then y lists x, if only at a rate of zero."""

    firsts: np.ndarray
    counts: np.ndarray
    spaces: np.ndarray  # how long each row may grow where it lies
    targets: np.ndarray
    rates: np.ndarray
    leaks: np.ndarray  # the rates of leaving the chain altogether
    #: Entry N + x is x's count, and then its number. Entry i is the lesser of 2i and 2i + 1.
    tree: np.ndarray
    places: np.ndarray  # of each target in the row that is being taken out, or −1


class _Factors(NamedTuple):
    """The states that are out, in order. Rates are over the pivot: the state's rate of leaving."""

    states: np.ndarray
    pivots: np.ndarray
    starts: np.ndarray
    others: np.ndarray
    to_others: np.ndarray
    from_others: np.ndarray


class Reduced(NamedTuple):
    """A chain as it is seen on the states that are left."""

    kept: np.ndarray
    rates: sparse.csr_array
    leaks: np.ndarray
    factors: _Factors

    def transposed(self) -> "Reduced":
        """With the factors of the transposed equations. The rates are left as they are."""
        own = self.factors
        swapped = own._replace(to_others=own.from_others, from_others=own.to_others)
        return self._replace(factors=swapped)

    def gather(self, right: np.ndarray) -> Work[np.ndarray]:
        """The right-hand side, once each state has taken over its share from those that are out."""
        right = right.astype(float)
        for start, stop in stretches(self.factors.starts):
            _gather(self.factors, right, start, stop)
            yield
        return right

    def solution(self, gathered: np.ndarray, of_kept: np.ndarray) -> Work[np.ndarray]:
        gathered[self.kept] = of_kept
        for start, stop in self._backwards():
            _substitute(self.factors, gathered, start, stop)
            yield
        return gathered

    def distribution(self, of_kept: np.ndarray) -> Work[np.ndarray]:
        """In logarithms on the way, since along a chain it may grow past any float."""
        logs = np.empty(len(self.kept) + len(self.factors.states))
        with np.errstate(divide="ignore"):
            logs[self.kept] = np.log(of_kept)
        for start, stop in self._backwards():
            _spread(self.factors, logs, start, stop)
            yield
        return np.exp(logs - logs.max())

    def _backwards(self) -> Iterator[tuple[int, int]]:
        return reversed(list(stretches(self.factors.starts)))


def eliminate(rates: sparse.csr_array, leaks: np.ndarray, room: Room) -> Work[Reduced]:
    """Take out all the states but one, or as many as there is room for. The diagonal is ignored."""
    size = len(leaks)
    rows, used = yield from _list_rows(rates, leaks, room.rows)
    del rates
    factors = _Factors(
        np.empty(size, np.int64),
        np.empty(size),
        np.zeros(size + 1, np.int64),
        np.empty(room.factors, np.int32),
        np.empty(room.factors),
        np.empty(room.factors),
    )
    done = 0
    for _ in range(_MOST_SLICES):
        yield
        done, used, is_full, is_over = _take_out(rows, factors, done, used, _EFFORT)
        if is_over:
            break
        if is_full:
            yield
            before, used = used, _pack(rows, np.argsort(rows.firsts))
            if before - used < room.rows // 20:
                break
    yield
    is_kept = np.ones(size, bool)
    is_kept[factors.states[:done]] = False
    kept = np.flatnonzero(is_kept)
    factors = factors._replace(states=factors.states[:done], starts=factors.starts[: done + 1])
    return Reduced(kept, (yield from _matrix_of(rows, kept)), rows.leaks[kept], factors)


def exercise() -> None:
    """Reach every kernel here, which no experiment that is quick to run does."""
    rates, ones = sparse.csr_array(np.ones((4, 4))), np.ones(4)
    reduced = finish(eliminate(rates, ones, Room(50, 50)))
    finish(reduced.solution(finish(reduced.gather(ones)), ones[:1]))
    finish(reduced.distribution(ones[:1]))
    rows, _ = finish(_list_rows(rates, ones, 50))
    _pack(rows, np.argsort(rows.firsts))


def _list_rows(rates: sparse.csr_array, leaks: np.ndarray, room: int) -> Work[tuple[_Rows, int]]:
    size, used = len(leaks), 0
    counts, targets, values = np.empty(size, np.int64), np.empty(room, np.int32), np.empty(room)
    yield
    backwards = sparse.csr_array(rates.T)
    for start, stop in stretches(rates.indptr + backwards.indptr):
        yield
        # The imaginary part only makes an entry for each link that runs the other way.
        part = sparse.coo_array(rates[start:stop] + 1j * backwards[start:stop])
        is_link = part.col != part.row + start
        counts[start:stop] = np.bincount(part.row[is_link], minlength=stop - start)
        end = used + int(is_link.sum())
        targets[used:end] = part.col[is_link]
        values[used:end] = part.data.real[is_link]
        used = end
    firsts, tree = counts.cumsum() - counts, np.tile(counts << 32 | np.arange(size), 2)
    _plant(tree)
    places = np.full(size, -1, np.int32)
    return _Rows(firsts, counts, counts.copy(), targets, values, leaks.copy(), tree, places), used


def _matrix_of(rows: _Rows, kept: np.ndarray) -> Work[sparse.csr_array]:
    numbers, parts = np.empty(len(rows.counts), np.int32), []
    numbers[kept] = np.arange(len(kept))
    for start, stop in slices(len(kept), max(SLICE // int(rows.counts.max() + 1), 1024)):
        counts = rows.counts[kept[start:stop]]
        starts = np.append(0, counts.cumsum()).astype(np.int32)
        entries = np.repeat(rows.firsts[kept[start:stop]] - starts[:-1], counts)
        entries += np.arange(len(entries))
        arrays = rows.rates[entries], numbers[rows.targets[entries]], starts
        parts.append(sparse.csr_array(arrays, (stop - start, len(kept))))
        parts[-1].eliminate_zeros()
        yield
    return sparse.vstack(parts, format="csr")


@kernel
def _plant(tree: np.ndarray) -> None:
    for i in range(len(tree) // 2 - 1, 0, -1):
        tree[i] = min(tree[2 * i], tree[2 * i + 1])


@inline
def _rank(tree: np.ndarray, state: int, key: int) -> None:
    i = len(tree) // 2 + state
    tree[i] = key
    while i > 1:
        i //= 2
        tree[i] = min(tree[2 * i], tree[2 * i + 1])


@inline
def _move(rows: _Rows, state: int, first: int, space: int) -> None:
    old = rows.firsts[state]
    for i in range(rows.counts[state]):
        rows.targets[first + i] = rows.targets[old + i]
        rows.rates[first + i] = rows.rates[old + i]
    rows.firsts[state] = first
    rows.spaces[state] = space


@kernel
def _pack(rows: _Rows, in_order: np.ndarray) -> int:
    """Close the gaps between the rows. Returns the length that they take."""
    used = 0
    for state in in_order:
        _move(rows, state, used, rows.counts[state])
        used += rows.counts[state]
    return used


@kernel
def _take_out(
    rows: _Rows, factors: _Factors, done: int, used: int, effort: int
) -> tuple[int, int, bool, bool]:
    """Returns the new ``done`` and ``used``, whether the rows are full, and whether to stop."""
    size = len(rows.counts)
    while effort > 0:
        state = rows.tree[1] % 2**32
        first, count, start = rows.firsts[state], rows.counts[state], factors.starts[done]
        if done == size - 1 or rows.tree[1] == _OUT or start + count > len(factors.others):
            return done, used, False, True
        others, rates = rows.targets[first : first + count], rows.rates[first : first + count]
        pivot = rows.leaks[state] + rates.sum()
        effort -= 100 + count
        if pivot < _TRAPPED:
            _rank(rows.tree, state, _OUT)
            continue
        needed = 0
        for other in others:
            needed += _new_space(rows, other, count, size - done)
        if used + needed > len(rows.targets):
            return done, used, True, False

        for i in range(count):
            rows.places[others[i]] = i
        for i in range(count):
            other = others[i]
            space = _new_space(rows, other, count, size - done)
            if space:
                _move(rows, other, used, space)
                used += space
            share = _bypass(rows, other, state, pivot, others, rates)
            _rank(rows.tree, other, rows.counts[other] << 32 | other)
            factors.others[start + i] = other
            factors.to_others[start + i] = rates[i] / pivot
            factors.from_others[start + i] = share
            effort -= 100 + rows.counts[other]
        for other in others:
            rows.places[other] = -1
        _rank(rows.tree, state, _OUT)
        rows.counts[state] = 0
        factors.states[done] = state
        factors.pivots[done] = pivot
        done += 1
        factors.starts[done] = start + count
    return done, used, False, False


@inline
def _new_space(rows: _Rows, state: int, added: int, left: int) -> int:
    """The length to which a row must be moved before it takes in another; 0 if it can stay."""
    longest = min(rows.counts[state] + added - 2, left - 2)
    return 0 if longest <= rows.spaces[state] else min(longest + longest // 4, left)


@kernel
def _bypass(
    rows: _Rows, source: int, state: int, pivot: float, others: np.ndarray, onward: np.ndarray
) -> float:
    """Send the source's rate into the state on to the others. Returns that rate over the pivot."""
    first, count = rows.firsts[source], rows.counts[source] - 1
    targets, rates = rows.targets[first:], rows.rates[first:]
    i = 0
    while targets[i] != state:
        i += 1
    share = rates[i] / pivot
    targets[i] = targets[count]
    rates[i] = rates[count]
    rows.leaks[source] += share * rows.leaks[state]

    is_new, fresh = np.ones(len(others), np.bool_), len(others) - 1
    is_new[rows.places[source]] = False
    for i in range(count):
        place = rows.places[np.uint32(targets[i])]
        if place >= 0:
            rates[i] += share * onward[np.uint32(place)]
            is_new[np.uint32(place)] = False
            fresh -= 1
    for i in range(len(others) if fresh else 0):
        if is_new[i]:
            targets[count] = others[i]
            rates[count] = share * onward[i]
            count += 1
    rows.counts[source] = count
    return share


@kernel
def _gather(factors: _Factors, right: np.ndarray, start: int, stop: int) -> None:
    for step in range(start, stop):
        for i in range(factors.starts[step], factors.starts[step + 1]):
            right[factors.others[i]] += factors.from_others[i] * right[factors.states[step]]


@kernel
def _substitute(factors: _Factors, values: np.ndarray, start: int, stop: int) -> None:
    for step in range(stop - 1, start - 1, -1):
        value = values[factors.states[step]] / factors.pivots[step]
        for i in range(factors.starts[step], factors.starts[step + 1]):
            value += factors.to_others[i] * values[factors.others[i]]
        values[factors.states[step]] = value


@kernel
def _spread(factors: _Factors, logs: np.ndarray, start: int, stop: int) -> None:
    for step in range(stop - 1, start - 1, -1):
        total = -np.inf
        for i in range(factors.starts[step], factors.starts[step + 1]):
            total = np.logaddexp(total, np.log(factors.from_others[i]) + logs[factors.others[i]])
        logs[factors.states[step]] = total
