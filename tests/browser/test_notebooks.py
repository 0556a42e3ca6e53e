"""The example notebook in real JupyterLab, and the manual's own Panel app under ``panel serve``."""

import re
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote, urlsplit

import bokeh
import nbformat
import panel
import pytest
from driving import ROOT, Visit, free_port, serving
from nbconvert import HTMLExporter
from nbformat.v4 import new_code_cell
from playwright.sync_api import expect

ADDED = [
    'voterviz.run("karate", seed=1).player(theme="dark")',
    'print("So far:", explorer.result and explorer.result.settings["runs"])',
]
SESSION = "jupyterapp.shell.currentWidget.sessionContext"
COMMS = """Bokeh.documents.flatMap((own) => [...own.all_models])
    .filter((own) => own.type.endsWith("CommManager"))"""
ELSEWHERE = re.compile("^https://")


def from_disk(route):
    """A notebook loads Bokeh and Panel from their own sites. Here the installed files stand in."""
    path = unquote(urlsplit(route.request.url).path)
    if script := re.fullmatch(r"/bokeh/release/(.+)-[\d.]+\.min\.js", path):
        file = Path(bokeh.__file__).parent / "server/static/js" / f"{script[1]}.min.js"
    else:
        file = Path(panel.__file__).parent / "dist" / path.partition("/dist/")[2]
    content = {"path": file} if file.is_file() else {"body": ""}
    route.fulfill(headers={"Access-Control-Allow-Origin": "*"}, **content)


def errors(visit):
    return [problem for problem in visit.problems if not ELSEWHERE.match(problem)]


def command(visit, name):
    visit.page.evaluate("async (name) => void (await jupyterapp.commands.execute(name))", name)


@contextmanager
def held_back(page):
    """All that the browser says meanwhile reaches the kernel in one message, as if it were busy."""
    page.evaluate(f"{COMMS}.forEach((own) => (own.process_events = () => {{}}))")
    yield
    page.evaluate(f"{COMMS}.forEach((own) => delete own.process_events && own.process_events())")


@pytest.fixture(scope="module")
def example(lab, browser):
    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", as_version=4)
    notebook.cells += map(new_code_cell, ADDED)
    nbformat.write(notebook, lab.folder / "example.ipynb")
    visit = lab.visit(browser, "example.ipynb")
    visit.context.route(ELSEWHERE, from_disk)
    visit.page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    command(visit, "notebook:run-all-cells")
    end = visit.page.locator(
        "[data-mime-type$=stderr], [data-mime-type$=stdout]:has-text('So far')"
    )
    end.first.wait_for()
    assert [text.strip() for text in end.all_inner_texts()] == ["So far: None"]
    yield visit
    visit.page.evaluate(f"{SESSION}.shutdown()")
    visit.close()


def test_the_example_draws_and_its_explorer_fills_in_and_stops(example):
    page = example.page
    expect(page.locator(".bk-Figure")).to_have_count(3)
    explorer = page.locator(".jp-Cell", has_text="voterviz.explore(")
    explorer.get_by_text("More", exact=True).click()
    with held_back(page):  # the click must not overtake the typing
        for label, text in {"Sizes N": "100 300", "Graphs": "1,000", "Runs": "1e4"}.items():
            explorer.get_by_label(label).fill(text)
        explorer.get_by_role("button", name="Run", exact=True).click()
    expect(explorer.get_by_text("Fitted slope")).to_be_visible()
    with held_back(page):  # nor be lost with news of a plot that has gone
        for _ in range(2):
            plot = explorer.locator(".bk-Figure").element_handle()
            page.wait_for_function("(plot) => !plot.isConnected", arg=plot)
        explorer.get_by_role("button", name="Stop").click()
    expect(explorer.get_by_text(re.compile("Stopped at|Traceback"))).to_contain_text("with seed 1")
    expect(explorer.get_by_role("button", name="Run", exact=True)).to_be_enabled()
    page.locator(".jp-InputPrompt").last.click()
    command(example, "notebook:run-cell")
    example.sees("So far: 10000")
    assert errors(example) == []


def both_play_apart(page):
    first, second = (own.content_frame for own in page.locator("iframe[srcdoc]").all())
    time = ".facts div:has(dt:text-matches('^Time t')) dd"
    second.get_by_role("button", name="Settings and notes").click()
    assert "import voterviz\n" in second.locator("dialog pre").inner_text()
    second.get_by_role("button", name="Close").click()
    second.get_by_label("Speed").select_option("max")
    second.get_by_role("button", name="Run", exact=True).click()
    expect(second.locator(".facts")).to_contain_text("wins")
    expect(first.locator(time)).to_have_text("0")
    first.get_by_role("button", name="Run", exact=True).click()
    expect(first.locator(time)).not_to_have_text("0")
    first.get_by_role("button", name="Pause").click()
    assert first.locator("html").evaluate("(all) => all.scrollHeight <= innerHeight")


@pytest.mark.filterwarnings("ignore:Your element with mimetype")  # Panel's empty place for errors
def test_two_players_need_no_kernel_and_survive_in_exported_html(example, lab, browser, tmp_path):
    command(example, "docmanager:save")
    example.page.evaluate(f"{SESSION}.shutdown()")
    both_play_apart(example.page)
    assert errors(example) == []

    exported = tmp_path / "example.html"
    exported.write_text(HTMLExporter().from_filename(lab.folder / "example.ipynb")[0], "utf-8")
    reader = Visit(browser, "about:blank")
    reader.context.route(ELSEWHERE, lambda route: route.abort())
    reader.page.goto(exported.as_uri())
    both_play_apart(reader.page)
    reader.close()


def test_the_manuals_panel_app_follows_the_explorers_result(browser, tmp_path):
    manual = (ROOT / "docs" / "sharing.md").read_text(encoding="utf-8")
    (code,) = [own for own in re.findall(r"(?s)```python\n(.*?)```", manual) if "servable" in own]
    (tmp_path / "mine.py").write_text(code, encoding="utf-8")
    port = free_port()
    host = f"127.0.0.1:{port}"
    with serving(
        *("panel", "serve", str(tmp_path / "mine.py"), "--address=127.0.0.1", f"--port={port}"),
        f"--allow-websocket-origin={host}",
        ready_at=f"http://{host}/static/js/bokeh.min.js",
    ):
        visit = Visit(browser, "about:blank")
        visit.context.route(ELSEWHERE, from_disk)
        visit.page.goto(f"http://{host}/mine")
        visit.sees("No result yet.")
        visit.press("Run")
        visit.sees("Finished, with seed")
        visit.sees("mean_time")
        visit.page.get_by_label("Runs").fill("2e5")
        visit.press("Run")
        visit.sees("That is too large")
        assert [own for own in errors(visit) if not own.startswith(f"http://{host}/")] == []
        visit.close()
