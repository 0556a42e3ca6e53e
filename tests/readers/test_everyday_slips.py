"""What people and their programs do to a weighted, directed file must not change its numbers."""

import json
from datetime import date

import networkx as nx
import pandas as pd
import pytest

import voterviz
from voterviz.notes import kind_of

BOTH = {"direction": "forward", "link_weights": "weight"}
RING = {("a", "b"): 2.5, ("b", "c"): 1, ("c", "a"): 4}
WITH_TWO_WAY = RING | {("a", "c"): 4}


def weights(network):
    return {(a, b): weight for a, b, weight in network.to_networkx().edges(data="weight")}


def warnings_of(network):
    return " ".join(note for note in network.notes if kind_of(note) == "warning")


@pytest.mark.parametrize(
    "content",
    [
        "from,to,tie,weight\na,b,1,2.5\nb,a,0,7\nb,c,1,1\nc,a,1,4\nc,b,0,NA",
        "from,to,is_friend,weight\na,b,ja,2.5\nb,a,nein,-9\nb,c,ja,1\nc,a,ja,4",
        "from,to,edge,weight\na,b,2,2.5\nb,c,0,1\nc,a,1,4",
        "from,to,same_sex,weight\na,b,1,2.5\nb,c,0,1\nc,a,1,4",
        "dl n=3 format=edgelist1\nlabels embedded\ndata:\na b 2,5\nb,c,1\nc, a, 4\nc b 0",
        "dl n=3\nlabels:\na,b,c\ndata:\n0 2,5 0\n0,0,1\n4 0 0",
        "dl n=3\nrow labels:\na,b,c\ncolumn labels:\nc,a,b\ndata:\n0 0 2.5\n1 0 0\n0 4 0",
        "dl nr=3 nc=3\nrow labels:\na,b,c\ncolumn labels:\nc,a,b\ndata:\n0 0 2.5\n1 0 0\n0 4 0",
        ";a;b;c;Summe\na;0;2,5;0;2,5\nb;0;0;1;1\nc;4;0;0;4\nSumme;4;2,5;1;7,5",
        "strict digraph { a -> b [weight=9]; b -> c; c -> a [weight=4]; a -> b [weight=2.5] }",
        "who,whom,from,to,weight\na,b,2001,2005,2.5\nb,c,2002,2006,1\nc,a,1999,2001,4",
    ],
)
def test_each_of_these_is_the_same_ring(files, content):
    assert weights(files.read(content, **BOTH)) == RING


@pytest.mark.parametrize(
    ("title", "one_way", "two_way"),
    [
        ("directed", "WAHR", "FALSCH"),
        ("is_directed", "T", "F"),
        ("Directed", "x", ""),
        ("undirected", "False", "True"),
        ("undirected", "", "x"),
    ],
)
def test_a_column_of_directions_is_understood(files, title, one_way, two_way):
    content = f"from;to;{title};weight\na;b;{one_way};2.5\nb;c;{one_way};1\nc;a;{two_way};4"
    assert weights(files.read(content, **BOTH)) == WITH_TWO_WAY


@pytest.mark.parametrize("both", ["to, from", {"to": True, "from": {"enabled": True}}])
def test_the_arrows_of_vis_js_are_followed(files, both):
    links = [("a", "b", 2.5, "to"), ("c", "b", 1, "from"), ("c", "a", 4, both)]
    edges = [dict(zip(("from", "to", "weight", "arrows"), link, strict=True)) for link in links]
    assert weights(files.read(json.dumps({"edges": edges}), **BOTH)) == WITH_TWO_WAY


def test_links_that_are_marked_as_mutual_are_not_doubled(files):
    graph = nx.DiGraph()
    for (a, b), weight in WITH_TWO_WAY.items():
        graph.add_edge(a, b, weight=weight, mutual=(b, a) in WITH_TWO_WAY)
    assert weights(files.read("\n".join(nx.generate_graphml(graph)), **BOTH)) == WITH_TWO_WAY


@pytest.mark.parametrize("options", [BOTH, {"direction": "forward"}])
def test_an_undirected_loop_has_two_ends_among_arcs_too(files, options):
    content = '*Vertices 2\n1 "a"\n2 "b"\n*Arcs\n1 2 1\n2 1 1\n*Edges\n2 2 1'
    assert weights(files.read(content, loops="keep", **options))["b", "b"] == 2


def test_a_cell_that_holds_a_number_has_one_meaning(files):
    rows = [["from", "to", "weight"], ["a", "b", 1.125], ["b", "c", "1,5"], ["c", "a", 2]]
    frame = voterviz.read_network(pd.DataFrame(rows[1:], columns=rows[0]), **BOTH)
    for network in files.read(files.xlsx(Links=rows), **BOTH), frame:
        assert list(weights(network).values()) == [1.125, 1.5, 2]


