"""Every family by its name in settings, flags and links."""

from voterviz.networks import (
    annealed,
    complete,
    graphs,
    lattice,
    molloy_reed,
    redirection,
    textbook,
)
from voterviz.networks.family import Family

FAMILIES: dict[str, Family] = {
    "mr": molloy_reed.MOLLOY_REED,
    "gnr": redirection.GNR,
    "annealed": annealed.ANNEALED,
    "bipartite": complete.BIPARTITE,
    "star": complete.STAR,
    "complete": complete.COMPLETE,
    "lattice": lattice.LATTICE,
    "er": textbook.ERDOS_RENYI,
    "ba": textbook.BARABASI_ALBERT,
    "regular": textbook.RANDOM_REGULAR,
    "ws": textbook.WATTS_STROGATZ,
    "karate": graphs.KARATE,
    "lesmis": graphs.LES_MISERABLES,
    "florentine": graphs.FLORENTINE,
    "davis": graphs.SOUTHERN_WOMEN,
}

#: The name that stands for the user's own network, from a file or from networkx.
OWN = "file"
