"""The one-file player from ``file://``, and the plots' words, tables, keys and sound."""

import re

import networkx as nx
import numpy as np
import pytest
from driving import Visit
from listening import Keys, Listener
from playwright.sync_api import expect

import voterviz
from voterviz.experiments.window import Window
from voterviz.plots.presenters.lattice import lattice_chart

SCROLLS = "[innerWidth, innerHeight].join() != [html.scrollWidth, html.scrollHeight].join()"
#: In the page itself, so that however slow the test is, the run cannot end first.
PRESS_AT_SECOND_NEWS = """(button) => {
    const wait = () => (heard.length > 1 ? button.click() : requestAnimationFrame(wait));
    wait();
}"""
#: Notes each pitch that the page asks for.
NOTE_PITCHES = """window.pitches = [];
    const set = AudioParam.prototype.setTargetAtTime;
    AudioParam.prototype.setTargetAtTime = function (value, ...rest) {
        if (this.defaultValue === 440) pitches.push(value);
        return set.call(this, value, ...rest);
    };"""


@pytest.fixture
def opened(browser):
    """Opens a file, and afterwards checks that it logged no error and asked for nothing."""
    visits, asked = [], []

    def open_file(path, width=1280, height=720):
        visits.append(page := Visit(browser, "about:blank", width, height))
        page.page.on("request", lambda r: r.url.startswith(("data:", "blob:")) or asked.append(r))
        page.page.goto(path.as_uri())
        expect(page.fact("Stage")).to_have_text("Start")
        return page

    yield open_file
    problems = [problem for page in visits for problem in page.problems]
    for page in visits:
        page.close()
    assert problems == [] and len(asked) == len(visits)


def rows(page, title):
    table = page.page.get_by_role("group", name=f"Table: {title}").get_by_role("table").first
    table.wait_for()
    cells = "(t) => [...t.tBodies[0].rows].map((r) => [...r.cells].map((c) => c.textContent))"
    return table.evaluate(cells)


def test_it_fits_a_slide_and_plays_speaks_and_sounds_the_run(opened, tmp_path):
    run = voterviz.run(size=3000, initial="hubs-down", seed=1)
    page = opened(run.player(theme="dark", speed=2).save(tmp_path / "run.html"))
    listener = Listener(page.page)
    page.page.evaluate(f"() => {{ {NOTE_PITCHES} }}")
    page.button("Pause").evaluate(PRESS_AT_SECOND_NEWS)
    page.press("Run")
    listener.hears("The run has started.")
    listener.hears("By t = 5 every class had come within 0.1 of the diagonal.")
    listener.hears(re.compile(r"Paused\. Time [\d.]+ sweeps\. Diffusion\. Share up .*, ω "))
    assert page.page.evaluate("pitches") == []

    page.press("Sound")
    page.field("Look back").press("Home")
    densities = [run.series[f"rho_{k}"][0] for k in run.classes]
    assert page.page.evaluate("pitches.slice(-2)") == [220 * 4**rho for rho in densities]
    expect(page.field("Look back")).to_have_attribute(
        "aria-valuetext", re.compile(rf"Time 0 sweeps.* ω {run.series['omega'][0]:.3g}, degree 6")
    )
    page.field("Speed").select_option("Instant")
    page.press("Run")
    listener.hears(f"Consensus. {run.outcome.capitalize()} wins, after")
    assert len(listener.heard) == 5  # it never chatters

    page.press("Table: Two stages to consensus")
    table = [[float(c.replace(",", "")) for c in r] for r in rows(page, "Two stages")]
    samples = list(zip(run.series["t"], run.series["omega"], strict=True))
    for t, omega, *_ in table:  # to three digits
        assert pytest.approx((t, omega), rel=0.005) in samples
    assert len(table) == 21 and table[-1][0] == pytest.approx(run.series["t"][-1], rel=0.005)

    expect(page.page.locator("html")).to_have_attribute("data-theme", "dark")
    page.press("Dark theme")
    page.press("More plots")
    listener.hears("Now showing: Two stages to consensus; ")
    expect(page.fact("Stage")).to_have_text(re.compile("wins"))  # the run stays where it was
    for width, height in [(1280, 720), (1920, 1080), (834, 469), (720, 405)]:
        page.page.set_viewport_size({"width": width, "height": height})
        page.page.wait_for_function(f"(html = document.documentElement, !({SCROLLS}))")


