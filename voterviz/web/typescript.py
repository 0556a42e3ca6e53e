"""``python -m voterviz.web.typescript`` writes the types of ``wire.py`` for the scripts."""

import json
import typing
from collections.abc import Mapping, Sequence
from types import NoneType, UnionType
from typing import Any, Literal

import numpy as np

from voterviz.config import ASSETS
from voterviz.web import wire

FILE = ASSETS / "scripts" / "messages.d.ts"
_HEAD = "// Made from voterviz/web/wire.py by `python -m voterviz.web.typescript`. Do not edit.\n"
_PLAIN = {
    str: "string",
    int: "number",
    float: "number",
    bool: "boolean",
    NoneType: "null",
    Any: "any",
    np.ndarray: "Float32Array",
}


def name_of(hint: Any) -> str:
    """
    >>> name_of(dict[str, list[int] | None])
    'Record<string, Array<number> | null>'
    """
    kind, within = typing.get_origin(hint), typing.get_args(hint)
    if kind is Literal:
        return " | ".join(map(json.dumps, within))
    if kind in (UnionType, typing.Union):
        return " | ".join(map(name_of, within))
    if kind in (list, Sequence):
        return f"Array<{name_of(within[0])}>"
    if kind in (dict, Mapping):
        return f"Record<string, {name_of(within[1])}>"
    return hint.__name__ if typing.is_typeddict(hint) else _PLAIN[hint]


def _interface(message: Any) -> str:
    lines = [f"interface {message.__name__} {{"]
    hints = typing.get_type_hints(message)
    for name in getattr(message, "model_fields", hints):
        mark = "?" if name in getattr(message, "__optional_keys__", ()) else ""
        lines.append(f"  {name}{mark}: {name_of(hints[name])};")
    return "\n".join([*lines, "}", ""])


def declarations() -> str:
    classes = [own for own in vars(wire).values() if isinstance(own, type)]
    messages = [own for own in classes if own.__module__ == wire.__name__]
    return "\n".join([_HEAD, *map(_interface, messages)])


if __name__ == "__main__":
    FILE.write_text(declarations(), encoding="utf-8")
