"""The files that a command writes. They are checked before the work starts."""

import contextlib
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any, Self

from voterviz import export
from voterviz.cli.commands import COMMANDS
from voterviz.cli.console import say
from voterviz.errors import InputError, quoted
from voterviz.experiments.result import Result, no_such_table
from voterviz.experiments.trajectory import Trajectory
from voterviz.export.files import FIGURES, explained
from voterviz.export.film import FILMS
from voterviz.running import checkpoint
from voterviz.settings import Settings


@dataclass(frozen=True)
class Outputs:
    #: Each file, with the one chart that it is to show, if any.
    files: dict[Path, str | None]
    checkpoint: Path | None
    #: Whether we chose the checkpoint, and so are to remove it once the files are saved.
    checkpoint_is_ours: bool
    player: Path | None = None
    #: The table that the CSV is to hold, if it is not the main one.
    table: str | None = None

    @classmethod
    def checked(cls, kind: str, given: dict[str, Any]) -> Self:
        """Take the flags that name outputs out of ``given``."""
        flags = ("file", "out", "plot", "movie", "player", "checkpoint")
        _check_distinct({flag: given[flag] for flag in flags if flag in given})
        out = export.check_destination(given.pop("out")) if "out" in given else None
        plot = export.check_destination(given.pop("plot"), FIGURES) if "plot" in given else None
        chart = given.pop("chart", None)
        drawn = plot or (out if out and out.suffix.lower() in FIGURES else None)
        if chart is not None:
            _check_chart(kind, chart, drawn)
        table = given.pop("table", None)
        if table is not None:
            _check_table(kind, table, out)
        files = {path: chart if path == drawn else None for path in (out, plot) if path}
        if "movie" in given:
            files[export.check_destination(given.pop("movie"), FILMS)] = None
        if "player" in given:  # only a run has one, and a run has no checkpoint
            return cls(files, None, False, export.check_destination(given.pop("player"), [".html"]))
        if "checkpoint" in given:
            return cls(files, _located(given.pop("checkpoint")), False)
        if kind == "scaling" and out:
            return cls(files, out.with_name(f"{out.name}.checkpoint"), True)
        return cls(files, None, False, table=table)

    def check_method(self, settings: Settings) -> None:
        if self.table == "runs" and settings.method != "direct":
            raise InputError(
                f"--table runs would be empty, since the {settings.method} method makes no runs. "
                "Add --method direct."
            )

    @property
    def needs_voters(self) -> bool:
        return bool(self.player) or any(path.suffix.lower() in FILMS for path in self.files)

    def save(self, result: Result, progress: bool = False) -> None:
        """An unfinished result never replaces a finished one: it gets ``.partial`` in its name."""
        if self.checkpoint and not result.complete:
            return  # the checkpoint has it all
        for path, chart in self.files.items():
            if path.suffix.lower() in FILMS and not result.complete:
                say(f"{path} was not made. For a film of the start alone, add --max-time.")
                continue
            name = path.name if result.complete else f"{path.stem}.partial{path.suffix}"
            table = self.table if path.suffix.lower() == ".csv" else None
            saved = export.save(result, path.with_name(name), chart, table=table, progress=progress)
            say(f"Saved {saved}")
        if self.player and isinstance(result, Trajectory) and result.complete:
            say(f"Saved {result.player().save(self.player)}")
        elif self.player:
            say(f"{self.player} was not made. To play the start alone, add --max-time.")

    def tidy(self, succeeded: bool) -> None:
        """Remove our checkpoint once it has served, and an empty one, which is in the way."""
        if self.checkpoint:
            with contextlib.suppress(InputError, OSError):
                saved = checkpoint.read(self.checkpoint)
                if saved and (not saved.outputs or (succeeded and self.checkpoint_is_ours)):
                    self.checkpoint.unlink()


def _located(path: str) -> Path:
    with explained("use", path):
        return Path(path).expanduser().resolve()


def _check_distinct(paths: dict[str, str]) -> None:
    places = {flag: _located(path) for flag, path in paths.items()}
    for first, second in combinations(places, 2):
        if places[first] == places[second]:
            raise InputError(
                f"--{first} and --{second} both name {quoted(paths[second], 200)}, which would be "
                f"overwritten. Give --{second} another name."
            )


def _check_table(kind: str, table: str, out: Path | None) -> None:
    if table not in COMMANDS[kind].tables:
        raise no_such_table(kind, table, COMMANDS[kind].tables)
    if not (out and out.suffix.lower() == ".csv"):
        raise InputError(f"--table {table} is written as CSV. Use --out {table}.csv.")


def _check_chart(kind: str, chart: str, drawn: Path | None) -> None:
    if chart not in (charts := COMMANDS[kind].charts):
        raise InputError(f"'{kind}' has no chart {quoted(chart)}. Use {', '.join(charts)}.")
    if drawn is None:
        raise InputError(f"--chart {chart} has nowhere to be drawn. Add --plot {chart}.png.")
