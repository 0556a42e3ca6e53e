"""The linear equations of a Markov chain, solved in slices and in memory that is known beforehand.

A small system is factorised, and a large one solved by iteration. That stalls on chains and grids,
so then those are eliminated, and whatever is left is iterated again.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import gcrotmk, splu
from threadpoolctl import ThreadpoolController

from voterviz.compute.elimination import Reduced, Room, eliminate
from voterviz.compute.work import SLICE, T, Work
from voterviz.errors import InputError

_LARGEST_FACTORISED = 1_000  # unknowns; in more, a well-mixed network's factors outlast a slice
_LARGEST_GRID = 20_000  # the same for a grid, whose factors stay sparse
_LARGEST_FILLED = 1_700  # elimination has room for so many states that all neighbour each other
_ROUNDING = 1e-14  # of a sum of many terms
_MOST_STEPS = 4_000
_FIRST_TRY = 2_000 * SLICE  # entries read, after which elimination is the better bet
_BLAS = ThreadpoolController().select(user_api="blas")
_SETTING_THREADS = threading.Lock()  # BLAS has one setting for the whole process


def nbytes(unknowns: int, entries: int, may_stall: bool = True, is_grid: bool = False) -> int:
    """The most memory that solving takes, besides the matrix itself."""
    if _is_small(unknowns, is_grid):
        return 20 * unknowns * min(unknowns, 80 if is_grid else unknowns)
    iterating = 8 * unknowns * (5 * _steps_at_once(unknowns, entries) + 10)
    if not may_stall:
        return iterating
    room = _room(unknowns, entries, is_grid)
    return room.nbytes + 100 * unknowns + (0 if is_grid else max(iterating, 12 * room.rows))


def _is_small(unknowns: int, is_grid: bool = False) -> bool:
    return unknowns <= (_LARGEST_GRID if is_grid else _LARGEST_FACTORISED)


def _room(unknowns: int, entries: int, is_grid: bool = False) -> Room:
    filled = min(unknowns, _LARGEST_FILLED) ** 2
    return Room(2 * entries + filled, unknowns * (64 if is_grid else 4) + filled // 2)


class System:
    """The matrix has the rates of leaving on its diagonal, less the rates from row to column.

    It is sparse, or else a LinearOperator whose ``diagonal`` is given.
    """

    def __init__(
        self,
        matrix: Any,
        diagonal: np.ndarray | None = None,
        may_stall: bool = True,
        is_grid: bool = False,
    ) -> None:
        self._matrix, self._diagonal, self._is_grid = matrix, diagonal, is_grid
        self._may_stall = may_stall  # if not, iteration is given all the steps that it needs
        self._reduced: Reduced | None = None
        self._factors: Any = None

    def shifted(self, leak: float) -> "System":
        """The same chain, if every state also left it at this rate."""
        matrix = self._matrix + leak * sparse.eye_array(self._matrix.shape[0], format="csr")
        return System(matrix, may_stall=self._may_stall, is_grid=self._is_grid)

    def forget(self) -> None:
        """Free the memory of what solving has worked out."""
        self._reduced = self._factors = None

    def apply(self, values: np.ndarray) -> np.ndarray:
        return self._matrix @ values

    def solve(self, right: np.ndarray, transposed: bool = False) -> Work[np.ndarray]:
        matrix = self._matrix.T if transposed else self._matrix
        if not sparse.issparse(matrix):
            return _found((yield from _iterate(matrix, right, _MOST_STEPS, self._diagonal)))
        if _is_small(len(right), self._is_grid) and not self._reduced:
            yield
            self._factors = self._factors or _factors_of(self._matrix)
            answer = self._factors and _substitute(self._factors, matrix, right, transposed)
            if answer is not None or not self._is_grid:
                return _found(answer)
        if not (self._reduced or self._is_grid):
            steps = _patience(matrix) if self._may_stall else _MOST_STEPS
            answer = yield from _iterate(matrix, right, steps, self._diagonal)
            if answer is not None:
                return answer
        answer = yield from self._by_elimination(right, transposed)
        # Elimination never subtracts. So a stiff grid keeps its digits, which a check would lose.
        is_sure = self._is_grid and self._reduced and len(self._reduced.kept) <= 1
        return _found(answer if is_sure or _miss(matrix, answer, right) < 1e-6 else None)

    def _by_elimination(self, right: np.ndarray, transposed: bool) -> Work[np.ndarray]:
        if not self._reduced:
            room = _room(len(right), self._matrix.nnz, self._is_grid)
            leaks = self._matrix.sum(axis=1)
            leaks[leaks < _ROUNDING * self._matrix.diagonal()] = 0
            self._reduced = yield from eliminate(-self._matrix, leaks, room)
        kept, rates, leaks, _ = self._reduced
        reduced = self._reduced.transposed() if transposed else self._reduced
        gathered = yield from reduced.gather(right)
        rest = sparse.diags_array(rates.sum(axis=1) + leaks, format="csr") - rates
        of_kept = yield from _solve_rest(rest.T if transposed else rest, gathered[kept])
        return (yield from reduced.solution(gathered, of_kept))


class Stiff:
    """Equations whose rates span so many decades that any subtraction would lose the answer.

    State i goes to j at ``rates[i, j]``, and leaves the chain at ``leaks[i]``.
    """

    def __init__(self, reduced: Reduced) -> None:
        self._reduced = reduced

    @classmethod
    def of(cls, rates: sparse.csr_array, leaks: np.ndarray, is_grid: bool) -> Work["Stiff | None"]:
        """None if there is no room to take all the states out."""
        reduced = yield from eliminate(rates, leaks, _room(len(leaks), rates.nnz, is_grid))
        return cls(reduced) if len(reduced.kept) == 1 and reduced.leaks[0] > 0 else None

    def solve(self, right: np.ndarray) -> Work[np.ndarray]:
        reduced = self._reduced
        gathered = yield from reduced.gather(right)
        return (yield from reduced.solution(gathered, gathered[reduced.kept] / reduced.leaks))


def stationary(rates: sparse.csr_array) -> Work[np.ndarray]:
    """The long-run distribution of a Markov chain that goes from row to column at these rates."""
    size = rates.shape[0]
    matrix, right = yield from _balance(rates)
    if _is_small(size):
        answer = _found((yield from _factorise(matrix, right)))
    elif (iterated := (yield from _iterate(matrix, right, _patience(matrix)))) is not None:
        answer = iterated
    else:
        del matrix
        reduced = yield from eliminate(rates, np.zeros(size), _room(size, rates.nnz))
        of_kept = yield from _solve_rest(*(yield from _balance(reduced.rates)))
        answer = yield from reduced.distribution(of_kept.clip(0))
    answer = answer.clip(0)
    return answer / answer.sum()


def stiff_stationary(rates: sparse.csr_array) -> Work[np.ndarray | None]:
    """The same, if the chain may cross so seldom between its parts that rounding decides.

    Then solving with the states in reverse gives another answer. None if it cannot be had.
    """
    with suppress(InputError):
        answer = yield from stationary(rates)
        again = yield from stationary(rates[::-1][:, ::-1])
        if np.abs(answer - again[::-1]).sum() < 1e-7:
            return answer
    size = rates.shape[0]
    reduced = yield from eliminate(rates, np.zeros(size), _room(size, rates.nnz))
    if len(reduced.kept) > 1:
        return None
    answer = yield from reduced.distribution(np.ones(1))
    return answer / answer.sum()


def _balance(rates: sparse.csr_array) -> Work[tuple[sparse.csr_array, np.ndarray]]:
    """As much flows into each state as out of it."""
    size = rates.shape[0]
    yield
    balance = sparse.csr_array(rates.T)
    yield
    balance = sparse.diags_array(rates.sum(axis=1), format="csr") - balance
    # One equation is redundant. Adding the total to it makes the answer unique, with a mean of 1.
    total = sparse.csr_array(np.full((1, size), 1 / size))
    total.resize(balance.shape)
    yield
    return balance + total, np.eye(1, size).ravel()


def _solve_rest(matrix: sparse.csr_array, right: np.ndarray) -> Work[np.ndarray]:
    if _is_small(len(right)):
        return _found((yield from _factorise(matrix, right)))
    return _found((yield from _iterate(matrix, right, _MOST_STEPS, rounding=_ROUNDING)))


def _found(answer: T | None) -> T:
    if answer is None:
        raise InputError(
            "This network is too uneven, or mixes too slowly, for its equations to be solved. "
            "Use the direct method, or a smaller network.",
            {"method": "direct"},
        )
    return answer


def _factorise(matrix: sparse.csr_array, right: np.ndarray) -> Work[np.ndarray | None]:
    yield
    factors = _factors_of(matrix)
    return factors and _substitute(factors, matrix, right)


def _factors_of(matrix: sparse.csr_array) -> Any:
    with one_thread(), suppress(RuntimeError):  # it is singular, to within rounding
        return splu(sparse.csc_array(matrix))
    return None


def _substitute(
    factors: Any, matrix: Any, right: np.ndarray, transposed: bool = False
) -> np.ndarray | None:
    with one_thread():
        answer = factors.solve(right, "T" if transposed else "N")
    return answer if _miss(matrix, answer, right) < 1e-6 else None


def _effort(unknowns: int, entries: int) -> int:
    """Of one step of the iteration, in entries read. Its own vectors count too."""
    return entries + 20 * unknowns


def _patience(matrix: sparse.csr_array) -> int:
    return min(_MOST_STEPS, max(_FIRST_TRY // _effort(matrix.shape[0], matrix.nnz), 200))


def _steps_at_once(unknowns: int, entries: int) -> int:
    """The more there are, the fewer are needed in all; but they make one slice."""
    return int(np.clip(64 * SLICE // _effort(unknowns, entries), 2, 20))


def _iterate(
    matrix: Any,
    right: np.ndarray,
    steps: int,
    diagonal: np.ndarray | None = None,
    rounding: float = 0.0,
) -> Work[np.ndarray | None]:
    """None if it does not settle, to within ``rounding`` of the terms of its equations."""
    diagonal = matrix.diagonal() if diagonal is None else diagonal
    scaling = sparse.diags_array(1 / np.where(diagonal, diagonal, 1))
    at_once = _steps_at_once(len(right), getattr(matrix, "nnz", 0))
    answer, memory = None, []  # type: ignore[var-annotated]
    for _ in range(steps // at_once):
        yield
        with one_thread():
            answer, failed = gcrotmk(
                matrix, right, answer, rtol=1e-11, maxiter=1, M=scaling, m=at_once, CU=memory
            )
        yield
        floor = rounding * np.abs(diagonal * answer).max() / (np.abs(right).max() or 1)
        if not failed or _miss(matrix, answer, right) < max(1e-10, min(floor, 1e-6)):
            return answer
    return None


@contextmanager
def one_thread() -> Iterator[None]:
    """On a busy machine BLAS's own threads wait for each other, a hundred times over."""
    with _SETTING_THREADS, _BLAS.limit(limits=1):
        yield


def _miss(matrix: Any, answer: np.ndarray, right: np.ndarray) -> float:
    """Rounding alone limits what a huge answer can be trusted for, so that counts too."""
    error = np.abs(matrix @ answer - right).max() + 1e-16 * np.abs(answer).max()
    return float(error / (np.abs(right).max() or 1))


def solve(matrix: Any, right: np.ndarray, diagonal: np.ndarray | None = None) -> Work[np.ndarray]:
    """A ``System`` with just one right-hand side."""
    return System(matrix, diagonal).solve(right)
