import io
import json
import tracemalloc
from functools import cache

import pandas as pd
import pytest
from matplotlib.figure import Figure
from small_results import KINDS, fresh

import voterviz
from voterviz.compute.work import finish
from voterviz.export import making, to_json
from voterviz.plots import image
from voterviz.plots.present import present

SIZE = 60_000


@cache
def large():
    return voterviz.influence(size=SIZE, seed=1)


@pytest.mark.parametrize("suffix", [".csv", ".json"])
def test_a_long_table_pauses_every_few_thousand_rows(suffix):
    assert sum(1 for _ in making.content(large(), suffix)) >= SIZE / 10_000


def test_the_pages_of_a_csv_join_up():
    table = pd.read_csv(io.BytesIO(finish(making.content(large(), ".csv"))), dtype={"node": str})
    assert table.influence.is_monotonic_decreasing and len(table) == SIZE
    assert list(table.set_index("node").influence[large().names]) == pytest.approx(
        large().influence
    )


@pytest.mark.parametrize("result", [*KINDS, "large"])
def test_json_in_slices_is_what_one_call_would_write(result):
    result = large() if result == "large" else fresh(result)
    lines = {line.removesuffix(",") for line in to_json(result).splitlines()[1:-1]}
    values = result.model_dump(mode="json")
    assert lines == {f'  "{key}": {json.dumps(value)}' for key, value in values.items()}


@pytest.mark.parametrize("suffix", [".csv", ".json"])
@pytest.mark.parametrize("name", ["7", "Zoë " * 30])
def test_the_estimate_covers_the_peak_however_long_the_names(suffix, name):
    result = large().model_copy(update={"names": [name] * SIZE})
    tracemalloc.start()
    try:
        finish(making.content(result, suffix))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1.5 * making.nbytes(result, suffix, [])


def test_a_report_draws_one_figure_a_slice_and_holds_no_lock_between(monkeypatch):
    drawn, draw = [0], Figure.draw

    def counted(*arguments):
        drawn[-1] += 1
        draw(*arguments)

    monkeypatch.setattr(Figure, "draw", counted)
    for _ in making.content(fresh("info"), ".html"):
        assert not image.DRAWING.locked()
        drawn.append(0)
    assert max(drawn) == 1 < sum(drawn) == len(present(fresh("info")).charts)
