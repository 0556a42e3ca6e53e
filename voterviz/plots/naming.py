"""The names beside the nodes of a small picture. Each goes below its node, or above if it must."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

MOST_NAMED = 40  # nodes
_LONGEST = 14  # letters
#: Roughly, in a picture that reaches from −1 to 1.
_LETTER_WIDTH, _LETTER_HEIGHT, _GAP = 0.048, 0.1, 0.015


class Tag(NamedTuple):
    x: float
    y: float  # of the edge that faces the node
    text: str
    is_above: bool = False

    @property
    def box(self) -> list[float]:
        """Its left, bottom, right and top."""
        half, bottom = (
            _LETTER_WIDTH * len(self.text) / 2,
            self.y - _LETTER_HEIGHT * (not self.is_above),
        )
        return [self.x - half, bottom, self.x + half, bottom + _LETTER_HEIGHT]


def covered(tag: Tag, boxes: Sequence[Sequence[float]]) -> float:
    """The area that it shares with these boxes."""
    own, others = np.array(tag.box), np.reshape(boxes, (-1, 4))
    sides = np.minimum(own[2:], others[:, 2:]) - np.maximum(own[:2], others[:, :2])
    return float(sides.clip(0).prod(axis=1).sum())


def tags(names: Sequence[str], positions: np.ndarray, radii: np.ndarray) -> list[Tag]:
    """None for a network with too many nodes to name."""
    if len(names) > MOST_NAMED:
        return []
    nodes = np.hstack([positions - radii[:, None], positions + radii[:, None]]).tolist()
    choices = [
        (
            Tag(x, y - radius - _GAP, name[:_LONGEST]),
            Tag(x, y + radius + _GAP, name[:_LONGEST], True),
        )
        for name, (x, y), radius in zip(names, positions.tolist(), radii.tolist(), strict=True)
    ]
    chosen = [below for below, _ in choices]
    for node in [*range(len(names))] * 2:  # a move may make room for an earlier name
        others = nodes + [tag.box for tag in chosen[:node] + chosen[node + 1 :]]
        chosen[node] = min(choices[node], key=lambda tag: covered(tag, others))
    return chosen
