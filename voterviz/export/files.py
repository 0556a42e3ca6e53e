"""Saving a result under a name whose suffix chooses the format, and opening it again."""

import contextlib
import os
import re
import secrets
import shutil
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from voterviz.compute.work import finish
from voterviz.errors import InputError, quoted
from voterviz.experiments.result import Result
from voterviz.experiments.trajectory import Trajectory
from voterviz.export.film import FILMS, encoder_program, shoot
from voterviz.export.json_format import MOST_BYTES, OPENING, from_json
from voterviz.export.making import FIGURES, IMAGES, SUFFIXES, content
from voterviz.networks.registry import OWN, is_made, title_of
from voterviz.plots.present import chart_named

AnyPath: TypeAlias = str | os.PathLike[str]

_FILMING = "A film is of one whole run: use voterviz run --movie, or save what run() returns."


def file_stem(result: Result) -> str:
    """A name that is safe on any system and in a download, such as ``voterviz-run-mr-seed1``."""
    network = result.settings.get("network", [])
    if network == OWN:
        network = result.network_name.split(".")[0]
    name = network if isinstance(network, str) else " ".join(map(_short, network))
    unaccented = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    words = re.findall("[a-z0-9]+", unaccented.lower()[:40])
    return "-".join(["voterviz", result.kind, *words, f"seed{result.seed}"])


def _short(network: str) -> str:
    return title_of(network) if is_made(network) else network


def save(
    result: Result,
    path: AnyPath,
    chart: str | None = None,
    *,
    table: str | None = None,
    dark: bool = False,
    speed: float = 1,
    progress: bool = True,
) -> Path:
    """Write .json, .csv, .html, .png or .svg; or a run as .gif or .mp4.

    ``chart`` names the one chart to draw; without it an image has the first, and a report all.
    ``table`` names the table that a CSV is to hold, in place of the main one.
    ``dark`` is for an image or a film, and ``speed`` and ``progress`` are for a film.
    A failure leaves any older file as it was.
    """
    films = FILMS if isinstance(result, Trajectory) else ()
    path = check_destination(path, SUFFIXES + films if chart is None else FIGURES)
    suffix = path.suffix.lower()
    if table is not None and suffix != ".csv":
        raise InputError(f"The table {quoted(table)} cannot be saved as {suffix}. Use .csv.")
    if isinstance(result, Trajectory) and suffix in FILMS:
        data = shoot(result, suffix, speed, dark, progress)
    else:
        charts = [chart_named(result, chart)] if chart is not None or suffix in IMAGES else None
        data = finish(content(result, suffix, charts, dark, table))
    with explained("write", path):
        write_atomically(path, data)
    return path


def check_destination(path: AnyPath, suffixes: Sequence[str] = SUFFIXES) -> Path:
    """Refuse a path that could not be saved to, so that no work is done in vain."""
    with explained("write", path):
        path = Path(path).expanduser()
        if path.is_dir():
            raise InputError("it is a folder. Give the name of a file.")
        if path.suffix.lower() not in suffixes:
            hint = f" {_FILMING}" if path.suffix.lower() in FILMS else ""
            endings = ", ".join(suffixes)
            raise InputError(f"its suffix chooses the format. End it with {endings}.{hint}")
        if path.suffix.lower() == ".mp4":
            encoder_program()
        if not path.parent.is_dir():
            raise InputError("its folder does not exist. Make the folder, or choose another.")
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise InputError("it is read-only, or not an ordinary file. Choose another name.")
        with _scratch_beside(path.resolve()) as trial:
            trial.touch()
    return path


def write_atomically(path: Path, content: bytes) -> None:
    """The file has either its old content or all of the new, whatever happens meanwhile."""
    path = path.resolve()  # keep a symbolic link, and replace what it points to
    with _scratch_beside(path) as scratch:
        with scratch.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):  # no older file, or a disk that has no permissions
            shutil.copymode(path, scratch)
        scratch.replace(path)


@contextlib.contextmanager
def _scratch_beside(path: Path) -> Iterator[Path]:
    scratch = path.with_name(f".voterviz-{secrets.token_hex(6)}.tmp")
    try:
        yield scratch
    finally:
        scratch.unlink(missing_ok=True)


def load(path: AnyPath) -> Result:
    """Open a result that was saved as JSON."""
    with explained("open", path), Path(path).expanduser().open("rb") as file:
        data = file.read(MOST_BYTES + 1)
        is_ours = data.startswith(OPENING)  # then it may hold millions of runs, or of nodes
        data += file.read() if is_ours else b""
    try:
        return from_json(data, any_size=is_ours)
    except InputError as error:
        raise InputError(f"Cannot open {quoted(path, 200)}. {error}") from None


@contextlib.contextmanager
def explained(verb: str, path: Any) -> Iterator[None]:
    """Turn whatever goes wrong with a path into an InputError that names it."""
    start = f"Cannot {verb} {quoted(path, 200)}:"
    try:
        yield
    except InputError as error:
        raise InputError(f"{start} {error}") from None
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"{start} {cause}. Check the path, or choose another.") from None
    except (TypeError, ValueError, RuntimeError):  # no text, a NUL, or an unknown user's home
        raise InputError(f"{start} it is not a valid path. Give the name of a file.") from None
