"""The lesson beside the plots, and the experiments that its buttons set up."""

import html
from collections.abc import Mapping
from typing import Any

from voterviz.dashboard.tabs.base import Tab
from voterviz.dashboard.tabs.deck import Deck
from voterviz.dashboard.tabs.form import fields_html
from voterviz.errors import InputError
from voterviz.lessons import article
from voterviz.lessons.challenge import Challenge
from voterviz.lessons.library import Lesson, library
from voterviz.lessons.presets import CONTENTS
from voterviz.web.wire import ChallengeView, Standing, View, encode

_BY_KEYS = '<p class="caption">With no mouse, use the Table on the network’s card.</p>'


class LessonPanel:
    def __init__(self, deck: Deck) -> None:
        self._deck = deck
        self.key = ""  # of the lesson on show; empty while the panel is closed
        self.lesson: Lesson | None = None
        self._text = encode("")
        self._challenge: Challenge | None = None  # once it has been taken up

    def show(self, key: str) -> None:
        """Show a lesson's text, or the contents, and leave the tabs as they are."""
        shelf = library()
        self.key = key if key in shelf.lessons or key == CONTENTS else ""
        self.lesson, self._challenge = shelf.lessons.get(key), None
        if self.lesson:
            self._text = encode(article.lesson(key, shelf))
        else:
            self._text = encode(article.contents(shelf) if self.key else "")

    def open(self, key: str, changes: Mapping[str, Any] | None = None) -> None:
        """Show a lesson, with its first experiment set up but not yet run."""
        self.show(key)
        if lesson := self.lesson:
            self._deck.set_up(lesson)
            self._deck.tab.form.set(changes or {})
            self._deck.clear_pins({own.tab for own in lesson.experiments.values()})
            self._deck.tab.reset()
            if (live := self._deck.live) and live is self._deck.tab:
                live.set_speed(lesson.speed)

    def reopen(self, key: str, tab: str, values: Mapping[str, Any]) -> None:
        """Return to a lesson as it was left, since another may have used its tab meanwhile."""
        self.show(key)
        assert self.lesson
        self._deck.turn_to(tab)
        settings = self._deck.tab.settings
        if any(getattr(settings, name) != value for name, value in values.items()):
            left = settings.copy()
            left.apply(values)
            here = [own for own in self.lesson.experiments.values() if own.tab == tab]
            if here:
                self._deck.set_up(min(here, key=lambda own: len(own.differences(left))))
            self._deck.tab.form.set(values)
            self._deck.tab.reset()
        self.resume()

    def resume(self) -> None:
        """After a reload, go on with a challenge if the settings are a student's answer to it."""
        lesson, tab = self.lesson, self._deck.tab
        if not (lesson and lesson.challenge and lesson.challenge.tab == tab.spec.key):
            return
        here = [own for own in lesson.experiments.values() if own.tab == tab.spec.key]
        is_own_work = all(own.differences(tab.settings) - {"seed"} for own in here)
        if is_own_work and not lesson.challenge.strays(tab.settings):
            self._challenge = lesson.challenge

    def run(self, name: str, is_paced: bool = True) -> None:
        lesson = library().lessons.get(self.key)
        if lesson is None or name not in lesson.experiments:
            raise InputError("This lesson has been changed or removed. Open it again.")
        experiment = lesson.experiments[name]
        self._challenge = experiment if isinstance(experiment, Challenge) else None
        self._deck.set_up(experiment)
        self._deck.tab.perform(
            experiment if is_paced else experiment.model_copy(update={"seconds": 0})
        )

    def view(self) -> View:
        tabs = {own.tab for own in self.lesson.experiments.values()} if self.lesson else set()
        standing: Standing = {
            "isOnTopic": self._deck.tab.spec.key in tabs,
            "decides": self._decides(),
            "challenge": self._challenge_view(),
        }
        return {"lesson": self._text, "standing": encode(standing)}

    def _decides(self) -> bool:
        """Whether the experiment on screen is one that can mark the prediction."""
        if not self.lesson or self.lesson.decided_by is None:
            return True
        deciding, tab = self.lesson.experiments[self.lesson.decided_by], self._deck.tab
        return tab.spec.key == deciding.tab and deciding.differences(tab.settings) <= {"seed"}

    def _challenge_view(self) -> ChallengeView | None:
        challenge, tab = self._challenge, self._deck.tab
        if not challenge or tab.spec.key != challenge.tab:
            return None
        strays, live = challenge.strays(tab.settings), self._deck.live
        is_playing = live is not None and tab is live and live.is_playing
        checks = challenge.checks(None if strays else tab.on_screen(), is_playing)
        run = "" if tab is live else article.action_button("Try it", "command", "Run", "chip")
        is_clicked = bool({"flips", "up_zealots", "down_zealots"} & set(challenge.free))
        return {
            "fields": fields_html(challenge.tab, challenge.free) + run + _BY_KEYS * is_clicked,
            "checks": _way_back(challenge, tab, strays) if strays else article.checks(checks),
            "isMet": all(check.is_met for check in checks),
        }


def _way_back(challenge: Challenge, tab: Tab, strays: set[str]) -> str:
    if tab.spec.places_zealots and strays == {"down_zealots"}:
        # Freeing an up zealot takes two clicks, and the first makes it a down zealot.
        own = set(challenge.full_settings().down_zealots)
        if added := sorted(set(tab.settings.down_zealots) - own):
            return f"<p>Now a zealot for down: {_listed(added)}. One more click frees it.</p>"
    labels = sorted(type(tab.settings).param[name].label for name in strays)
    return f"<p>You may not change: {_listed(labels)}. Press the button above to start again.</p>"


def _listed(words: list[str]) -> str:
    return html.escape(", ".join(words))
