import base64
import io
import json
import re

import networkx as nx
import numpy as np
import pytest
from PIL import Image

import voterviz
from voterviz.compute.work import finish
from voterviz.experiments.catalogue import prepare
from voterviz.experiments.recording import CROWD, MOST_HUBS, Crowd, Picture
from voterviz.experiments.window import Window
from voterviz.lessons.opening import pictures_of, scene_of
from voterviz.networks.classes import Classes
from voterviz.notes import kind_of
from voterviz.plots.compare import Pin, overlay
from voterviz.plots.describe import description
from voterviz.plots.extent import drawable
from voterviz.plots.listing import listings
from voterviz.plots.naming import covered
from voterviz.plots.present import chart_named, present
from voterviz.plots.presenters.lattice import lattice_chart
from voterviz.plots.presenters.network import link_path, picture_chart
from voterviz.plots.presenters.voters import SEAT_RADIUS, crowd_chart, places
from voterviz.settings import RunSettings, ScalingSettings
from voterviz.web import picture
from voterviz.web.look import Look
from voterviz.web.playback import Playback
from voterviz.web.run_board import run_board


def recording(**values):
    return finish(prepare(RunSettings(**values), pictured=True).tasks()[0]())


def test_every_loop_and_repeat_is_drawn_apart():
    drawn = recording(size=10, seed=342782).picture
    x, y = link_path(drawn)
    strokes = np.split(x + 1j * y, np.flatnonzero(np.isnan(x)) + 1)[:-1]
    assert len({stroke[:-1].round(6).tobytes() for stroke in strokes}) == drawn.network.edges == 20
    assert np.nanmax(np.abs([x, y])) < picture_chart(drawn, np.ones(10)).x.limits[1]


def test_up_and_down_nodes_of_one_degree_have_one_area():
    drawn = finish(Picture.of(finish(RunSettings(network="complete", size=4).recipe().network())))
    spins = np.array([0, 1, 0, 1])
    nodes = picture.parts(drawn, drawable(picture_chart(drawn, spins)), Look(), spins)[-1][
        "columns"
    ]
    areas = nodes["sides"] / 2 * nodes["radius"] ** 2 * np.sin(2 * np.pi / nodes["sides"])
    assert areas == pytest.approx(areas[0], rel=0.02)


def test_the_crowd_is_a_fair_sample_in_order_of_degree():
    run = recording(size=20_000, initial="hubs-down", seed=1, max_time=5)
    first, last = (run.spins(run.samples[i])[:CROWD] for i in (0, -1))
    assert (np.diff(run.crowd.degrees[:CROWD]) >= 0).all()
    assert np.array_equal(first, run.crowd.degrees[:CROWD] <= run.moments.mu1)
    assert first.mean() == pytest.approx(run.samples[0].densities[1], abs=1 / len(first))
    assert last.mean() == pytest.approx(
        run.samples[-1].densities[1], abs=4 * 0.5 / len(last) ** 0.5
    )


@pytest.mark.parametrize(
    ("values", "count"),
    [
        ({"size": 2_600}, MOST_HUBS),
        ({"network": "annealed", "size": 5_000, "nu": 1.3}, MOST_HUBS),
        ({"network": "communities", "size": 2_600, "blocks": 200, "mixing": 0.5}, MOST_HUBS),
        ({"network": "star", "size": 3_000}, 1),
        ({"network": "bipartite", "a": 4, "b": 3_000}, 4),
        ({"network": "bipartite", "a": 3_000, "b": 20}, MOST_HUBS),
    ],
    ids=str,
)
def test_the_largest_hubs_are_shown_once_each_with_areas_as_their_shares(values, count):
    network = finish(RunSettings(seed=1, **values).recipe().network())
    crowd, ranked = Crowd.of(network, Classes(network)), np.sort(network.degrees)[::-1]
    shares = ranked[: min(count, np.sum(ranked > network.mu1))] / ranked.sum()
    assert [hub.share for hub in crowd.hubs] == pytest.approx(shares)
    assert len(set(crowd.nodes)) == len(crowd.nodes)

    x, y, radii = places(crowd)
    own = radii[crowd.seated :]
    assert own == pytest.approx((own[0] * np.sqrt(shares / shares[0])).clip(SEAT_RADIUS))
    gaps = np.hypot(x - x[:, None], y - y[:, None]) - radii - radii[:, None]
    assert gaps[np.triu_indices(len(x), 1)].min() > 0
    chart = crowd_chart(crowd, np.arange(len(x)) == crowd.seated, network.size)
    assert (x + radii).max() < chart.x.limits[1] and (y - radii).min() > chart.y.limits[0]
    name, opinion, _, share, *_ = next(listings(chart)).table.rows[0]
    assert (name, opinion) == (f"{crowd.nodes[crowd.seated]} (hub)", "up")
    assert float(share[:-1]) / 100 == pytest.approx(shares[0], rel=0.05) and share in chart.caption


@pytest.mark.parametrize("size", [3_000, 70_000])
def test_a_crowd_keeps_the_number_of_every_opinion(size):
    run = recording(network="complete", size=size, opinions="all", max_time=0.01, seed=1)
    assert np.array_equal(run.spins(run.samples[0]), run.crowd.nodes)


