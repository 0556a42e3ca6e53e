"""Names of nodes: text to whoever shows or saves them, with the user's own node behind it."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Self


class Name(str):
    """
    >>> name = Name("(0, 1)", (0, 1), {"party": "Green"})
    >>> name == "(0, 1)", node_of(name), node_of("Ann")
    (True, (0, 1), 'Ann')
    """

    __slots__ = ("attributes", "node", "place")
    #: The node of a graph. A file's nodes have only their names.
    node: Hashable
    attributes: Mapping[str, Any] | None
    #: Where a file draws it.
    place: tuple[float, float] | None

    def __new__(
        cls, text: str, node: Hashable = None, attributes: Mapping[str, Any] | None = None
    ) -> Self:
        name = super().__new__(cls, text)
        name.node = node
        name.attributes = attributes
        name.place = None
        return name

    @classmethod
    def placed(cls, text: str, place: tuple[float, float] | None) -> "Name":
        name = text if isinstance(text, Name) else cls(text)
        name.place = place
        return name


def node_of(name: str) -> Hashable:
    node = getattr(name, "node", None)
    return str(name) if node is None else node


def attributes_of(name: str) -> Mapping[str, Any]:
    return getattr(name, "attributes", None) or {}


def named(name: str, keys: Iterable[Any]) -> Any:
    """The key that is spelt so, or else so but for its case; or None."""
    alike = [key for key in keys if str(key).casefold() == name.casefold()]
    return name if name in alike else next(iter(alike), None)


def distinct(labels: Sequence[str]) -> Sequence[str]:
    """Number the nodes that share a label, in their order.

    >>> distinct(["Kim", "Lee", "Kim"])
    ['Kim#1', 'Lee', 'Kim#2']
    """
    taken = set(labels)
    if len(taken) == len(labels):
        return labels
    counts = Counter(labels)
    numbers: Counter[str] = Counter()
    names = []
    for label in labels:
        name = label
        while counts[label] > 1 and name in taken:
            numbers[label] += 1
            text = f"{label}#{numbers[label]}"
            name = Name(text, getattr(label, "node", None), attributes_of(label))
        taken.add(name)
        names.append(name)
    return names


class ByNode(dict[Any, float]):
    """A value for each of the user's own nodes. A node's name finds it too.

    >>> values = ByNode([Name("7", 7), "Ann"], [0.25, 0.75])
    >>> values, values[7], values["7"]
    ({7: 0.25, 'Ann': 0.75}, 0.25, 0.25)
    """

    def __init__(self, names: Sequence[str], values: Iterable[float]) -> None:
        super().__init__(zip(map(node_of, names), values, strict=True))
        self._names = names

    @cached_property
    def _nodes(self) -> dict[str, Hashable]:
        return {name: node_of(name) for name in self._names}

    def __missing__(self, key: Any) -> float:
        if key not in self:
            raise KeyError(key)
        return self[self._nodes[str(key)]]

    def __contains__(self, key: object) -> bool:
        has = super().__contains__
        return has(key) or (str(key) in self._nodes and has(self._nodes[str(key)]))

    def get(self, key: Any, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401 - this is get
