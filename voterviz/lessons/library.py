"""Lessons: Markdown files whose front matter holds the settings of their experiments."""

import base64
import logging
import re
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import yaml
from pydantic import ValidationError

from voterviz.config import ASSETS, config
from voterviz.errors import InputError, quoted
from voterviz.lessons.challenge import Challenge
from voterviz.lessons.experiment import Experiment
from voterviz.networks.network import Network

log = logging.getLogger("voterviz")

LARGEST_FILE = 200_000  # bytes
LARGEST_IMAGE = 1_000_000
#: Not from ``mimetypes``, which knows WebP only where the system has a table.
_IMAGE_KINDS = {".png": "png", ".gif": "gif", ".webp": "webp"} | dict.fromkeys(
    (".jpg", ".jpeg", ".jpe", ".jfif"), "jpeg"
)
_IMAGE = re.compile(r"(!\[[^\]]*\])\(([^)]+)\)")
_FRONT_MATTER = re.compile(r"\s*---[ \t]*\n(.*?)\n---[ \t]*(?:\n|$)(.*)", re.DOTALL)
_RUN_LINK = re.compile(r"\]\(run:([^)]*)\)")


class Lesson(Experiment):
    """The lesson's own settings are its first experiment; ``more`` names any others."""

    title: str
    summary: str = ""
    more: dict[str, Experiment] = {}
    #: The experiment that marks the prediction: "" is the first. Unset, any run that ends does.
    decided_by: str | None = None
    challenge: Challenge | None = None
    body: str

    @property
    def experiments(self) -> dict[str, Experiment]:
        return {"": self, **self.more} | ({"challenge": self.challenge} if self.challenge else {})

    def graph_on(self, tab: str) -> Network | None:
        """The network that ``network=file`` means in a link to this lesson."""
        graphs = [(own.tab != tab, own.graph) for own in self.experiments.values() if own.graph]
        return min(graphs, key=lambda found: found[0])[1] if graphs else None


def _text(path: Path) -> str:
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(f"It is over {LARGEST_FILE // 1000} kB. Shorten it.")
        data = path.read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeError:
        raise InputError("It is not UTF-8 text. Save it as UTF-8.") from None
    except OSError as fault:
        raise InputError(f"It cannot be read: {fault.strerror}.") from None
    return re.sub(r"\r\n?", "\n", text)


def _header(front_matter: str) -> dict[str, Any]:
    try:
        header = yaml.safe_load(front_matter)
    except (yaml.YAMLError, RecursionError, ValueError) as fault:
        mark = getattr(fault, "problem_mark", None)
        raise InputError(
            f"Its front matter is not YAML{f' at line {mark.line + 2}' if mark else ''}. "
            "Check the indentation, and quote any text that has a colon in it."
        ) from None
    if not isinstance(header, dict):
        raise InputError("Its front matter must be lines such as 'title: …'.")
    return header


def _embedded(image: re.Match[str], folder: Path) -> str:
    """An image beside the lesson, put into the text so that the server need not serve files."""
    path = folder / unquote(image[2])
    kind = _IMAGE_KINDS.get(path.suffix.lower())
    if not kind or not path.is_file() or path.stat().st_size > LARGEST_IMAGE:
        raise InputError(
            f"Its image {quoted(image[2])} must be a PNG, JPEG, GIF or WebP file of up to "
            f"{LARGEST_IMAGE // 10**6} MB, beside the lesson."
        )
    return f"{image[1]}(data:image/{kind};base64,{base64.b64encode(path.read_bytes()).decode()})"


def read_lesson(path: Path) -> Lesson:
    """Read one lesson file, or raise an InputError that says what is wrong with it."""
    parts = _FRONT_MATTER.fullmatch(_text(path))
    if not parts:
        raise InputError("It has no front matter. Begin it with a title between two --- lines.")
    body = _IMAGE.sub(lambda found: _embedded(found, path.parent), parts[2])
    try:
        lesson = Lesson.model_validate({**_header(parts[1]), "body": body}, context=path.parent)
    except ValidationError as invalid:
        error = invalid.errors()[0]
        place = ".".join(map(str, error["loc"]))
        message = error["msg"].removeprefix("Value error, ")
        raise InputError(f"{place}: {message}" if place else message) from None
    for name in _RUN_LINK.findall(lesson.body):
        if name not in lesson.experiments:
            raise InputError(f"It links to run:{name}, but 'more' has no such experiment.")
    if lesson.decided_by not in (None, "", *lesson.more):
        raise InputError(
            f"decided_by is {quoted(lesson.decided_by)}, but 'more' has no such experiment."
        )
    return lesson


@dataclass
class Library:
    lessons: dict[str, Lesson] = field(default_factory=dict)  # by their names in links
    faults: dict[str, str] = field(default_factory=dict)  # by file name

    @classmethod
    def of(cls, folders: list[Path]) -> "Library":
        """The lessons in order of file name. A later folder's replace those of the same name."""
        found = cls()
        for path in _files(folders):
            key = re.sub(r"^\d+[-_ ]+(?=.)", "", path.stem)
            try:
                found.lessons[key] = read_lesson(path)
            except InputError as fault:
                found.faults[path.name] = str(fault)
                log.warning("The lesson %s was left out. %s", path.name, fault)
        return found


def _files(folders: list[Path]) -> list[Path]:
    paths = (path for folder in folders for path in sorted(folder.glob("*.[mM][dD]")))
    return [path for path in paths if not path.name.startswith(".")]


def _changed_at(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except OSError:
        return 0.0


@lru_cache(maxsize=1)
def _library(folders: tuple[Path, ...], _stamps: tuple[tuple[Path, float], ...]) -> Library:
    return Library.of(list(folders))


def library() -> Library:
    """The shipped lessons and the lecturer's own, which are read again when they change."""
    folders = [ASSETS / "lessons", *filter(None, [config().lessons])]
    own = [path for folder in folders[1:] for path in sorted(folder.glob("*"))]
    return _library(tuple(folders), tuple((path, _changed_at(path)) for path in own))
