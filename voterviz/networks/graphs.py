"""Networks from networkx graphs, and the real ones that networkx ships."""

from collections.abc import Callable

import networkx as nx
import numpy as np

from voterviz.compute.work import Work
from voterviz.errors import InputError, quoted
from voterviz.networks.assemble import assemble
from voterviz.networks.family import Extent, Family
from voterviz.networks.names import Name, named
from voterviz.networks.network import Network
from voterviz.networks.weighted import assemble_weighted, checked_weight, no_weight


def from_networkx(
    graph: nx.Graph,
    name: str = "",
    credit: str = "",
    direction: str = "",
    link_weights: str = "",
    component: str = "",
    loops: str = "keep",
) -> Work[Network]:
    """The largest component, with its loops. Directions and weights count only if asked for."""
    if graph.is_directed() and not direction:
        raise InputError(
            "The graph is directed. Pass direction='forward' if a link a → b means that a "
            "influences b, 'reverse' if it means that a follows b, or use graph.to_undirected()."
        )
    if not graph.is_directed():
        direction = "ignore"
    elif direction == "ignore" and not link_weights:
        graph = graph.to_undirected(as_view=True)
    number = {node: i for i, node in enumerate(graph)}
    edges = [edge for edge in graph.edges(data=True) if loops == "keep" or edge[0] != edge[1]]
    links = np.array([(number[x], number[y]) for x, y, _ in edges])
    name = name or str(graph.name) or "Your graph"
    labels: list[str] = [Name(str(node), node, dict(own)) for node, own in graph.nodes(data=True)]
    notes = [credit] if credit else []
    if not len(links) or (direction == "ignore" and not link_weights):
        notes += _kept_multiples(links) if len(links) else []
        return (yield from assemble(name, len(number), links, labels, notes))
    weights = np.array(
        [_weight(x, y, own, link_weights) if link_weights else 1.0 for x, y, own in edges]
    )
    return (yield from assemble_weighted(name, labels, links, weights, direction, notes, component))


def _weight(x: object, y: object, fields: dict[str, object], name: str) -> float:
    place = f"The link from {quoted(x)} to {quoted(y)}"
    if (key := named(name, fields)) is None:
        raise no_weight(place, name, fields)
    return checked_weight(fields[key], place)


def _kept_multiples(links: np.ndarray) -> list[str]:
    low, high = np.sort(links[links[:, 0] != links[:, 1]]).T
    loops, repeats = len(links) - len(low), len(low) - len(np.unique(low << 32 | high))
    sentence = (
        f"Kept the graph's loops ({loops:,}) and repeated links ({repeats:,}), which count in the "
        "degrees. A file of this graph would be read without them, and so give other numbers."
    )
    return [sentence] if loops or repeats else []


def _example(title: str, make: Callable[[], nx.Graph], credit: str) -> Family:
    def check() -> Extent:
        graph = make()
        return Extent(len(graph), graph.number_of_edges())

    def names() -> list[str]:
        return list(map(str, make()))

    def build() -> Work[Network]:
        return from_networkx(make(), title, credit)

    return Family(title, (), check, build, well_mixed=False, names=names)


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
