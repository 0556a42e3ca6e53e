import tracemalloc

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import spsolve

from voterviz.compute import elimination, linear
from voterviz.compute.elimination import Room, eliminate
from voterviz.compute.work import finish
from voterviz.errors import InputError


def chain_of(links, rates=1.0):
    size = links.max() + 1
    return sparse.csr_array((np.broadcast_to(rates, len(links)), links.T), (size, size))


def equations(rates, leaks):
    return sparse.csr_array(sparse.diags_array(rates.sum(axis=1) + leaks) - rates)


def core_with_a_chain(core, chain):
    """Closed walks, so as many links enter each state as leave it."""
    shuffles = [np.random.default_rng(seed).permutation(core) for seed in range(6)]
    walks = [*shuffles, np.array([0, *range(core, core + chain)])]
    return chain_of(np.vstack([np.column_stack([walk, np.roll(walk, -1)]) for walk in walks]))


@pytest.fixture
def factorised(monkeypatch):
    """The size of each matrix that is given to the LU, which cannot be stopped."""
    sizes, splu = [], linear.splu
    monkeypatch.setattr(linear, "splu", lambda own: sizes.append(own.shape[0]) or splu(own))
    return sizes


@st.composite
def small_chains(draw):
    size = draw(st.integers(2, 14))
    state = st.integers(0, size - 1)
    links = [(i, (i + 1) % size) for i in range(size)]
    links += draw(st.lists(st.tuples(state, state), max_size=3 * size))
    return chain_of(np.array(links), [draw(st.floats(0.1, 10)) for _ in links])


@given(small_chains(), st.integers(0, 60), st.integers(0, 80))
def test_elimination_is_exact_wherever_its_room_runs_out(rates, spare, factors):
    size = rates.shape[0]
    room, right = Room(2 * rates.nnz + spare, factors), np.arange(size) - 2.0
    leaks = np.eye(1, size, 1).ravel()
    reduced = finish(eliminate(rates, leaks, room))
    gathered = finish(reduced.gather(right))
    rest = equations(reduced.rates, reduced.leaks).toarray()
    found = finish(reduced.solution(gathered, np.linalg.solve(rest, gathered[reduced.kept])))
    assert found == pytest.approx(np.linalg.solve(equations(rates, leaks).toarray(), right))

    reduced = finish(eliminate(rates, 0 * leaks, room))
    shares = finish(reduced.distribution(finish(linear.stationary(reduced.rates))))
    assert shares @ rates == pytest.approx(shares * rates.sum(axis=1))
    assert shares.max() == 1


def test_a_random_core_with_a_chain_needs_no_lu_and_keeps_to_its_memory(factorised):
    rates = core_with_a_chain(8_000, 1_900)
    jumps = sparse.csr_array(sparse.diags_array(1 / rates.sum(axis=1)) @ rates)
    finish(linear.stationary(core_with_a_chain(10, 2_500)))  # compiling takes memory too
    factorised.clear()
    tracemalloc.start()
    try:
        shares = finish(linear.stationary(jumps))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert shares == pytest.approx(rates.sum(axis=1) / rates.sum(), rel=1e-7)
    assert not factorised
    assert peak < 1.5 * linear.nbytes(9_900, rates.nnz) < 200e6


def test_elimination_pauses_after_a_bounded_number_of_entries():
    size = 700
    work = eliminate(sparse.csr_array(np.ones((size, size))), np.ones(size), Room(10**6, 10**6))
    merged = sum(left**2 for left in range(size))
    assert sum(1 for _ in work) >= merged // elimination._EFFORT > 5


def test_the_gambler_s_ruin_on_a_path_too_long_for_iteration(factorised):
    size = 12_000
    rates = sparse.diags_array([np.full(size - 1, 0.5)] * 2, offsets=[-1, 1], format="csr")
    times = finish(linear.System(equations(rates, 1 - rates.sum(axis=1))).solve(np.ones(size)))
    place = np.arange(1, size + 1)
    assert times == pytest.approx(place * (size + 1 - place), rel=1e-9)
    assert factorised == [1]


@pytest.mark.parametrize("rising", [2.0, 0.5])
def test_a_drift_may_span_more_than_a_float_can(rising):
    size = 3_000
    rates = sparse.diags_array([[1.0] * (size - 1), [rising] * (size - 1)], offsets=[-1, 1])
    reduced = finish(eliminate(sparse.csr_array(rates), np.zeros(size), Room(10**4, 10**4)))
    shares = finish(reduced.distribution(np.ones(1)))[:: -1 if rising > 1 else 1]
    assert shares[:900] == pytest.approx(0.5 ** np.arange(900), rel=1e-9, abs=0)


def test_very_uneven_rates_lose_no_digits():
    """The walk is reversible, so a state's share is its total weight."""
    links = np.array(nx.watts_strogatz_graph(3_000, 4, 0).edges)
    weights = chain_of(links, np.exp(5 * np.random.default_rng(1).normal(size=len(links))))
    weights += weights.T
    strengths = weights.sum(axis=1)
    shares = finish(linear.stationary(sparse.diags_array(1 / strengths).tocsr() @ weights))
    assert shares == pytest.approx(strengths / strengths.sum(), rel=1e-9, abs=0)


def test_a_large_grid_is_eliminated_once_for_all_its_right_hand_sides(factorised, monkeypatch):
    calls = []
    monkeypatch.setattr(linear, "eliminate", lambda *own: calls.append(1) or eliminate(*own))
    rates = nx.to_scipy_sparse_array(nx.grid_2d_graph(150, 150), dtype=float)
    matrix = equations(rates, 4 - rates.sum(axis=1))
    system = linear.System(matrix, is_grid=True)
    for right in np.ones(150**2), np.arange(150.0**2):
        assert finish(system.solve(right)) == pytest.approx(spsolve(matrix, right), rel=1e-9)
    assert (calls, factorised) == ([1], [1, 1])


def test_a_slice_of_iteration_reads_no_more_as_the_matrix_grows():
    reads = []

    class Counted(sparse.csr_array):
        def dot(self, other):
            reads[-1] += self.nnz
            return super().dot(other)

    size, reach = 200_000, range(1, 26)
    rates = sparse.diags_array([1.0] * 25, offsets=[k**3 for k in reach], shape=(size, size))
    work = linear.System(Counted(equations(rates, 5.0))).solve(np.ones(size))
    for _ in range(6):
        reads.append(0)
        next(work)
    assert 0 < max(reads) < 100e6


def test_equations_with_no_answer_are_refused():
    rates = core_with_a_chain(20, 1_500)
    with pytest.raises(InputError, match="too uneven, or mixes too slowly"):
        finish(linear.System(equations(rates, 0.0)).solve(np.ones(1_520)))
