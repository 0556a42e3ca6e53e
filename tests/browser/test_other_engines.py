"""The two ways in which Firefox and Safari's engine are known to end a page's connection."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import engines
import pytest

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
def engine(request):
    if not getattr(engines, request.param.upper()):
        pytest.skip(f"{request.param} is not installed")
    with getattr(engines, request.param)() as launched:
        yield launched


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
