"""What cannot work is refused at planning, before anything is built."""

import networkx as nx
import pytest

import voterviz
from voterviz import api
from voterviz.errors import InputError

MENDABLE = [
    ("run", {"network": "gnr", "nu": 2}, "GNR needs ν > 2.*annealed"),
    ("run", {"network": "mr", "nu": 1.5}, "ν is 1.5.*annealed"),
    ("scaling", {"nu": [2.5, 1.8]}, "ν is 1.8.*annealed"),
    ("run", {"network": "annealed", "nu": 1.5, "mean_degree": 8}, "mean diverges"),
    ("run", {"nu": 2.05, "mean_degree": 3}, "Mean degree 3 is out of reach"),
    ("run", {"density": 1}, "already at consensus"),
    ("ensemble", {"network": "lattice", "initial": "hubs-down"}, "no hub"),
    ("run", {"initial": "threshold", "low_density": 0, "high_density": 0}, "both densities"),
    ("consensus", {"initial": "opposite"}, "needs two sides"),
    ("run", {"size": 10, "flips": [10]}, "Node 10 cannot be flipped"),
    ("consensus", {"fitness": 2, "method": "dual"}, "not hold with fitness"),
    ("scaling", {"fitness": 2, "method": "dual"}, "not hold with fitness"),
    ("exit", {"method": "dual"}, "names no winner"),
    ("consensus", {"network": "complete", "size": 10**6 + 1, "method": "exact"}, "1,000,000 nodes"),
    ("consensus", {"network": "lattice", "dim": 1, "size": 15, "method": "exact"}, "up to 14"),
    ("consensus", {"size": 10**8, "method": "exact"}, "up to 14 nodes"),
    ("exit", {"network": "bipartite", "a": 401, "b": 400, "method": "exact"}, r"K\(401, 400\)"),
    ("scaling", {"fit_min": 20_000}, "holds 1 of the sizes"),
    ("correlations", {"nu": 2.05}, "cannot both have mean degree 8"),
]
OTHERS = [
    ("run", {"mean_degree": 8, "min_degree": 3}, "only one of them"),
    ("run", {"network": "gnr", "size": 5}, "N = 5 is too few"),
    ("run", {"network": "lattice", "dim": 3, "size": 10}, "Raise N to 27"),
    ("run", {"network": "ba", "mean_degree": 7}, "make it even"),
    ("run", {"network": "regular", "size": 11, "mean_degree": 3}, "N times it even"),
    ("run", {"network": "er", "size": 8}, "Lower it to 7"),
    ("scaling", {"network": nx.path_graph(3)}, "cannot use one given network"),
    ("scaling", {"graphs": 10_000, "network": ["mr", "gnr"]}, "360,000 graphs"),
]


@pytest.mark.parametrize(("kind", "settings", "message"), MENDABLE + OTHERS)
def test_the_message_names_the_cause(kind, settings, message):
    with pytest.raises(InputError, match=message):
        api.plan(kind, **settings)


@pytest.mark.filterwarnings("ignore:.*has no effect")
@pytest.mark.parametrize(("kind", "settings"), [case[:2] for case in MENDABLE])
def test_the_remedy_works(kind, settings):
    with pytest.raises(InputError) as refusal:
        api.plan(kind, **settings)
    assert api.plan(kind, **settings | refusal.value.remedy).cost.nodes > 1


def test_a_graph_too_large_to_store_is_never_begun():
    with pytest.raises(InputError, match=r"too large.*Lower N"):
        voterviz.info("gnr", size=10**9)


def test_a_drawn_start_that_happens_to_agree_is_refused():
    with pytest.raises(InputError, match=r"already at consensus.*new seed"):
        voterviz.run("complete", size=3, density=1e-12)
