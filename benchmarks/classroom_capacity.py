"""The largest class that is carried, beside release b1e7b0a. It takes up to eight minutes.

    python benchmarks/classroom_capacity.py
    python benchmarks/classroom_capacity.py --students 200 --minutes 15

The two take turns to hold the class of ``classroom.py``, each closing in on its own limit. It needs
a quiet machine, and exits with status 1 if a target is missed.
"""

import argparse
import asyncio
import gc
import itertools
import math
import sys
import time
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import release
from classroom import MOST_STUDENTS, environment_for, measure_class, target
from classroom_deployment import ROOT, Deployment, deployed
from classroom_student import Student

ARRIVAL, TOGETHER, LEAVING = 30, 20, 6  # seconds
GAIN, AIM = 1.3, 200


@dataclass
class Search:
    name: str
    deployment: Deployment
    student: Any
    size: int  # the next to try
    carried: int = 0
    too_many: float = math.inf

    def hold(self, first_seed: int) -> None:
        print(f"\n{self.name}:", end=" ")
        options = argparse.Namespace(
            students=self.size, arrival=ARRIVAL, together=TOGETHER, release=False
        )
        held = measure_class(self.deployment, options, first_seed, self.student)
        if all(asyncio.run(asyncio.wait_for(held, ARRIVAL + TOGETHER + 90))):
            self.carried = self.size
        else:
            self.too_many = self.size
        low, high = self.carried or self.size / GAIN**2, min(self.too_many, self.size * GAIN**2)
        self.size = min(round(math.sqrt(low * high)), MOST_STUDENTS)
        gc.collect()
        self.deployment.wait_until_idle()


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--students", type=int, default=AIM, help="the first class to try")
    parser.add_argument("--replicas", type=int, default=2, choices=range(1, 9))
    parser.add_argument("--minutes", type=int, default=8, choices=range(3, 31), metavar="3 to 30")
    options = parser.parse_args()
    if not 2 <= options.students <= MOST_STUDENTS:
        parser.error(f"--students must be from 2 to {MOST_STUDENTS}")
    end = time.monotonic() + 60 * options.minutes
    gc.disable()  # our own pauses would be blamed on the server
    with ExitStack() as stack:
        ours, theirs = (
            stack.enter_context(deployed(options.replicas, environment_for(options.replicas), own))
            for own in (ROOT, release.checkout(release.LATEST))
        )
        ours.wait_until_idle()
        theirs.wait_until_idle()
        client = release.load_client(release.LATEST).Student
        now = Search("This checkout", ours, Student, options.students)
        then = Search(f"Release {release.LATEST}", theirs, client, round(options.students / GAIN))
        for turn in itertools.count():
            if time.monotonic() + ARRIVAL + TOGETHER + LEAVING > end:
                break
            (then, now)[turn % 2].hold(turn // 2 * MOST_STUDENTS)  # new seeds, so nothing is cached
    print()
    for own in now, then:
        print(f"{own.name} carried {own.carried} students; the fewest too many: {own.too_many}")
    if not (then.carried and then.too_many < math.inf):
        print("The release's limit was not found. Change --students, or raise --minutes.")
        return 1
    met = [
        target("students carried ÷ the release's", now.carried / then.carried, least=GAIN),
        target("students carried", now.carried, least=AIM),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
