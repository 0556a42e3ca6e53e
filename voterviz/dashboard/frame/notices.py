"""The one message at the top of the page, with the remedy that it may offer."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from voterviz.dashboard.frame.bridge import Bridge
from voterviz.settings.fields import as_text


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
    def __init__(self, bridge: Bridge) -> None:
        self._bridge = bridge
        self.remedy: Remedy | None = None

    @property
    def text(self) -> str:
        return self._bridge.notice.get("text", "")

    def inform(self, text: str) -> None:
        """News, which fades by itself unless it ends in "…"."""
        self.remedy, self._bridge.notice = None, {"text": text, "kind": "info"}

    def refuse(self, text: str, remedy: Remedy | None = None) -> None:
        self.remedy = remedy
        self._bridge.notice = {"text": text, "kind": "error", "remedy": remedy and remedy.label}

    def clear(self) -> None:
        self.remedy, self._bridge.notice = None, {}
