"""A lesson: a Markdown file whose front matter holds the settings of its experiments."""

import re
from functools import cached_property
from pathlib import Path

from voterviz.errors import InputError, quoted
from voterviz.lessons import files, outline
from voterviz.lessons.challenge import Challenge
from voterviz.lessons.experiment import Experiment
from voterviz.lessons.poll import Poll
from voterviz.networks.network import Network

_FRONT_MATTER = re.compile(r"(\s*)---[ \t]*(\n.*?)\n---[ \t]*(?:\n|$)(.*)", re.DOTALL)
_RUN_LINK = re.compile(r"\]\(run:([^)]*)\)")


class Lesson(Experiment):
    """The lesson's own settings are its first experiment; ``more`` names any others."""

    title: str
    summary: str = ""
    #: What a hall is told before the question. Unset, it is all the text that comes before.
    setup: str | None = None
    more: dict[str, Experiment] = {}
    #: The experiment that marks the prediction: "" is the first. Unset, any run that ends does.
    decided_by: str | None = None
    challenge: Challenge | None = None
    body: str

    @property
    def experiments(self) -> dict[str, Experiment]:
        return {"": self, **self.more} | ({"challenge": self.challenge} if self.challenge else {})

    @cached_property
    def poll(self) -> Poll | None:
        return Poll.of(self.body, self.setup)

    def graph_on(self, tab: str) -> Network | None:
        """The network that ``network=file`` means in a link to this lesson."""
        graphs = [(own.tab != tab, own.graph) for own in self.experiments.values() if own.graph]
        return min(graphs, key=lambda found: found[0])[1] if graphs else None


def read_lesson(path: Path) -> Lesson:
    """Read one lesson file, or raise an InputError that says what is wrong with it."""
    parts = _FRONT_MATTER.fullmatch(files.text_of(path))
    if not parts:
        raise InputError("It has no front matter. Begin it with a title between two --- lines.")
    blank_lines, front_matter, body = parts.groups()
    header = files.from_yaml(blank_lines + front_matter, "Its front matter")
    values = header | {"body": files.with_images(body, path.parent)}
    lesson = files.checked(Lesson, values, path.parent)
    outline.check(lesson.body)
    for name in _RUN_LINK.findall(lesson.body):
        if name not in lesson.experiments:
            raise InputError(f"It links to run:{name}, but 'more' has no such experiment.")
    if lesson.decided_by not in (None, "", *lesson.more):
        raise InputError(
            f"decided_by is {quoted(lesson.decided_by)}, but 'more' has no such experiment."
        )
    return lesson
