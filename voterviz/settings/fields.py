"""Reading one setting's value, whether it was typed, came in a link, or was passed from Python."""

import math
import numbers
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any, ClassVar

import param

from voterviz.errors import InputError, quoted
from voterviz.model.variant import ALL, MAJORITY
from voterviz.networks.registry import is_made

_NAME = re.compile(r'"((?:[^"]|"")*)"|([^\s,"]+)')
#: What other libraries call our reading options.
MISNAMED = dict.fromkeys(("weight", "weights", "weighted"), "link_weights") | {
    "directed": "direction"
}
_MOST_TYPED_NAMES = 2_500
_THOUSANDS = re.compile(r"\d{1,3}(,\d{3})+")


class Count(param.Integer):
    """A whole number large enough that people write it as 200,000."""


class Several(param.List):
    """Distinct values, each of which ``item`` must accept. ``empty`` is the word for none."""

    __slots__ = ["empty", "item"]

    def __init__(
        self,
        item: param.Parameter,
        default: list[Any],
        least: int = 1,
        most: int = 12,
        empty: str = "none",
        **kw: Any,
    ) -> None:
        self.item, self.empty = item, empty
        super().__init__(default, bounds=(least, most), **kw)


class Growable(param.Selector):
    """A family whose size can vary, or else a function of the user's, by its name."""


class NumberOrWord(param.Parameter):
    """A number within bounds, or one word."""

    number_type: ClassVar[type[param.Number]]
    number_bounds: ClassVar[tuple[float, float]]
    word: ClassVar[str]
    accepted: ClassVar[str]

    def number(self) -> param.Number:
        return self.number_type(self.number_bounds[0], bounds=self.number_bounds)


class Opinions(NumberOrWord):
    """How many there are."""

    number_type, number_bounds, word = Count, (2, 10**9), ALL
    accepted = f"a whole number from 2, or {ALL}"


class Conformity(NumberOrWord):
    """The power of the share that disagrees, or the majority rule."""

    number_type, number_bounds, word = param.Number, (1, 100), MAJORITY
    accepted = f"a power from 1 to 100, or {MAJORITY}"


class Names(Several):
    """Nodes by name. In one text, a name that has a space in it stands in double quotes."""

    def __init__(self, **kw: Any) -> None:
        super().__init__(param.String(), [], least=0, most=10**7, **kw)


def parse(name: str, field: param.Parameter, raw: Any) -> Any:
    """The value that ``raw`` stands for, or an InputError that says what would do."""
    if isinstance(field, Names):
        return _parse_names(name, field, raw)
    if isinstance(field, Several):
        return _parse_several(name, field, raw)
    if isinstance(raw, str):
        raw = raw.strip()
    if field.allow_None and (raw is None or (isinstance(raw, str) and raw.lower() in ("", "auto"))):
        return None
    if isinstance(field, NumberOrWord):
        value: Any = field.word if str(raw).lower() == field.word else _number(field.number(), raw)
    elif isinstance(field, Growable) and is_made(raw):
        value = raw
    elif isinstance(field, param.Selector):
        value = str(raw).lower() if str(raw).lower() in field.objects else None
    else:
        value = _number(field, raw)
    if value is None:
        # A count meets other limits long before its ceiling, so name that only if it is hit.
        ceiling = not isinstance(field, Count) or (_float(raw) or 0) > field.bounds[1]
        wanted = expected(field, ceiling)
        raise InputError(f"{flag(name)} cannot be {quoted(raw)}. It must be {wanted}.")
    return value


def _parse_several(name: str, field: Several, raw: Any) -> list[Any]:
    items: list[Any] = []
    for part in raw if isinstance(raw, Iterable) and not isinstance(raw, str) else [raw]:
        if not isinstance(part, str):
            items += [] if part is None else [part]
            continue
        for word in re.split(r",?\s+|;", part.strip()):
            whole = isinstance(field.item, Count) and _THOUSANDS.fullmatch(word)
            items += [word] if whole else filter(None, word.split(","))
    least, most = field.bounds
    if not least and [str(item).lower() for item in items] == [field.empty]:
        return []
    if not least <= len(items) <= most:
        raise InputError(f"{flag(name)} has {len(items)} values. Give from {least} to {most}.")
    return list(dict.fromkeys(parse(name, field.item, item) for item in items))


