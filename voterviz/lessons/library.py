"""The lessons and lectures on offer: those that are shipped, and the lecturer's own."""

import logging
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path
from typing import TypeVar

from voterviz.config import ASSETS, config
from voterviz.errors import InputError, quoted
from voterviz.lessons.files import LARGEST_FILE, LARGEST_IMAGE
from voterviz.lessons.lecture import Lecture, read_lecture
from voterviz.lessons.lesson import Lesson, read_lesson

__all__ = ["LARGEST_FILE", "LARGEST_IMAGE", "Lesson", "Library", "library", "read_lesson"]

log = logging.getLogger("voterviz")

Item = TypeVar("Item")


@dataclass
class Library:
    lessons: dict[str, Lesson] = field(default_factory=dict)  # by their names in links
    faults: dict[str, str] = field(default_factory=dict)  # by file name
    lectures: dict[str, Lecture] = field(default_factory=dict)

    @classmethod
    def of(cls, folders: list[Path]) -> "Library":
        """In order of file name. A later folder's replace those of the same name.

        A lecture keeps the lessons that it was written for, whatever a later folder replaces.
        """
        found = cls()
        for folder in folders:
            found.lessons |= found._read(_files(folder, ".md"), read_lesson)
            read = partial(read_lecture, lessons=found.lessons)
            found.lectures |= found._read(_files(folder, ".yaml", ".yml"), read)
        return found

    def _read(self, paths: list[Path], read: Callable[[Path], Item]) -> dict[str, Item]:
        items: dict[str, Item] = {}
        for path in paths:
            try:
                if _key(path) in items:
                    raise InputError(
                        f"An earlier file is also called {quoted(_key(path))} in links. Rename one."
                    )
                items[_key(path)] = read(path)
            except InputError as fault:
                self.faults[path.name] = str(fault)
                log.warning("The file %s was left out. %s", path.name, fault)
        return items

    def why_missing(self, key: str) -> str:
        """Empty, unless a broken file would have had this name in links."""
        found = [
            f"{name} was left out. {why}"
            for name, why in self.faults.items()
            if _key(Path(name)) == key
        ]
        return " ".join(found)


def _key(path: Path) -> str:
    return re.sub(r"^\d+[-_ ]+(?=.)", "", path.stem)


def _files(folder: Path, *suffixes: str) -> list[Path]:
    paths = sorted(folder.glob("*"))
    return [p for p in paths if p.suffix.lower() in suffixes and not p.name.startswith(".")]


def _changed_at(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except OSError:
        return 0.0


@lru_cache(maxsize=1)
def _library(folders: tuple[Path, ...], _stamps: tuple[tuple[Path, float], ...]) -> Library:
    return Library.of(list(folders))


def library() -> Library:
    """The lecturer's own files are read again when they change."""
    folders = [ASSETS / "lessons", *filter(None, [config().lessons])]
    own = [path for folder in folders[1:] for path in sorted(folder.glob("*"))]
    return _library(tuple(folders), tuple((path, _changed_at(path)) for path in own))
