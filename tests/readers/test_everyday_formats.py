"""JSON, SIF, LGL, DL and DOT, and the places that files give their nodes."""

import io
import json
import random
import tempfile
import tracemalloc
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pytest
from drawn_graphs import NUMBERS, PHRASES, WORDS, graphs, saved
from hypothesis import given, settings
from hypothesis import strategies as st

from voterviz.compute.work import finish
from voterviz.errors import InputError
from voterviz.networks.layout import layout
from voterviz.readers import ReadLimits


def d3(graph):
    number = {node: index for index, node in enumerate(graph)}
    links = [{"source": number[a], "target": number[b], "value": 2} for a, b in graph.edges]
    return json.dumps({"links": links, "nodes": [{"name": node} for node in graph]}, indent=1)


def cytoscape_list(graph):
    nodes = [{"data": {"id": node}} for node in graph]
    return json.dumps(nodes + [{"data": {"source": a, "target": b}} for a, b in graph.edges])


def lgl(graph, weight=None):
    other = igraph.Graph.TupleList(graph.edges)
    other.es["weight"] = weight
    with tempfile.TemporaryDirectory() as folder:
        other.write_lgl(f"{folder}/g", weights=weight and "weight")
        return Path(folder, "g").read_text(encoding="utf-8")


def dot(graph):
    return nx.nx_pydot.to_pydot(graph).to_string()


def sif(graph):
    return "".join("\t".join([node, "pp", *graph[node]]) + "\n" for node in graph)


def dl(form, embedded):
    def write(graph):
        name = {node: f'"{node}"' if embedded else str(i) for i, node in enumerate(graph, 1)}
        if form == "edgelist1":
            rows = [[name[a], name[b], "2"] for a, b in graph.edges]
        elif form == "nodelist1":
            rows = [[name[a], *map(name.get, graph[a])] for a in graph]
        else:
            rows = [list(name.values())] * embedded
            for i, a in enumerate(graph):
                entries = ["01"[graph.has_edge(a, b)] for b in graph]
                part = {"lowerhalf": entries[: i + 1], "upperhalf": entries[i:]}.get(form, entries)
                rows.append([name[a]] * embedded + part)
        labels = "labels embedded" if embedded else "labels:\n" + ",".join(f'"{n}"' for n in graph)
        data = "\n".join(map(" ".join, rows))
        return f"DL n={len(graph)}\nformat = {form}\n{labels}\ndata:\n{data}\n"

    return write


UNQUOTED = [name for name in PHRASES if '"' not in name]
ASCII = [name for name in WORDS if name.isascii() and "#" not in name]
DL_FORMS = ("edgelist1", "nodelist1", "fullmatrix", "lowerhalf", "upperhalf")
WRITERS = {
    "node-link": (lambda g: json.dumps(nx.node_link_data(g, edges="links")), PHRASES),
    "adjacency": (lambda g: json.dumps(nx.adjacency_data(g)), PHRASES),
    "cytoscape": (lambda g: json.dumps(nx.cytoscape_data(g), ensure_ascii=False), PHRASES),
    "cytoscape list": (cytoscape_list, PHRASES),
    "d3": (d3, PHRASES),
    "lgl": (lgl, ASCII),
    "weighted lgl": (lambda g: lgl(g, 2), ASCII),
    "dot": (dot, [name for name in PHRASES if name != "<b>"]),
    "sif": (sif, UNQUOTED),
    **{f"dl {form} {e}": (dl(form, e), UNQUOTED) for form in DL_FORMS for e in (False, True)},
}


@pytest.mark.parametrize("writer", WRITERS)
@settings(max_examples=15)
@given(data=st.data())
def test_round_trips(files, writer, data):
    write, names = WRITERS[writer]
    graph = data.draw(graphs(names) | graphs(NUMBERS))
    assert files.links(data.draw(saved(write(graph)))) == files.spell(graph.edges)


