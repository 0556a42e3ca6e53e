"""A projector and several phones, behind real nginx with two replicas, a prefix and passwords."""

import json
import re
import sys
import time

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from driving import ROOT, Visit
from listening import Keys
from playwright.sync_api import expect

import voterviz
from voterviz.plots.notation import with_error

sys.path.append(str(ROOT / "benchmarks"))
from classroom_deployment import NGINX, deployed

pytestmark = pytest.mark.xdist_group("class")
SETTINGS = {
    "PREFIX": "physics/voter",
    "PASSWORD": "spin",
    "LECTURER_PASSWORD": "lead",
}


@pytest.fixture(scope="module")
def course():
    environment = {f"VOTERVIZ_{name}": value for name, value in SETTINGS.items()}
    with deployed(2 if NGINX else 1, environment) as deployment:
        yield deployment
        assert "Traceback" not in deployment.log


@pytest.fixture
def hall(browser, course):
    """Opens a class at these settings. Returns its projector and its phones."""
    visits = []

    def log_in(url, **options):
        visits.append(visit := Visit(browser, url, **options))
        visit.field("Course password").wait_for()
        visit.problems.clear()
        visit.type("Course password", "spin")
        return visit

    def open_class(query, seats):
        projector = log_in(f"{course.url}?{query}").ready()
        projector.press("Class")
        projector.field("Lecturer’s password").fill("lead")
        projector.press("Start a class")
        address = projector.page.locator(".address").inner_text()
        assert re.fullmatch(r"http://127.0.0.1:\d+/physics/voter/join/\w{6}", address)
        themes = ("light", "dark")
        phones = [
            log_in(address, width=390, height=700, color_scheme=themes[i % 2]) for i in range(seats)
        ]
        projector.sees(f"{seats} in the room")
        return projector, phones

    yield open_class
    problems = [
        problem for visit in visits for problem in visit.problems if "net::ERR" not in problem
    ]
    for visit in visits:
        visit.close()
    assert problems == []


def results(projector):
    projector.press("More")
    exported = projector.download("Results as JSON").path().read_text()
    projector.page.keyboard.press("Escape")
    return json.loads(exported)["activities"]


def assert_accessible(*visits):
    for visit in visits:
        found = Axe().run(visit.page).response["violations"]
        assert [v["id"] for v in found if v["impact"] in ("serious", "critical")] == []


def test_predict_twice_through_reloads_and_a_lost_network(hall):
    projector, phones = hall("lesson=star", 4)
    expect(projector.page.locator(".entrance .qr svg")).to_be_in_viewport(ratio=1)
    assert_accessible(projector)
    projector.press("Predict")
    for phone in phones[:3]:
        phone.press("About 100 times in 101")
    projector.sees("3 of 4 have answered")
    expect(projector.page.locator(".bar")).to_have_count(0)
    assert_accessible(*phones[:2])

    name = phones[0].page.locator("#name").inner_text()
    phones[0].page.reload()
    expect(phones[0].button("About 100 times in 101")).to_have_attribute("aria-pressed", "true")
    expect(phones[0].page.locator("#name")).to_have_text(name)
    phones[3].page.evaluate(  # its answer is lost on the way, and then the line is
        """() => { const send = WebSocket.prototype.send;
        WebSocket.prototype.send = function () {
            WebSocket.prototype.send = send;
            this.close();
        } }"""
    )
    phones[3].press("Half the time")
    projector.page.reload()
    projector.sees("4 of 4 have answered")
    secret = projector.page.evaluate("JSON.stringify(localStorage)").partition('secret\\":\\"')[2][
        :32
    ]
    assert len(secret) == 32 and secret not in projector.page.url + projector.page.content()

    projector.press("Reveal")
    projector.press("Ask again")
    for phone in phones:
        phone.sees("Vote again")
        phone.press("Half the time")
    projector.sees("4 of 4 have answered")
    projector.press("Reveal")
    expect(projector.page.locator(".bar b")).to_have_text(["3", "0", "1", "4", "0", "0"])
    projector.press("Show the answer")
    phones[0].sees("You were right")

    projector.page.on("dialog", lambda dialog: dialog.accept())
    projector.press("More")
    projector.press("End the class")
    phones[1].sees("The class has ended")
    projector.button("Start a class").wait_for()


def test_everyone_runs_and_the_pool_is_the_api_s(hall):
    projector, phones = hall("size=500&initial=hubs-down", 3)
    projector.press("Everyone runs")
    runs = []
    for phone in phones:
        phone.press("Run")
        seed = re.search(r"Seed (\d+)", phone.page.inner_text("main"))[1]
        runs.append(voterviz.run(size=500, initial="hubs-down", seed=seed))
    for phone, run in zip(phones, runs, strict=True):
        phone.sees(f"{run.outcome.capitalize()} won")
    expect(projector.fact("Up wins")).to_have_text(
        f"{sum(run.outcome == 'up' for run in runs)} of 3"
    )
    mean = float(projector.fact("Mean time").inner_text().split()[0])
    assert mean == pytest.approx(np.mean([run.time for run in runs]), abs=0.51)


