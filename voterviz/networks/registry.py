"""Every family by its name in settings, flags and links."""

from urllib.parse import quote, unquote

from voterviz.networks import (
    annealed,
    communities,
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
    "communities": communities.COMMUNITIES,
    "karate": graphs.KARATE,
    "lesmis": graphs.LES_MISERABLES,
    "florentine": graphs.FLORENTINE,
    "davis": graphs.SOUTHERN_WOMEN,
}

#: The name that stands for the user's own network, from a file or from networkx.
OWN = "file"
#: In a sweep, the start of the name of a function that makes the user's own networks.
MADE = "function:"


def made_name(label: str) -> str:
    """One word, as the name of a network must be in a link.

    >>> made_name("m = 3"), title_of(made_name("m = 3")), title_of("star")
    ('function:m%20%3D%203', 'm = 3', 'Star')
    """
    return MADE + quote(label, safe="", errors="replace")


def is_made(name: object) -> bool:
    return isinstance(name, str) and name.startswith(MADE) and len(MADE) < len(name) < 1000


def title_of(name: str) -> str:
    return unquote(name.removeprefix(MADE)) if is_made(name) else FAMILIES[name].title
