"""The seed alone fixes a result."""

import pytest

from voterviz import api
from voterviz.compute.cache import CACHE
from voterviz.compute.work import finish
from voterviz.running import runner

EXPERIMENTS = [
    ("info", {"size": 300}),
    ("run", {"size": 300}),
    ("consensus", {"size": 200, "runs": 30, "densities": [0.2]}),
    ("consensus", {"size": 60, "runs": 30, "method": "direct", "rule": "link"}),
    ("exit", {"size": 60, "runs": 10}),
    ("ensemble", {"size": 100, "runs": 6}),
    ("scaling", {"network": ["mr", "gnr", "er"], "nu": 2.5, "sizes": [50, 90], "graphs": 3}),
    ("correlations", {"size": 200, "graphs": 3}),
]
each_experiment = pytest.mark.parametrize(("kind", "settings"), EXPERIMENTS)


def run(kind, settings, workers=1, **changes):
    return runner.execute(api.plan(kind, **settings | changes), workers)


def afresh(*arguments, **changes):
    CACHE.clear()
    return run(*arguments, **changes)


@each_experiment
def test_neither_workers_nor_the_cache_matter(kind, settings):
    first = afresh(kind, settings, workers=1, seed=5)
    assert run(kind, settings, seed=5) == first
    assert afresh(kind, settings, workers=4, seed=5) == first
    assert run(kind, settings, seed=6).rows() != first.rows()


@each_experiment
def test_the_order_of_tasks_does_not_matter(kind, settings):
    CACHE.clear()
    plan = api.plan(kind, **settings, seed=5)
    backwards = {i: finish(task()) for i, task in reversed(list(enumerate(plan.tasks())))}
    assert plan.summarise(backwards) == afresh(kind, settings, seed=5)


@each_experiment
def test_a_result_carries_enough_to_repeat_it(kind, settings):
    first = run(kind, settings)  # with a seed drawn for it
    assert afresh(kind, first.settings) == first
    assert type(first).model_validate_json(first.model_dump_json()) == first


@pytest.mark.parametrize("kind", ["run", "consensus", "ensemble"])
@pytest.mark.parametrize(
    "change",
    [{"nu": 2.6}, {"density": 0.4}, {"flips": [0]}, {"rule": "link"}, {"network": "annealed"}],
)
def test_the_cache_never_answers_a_different_question(kind, change):
    own = {"run": {}, "consensus": {"runs": 3, "method": "direct"}, "ensemble": {"runs": 2}}
    settings = {"size": 60, "seed": 5, "rule": "node"} | own[kind]
    afresh(kind, settings)
    assert run(kind, settings, **change) == afresh(kind, settings, **change)
