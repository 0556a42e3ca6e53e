"""What a film shows and when, and that its frames have it."""

from functools import cache

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_hex

import voterviz
from voterviz.compute.work import finish
from voterviz.dashboard.tabs.feed import batch
from voterviz.experiments.pace import Pace
from voterviz.experiments.replay import SavedRecording, replay
from voterviz.plots import palette
from voterviz.plots.frames import Camera
from voterviz.plots.present import present
from voterviz.plots.presenters.voters import places
from voterviz.plots.screenplay import CLOSING, LONGEST, OPENING, screenplay

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

LATTICE = {"network": "lattice", "size": 60**2}
RING = {"network": "lattice", "dim": 1}
#: Each kind of run, and the charts of its film.
RUNS = {
    "small": ({"network": "karate"}, "stages network"),
    "large": ({"size": 3000, "initial": "hubs-down", "max_time": 8}, "stages voters time"),
    "lattice": ({"network": "lattice", "size": 16, "up_zealots": "3"}, "network active-links time"),
    "image": (LATTICE | {"opinions": 3, "max_time": 30}, "lattice active-links shares"),
    "ring": (RING | {"size": 30}, "history active-links time"),
    "complete": ({"network": "complete", "size": 3000, "max_time": 2}, "time voters"),
    "many": ({"size": 40, "opinions": 6}, "shares network"),
    "many, large": ({"size": 3000, "opinions": "all", "max_time": 2}, "shares voters surviving"),
    "noisy": ({"network": "florentine", "noise": 0.1}, "stages network"),
}


@cache
def filmed(kind, speed=1):
    run = voterviz.run(seed=1, **RUNS[kind][0])
    recording = finish(replay(run))
    return run, recording, screenplay(run, recording, speed)


def camera_on(play, pixels=180):
    camera = Camera(play, pixels)
    finish(camera.set_up())
    return camera


@pytest.mark.parametrize("kind", RUNS)
def test_every_kind_of_run_has_its_charts_and_no_frame_shows_through_another(kind):
    run, _, play = filmed(kind)
    assert [shot.whole.key for shot in play.shots] == RUNS[kind][1].split()
    camera, last = camera_on(play), len(play.moments) - 1
    early, late, again = (finish(camera.frame(sample)).copy() for sample in (3, last, 3))
    assert (early == again).all() and (early != late).any()
    for edge in late[0], late[-1], late[:, 0], late[:, -1]:
        assert (edge == 255).all()  # nothing runs off the frame
    ending = f"{run.outcome.capitalize()} wins" if run.outcome else present(run).facts["Stage"]
    assert [play.facts(sample)["Stage"] for sample in (0, last)] == ["Start", ending]


def test_the_pixels_of_the_nodes_have_the_opinions_of_that_moment():
    _, recording, play = filmed("small")
    camera = camera_on(play, 360)
    across, up = camera.figure.axes[1].transData.transform(recording.picture.positions).T
    names = {palette.LIGHT[palette.DOWN]: 0, palette.LIGHT[palette.UP]: 1}
    for sample in 0, 40, len(play.moments) - 1:
        seen = finish(camera.frame(sample))[(360 - up).astype(int), across.astype(int)]
        spins = [names.get(to_hex(pixel / 255)) for pixel in seen]
        agrees = np.equal(spins, recording.spins(recording.samples[sample]))
        assert agrees.sum() >= 32  # of 34: a name may cross a node


def test_the_pixels_of_a_lattice_have_the_opinions_of_that_moment():
    _, recording, play = filmed("image")
    camera = camera_on(play, 360)
    centres = np.indices((60, 60))[::-1].reshape(2, -1).T + 0.5
    across, up = camera.figure.axes[0].transData.transform(centres).T
    for sample in 0, len(play.moments) - 1:
        seen = finish(camera.frame(sample))[(360 - up).astype(int), across.astype(int)]
        spins = recording.spins(recording.samples[sample])
        assert [to_hex(pixel / 255) for pixel in seen] == [
            palette.LIGHT[palette.MANY[spin]] for spin in spins
        ]


