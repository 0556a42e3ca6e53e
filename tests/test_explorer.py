"""The explorer with no browser. Its callback runs on an event loop, as it does in a notebook."""

import asyncio
import contextlib

import holoviews as hv
import networkx as nx
import panel as pn
import pytest
from bokeh.document import Document
from bokeh.models import Plot
from driving import PATIENCE, run
from small_results import KINDS, SETTINGS, fresh

import voterviz
from voterviz import explorer as module
from voterviz.compute.limits import Limits
from voterviz.plots.notation import as_html
from voterviz.plots.notebook import overlay
from voterviz.plots.palette import DARK
from voterviz.plots.present import present

ENDLESS = {"nu": [2.5], "sizes": [30, 60], "graphs": 10_000, "runs": 100, "seed": 1}


async def until(condition):
    async with asyncio.timeout(PATIENCE):
        while not condition():
            await asyncio.sleep(0.01)


def run_to_the_end(explorer):
    explorer.run()
    assert explorer.wait() is explorer.result and not explorer.running
    return explorer


def in_view(explorer):
    return {name for name, widget in explorer.form.widgets.items() if widget.visible}


@pytest.mark.parametrize("kind", KINDS)
def test_every_experiment_gives_what_its_verb_gives(kind):
    explorer = voterviz.explore(kind, seed=7, **SETTINGS[kind])
    assert isinstance(explorer, pn.viewable.Viewer) and explorer.result is None
    assert run_to_the_end(explorer).result == fresh(kind)
    assert explorer.status == "Finished, with seed 7."
    charts, view = present(fresh(kind)).charts, explorer.__panel__()
    assert list(explorer.param.chart.objects) == [chart.key for chart in charts]
    explorer.chart = charts[-1].key
    (pane,) = view.select(pn.pane.HoloViews)
    assert isinstance(pane.object, hv.Overlay)
    assert len(pane.object) == len(overlay(charts[-1]))
    assert as_html(charts[-1].caption) in [own.object for own in view.select(pn.pane.HTML)]


def test_widgets_and_settings_follow_each_other_and_only_those_that_apply_are_shown():
    explorer = voterviz.explore("consensus")
    widgets = explorer.form.widgets
    assert {"size", "nu"} <= in_view(explorer) and "a" not in in_view(explorer)
    assert "file" not in widgets["network"].values
    widgets["size"].value, explorer.settings.runs = "2e3", 50
    widgets["size"].value = "3e3"
    assert (explorer.settings.size, widgets["runs"].value) == (3000, "50")
    explorer.settings.nu = 7  # past the slider's end
    explorer.form.check()
    assert widgets["nu"].value == explorer.settings.nu == 7
    widgets["network"].value = "bipartite"
    assert {"a", "b"} <= in_view(explorer) and "nu" not in in_view(explorer)


def test_an_own_network_with_named_nodes():
    graph, values = nx.path_graph(["Ann Lee", "<b>", "Cy"]), {"up_nodes": ["Ann Lee"], "seed": 1}
    explorer = run_to_the_end(voterviz.explore("run", graph, **values))
    assert explorer.result == voterviz.run(graph, **values)


def test_a_sweep_of_the_users_own_function():
    makers, values = {"Rings": lambda size, seed: nx.cycle_graph(size)}, {"sizes": [9, 12]}
    explorer = run_to_the_end(voterviz.explore("scaling", makers, graphs=2, seed=1, **values))
    chooser = explorer.form.widgets["network"]
    assert chooser.value == [chooser.options["Rings"]]
    assert explorer.result == voterviz.scaling(makers, graphs=2, seed=1, **values)


def test_a_square_chart_stays_square_and_another_takes_the_width():
    explorer = run_to_the_end(voterviz.explore("run", seed=7, **SETTINGS["run"]))
    root = explorer.__panel__().get_root(Document())
    for key, size in [("stages", (360, None)), ("time", (None, "stretch_width"))] * 2:
        explorer.chart = key
        plot = root.select_one({"type": Plot})
        assert (plot.frame_width, plot.sizing_mode) == size


def test_a_theme_that_is_dark_gets_light_lines():
    with pn.config.set(theme="dark"):
        (pane,) = voterviz.explore("run").__panel__().select(pn.pane.HoloViews)
    assert pane.object.values()[0].opts.get().kwargs["color"] == DARK["muted"]


def test_errors_are_text_and_leave_the_result(monkeypatch):
    explorer = run_to_the_end(voterviz.explore("info", size=60, seed=7))
    view, box = explorer.__panel__(), explorer.form.widgets["size"]
    box.value = "<img src=x>"
    assert "size cannot be '<img src=x>'" in run_to_the_end(explorer).status
    shown = [model.text for model in view.get_root(Document()).select({}) if hasattr(model, "text")]
    assert any("&amp;lt;img" in str(text) for text in shown)  # Panel's own escaping is over ours
    box.value, explorer.limits = "200", Limits(nodes=100)
    assert "too large" in run_to_the_end(explorer).status
    assert explorer.result == fresh("info")
    on_a_worker = voterviz.explore("run", size=30, density=1e-9)
    assert "consensus" in run_to_the_end(on_a_worker).status and on_a_worker.result is None
    with pytest.raises(voterviz.InputError, match="no experiment"):
        voterviz.explore("scalng")


def test_it_fills_in_starts_once_and_stops_apart_from_another():
    async def press():
        one, other = (voterviz.explore("scaling", **ENDLESS) for _ in range(2))
        with contextlib.ExitStack() as cleanup:
            cleanup.callback(other.stop)
            one.run(), one.run(), other.run()
            assert len(module._pool().jobs) == 2
            await until(lambda: one.result)
            first = one.result
            await until(lambda: one.result != first)
            ends = []
            one.param.watch(lambda _: ends.append(one.result), "running")
            one.stop(), one.stop()
            assert ends == [one.result]
            assert one.status.startswith("Stopped at") and not one.result.complete
            assert (one.running, other.running, len(module._pool().jobs)) == (False, True, 1)

    run(press())