@pytest.mark.parametrize("family", ["lattice", "complete"])
def test_with_equal_degrees_no_note_speaks_of_classes_that_are_not_plotted(family):
    assert recording(network=family, size=100, max_time=1, seed=1).notes == []


def test_the_names_of_a_small_network_are_clear_of_each_other_in_every_picture():
    drawn = recording(network="florentine", max_time=1, seed=1).picture
    tags = picture_chart(drawn, np.ones(15)).tags
    assert [tag.text for tag in tags] == list(drawn.network.labels)
    for tag in tags:
        assert not covered(tag, [other.box for other in tags if other is not tag]), tag.text
    assert len(chart_named(voterviz.influence("florentine"), "influence").tags) == 15
    steady = voterviz.steady("florentine", noise=0.5, runs=2, seed=1)
    assert len(chart_named(steady, "opinions").tags) == 15


def test_a_question_about_a_sweep_shows_a_typical_graph():
    scene = scene_of(ScalingSettings(network="mr", nu=2.5, sizes=[100, 1000], seed=1))
    words = finish(pictures_of(scene, None)).large
    hub = int(re.search(r"more links than node \d+, with ([\d,]+)", words)[1].replace(",", ""))
    others = [
        max(k for _, k in voterviz.to_networkx("mr", size=100, seed=s).degree)
        for s in range(10, 50)
    ]
    assert np.quantile(others, 0.1) < hub < np.quantile(others, 0.9)


def test_a_question_about_a_large_lattice_has_its_picture():
    scene = {"network": "lattice", "size": 3_600, "up_nodes": ["61"], "seed": 1}
    png = re.search('base64,(.*?)"', finish(pictures_of(scene, None)).small)[1]
    assert np.argwhere(Image.open(io.BytesIO(base64.b64decode(png)))).tolist() == [[58, 1]]


@pytest.mark.parametrize("graph", [nx.barabasi_albert_graph(400, 6, 1), nx.karate_club_graph()])
def test_unless_they_are_chosen_the_classes_lie_on_both_sides_of_the_mean(graph):
    run = voterviz.run(graph, degrees="auto", max_time=0.1, seed=1)
    low, high = map(int, run.classes)
    assert low <= run.network.mu1 < high and run.notes == []


def test_a_note_keeps_its_kind_in_a_file(tmp_path):
    run = voterviz.run("karate", rule="link", max_time=1, seed=1)
    again = voterviz.load(run.save(tmp_path / "run.json"))
    assert [kind_of(note) for note in again.notes] == ["network", "classes", "theory"]


def test_the_key_for_now_has_the_colour_of_what_it_stands_for():
    old, new = (voterviz.run(size=3000, seed=seed, max_time=1) for seed in (1, 2))
    for chart in present(new).charts:
        shown = overlay(chart, new.settings, [Pin(old.settings, present(old).charts)])
        for key in (series for series in shown.series if series.label.startswith("Now")):
            colours = {s.colour for s in shown.series if key.label in s.part_of and len(s.x)}
            assert colours == {key.colour} if key.weight else len(colours) > 1


@pytest.mark.parametrize(
    ("values", "keys"),
    [
        ({"network": "lattice", "size": 100}, "network active-links time"),
        ({"network": "lattice", "size": 3_600, "noise": 0.1}, "lattice active-links time"),
        ({"network": "lattice", "dim": 1, "size": 50}, "history active-links time network"),
        (
            {"network": "lattice", "dim": 1, "size": 3_000, "opinions": "all"},
            "history active-links shares surviving",
        ),
        ({"network": "complete", "size": 20}, "network time"),
        ({"network": "regular", "size": 3_000}, "time voters"),
        ({"network": "bipartite", "a": 9, "b": 9}, "stages network time"),
    ],
    ids=str,
)
def test_with_equal_degrees_no_chart_has_just_one_point(values, keys):
    settings = RunSettings(max_time=1, seed=1, **values)
    playback = Playback(recording(**settings.values()), settings)
    assert json.loads(run_board(playback, Look())["board"])["cards"] == keys.split()
    assert chart_named(playback.result(), "degrees").title == "Degree distribution"


def test_a_pinned_ring_stays_in_view_behind_a_cube():
    ring, cube = (voterviz.run("lattice", dim=d, size=729, max_time=500, seed=1) for d in (1, 3))
    shown = overlay(
        present(cube).charts[0], cube.settings, [Pin(ring.settings, present(ring).charts)]
    )
    assert shown.y.limits[0] < min(ring.series["active"]) < present(cube).charts[0].y.limits[0]


def test_an_image_is_listed_by_its_regions_from_the_top():
    colours = np.zeros((16, 16), np.uint8)
    colours[14:, :3] = 1
    chart = lattice_chart(Window((16, 16)), colours.ravel())
    assert description(chart).count("for each node. Down: 250, up: 6.") == 1
    stripes = lattice_chart(Window((16, 16)), np.arange(256) // 4 % 2)
    assert "a stretch of one colour is 4 nodes long" in description(stripes)
    ((table, *_),) = listings(chart)
    assert table.rows[0] == ["14–15", "up, 75%", *["down, 100%"] * 3]
    assert "Colour 0: 250" in description(lattice_chart(Window((16, 16), 11), colours.ravel()))
