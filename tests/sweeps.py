"""A small sweep whose tasks a test can watch or interfere with."""

import time
from dataclasses import replace
from functools import partial

from voterviz import api

SETTINGS = {"nu": [2.5, 2.7], "sizes": [30, 100], "graphs": 6, "runs": 2, "seed": 5}
TASKS = 24


def sweep(**changes):
    return api.plan("scaling", **SETTINGS | changes)


def intercepted(plan, perform):
    """The same plan, with ``perform(number, task)`` called in place of each task."""
    return replace(
        plan, tasks=lambda: [partial(perform, *pair) for pair in enumerate(plan.tasks())]
    )


def watched(plan):
    """The same plan, and a list that fills with the numbers of the tasks that it starts."""
    started = []
    return intercepted(plan, lambda number, task: started.append(number) or task()), started


def endless():
    while True:
        time.sleep(0.005)
        yield


def stalling(plan, after):
    """The same plan, but its tasks from this number on never end."""
    return intercepted(plan, lambda number, task: task() if number < after else endless())


def wait_until(condition):
    deadline = time.monotonic() + 120  # only so that a fault fails the test and does not hang it
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
