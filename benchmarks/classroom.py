"""A whole class opens the link and presses Run, while the lecturer runs the Figure 3 sweep.

    python benchmarks/classroom.py                        # 50 students, two replicas behind nginx
    python benchmarks/classroom.py --students 100 --replicas 1
    python benchmarks/classroom.py --turnover             # memory, as 200 students come and go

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

import numpy as np
from classroom_deployment import Deployment, deployed
from classroom_student import Student

FIGURE_3 = "tab=scaling&network=mr+gnr&sizes=100+300+1000+3000+10000+30000+100000&graphs=60"
MOST_STUDENTS, LONGEST_SECONDS = 500, 120
LONE_VISITS = 9
WATCH_SECONDS = (6, 12)  # how long a student watches between two presses of Pause


@dataclass
class Record:
    usable: list[float] = field(default_factory=list)  # seconds from the click on the link
    pauses: list[float] = field(default_factory=list)  # seconds until Pause was answered
    starts: list[float] = field(default_factory=list)  # seconds from Run to the first new data
    rates: list[float] = field(default_factory=list)  # each student's fresh data a second
    gaps: list[float] = field(default_factory=list)  # seconds between fresh data
    errors: list[str] = field(default_factory=list)
    megabytes: list[float] = field(default_factory=list)
    sweeps: float = 0


async def open_link(url: str, record: Record) -> Student:
    """A page is usable once its scripts, its controls and its run's first sample have come."""
    began = time.monotonic()
    student = await Student(url).arrive(with_scripts=True)
    await student.until(lambda: student.fresh_at)
    record.usable.append(time.monotonic() - began)
    return student


async def watch_a_run(student: Student, seconds: float, record: Record) -> list[float]:
    """Press Run, and later Pause, unless the run ends first. Returns the gaps between frames."""
    student.fresh_at.clear()
    began = time.monotonic()
    await student.press("Run")
    await student.until(lambda: student.can_press("Pause"))
    await student.until(lambda: student.fresh_at or not student.can_press("Pause"))
    record.starts.append(time.monotonic() - began)
    try:
        await student.until(lambda: not student.can_press("Pause"), seconds)
    except TimeoutError:
        pressed = time.monotonic()
        await student.press("Pause")
        await student.until(lambda: not student.can_press("Pause"))
        record.pauses.append(time.monotonic() - pressed)
    else:
        await student.press("New seed")  # it reached consensus, so on to another network
    return np.diff(student.fresh_at).tolist()


async def attend(url: str, seed: int, delay: float, until: float, record: Record) -> None:
    await asyncio.sleep(delay)
    chance, gaps = random.Random(seed), []
    try:
        student = await open_link(f"{url}?seed={seed}", record)
        while not gaps or time.monotonic() < until:
            seconds = min(chance.uniform(*WATCH_SECONDS), max(until - time.monotonic(), 2))
            gaps += await watch_a_run(student, seconds, record)
        await student.leave()
    except Exception as error:
        record.errors.append(f"student {seed} was lost: {error!r}")
    else:
        record.errors += student.errors
        record.gaps += gaps
        record.rates.append(len(gaps) / sum(gaps))


async def lecture(url: str, until: float, record: Record) -> None:
    """Run the sweep, with a new seed each time, for as long as the class lasts."""
    lecturer = await Student(f"{url}?{FIGURE_3}").arrive()
    for button in itertools.chain(["Run"], itertools.repeat("New seed")):
        await lecturer.press(button)
        await lecturer.until(lambda: lecturer.can_press("Stop"))
        try:
            await lecturer.until(lambda: not lecturer.can_press("Stop"), until - time.monotonic())
        except TimeoutError:
            break
        record.sweeps += 1
    status = " ".join(str(model.get("text")) for model in lecturer.models.values())
    record.sweeps += sum(int(percent) / 100 for percent in re.findall(r"Running: (\d+)", status))
    record.errors += lecturer.errors
    await lecturer.leave()


