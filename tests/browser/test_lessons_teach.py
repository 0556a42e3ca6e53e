import json
import re
from itertools import pairwise

import pytest
from driving import ROOT
from playwright.sync_api import expect
from teaching import SHIPPED

from voterviz.lessons.presets import TABS


def choose(page, text):
    page.page.get_by_label(text).check()


def test_one_run_marks_nothing_and_a_growing_tally_does(visit):
    page = visit("lesson=rule")
    choose(page, "The majority always wins")
    page.press("Play one run to the end")
    page.sees("That alone cannot settle this. “Tally 1,000 runs” will.")
    expect(page.page.locator("article.marked")).to_have_count(0)
    page.press("Tally 1,000 runs")
    page.sees(re.compile(r"Up has won \d+ of [1-9]\d{1,2} runs"))
    page.sees(re.compile("Up has won 160 of 1,000 runs"))
    for text in ("What happens in the long run?", "look at the tally", "Not quite."):
        expect(page.text(text)).to_be_in_viewport()
    expect(page.text("While two camps touch")).to_be_hidden()

    page.page.reload()
    page.ready().sees("Not quite.")
    page.press("All lessons")
    page.sees("Prediction tested")
    page.press("Forget my progress")
    page.press("One update at a time")
    expect(page.page.get_by_role("radio").first).to_be_enabled()


def test_progress_that_an_earlier_release_saved_loads_whole(visit):
    """The file is the browser's storage after a visit to that release. Never make it afresh."""
    stored = json.loads((ROOT / "tests/lessons/progress_v1.json").read_text(encoding="utf-8"))
    saved = json.loads(stored["voterviz progress"])
    page = visit("lesson=all&size=100")
    page.page.evaluate("(stored) => Object.assign(localStorage, stored)", stored)
    for key, own in saved.items():
        page.page.locator(f".contents [data-value={key}]").click()
        shown = page.page.locator(f"article[data-key={key}]")
        shown.wait_for()
        chosen = [i for i, box in enumerate(shown.get_by_role("radio").all()) if box.is_checked()]
        assert chosen == own["guesses"]
        assert page.page.locator("article.marked").count() == own.get("marked", False)
        page.press("All lessons")
    expect(page.text("✓ Challenge met.")).to_have_count(2)
    kept = json.loads(page.page.evaluate("localStorage['voterviz progress']"))
    assert all(kept[key] | own == kept[key] for key, own in saved.items())
    assert saved.keys() <= SHIPPED.lessons.keys() and len(saved) == 11


@pytest.mark.parametrize("old", [{"question": "Does it end?NoYes"}, {"asked": ["Does it end?"]}])
def test_an_answer_to_other_choices_is_forgotten(visit, old):
    page = visit("lesson=all&size=100")
    stored = json.dumps({"club": old | {"guesses": [0], "committed": True}})
    page.page.evaluate("(stored) => (localStorage['voterviz progress'] = stored)", stored)
    page.press("Our club")
    expect(page.page.get_by_role("radio").first).to_be_enabled()
    expect(page.page.get_by_role("radio").first).not_to_be_checked()


def test_the_page_checks_a_challenge_and_holds_the_other_settings(visit):
    page = visit("lesson=star")
    page.press("Skip the question")
    page.press("Take the challenge")
    page.sees("now 68.2")
    page.type("Nodes on side a", "10")
    page.press("Try it")
    page.sees("now 60")
    expect(page.text("Challenge met")).to_have_count(0)
    page.type("Nodes on side b", "90")
    page.press("Try it")
    expect(page.text("Challenge met")).to_be_in_viewport()
    page.press("Settings")
    page.field("Initial state").select_option("Random")
    page.sees("You may not change: Initial state")