def test_a_drawn_node_never_flashes():
    _, recording, play = filmed("noisy", 4)
    x = recording.picture.positions[0, 0]
    samples = range(len(play.moments) - 1)
    is_up = np.array([x in play.shots[1].at(sample).series[1].x for sample in samples])
    changes = play.moments[1:-1][is_up[1:] != is_up[:-1]]
    assert len(changes) > 1 and np.diff(changes).min() > 1 / 6


def test_hubs_are_large_and_never_flash():
    _, recording, play = filmed("large", 4)
    corner = [own[recording.crowd.seated] for own in places(recording.crowd)[:2]]

    def largest(sample):
        series = play.shots[1].at(sample).series
        return next(own for own in series if own.part_of and [own.x[0], own.y[0]] == corner)

    colours = np.array([largest(sample).colour for sample in range(len(play.moments) - 1)])
    changes = play.moments[1:-1][colours[1:] != colours[:-1]]
    assert len(changes) > 1 and np.diff(changes).min() > 1 / 6
    assert largest(0).weight[0] > 3 * play.shots[1].at(0).series[0].weight[0]


def test_a_frame_shows_nothing_of_what_is_to_come():
    run, _, play = filmed("large")
    hero = play.shots[0]
    heads = [own for own in hero.at(10).series if own.label.startswith("ρ") and own.columns]
    assert [list(own.y) for own in heads] == [run.series[f"rho_{k}"][:11] for k in run.classes]
    assert hero.at(10).caption.startswith("In theory")
    assert hero.at(len(play.moments) - 1).caption.startswith("By t = 5")
    run, _, play = filmed("ring")
    for sample, t in list(enumerate(run.series["t"]))[1::7]:
        chart = play.shots[0].at(sample)
        assert chart.raster[1] == pytest.approx(max(t, 0.1), rel=0.03)  # a column's width


@pytest.mark.parametrize("speed", [1, 4])
def test_each_sample_comes_when_the_page_would_show_it(speed):
    _, recording, play = filmed("large", speed)
    page = np.cumsum(batch(recording, recording.samples[0], recording.samples)["seconds"]) / speed
    samples, frames = np.transpose(play.schedule(20))
    lateness = (np.cumsum(frames) - frames)[1:] / 20 - OPENING - page[samples[1:]]
    assert lateness.min() > -1e-9 and lateness.max() <= 1 / 20 + 1e-9
    assert (samples[0], samples[-1]) == (0, len(page) - 1) and frames[-1] >= 20 * CLOSING - 2


def test_a_film_that_would_be_too_long_is_sped_up_and_says_so():
    usual, slow = filmed("noisy")[2], filmed("noisy", 0.1)[2]
    assert "Played at" not in usual.small_print and "seed 1" in usual.small_print
    assert "not 0.1 ×, to fit 60 s" in slow.small_print
    assert 0.95 * LONGEST < OPENING + slow.moments[-1] + CLOSING <= LONGEST


@given(st.integers(2, 10**9), st.floats(10, 1e17))
def test_at_the_usual_speed_even_an_endless_run_fits(size, timescale):
    pace, updates, seconds = Pace(size, timescale), 0, 0
    while updates < 1e9 * size * timescale:
        later = pace.next_sample(updates)
        updates, seconds = later, seconds + pace.seconds(updates, later)
    assert OPENING + seconds + CLOSING < LONGEST


def test_names_stay_text_and_long_ones_stay_in_their_place():
    names = {0: "$x^$ \\frac", 1: "网络\x00", 2: "<b>"}
    graph = nx.relabel_nodes(nx.wheel_graph(60), names)
    run = voterviz.run(graph, seed=1, max_time=0.2, up_nodes=list(graph)[:50])
    run.network.name = "costs $5 or $6, " + "W" * 400
    camera = camera_on(screenplay(run, finish(replay(run))))
    finish(camera.frame(1))
    texts = [text for text in camera.figure.texts if text.get_text()]
    assert any(text.get_text().startswith("costs $5 or $6, W") for text in texts)
    boxes = [text.get_window_extent() for text in texts]
    assert all(box.x1 < camera.figure.bbox.x1 for box in boxes)
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)


def test_without_its_network_a_run_is_filmed_in_time():
    run = filmed("small")[0]
    play = screenplay(run, SavedRecording(run))
    assert [shot.whole.key for shot in play.shots] == ["stages", "time"]
