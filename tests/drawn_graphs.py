"""Small random graphs with awkward names, for the readers' round trips."""

import bz2
import gzip
import lzma

import networkx as nx
from hypothesis import strategies as st

WORDS = ["Ann", "Bob", "Köln", "C#", "O'Neil", "Zoë", "R&D", "<b>", "50%", "x1", "São", "Ed", "é"]
PHRASES = [*WORDS, "Bad Ems", "New York", "Lee, Jo", 'The "Kid"', "a;b", "Room # 5"]
NUMBERS = [str(number) for number in (*range(9), 17, 250, 4096, 10**12)]


@st.composite
def graphs(draw, names):
    """A connected graph: a random tree and some more links."""
    nodes = draw(st.lists(st.sampled_from(names), min_size=5, max_size=12, unique=True))
    graph = nx.Graph()
    for index, node in enumerate(nodes[1:], 1):
        graph.add_edge(draw(st.sampled_from(nodes[:index])), node)
    pairs = st.lists(st.sampled_from(nodes), min_size=2, max_size=2, unique=True)
    graph.add_edges_from(draw(st.lists(pairs, max_size=10)))
    return graph


@st.composite
def saved(draw, text):
    """The text as some program might save and pack it."""
    text = text.replace("\n", draw(st.sampled_from(["\n", "\r\n", "\r"])))
    encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
    pack = draw(st.sampled_from([bytes, bytes, gzip.compress, bz2.compress, lzma.compress]))
    return pack(text.encode(draw(st.sampled_from(encodings))))
