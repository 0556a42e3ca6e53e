"""A lesson as HTML: Markdown with maths, a prediction to make, buttons, and hidden answers."""

import html
import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import count

from voterviz.lessons import outline, prose
from voterviz.lessons.challenge import Check, holds
from voterviz.lessons.library import Library
from voterviz.lessons.question import Question
from voterviz.plots.notation import number

_RUN_LINK = re.compile(r'<a href="run:([^"]*)">(.*?)</a>', re.DOTALL)
_MATHS_AND_STOP = re.compile(r'<span class="math inline">(?:(?!</span>).)*</span>[.,:;?)]')
_SECTION_STARTS = ("<h1>", "<h2>", "<h3>", "<details")
_HEADING_TAG = re.compile(r"<(/?)h([1-5])>")  # they go under the lesson's title
_CHALLENGE_BUTTON = re.compile(r'data-value="challenge">.*?</(?:p|li)>', re.DOTALL)

#: ``lesson.js`` fills these, and ``lesson.css`` shows each at its time.
_UNDER_CHOICES = (
    '<p class="standing"></p><p class="chips">'
    '<button type="button" class="chip" data-guess="commit">Commit to this</button>'
    '<button type="button" class="link" data-guess="skip">Skip the question</button>'
    '<button type="button" class="link" data-guess="again">Predict again</button></p>'
)
_CHALLENGE_BOX = (
    '<div class="challenge" role="group" aria-label="The challenge" hidden>'
    '<div class="form"></div><div class="checks"></div></div>'
)


def action_button(label: str, action: str, value: str = "", css: str = "") -> str:
    """HTML for a button that asks the server for an action."""
    attributes = f'class="{css}" data-action="{action}" data-value="{html.escape(value)}"'
    return f'<button type="button" {attributes}>{html.escape(label)}</button>'


_MARKDOWN = prose.for_a_hall(is_strict=False)


def _question(asked: Question, number: int) -> str:
    options = "".join(
        f'<div class="{"right" if is_right else "wrong"}"><label><input type="radio" '
        f'name="guess-{number}"><span>{text}</span></label>'
        f'<div class="reply">{reply}</div></div>'
        for text, is_right, reply in asked.choices
    )
    return (
        f'<fieldset class="guess"><legend>{asked.prompt or "Your prediction"}</legend>{options}'
        f"{_UNDER_CHOICES}</fieldset>"
    )


def _fold(secret: outline.Secret) -> str:
    if secret.is_answer:
        return f"<details><summary>Show the answer</summary>{secret.html}</details>"
    # It gives the prediction away, so it stays shut until the experiment has spoken.
    summary = "<summary><h2>What to notice</h2></summary>"
    return f'<details class="outcome">{summary}{secret.html}</details>'


def rendered(markdown: str) -> str:
    """Plain HTML, in which a question is still a list."""
    return _MARKDOWN.render(prose.unbroken(markdown))


def _first_to_wait(blocks: Sequence[str]) -> int:
    """The sections after the first prediction wait until it has been made."""
    is_asked = False
    for place, block in enumerate(blocks):
        if is_asked and block.startswith(_SECTION_STARTS):
            return place
        is_asked |= "</fieldset>" in block
    return len(blocks)


@lru_cache(maxsize=64)
def body(markdown: str, has_challenge: bool = False) -> str:
    if has_challenge and "](run:challenge)" not in markdown:
        markdown += "\n\n## Challenge\n\n[Take the challenge](run:challenge)"
    numbers = count()
    blocks = outline.blocks(markdown, _MARKDOWN, lambda own: _question(own, next(numbers)), _fold)
    cut = _first_to_wait(blocks)
    text, rest = "".join(blocks[:cut]), "".join(blocks[cut:])
    if not _RUN_LINK.search(text + rest):
        text += f"<p>{action_button('Run the experiment', 'experiment', css='go')}</p>"
    if rest:
        text += f"<div data-telling>{rest}</div>"
    button = (
        r'<button type="button" class="go" data-action="experiment" data-value="\1">\2</button>'
    )
    text = _RUN_LINK.sub(button, text)
    text = _HEADING_TAG.sub(lambda tag: f"<{tag[1]}h{max(int(tag[2]) + 1, 3)}>", text)
    text = re.sub(r'<a href="(?!#)', '<a target="_blank" rel="noopener" href="', text)
    text = _MATHS_AND_STOP.sub(r'<span class="unbroken">\g<0></span>', text)
    if has_challenge:
        text = _CHALLENGE_BUTTON.sub(rf"\g<0>{_CHALLENGE_BOX}", text, count=1)
    return text


