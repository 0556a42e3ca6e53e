"""Who plays which node of a class's network, and what the room is told of them."""

from collections.abc import Collection, Iterable

import numpy as np

from voterviz.classroom.ancestry import Ancestry
from voterviz.classroom.names import seat_name
from voterviz.networks.network import Network
from voterviz.plots.notation import number


class Cast:
    def __init__(self, network: Network, nodes: dict[int, int], present: Collection[int]) -> None:
        """``nodes`` has each seat's node, even once the seat has gone. It is changed in place."""
        self._network, self._nodes = network, nodes
        self._seat_at = {nodes[seat]: seat for seat in sorted(nodes, key=present.__contains__)}

    def node_of(self, seat: int) -> int | None:
        node = self._nodes.get(seat)
        return node if node is not None and self._seat_at[node] == seat else None

    def seats_at(self, nodes: Iterable[int]) -> list[int]:
        return [self._seat_at[node] for node in nodes if node in self._seat_at]

    def seat(self, seats: Iterable[int], present: Iterable[int]) -> None:
        """The first get the hubs. A node is free again once its seat has gone."""
        ranked, staying = np.argsort(-self._network.degrees, kind="stable").tolist(), set(present)
        free = [node for node in ranked if self._seat_at.get(node) not in staying]
        standing = [seat for seat in seats if self.node_of(seat) is None]
        for node, seat in zip(free, standing, strict=False):
            self._seat_at[node], self._nodes[seat] = seat, node

    def name(self, node: int) -> str:
        return seat_name(self._seat_at[node]) if node in self._seat_at else "a node with no seat"

    def influence(self, node: int) -> str:
        return f"{number(100 * self._network.degrees[node] / self._network.total_degree, 2)}\xa0%"

    def story(self, copier: int, model: int, has_changed: bool, spin: int) -> str:
        opinion, name = ("down", "up")[spin], self.name(copier)
        effect = f"turned {opinion}" if has_changed else f"stayed {opinion}"
        return f"{name[0].upper()}{name[1:]} copied {self.name(model)}, and {effect}."

    def ending(self, found: Ancestry, bots: Collection[int]) -> tuple[str, list[str]]:
        """Whose opinion won, and any note that this needs."""
        origin, links = found.origin, int(self._network.degrees[found.origin])
        is_bot = self._seat_at.get(origin) in bots
        verdict = (
            f"It came from {self.name(origin)}{' (a bot)' * is_bot}: "
            f"{links} link{'s' * (links > 1)}, and a chance of {self.influence(origin)}."
        )
        note = (
            f"At consensus the opinions led back to {found.at_consensus} nodes, so the copying was "
            f"followed on to t = {number(found.frames[0].updates / self._network.size)}, when they "
            "led back to one."
        )
        return verdict, [note] * (found.at_consensus > 1)
