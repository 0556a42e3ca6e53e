"""Equal blocks, with a share of the links between them."""

import re
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from building import build
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import voterviz
from voterviz import InputError
from voterviz.classroom.sweep import Sweep
from voterviz.compute.work import finish
from voterviz.experiments import standing
from voterviz.experiments.recording import Crowd
from voterviz.lessons.shares import shares_of
from voterviz.networks.classes import Classes
from voterviz.networks.layout import layout
from voterviz.plots.present import present
from voterviz.plots.presenters.voters import crowd_chart, seats
from voterviz.settings import ScalingSettings


@pytest.mark.parametrize(("blocks", "mixing"), [(2, 0.01), (5, 0.3), (40, 1)])
def test_the_mean_degree_and_the_share_are_those_asked_for(blocks, mixing):
    network = build("communities", size=4000, blocks=blocks, mixing=mixing, mean_degree=20)
    links = network.links(with_loops=True)
    assert network.block_sizes == (4000 // blocks,) * blocks
    assert len(np.unique(links, axis=0)) == len(links) and np.diff(links).all()
    between = np.count_nonzero(np.diff(network.blocks[links]))
    for count, expected in (between, 40_000 * mixing), (len(links), 40_000):
        assert abs(count - expected) < 4 * np.sqrt(expected)


@given(st.integers(2, 300), st.integers(2, 14), st.floats(1e-4, 1), st.integers(0, 99))
def test_all_blocks_are_joined_and_drawn_apart_or_a_remedy_is_named(size, blocks, mixing, seed):
    options = {"size": size, "blocks": blocks, "mixing": mixing, "mean_degree": 12}
    for _ in range(3):
        try:
            network = build("communities", seed, **options)
            break
        except InputError as refusal:
            name, value = re.search(r"Raise (N|it) to ([\d.,]*\d)", str(refusal)).groups()
            options["size" if name == "N" else "mixing"] = float(value.replace(",", ""))
    assert len(network.block_sizes) == blocks and np.ptp(network.block_sizes) <= 1
    places, first = finish(layout(network)), network.blocks == 0
    centres = np.array([places[network.blocks == block].mean(axis=0) for block in range(blocks)])
    assert np.array_equal(cdist(places, centres).argmin(axis=1), network.blocks)
    assert cdist(places[first], places[~first]).min() > 0.02 and np.abs(places).max() <= 1


@pytest.mark.parametrize("blocks", [2, 3, 7, 20, 21, 500])
def test_blocks_too_large_to_draw_sit_apart_among_the_voters(blocks):
    network = build("communities", size=3000, blocks=blocks, mixing=0.5, mean_degree=6)
    crowd = Crowd.of(network, Classes(network))
    chart = crowd_chart(crowd, np.ones(len(crowd.nodes)), network.size)
    (x, y), block = seats(crowd.shown_by_block), network.blocks[crowd.nodes[: crowd.seated]]
    assert len(set(zip(x, y, strict=True))) == len(set(crowd.nodes)) - len(crowd.hubs) == len(x)
    assert np.array_equal(np.diff(x) > 1, np.diff(block) > 0)
    assert chart.x.limits[0] < 0 and x.max() < chart.x.limits[1] < 46
    named = {int(name): block[x == at][0] for at, name in enumerate(chart.x.names[:-1]) if name}
    assert list(named) == list(named.values()) == list(range(min(blocks, 20)))
    assert (f"20 of the {blocks} blocks" in chart.caption) == (blocks > 20)


def test_the_fewest_bridges_allowed_still_join_the_blocks():
    for seed in range(30):
        assert min(build("communities", seed, size=400, mixing=0.0035).block_sizes) > 95


def test_each_node_keeps_its_block_when_others_are_dropped():
    graph = voterviz.to_networkx("communities", size=601, mean_degree=3, mixing=0.02, seed=1)
    block = nx.get_node_attributes(graph, "block")
    assert len(block) == len(graph) < 590
    assert np.mean([block[x] != block[y] for x, y in graph.edges]) < 0.04


def test_the_time_grows_as_the_share_falls_and_the_formula_says_when_it_fails():
    model = {"blocks": 8, "mean_degree": 24, "seed": 1}
    sweep = voterviz.scaling("communities", mixing=[0.5, 0.03, 0.01], sizes=400, graphs=12, **model)
    points = [series.points[0] for series in sweep.series]
    for quick, slow in pairwise(points):
        assert slow.mean_time - quick.mean_time > 2 * np.hypot(quick.stderr, slow.stderr)
    assert [point.predicted_time_standing for point in points[::2]] == ["approximate", "unreliable"]
    leading = present(sweep).charts[0]
    assert (leading.key, list(leading.series[1].x)) == ("mixing", [0.01, 0.03, 0.5])
    assert [table.title for table in present(sweep).tables] == ["N = 400"]
    for mixing in 0.5, 0.1, 0.03, 0.01:
        one = voterviz.consensus("communities", size=400, mixing=mixing, runs=100, **model)
        assumed = standing.of_time(one.network, one.settings, one.predicted_time)
        assert assumed.is_unreliable == (mixing < 0.1)
        assert assumed.is_unreliable or one.mean_time < 1.5 * one.predicted_time


def test_a_class_s_sweep_has_a_line_for_each_share():
    shares = shares_of(ScalingSettings(network="communities", mixing=[0.3, 0.02], sizes=[100, 200]))
    rows = Sweep(shares, {}, 0, 0).slopes().rows
    assert [row[0] for row in rows] == ["Communities, mixing 0.3", "Communities, mixing 0.02"]


def test_the_slope_is_doubted_where_few_links_join_the_blocks():
    sweep = voterviz.scaling("communities", mixing=[0.3, 0.004], sizes=[400, 800], graphs=1, seed=1)
    assert [own.predicted_slope_standing for own in sweep.series] == ["approximate", "unreliable"]
