"""A lattice as an image: what is kept of it, and how it is paced."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import voterviz
from voterviz import export
from voterviz.compute.work import finish
from voterviz.experiments.pace import IMAGES_A_SECOND, Pace, lattice_timescale
from voterviz.experiments.replay import replay
from voterviz.experiments.trajectory import MOST_IMAGES
from voterviz.experiments.window import COLOURS, WIDEST, Window, active_share
from voterviz.networks import lattice
from voterviz.plots import palette


@settings(max_examples=30)
@given(
    st.sampled_from([(3,), (700,), (5, 5), (515, 515), (7, 7, 7)]),
    st.sampled_from([2, 3, 5, 10, 11, 70_000]),
)
def test_a_window_gives_back_the_colours_of_its_nodes(shape, opinions):
    spins = np.random.default_rng(1).integers(opinions, size=shape, dtype=np.uint32)
    window = Window(shape, opinions)
    layer = spins[0] if len(shape) == 3 else np.atleast_2d(spins)
    packed = window.pack(spins.ravel())
    assert len(packed) == window.nbytes and len(palette.MANY) == COLOURS
    assert np.array_equal(window.unpack(packed), layer[:WIDEST, :WIDEST].ravel() % COLOURS)


def test_only_the_zealots_of_the_window_are_in_view():
    seen = Window((600, 600), zealots=(0, 550, 3 * 600 + 7, 550 * 600)).zealots_in_view()
    assert np.transpose(seen).tolist() == [[0, 0], [3, 7]]
    assert np.transpose(Window((5, 5, 5), zealots=(7, 32)).zealots_in_view()).tolist() == [[1, 2]]


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_active_links_are_those_of_the_network_itself(dim):
    network = finish(lattice.build(64, dim))
    spins = np.random.default_rng(dim).integers(3, size=64)
    ends = spins[network.links()]
    assert active_share(spins, network.shape) == np.mean(ends[:, 0] != ends[:, 1])


@pytest.mark.parametrize("shape", [(2_501,), (51, 51), (256, 256), (512, 512), (100,) * 3])
def test_each_decade_gets_some_seconds_and_the_images_are_few(shape):
    size = int(np.prod(shape))
    pace, updates = Pace(size, lattice_timescale(shape), True, IMAGES_A_SECOND), [0]
    while updates[-1] < 1e16:
        updates.append(pace.next_sample(updates[-1]))
    seconds = np.cumsum([0, *map(pace.seconds, updates, updates[1:])])
    decades = np.diff(np.interp([1, 10, 100, 1_000], np.divide(updates, size), seconds))
    assert decades.min() > 2.5 and decades.max() < 6 and len(updates) < MOST_IMAGES


def test_a_run_with_images_has_some_of_the_same_samples():
    run = voterviz.run("lattice", size=60**2, max_time=300, seed=1)
    recording = finish(replay(run))
    fewer = run.sampled_as(recording)
    assert len(fewer.rows()) < len(run.rows()) / 2 and fewer.rows()[-1] == run.rows()[-1]
    assert all(row in run.rows() for row in fewer.rows())
    images = map(recording.spins, recording.samples)
    assert [active_share(own, (60, 60)) for own in images] == fewer.series["active"]


def test_a_lattice_saved_with_no_active_links_still_opens_and_plays_with_them():
    run = voterviz.run("lattice", size=60**2, max_time=2, seed=1)
    del run.series["active"]
    run.lattice = []
    saved = export.from_json(export.to_json(run))
    assert "Active links" in saved.player().html
