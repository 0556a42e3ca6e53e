import pytest

from voterviz.compute.jobs import Pool
from voterviz.errors import InputError
from voterviz.server import memory


def test_memory_is_handed_back_once_after_visitors_have_left(monkeypatch):
    monkeypatch.setattr(memory, "LULL_SECONDS", -1)
    monkeypatch.setattr(memory, "_trim", lambda: trimmed_at.append(sessions))
    sweeper, trimmed_at = memory.Sweeper(), []
    for sessions in (0, 3, 3, 1, 1, 2, 0, 0):
        sweeper.notice(sessions)
    assert trimmed_at == [1, 0]


def test_no_owner_can_reserve_all_the_memory():
    def reserve(owner, nbytes):
        return pool.submit([lambda: iter(int, 1)], owner, nbytes).pause()

    pool = Pool(1, memory=100, owner_share=0.5)
    reserve("greedy", 50)
    with pytest.raises(InputError, match="your other runs"):
        reserve("greedy", 1)
    with pytest.raises(InputError, match="other large runs"):
        reserve("second", 26)
    reserve("second", 25)
    reserve("third", 12)
    reserve("greedy", 0)  # such as a download
    assert sum(job.nbytes for job in pool.jobs) == 87
    pool.close()
