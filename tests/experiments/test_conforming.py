"""Conformity as users meet it: what is refused, what is withheld, and how its runs end."""

import re

import networkx as nx
import pytest
from browsing import Browsing

import voterviz
from voterviz import InputError, api, export
from voterviz.compute.work import finish
from voterviz.experiments.catalogue import EXPERIMENTS
from voterviz.lessons.shares import shares_of
from voterviz.plots.present import present, preview
from voterviz.settings import ConsensusSettings, RunSettings
from voterviz.web import moments, samples
from voterviz.web.playback import Playback

#: Two cliques that hold opposite opinions all but for ever.
SPLIT = {"network": nx.barbell_graph(6, 0), "up_nodes": range(6), "seed": 1}
SMALL = {
    "run": {"size": 60, "initial": "hubs-down"},
    "consensus": {"size": 60, "runs": 12, "densities": [0.2]},
    "exit": {"size": 60, "runs": 12, "initial": "mutant"},
    "ensemble": {"size": 60, "runs": 4},
    "scaling": {"sizes": [30, 60], "nu": 2.5, "graphs": 2},
    "steady": {"size": 60, "noise": 0.5, "runs": 2, "max_time": 20, "noises": [0.7]},
}


@pytest.mark.parametrize(
    ("kind", "values", "cause"),
    [
        ("run", {"rule": "link"}, "other rules choose just a pair"),
        ("ensemble", {"rule": "both"}, "other rules choose just a pair"),
        ("run", {"opinions": 3}, "must be just two"),
        ("exit", {"fitness": 2}, "nobody copies"),
        ("consensus", {"method": "dual"}, "with conformity there is none"),
        ("scaling", {"method": "dual"}, "with conformity there is none"),
        ("steady", {"up_zealots": 0, "down_zealots": 1}, "a run freezes"),
        ("steady", {}, "a run freezes"),
    ],
)
def test_a_refusal_names_the_cause_and_a_remedy_that_works(kind, values, cause):
    values = {"conformity": "majority", **values}
    with pytest.raises(InputError, match=cause) as refusal:
        api.plan(kind, **values)
    api.plan(kind, **values | refusal.value.remedy)


@pytest.mark.parametrize("raw", [0.5, "0", "nan", "most", 101, True, None])
def test_a_bad_value_is_told_what_would_do(raw):
    with pytest.raises(InputError, match="a power from 1 to 100, or majority"):
        RunSettings(conformity=raw)


def test_a_class_cannot_run_it():
    with pytest.raises(InputError, match="Set conformity to 1"):
        shares_of(ConsensusSettings(conformity=2))


def test_a_default_that_it_rules_out_gives_way_on_the_page_too():
    with Browsing(tab="averages", conformity="majority") as visitor:
        assert visitor.page.deck.tab.settings.rule == "node"
        assert "theory" not in visitor.view["toolbar"]["status"]
        visitor.ask("tab", "scaling")
        (tab := visitor.page.deck.tab).edit("conformity", "1.5")
        assert tab.settings.method == "direct" and "max_time" in tab.form.view()["values"]
        assert not visitor.view["notice"]["text"]


def test_conformity_1_is_the_very_run_of_the_voter_model():
    assert voterviz.run("karate", seed=3, conformity="1.0") == voterviz.run("karate", seed=3)


def test_every_experiment_that_takes_it_is_tried_here():
    assert {*SMALL} == {k for k, own in EXPERIMENTS.items() if "conformity" in own.settings.names()}


@pytest.mark.parametrize("kind", SMALL)
@pytest.mark.parametrize("conformity", [1.5, "majority"])
def test_no_voter_theory_is_shown_or_saved_but_as_the_contrast(kind, conformity):
    plan = api.plan(kind, conformity=conformity, seed=1, **SMALL[kind])
    result = plan.summarise(dict(enumerate(finish(task()) for task in plan.tasks())))
    text, shown = export.to_json(result), present(result)
    assert export.from_json(text).model_dump() == result.model_dump()
    assert set(re.findall(r'"predicted_\w+": ?([^,}\s]+)', text)) <= {"null", '""', "0.0"}
    assert f"conformity={conformity!r}".replace("'", '"') in result.python()
    words = [*shown.facts, *shown.facts.values()]
    for chart in [*shown.charts, *(preview(plan.settings).charts if kind != "run" else [])]:
        words += [chart.title, chart.caption, *(own.label for own in chart.series)]
        names = {name for own in chart.series if own.is_theory for name in own.entries}
        assert {name for name in names if "for contrast" not in name} <= {
            "ρ_k = ω",
            "ω now",
            "k^−2.5",
        }
    assert not re.search(r"(?i)Eq\. |mean.field|convection|diffusion|conserves", " ".join(words))