def test_a_challenge_is_not_met_by_a_run_that_plays_past_it(visit):
    page = visit("lesson=stages")
    page.press("Skip the question")
    page.press("Take the challenge")
    page.sees("now 1")
    page.field("Speed").select_option(label="1 ×")
    page.press("Run")
    page.sees(re.compile(r"when you pause: now 0\.[01]"))
    page.press("Pause")
    expect(page.text("when you pause")).to_have_count(0)
    assert (
        "met" not in json.loads(page.page.evaluate("localStorage['voterviz progress']"))["stages"]
    )


def test_walkers_merge_on_their_way_back_to_the_start(visit):
    page = visit("lesson=walkers")
    page.press("Trace a run back")
    page.wait_for_rows("network walkers", "x", more_than=10)
    page.field("Speed").select_option(label="4 ×")
    page.sees("All 15 opinions came from")
    assert len(page.column("network walkers", "x")) < 4
    expect(page.fact("Stage")).to_have_text("Start")


def test_a_ring_shows_its_blocks_and_a_large_network_its_voters(visit):
    page = visit("network=lattice&dim=1&size=100&seed=1&speed=max")
    page.press("Run")
    expect(page.fact("Stage")).to_have_text("Down wins")
    image = page.image("history")
    assert set(image[:, 0]) == {0, 1} and set(image[:, -1]) == {0}
    with page.page.expect_download():
        page.press("Export")
        page.press("The ring through time as PNG")

    page = visit("seed=1&max-time=5&speed=max")

    def borders():
        return sum(a != b for a, b in pairwise(page.column("voters nodes", "corners")))

    assert borders() == 1
    expect(page.page.locator(".chart-voters")).to_be_in_viewport(ratio=1)
    page.press("Run")
    page.sees("By t = 5 every class had come within 0.1")
    assert borders() > 200


def test_why_the_gap_takes_up_the_result_that_raised_the_question(visit):
    page = visit("tab=exit&size=1000&initial=top-up&weight=0.6&weights=&seed=1")
    page.press("Run")
    page.sees("measures the cause")
    page.sees("Finished.")
    page.press("Why the gap?")
    page.sees("one node holds 21 % of all link ends")
    expect(page.page).to_have_url(re.compile("tab=gap.*size=1000.*initial=top-up"))


def test_eq_13_is_one_click_away_from_figure_3(visit):
    page = visit("tab=scaling&sizes=100+300&graphs=3&seed=1")
    page.press("Run")
    page.sees("Finished.")
    assert len(page.column("scaling lines", "xs")) == 3
    page.press("Eq. (13) for these graphs")
    assert len(page.column("scaling lines", "xs")) == 9


def test_a_lesson_s_own_network_file_survives_a_reload_and_one_run_marks_an_old_lesson(visit):
    page = visit("lesson=club")
    expect(page.page).to_have_url(re.compile("network=file"))
    page.page.reload()
    expect(page.ready().fact("Nodes N")).to_have_text("4")
    expect(page.notice).to_be_hidden()
    choose(page, "Yes")
    page.press("Run the experiment")
    page.sees("You were right")


@pytest.mark.parametrize(("width", "height", "more"), [(1024, 768, "&projector=1"), (390, 844, "")])
def test_every_tab_and_the_first_network_fit_the_screen(visit, width, height, more):
    page = visit(f"size=3000{more}", width=width, height=height)
    for tab in (tab for tab in TABS.values() if not tab.is_beyond):  # those are under a heading
        expect(page.button(tab.title)).to_be_in_viewport(ratio=1)
    page = visit(f"lesson=rule{more}", width=width, height=height)
    for updates in (1, 2):
        page.press("Make one update")
        expect(page.fact("Time").first).to_have_text(re.compile(f"{updates / 15:.3f}"[:4]))
    for part in (page.button("Step"), page.page.locator(".chart-network")):
        expect(part).to_be_in_viewport(ratio=1)
    card, lesson = (page.page.locator(s).bounding_box() for s in (".chart-network", "#lesson"))
    assert card["x"] > lesson["x"] + lesson["width"] or card["y"] + card["height"] <= lesson["y"]
