"""The lesson beside the plots, and the experiments that its buttons set up."""

from collections.abc import Mapping
from typing import Any

from voterviz.dashboard.frame.bridge import encode
from voterviz.dashboard.tabs.deck import Deck
from voterviz.dashboard.tabs.live import LiveTab
from voterviz.errors import InputError
from voterviz.lessons import article
from voterviz.lessons.library import Experiment, library

CONTENTS = "all"  # the "lesson" that lists the others


class LessonPanel:
    def __init__(self, deck: Deck) -> None:
        self._deck = deck
        self.key = ""  # of the lesson on show; empty while the panel is closed
        self.view = encode("")

    def show(self, key: str) -> None:
        """Show a lesson's text, or the contents, and leave the tabs as they are."""
        shelf = library()
        self.key = key if key in shelf.lessons or key == CONTENTS else ""
        if key in shelf.lessons:
            self.view = encode(article.lesson(key, shelf))
        else:
            self.view = encode(article.contents(shelf) if self.key else "")

    def open(self, key: str, changes: Mapping[str, Any] | None = None) -> None:
        """Show a lesson, with its first experiment set up but not yet run."""
        self.show(key)
        if lesson := library().lessons.get(key):
            self._set_up(lesson)
            self._deck.tab.form.set(changes or {})
            self._deck.tab.clear_pins()
            self._deck.tab.reset()

    def run(self, name: str) -> None:
        lesson = library().lessons.get(self.key)
        if lesson is None or name not in lesson.experiments:
            raise InputError("This lesson has been changed or removed. Open it again.")
        self._set_up(lesson.experiments[name])
        self._deck.tab.restart(stepping=lesson.experiments[name].step)

    def _set_up(self, experiment: Experiment) -> None:
        self._deck.turn_to(experiment.tab)
        tab = self._deck.tab
        tab.set_up(experiment.settings, experiment.show)
        if isinstance(tab, LiveTab):
            tab.set_speed(experiment.speed)