async def hold_class(
    deployment: Deployment, seeds: range, arrival: float, together: float
) -> Record:
    """Students arrive at random over ``arrival`` seconds, and all stay for ``together`` more."""
    record, url = Record(), deployment.url
    until, chance = time.monotonic() + arrival + together, random.Random(seeds.start)
    room = asyncio.gather(
        lecture(url, until, record),
        *(attend(url, seed, chance.uniform(0, arrival), until, record) for seed in seeds),
    )
    while not room.done():
        record.megabytes.append(deployment.megabytes())
        await asyncio.wait([room], timeout=1)
    await room
    return record


async def lone_visit_seconds(url: str) -> float:
    record = Record()
    for seed in range(LONE_VISITS):
        await (await open_link(f"{url}?seed={10**6 + seed}", record)).leave()
        await asyncio.sleep(0.3)
    return float(np.median(record.usable))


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


async def measure_class(deployment: Deployment, options: argparse.Namespace) -> list[bool]:
    lone = await lone_visit_seconds(deployment.url)
    began, cpu, own_cpu = time.monotonic(), deployment.cpu_seconds(), time.process_time()
    record = await hold_class(
        deployment, range(options.students), options.arrival, options.together
    )
    seconds, slow = time.monotonic() - began, np.percentile(record.usable, 95)
    print(
        f"Usable page: {lone:.2f} s alone; in class, median {np.median(record.usable):.2f} s, "
        f"95th percentile {slow:.2f} s\n"
        f"Pause: median {np.median(record.pauses):.3f} s of {len(record.pauses)} presses; "
        f"Run to new data: median {np.median(record.starts):.2f} s, "
        f"worst {max(record.starts):.2f} s\n"
        f"Gaps between frames: median {np.median(record.gaps):.2f} s, 99th percentile "
        f"{np.percentile(record.gaps, 99):.2f} s, worst {max(record.gaps):.2f} s\n"
        f"Figure 3 sweeps done: {record.sweeps:.2f}; cores used: "
        f"{(deployment.cpu_seconds() - cpu) / seconds:.2f} by the deployment, "
        f"{(time.process_time() - own_cpu) / seconds:.2f} by this script"
    )
    return [
        target("errors and lost visitors", count_errors(deployment, [record]), most=0),
        target("95th percentile to a usable page ÷ a lone visitor's", slow / lone, most=5),
        target("slowest Pause, s", max(record.pauses), most=1),
        target("fresh data a second, for the worst served", min(record.rates), least=2),
        target("peak memory, MB", max(record.megabytes), most=2000),
    ]


async def measure_turnover(deployment: Deployment, options: argparse.Namespace) -> list[bool]:
    records, megabytes, size = [], [], options.students
    print(f"Before anyone: {deployment.megabytes():.0f} MB")
    for first in range(0, 4 * size, size):
        seeds = range(first, first + size)
        records.append(await hold_class(deployment, seeds, options.arrival, options.together))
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


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--students", type=int, default=50)
    parser.add_argument("--replicas", type=int, default=2, choices=range(1, 9))
    parser.add_argument("--arrival", type=float, default=30, help="seconds over which they arrive")
    parser.add_argument("--together", type=float, default=20, help="seconds that all then stay")
    parser.add_argument("--turnover", action="store_true", help="four classes, one after another")
    options = parser.parse_args()
    if not 0 < options.students <= MOST_STUDENTS:
        parser.error(f"--students must be from 1 to {MOST_STUDENTS}")
    if not all(0 <= seconds <= LONGEST_SECONDS for seconds in (options.arrival, options.together)):
        parser.error(f"--arrival and --together must be from 0 to {LONGEST_SECONDS} seconds")
    environment = {"MALLOC_ARENA_MAX": "2"}  # as in the image
    if options.replicas > 1:
        environment["VOTERVIZ_WORKERS"] = "1"  # as in compose.yaml
    gc.disable()  # our own pauses would be blamed on the server
    with deployed(options.replicas, environment) as deployment:
        measure = measure_turnover if options.turnover else measure_class
        longest = (4 if options.turnover else 1) * (options.arrival + options.together + 90)
        return 0 if all(asyncio.run(asyncio.wait_for(measure(deployment, options), longest))) else 1


if __name__ == "__main__":
    sys.exit(main())