def _top(left: str) -> str:
    return f'<div class="lesson-top">{left}{action_button("Close", "lesson", css="link")}</div>'


def lesson(key: str, library: Library) -> str:
    keys = list(library.lessons)
    place, own = keys.index(key), library.lessons[key]
    onward = "".join(
        action_button(f"Next: {library.lessons[name].title}", "lesson", name, "chip")
        for name in keys[place + 1 : place + 2]
    )
    decided = "" if own.decided_by is None else f' data-decided="{html.escape(own.decided_by)}"'
    text = body(own.body, own.challenge is not None)
    return (
        f'<article data-key="{html.escape(key)}"{decided}>'
        f"{_top(action_button('All lessons', 'lesson', 'all', 'link'))}"
        f'<p class="eyebrow">Lesson {place + 1} of {len(keys)}</p>'
        f'<h2 class="title">{html.escape(own.title)}</h2>{text}<p>{onward}</p></article>'
    )


def _beside(bound: str, value: float) -> str:
    """With enough digits to show on which side of the bound it lies.

    >>> _beside("0.09 to 0.11", 0.1103), _beside("0.09 to 0.11", 0.1003), _beside("at most 3", 4)
    ('0.1103', '0.100', '4')
    """
    if not value % 1:
        return f"{value:,.0f}"
    for digits in range(3, 10):
        text = number(value, digits)
        if holds(bound, float(text.replace(",", ""))) == holds(bound, value):
            break
    return text


def checks(found: Sequence[Check]) -> str:
    """How each part of a challenge's goal stands."""

    def row(check: Check) -> str:
        value = check.value
        css, words = ("met", "done") if check.is_met else ("unmet", "not yet")
        when = ' <span class="awaited">when you pause</span>' if check.awaits_pause else ""
        wanted = f"{check.label} must be {html.escape(check.bound)}{when}"
        if value is None:
            return f'<li class="unmet unknown">{wanted}: <b>not known yet</b></li>'
        now = _beside(check.bound, value)
        state = f'<span class="unseen">, {words}</span>'
        return f'<li class="{css}">{wanted}: <b>now {now}</b>{state}</li>'

    done = '<p class="done">Challenge met.</p>' if all(check.is_met for check in found) else ""
    return f"<ul>{''.join(map(row, found))}</ul>{done}"


def contents(library: Library) -> str:
    items = "".join(
        f'<li data-key="{html.escape(key)}">{action_button(own.title, "lesson", key, "link")}'
        f'<p>{html.escape(own.summary)} <b class="progress"></b></p></li>'
        for key, own in library.lessons.items()
    )
    lectures = "".join(
        f"<li>{action_button(own.title, 'lecture', key, 'link')}"
        f"<p>{html.escape(own.summary)}</p></li>"
        for key, own in library.lectures.items()
    )
    faults = "".join(
        f'<p class="fault"><b>{html.escape(name)}</b> was left out. {html.escape(why)}</p>'
        for name, why in library.faults.items()
    )
    heading = '<h2 class="title">Lessons</h2>'
    forget = '<button type="button" class="link" data-guess="forget">Forget my progress</button>'
    return (
        f'<article>{_top(heading)}<ol class="contents">{items}</ol>{forget}'
        f'<h2>Lectures</h2><ul class="lectures">{lectures}</ul>{faults}</article>'
    )
