"""A whole class opens the link and presses Run, while the lecturer runs the Figure 3 sweep.

    python benchmarks/classroom.py                        # 200 students, two replicas behind nginx
    python benchmarks/classroom.py --students 100 --replicas 1
    python benchmarks/classroom.py --students 50 --release    # the same, on release 7181b0d
    python benchmarks/classroom.py --turnover             # memory, as four classes come and go

It starts its own deployment on loopback, and exits with status 1 if a target is missed.
"""

import argparse
import asyncio
import gc
import itertools
import json
import random
import re
import sys
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import release
from classroom_deployment import ROOT, Deployment, deployed
from classroom_student import Student

FIGURE_3 = "tab=scaling&network=mr+gnr&sizes=100+300+1000+3000+10000+30000+100000&graphs=60"
MOST_STUDENTS, LONGEST_SECONDS = 800, 120
WATCH_SECONDS = (6, 12)  # how long a student watches between two presses of Pause


@dataclass
class Record:
    student: Any = Student  # the kind of load client
    usable: list[float] = field(default_factory=list)  # seconds from the click on the link
    starved: list[float] = field(default_factory=list)  # each student's longest spell, in seconds
    errors: list[str] = field(default_factory=list)
    megabytes: list[float] = field(default_factory=list)
    cpu: list[tuple[float, float, float]] = field(default_factory=list)  # time, server's, our own
    runs: int = 0
    sweeps: int = 0


async def watch_a_run(student: Student, seconds: float, record: Record) -> None:
    """Press Run, and later Pause. If the run ends first, go on to another network."""
    if not student.can_press("Pause"):
        await student.press("Run")
    await student.until(lambda: student.can_press("Pause"))
    try:
        await student.until(lambda: not student.can_press("Pause"), seconds)
    except TimeoutError:
        await student.press("Pause")
        await student.until(lambda: not student.can_press("Pause"))
    else:
        record.runs += 1
        await student.press("New seed")
        await student.until(lambda: student.can_press("Pause"))


async def attend(url: str, seed: int, delay: float, until: float, record: Record) -> None:
    await asyncio.sleep(delay)
    chance, began = random.Random(seed), time.monotonic()
    try:
        # A page is usable once its scripts, its controls and its run's first sample have come.
        student = await record.student(f"{url}?seed={seed}").arrive(with_scripts=True)
        await student.until(lambda: student.is_usable)
        record.usable.append(time.monotonic() - began)
        while True:
            seconds = min(chance.uniform(*WATCH_SECONDS), max(until - time.monotonic(), 2))
            await watch_a_run(student, seconds, record)
            if time.monotonic() > until:
                break
        await student.leave()
    except Exception as error:
        record.errors.append(f"student {seed} was lost: {error!r}")
    else:
        record.errors += student.errors
        record.starved.append(max(student.starved, default=0))


async def lecture(url: str, until: float, record: Record) -> None:
    """Run the sweep, with a new seed each time, for as long as the class lasts."""
    lecturer = await record.student(f"{url}?{FIGURE_3}").arrive()
    for button in itertools.chain(["Run"], itertools.repeat("New seed")):
        await lecturer.press(button)
        await lecturer.until(lambda: lecturer.can_press("Stop"))
        try:
            await lecturer.until(lambda: not lecturer.can_press("Stop"), until - time.monotonic())
        except TimeoutError:
            break
        record.sweeps += 1
    record.errors += lecturer.errors
    await lecturer.leave()


async def hold_class(
    deployment: Deployment, seeds: range, options: argparse.Namespace, student: Any = Student
) -> Record:
    """Students arrive at random over ``arrival`` seconds, and all stay for ``together`` more."""
    record, url = Record(release.student_class() if options.release else student), deployment.url
    until, chance = (
        time.monotonic() + options.arrival + options.together,
        random.Random(seeds.start),
    )
    room = asyncio.gather(
        lecture(url, until, record),
        *(attend(url, seed, chance.uniform(0, options.arrival), until, record) for seed in seeds),
    )
    while not room.done():
        record.megabytes.append(deployment.megabytes())
        if until - options.together - 1 <= time.monotonic() <= until + 1:
            record.cpu.append((time.monotonic(), deployment.cpu_seconds(), time.process_time()))
        await asyncio.wait([room], timeout=1)
    await room
    return record


