"""A small network's layout, kept in a result so that its picture can be drawn again from a file."""

import numpy as np

from voterviz.compute.work import Work
from voterviz.experiments.recording import Picture
from voterviz.experiments.result import Record
from voterviz.networks.network import Network

LARGEST_KEPT = 1_300  # nodes
_MOST_LINKS = 4_000


class Drawing(Record):
    positions: list[tuple[float, float]]
    links: list[tuple[int, int]]
    directed: bool

    @classmethod
    def of(cls, network: Network) -> Work["Drawing | None"]:
        if network.size > LARGEST_KEPT:
            return None
        picture = yield from Picture.of(network)
        links = (
            np.unique(picture.links, axis=0).tolist() if len(picture.links) <= _MOST_LINKS else []
        )
        return cls(
            positions=picture.positions.round(3).tolist(), links=links, directed=network.directed
        )
