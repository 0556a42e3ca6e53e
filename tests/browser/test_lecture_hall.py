import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect


def serious_violations(page):
    found = Axe().run(page.page).response["violations"]
    return [
        (violation["id"], [node["html"][:120] for node in violation["nodes"]])
        for violation in found
        if violation["impact"] in ("serious", "critical")
    ]


def test_a_lesson_has_maths_runs_with_one_click_and_hides_its_answer(visit):
    page = visit("size=3000")
    page.page.keyboard.press("l")
    page.sees("broken.md")
    page.sees("nu cannot be 'banana'")
    page.press("The star, and two sides")
    page.page.get_by_label("Half the time").check()
    expect(page.page.locator("article math").first).to_be_attached()
    page.press("Run it 2,000 times")
    page.sees("Finished.")
    page.sees("Every leaf copies the centre")
    expect(page.page.get_by_text("The exact answer is")).to_be_hidden()
    page.page.get_by_text("Show the answer").click()
    page.sees("The exact answer is")
    expect(page.page).to_have_url(re.compile("lesson=star"))
    assert not re.search(r"\$|\\\(", page.page.locator("article").inner_text())


def test_a_lecturer_s_own_lesson_opens_from_a_link(visit):
    page = visit("lesson=ring")
    page.sees("<b>Our</b> ring")
    expect(page.page.get_by_role("math", name="x is less than y")).to_be_visible()
    expect(page.fact("Nodes N")).to_have_text("12")
    page.press("Run the experiment")
    expect(page.fact("Stage")).to_have_text(re.compile("wins"))


def test_projector_mode_folds_the_controls_and_thickens_the_lines(visit):
    page = visit("size=3000&seed=1", color_scheme="dark")
    expect(page.page.locator("html")).to_have_attribute("data-theme", "dark")
    expect(page.fact("Stage")).to_have_text("Start")
    thin = page.column("stages lines", "width")[0]
    page.page.keyboard.press("f")
    expect(page.page.get_by_label("Nodes N")).to_be_hidden()
    assert page.column("stages lines", "width")[0] > 1.5 * thin
    page.page.keyboard.press("d")
    expect(page.page).to_have_url(re.compile("theme=light&projector=1"))
    page.page.keyboard.press("c")
    expect(page.page.get_by_label("Nodes N")).to_be_visible()


def test_every_control_is_reached_by_the_tab_key(visit):
    page = visit("size=3000&seed=1")
    name_of_focus = """() => {
        let e = document.activeElement;
        while (e.shadowRoot?.activeElement) e = e.shadowRoot.activeElement;
        return (e.ariaLabel ?? e.labels?.[0]?.textContent ?? e.textContent).trim();
    }"""
    reached = set()
    for _ in range(42):
        page.page.keyboard.press("Tab")
        reached.add(page.page.evaluate(name_of_focus))
    assert reached >= {
        *("Scaling", "Lessons", "Copy link", "Open", "Export", "Projector mode", "Figure 2"),
        *("Network", "Nodes N", "Degree exponent ν", "Initial state", "Seed", "Advanced"),
        *("Run", "Step", "Reset", "New seed", "Speed"),
    }


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_nothing_serious(visit, theme):
    page = visit(f"lesson=rule&theme={theme}")
    page.press("Make one update")
    page.sees("copied")
    page.press("Settings")
    page.press("Advanced (1 changed)")
    page.type("Seed", "x")
    expect(page.notice).to_be_visible()
    assert serious_violations(page) == []
    page.press("Scaling")
    page.sees("Slopes")
    assert serious_violations(page) == []
    page.press("Help")
    assert serious_violations(page) == []


@pytest.mark.parametrize("query", ["size=3000", "tab=scaling", "lesson=winner"])
def test_nothing_overflows_a_phone(visit, query):
    page = visit(query, width=390, height=844)
    plot = page.page.locator(".plot").first
    expect(plot).to_be_in_viewport()
    page.press("Settings")
    expect(page.field("Seed")).to_be_visible()
    assert page.page.evaluate("document.documentElement.scrollWidth") <= 390
    assert plot.bounding_box()["width"] > 300


def test_a_lesson_follows_the_toolbar_takes_a_link_s_seed_and_goes_back(visit):
    page = visit("lesson=rule&seed=5&speed=max")
    expect(page.fact("Nodes N")).to_have_text("15")
    expect(page.page).to_have_url(re.compile("network=florentine.*seed=5"))
    page.press("Step")
    page.sees("The arrow runs from")
    expect(page.page.locator("article.finished")).to_have_count(0)
    page.page.keyboard.press("Space")
    expect(page.page.locator("article.finished")).to_have_count(1)
    page.press("Correlations")
    page.sees("Mean neighbour degree")
    page.page.go_back()
    expect(page.fact("Stage")).to_have_text(re.compile("wins"))
    page.page.get_by_role("button", name="Next: ").click()
    expect(page.fact("Nodes N")).to_have_text("101")
    page.page.go_back()
    expect(page.fact("Nodes N")).to_have_text("15")


@pytest.mark.parametrize(
    "query", ["tab=scaling", "lesson=rule&projector=1", "size=3000&degrees=999"]
)
def test_the_leading_plot_fits_the_screen(visit, query):
    page = visit(query)
    expect(page.page.locator(".caption").first).to_be_in_viewport(ratio=1)
