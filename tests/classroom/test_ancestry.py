import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from voterviz.classroom import ancestry
from voterviz.classroom.playing import Playing
from voterviz.compute.rng import derive
from voterviz.compute.work import finish
from voterviz.lessons.shares import SHAPES, shape_values
from voterviz.settings import RunSettings


def network_of(shape, size):
    return finish(RunSettings(seed=1, **shape_values(shape, size)).recipe().network())


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.sampled_from(list(SHAPES)), st.integers(0, 10**6), st.sampled_from([7, 50_000]))
def test_the_way_back_runs_through_nodes_that_held_the_winning_opinion(shape, seed, length):
    start = np.random.default_rng(seed).integers(0, 2, 24).tolist()
    playing = Playing(network_of(shape, 24), start, derive(seed))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ancestry, "_SLICE", length)
        found = finish(ancestry.trace(playing.whole))
    for updates, holders in found.frames:
        assert set(playing.at(updates).spins[holders]) == {playing.whole.spins[0]}

    whose = np.arange(24)  # each node starts with an opinion of its own
    for update in range(found.frames[0].updates):
        assert len(set(whose)) > 1
        copier, model = playing.whole.pair(update)
        whose[copier] = whose[model]
        if update + 1 == playing.whole.updates:
            assert len(set(whose)) == found.at_consensus
    assert set(whose) == {found.origin}


def test_each_node_is_the_origin_as_often_as_its_phone_is_told(monkeypatch):
    monkeypatch.setattr(ancestry, "_SLICE", 500)
    network, runs = network_of("scale-free", 12), 2000
    wholes = (Playing(network, [0, 1] * 6, derive(seed)).whole for seed in range(runs))
    counts = np.bincount([finish(ancestry.trace(own)).origin for own in wholes], minlength=12)
    chances = network.degrees / network.total_degree
    assert (abs(counts - runs * chances) < 4 * np.sqrt(runs * chances * (1 - chances))).all()


@pytest.mark.parametrize(("shape", "size"), [("scale-free", 48), ("two-sided", 575)])
def test_a_run_begins_with_single_updates_and_lasts_long_enough_to_watch(shape, size):
    playing = Playing(network_of(shape, size), [0, 1] * (size // 2) + [0] * (size % 2), derive(1))
    moved = []
    while not playing.run.outcome:
        moved.append(len(playing.tick(1)))
    assert max(moved[:10]) == 1 and 70 <= len(moved) <= 160  # ticks
    assert playing.run.updates == playing.whole.updates
