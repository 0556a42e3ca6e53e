import numba
import numpy as np
import pytest
from agreement import assert_counts
from hypothesis import given
from hypothesis import strategies as st

from voterviz.networks.alias import alias_table, by_degree


@given(st.lists(st.integers(1, 9) | st.integers(1, 10**30), min_size=1, max_size=60))
def test_the_table_gives_each_node_its_share(degrees):
    degrees = np.array(degrees, float)
    stays, other = alias_table(degrees).T
    stays = stays / 2**32
    shares = (stays + np.bincount(other, 1 - stays, len(degrees))) / len(degrees)
    assert shares == pytest.approx(degrees / degrees.sum(), abs=2**-30)


def test_draws_follow_the_degrees():
    @numba.njit
    def draw_all(table, bits):
        return [np.int64(by_degree(table, word)) for word in bits]

    degrees = np.array([1.0, 1, 2, 3, 5, 8, 40, 1, 300])
    bits = np.random.default_rng(1).integers(2**64, size=200_000, dtype=np.uint64)
    assert_counts(np.bincount(draw_all(alias_table(degrees), bits)), degrees / degrees.sum())
