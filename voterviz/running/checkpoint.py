"""The finished graphs of a sweep, kept in a file so that it can go on after a stop or a crash.

The file is JSON. Outputs are stored by task number, so none can be counted twice, and the file is
only ever replaced whole, so a crash leaves the last good one.
"""

import hashlib
import json
import logging
import os
import secrets
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import NonNegativeInt

from voterviz.errors import InputError, quoted
from voterviz.experiments.result import Record
from voterviz.experiments.trials import Outcome
from voterviz.settings import Settings, fields

log = logging.getLogger("voterviz")

FORMAT = "voterviz-checkpoint"
FORMAT_VERSION = 1
SAVE_SECONDS = 1.0
_FREE_TO_CHANGE = ("fit_min", "fit_max")  # they change the fit, and none of the runs


class Saved(Record):
    seed: NonNegativeInt
    settings: dict[str, Any]
    outputs: dict[NonNegativeInt, Outcome]
    specimens: dict[str, str] = {}  # as in ``Plan``


def read(path: str | Path) -> Saved | None:
    """What the checkpoint holds, or None if there is no such file yet."""
    file = _locate(path)
    try:
        if not file.exists():
            return None
        if not (file.is_file() and _starts_as_checkpoint(file)):
            raise _refusal(path, "is not a voterviz checkpoint, and was left as it is")
        content = file.read_bytes()
    except OSError as error:
        raise _refusal(path, f"cannot be read ({error.strerror})") from None
    try:
        document = json.loads(content)
        if document["format_version"] <= FORMAT_VERSION:
            if document["sha256"] != _digest(document["sweep"]):
                raise ValueError("the checksum differs")
            return Saved.model_validate(document["sweep"])
    except (ValueError, KeyError, TypeError, RecursionError):
        raise _refusal(path, "is damaged", "Delete it to start again, or name another") from None
    raise _refusal(path, "comes from a newer voterviz", "Upgrade voterviz, or name another")


class Checkpoint:
    """Opening it checks that the file belongs to these settings, and that it can be written."""

    def __init__(
        self, path: str | Path, settings: Settings, specimens: Mapping[str, str] | None = None
    ) -> None:
        self._path, self._file = path, _locate(path)
        values = settings.values()
        fixed = {name: values[name] for name in values if name not in _FREE_TO_CHANGE}
        fresh = Saved(
            seed=settings.seed, settings=fixed, outputs={}, specimens={**(specimens or {})}
        )
        self._saved = read(path) or fresh
        if differences := _differences(self._saved.settings, fixed):
            cause = f"was made with other settings: {'; '.join(differences)}"
            raise _refusal(path, cause, "Use the same settings, or name another")
        for label, digest in fresh.specimens.items():
            if self._saved.specimens.get(label) != digest:
                cause = (
                    f"was made with other networks than the function {quoted(label)} gives now. "
                    "It has been changed, or it does not follow its seed"
                )
                raise _refusal(path, cause, "Put that right, or name another")
        self._due = 0.0
        self._warned = False
        try:
            self._write(self._saved)
        except OSError as error:
            raise _refusal(path, f"cannot be written ({error.strerror})") from None

    @property
    def outputs(self) -> Mapping[int, Outcome]:
        return self._saved.outputs

    def save_if_due(self, outputs: Mapping[int, Outcome]) -> None:
        """Save every second, or as seldom as keeps saving under 2 % of the time."""
        if (began := time.monotonic()) >= self._due:
            self.save(outputs)
            self._due = began + max(SAVE_SECONDS, 50 * (time.monotonic() - began))

    def save(self, outputs: Mapping[int, Outcome]) -> None:
        """A full disk is no reason to give up the sweep, so a failure only warns."""
        if len(outputs) == len(self.outputs):
            return
        try:
            self._write(self._saved.model_copy(update={"outputs": dict(outputs)}))
        except OSError as error:
            if not self._warned:
                log.warning("Could not save to %s (%s). Going on.", self._path, error.strerror)
            self._warned = True

    def _write(self, saved: Saved) -> None:
        sweep = saved.model_dump(mode="json")
        header = {"format": FORMAT, "format_version": FORMAT_VERSION, "sha256": _digest(sweep)}
        draft = self._file.with_name(f".voterviz-{secrets.token_hex(4)}.tmp")
        try:
            with draft.open("x", encoding="ascii") as stream:
                stream.write(json.dumps(header | {"sweep": sweep}))
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(self._file)
        finally:
            draft.unlink(missing_ok=True)
        self._saved = saved


def _locate(path: str | Path) -> Path:
    """Follow links, so that replacing the file does not replace a link to it."""
    try:
        return Path(path).expanduser().resolve()
    except (TypeError, ValueError, OSError, RuntimeError):
        raise _refusal(path, "is not a usable path") from None


def _starts_as_checkpoint(file: Path) -> bool:
    with file.open("rb") as stream:
        return f'"{FORMAT}"'.encode() in stream.read(100)


def _digest(sweep: Any) -> str:
    return hashlib.sha256(json.dumps(sweep).encode()).hexdigest()


def _differences(saved: Mapping[str, Any], given: Mapping[str, Any]) -> list[str]:
    def shown(value: Any) -> str:
        return fields.as_text(value) or "unset"

    return [
        f"{fields.flag(name)} was {shown(saved.get(name))}, and is now {shown(given.get(name))}"
        for name in {**given, **saved}
        if saved.get(name) != given.get(name)
    ]


class CheckpointError(InputError):
    """The file cannot be used, as it stands."""


def _refusal(path: str | Path, cause: str, remedy: str = "Name another") -> InputError:
    return CheckpointError(f"The checkpoint {quoted(path, 200)} {cause}. {remedy} file.")
