import pytest

from voterviz.compute import limits
from voterviz.compute.limits import Cost, Limits
from voterviz.errors import InputError

COST = Cost(nodes=1_000, links=4_000, runs=50, nbytes=2_000_000, graphs=3)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("nodes", "1,000 nodes.* 999. Lower N"),
        ("links", "4,000 links.* 3,999. Lower N or the mean degree"),
        ("runs", "50 runs.* 49. Ask for fewer"),
        ("nbytes", "2 MB of memory.*Lower N"),
    ],
)
def test_each_limit_admits_its_value_and_no_more(name, message):
    Limits(**{name: getattr(COST, name)}).check(COST)
    with pytest.raises(InputError, match=message):
        Limits(**{name: getattr(COST, name) - 1}).check(COST)


def test_each_busy_worker_holds_a_graph():
    assert [COST.memory(workers) // COST.nbytes for workers in (1, 2, 64)] == [1, 2, 3]


def test_the_machine_is_a_limit_too(monkeypatch):
    monkeypatch.setattr(limits, "free_memory", lambda: 5e6)
    assert [Limits().check(COST, workers) for workers in (1, 2, 32)] == [1, 2, 2]
    monkeypatch.setattr(limits, "free_memory", lambda: 1e6)
    with pytest.raises(InputError, match=r"2 MB of memory, and 1 MB is available"):
        Limits().check(COST, workers=2)


def test_workers_that_share_a_graph_add_only_their_own_part():
    cost = COST._replace(graphs=10, each=100_000)
    assert [cost.memory(workers) for workers in (1, 3, 64)] == [2_000_000, 2_200_000, 2_900_000]
    assert [cost.workers_within(room, 8) for room in (0, 2_250_000, 1e9)] == [1, 3, 8]