def test_the_focus_leaves_pause_at_the_end(opened, tmp_path):
    run = voterviz.run(size=3000, seed=1)
    keys = Keys(opened(run.player(speed=0.1).save(tmp_path / "run.html")).page)
    keys.press("Run")
    expect(keys.find("button", "Pause")).to_be_enabled()
    keys.go_to("button", "Pause")
    keys.find("combobox", "Speed").evaluate(
        "(own) => ((own.value = 'max'), own.dispatchEvent(new Event('input', { bubbles: true })))"
    )
    keys.is_on("button", "Run")


def test_space_runs_and_pauses_on_a_slide(opened, tmp_path):
    page = opened(voterviz.run(size=3000, seed=1).player(speed=0.1).save(tmp_path / "run.html"))
    expect(page.fact("Stage")).to_have_text("Start")
    page.page.keyboard.press("Space")
    expect(page.fact("Stage")).to_have_text("Convection")
    page.page.keyboard.press("Space")
    expect(page.button("Resume")).to_be_visible()


def test_a_lattice_plays_as_an_image_and_looks_back_at_the_true_one(opened, tmp_path):
    values = {"network": "lattice", "size": 55**2, "opinions": 5, "seed": 1}
    run, live = voterviz.run(max_time=20, **values), voterviz.Simulation(**values)
    page = opened(run.player(speed="max").save(tmp_path / "run.html"))
    listener, start = Listener(page.page), np.array(live.opinions)
    page.press("Run")
    listener.hears(
        re.compile(f"no lasting consensus.* active links {run.series['active'][-1]:.3g}")
    )
    live.advance(20)
    assert np.array_equal(page.image("lattice").ravel(), live.opinions)

    page.field("Look back").press("Home")
    page.press("Table: The lattice")
    assert np.array_equal(page.image("lattice").ravel(), start)
    regions = lattice_chart(Window((55, 55), 5), start).nodes
    assert rows(page, "The lattice") == regions.table().rows
    page.sees(regions.census)


def test_the_dashboards_table_flips_a_node_and_its_export_plays_that_run(visit, opened, tmp_path):
    page = visit("network=florentine&initial=hubs-up&seed=3&speed=max")
    listener, graph = Listener(page.page), nx.florentine_families_graph()
    expect(page.fact("Stage")).to_have_text("Start")
    page.button("Table: The network").press("Enter")
    table = rows(page, "The network")
    assert {row[0]: set(row[-1].split(", ")) for row in table} == {n: {*graph[n]} for n in graph}
    page.page.get_by_role("button", name="Flip Medici: up").press("Enter")
    listener.hears("Medici: down.")
    page.press("Step")
    listener.hears(re.compile(r"“\w+” copied “\w+”.* (Up|Down): \d+, (up|down): \d+\."))
    page.press("Run")
    ending = listener.hears("Consensus.")

    plot = page.page.get_by_role("application", name="The same run in time")
    expect(plot).to_have_accessible_description(re.compile("Across: time t.* is now [01] at"))
    plot.press("End")
    listener.hears(re.compile(r"[01] at time t \(sweeps\) [\d.]+\. The end\."))
    stages = page.page.get_by_role("application", name="Two stages to consensus")
    stages.press("Home")
    listener.hears(re.compile(r"diffusion: .* Time 5 sweeps\."))
    stages.press("ArrowDown")
    listener.hears("convection: ")
    stages.press("Home")
    listener.hears("Time 0 sweeps.")
    plot.press("+")
    zoomed = listener.hears("Showing ")
    plot.press("Shift+ArrowRight")
    assert listener.hears("Showing ") != zoomed

    page.press("Export")
    page.download("HTML player").save_as(tmp_path / "player.html")
    played = opened(tmp_path / "player.html")
    listener = Listener(played.page)
    played.press("Table: The network")
    assert ["Medici", "down"] in [row[:2] for row in rows(played, "The network")]
    played.press("Run")
    assert listener.hears("Consensus.") == ending
