"""The main jobs in Firefox and in Safari's engine, and the ways in which they end a connection."""

import math
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import engines
import pytest
from driving import ROOT, Visit

import voterviz

sys.path.append(str(ROOT / "benchmarks"))
from classroom_deployment import deployed

QUERY = "network=karate&seed=4&speed=max"
IS_READY = "document.querySelector('#loading')?.hidden"


class Elsewhere(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "application/zip" if "zip" in self.path else "text/html")
        self.end_headers()
        self.wfile.write(b"<title>Elsewhere</title>")

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def elsewhere():
    with ThreadingHTTPServer(("127.0.0.1", 0), Elsewhere) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module", params=["firefox", "webkit"])
def launched(request):
    if not getattr(engines, request.param.upper()):
        pytest.skip(f"{request.param} is not installed")
    with getattr(engines, request.param)() as started:
        yield started


@pytest.fixture
def engine(launched):
    launched.resize(1366, 768)
    return launched


def open_page(engine, url):
    engine.go(url)
    engine.wait_for(IS_READY)
    engine.evaluate("addEventListener('error', (event) => window.fault = event.message)")


def rows(source, column):
    found = f"Bokeh.documents.map((doc) => doc.get_model_by_name({source!r})).find(Boolean)"
    return f"({found}?.data.{column}?.length ?? 0)"


def test_a_run_and_a_sweep(engine, app_url):
    open_page(engine, f"{app_url}?size=2000&initial=hubs-down&seed=1&speed=max")
    engine.press("Run")
    outcome = voterviz.run(size=2000, initial="hubs-down", seed=1).outcome
    engine.wait_for(f"/{outcome} wins/i.test(document.querySelector('.facts').textContent)")
    engine.photograph("run")
    assert engine.evaluate("document.querySelector('header').offsetHeight") < 70  # one row
    assert not engine.evaluate("window.fault")
    open_page(engine, f"{app_url}?tab=scaling&network=mr&nu=2.5&sizes=100+300+1000&seed=1")
    engine.press("Run")
    engine.sees("Finished.")
    assert engine.wait_for(rows("scaling markers", "x")) == 3
    engine.photograph("sweep")
    assert not engine.evaluate("window.fault")


def test_the_one_file_player(engine, tmp_path):
    run = voterviz.run("karate", seed=4)
    engine.go(run.player(speed=math.inf).save(tmp_path / "run.html").as_uri())
    engine.wait_for(rows("network nodes", "x"))
    engine.evaluate("addEventListener('error', (event) => window.fault = event.message)")
    engine.press("Run")
    engine.wait_for(f"/{run.outcome} wins/i.test(document.querySelector('.facts').textContent)")
    engine.photograph("player")
    asked = "performance.getEntriesByType('resource').filter((e) => !e.name.startsWith('data:'))"
    assert not engine.evaluate(f"window.fault || {asked}.length")


def test_a_lesson(engine, app_url):
    open_page(engine, f"{app_url}?lesson=rule")
    engine.press("The majority always wins")
    engine.press("Tally 1,000 runs")
    engine.sees("Up has won 160 of 1,000 runs")
    engine.sees("Not quite.")
    engine.photograph("lesson")
    assert not engine.evaluate("window.fault")


def test_an_upload_and_an_export(engine, app_url):
    open_page(engine, f"{app_url}?seed=3&speed=max")
    engine.evaluate("""(() => {
        const chosen = new DataTransfer(), input = document.querySelector("#file");
        chosen.items.add(new File(["from,to\\nAnn,Zoë\\nZoë,Cy\\nCy,Ann\\nCy,Di\\n"], "club.csv"));
        input.files = chosen.files;
        input.dispatchEvent(new Event("change"));
    })()""")
    engine.sees("Opened club.csv")
    engine.photograph("upload")
    engine.press("Run")
    engine.wait_for("document.querySelector('.facts').textContent.includes('wins')")
    engine.press("Export")
    engine.sees("CSV table")
    engine.photograph("export")
    if isinstance(engine, engines.WebKit):  # its test browser stops to ask where a download goes
        engine.evaluate("""void (HTMLAnchorElement.prototype.click = async function () {
            window.saved = await (await fetch(this.href)).text();
        })""")
        engine.press("CSV table")
        saved = engine.wait_for("window.saved")
    else:
        engine.press("CSV table")
        saved = engines.eventually(
            lambda: "".join(map(Path.read_text, engine.downloads.glob("*.csv")))
        )
    assert "t,omega,rho" in saved
    assert engine.evaluate("document.querySelector('#offline').hidden && !window.fault")


@pytest.fixture(scope="module")
def course():
    with deployed(1, {}) as deployment:
        yield deployment


def test_a_seat_in_a_class(engine, browser, course):
    projector = Visit(browser, f"{course.url}?lesson=star").ready()
    projector.press("Class")
    projector.press("Start a class")
    engine.resize(450, 760)
    engine.go(address := projector.page.locator(".address").inner_text())
    projector.sees("1 in the room")
    projector.press("Predict")
    engine.press("Half the time")
    projector.sees("1 of 1 ")
    engine.go(address)  # as after a sleep
    engine.wait_for("document.querySelector('[aria-pressed=true]')?.innerText.includes('Half')")
    engine.photograph("seat-predict")
    projector.press("Room")
    projector.press("Everyone runs")
    engine.press("Run")
    engine.sees(" won")
    engine.photograph("seat-run")
    projector.sees("1 of 1 have pressed Run")
    projector.close()


def follow_link(engine, url):
    link = f"Object.assign(document.createElement('a'), {{href: {url!r}, id: 'out', text: 'Out'}})"
    engine.evaluate(f"document.querySelector('.intro').append({link})")
    engine.click("#out")


def still_works(engine):
    """New seed needs the server, so it shows that the connection is alive."""
    engine.wait_for(f"{IS_READY} && document.querySelector('#offline').hidden")
    assert engine.evaluate("document.querySelector('#set-seed').value") == "4"
    engine.click("[data-value='Run']")
    engine.wait_for("document.querySelector('.facts').textContent.includes('wins')")
    engine.click("[data-value='New seed']")
    engine.wait_for("document.querySelector('#set-seed').value !== '4'")


def test_back_from_another_page(engine, app_url, elsewhere):
    engine.go(f"{app_url}?{QUERY}")
    engine.wait_for(IS_READY)
    engine.evaluate("window.isOld = true")
    follow_link(engine, elsewhere)
    engine.wait_for("document.title === 'Elsewhere'")
    engine.evaluate("history.back()")
    engine.wait_for(f"{IS_READY} && !window.isOld")
    still_works(engine)


def test_a_link_to_a_download(engine, app_url, elsewhere):
    if isinstance(engine, engines.WebKit):
        pytest.skip("its test browser stops to ask where a download should go")
    engine.go(f"{app_url}?{QUERY}")
    engine.wait_for(IS_READY)
    follow_link(engine, f"{elsewhere}/data.zip")
    engine.wait_for("!document.querySelector('#offline').hidden")
    still_works(engine)
