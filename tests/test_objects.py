"""What Python programs hold, in and out; and nodes by name."""

import json
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import voterviz
from voterviz import InputError
from voterviz.cli import main

KARATE = nx.karate_club_graph()
FILES = Path(__file__).parent / "readers" / "directed"
STAR = "3 0\n3 1\n3 2\n3 4\n"


def links(graph):
    return {frozenset(map(str, link)) for link in graph.edges()}


@pytest.mark.parametrize(
    "source",
    [
        nx.to_scipy_sparse_array(KARATE),
        nx.to_scipy_sparse_array(KARATE, format="lil"),
        nx.to_numpy_array(KARATE),
        nx.to_numpy_array(KARATE) > 0,
        np.array(KARATE.edges),
        np.array(KARATE.edges, float),
        nx.to_pandas_edgelist(KARATE)[["weight", "target", "source"]],
        nx.to_pandas_edgelist(KARATE).set_index(["source", "target"]),
        pd.DataFrame(list(KARATE.edges)),
        nx.to_pandas_adjacency(KARATE),
        list(KARATE.edges),
        list(KARATE.edges(data=True)),
        set(KARATE.edges),
        KARATE.edges(),
        np.array(KARATE.edges).T,
        nx.to_numpy_array(KARATE).tolist(),
        nx.to_pandas_edgelist(KARATE).to_dict("list"),
        nx.to_pandas_edgelist(KARATE).to_dict("records"),
        nx.to_pandas_edgelist(KARATE).groupby(["source", "target"]).size(),
        nx.node_link_data(KARATE, edges="links"),
        [(a, b, int(KARATE.has_edge(a, b))) for a in range(34) for b in range(a)],
        nx.to_dict_of_lists(KARATE),
        igraph.Graph.Famous("Zachary"),
    ],
    ids=lambda source: type(source).__name__,
)
def test_each_object_gives_the_same_network(source):
    assert links(voterviz.to_networkx(source)) == links(KARATE)
    assert voterviz.info(source).mu2 == pytest.approx(35.647059)


@pytest.mark.parametrize(
    "source", [7, object(), [1, 2, 3], ["mr", "gnr"], np.ones((4, 5)), {"a": 1}]
)
def test_a_refusal_says_what_is_accepted(source):
    with pytest.raises(InputError, match=r"SciPy sparse matrix.*list of pairs"):
        voterviz.info(source)


def test_a_matrix_of_two_sets():
    assert voterviz.info(np.ones((4, 5)), format="bipartite").edges == 20


def test_directions_and_weights_of_objects():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([(0, 1, 2), (1, 2, 1), (2, 0, 1), (1, 0, 5)])
    options = {"direction": "forward", "link_weights": "weight"}
    expected = voterviz.influence(graph, **options).by_node()
    back = voterviz.read_network(graph, **options).to_networkx()
    for source in (
        nx.to_numpy_array(graph),
        nx.to_pandas_edgelist(graph),
        list(graph.edges(data="weight")),
        igraph.Graph.from_networkx(graph),
        back,
    ):
        assert voterviz.influence(source, **options).by_node() == pytest.approx(expected)


def test_true_and_numpy_integers_work_as_their_plain_forms_do(tmp_path):
    (path := tmp_path / "t.csv").write_text("7,8,9\n0,1,2\n0,2,3\n")
    network = voterviz.read_network(path, header=True, columns=np.array([2, 3]))
    assert network.labels == ["1", "2", "3"]
    plain = {"size": 50, "runs": 3, "seed": 2**63, "workers": 1, "flips": [1]}
    wide = {name: np.uint64(value) for name, value in plain.items()}
    assert voterviz.consensus(**wide) == voterviz.consensus(**plain)


def test_a_multigraph_keeps_its_loops_and_repeats_and_says_so():
    graph = nx.MultiGraph([(0, 1), (0, 1), (1, 2), (2, 2)])
    network = voterviz.read_network(graph)
    assert "loops (1) and repeated links (1)" in network.notes[0]
    assert sorted(network.to_networkx().edges()) == list(graph.edges())