def _parse_names(name: str, field: Names, raw: Any) -> list[str]:
    if isinstance(raw, str):
        items = [word or whole.replace('""', '"') for whole, word in _NAME.findall(raw)]
    else:
        items = [
            str(item) for item in (raw if isinstance(raw, Iterable) else [raw]) if item is not None
        ]
    most = _MOST_TYPED_NAMES if isinstance(raw, str) else field.bounds[1]
    if len(items) > most or any(len(item) > 1000 for item in items):
        raise InputError(f"{flag(name)} is too long. Name up to {most:,} nodes.")
    return list(dict.fromkeys(filter(None, items)))


def keep_whole(text: str, names: Collection[str]) -> str:
    """Put in quotes the names that would be split at a space or a comma.

    >>> keep_whole("Mary Ann, Bob Cy", ["Mary", "Ann", "Mary Ann", "Mary Ann#2"])
    '"Mary Ann",Bob Cy'
    """
    known = {*names, *(name.rpartition("#")[0] for name in names)} - {""}
    if text.strip() in known:
        return _as_word(text.strip())
    parts = [part.strip() for part in text.split(",")]
    return text if '"' in text else ",".join(_as_word(p) if p in known else p for p in parts)


def refuse_misnamed(values: Mapping[str, Any], known: Collection[str]) -> None:
    """``weight`` and ``weights`` may be settings too, but then they take numbers."""
    for name in MISNAMED.keys() & values.keys():
        value = values[name]
        first = next(iter(value), "") if isinstance(value, list) else value
        is_word = first is True or (isinstance(first, str) and first[:1].isalpha())
        if name not in known or (is_word and first != "none"):
            how = "forward or reverse" if name == "directed" else "their column or attribute"
            what = "directions" if name == "directed" else "weights"
            raise InputError(
                f"{name} does not choose the {what} of links. Set {MISNAMED[name]} to {how} "
                f"(--{flag(MISNAMED[name])} on the command line)."
            )


def _float(raw: Any) -> float | None:
    try:
        return float(str(raw).replace(",", ""))
    except ValueError:
        return None


def _number(field: Any, raw: Any) -> float | None:
    if isinstance(raw, bool) or not isinstance(raw, str | numbers.Real):
        return None
    text = str(raw)
    if isinstance(field, Count) and _THOUSANDS.fullmatch(text):
        text = text.replace(",", "")
    try:
        value = int(text) if text.isdecimal() else float(text)  # a float would round a long seed
    except ValueError:
        return None
    low, high = field.bounds
    if not low <= value <= high or not math.isfinite(value):
        return None
    if isinstance(field, param.Integer):
        return int(value) if value == int(value) else None
    return float(value)


def expected(field: Any, ceiling: bool = True) -> str:
    """What a field accepts, in words."""
    if isinstance(field, Names):
        return "node names, or hubs:K, leaves:K, random:K"
    if isinstance(field, NumberOrWord):
        return field.accepted
    if isinstance(field, Several):
        return f"one or more values, each {expected(field.item)}"
    if isinstance(field, param.Selector):
        return "one of " + ", ".join(field.objects)
    low, high = (f"{bound:,}" for bound in field.bounds)
    kind = "a whole number" if isinstance(field, param.Integer) else "a number"
    return f"{kind} from {low} to {high}" if ceiling else f"{kind}, {low} or more"


def flag(name: str) -> str:
    """A setting's name on the command line and in links."""
    return name.replace("_", "-")


def _as_word(name: str) -> str:
    is_bare = re.fullmatch(r'[^\s,"]+', name)
    return name if is_bare else '"{}"'.format(name.replace('"', '""'))


def as_text(value: Any) -> str:
    """The text that :func:`parse` reads back as this value."""
    if isinstance(value, list | tuple):
        return " ".join(
            _as_word(item) if isinstance(item, str) else as_text(item) for item in value
        )
    return "" if value is None else str(value).removesuffix(".0")
