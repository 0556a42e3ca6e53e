"""A projector and its phones, for the tests of classes."""

import sys

from driving import ROOT

sys.path.append(str(ROOT / "benchmarks"))
from seat_client import Phone, Projector


async def room_of(url, seats, password=""):
    projector = await Projector(url, password).connect()
    return projector, [await Phone(projector.url).join() for _ in range(seats)]


async def sees(client, text, piece="html"):
    await client.until(lambda: text in str(client.state.get(piece)))
