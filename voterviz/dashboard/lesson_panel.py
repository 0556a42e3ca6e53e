"""The lesson beside the plots, and the experiments that its buttons set up."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

from bokeh.models import Div

from voterviz.dashboard.tabs.live import LiveTab
from voterviz.errors import InputError
from voterviz.lessons import article
from voterviz.lessons.library import Experiment, library

if TYPE_CHECKING:
    from voterviz.dashboard.page import Page

CONTENTS = "all"  # the "lesson" that lists the others


class LessonPanel:
    def __init__(self, page: "Page") -> None:
        self._page = page
        self.key = ""  # of the lesson on show; empty while the panel is closed
        self.view = Div(margin=0, css_classes=["lesson"])

    def show(self, key: str) -> None:
        """Show a lesson's text, or the contents, and leave the tabs as they are."""
        shelf = library()
        self.key = key if key in shelf.lessons or key == CONTENTS else ""
        if key in shelf.lessons:
            self.view.text = article.lesson(key, shelf)
        else:
            self.view.text = article.contents(shelf) if self.key else ""

    def open(self, key: str, changes: Mapping[str, Any] | None = None) -> None:
        """Show a lesson, with its first experiment set up but not yet run."""
        self.show(key)
        if lesson := library().lessons.get(key):
            self._set_up(lesson)
            self._page.tab.form.set(changes or {})
            self._page.tab.clear_pins()
            self._page.tab.reset()

    def reach(self, stage: Literal["started", "finished"]) -> None:
        """A run's start opens "What to notice", and its end marks the prediction."""
        if self.key not in ("", CONTENTS):
            self._page.bridge.tell("lesson", stage=stage)

    def run(self, name: str) -> None:
        lesson = library().lessons.get(self.key)
        if lesson is None or name not in lesson.experiments:
            raise InputError("This lesson has been changed or removed. Open it again.")
        self._set_up(lesson.experiments[name])
        self._page.tab.restart(stepping=lesson.experiments[name].step)
        self.reach("started")

    def _set_up(self, experiment: Experiment) -> None:
        self._page.turn_to(experiment.tab)
        tab = self._page.tab
        tab.set_up(experiment.settings, experiment.show)
        if isinstance(tab, LiveTab):
            tab.speed.value = experiment.speed
