"""A hall of phones goes through all three activities, while a fifth of them drop and return.

    python benchmarks/seats.py
    python benchmarks/seats.py --seats 200 --settings "size=20000&initial=hubs-down"

It starts its own server on loopback, with a data folder, and exits with 1 if a target is missed.
"""

import argparse
import asyncio
import gc
import random
import sys
import tempfile
import time
from typing import Any

import numpy as np
import release
from classroom import target
from classroom_deployment import Deployment, deployed
from seat_client import Phone, Projector

JOIN_SECONDS, THINK_SECONDS, DROPPING = 30, 8, 0.2
RELEASED_VISITORS = 5


class Hall:
    def __init__(self, deployment: Deployment) -> None:
        self.deployment, self.chance = deployment, random.Random(1)
        self.delays: list[float] = []  # from a lecturer's action to a seat's seeing it
        self.answers: list[dict[str, int]] = []  # for each activity, by the seats' names
        self.cpu = {"": deployment.cpu_seconds()}

    async def fill(self, seats: int) -> None:
        async def join() -> Phone:
            await asyncio.sleep(self.chance.uniform(0, JOIN_SECONDS))
            return await Phone(self.projector.url).join()

        self.projector = await Projector(self.deployment.url).connect()
        self.phones = await asyncio.gather(*(join() for _ in range(seats)))
        self.cpu["joining"] = self.deployment.cpu_seconds()

    async def lead(self, action: str, value: str = "", **more: Any) -> None:
        async def watch(phone: Phone, before: str) -> None:
            await phone.until(lambda: phone.state["html"] != before)
            self.delays.append(phone.changed_at - began)

        began = time.monotonic()
        watchers = [watch(phone, phone.state["html"]) for phone in self.phones]
        await asyncio.gather(*watchers, self.projector.ask(action, value, **more))

    async def answer(self, buttons: int) -> None:
        async def press(phone: Phone) -> tuple[str, int]:
            await asyncio.sleep(self.chance.uniform(0, THINK_SECONDS))
            value = self.chance.randrange(buttons)
            if self.chance.random() < DROPPING:  # with its answer on the way, to be sent again
                phone.send(action="answer", value=str(value), activity=phone.state["activity"])
                await phone.drop()
                await asyncio.sleep(self.chance.uniform(0.3, 2))
                await phone.connect()
            await phone.press(value)
            return phone.state["name"], value

        self.answers.append(dict(await asyncio.gather(*map(press, self.phones))))

    async def teach(self, settings: str) -> None:
        projector = self.projector
        await self.lead("predict", query="lesson=star")
        await self.answer(3)
        await self.lead("stage", "revealed")
        self.cpu["Predict"] = self.deployment.cpu_seconds()
        await self.lead("runs", query=settings)
        await self.answer(1)
        await asyncio.gather(*(p.until(lambda p=p: "svg" in p.state["html"]) for p in self.phones))
        await self.lead("stage", "revealed")
        self.cpu["Everyone runs"] = self.deployment.cpu_seconds()
        await self.lead("network", "scale-free")
        await self.answer(2)
        await self.lead("stage", "closed")
        while "interlude" in projector.state["onward"]:  # until it has been traced back
            await asyncio.sleep(0.5)
        await asyncio.sleep(1)
        await self.lead("stage", "revealed")
        self.cpu["You are the network"] = self.deployment.cpu_seconds()

    async def count_faults(self) -> int:
        """Answers that were lost, doubled or changed, and errors that anyone saw."""
        found, faults = await self.projector.results(), 0
        readers = (
            lambda row: found[0]["choices"].index(row["answer"]),
            lambda row: 0 if "time" in row else None,
            lambda row: ("down", "up").index(row["first_opinion"]),
        )
        for activity, sent, read in zip(found, self.answers, readers, strict=True):
            kept = [(row["seat"], read(row)) for row in activity["seats"]]
            faults += len(set(kept) ^ set(sent.items())) + abs(len(kept) - len(self.phones))
        return faults + sum(len(client.errors) for client in [self.projector, *self.phones])


async def hold_class(deployment: Deployment, options: argparse.Namespace) -> tuple[Hall, int]:
    hall = Hall(deployment)
    await hall.fill(options.seats)
    await hall.teach(options.settings)
    return hall, await hall.count_faults()


async def released_visitor_cost(deployment: Deployment) -> float:
    """One who arrives, watches the default run with a seed of their own, and leaves."""
    before = deployment.cpu_seconds()
    for seed in range(RELEASED_VISITORS):
        visitor = await release.student_class()(f"{deployment.url}?seed={seed}").arrive(
            with_scripts=True
        )
        await visitor.until(lambda v=visitor: v.is_usable)
        await visitor.press("Run")
        await visitor.until(lambda v=visitor: v.can_press("Pause"))
        await visitor.until(lambda v=visitor: not v.can_press("Pause"))
        await visitor.leave()
    return (deployment.cpu_seconds() - before) / RELEASED_VISITORS


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--seats", type=int, default=500, choices=range(1, 601), metavar="N")
    parser.add_argument(
        "--settings", default="size=2000&initial=hubs-down", help="for Everyone runs"
    )
    options = parser.parse_args()
    gc.disable()  # our own pauses would be blamed on the server
    with tempfile.TemporaryDirectory() as data, deployed(1, {"VOTERVIZ_DATA": data}) as deployment:
        hall, faults = asyncio.run(hold_class(deployment, options))
        faults += deployment.log.count("Traceback")
    with deployed(1, {}, release.checkout()) as deployment:
        visitor = asyncio.run(released_visitor_cost(deployment))
    each = dict(zip([*hall.cpu][1:], np.diff([*hall.cpu.values()]) / options.seats, strict=True))
    parts = ", ".join(f"{name} {1000 * seconds:.1f}" for name, seconds in each.items())
    print(f"{options.seats} seats on {release.cpu_name()}. CPU a seat, in ms: {parts}.")
    print(f"A visitor of release {release.COMMIT}: {1000 * visitor:.0f} ms.")
    met = [
        target("answers lost or doubled, and errors", faults, most=0),
        target("95th percentile to see an action, s", np.percentile(hall.delays, 95), most=0.5),
        target("CPU for a seat ÷ a released visitor's", sum(each.values()) / visitor, most=1 / 20),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
