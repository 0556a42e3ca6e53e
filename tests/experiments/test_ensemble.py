import networkx as nx
import numpy as np
import pytest
from agreement import assert_within

import voterviz


def assert_follows(averages, column, expected):
    """At the start, and at three later times, to keep the number of comparisons small."""
    at = [0, 5, 15, -1]
    mean, stderr = np.array(averages.mean[column]), np.array(averages.stderr[column])
    assert_within(mean[at], np.broadcast_to(expected, mean.shape)[at], stderr[at])


def test_the_sides_relax_by_equation_2():
    result = voterviz.ensemble(
        "bipartite", a=400, b=1_600, initial="opposite", rule="node", max_time=2, seed=1
    )
    gap = np.exp(-2 * np.array(result.t))
    assert_follows(result.rules[0], "rho_a", (1 + gap) / 2)
    assert_follows(result.rules[0], "rho_b", (1 - gap) / 2)


def test_annealed_classes_relax_at_rate_one():
    settings = {"initial": "hubs-down", "rule": "node", "max_time": 3, "runs": 100}
    result = voterviz.ensemble("annealed", nu=3, size=5_000, seed=1, **settings)
    (of,) = result.rules
    omega, decay = of.mean["omega"][0], np.exp(-np.array(result.t))
    assert_follows(of, "rho_6", omega + (1 - omega) * decay)
    assert_follows(of, "rho_11", omega - omega * decay)
    assert of.mean["active"] == pytest.approx(of.mean["mixed"])


@pytest.mark.parametrize("network", ["mr", "gnr", "annealed", "ba"])
def test_each_rule_conserves_its_own_density_and_not_the_other(network):
    result = voterviz.ensemble(network, size=500, initial="hubs-down", runs=100, seed=1)
    node, link = result.rules
    for of, kept, other in ((node, "omega", "rho"), (link, "rho", "omega")):
        assert_follows(of, kept, of.mean[kept][0])
        assert abs(of.mean[other][-1] - of.mean[other][0]) > 4 * of.stderr[other][-1]
    assert "withheld" in result.notes[-1]


def test_active_links_are_counted():
    graph = nx.lollipop_graph(6, 5)  # the hubs are the clique, with one link of 20 leading out
    result = voterviz.ensemble(graph, initial="hubs-down", runs=1, max_time=1)
    assert result.rules[0].mean["active"][0] == pytest.approx(1 / 20)
    assert result.rules[0].stderr == {}