def test_a_weight_that_a_spreadsheet_made_a_date_is_refused(files):
    rows = [["from", "to", "weight"], ["a", "b", date(2024, 5, 2)], ["b", "a", 3]]
    assert "row 2 has the weight '2024-05-02'" in files.refusal(files.xlsx(Links=rows), **BOTH)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("a b 1 250\nb c 300\nc a 12", {}, "separator"),
        ("a,b,2,5\nb,c,1,0\nc,a,4,0", {"decimal": "comma"}, "separator"),
        ("from,to,directed,weight\na,b,igen,1\nb,a,nem,2", {}, "'igen' in column 'directed'"),
    ],
)
def test_what_cannot_be_known_is_refused(files, content, options, cause):
    assert cause in files.refusal(content, **BOTH, **options)


def test_a_yes_or_no_beside_the_weights_of_all_pairs_gets_a_warning(files):
    pairs = nx.complete_graph("abcde", nx.DiGraph).edges
    rows = [f"{a},{b},{i % 2},{i % 7 + 1}" for i, (a, b) in enumerate(pairs)]
    network = files.read("\n".join(["from,to,knows,weight", *rows]), **BOTH)
    assert "If 0 means no link, set ties to 3" in warnings_of(network)


def test_ends_that_may_count_the_nodes_from_0_get_a_warning(files):
    content = {"nodes": [{"id": 1}, {"id": 2}, {"id": 3}], "links": [[0, 1], [1, 2]]}
    assert "no node has the id 0" in warnings_of(files.read(json.dumps(content)))


def test_the_boss_is_named_before_the_deputy(files):
    content = "from,to\na,b\nb,a\nDeputy,a\nBoss,Deputy\nb,Fan"
    assert "kept: 'Boss', 'Deputy'. They" in warnings_of(files.read(content, direction="forward"))


def test_the_notes_say_which_way_a_table_was_read(files):
    notes = files.notes("receiver,sender\na,b\nb,a", direction="forward")
    assert "runs from the node in column 'sender'" in notes
    notes = files.notes(",a,b,c\na,0,2,1\nb,3,0,1\nc,1,0,0", link_weights="weight")
    assert "added up each pair's two weights" in notes


@pytest.mark.parametrize("arrows", [("->", "<-", "<->"), ("→", "←", "↔"), ("-->", "<--", "--")])
def test_typed_arrows_are_followed(files, arrows):
    content = "a {} b 2.5\nc {} b 1\nc {} a 4".format(*arrows)
    assert weights(files.read(content, **BOTH)) == WITH_TWO_WAY


def test_a_matrix_says_that_its_links_run_from_the_rows(files):
    notes = files.notes("receiver,a,b,c\na,0,2,1\nb,3,0,1\nc,1,0,0", **BOTH)
    assert "runs from the node in its row" in notes


def test_namesakes_beside_their_ids_get_a_warning_whose_remedy_parts_them(files):
    content = "sender_id,sender,receiver_id,receiver\n1,Ann,2,Kim\n2,Kim,3,Cy\n3,Cy,4,Kim"
    merged = files.read(content)
    [warning] = [note for note in merged.notes if kind_of(note) == "warning"]
    assert "'Kim'" in warning
    assert (merged.size, files.read(content, **warning.remedy).size) == (3, 4)
    assert not warnings_of(files.read(content.replace("4,Kim", "4,Dee")))


def test_several_nodes_in_one_cell_get_a_warning(files):
    content = 'From,To\nAnn,Bob\nBob,Cy\nCy,Ann\nAnn,"{}"'
    assert "'Bob; Cy' for one node" in warnings_of(files.read(content.format("Bob; Cy")))
    assert not warnings_of(files.read(content.format("Lee, Bob")))


def test_times_that_are_taken_for_weights_get_a_warning(files):
    content = "a b 1600000012 2.5\nb c 1600000023 1\nc a 1600000031 4"
    assert "look like times" in warnings_of(files.read(content, **BOTH))
    assert weights(files.read(content, direction="forward", link_weights="4")) == RING


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("5 3 2 0\n1 6 3 0\n4 0 2 4\n0 1 1 8", "set format to matrix"),
        ("5 3 2\n1 6 3\n4 4 2", "set format to matrix"),
        ('from,to,weight\na,"b, c",2\nb,c,1\nc,"a, b",3\nb,a,1', "a row of its own"),
    ],
)
def test_a_refusal_passes_on_a_doubt_that_may_be_its_cause(files, content, doubt):
    assert doubt in files.refusal(content, **BOTH)


def test_names_that_are_mostly_spaces_are_read(files):
    """A pattern that tried each space anew would outlast the time limit."""
    rows = [f'Ann,"a{" " * 120_000}{number}"' for number in range(30)]
    assert files.read("\n".join(["from,to", "Ann,Bob", "Bob,Cy", "Cy,Ann", *rows])).size == 33
