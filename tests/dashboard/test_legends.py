import pytest
from small_results import KINDS, fresh

from voterviz.plots.compare import Pin, overlay
from voterviz.plots.present import present


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("pinned", [False, True])
def test_every_entry_hides_something_and_everything_has_an_entry(kind, pinned):
    result = fresh(kind)
    charts = present(result).charts
    pins = [Pin(result.settings | {"seed": -1}, charts)] * pinned
    for chart in (overlay(own, result.settings, pins) for own in charts):
        drawn = [series for series in chart.series if len(series.x)]
        assert all(series.entries for series in drawn)
        labels = {series.label for series in chart.series if series.label}
        assert {entry for series in drawn for entry in series.entries} == labels
