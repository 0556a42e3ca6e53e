from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from voterviz.compute.cache import Cache
from voterviz.compute.work import finish

MB = 10**6


class Source:
    """Work that records what happens to it."""

    def __init__(self, nbytes=0, steps=3, error=None):
        self.nbytes, self.steps, self.error = nbytes, steps, error
        self.started = self.stepped = self.ended = 0

    def __call__(self):
        self.started += 1
        try:
            for step in range(self.steps):
                self.stepped += 1
                yield step
            if self.error:
                raise self.error
            return SimpleNamespace(nbytes=self.nbytes)
        finally:
            self.ended += 1


def test_a_result_is_computed_once_until_cleared():
    cache, source = Cache(MB), Source()
    assert finish(cache.once("key", source)) is finish(cache.once("key", source))
    assert source.started == 1
    cache.clear()
    assert cache.nbytes == 0
    finish(cache.once("key", source))
    assert source.started == 2


def test_users_take_one_work_further_in_turns():
    cache, source = Cache(0), Source()  # with no room, so the sharing is of the work itself
    first, second = cache.once("key", source), cache.once("key", source)
    assert [next(first), next(second), next(first)] == [0, 1, 2]
    assert finish(second) is finish(first)
    assert (source.started, source.stepped) == (1, 3)


def test_threads_share_work():
    cache, source = Cache(MB), Source(steps=20_000)
    with ThreadPoolExecutor(4) as threads:
        results = list(threads.map(lambda _: finish(cache.once("key", source)), range(8)))
    assert all(result is results[0] for result in results)
    assert source.stepped == 20_000


def test_work_lasts_until_its_last_user_leaves():
    cache, source = Cache(MB), Source()
    first, second = cache.once("key", source), cache.once("key", source)
    next(first), next(second)
    first.close()
    assert (next(second), source.ended) == (2, 0)
    second.close()
    assert source.ended == 1
    assert next(cache.once("key", source)) == 0


def test_a_failure_reaches_every_user_and_is_not_kept():
    cache, source = Cache(MB), Source(error=KeyError("broken"))
    users = [cache.once("key", source) for _ in range(2)]
    for user in users:
        next(user)
    for user in users:
        with pytest.raises(KeyError, match="broken"):
            finish(user)
    assert finish(cache.once("key", Source(7))).nbytes == 7


def test_the_least_recently_used_goes_first():
    cache, sources = Cache(2.5 * MB), {key: Source(MB) for key in "abc"}
    for key in "abacab":
        finish(cache.once(key, sources[key]))
    assert [source.started for source in sources.values()] == [1, 2, 1]


def test_a_result_too_large_to_keep_evicts_nothing():
    cache, small = Cache(MB), Source(10)
    for key, source in (("small", small), ("huge", Source(2 * MB)), ("small", small)):
        finish(cache.once(key, source))
    assert small.started == 1


@given(st.lists(st.integers(0, 2 * MB), max_size=30))
def test_the_bytes_held_stay_within_the_budget(sizes):
    cache = Cache(MB)
    for size in sizes:
        finish(cache.once(str(size), Source(size)))
    held = [size for size in set(sizes) if not list(cache.once(str(size), Source(2 * MB)))]
    assert sum(held) <= cache.nbytes <= MB