def test_a_lattice_has_the_voter_model_s_exact_curve_only_as_the_contrast():
    run = voterviz.run("lattice", size=100, conformity=2, seed=1)
    drawn = [own.label for own in present(run).charts[0].series if own.is_theory]
    assert drawn == ["voter model, for contrast"]


def test_a_run_that_freezes_ends_at_its_last_flip():
    values = {"network": "lattice", "size": 100, "conformity": "majority", "seed": 1}
    run, simulation = voterviz.run(**values), voterviz.Simulation(**values).advance()
    assert run.frozen and run.complete and run.outcome is simulation.outcome is None
    assert simulation.frozen and simulation.time == run.time
    assert present(run).facts["Stage"] == "Frozen"
    earlier = voterviz.Simulation(**values).advance(run.time - 0.01)
    assert not earlier.frozen and (earlier.opinions != simulation.opinions).sum() == 1


def test_a_start_may_be_frozen_already():
    run = voterviz.run(conformity="majority", **SPLIT)
    assert (run.frozen, run.time) == (True, 0) and present(run).charts
    found = voterviz.consensus(conformity="majority", runs=5, **SPLIT)
    assert (found.frozen, found.cut_off, found.mean_time, found.winners) == (5, 0, 0, [None] * 5)
    assert present(found).facts["Frozen"] == "5 of 5 runs"


def test_runs_that_go_on_are_cut_off_at_a_stated_time():
    found = voterviz.consensus(conformity=9, runs=3, **SPLIT)
    assert (found.cut_off, found.frozen, found.time_limit, found.mean_time) == (3, 0, 1000, None)
    assert present(found).facts["Cut off at t = 1,000"] == "3 of 3 runs"
    run = voterviz.run(conformity=9, **SPLIT)
    assert (run.time, run.ending) == (1000, None) and "cut off at t = 1,000" in " ".join(run.notes)
    with pytest.warns(RuntimeWarning, match="split for 1,000 sweeps"):
        assert voterviz.Simulation(conformity=9, **SPLIT).advance().time == 1000


def test_a_sweep_fits_no_slope_to_points_that_were_cut_off():
    sweep = voterviz.scaling(
        "complete", sizes=[4, 8, 3000], conformity=1.01, max_time=60, graphs=3, seed=1
    )
    [series] = sweep.series
    assert [point.cut_off for point in series.points] == [0, 0, 12]
    assert series.slope == sweep.refit(fit_max=8).series[0].slope
    assert series.points[-1].exit_probability is None and sweep.rows()[-1]["cut_off"] == 12
    assert "12 of 36 runs were cut off, at N = 3,000" in str(sweep) + " ".join(sweep.notes)


@pytest.mark.parametrize("conformity", [2, "majority"])
def test_step_tells_what_the_node_saw_and_did(conformity):
    settings = api.plan("run", "karate", conformity=conformity, seed=2).settings
    recording = finish(EXPERIMENTS["run"].plan(settings, pictured=True).tasks()[0]())
    playback, network = Playback(recording, settings), recording.picture.network
    assert not samples.is_traceable(recording)
    endings = set()
    for _ in range(40):
        before = playback.spins()
        caption = moments.next_update(playback, recording.picture)["caption"]
        node = int(re.search(r"update \D*(\d+)", caption)[1])
        heard = before[network.neighbours_of(node)] != before[node]
        assert len(heard) == 1 or f"its {len(heard)} neighbours, and {heard.sum()} dis" in caption
        if conformity == 2:
            assert f"a {100 * heard.mean() ** 2:.2g} % chance".replace("1e+02", "100") in caption
        else:
            assert ("is more than half" in caption) == (heard.mean() > 0.5)
        after = playback.spins()
        endings.add(did := "turned" if (after != before).any() else "stayed")
        assert f"It {did} {('down', 'up')[after[node]]}." in caption
    assert endings == {"turned", "stayed"}


def test_starts_that_coincide_are_counted_once_when_they_are_solved_exactly():
    result = voterviz.exit_probability("complete", size=100, conformity=1.1, method="exact")
    shown = present(result)
    assert len(result.measurements) == 9
    assert shown.charts[0].caption.endswith("1 of 5.") and len(shown.tables[0].rows) == 5
