"""A lesson as HTML: Markdown with maths, a prediction to make, buttons, and hidden answers."""

import html
import re
from functools import lru_cache
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from voterviz.lessons.library import Library

_RUN_LINK = re.compile(r'<a href="run:([^"]*)">(.*?)</a>', re.DOTALL)
_CHOICES = re.compile(r"<ul>\n((?:<li>\[[ xX]\] (?:(?!</li>).)*</li>\n)+)</ul>", re.DOTALL)
_CHOICE = re.compile(r"<li>\[([ xX])\] (.*?)</li>", re.DOTALL)
_FOLDED = re.compile(
    r"<h[1-3]>((?:Answer|Solution)s?|What to notice)[:.]?</h[1-3]>(.*?)(?=<h[12]>|\Z)",
    re.DOTALL | re.IGNORECASE,
)


def action_button(label: str, action: str, value: str = "", css: str = "") -> str:
    """HTML for a button that asks the server for an action."""
    attributes = f'class="{css}" data-action="{action}" data-value="{html.escape(value)}"'
    return f'<button type="button" {attributes}>{html.escape(label)}</button>'


def _tex(source: str, options: dict[str, Any]) -> str:
    """Marked for ``assets/scripts/lesson.js``, which has MathJax draw it."""
    spoken = html.escape(" ".join(re.sub(r"\\[,;!]|[\\{}$]", " ", source).split()))
    kind = "display" if options["display_mode"] else "inline"
    marked = f'<span aria-hidden="true" data-tex="{kind}">{html.escape(source)}</span>'
    return f'<span role="math" aria-label="{spoken}">{marked}</span>'


_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_MARKDOWN.use(
    dollarmath_plugin, renderer=_tex, allow_labels=False, allow_digits=False, double_inline=True
)


def _choices(found: re.Match[str]) -> str:
    options = (
        f'<label class="{"wrong" if mark == " " else "right"}">'
        f'<input type="radio" name="guess-{found.start()}"><span>{text}</span></label>'
        for mark, text in _CHOICE.findall(found[1])
    )
    return f'<fieldset class="guess" aria-label="Your prediction">{"".join(options)}</fieldset>'


@lru_cache(maxsize=64)
def body(markdown: str) -> str:
    text = _CHOICES.sub(_choices, _MARKDOWN.render(markdown.replace(" %", "\N{NO-BREAK SPACE}%")))
    button = (
        r'<button type="button" class="go" data-action="experiment" data-value="\1">\2</button>'
    )
    text = _RUN_LINK.sub(button, text)
    text = re.sub(
        r'<a href="(?!#)', '<a target="_blank" rel="noopener" href="', text
    )  # the run stays
    if 'data-action="experiment"' not in text:
        text += f"<p>{action_button('Run the experiment', 'experiment', css='go')}</p>"
    return _FOLDED.sub(_fold, text)


def _fold(found: re.Match[str]) -> str:
    if not found[1].lower().startswith("what"):
        return f"<details><summary>Show the answer</summary>{found[2]}</details>"
    # It gives the prediction away, so it opens when the experiment is run.
    return f'<details class="outcome"><summary>{found[1]}</summary>{found[2]}</details>'


def _top(left: str) -> str:
    return f'<div class="lesson-top">{left}{action_button("Close", "lesson", css="link")}</div>'


def lesson(key: str, library: Library) -> str:
    keys = list(library.lessons)
    place, own = keys.index(key), library.lessons[key]
    onward = "".join(
        action_button(f"Next: {library.lessons[name].title}", "lesson", name, "chip")
        for name in keys[place + 1 : place + 2]
    )
    return (
        f"<article>{_top(action_button('All lessons', 'lesson', 'all', 'link'))}"
        f'<p class="eyebrow">Lesson {place + 1} of {len(keys)}</p>'
        f'<h2 class="title">{html.escape(own.title)}</h2>{body(own.body)}<p>{onward}</p></article>'
    )


def contents(library: Library) -> str:
    items = "".join(
        f"<li>{action_button(own.title, 'lesson', key, 'link')}"
        f"<p>{html.escape(own.summary)}</p></li>"
        for key, own in library.lessons.items()
    )
    faults = "".join(
        f'<p class="fault"><b>{html.escape(name)}</b> was left out. {html.escape(why)}</p>'
        for name, why in library.faults.items()
    )
    heading = '<h2 class="title">Lessons</h2>'
    return f'<article>{_top(heading)}<ol class="contents">{items}</ol>{faults}</article>'
