"""Every shipped lesson from its question to its challenge, by keys, roles and names alone."""

import re
from itertools import pairwise

import pytest
from driving import Visit
from listening import Keys
from playwright.sync_api import expect
from teaching import SHIPPED

from voterviz.lessons import prose

pytestmark = pytest.mark.xdist_group("by keys")
THEORY = re.compile(r"Chance of up|[Pp]redicted|[Tt]heory|predicts|conserve")
DASHED = """() => Bokeh.documents.flatMap((doc) => [...doc.all_models])
    .flatMap((model) => [...(model.data?.dash ?? [])]).filter((dash) => dash[0] > 6).length"""
DESCRIPTION = """document.activeElement.getAttribute("aria-describedby").split(" ")
    .map((id) => document.getElementById(id).textContent)"""


@pytest.fixture(scope="module")
def student(browser, app_url):
    """One student takes all the lessons."""
    visit = Visit(browser, f"{app_url}?lesson=ring", reduced_motion="reduce").ready()
    yield Keys(visit.page)
    visit.close()
    assert visit.problems == []


def flip(student, *nodes, action="Flip"):
    student.press(re.compile("^Table: (The network|The start)"))
    student.tab_to(student.page.get_by_role("button", name=re.compile(f"^{action} ")).first)
    for node in nodes:
        student.arrow_to(student.find("button", re.compile(f"^{action} {node}:")))
        student.page.keyboard.press("Enter")
        student.hears(re.compile(rf"^{node}\b.*: (up|down)"))


def try_with(student, *settings):
    for change, name, value in settings:
        change(student, name, value)
    student.press("Try it")


def pause_at_a_gap_of_one_in_e(student):
    student.choose("Speed", "4")
    student.press("Run")
    student.hears("By t = 5")
    student.page.keyboard.press("p")
    student.hears(re.compile("Paused|Consensus"))
    student.go_to("slider", "Look back")
    slider = student.find("slider", "Look back")
    student.page.keyboard.press("Home")
    expect(slider).to_have_attribute("aria-valuetext", re.compile("^Time 0"))
    gap = 1
    while gap > 0.38:
        before = slider.get_attribute("aria-valuetext")
        student.page.keyboard.press("ArrowRight")
        expect(slider).not_to_have_attribute("aria-valuetext", before)
        low, high = re.findall(r"degree \d+ at ([\d.]*\d)", slider.get_attribute("aria-valuetext"))
        gap = abs(float(high) - float(low))


def back_the_fated_family(student):
    student.press("Run")
    student.hears("Consensus. Down wins")
    student.press("Trace back")
    family = re.search("came from “(.*?)”", student.hears("opinions came from"))[1]
    student.press("Reset")
    flip(student, family, "Medici")
    student.press("Run")


CHALLENGES = {
    "rule": lambda own: flip(own, "Strozzi", "Guadagni", "Albizzi", "Ridolfi", "Peruzzi"),
    "star": lambda own: try_with(
        own, (Keys.type, "Nodes on side a", "10"), (Keys.type, "Nodes on side b", "90")
    ),
    "stages": pause_at_a_gap_of_one_in_e,
    "winner": lambda own: flip(own, 0, 1, 2, 3, 8, 31, 32),
    "hubs": lambda own: try_with(own, (Keys.type, "Degree exponents ν", "2.4")),
    "limits": lambda own: try_with(own, (Keys.slide, "Rewiring", 0.04)),
    "walkers": back_the_fated_family,
    "copying": lambda own: flip(own, "Acciaiuoli", "Pazzi", "Ginori", "Lamberteschi"),
    "fitness": lambda own: try_with(
        own, (Keys.choose, "Update rule", "Inv"), (Keys.type, "Fitness of up", "1.25")
    ),
    "stubborn": lambda own: flip(own, 0, 32, action="Change"),
    "domains": lambda own: own.type("Noise", "0.025"),  # its Enter runs it
    "conformity": lambda own: try_with(own, (Keys.type, "Nodes N", "30000")),
    "recap": lambda own: try_with(own, (Keys.choose, "Network", "Star")),
}


def all_that_the_plots_tell(student):
    """With every table opened."""
    tables = student.find("button", re.compile("^Table: ")).all()
    for table in tables:
        student.press_on(table)
    told = student.page.get_by_role("main").inner_text()
    for table in tables:
        student.press_on(table)
    return told


def words(markup):
    """Up to its first formula."""
    return prose.as_text(markup).partition("$")[0].strip()


@pytest.mark.parametrize("key", SHIPPED.lessons)
def test_a_lesson_can_be_done_without_sight_or_a_mouse(student, key):
    lesson, page = SHIPPED.lessons[key], student.page
    right = next(choice for choice in lesson.poll.choices if choice.is_right)
    student.press("All lessons")
    student.is_on("heading", "Lessons")
    student.press(lesson.title)
    student.is_on("heading", lesson.title)
    student.attend()
    expect(page).to_have_url(re.compile(f"lesson={key}"))
    expect(student.find("application", re.compile(".")).first).to_have_accessible_description(
        re.compile("Across: |A picture of ")
    )

    if key == "rule":
        assert student.press("Make one update") <= 2
        student.hears("“Albizzi” copied “Guadagni”")
        student.go_to("application", "The same run in time")
        described = page.evaluate(DESCRIPTION)
        page.keyboard.press("End")
        student.hears("at time t (sweeps)")
        assert page.evaluate(DESCRIPTION) == described  # or a screen reader reads it all again

    student.go_to("radio", re.compile("."))
    page.keyboard.press("Space")
    student.arrow_to(student.find("radio", re.compile("^" + re.escape(words(right.text)))))
    told = all_that_the_plots_tell(student) + " ".join(student.news)
    assert not THEORY.search(told) and page.evaluate(DASHED) == 0
    pane = student.find("complementary", "Lesson").aria_snapshot()
    assert not re.search(r", (right|wrong)\b|Exercise", pane) and words(right.reply) not in pane
    student.press("Commit to this")
    expect(page.locator(":focus")).to_contain_text("Your answer is in.")
    expect(page.get_by_role("main")).to_contain_text(THEORY, use_inner_text=True)
    assert page.evaluate(DASHED) > 0
    expect(page.get_by_role("radio").last).to_be_disabled()

    student.press(re.search(rf"\[(.*)\]\(run:{lesson.decided_by}\)", lesson.body)[1])
    student.hears(re.compile(r"Finished\. \w"))
    verdict = student.hears("You were right.")
    assert words(right.reply) in " ".join(verdict.split())

    student.press("Take the challenge")
    student.find("group", "The challenge").wait_for()
    CHALLENGES[key](student)
    student.has_heard("Challenge met.")
    twice = {one for one, other in pairwise(student.news) if one == other}
    assert twice <= {"Running."}  # a run may be started over

    student.press_on(page.get_by_text("Show the answer"))
    expect(page.locator("details:has(:focus)")).to_have_attribute("open", "")
