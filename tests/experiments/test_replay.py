import pickle

import networkx as nx
import pytest

import voterviz
from voterviz import export
from voterviz.compute.work import finish
from voterviz.experiments.replay import replay


def reopened(run):
    return export.from_json(export.to_json(run))


@pytest.mark.parametrize("network", ["karate", nx.wheel_graph(9)])
def test_a_result_gives_back_its_voters(network):
    run = voterviz.run(network, seed=3)
    recording = finish(replay(run))
    shares = [recording.spins(sample).mean() for sample in recording.samples]
    assert shares == pytest.approx(run.series["rho"])


def test_a_saved_run_has_voters_only_if_its_network_can_be_built_again():
    own = voterviz.run(nx.wheel_graph(9), seed=3)
    for copy in reopened(own), pickle.loads(pickle.dumps(own)):
        recording = finish(replay(copy))
        assert copy == own and not recording.watched
        assert len(recording.samples) == len(own.series["t"])
    assert finish(replay(reopened(voterviz.run(size=3000, max_time=1, seed=3)))).crowd


def test_another_run_is_never_passed_off_as_this_one():
    run = voterviz.run("karate", seed=3)
    recording = finish(replay(run.model_copy(update={"settings": run.settings | {"seed": 4}})))
    assert not recording.watched and recording.samples[-1].updates == run.updates


def test_an_unfinished_run_goes_no_further_than_it_did():
    run = voterviz.run("karate", seed=3, max_time=1)
    stopped = {"complete": False, "settings": run.settings | {"max_time": None}}
    recording = finish(replay(run.model_copy(update=stopped)))
    assert recording.picture and recording.samples[-1].updates == run.updates
