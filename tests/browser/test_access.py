"""The page round the plots, by keyboard, under zoom and in the system's own colours."""

import io
import re

import numpy as np
import pytest
from listening import Keys
from PIL import Image
from playwright.sync_api import expect

#: Whether the middle of the element is on the screen, with nothing over it.
IS_CLEAR = """(element) => {
  const { x, y, width, height } = element.getBoundingClientRect();
  const found = document.elementFromPoint(x + width / 2, y + Math.min(height / 2, 100));
  return Boolean(found) && (element.contains(found) || found.contains(element));
}"""
OVERFLOW = """Math.max(...[...document.querySelectorAll("html, #lesson, dialog")]
  .map((own) => own.scrollWidth - own.clientWidth))"""
WIDE_SPACING = """* { line-height: 1.5 !important; letter-spacing: 0.12em !important;
  word-spacing: 0.16em !important } p { margin-bottom: 2em !important }"""


def test_the_tab_key_never_stops_inside_a_plot_and_averages_end_with_their_finding(visit):
    page = visit("tab=averages&size=300&runs=5&seed=1")
    keys = Keys(page.page)
    keys.press("Run")
    heard = keys.hears("Finished.")
    assert page.page.locator(".card .caption").first.text_content().split()[-1] in heard
    assert "Nodes N" not in heard
    keys.tab_to(page.page.get_by_role("application").first)
    page.page.keyboard.press("Tab")
    assert page.page.evaluate("document.activeElement.closest('.plot')") is None


def test_the_focus_is_never_lost_and_an_error_stays_with_its_field(visit):
    page = visit("network=karate&seed=1&speed=0.1")
    keys, keyboard = Keys(page.page), page.page.keyboard
    assert keys.press("Skip to the settings", "link") == 3
    keys.is_on("combobox", "Network")
    keys.type("Seed", "x")
    complaint = keys.hears("Seed cannot be")
    keyboard.press("Escape")
    expect(page.notice).to_be_hidden()
    expect(page.field("Seed")).to_have_accessible_description(complaint)
    page.sees(complaint)
    keys.type("Seed", "1")
    expect(page.field("Seed")).to_have_accessible_description("")

    keys.press("Run")
    expect(page.button("Pause")).to_be_enabled()
    keys.go_to("button", "Pause")
    page.field("Speed").evaluate(
        "(own) => ((own.value = 'max'), own.dispatchEvent(new Event('input', { bubbles: true })))"
    )
    keys.is_on("button", "Run")  # since Pause is disabled at the end

    keys.press("Help")
    keys.go_to("checkbox", re.compile("Use the letter keys"))
    keyboard.press("Space")
    keyboard.press("Escape")
    keys.is_on("button", "Help")
    keys.press("Lessons")
    keys.is_on("heading", "Lessons")
    keys.press("Recap")
    keys.is_on("heading", "Recap")
    expect(page.page).to_have_title("Recap – Who wins – voterviz")
    keys.press("Close")
    keys.is_on("button", "Lessons")

    page.page.reload()
    page.ready().page.keyboard.press("c")
    expect(page.button("Settings")).to_have_attribute("aria-pressed", "true")  # the keys stay off


@pytest.mark.parametrize("size", [(834, 504), (683, 384), (320, 256), (390, 844)], ids=str)
def test_on_a_small_screen_the_lesson_s_plot_and_the_focus_can_be_seen(visit, size):
    page = visit("lesson=rule", width=size[0], height=size[1])
    keys, plot = Keys(page.page), page.page.locator(".chart-network .plot")
    keys.press("Make one update")
    page.sees("copied “Guadagni”")
    expect(plot).to_be_in_viewport(ratio=0.99)
    assert plot.evaluate(IS_CLEAR) and plot.bounding_box()["height"] > 200
    if size == (834, 504):  # a course page's frame has room for the clock too
        expect(page.page.get_by_text("t = 0.0667")).to_be_in_viewport()
        expect(page.field("Look back")).to_be_in_viewport()
    for key in ["Tab"] * 22 + ["Shift+Tab"] * 30:
        page.page.keyboard.press(key)
        page.page.wait_for_function(f"({IS_CLEAR})(document.activeElement)")
    assert page.page.evaluate(OVERFLOW) == 0
    page.page.add_style_tag(content=WIDE_SPACING)
    for name in "Skip the question", "Settings", "Help":
        page.press(name)
        assert page.page.evaluate(OVERFLOW) == 0, name


def test_at_200_percent_a_challenge_keeps_its_clock_beside_its_plot(visit):
    page = visit("lesson=stages", width=683, height=384)
    page.press("Skip the question")
    page.press("Take the challenge")
    expect(page.page.locator(".checks")).to_contain_text("now 1")
    page.page.keyboard.press("r")  # a click that Playwright has to repeat scrolls the page
    expect(page.button("Pause")).to_be_enabled()
    page.page.keyboard.press("p")
    for part in ".scrubber .clock", ".chart-stages .plot":
        expect(page.page.locator(part)).to_be_in_viewport(ratio=0.99)
        assert page.page.locator(part).evaluate(IS_CLEAR)


def test_a_plot_keeps_its_paper_when_the_system_forces_a_black_one(visit):
    page = visit("lesson=rule&theme=light", forced_colors="active", color_scheme="dark")

    def lightness(selector):
        picture = page.page.locator(selector).screenshot()
        return np.median(Image.open(io.BytesIO(picture)).convert("L"))

    assert lightness("#lesson") < 30
    assert lightness(".chart-network .plot") > 225  # its names and links are dark
