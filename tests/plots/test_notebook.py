import holoviews as hv
import numpy as np
import pytest
from bokeh.models import LogScale
from small_results import KINDS, saved

from voterviz.plots.chart import Axis, Chart, Series
from voterviz.plots.notebook import overlay
from voterviz.plots.present import present


@pytest.mark.parametrize("kind", KINDS)
def test_the_first_chart_renders_with_its_axes_and_legend(kind):
    chart = present(saved(kind)).charts[0].as_seen()
    plot = hv.render(overlay(chart), backend="bokeh")
    assert plot.title.text == chart.title
    assert isinstance(plot.x_scale, LogScale) == chart.x.log
    assert len(plot.legend.items) == len({series.label for series in chart.series} - {""})


def test_a_result_gives_all_its_charts_or_one():
    run = saved("run")
    assert isinstance(run.plot(), hv.Layout) and len(run.plot()) == len(present(run).charts)
    omega = next(curve for curve in run.plot("time") if curve.label == "ω")
    np.testing.assert_array_equal(omega["y"], run.series["omega"])


def test_a_short_logarithmic_axis_has_round_ticks_and_a_bare_entry_has_its_line():
    series = [Series("a", [100, 3000], [1, 2]), Series("entry", style="theory")]
    plot = hv.render(overlay(Chart("key", "{x}", "", Axis("N", log=True), Axis("T"), series)))
    assert plot.xaxis.ticker.ticks == [100, 200, 500, 1000, 2000]
    assert len(plot.legend.items[1].renderers[0].data_source.data["x"]) == 1
    assert plot.title.text == "{x}"
