"""Every experiment that the page offers: the tabs as they open, their examples, and the lessons."""

from functools import cache

from voterviz.config import ASSETS
from voterviz.experiments.catalogue import prepare
from voterviz.lessons.library import Library
from voterviz.lessons.presets import TABS
from voterviz.running import runner

SHIPPED = Library.of([ASSETS / "lessons"])


def _offered():
    for tab in TABS.values():
        for name, values in {"opening": tab.opening, **tab.examples}.items():
            settings = tab.settings(seed=1, **tab.base)
            settings.apply(values)
            if tab.key == "scaling":  # the same sweep, with wider error bars
                settings.graphs = min(settings.graphs, 8)
            yield f"{tab.key}: {name}", settings
    for key, lesson in SHIPPED.lessons.items():
        for name, experiment in lesson.experiments.items():
            yield f"{key}/{name}", experiment.full_settings()


OFFERED = dict(_offered())


@cache
def outcome(name):
    settings = OFFERED[name].copy()
    settings.seed = 1 if settings.seed is None else settings.seed
    return runner.execute(prepare(settings))