def test_a_generated_network_comes_back_with_its_degrees():
    graph, info = voterviz.to_networkx("mr", size=300, seed=1), voterviz.info(size=300, seed=1)
    assert np.mean([k * k for _, k in graph.degree]) == pytest.approx(info.mu2)
    with pytest.raises(InputError, match="no fixed links"):
        voterviz.to_networkx("annealed")


def test_the_start_may_be_an_attribute_or_a_mapping():
    graph = KARATE.copy()
    ups = {node: club == "Officer" for node, club in graph.nodes(data="club")}
    nx.set_node_attributes(graph, {node: 2 * up - 1 for node, up in ups.items()}, "spin")
    omega = sum(graph.degree[node] for node in ups if ups[node]) / 156
    for initial in "spin", "club=Officer", ups, pd.Series(ups):
        assert voterviz.run(graph, initial=initial, seed=1).series["omega"][0] == pytest.approx(
            omega
        )
    for initial, cause in ("club", "club=Mr. Hi"), ({0: 0.5}, "opinion '0.5'"), ({99: 1}, "'99'"):
        with pytest.raises(InputError, match=cause):
            voterviz.run(graph, initial=initial)


def test_the_command_line_names_nodes(tmp_path, capsys):
    (path := tmp_path / "star.txt").write_text(STAR)
    assert main(["info", "--file", str(path)]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "First links From To 3 0 3 1" in printed
    assert "Largest hubs Node Links 3 4 0 1" in printed
    flipped = voterviz.run(path, density=0, flips=3, seed=1)
    assert "Flipped the node named '2'" in flipped.notes[-1]
    assert voterviz.run(path, up_nodes=3, seed=1).series["omega"][0] == 0.5


def test_a_doubtful_reading_warns_in_python_and_in_the_terminal(tmp_path, capsys):
    (path := tmp_path / "bits.txt").write_text("1 2\n2 3\n4 5\n6 7\n8 9")
    with pytest.warns(voterviz.ReadingWarning, match="Only 3 of the 9 nodes"):
        voterviz.read_network(path)
    main(["info", "--file", str(path)])
    assert capsys.readouterr().err.count("WARNING: Only 3 of the 9 nodes") == 1


@pytest.mark.parametrize("graph", [KARATE, nx.grid_2d_graph(2, 3), nx.path_graph([1, "1", 2])])
def test_results_are_keyed_by_the_graph_s_own_nodes(graph, tmp_path):
    graph, result = graph.copy(), voterviz.influence(graph)
    nx.set_node_attributes(graph, result.by_node(), "share")
    for node, share in graph.nodes(data="share"):
        assert share == pytest.approx(graph.degree[node] / (2 * graph.number_of_edges()))
    assert list(voterviz.steady(graph, noise=0.5, runs=1).by_node()) == list(graph)
    assert list(voterviz.to_networkx(graph)) == list(graph)
    saved = voterviz.load(result.save(tmp_path / "result.json"))
    assert saved == result
    assert {name: result.by_node()[name] for name in saved.by_node()} == saved.by_node()


@pytest.mark.parametrize(
    "source",
    ["karate", list(KARATE.edges), nx.to_numpy_array(KARATE), nx.to_pandas_edgelist(KARATE)],
    ids=lambda source: type(source).__name__,
)
def test_numbered_nodes_stay_numbers_and_are_found_by_text(source):
    shares = voterviz.influence(source).by_node()
    assert set(shares) == set(KARATE)
    assert shares["33"] == shares.get("33") == shares[33] == pytest.approx(17 / 156)
    assert "33" in shares and "34" not in shares


def first_omega(network, **settings):
    return voterviz.run(network, seed=1, max_time=1, **settings).series["omega"][0]


def test_namesakes_can_be_told_apart():
    path = FILES / "repeated_label.gml"
    with pytest.raises(InputError, match=r"'Kim#1', whose neighbours are 'Lee'.*'Kim#2'"):
        voterviz.run(path, up_zealots="Kim")
    assert first_omega(path, up_nodes="Kim#2") == first_omega(path, initial={"Kim#2": 1}) == 3 / 22


def test_a_name_with_a_space_is_one_node_if_there_is_such_a_node():
    path = FILES / "mary_ann.csv"
    for names, ends in ("Mary Ann", 3), ("Mary, Ann", 9), ("Mary Ann, q", 4), ("Ann Mary", 9):
        assert first_omega(path, up_nodes=names) == ends / 22
    assert first_omega("davis", up_nodes="Evelyn Jefferson") == 8 / 178


def test_no_up_nodes_means_that_all_start_down():
    with pytest.raises(InputError, match="up-nodes is empty"):
        voterviz.run(KARATE, up_nodes=[])
    assert first_omega(KARATE, up_nodes=[], up_zealots=[33]) == 17 / 156


@pytest.mark.parametrize(
    "generate",
    [
        nx.generate_gml,
        nx.generate_graphml,
        nx.generate_gexf,
        nx.generate_pajek,
        lambda graph: [json.dumps(nx.node_link_data(graph, edges="links"))],
        lambda graph: [nx.nx_pydot.to_pydot(graph).to_string()],
    ],
)
def test_a_start_by_attribute_works_on_a_file(generate):
    graph = nx.path_graph("abcd")
    nx.set_node_attributes(graph, dict(zip(graph, ["Old Guard", "New"] * 2, strict=True)), "party")
    nx.set_node_attributes(graph, dict(zip(graph, ["1", "0", "0", "0"], strict=True)), "spin")
    network = voterviz.read_network("\n".join(generate(graph)).encode())
    assert first_omega(network, initial="party=Old Guard") == 3 / 6
    assert first_omega(network, initial="spin") == 1 / 6
    for initial, cause in ("party=Red", "'Old Guard', 'New'"), ("club=A", "nodes have .*'party'"):
        with pytest.raises(InputError, match=cause):
            voterviz.run(network, initial=initial)


def test_tables_of_other_libraries_are_read_or_refused_with_a_way_to_convert_them():
    columns = nx.to_pandas_edgelist(KARATE).to_dict("list")
    # The little that is used of polars' table, which is too large a package to install for this.
    parts = {"columns": list(columns), "to_dict": lambda self, as_series: columns}
    polars = type("DataFrame", (), parts | {"__module__": "polars.dataframe.frame"})
    assert voterviz.info(polars()).edges == 78
    with pytest.raises(InputError, match="Convert it to a pandas DataFrame"):
        voterviz.info(type("Sheet", (), parts)())


def test_an_open_file_is_read(tmp_path):
    (path := tmp_path / "star.txt").write_text(STAR)
    for mode in "r", "rb":
        with path.open(mode) as file:
            assert voterviz.info(file).name == "star.txt"
    with pytest.raises(InputError, match=r"closed file.*Give its path"):
        voterviz.info(file)


def test_arrays_on_disk_are_refused_with_the_call_that_loads_them(tmp_path):
    sparse.save_npz(path := tmp_path / "a.npz", nx.to_scipy_sparse_array(KARATE))
    np.save(tmp_path / "a.npy", np.eye(3))
    with np.load(path) as opened:
        for source, call in (path, "load_npz"), (opened, "load_npz"), (tmp_path / "a.npy", "load"):
            with pytest.raises(InputError, match=rf"\.{call}\(path\)"):
                voterviz.info(source)


@pytest.mark.parametrize("name", ["weights", "weight"])
def test_other_libraries_words_for_weights_lead_to_ours(name, capsys):
    for verb in voterviz.read_network, voterviz.influence, voterviz.exit_probability:
        with pytest.raises(InputError, match="Set link_weights"):
            verb(KARATE, **{name: "weight"})
    for command in "info", "exit":
        assert main([command, "--network", "karate", f"--{name}", "weight"]) == 2
        assert "--link-weights" in capsys.readouterr().err
