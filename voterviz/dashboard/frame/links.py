"""The page's state as a URL query, whose keys are the command line's flags."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qs, urlencode

from voterviz.errors import InputError, quoted
from voterviz.lessons.library import Lesson, library
from voterviz.lessons.presets import CONTENTS, FIRST_TAB, SPEEDS, TABS
from voterviz.networks.network import Network
from voterviz.networks.registry import OWN
from voterviz.settings import BEYOND, Settings
from voterviz.settings.fields import as_text, flag

FILE_STAYS = "The uploaded network does not travel with a link: open the same file there too."
FILE_IS_GONE = "The uploaded network is no longer on this page. Open its file again."
#: Added by others on a link's way. The last two are Binder's and JupyterHub's.
_IGNORED_PREFIXES = ("bokeh-", "utm_", "fbclid", "gclid", "token", "redirects")


def choices(lessons: Collection[str]) -> dict[str, Collection[str]]:
    """The values allowed for each key that is not a setting."""
    looks = {"theme": ("light", "dark"), "projector": ("0", "1")}
    return {"tab": TABS, "lesson": [CONTENTS, *lessons], "speed": SPEEDS, **looks}


@dataclass
class Link:
    """What a URL asks for. Each bad value is a complaint, and the good ones still apply."""

    page: dict[str, str] = field(default_factory=dict)  # the tab, the lesson, the theme, …
    values: dict[str, Any] = field(default_factory=dict)  # the tab's settings
    complaints: list[str] = field(default_factory=list)
    graph: Network | None = None  # from a file beside the lesson, or the one that came with it
    #: A lecture's name, its step, and whether this is the presenter's window.
    lecture: tuple[str, int | None, bool] | None = None

    @classmethod
    def read(
        cls,
        arguments: Mapping[str, Sequence[bytes]],
        choices: Mapping[str, Collection[str]],
        lessons: Mapping[str, Lesson] | None = None,
        upload: Network | None = None,
    ) -> "Link":
        """With a lesson and no tab, the settings are those of the tab that it opens on."""
        link = cls(graph=upload)
        texts = {
            key: " ".join(part.decode(errors="replace") for part in parts)
            for key, parts in arguments.items()
            if not key.startswith(_IGNORED_PREFIXES)
        }
        if lecture := texts.pop("lecture", ""):
            step = texts.pop("step", "")
            number = int(step[:9]) if step.isdecimal() else None
            link.lecture = lecture, number, texts.pop("presenter", "") == "1"
        for key, allowed in choices.items():
            if (text := texts.pop(key, "")) in allowed:
                link.page[key] = text
            elif text:
                link.complaints.append(
                    f"{key} cannot be {quoted(text)}. It must be one of {', '.join(allowed)}."
                )
        lesson = (lessons or {}).get(link.page.get("lesson", ""))
        tab = link.page.get("tab", lesson.tab if lesson else FIRST_TAB)
        if lesson and not upload and texts.get("network") == OWN:
            link.graph = lesson.graph_on(tab)
        for key, text in texts.items():
            link._read_setting(TABS[tab].settings, key, text)
        return link

    def _read_setting(self, settings: type[Settings], key: str, text: str) -> None:
        if key == "file":
            self.complaints.append("file is ignored: a link cannot name a file. Use Open instead.")
        elif key == "network" and text.strip().lower() == OWN and not self.graph:
            self.complaints.append(FILE_STAYS)
        else:
            try:
                self.values.update([settings.parse(key, text)])
            except InputError as fault:
                self.complaints.append(str(fault))


def read_query(query: str, upload: Network | None = None) -> Link:
    """A link that the browser has sent as text."""
    parts, lessons = parse_qs(query, keep_blank_values=True), library().lessons
    arguments = {
        key: [text.encode(errors="replace") for text in texts] for key, texts in parts.items()
    }
    return Link.read(arguments, choices(lessons), lessons, upload)


def query(page: Mapping[str, str], settings: Settings, defaults: Mapping[str, Any]) -> str:
    """Every setting that has an effect, so that the link outlives any change of defaults."""
    opening = TABS[page["tab"]].opening  # or the tab would put its own in their place
    values = settings.values() | {
        name: getattr(settings, name) for name in BEYOND if name in opening
    }
    texts = {name: as_text(value) for name, value in values.items()}
    kept = {flag(name): text for name, text in texts.items() if text or defaults.get(name)}
    return urlencode({**page, **kept})
