"""Networks from networkx graphs, and the real ones that networkx ships."""

from collections.abc import Callable

import networkx as nx
import numpy as np

from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.networks.assemble import assemble
from voterviz.networks.family import Extent, Family
from voterviz.networks.network import Network


def from_networkx(graph: nx.Graph, name: str = "", credit: str = "") -> Work[Network]:
    """The largest component of an undirected graph. Weights are ignored; loops are kept."""
    if graph.is_directed():
        raise InputError(
            "The graph is directed, and this voter model is not. Pass graph.to_undirected()."
        )
    number = {node: i for i, node in enumerate(graph)}
    links = np.array([(number[x], number[y]) for x, y in graph.edges()])
    name = name or str(graph.name) or "Your graph"
    labels = [str(node) for node in graph]
    return (yield from assemble(name, len(number), links, labels, [credit] if credit else []))


def _example(title: str, make: Callable[[], nx.Graph], credit: str) -> Family:
    def check() -> Extent:
        graph = make()
        return Extent(len(graph), graph.number_of_edges())

    return Family(title, (), check, lambda: from_networkx(make(), title, credit), well_mixed=False)


KARATE = _example(
    "Karate club",
    nx.karate_club_graph,
    "Friendships in a university karate club: W. W. Zachary (1977), as shipped with networkx.",
)
LES_MISERABLES = _example(
    "Les Misérables",
    nx.les_miserables_graph,
    "Characters who appear together in the novel: D. E. Knuth (1993), as shipped with networkx.",
)
FLORENTINE = _example(
    "Florentine families",
    nx.florentine_families_graph,
    "Marriages in Renaissance Florence: Breiger and Pattison (1986), as shipped with networkx.",
)
SOUTHERN_WOMEN = _example(
    "Southern women",
    nx.davis_southern_women_graph,
    "Who attended which event: Davis, Gardner and Gardner (1941), as shipped with networkx.",
)
