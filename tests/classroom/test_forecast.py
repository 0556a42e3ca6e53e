import numpy as np
import pytest

import voterviz
from voterviz.classroom import forecast
from voterviz.compute.work import finish


def advise(*shares, seats=20):
    return finish(forecast.advise(list(shares), None, seats, 2))


@pytest.mark.parametrize(
    "share",
    [
        {"network": "lattice", "dim": 1, "size": 60},
        {"network": "star", "size": 40, "rule": "invasion"},
        {"network": "complete", "size": 100},
    ],
)
def test_it_knows_networks_on_which_mean_field_fails(share, monkeypatch):
    monkeypatch.setattr(forecast, "_PILOTS", 200)
    measured = voterviz.consensus(**share, runs=4000, seed=1).mean_time * share["size"]
    # One pilot scatters by less than its mean, so this is over four standard errors.
    assert advise(share).forecast.updates == pytest.approx(measured, rel=4 / np.sqrt(200))


def test_a_long_ring_is_offered_a_size_that_fits():
    found = advise({"network": "lattice", "dim": 1, "size": 5000})
    [smaller], cost = found.offer
    assert found.forecast.is_cut_off and cost.fits and 100 <= smaller["size"] <= 2500


def test_a_sweep_loses_its_largest_sizes_and_keeps_the_rest():
    shares = [{"network": "lattice", "dim": 1, "size": size} for size in (30, 100, 20_000, 50_000)]
    assert advise(*shares).offer[0] == shares[:2]


def test_what_fits_a_seminar_need_not_fit_a_crowd():
    share = {"network": "mr", "size": 1000}
    assert advise(share).forecast.fits and not advise(share, seats=10**6).forecast.fits
