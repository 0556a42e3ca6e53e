"""Write a random graph in each format and dialect, mostly with other libraries, and read it."""

import csv
import io

import networkx as nx
import numpy as np
import pytest
import scipy.io
from drawn_graphs import NUMBERS, PHRASES, WORDS, graphs, saved
from hypothesis import assume, given, settings
from hypothesis import strategies as st


def delimited(data, rows):
    stream = io.StringIO()
    csv.writer(
        stream,
        delimiter=data.draw(st.sampled_from(",;\t| ")),
        quoting=data.draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
        lineterminator=data.draw(st.sampled_from(["\n", "\n\n"])),
    ).writerows(rows)
    top = data.draw(st.sampled_from(["", "# a comment, with; marks\n", "% note\n", "Our survey\n"]))
    return data.draw(saved(top + stream.getvalue()))


def edge_rows(data, graph):
    header = data.draw(st.sampled_from([None, ("Source", "TARGET"), ("who", "whom")]))
    weight = data.draw(st.sampled_from([None, "1", "0.25", "2,5"]))
    rows = [[*link, weight] for link in graph.edges]
    rows = [[*header, "weight"], *rows] if header else rows
    return [row if weight else row[:2] for row in rows]


def matrix_rows(data, graph):
    """The rows, and the graph with the names that they give its nodes."""
    weight, top, side = data.draw(st.tuples(st.sampled_from([1, 3, 0.5]), *[st.booleans()] * 2))
    rows = [
        [node] * side + [weight * graph.has_edge(node, other) for other in graph] for node in graph
    ]
    named = graph if top or side else numbered(graph)
    return [[""] * side + list(graph)] * top + rows, named


def numbered(graph):
    return nx.relabel_nodes(graph, {node: str(index) for index, node in enumerate(graph, 1)})


any_graph = graphs(PHRASES) | graphs(NUMBERS)


@settings(max_examples=60)
@given(graph=any_graph, data=st.data())
def test_edge_lists(files, graph, data):
    # With a second delimiter in every line, only an option can tell which one is meant.
    assume(all(any(mark not in "".join(link) for link in graph.edges) for mark in ",;"))
    assert files.links(delimited(data, edge_rows(data, graph))) == files.spell(graph.edges)


@settings(max_examples=60)
@given(graph=any_graph, data=st.data())
def test_matrices(files, graph, data):
    rows, named = matrix_rows(data, graph)
    assert files.links(delimited(data, rows)) == files.spell(named.edges)


@given(graph=any_graph, data=st.data(), is_matrix=st.booleans(), margin=st.integers(0, 2))
def test_worksheets(files, graph, data, is_matrix, margin):
    rows, named = matrix_rows(data, graph) if is_matrix else (edge_rows(data, graph), graph)
    rows = [[None] * margin + [int(c) if c in NUMBERS else c for c in row] for row in rows]
    book = files.xlsx(Data=[["Our survey"], []] * margin + rows, Empty=[])
    assert files.links(book) == files.spell(named.edges)


@pytest.mark.parametrize(
    ("generate", "names", "options"),
    [
        (nx.generate_edgelist, WORDS, {}),
        (nx.generate_adjlist, WORDS, {"format": "adjlist"}),
        (nx.generate_gml, PHRASES, {}),
        (nx.generate_graphml, PHRASES, {}),
        (nx.generate_gexf, PHRASES, {}),
        (nx.generate_pajek, [name for name in PHRASES if '"' not in name], {}),
    ],
)
@settings(max_examples=20)
@given(data=st.data(), kind=st.sampled_from([nx.Graph, nx.DiGraph]), weighted=st.booleans())
def test_what_networkx_writes(files, generate, names, options, data, kind, weighted):
    graph = data.draw(graphs(names) | graphs(NUMBERS))
    written = kind(graph)
    if weighted:
        nx.set_edge_attributes(written, 0.5, "weight")
    content = data.draw(saved("\n".join(generate(written))))
    assert files.links(content, **options) == files.spell(graph.edges)


@given(
    graph=graphs(NUMBERS),
    dense=st.booleans(),
    symmetry=st.sampled_from(["general", "symmetric"]),
    dtype=st.sampled_from([int, float, complex]),
)
def test_what_scipy_writes(files, graph, dense, symmetry, dtype):
    matrix, stream = nx.to_scipy_sparse_array(graph, dtype=dtype), io.BytesIO()
    scipy.io.mmwrite(stream, matrix.toarray() if dense else matrix, symmetry=symmetry)
    assert files.links(stream.getvalue()) == files.spell(numbered(graph).edges)


@given(graph=graphs(NUMBERS), is_matrix=st.booleans())
def test_what_numpy_writes(files, graph, is_matrix):
    stream = io.BytesIO()
    np.savetxt(stream, nx.to_numpy_array(graph) if is_matrix else np.array(graph.edges, float))
    expected = numbered(graph) if is_matrix else graph
    assert files.links(stream.getvalue()) == files.spell(expected.edges)


@given(graph=any_graph, is_matrix=st.booleans(), index=st.booleans())
def test_what_pandas_writes(files, graph, is_matrix, index):
    frame = nx.to_pandas_adjacency(graph) if is_matrix else nx.to_pandas_edgelist(graph)
    assert files.links(frame.to_csv(index=index)) == files.spell(graph.edges)


@given(graph=graphs(NUMBERS), section=st.sampled_from(["Edgeslist", "Arcslist", "Matrix"]))
def test_pajek_lists_and_matrices(files, graph, section):
    graph = numbered(graph)
    rows = [
        ["01"[graph.has_edge(node, other)] for other in graph]
        if section == "Matrix"
        else [node, *graph[node]]
        for node in graph
    ]
    text = f"*Vertices {len(graph)}\n*{section}\n" + "\n".join(map(" ".join, rows))
    assert files.links(text) == files.spell(graph.edges)
