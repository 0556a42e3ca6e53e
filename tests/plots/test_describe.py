"""A chart's description and its tables are true of its series."""

import re

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from teaching import OFFERED, outcome

import voterviz
from voterviz.classroom.own_run import Run, trace
from voterviz.plots import roll
from voterviz.plots.chart import Axis, Chart, Series, bar
from voterviz.plots.describe import description, figure, name_of, sentences, with_data
from voterviz.plots.listing import listings
from voterviz.plots.present import present
from voterviz.plots.svg import Figure

AXES = Axis("time"), Axis("height")


def chart(*series, axes=AXES):
    return Chart("test", "A test", "", *axes, list(series))


def said(*series, **options):
    return description(chart(*series, **options)).partition("height. ")[2]


@pytest.mark.parametrize(
    "heights, words",
    [
        ([1, 2, 3, 9], "rises from 1 at 0 to 9 at 3"),
        ([9, 4, 5, 1], "falls unevenly from 9 at 0 to 1 at 3"),
        ([0, 4, 3, 0], "rises from 0 at 0 to 4 at 1, and then falls to 0 at 3"),
        ([5, 1, 2, 6], "falls from 5 at 0 to 1 at 1, and then rises to 6 at 3"),
        ([2, 9, 1, 3], "goes up and down from 2 at 0 to 3 at 3; lowest 1 at 2, highest 9 at 1"),
        ([2, 2, 2, 2], "level at 2"),
        ([np.nan, 7, np.nan, np.nan], "one point, 7 at 1"),
    ],
)
def test_what_a_line_does(heights, words):
    assert said(Series("A", range(4), heights)) == f"A: {words}."


@given(st.lists(st.integers(0, 999), min_size=2, max_size=60))
def test_every_point_that_is_named_is_on_the_line_and_a_trend_is_true(heights):
    line = Series("A", np.arange(len(heights)), heights)
    words = said(line)
    for y, x in re.findall(r"(\d+) at (\d+)", words):
        assert heights[int(x)] == int(y)
    if re.fullmatch(r"A: rises from \d+ at 0 to \d+ at \d+\.", words):
        assert min(np.diff(heights)) >= -0.02 * np.ptp(heights) and heights[-1] > heights[0]
    [(table, _, _)] = listings(chart(line))
    assert len(table.rows) <= 13
    if table.rows[0][0] != "all across":
        assert all(heights[int(x)] == int(y) for x, y in table.rows)
        assert [table.rows[0][0], table.rows[-1][0]] == ["0", str(len(heights) - 1)]


def test_a_trend_is_judged_as_it_is_seen_on_a_logarithmic_axis():
    line = Series("A", range(4), [1, 1e-6, 1e-3, 1e-2])
    assert "A: falls from 1 at 0 to 0.01 at 3." in description(chart(line))
    assert "and then rises" in description(chart(line, axes=(AXES[0], Axis("y", log=True))))


def test_a_histogram_and_a_bar_are_told_as_bars():
    x, tops = [0, 2, 2, 4, 4, 6], [1, 1, 5, 5, 0, 0]
    runs = Series("Runs", x, style="band", low=[0] * 6, high=tops)
    assert said(runs) == "Runs: 3 bars from 0 to 6; the highest is 5, at 2 to 4."
    assert next(listings(chart(runs))).table.rows[1] == ["2 to 4", "5"]
    named = Axis("step", names=("First", "Second")), AXES[1]
    assert (
        said(bar("Rise", 1, 3, 10, "red"), axes=named) == "Rise: a bar at Second, from 3 up to 10."
    )


def test_theory_is_called_theory_and_what_is_switched_off_is_not_told():
    law = Series("Eq. (13)", [0, 1], [0, 1], "theory")
    extra = Series("More", [0, 1], [1, 0], on_request=True)
    assert said(law, extra) == "Eq. (13), in theory: rises from 0 at 0 to 1 at 1."


def test_a_networks_table_has_each_node_with_its_opinion_and_whom_it_hears():
    links = nx.DiGraph([("<b>", "Bo"), ("Bo", "Cy"), ("Cy", "<b>"), ("Cy", "Bo")])
    simulation = voterviz.Simulation(links, direction="forward", seed=1)
    nodes = roll.of_network(simulation.network, np.array([1, 0, 0]))
    table = nodes.table()
    assert table.columns == ["Node", "Opinion", "Degree", "Listens to"]
    heard = {row[0]: set(row[-1].split(", ")) for row in table.rows}
    assert heard == {node: set(links.predecessors(node)) for node in links}
    assert [row[1] for row in table.rows] == ["up", "down", "down"]
    assert nodes.census == "Down: 2, up: 1."


@pytest.mark.xdist_group("teaching")
@pytest.mark.parametrize("name", OFFERED)
def test_every_chart_of_every_example_tells_of_each_series_by_a_name_of_its_own(name):
    for shown in (own.as_seen() for own in present(outcome(name)).charts):
        told, tables = list(sentences(shown)), [own.table for own in listings(shown)]
        assert len(told) > 1 and tables
        assert not re.search(
            r"\b(nan|inf|None)\b", str([told[-1].text, description(shown), tables])
        )
        assert all(len(row) == len(table.columns) for table in tables for row in table.rows)
        if shown.nodes:
            continue
        names = [name_of(series) for series in with_data(shown)]
        assert len(set(names)) == len(names), (shown.key, names)
        for series, table in zip(with_data(shown), tables, strict=True):
            if series.style == "markers" and len(series.x) <= 40:
                heights = [figure(y) for y in series.y if np.isfinite(y)]
                assert sorted(row[1] for row in table.rows) == sorted(heights)


def test_a_phones_figure_has_words_and_a_table_that_tell_only_what_it_draws():
    run = Run(10, 2.0, "up", 0.5, 7.0, [50, 70, 100], [0.0, 1.0, 2.0])
    before, after = trace(run, has_theory=False), trace(run, has_theory=True)
    assert "share up: rises from 0.5 at 0 to 1 at 2." in before
    assert '<th scope="row">1<td>0.7' in before
    assert "predicted" not in before and "an upright line at 7." in after


def test_a_phones_figure_tells_of_its_own_mark_and_keeps_names_as_text():
    axes = Axis("<x>", names=("<i>", "b")), Axis("y")
    figure = Figure(Chart("key", "Title", "", *axes, [Series("all", [0, 1], [1, 2], "markers")]))
    shown = figure.html([Series("yours", [1], [2], "markers")])
    assert "yours: one point, 2 at b." in shown and shown.count("Across") == 1
    assert "<x>" not in shown and "<i>" not in shown
