"""The shipped lecture, given as a lecturer would: with Next, from the front of a hall."""

import re
import sys

import pytest
from axe_playwright_python.sync_playwright import Axe
from driving import ROOT, Visit
from playwright.sync_api import expect

from voterviz.lessons import prose
from voterviz.lessons.library import library

sys.path.append(str(ROOT / "benchmarks"))
from classroom_deployment import deployed

pytestmark = pytest.mark.xdist_group("lecture")
STEPS = library().lectures["paper"].steps
SIZES = [(1024, 768), (1920, 1080)]
THEORY = re.compile(r"predicted|theory|expect|chance of|chance was|Eq\. \(|fitted", re.IGNORECASE)
MISFITS = """() => [...document.querySelectorAll("main *")].filter((own) => {
    const box = own.getBoundingClientRect();
    if (!own.checkVisibility() || !box.width) return false;
    if (own.closest("svg, math, .unseen, .card:not(.listed) > .words")) return false;
    const isCut = own.matches("[data-fit], .table-card")
        && (own.scrollHeight > own.clientHeight + 1 || own.scrollWidth > own.clientWidth + 1);
    const hasText = [...own.childNodes].some((node) => node.nodeType === 3 && node.data.trim());
    const least = innerHeight / (own.closest(".votes, .prompt, .prose") ? 42 : 54);
    const isSmall = hasText && !own.closest("#bar, .toolbar, sub, sup, .notice")
        && parseFloat(getComputedStyle(own).fontSize) < least;
    return isCut || isSmall || box.bottom > innerHeight + 1 || box.right > innerWidth + 1;
}).map((own) => own.outerHTML.slice(0, 120))"""


@pytest.fixture(scope="module")
def server():
    with deployed(1, {}) as deployment:
        yield deployment
        assert "Traceback" not in deployment.log


@pytest.fixture
def enter(browser):
    visits = []

    def open_page(url, *size):
        visits.append(Visit(browser, url, *size))
        return visits[-1]

    yield open_page
    problems = [own for visit in visits for own in visit.problems if "net::ERR" not in own]
    for visit in visits:
        visit.close()
    assert problems == []


def reach(page, number):
    expect(page.locator("#step-count")).to_have_text(f"{number} / {len(STEPS)}")
    expect(page.locator("main")).to_have_attribute("aria-busy", "false")


def clicker(page, key):
    """A press that is no bounce of the one before."""
    page.wait_for_timeout(260)
    page.keyboard.press(key)


def start_class(projector):
    projector.press("Start a class")
    return projector.page.locator(".address").inner_text()


def shown_text(page):
    return "\n".join(
        page.locator("#banner, #slide, #tab, #class, #seat")
        .locator("visible=true")
        .all_inner_texts()
    )


def assert_nothing_is_early(step, pages):
    for page in pages:
        text = shown_text(page)
        if step.stage != "answered":
            expect(page.locator(".right:visible")).to_have_count(0)
            reasons = (
                [prose.as_text(own.reply)[:25] for own in step.pending.choices]
                if step.pending
                else []
            )
            assert [own for own in reasons if own and own in text] == []
        if step.stage == "open":
            expect(page.locator(".bar:visible")).to_have_count(0)
        if step.hides_theory and step.kind in ("show", "runs", "network"):
            is_traced = step.kind == "network" and step.stage == "revealed"
            assert not THEORY.search(text.replace("chance of", "") if is_traced else text), text


def assert_fits(page):
    assert page.evaluate(MISFITS) == []
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")


def wait_for_its_picture(page, step):
    if step.poll:
        expect(page.locator(".question figure:visible")).to_be_visible()
    elif step.kind not in ("text", "join"):
        expect(page.locator(".card:visible canvas").first).to_be_visible()