def target(name: str, value: float, most: float = np.inf, least: float = -np.inf) -> bool:
    met = least <= value <= most
    bound = f"at most {most:g}" if most < np.inf else f"at least {least:g}"
    print(f"{'met   ' if met else 'MISSED'} {name}: {value:.4g} ({bound})")
    return met


def count_errors(deployment: Deployment, records: list[Record]) -> int:
    logged = [line for line in deployment.log.splitlines() if re.search("ERROR|error", line)]
    errors = logged + [error for record in records for error in record.errors]
    for error in errors[:5]:
        print("      ", error)
    return len(errors)


async def measure_class(
    deployment: Deployment, options: argparse.Namespace, first: int = 0, student: Any = Student
) -> list[bool]:
    record = await hold_class(deployment, range(first, first + options.students), options, student)
    seconds, cpu, own_cpu = np.subtract(record.cpu[-1], record.cpu[0])
    print(
        f"{options.students} students on {release.cpu_name()}: {record.runs} runs and "
        f"{record.sweeps} sweeps ended; median wait for a page {np.median(record.usable):.2f} s; "
        f"peak memory {max(record.megabytes):.0f} MB; cores used once all are in: "
        f"{cpu / seconds:.2f} by the deployment, {own_cpu / seconds:.2f} by this script"
    )
    return [
        target("errors and lost visitors", count_errors(deployment, [record]), most=0),
        target("95th percentile to a usable page, s", np.percentile(record.usable, 95), most=3),
        target("longest that any playback was starved, s", max(record.starved), most=1),
    ]


async def measure_turnover(deployment: Deployment, options: argparse.Namespace) -> list[bool]:
    records, megabytes, size = [], [], options.students
    print(f"Before anyone: {deployment.megabytes():.0f} MB")
    for first in range(0, 4 * size, size):
        seeds = range(first, first + size)
        records.append(await hold_class(deployment, seeds, options))
        await asyncio.sleep(8)
        megabytes.append(deployment.megabytes())
        peak = max(records[-1].megabytes)
        print(f"After {seeds.stop} visitors: {megabytes[-1]:.0f} MB, from a peak of {peak:.0f} MB")
    cpu = deployment.cpu_seconds()
    await asyncio.sleep(5)
    busy = (deployment.cpu_seconds() - cpu) / 5
    answers = [await Student(url).fetch("liveness") for url in deployment.replica_urls]
    left = sum(sum(json.loads(answer.body).values()) for answer in answers)
    return [
        target("errors and lost visitors", count_errors(deployment, records), most=0),
        target("memory at the end ÷ after the first class", megabytes[-1] / megabytes[0], 1.15),
        target("sessions and jobs left", left, most=0),
        target("cores used when idle", busy, most=0.02),
    ]


def environment_for(replicas: int) -> dict[str, str]:
    """As in the image and in compose.yaml."""
    environment = {"MALLOC_ARENA_MAX": "2", "VOTERVIZ_MAX_VISITORS": str(2 * MOST_STUDENTS)}
    return environment | ({"VOTERVIZ_WORKERS": "1"} if replicas > 1 else {})


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--students", type=int, default=200)
    parser.add_argument("--replicas", type=int, default=2, choices=range(1, 9))
    parser.add_argument("--arrival", type=float, default=30, help="seconds over which they arrive")
    parser.add_argument("--together", type=float, default=20, help="seconds that all then stay")
    parser.add_argument("--turnover", action="store_true", help="four classes, one after another")
    parser.add_argument("--release", action="store_true", help=f"measure {release.COMMIT} instead")
    options = parser.parse_args()
    if not 0 < options.students <= MOST_STUDENTS:
        parser.error(f"--students must be from 1 to {MOST_STUDENTS}")
    if not all(0 <= seconds <= LONGEST_SECONDS for seconds in (options.arrival, options.together)):
        parser.error(f"--arrival and --together must be from 0 to {LONGEST_SECONDS} seconds")
    gc.disable()  # our own pauses would be blamed on the server
    source = release.checkout() if options.release else ROOT
    with deployed(options.replicas, environment_for(options.replicas), source) as deployment:
        deployment.wait_until_idle()
        measure = measure_turnover if options.turnover else measure_class
        longest = (4 if options.turnover else 1) * (options.arrival + options.together + 90)
        return 0 if all(asyncio.run(asyncio.wait_for(measure(deployment, options), longest))) else 1


if __name__ == "__main__":
    sys.exit(main())
