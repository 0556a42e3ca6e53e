"""A whole result as versioned JSON, and back again."""

import json
from itertools import islice
from typing import Any

import numpy as np
from pydantic import ValidationError

from voterviz.compute.work import Work, finish
from voterviz.errors import InputError, quoted
from voterviz.experiments.catalogue import EXPERIMENTS
from voterviz.experiments.result import FORMAT_VERSION, Result
from voterviz.plots.present import present

MOST_BYTES = 100_000_000  # the largest sweep takes about a fifth of this
OPENING = b'{\n  "format": "voterviz"'
_TOKENS_A_SLICE = 20_000


def to_json(result: Result) -> str:
    """One JSON object, a key to a line. It is ASCII, so no console or editor can garble it."""
    return finish(json_in_slices(result))


def json_in_slices(result: Result) -> Work[str]:
    values, encoder = result.model_dump(mode="json"), json.JSONEncoder(allow_nan=False)
    parts: list[str] = []
    # What the file is comes first, where a person who opens it will look.
    for key in dict.fromkeys([*Result.model_fields, *values]):
        parts += [",\n" if parts else "{\n", f'  "{key}": ']
        tokens = encoder.iterencode(values.pop(key))
        while part := "".join(islice(tokens, _TOKENS_A_SLICE)):
            yield
            parts.append(part)
    return "".join([*parts, "\n}\n"])


def from_json(data: str | bytes, any_size: bool = False) -> Result:
    """The result that :func:`to_json` wrote. A damaged, foreign or newer file is an InputError."""
    values = _parse(data, any_size)
    _check_header(values)
    experiment = EXPERIMENTS[values["kind"]]
    try:
        result = experiment.result.model_validate_json(json.dumps(values), strict=True)
        settings = experiment.settings()
        settings.apply(result.settings)
    except ValidationError as error:
        first = error.errors()[0]
        place = quoted(".".join(map(str, first["loc"])) or "the result")
        raise _damaged(f"at {place}, {first['msg'][0].lower()}{first['msg'][1:]}") from None
    except InputError as error:
        raise _damaged(f"in its settings, {str(error).split('. ')[0]}") from None
    if settings.seed != result.seed:
        raise _damaged("its seed is not the one in its settings")
    if result.settings != settings.values():  # a setting newer than the file takes its default
        result = result.model_validate(dict(result) | {"settings": settings.values()})
    _check_presentable(result)
    return result


def _parse(data: str | bytes, any_size: bool) -> Any:
    if not isinstance(data, str | bytes | bytearray):
        raise InputError(f"A {type(data).__name__} is not JSON. Give text or bytes.")
    if len(data) > MOST_BYTES and not any_size:
        raise _foreign(f"it is larger than {MOST_BYTES // 10**6} MB")
    if not data.strip():
        raise _foreign("it is empty")
    try:
        return json.loads(data.removeprefix("\ufeff") if isinstance(data, str) else data)
    except json.JSONDecodeError as error:
        if '"voterviz"' in error.doc[:200]:
            raise _damaged(f"it is cut off or garbled at line {error.lineno}") from None
        raise _foreign("it is not JSON") from None
    except (ValueError, RecursionError):  # binary data, an endless number, or endless nesting
        raise _foreign("it is not JSON") from None


def _check_header(values: Any) -> None:
    if not isinstance(values, dict) or values.get("format") != "voterviz":
        raise _foreign('it lacks "format": "voterviz"')
    version, kind = values.get("format_version"), values.get("kind")
    if type(version) is not int or version < 1:
        raise _damaged(f"its format_version is {quoted(version)}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"This file is from a newer voterviz: its format version is {quoted(version)}, and "
            f"this release reads up to {FORMAT_VERSION}. Upgrade voterviz to open it."
        )
    if not isinstance(kind, str) or kind not in EXPERIMENTS:
        raise InputError(
            f"This file holds an experiment of the kind {quoted(kind)}, which this release does "
            "not know. It is damaged, or from a newer voterviz: save it again, or upgrade."
        )


def _check_presentable(result: Result) -> None:
    """Each value may be of the right type, and yet the values may make no sense together."""
    try:
        with np.errstate(all="ignore"):
            charts = present(result).charts
        result.rows()
        for series in (series for chart in charts for series in chart.series):
            y = None if series.style == "band" else series.y
            columns = [c for c in (series.x, y, series.low, series.high) if c is not None]
            np.array(columns, float)  # fails if their lengths differ
    except (ArithmeticError, LookupError, TypeError, ValueError):
        raise _damaged("its numbers do not fit together") from None


def _damaged(cause: str) -> InputError:
    return InputError(f"This saved result is damaged: {cause}. Save it again, or use another copy.")


def _foreign(cause: str) -> InputError:
    return InputError(
        f"This is not a saved voterviz result: {cause}. Choose a .json file that voterviz wrote."
    )
