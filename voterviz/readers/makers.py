"""The user's own family of networks: a function of size and seed, which a sweep calls."""

import hashlib
import inspect
import os
import re
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from voterviz.compute.rng import derive
from voterviz.compute.work import Work, finish
from voterviz.errors import InputError, quoted
from voterviz.networks.family import Extent
from voterviz.networks.names import distinct
from voterviz.networks.network import Network
from voterviz.networks.recipe import Given, Recipe
from voterviz.readers.objects import read_object
from voterviz.readers.options import ReadOptions
from voterviz.readers.reader import read

LONGEST_LABEL = 60
#: One call at a time, since a function may seed a generator that all threads share, as igraph's do.
_TURN = threading.RLock()
_SEED_NAME = re.compile(r".*seed.*|rng|random_state|s|_|args", re.IGNORECASE)


class Specimen(NamedTuple):
    """What a first, small network tells of its function."""

    size: int
    extent: Extent
    digest: str  # of its links
    repeats: bool  # whether the same seed gave the same links again
    varies: bool  # whether another seed gave others


@dataclass(frozen=True)
class Maker:
    label: str
    function: Callable[..., Any]
    options: ReadOptions
    specimen: Specimen | None = None

    def network(self, size: int, seed: int) -> Network:
        """The function gets 31 bits of the seed, which every library takes."""
        seed %= 2**31
        call, where = self._bound(size, seed), f"for size {size} and seed {seed}"
        with _TURN:
            try:
                made = call()
            except (Exception, SystemExit) as error:
                raise InputError(
                    f"The function {quoted(self.label)} failed {where}, with "
                    f"{type(error).__name__}: {quoted(error, 300)}. Call it so to see why."
                ) from error
            try:
                return made if isinstance(made, Network) else self._read(made)
            except InputError as error:
                raise InputError(
                    f"The function {quoted(self.label)} gave no usable network {where}. {error}"
                ) from None

    def _read(self, made: Any) -> Network:
        if made is None:
            raise InputError("It returned None. End it with a return.")
        is_file = isinstance(made, str | os.PathLike | bytes)
        work = read(made, options=self.options) if is_file else read_object(made, self.options)
        return finish(work)

    def _bound(self, size: int, seed: int) -> Callable[[], Any]:
        """By name where it has these names, so that networkx's generators work in a ``partial``."""
        try:
            signature = inspect.signature(self.function)
        except (TypeError, ValueError):  # compiled code may not tell
            return partial(self.function, size, seed)
        named = [p.name for p in signature.parameters.values() if p.kind != p.POSITIONAL_ONLY]
        places, names = [size, seed], {}
        for name in ("seed", "size"):
            if name not in named:
                break
            names[name] = places.pop()
        try:
            given = signature.bind(*places, **names).arguments
        except TypeError:
            given = {}
        # Else the seed could become a probability, or the side of a grid.
        if not any(map(_SEED_NAME.fullmatch, given)):
            raise InputError(
                f"The function {quoted(self.label)} takes {quoted(signature, 100)}, and must take "
                "just a size and a seed, with the second called seed, as in lambda size, seed: "
                "nx.gnm_random_graph(size, 4 * size, seed)."
            )
        return partial(self.function, *places, **names)

    def tried(self, size: int, seed: int) -> "Maker":
        """Call it before the sweep does, so that a fault shows at once and with its traceback."""
        seeds = [int(derive(seed, "specimen", number)) for number in (0, 0, 1)]
        first = self.network(size, seeds[0])
        digest = _digest(first)
        again, other = (_digest(self.network(size, own)) for own in seeds[1:])
        found = Specimen(size, Given(first).extent, digest, again == digest, other != digest)
        return replace(self, specimen=found)

    def extent(self, size: int) -> Extent:
        """A guess: the specimen, in proportion."""
        assert self.specimen
        scale, own = size / self.specimen.size, self.specimen.extent
        nodes = round(own.nodes * scale)
        if own.regular and own.stored_links == own.nodes * (own.nodes - 1) // 2:
            return Extent(nodes, nodes * (nodes - 1) // 2, regular=True)  # a complete graph
        sides = own.sides and (round(own.sides[0] * scale), round(own.sides[1] * scale))
        regular = own.regular and scale == 1
        return Extent(nodes, round(own.stored_links * scale), regular, sides)


class Made(Recipe):
    """One call of a maker. Nothing says what it will return, so it is never cached."""

    def __init__(self, maker: Maker, size: int, seed: int) -> None:
        self._call = maker, size, seed
        self.extent = maker.extent(size)

    def __repr__(self) -> str:
        return object.__repr__(self)

    def network(self) -> Work[Network]:
        maker, size, seed = self._call
        network = maker.network(size, seed)
        yield
        return network


def _digest(network: Network) -> str:
    digest = hashlib.sha256()
    for array in (network.degrees, network.spans, network.neighbours, network.weights):
        digest.update(b"" if array is None else array.tobytes())
    return digest.hexdigest()[:32]


def is_function(value: Any) -> bool:
    """A graph's ``edges`` can be called too, but they are links."""
    return callable(value) and not isinstance(value, Iterable)


def has_function(choice: Any) -> bool:
    """Whether it is a function, or holds one, alone or under a label."""
    if isinstance(choice, Mapping):
        return any(map(is_function, choice.values()))
    if isinstance(choice, list | tuple):
        return any(has_function(own) for own in choice[:100])  # a longer list is of links
    return is_function(choice)


def makers_among(choice: Any, options: ReadOptions) -> list[Any]:
    """The networks chosen, in order, with a Maker in place of each function."""
    pairs = list(_labelled(choice))
    labels = iter(distinct([label for label, own in pairs if is_function(own)]))
    return [Maker(str(next(labels)), own, options) if is_function(own) else own for _, own in pairs]


def _labelled(choice: Any) -> Iterator[tuple[str, Any]]:
    for item in choice if isinstance(choice, list | tuple) else [choice]:
        for label, own in item.items() if isinstance(item, Mapping) else [(_name_of(item), item)]:
            if not (is_function(own) or (isinstance(own, str) and own is item)):
                raise InputError(
                    f"A sweep cannot use {quoted(own)} beside a function. List families' names, "
                    "functions of size and seed, and dictionaries from labels to such functions."
                )
            yield " ".join(str(label).split())[:LONGEST_LABEL] or "Your network", own


def _name_of(function: Any) -> str:
    """
    >>> _name_of(partial(round, ndigits=3)), _name_of(lambda size, seed: None)
    ('round, ndigits = 3', '')
    """
    if isinstance(function, partial):
        shown = {k: v for k, v in function.keywords.items() if isinstance(v, int | float | str)}
        return ", ".join([_name_of(function.func), *(f"{k} = {v}" for k, v in shown.items())])
    name = getattr(function, "__name__", type(function).__name__)
    return re.sub("<lambda>|_", " ", name).strip()