@pytest.mark.parametrize("size", SIZES)
def test_next_alone_gives_the_whole_lecture_to_three_phones_and_the_bots(server, enter, size):
    projector = enter(f"{server.url}?lesson=star", *size).ready()
    page = projector.page
    page.get_by_label("Half the time").check()  # the lecturer prepares, and sees the answer
    projector.press("Run it 2,000 times")
    projector.sees("You were right")
    page.goto(server.url)
    projector.press("Give the 50-minute lecture →")
    address = start_class(projector)
    phones = [enter(address, 390, 700).page for _ in range(3)]
    projector.press("More")
    projector.press("Rehearse")
    page.keyboard.press("Escape")
    projector.sees("43 in the room")
    onward, status = projector.button("Next"), page.locator("#banner [role=status]")
    place = onward.bounding_box()

    for number, step in enumerate(STEPS, 1):
        reach(page, number)
        wait_for_its_picture(page, step)
        if step.activity and step.stage == "open":
            for choice, phone in enumerate(phones):
                buttons = phone.locator("#seat button:not([aria-disabled], [aria-pressed=true])")
                buttons.nth(choice % 2 * (step.kind != "runs")).click()
            expect(status).to_have_text(re.compile(r"^[234]\d of 43 have"))
        assert_nothing_is_early(step, [page, *phones])
        assert_fits(page)
        expect(page.locator(".qr:visible")).to_be_in_viewport(ratio=1)
        assert onward.bounding_box() == place
        for choice, phone in enumerate(phones if step.stage == "answered" else []):
            reason = prose.as_text(step.poll.choices[choice % 2].reply).partition("$")[0]
            expect(phone.locator(".standing p").first).to_contain_text(reason)
        if step.kind == "network" and step.stage == "closed":
            onward.click()
            projector.sees("It came from")
            expect(phones[0].locator("dl")).to_contain_text("Your chance of deciding it")
            assert_fits(page)
        if number < len(STEPS):
            onward.dblclick() if number % 2 else clicker(page, "PageDown")
    expect(onward).to_be_disabled()


def test_with_no_class_it_is_a_guided_demo_with_a_show_of_hands(app_url, enter):
    projector = enter(f"{app_url}?lecture=paper", *SIZES[0])
    page = projector.page
    for number, step in enumerate(STEPS, 1):
        reach(page, number)
        wait_for_its_picture(page, step)
        if step.poll and step.stage == "revealed":
            projector.sees("Hands up")
        if step.stage == "answered":
            expect(page.locator(".right:visible")).to_have_count(1)
        if step.kind == "runs" and step.stage == "revealed":
            expect(page.locator("#tab")).to_contain_text(THEORY, use_inner_text=True)
            assert "cannot be relied on" not in page.locator("#tab").inner_text()
        assert_nothing_is_early(step, [page])
        assert_fits(page)
        clicker(page, "ArrowRight")
    for key, number in (("ArrowLeft", len(STEPS) - 1), ("PageUp", len(STEPS) - 2)):
        clicker(page, key)
        reach(page, number)
    page.reload()
    reach(page, len(STEPS) - 2)
    projector.press("More")
    projector.press("Leave the lecture")
    expect(projector.button("Lessons")).to_be_visible()


def test_the_presenter_s_window_has_the_answer_works_the_projector_and_reloads(server, enter):
    projector = enter(f"{server.url}?lecture=paper", *SIZES[0])
    phone = enter(start_class(projector), 390, 700)
    projector.press("More")
    with projector.page.expect_popup() as opened:
        projector.press("Open the presenter’s window")
    notes = opened.value
    expect(notes.locator("#on-projector")).to_contain_text("1 in the room")
    for number in (2, 3, 4):
        clicker(notes, "PageDown")
        reach(notes, number)
        if number == 2:
            projector.sees("In this update")
            notes.get_by_role("button", name="Step", exact=True).click()
            expect(projector.fact("Time t")).to_have_text("0.133")  # two updates, of 15 nodes
    phone.press("Half the time")
    expect(notes.locator("#on-projector")).to_contain_text("1 of 1 have answered")
    expect(notes.locator(".answer .right")).to_contain_text("Half the time")
    expect(notes.locator(".coming")).to_contain_text("Reveal the votes")
    expect(notes.locator("#elapsed")).not_to_have_text("0:00")
    assert "decide alone" in notes.content() and "decide alone" not in projector.page.content()
    for page in (notes, projector.page):
        found = Axe().run(page).response["violations"]
        assert [v["id"] for v in found if v["impact"] in ("serious", "critical")] == []
        page.reload()
        reach(page, 4)
    expect(notes.locator("#on-projector")).to_contain_text("1 of 1 have answered")
    clicker(notes, "PageDown")
    expect(projector.page.locator(".bar b")).to_have_text(["0", "1", "0"])

    projector.press("Room")  # a question on the spot, and then back to the step
    projector.press("Ask your own")
    projector.press("A–C")
    phone.press("C")
    expect(notes.locator(".answer")).to_be_hidden()  # it is that of another question
    expect(notes.locator(".sheets .votes li")).to_have_count(3)
    projector.press("Next")
    expect(projector.page.locator(".bar b")).to_have_text(["0", "0", "1"])
    projector.press("Next")
    phone.sees("How often does up win?")
    reach(projector.page, 5)

    second = projector.context.new_page()  # it must not drag the room back
    second.goto(f"{server.url}?lecture=paper")
    reach(second, 5)


