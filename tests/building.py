"""Networks for tests."""

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from voterviz.compute.work import finish
from voterviz.networks.graphs import from_networkx
from voterviz.settings import NetworkSettings


def build(network, seed=1, **options):
    """A Network, from a family's name and options or from a networkx graph."""
    if isinstance(network, nx.Graph):
        return finish(from_networkx(network))
    return finish(NetworkSettings(network=network, seed=seed, **options).recipe().network())


def adjacency(network):
    """How often each node lists each other as a neighbour."""
    rows = [network.neighbours_of(node) for node in range(network.size)]
    return np.array([np.bincount(row, minlength=network.size) for row in rows])


@st.composite
def connected_graphs(draw, most=8):
    """A random tree with further links, among them loops and repeats."""
    size = draw(st.integers(2, most))
    nodes = st.integers(0, size - 1)
    graph = nx.MultiGraph([(draw(st.integers(0, node - 1)), node) for node in range(1, size)])
    graph.add_edges_from(draw(st.lists(st.tuples(nodes, nodes), max_size=size)))
    return graph
