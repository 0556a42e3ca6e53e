"""Large linear systems, solved in slices."""

import threading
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
            if (
                np.linalg.norm(matrix @ answer - right) <= 1e-10 * np.linalg.norm(right)
                or not failed
            ):
                return answer
            yield
        if not (is_stored and len(right) <= _LARGEST_RESCUED):
            raise InputError(
                "The equations of this network did not converge: it mixes too slowly. "
                "Use a smaller network, or the direct method.",
                {"method": "direct"},
            )
    return splu(sparse.csc_array(matrix)).solve(right)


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