def test_a_rehearsed_class_builds_figure_3_and_a_phone_marks_its_dot(hall):
    projector, [phone] = hall("tab=scaling&nu=2.3+2.7&sizes=100+1000", 1)
    projector.press("More")
    projector.press("Rehearse")
    projector.page.keyboard.press("Escape")
    projector.press("Everyone runs")
    phone.press("Run")
    expect(projector.page.locator("#banner [role=status]")).to_have_text(
        "41 of 41 have pressed Run"
    )
    projector.press("Reveal")
    expect(phone.page.locator(".own")).to_be_visible()
    [found] = results(projector)
    for nu, fit in zip((2.3, 2.7), found["slopes"], strict=True):
        own = [
            voterviz.run(nu=nu, size=r["size"], seed=r["seed"])
            for r in found["seats"]
            if r["nu"] == nu
        ]
        ends = [[run for run in own if run.settings["size"] == size] for size in (100, 1000)]
        x, y = np.log(
            [np.mean([(run.network.nodes, run.time) for run in end], axis=0) for end in ends]
        ).T
        assert fit["slope"] == pytest.approx((y[1] - y[0]) / (x[1] - x[0]))
        projector.sees(with_error(fit["slope"], fit["slope_stderr"]))
    assert len(projector.column("class-scaling markers", "x")) == 41


def test_you_are_the_network_and_no_phone_flashes_too_fast(hall):
    projector, phones = hall("size=500", 3)
    projector.field("The class’s network").select_option("Two sides")
    projector.press("You are the network")
    for phone, label in zip(phones, ("Up", "Down", "Up"), strict=True):
        phone.press(label)
        expect(phone.button(label)).to_have_attribute("aria-pressed", "true")
        phone.sees("Find your node")
        phone.page.evaluate(
            """() => { window.flashes = [];
            new MutationObserver(() => flashes.push(performance.now()))
                .observe(document.body, {attributes: true}) }"""
        )
    phones[0].page.wait_for_function("document.body.getAnimations().length === 0")
    assert_accessible(*phones[:2])
    projector.press("Start")
    for _ in range(2):
        projector.press("Faster")
        projector.sees("× the usual pace")
    projector.sees("It came from")
    projector.press("Reveal")
    projector.sees("The class took")
    [found] = results(projector)
    run = voterviz.run(
        **{k: v for k, v in found["settings"].items() if k not in ("runs", "weights", "method")}
    )
    assert found["time"] == run.time
    for phone in phones:
        phone.sees(f"All agree: {run.outcome} wins")
        assert (np.diff(phone.page.evaluate("flashes")) > 1000 / 3).all()


def test_a_whole_class_by_keys_alone_and_what_is_announced(hall):
    projector, [phone] = hall("lesson=star&seed=1", 1)
    lecturer, seat = Keys(projector.page), Keys(phone.page)
    lecturer.press("Predict")
    assert re.search(r"A: About 100 times in 101\. B: Half the time", seat.hears("A: "))
    lecturer.hears("0 of 1 have answered")
    seat.press("About 100 times in 101")
    seat.hears("Your answer is in")
    lecturer.press("Reveal")
    lecturer.hears("A: About 100 times in 101. Votes: 1.")
    lecturer.is_on("button", "Next")  # since Reveal is now disabled
    seat.hears("Voting has closed. Votes: 1 for A, 0 for B, 0 for C.")
    seat.is_on("button", "About 100 times in 101")
    for listener in seat, lecturer:
        told = listener.page.locator("body").aria_snapshot() + " ".join(listener.heard)
        assert not re.search(r"\bright\b|Not quite|centre holds", told)
    lecturer.press("Next")
    assert re.search("The answer is B. Half the time. The centre holds", seat.hears("Not quite."))
    lecturer.hears("It is right")

    lecturer.press("Room")
    lecturer.press("Everyone runs")
    seat.hears("Your own run")
    seat.press("Run")
    assert "chance" not in seat.hears(re.compile(r"(Up|Down) won after [\d.]+ sweeps"))
    lecturer.press("Reveal")
    seat.hears("Up’s chance was 50")
    assert "yours: an upright line at" in phone.page.locator("main").aria_snapshot()
    seat.press_on(phone.page.get_by_text("Table").first)
    expect(phone.page.get_by_role("table").first).to_be_visible()

    lecturer.press("Room")
    lecturer.press("You are the network")
    seat.hears("Choose your first opinion. Your links")
    seat.press("Up")
    seat.hears("You have chosen up")
    began = time.monotonic()
    lecturer.press("Start")
    seat.hears(re.compile("You are (up|down)"))
    lecturer.press("Pause")
    seat.hears(re.compile(r"Paused\. Up: \d+ of the 24 nodes, and \d+ of your \d+ neighbours"))
    lecturer.press("Resume")
    for _ in range(2):
        lecturer.press("Faster")
    seat.hears(re.compile("All agree: (up|down) wins"))
    flips = [said for said in seat.heard if re.match("You are (up|down)", said)]
    assert len(flips) <= 1 + (time.monotonic() - began) / 5
    seat.hears("Your chance of deciding it")
    assert "Choose your first" not in phone.page.locator("main").aria_snapshot()
    assert sum("Running" in said for said in lecturer.heard) <= 3  # its clock is not read out
    assert phone.page.evaluate("document.activeElement !== document.body")
    once = [said for said in seat.heard if said not in flips]
    assert [said for said in once if once.count(said) > 1 and "You are in" not in said] == []


def test_under_panel_serve_the_button_gives_the_command(visit):
    page = visit("size=500")
    page.press("Class")
    page.sees("voterviz serve --address 0.0.0.0")
    expect(page.button("Start a class")).to_be_hidden()
    page.press("Dashboard")
    expect(page.button("Run")).to_be_visible()
