import io
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.image import imread
from small_results import KINDS, saved

from voterviz.plots import palette
from voterviz.plots.chart import Axis, Chart, Series
from voterviz.plots.image import draw, render
from voterviz.plots.present import present

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def chart_of(*series, x=Axis("x"), y=Axis("y"), title="Title"):  # noqa: B008
    return Chart("key", title, "Caption.", x, y, list(series))


def assert_tidy(chart):
    figure = draw(chart)
    figure.draw_without_rendering()
    (axes,) = figure.axes
    whole = axes.get_tightbbox()
    assert figure.bbox.contains(*whole.min) and figure.bbox.contains(*whole.max), chart.key
    assert not axes.get_legend().get_window_extent().overlaps(axes.bbox), chart.key
    assert axes.bbox.width > 0.4 * figure.bbox.width, chart.key


@pytest.mark.parametrize("kind", KINDS)
def test_nothing_is_clipped_and_the_legend_is_off_the_data(kind):
    for chart in present(saved(kind)).charts:
        assert_tidy(chart)


@pytest.mark.parametrize("count", [5, 12, 24, 45])
def test_long_legends_fit(count):
    label = "Molloy–Reed, ν = 2.35, pinned with N = 200,000, hubs down and another seed"
    assert_tidy(chart_of(*[Series(label, [0, 1], [0, 1])] * count))


@pytest.mark.parametrize(("dark", "colours"), [(False, palette.LIGHT), (True, palette.DARK)])
def test_a_png_is_a_slide_in_the_palette(dark, colours):
    pixels = imread(
        io.BytesIO(render(chart_of(Series("a", [0, 1], [0, 1], colour="pink")), "png", dark))
    )
    assert pixels.shape[:2] == (1080, 1920)
    assert to_hex(pixels[0, 0]) == colours["paper"]
    assert colours["pink"] in map(to_hex, np.unique(pixels[540], axis=0))


def test_heads_hidden_lines_and_bare_legend_entries():
    head = Series("head", [1, 2, 3], [4, 5, np.nan], shape="square", weight=0)
    (axes,) = draw(chart_of(head, Series("entry", style="dotted"), x=Axis(""))).axes
    (marks,) = axes.lines
    assert (marks.get_linestyle(), marks.get_xydata().tolist()) == ("None", [[2, 5]])
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["head", "entry"]
    assert not axes.xaxis.get_visible() and axes.yaxis.get_visible()


def test_a_logarithmic_axis_skips_what_it_cannot_show():
    (axes,) = draw(chart_of(Series("a", [0, -1, 1, 100], [1] * 4), x=Axis("t", log=True))).axes
    np.testing.assert_array_equal(axes.lines[0].get_xdata(), [np.nan, np.nan, 1, 100])
    assert 0.5 < axes.get_xlim()[0] < 1


@pytest.mark.parametrize("values", [[], [0, 0], [1e-320, 1e308], [1e-140, 1e140], [np.inf, 3]])
def test_extreme_values_are_drawn(values):
    assert_tidy(chart_of(Series("a", values, values, "markers"), x=Axis("x", log=True)))


def test_only_our_own_symbols_are_mathematics():
    ours = draw(chart_of(title="T_N against N^0.5")).axes[0]._left_title
    assert ours.get_parse_math() and "T_{N}" in ours.get_text()
    for text in ["$x^$ \\frac T_N", "costs $5 or $6", "T_N 100% {x}_1 & -->\x00\ud800 网络"]:
        chart = chart_of(Series(text, [0], [0]), x=Axis(text), title=text)
        assert ElementTree.fromstring(render(chart, "svg")).tag.endswith("svg")
    theirs = draw(chart_of(title="costs $5 or $6")).axes[0]._left_title
    assert not theirs.get_parse_math() and theirs.get_text() == "costs $5 or $6"


def test_threads_draw_the_same_and_leave_no_state():
    charts = [replace(chart_of(), title=f"ρ_{k} and N^{k}") for k in (1, 2, 1, 2)]
    before = mpl.rcParams.copy()
    with ThreadPoolExecutor(4) as pool:
        images = list(pool.map(lambda chart: render(chart, "png"), charts))
    assert images[0] == images[2] != images[1] == images[3]
    assert dict(dict.items(mpl.rcParams.copy())) == dict(dict.items(before))