@pytest.mark.parametrize("writer", WRITERS)
def test_a_damaged_file_gives_a_network_or_a_clear_refusal_in_little_memory(files, writer):
    whole = WRITERS[writer][0](nx.relabel_nodes(nx.wheel_graph(6), dict(enumerate("abcdef"))))
    draw, limits = random.Random(1), ReadLimits(nodes=1000, links=1000)
    patches = [*'{}[]",:;=#<>\\\n -0é', "", "9" * 30, "null", "[" * 2000, "{" * 2000, "\\ud800"]
    files.read(whole)
    tracemalloc.start()
    for _ in range(150):
        content = whole
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(content))
            content = content[:at] + draw.choice(patches) + content[at + draw.randrange(4) :]
        try:
            network = files.read(content, limits)
        except InputError as refusal:
            assert str(refusal).endswith(".") and len(str(refusal)) < 700
        else:
            assert len("".join(network.labels).encode()) >= network.size >= 2
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


@pytest.mark.parametrize(
    ("content", "links"),
    [
        (
            '// top\nstrict digraph "x" {rankdir=LR; a:n -> {b; c} -> d [w=1] /* e -> f */}',
            "a-b a-c b-d c-d",
        ),
        ('graph {node [label="\\N"]; 0 [label=<<b>x</b>>]; subgraph s {0 -- -1.5}}', "-1.5-x"),
        ('{"nodes": [1, 2],\n"links": [[1, 2]]}', "1-2"),
        ("[[1, 2], [2, 3]]", "1-2 2-3"),
        ('{"edges": [{"from": [0, 1], "to": [0, 2]}]}', "(0, 1)-(0, 2)"),
        ("dl nr=2, nc=2\nrow labels:\na,b\ncol labels:\nx,y\ndata:\n1 1 0 1", "a-x a-y b-y"),
        ("DL N=3 NM=2 DIAGONAL ABSENT\nDATA:\n1 0\n1 1\n0 1\n1 1 1 1 1 1", "1-2 2-3"),
        ("a pp b c\nd\nb pd e", "a-b a-c b-e"),
        ("# nodes\n1 2\n2 3\n# more\n3 4", "1-2 2-3 3-4"),
    ],
)
def test_dialects(files, content, links):
    assert files.links(content) == links


@pytest.mark.parametrize("writer", ["node-link", "cytoscape", "dot", "dl fullmatrix False"])
def test_a_cut_shows(files, writer):
    whole = WRITERS[writer][0](nx.relabel_nodes(nx.path_graph(3), dict(enumerate("abc")))).strip()
    for length in range(20, len(whole)):
        assert files.refusal(whole[:length])


def test_a_product_of_subgraphs_meets_the_limit(files):
    group = "{" + " ".join(map(str, range(20_000))) + "}"
    content = f"graph {{ {group} -- {group} }}"
    assert "more than 1,000 links" in files.refusal(content, limits=ReadLimits(links=1000))


PLACES = {"Ann": (0.0, 0.0), "Bob": (4.0, 0.5), "Cy": (1.0, 2.0)}


def placed(attributes):
    graph = nx.Graph([("lone", "pair")])
    graph.add_edges_from([("Ann", "Bob"), ("Bob", "Cy")])
    nx.set_node_attributes(graph, {node: attributes(*xy) for node, xy in PLACES.items()})
    return graph


@pytest.mark.parametrize(
    ("generate", "attributes"),
    [
        (nx.generate_gml, lambda x, y: {"graphics": {"x": x, "y": -y}}),
        (nx.generate_gml, lambda x, y: {"Longitude": x, "Latitude": y}),
        (nx.generate_graphml, lambda x, y: {"x": x, "y": y}),
        (nx.generate_gexf, lambda x, y: {"viz": {"position": {"x": x, "y": y, "z": 0}}}),
        (nx.generate_pajek, lambda x, y: {"x": x, "y": -y}),
        (lambda graph: io.StringIO(dot(graph)), lambda x, y: {"pos": f"{x},{y}!"}),
    ],
)
def test_nodes_are_drawn_where_the_file_puts_them(files, generate, attributes):
    network = files.read("\n".join(generate(placed(attributes))))
    assert network.labels == list(PLACES)
    assert np.allclose(finish(layout(network)), [[-1, -0.5], [1, -0.25], [-0.5, 0.5]])


def test_places_that_make_no_picture_are_ignored(files):
    assert files.read("\n".join(nx.generate_pajek(nx.path_graph(4)))).positions is None
    odd = placed(lambda x, y: {"x": x or float("nan"), "y": y})
    assert files.read("\n".join(nx.generate_graphml(odd))).positions is None
