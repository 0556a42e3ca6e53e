"""A run as one HTML file that plays with no server. It carries the dashboard's own player."""

import html
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import param
from bokeh.resources import Resources

from voterviz.compute.work import Work, finish, slices
from voterviz.errors import InputError, quoted
from voterviz.experiments.pace import SPEEDS
from voterviz.experiments.recording import Recording
from voterviz.experiments.replay import replay
from voterviz.experiments.trajectory import Trajectory
from voterviz.export.files import AnyPath, check_destination, explained, write_atomically
from voterviz.export.program import snippet
from voterviz.export.text_format import printable
from voterviz.plots.compare import Pin
from voterviz.settings import RunSettings, fields
from voterviz.version import __version__
from voterviz.web import samples
from voterviz.web.assets import TEMPLATES, needed_by, page_parts
from voterviz.web.look import Look
from voterviz.web.playback import Playback
from voterviz.web.run_board import run_board
from voterviz.web.wire import Recorded, encode, joined

THEMES = ("auto", "light", "dark")
_STYLES = ("page", "controls", "tab", "board", "listing", "player")
_LOOKS = {
    "light": Look(),
    "dark": Look(dark=True),
    "light large": Look(projector=True),
    "dark large": Look(dark=True, projector=True),
}
_BATCH = 200  # samples
#: The heading names these whatever their values, and any other setting that is not as usual.
_ALWAYS_NAMED = ("size", "initial", "seed")
_LONGEST_VALUE = 40


@dataclass(frozen=True)
class Player:
    """A notebook shows it in a frame of its own, which needs no kernel."""

    title: str
    html: str = field(repr=False)

    @classmethod
    def of(cls, run: Trajectory, theme: str = "auto", speed: float = 1) -> "Player":
        if theme not in THEMES:
            raise InputError(f"theme cannot be {quoted(theme)}. Use {', '.join(THEMES)}.")
        speed_name = next((name for name, own in SPEEDS.items() if speed in (name, own)), None)
        if speed_name is None:
            raise InputError(f"speed cannot be {quoted(speed)}. Use {', '.join(SPEEDS)}.")
        page = finish(player_page(run, finish(replay(run)), theme, speed_name))
        return cls(_title(run), page.decode())

    def save(self, path: AnyPath) -> Path:
        """Write it as an .html file. A failure leaves any older file as it was."""
        path = check_destination(path, (".html",))
        with explained("write", path):
            write_atomically(path, self.html.encode())
        return path

    def _repr_html_(self) -> str:
        # A dialog's Close button submits a form.
        return (
            f'<iframe title="{html.escape(self.title)}" sandbox="allow-scripts allow-forms" '
            'style="display: block; width: 100%; max-width: 80rem; height: 36rem; border: 0" '
            f'srcdoc="{html.escape(self.html)}"></iframe>'
        )


def player_page(
    run: Trajectory,
    recording: Recording,
    theme: str = "auto",
    speed: str = "1",
    pins: Sequence[Pin] = (),
) -> Work[bytes]:
    """As far as ``run`` goes. ``recording`` has its voters."""
    if not run.updates:
        raise InputError("The run has not begun, so there is nothing to play. Press Run first.")
    run = run.sampled_as(recording)
    settings, count = RunSettings(run.own_network, **run.settings), len(run.series["t"])
    found = samples.findings(recording, settings, count, is_whole=run.complete)
    recorded: Recorded = {
        "run": samples.run_view(recording, "", count, found),
        "batches": [],
        "speed": speed,
    }
    taken = recording.samples[:count]
    for first, stop in slices(count, _BATCH):
        before = taken[max(first - 1, 0)]
        recorded["batches"].append(samples.batch(recording, before, taken[first:stop]))
        yield
    boards = {}
    for name, look in _LOOKS.items():
        boards[name] = joined(run_board(Playback(recording, settings), look, pins))
        yield
    every = _settings(run)
    return (
        TEMPLATES.get_template("player.html")
        .render(
            **_parts(),
            title=_title(run),
            network=printable(run.network.name),
            named=[pair for name, pair in every.items() if _is_named(name, run)],
            settings=every.values(),
            python="\n".join(map(printable, snippet(run).split("\n"))),
            theme=theme,
            speeds=SPEEDS,
            recorded=_in_script(encode(recorded)),
            boards=_in_script(joined(boards)),
            version=__version__,
        )
        .encode()
    )


def nbytes(recording: Recording) -> int:
    """At the peak, with the copies that sending the file to a browser makes."""
    return 30_000_000 + 12 * recording.nbytes


@cache
def _parts() -> dict[str, str]:
    bokeh = "\n".join(Resources(mode="inline", components=["bokeh"], log_level="warn").js_raw)
    return page_parts(_STYLES, needed_by("standalone")) | {"bokeh": bokeh}


def _in_script(text: str) -> str:
    """JSON in which no name of a node can end the element that holds it."""
    return text.replace("<", r"\u003c")


def _title(run: Trajectory) -> str:
    return printable(f"The voter model on {run.network.name}, seed {run.seed}")


def _settings(run: Trajectory) -> dict[str, tuple[str, str]]:
    """Each one's label and value, as the dashboard's form has them."""
    found = {}
    for name, value in run.settings.items():
        definition = RunSettings.param[name]
        if name == "network":
            value = run.network.name
        elif isinstance(definition, param.Selector):
            value = next(title for title, own in definition.get_range().items() if own == value)
        text = fields.as_text(value)
        if text.isdecimal() and isinstance(value, int | float) and "seed" not in name:
            text = f"{int(text):,}"
        if text:
            found[name] = definition.label, printable(text)
    reading = {
        name: (f"Read with {fields.flag(name)}", own) for name, own in run.read_options.items()
    }
    return found | reading


def _is_named(name: str, run: Trajectory) -> bool:
    if name in ("network", "nu") or name not in run.settings:  # the network's name has ν
        return False
    is_short = len(fields.as_text(run.settings[name])) <= _LONGEST_VALUE
    is_unusual = run.settings[name] != RunSettings.param[name].default
    return is_short and (is_unusual or name in _ALWAYS_NAMED)
