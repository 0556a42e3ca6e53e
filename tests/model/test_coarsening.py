"""The exact share of active links on a lattice."""

import numpy as np
import pytest
from agreement import assert_mean
from scipy.special import ive

import voterviz
from voterviz.experiments.window import active_share
from voterviz.model.coarsening import active_links
from voterviz.plots.presenters.lattice import exact_curve

DECADES = np.array([1.0, 10, 100, 1_000])


@pytest.mark.parametrize(
    ("shape", "shares"),
    [
        ((10**5,), [0.2619, 0.0886, 0.0282, 0.0089]),
        ((256, 256), [0.3781, 0.2605, 0.1915, 0.1504]),
        ((40, 40, 40), [0.4206, 0.3615, 0.3399]),
    ],
)
def test_the_values_of_a_sparse_matrix_exponential(shape, shares):
    assert active_links(shape, DECADES[: len(shares)], 0.5) == pytest.approx(shares, abs=6e-5)


def test_each_dimension_has_the_law_that_its_caption_states():
    t = np.geomspace(0.1, 1e8, 10)
    ring = active_links((10**7,), t, 0.5)
    assert ring == pytest.approx((ive(0, 2 * t) + ive(1, 2 * t)) / 2, rel=1e-4)
    assert ring[-1] == pytest.approx((4 * np.pi * t[-1]) ** -0.5, rel=1e-4)
    early, late = 1 / active_links((10**4,) * 2, np.array([1e5, 1e6]), 0.5)
    assert (late - early) / np.log(10) == pytest.approx(2 / np.pi, rel=0.02)
    never_meet = 1 / 1.516386  # Watson's integral
    assert active_links((500,) * 3, DECADES[-1:] * 10, 0.5) == pytest.approx(never_meet / 2, 0.005)


def stepped(shape, updates, start, noise, opinions):
    """The chance that two nodes differ, by their offset, worked out update by update."""
    differ = np.full(shape, float(start))
    for _ in range(updates):
        differ.flat[0] = 0
        near = [np.roll(differ, way, axis) for axis in range(len(shape)) for way in (-1, 1)]
        after = (1 - noise) * np.mean(near, axis=0) + noise * (1 - 1 / opinions)
        differ += 2 / differ.size * (after - differ)
    return differ.flat[1]


@pytest.mark.parametrize("shape", [(3,), (40,), (3, 3), (7, 7), (4, 4, 4)])
@pytest.mark.parametrize("model", [(0.5, 0, 2), (0.18, 0.1, 2), (0, 1, 2), (1, 0.02, 9)])
def test_small_lattices_update_by_update(shape, model):
    size, sweeps = np.prod(shape), [1, 3, 20]
    exact = [stepped(shape, size * t, *model) for t in sweeps]
    assert active_links(shape, np.array(sweeps), *model) == pytest.approx(
        exact, abs=0.4 / size**2 + 2e-5
    )


@pytest.mark.parametrize(
    "values",
    [
        {"dim": 1, "density": 0.2},
        {"dim": 2, "density": 0.1, "noise": 0.05, "rule": "invasion"},
        {"dim": 2, "opinions": "all", "noise": 0.02},
        {"dim": 3, "opinions": 3, "rule": "link"},
    ],
    ids=str,
)
def test_the_curve_that_is_drawn_is_the_mean_of_runs(values):
    values |= {"network": "lattice", "size": 729}
    t, mean = exact_curve(voterviz.run(max_time=0.1, seed=1, **values))
    when, shares = np.searchsorted(t, [1, 30]), []
    for seed in range(60):
        run = voterviz.Simulation(seed=seed, **values)
        shape = (round(729 ** (1 / values["dim"])),) * values["dim"]
        for moment in t[when]:
            run.advance(moment - run.time)
            shares.append(active_share(np.asarray(run.opinions), shape))
    for i, exact in enumerate(mean[when]):
        assert_mean(shares[i::2], exact)


@pytest.mark.parametrize(
    "values",
    [
        {"fitness": 1.1},
        {"up_zealots": "0"},
        {"flips": [1]},
        {"up_nodes": "1"},
        {"initial": "top-up"},
    ],
    ids=str,
)
def test_where_it_would_not_be_exact_there_is_none(values):
    assert exact_curve(voterviz.run("lattice", size=25, max_time=0.1, seed=1, **values)) is None