def test_next_cannot_pass_over_a_reveal_while_the_class_is_cut_off(server, enter):
    projector = enter(f"{server.url}?lecture=paper", *SIZES[0])
    start_class(projector)
    projector.press("Room")
    projector.press("Ask your own")
    projector.press("A–C")
    onward = projector.page.locator("#bar small")
    expect(onward).to_have_text("Reveal")
    projector.page.evaluate(
        """() => { const send = WebSocket.prototype.send;
        WebSocket.prototype.send = function (text) {
            if (window.isMended || !this.url.includes("/join/")) send.call(this, text);
            else this.close();
        } }"""
    )
    projector.press("Close")
    projector.sees(re.compile("Reconnecting to the class|connection to the class was lost"))
    clicker(projector.page, "PageDown")
    assert onward.inner_text() == "Reveal"
    projector.page.evaluate("window.isMended = true")
    expect(projector.notice).to_be_hidden()
    projector.sees("Choose a letter")


def test_the_lecturer_always_has_a_way_back_to_their_room(server, enter):
    projector = enter(f"{server.url}?size=100").ready()
    projector.press("Class")
    code = start_class(projector)[-6:]
    tabs = [projector.context.new_page() for _ in range(4)]
    for tab in tabs:
        tab.goto(f"{server.url}?size=100")
        expect(tab.locator("#loading")).to_be_hidden()
    projector.press("Predict")
    projector.sees("0 of 0 have answered")
    for tab in tabs:  # only now are they projectors too
        tab.get_by_role("button", name="Class", exact=True).click()
        expect(tab.locator(".short-code")).to_have_text(code)
    projector.sees("too many tabs")
    assert start_class(projector)[-6:] != code
    projector.context.grant_permissions(["clipboard-read", "clipboard-write"])
    projector.page.on("dialog", lambda dialog: dialog.accept())
    projector.press("More")
    projector.press("End the class")
    projector.press(f"Return to class {code}")
    projector.press("More")
    projector.press("Copy the lecturer’s link")
    projector.sees("Copied")
    elsewhere = enter(projector.page.evaluate("navigator.clipboard.readText()"))
    elsewhere.sees("0 of 0 have answered")
    assert "#" not in elsewhere.page.url


def test_an_upload_goes_to_the_class_and_a_phone_says_what_it_waits_for(server, enter, tmp_path):
    links = "".join(f"n{i},n{j % 3000}\n" for i in range(3000) for j in (i + 1, 7 * i + 3, i * i))
    (tmp_path / "town.csv").write_text(links)
    projector = enter(server.url).ready()
    projector.page.locator("#file").set_input_files(tmp_path / "town.csv")
    projector.sees("3,000 nodes")
    projector.press("Class")
    phone = enter(start_class(projector), 390, 700)
    projector.press("Everyone runs")
    phone.sees("town.csv, N = 3,000")

    phone.page.evaluate(  # nothing gets out, and no line is seen to drop
        "() => { window.send = WebSocket.prototype.send; WebSocket.prototype.send = () => {} }"
    )
    phone.press("Run")
    phone.sees("waiting for a connection")
    phone.page.evaluate("() => { WebSocket.prototype.send = window.send }")
    phone.sees("won after")

    projector.press("More")
    projector.page.on("dialog", lambda dialog: dialog.accept())
    projector.press("Ask everyone for the word")
    phone.type("The word", "aaaa")
    phone.sees("That is not the word")
    phone.type("The word", projector.page.locator("#banner .word b").inner_text())
    phone.sees("won after")


@pytest.mark.parametrize("lacking", ['type="importmap"', 'type="module"'])
def test_a_phone_too_old_for_the_page_says_so(server, enter, browser, lacking):
    projector = enter(f"{server.url}?lecture=paper")
    address, page = start_class(projector), browser.new_page()

    def as_an_old_phone_reads_it(route):
        body = route.fetch().text().replace(lacking, 'type="unknown"')
        route.fulfill(body=body, content_type="text/html")

    page.route(address, as_an_old_phone_reads_it)
    page.goto(address)
    expect(page.get_by_role("heading", level=2)).to_have_text("This browser is too old to join")
    page.close()


def test_a_lecture_that_is_missing_is_named_and_the_dashboard_opens(visit):
    page = visit("lecture=papre")
    expect(page.notice).to_contain_text("There is no lecture 'papre'. Use paper")
