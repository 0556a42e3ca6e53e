"""Every method against values that were worked out independently of this package."""

import networkx as nx
import numpy as np
import pytest
from agreement import assert_share, assert_within

import voterviz

KITE, LOLLIPOP = nx.krackhardt_kite_graph(), nx.lollipop_graph(6, 5)
GRAPHS = {
    "K50,50": {"network": "bipartite", "a": 50, "b": 50},
    "K20,80": {"network": "bipartite", "a": 20, "b": 80},
    "K100,1": {"network": "bipartite", "a": 100, "b": 1},
    "K10000,1": {"network": "star", "size": 10_001},
    "ring": {"network": "lattice", "dim": 1, "size": 12},
    "complete": {"network": "complete", "size": 10},
    "kite": {"network": KITE},
    "lollipop": {"network": LOLLIPOP},
}
# From the absorbing Markov chain: graph, rule, start, mean time, exit probability.
TABLE = [
    ("K50,50", "node", 0.5, 67.9619, 0.5),
    ("K50,50", "node", "opposite", 68.2125, 0.5),
    ("K20,80", "node", 0.5, 43.8001, 0.5),
    ("K20,80", "node", "opposite", 44.0510, 0.5),
    ("K100,1", "node", 0.5, 5.1261, 0.5),
    ("K100,1", "node", "opposite", 5.1360, 0.5),
    ("K10000,1", "node", 0.5, 9.7865, 0.5),
    ("K10000,1", "node", "opposite", 9.7866, 0.5),
    ("ring", "node", 0.5, 14.6131, 0.5),
    ("ring", "node", 0.2, 9.7247, 0.2),
    ("complete", "node", 0.5, 5.3385, 0.5),
    ("complete", "node", 0.2, 3.6259, 0.2),
    ("kite", "node", 0.5, 6.8161, 0.5),
    ("kite", "node", 0.2, 4.5828, 0.2),
    ("kite", "node", "hubs-down", 7.9010, 0.3333),
    ("kite", "link", 0.5, 10.1880, 0.5),
    ("kite", "link", 0.2, 6.7660, 0.2),
    ("kite", "link", "hubs-down", 12.0007, 0.5),
    ("lollipop", "node", 0.5, 13.9542, 0.5),
    ("lollipop", "node", 0.2, 9.2125, 0.2),
    ("lollipop", "node", "hubs-down", 21.5880, 0.2250),
    ("lollipop", "link", 0.5, 21.7258, 0.5),
    ("lollipop", "link", 0.2, 14.2354, 0.2),
    ("lollipop", "link", "hubs-down", 32.9037, 0.4545),
]
COLUMNS = ("graph", "rule", "start", "time", "exit_up")


def measure(graph, rule, start, method):
    state = {"initial": start} if isinstance(start, str) else {"density": start}
    runs = {} if method == "exact" else {"runs": 400 if graph == "K10000,1" else 4_000}
    settings = GRAPHS[graph] | state | runs
    return voterviz.consensus(**settings, rule=rule, method=method, seed=1, workers=1)


@pytest.mark.parametrize(COLUMNS, TABLE)
def test_exact(graph, rule, start, time, exit_up):
    result = measure(graph, rule, start, "exact")
    found = (result.mean_time, result.exit_probability, result.predicted_exit_probability)
    assert found == pytest.approx((time, exit_up, exit_up), abs=5e-5)
    assert result.stderr == 0


@pytest.mark.parametrize(COLUMNS, TABLE)
def test_direct(graph, rule, start, time, exit_up):
    result = measure(graph, rule, start, "direct")
    assert result.stderr < 0.03 * time
    assert_within(result.mean_time, time, result.stderr)
    assert_share(result.exit_probability, result.runs, exit_up)


@pytest.mark.parametrize(COLUMNS[:4], [row[:4] for row in TABLE if row[1] == "node"])
def test_dual(graph, rule, start, time):
    result = measure(graph, rule, start, "dual")
    assert result.stderr < 0.03 * time
    assert_within(result.mean_time, time, result.stderr)
    assert result.exit_probability is None


@pytest.mark.parametrize("method", ["dual", "direct"])
@pytest.mark.parametrize(("dim", "size", "time"), [(1, 100, 1020), (2, 400, 574), (3, 512, 479)])
def test_lattices(dim, size, time, method):
    result = voterviz.consensus("lattice", dim=dim, size=size, method=method, runs=400, seed=1)
    reference_error = 0.02 * time
    assert_within(result.mean_time, time, np.hypot(result.stderr, reference_error))


def test_annealed_time_grows_as_the_logarithm_while_the_formula_stays_put():
    sizes, times = [100, 1_000, 10_000, 100_000], [6.3, 8.6, 11.0, 13.3]
    result = voterviz.scaling("annealed", nu=1.5, sizes=sizes, graphs=100, runs=1, seed=1)
    for point, time in zip(result.series[0].points, times, strict=True):
        assert_within(point.mean_time, time, point.stderr)
        predicted = [graph.predicted_time for graph in point.graphs]
        assert_within(point.predicted_time, 2.2, np.std(predicted) / 10)


def test_active_links_follow_the_pair_approximation():
    result = voterviz.ensemble("mr", size=200_000, rule="node", runs=8, max_time=20, seed=1)
    (of,) = result.rules
    mu1 = result.network.mu1
    settled = np.array(result.t) >= 10
    ratio = np.divide(of.mean["active"], of.mean["mixed"])[settled].mean()
    stderr = np.divide(of.stderr["active"], of.mean["mixed"])[settled].mean()
    # The approximation is itself good to 1 % or so; mean field is 17 % off.
    assert_within(ratio, (mu1 - 2) / (mu1 - 1), np.hypot(stderr, 0.01))


@pytest.mark.parametrize(
    ("network", "options", "slopes"),
    [
        ("mr", {"min_degree": 3}, [0.50, 0.67, 0.79]),
        ("mr", {}, [0.50, 0.66, 0.79]),
        ("gnr", {}, [0.45, 0.66, 0.79]),
    ],
)
def test_slopes(network, options, slopes):
    result = voterviz.scaling(network, sizes=[300, 20_000], graphs=80, runs=1, seed=1, **options)
    reference_error = 0.03
    for series, slope in zip(result.series, slopes, strict=True):
        assert series.slope_stderr < 0.05
        assert_within(series.slope, slope, np.hypot(series.slope_stderr, reference_error))
    assert result.series[0].slope < result.series[2].slope


@pytest.mark.parametrize(("network", "low", "high"), [("mr", 1.1, 1.4), ("annealed", 0.93, 1.07)])
def test_only_a_fixed_sparse_graph_is_slower_than_mean_field(network, low, high):
    result = voterviz.consensus(network, nu=3.5, size=2_000, runs=2_000, seed=1)
    ratio, stderr = np.array([result.mean_time, result.stderr]) / result.predicted_time
    assert_within(ratio, np.clip(ratio, low, high), stderr)
