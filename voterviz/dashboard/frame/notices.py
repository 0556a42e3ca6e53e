"""The one message at the top of the page, with the remedy that it may offer."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from voterviz.settings.fields import as_text
from voterviz.web.wire import NoticeView


class Remedy(NamedTuple):
    label: str
    apply: Callable[[], None]


def describe(changes: Mapping[str, Any]) -> str:
    """The label of a button that makes these changes to the settings.

    >>> describe({"network": "annealed"}), describe({"flips": []})
    ('Use the annealed network', 'Clear flips')
    """
    name, value = next(iter(changes.items()))
    if name in ("network", "method"):
        return f"Use the {value} {name}"
    if name == "initial":
        return f"Use a {value} start"
    words = name.replace("_", " ")
    return f"Set {words} to {as_text(value)}" if as_text(value) else f"Clear {words}"


class Notices:
    def __init__(self) -> None:
        self.text = ""
        self.remedy: Remedy | None = None
        self._kind = ""
        self._count = 0  # so that the same words, said again, are shown again

    def inform(self, text: str, offer: Remedy | None = None) -> None:
        """News, which fades by itself."""
        self._say(text, "info", offer)

    def report_progress(self, text: str) -> None:
        self._say(text, "progress")

    def refuse(self, text: str, remedy: Remedy | None = None) -> None:
        self._say(text, "error", remedy)

    def clear(self) -> None:
        if self.text:
            self._say("", "")

    def view(self) -> NoticeView:
        remedy = self.remedy.label if self.remedy else ""
        return {"text": self.text, "kind": self._kind, "remedy": remedy, "count": self._count}

    def _say(self, text: str, kind: str, remedy: Remedy | None = None) -> None:
        self.text, self._kind, self.remedy = text, kind, remedy
        self._count += 1
