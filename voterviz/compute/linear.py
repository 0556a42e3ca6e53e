"""Large linear systems, solved in slices."""

import threading
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import gcrotmk, splu
from threadpoolctl import ThreadpoolController

from voterviz.compute.work import Work
from voterviz.errors import InputError

_LARGEST_FACTORISED = 1_500  # unknowns; in more, a well-mixed network's matrix fills in
_LARGEST_RESCUED = 10_000  # iteration stalls on chains, and those factorise easily
_SLICES = 200
_BLAS = ThreadpoolController().select(user_api="blas")
_SETTING_THREADS = threading.Lock()  # BLAS has one setting for the whole process


def solve(matrix: Any, right: np.ndarray, diagonal: np.ndarray | None = None) -> Work[np.ndarray]:
    """``matrix`` is sparse, or else a LinearOperator whose ``diagonal`` is given."""
    is_stored = sparse.issparse(matrix)
    if not (is_stored and len(right) <= _LARGEST_FACTORISED):
        diagonal = matrix.diagonal() if diagonal is None else diagonal
        scaling = sparse.diags_array(1 / np.where(diagonal, diagonal, 1))
        answer, memory = None, []  # type: ignore[var-annotated]
        for _ in range(_SLICES):
            # On a busy machine BLAS's own threads wait for each other, a hundred times over.
            with _SETTING_THREADS, _BLAS.limit(limits=1):
                answer, failed = gcrotmk(
                    matrix, right, answer, rtol=1e-11, maxiter=1, M=scaling, m=20, CU=memory
                )
            if not failed or _miss(matrix, answer, right) < 1e-10:
                return answer
            yield
    if is_stored and len(right) <= _LARGEST_RESCUED:
        with suppress(RuntimeError):  # it is singular, to within rounding
            answer = splu(sparse.csc_array(matrix)).solve(right)
            if _miss(matrix, answer, right) < 1e-6:
                return answer
    raise InputError(
        "This network is too uneven, or mixes too slowly, for its equations to be solved. "
        "Use the direct method, or a smaller network.",
        {"method": "direct"},
    )


def _miss(matrix: Any, answer: np.ndarray, right: np.ndarray) -> float:
    """Rounding alone limits what a huge answer can be trusted for, so that counts too."""
    error = np.abs(matrix @ answer - right).max() + 1e-16 * np.abs(answer).max()
    return float(error / (np.abs(right).max() or 1))


def stationary(rates: Any) -> Work[np.ndarray]:
    """The long-run distribution of a Markov chain that goes from row to column at these rates."""
    size, leaving = rates.shape[0], rates.sum(axis=1)
    balance = sparse.diags_array(leaving) - rates.T
    # One equation is redundant. Adding the total to it makes the answer unique, with a mean of 1.
    total = sparse.coo_array(
        (np.full(size, 1 / size), (np.zeros(size, int), np.arange(size))), balance.shape
    )
    answer = yield from solve(sparse.csr_array(balance + total), np.eye(1, size).ravel())
    answer = answer.clip(0)
    return answer / answer.sum()
