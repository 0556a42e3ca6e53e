import re

import pytest
from playwright.sync_api import expect

import voterviz

SMALL = "network=karate&initial=hubs-down&seed=4"


def finish(page):
    expect(page.fact("Stage")).to_have_text(re.compile("wins"))


def test_run_grows_the_plots_pauses_and_ends_as_the_api_does(visit):
    page = visit("seed=1")
    expect(page.fact("Stage")).to_have_text("Start")
    page.press("Run")
    early = page.wait_for_rows("trajectory", "omega", more_than=1)
    page.wait_for_rows("trajectory", "omega", more_than=early)
    page.page.keyboard.press("p")
    page.button("Resume").wait_for()
    page.field("Speed").select_option(label="4 ×")
    page.press("Resume")
    finish(page)

    run = voterviz.run(initial="hubs-down", seed=1)
    expect(page.fact("Stage")).to_have_text(f"{run.outcome.capitalize()} wins")
    for name, values in run.series.items():
        assert page.column("trajectory", name) == pytest.approx(values, rel=1e-6)


def test_an_impossible_setting_is_explained_and_the_result_stays(visit):
    page = visit("network=gnr&size=3000&seed=2&speed=max")
    page.press("Run")
    finish(page)
    shown = page.column("trajectory", "t")

    for text, cause in (("1e9", "too large"), ("many", "Nodes N cannot be 'many'")):
        page.type("Nodes N", text)
        expect(page.notice).to_contain_text(cause)
        page.press("Dismiss")
        page.press("Run")
        expect(page.notice).to_contain_text(cause)
        expect(page.notice).to_be_visible()
    page.type("Nodes N", "3,000")
    page.page.get_by_role("slider", name="Degree exponent ν").press("Home")
    expect(page.notice).to_contain_text("GNR needs ν > 2")
    assert page.column("trajectory", "t") == shown

    page.press("Use the annealed network")
    expect(page.field("Network")).to_have_value("Annealed")
    expect(page.notice).to_be_hidden()


def test_a_click_flips_a_node_and_a_step_shows_who_copied_whom(visit):
    page = visit("network=star&size=21&initial=opposite&seed=1")
    expect(page.fact("Chance")).to_have_text("50.0%")
    page.page.wait_for_function("Bokeh.documents[0].is_idle")
    page.page.locator(".chart-network .plot").click()  # the centre
    expect(page.notice).to_contain_text("the last node of its opinion")

    page = visit("network=star&size=21&initial=random&density=0.5&seed=1")
    before = voterviz.run("star", size=21, seed=1).predicted_exit_probability
    expect(page.fact("Chance")).to_have_text(f"{before:.1%}")
    page.page.locator(".chart-network .plot").click()
    expect(page.fact("Chance")).to_have_text(f"{(before + 0.5) % 1:.1%}")
    expect(page.page).to_have_url(re.compile("flips=20"))

    page.page.keyboard.press("s")
    page.sees(re.compile(r"node \d+ copied node \d+"))
    expect(page.fact("Time")).to_have_text(f"{1 / 21:.4f}")
    assert len(page.column("network pair", "x")) == 2


def test_looking_back_replaying_and_pinning(visit):
    page = visit(f"{SMALL}&speed=max")
    page.press("Run")
    finish(page)
    whole = page.column("trajectory", "omega")
    assert len(set(page.column("network nodes", "corners"))) == 1

    page.page.get_by_role("slider", name="Look back").press("Home")
    expect(page.fact("Stage")).to_have_text("Start")
    assert page.column("trajectory", "omega") == whole[:1]
    assert len(set(page.column("network nodes", "corners"))) == 2
    page.page.keyboard.press("b")
    finish(page)
    assert page.column("trajectory", "omega") == whole

    page.press("Pin")
    page.type("Seed", "5")
    page.press("Run")
    page.sees("Pinned: seed = 4")
    finish(page)
    assert page.column("trajectory", "omega") != whole
    page.press("Clear pins")
    expect(page.page.get_by_text("Pinned: seed = 4")).to_have_count(0)


def test_a_copied_link_gives_the_same_run_to_a_separate_visitor(visit):
    first = visit("speed=max", permissions=["clipboard-read", "clipboard-write"])
    first.type("Nodes N", "4e3")
    first.press("Run")
    finish(first)
    first.press("Copy link")
    expect(first.notice).to_contain_text("Link copied")
    link = first.page.evaluate("navigator.clipboard.readText()")

    second = visit(link.partition("?")[2])
    expect(second.fact("Stage")).to_have_text("Start")  # the first visitor's run is not theirs
    second.press("Run")
    finish(second)
    assert second.column("trajectory", "omega") == first.column("trajectory", "omega")


def test_a_bad_value_in_a_link_is_named_and_the_rest_apply(visit):
    page = visit("nu=<img src=x onerror=alert(1)>&size=3000&file=/etc/passwd&seed=7")
    expect(page.notice).to_contain_text("nu cannot be '<img src=x onerror=alert(1)>'")
    expect(page.notice).to_contain_text("a link cannot name a file")
    expect(page.fact("Nodes N")).to_have_text("3,000")
    expect(page.field("Seed")).to_have_value("7")


def test_one_click_gives_figure_2(visit):
    page = visit("network=complete&size=50&seed=1")
    page.press("Figure 2")
    expect(page.fact("Nodes N")).to_have_text("200,000")
    page.wait_for_rows("trajectory", "rho_11", more_than=5)
    assert (page.column("trajectory", "rho_6")[0], page.column("trajectory", "rho_11")[0]) == (1, 0)


def test_a_notice_does_not_move_the_buttons(visit):
    page = visit("size=3000")
    place = page.button("Run").bounding_box()
    page.type("Nodes N", "abc")
    expect(page.notice).to_be_visible()
    assert page.button("Run").bounding_box() == place
