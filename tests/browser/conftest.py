import sys

import pytest
from driving import ROOT, Visit, chromium, free_port, serving
from jupyter import jupyterlab

sys.path.append(str(ROOT / "benchmarks"))
from classroom_deployment import NGINX, deployed

OWN_LESSON = """---
title: <b>Our</b> ring
settings: {network: lattice, dim: 1, size: 12, seed: 3}
speed: max
---
A lesson with no button of its own, and $x < y$.
"""
CLUB_LESSON = """---
title: Our club
settings: {file: club.csv, initial: hubs-up, seed: 1}
speed: max
---
Does it end?

- [x] Yes
- [ ] No
"""


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def app_url(tmp_path_factory):
    """``panel serve app.py``, with a lecturer's folder of one good lesson and one broken."""
    lessons = tmp_path_factory.mktemp("lessons")
    (lessons / "ring.md").write_text(OWN_LESSON, encoding="utf-8")
    (lessons / "club.csv").write_text("Ann,Bo\nBo,Cy\nCy,Ann\nCy,Di\n")
    (lessons / "club.md").write_text(CLUB_LESSON)
    (lessons / "broken.md").write_text("---\ntitle: Broken\nsettings: {nu: banana}\n---\n")
    host = f"127.0.0.1:{free_port()}"
    address, port = host.split(":")
    with serving(
        *("panel", "serve", "app.py", "--address", address, "--port", port),
        *("--allow-websocket-origin", host, "--warm"),
        ready_at=f"http://{host}/static/js/bokeh.min.js",
        environment={"VOTERVIZ_LESSONS": str(lessons), "VOTERVIZ_MAX_UPLOAD_MB": "3"},
    ):
        yield f"http://{host}/app"


@pytest.fixture(scope="session")
def replicas():
    """A course behind nginx. With no cookie secret, since the manual asks for none."""
    environment = {"VOTERVIZ_PREFIX": "physics/voter", "VOTERVIZ_PASSWORD": "ρ and ω"}
    with deployed(2 if NGINX else 1, environment) as deployment:
        yield deployment
        assert "Traceback" not in deployment.log


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    with jupyterlab(tmp_path_factory.mktemp("jupyter")) as started:
        yield started


@pytest.fixture
def visit(browser, app_url):
    """Opens pages, and afterwards checks that none logged an error or asked another host."""
    visits = []

    def open_page(query="", **options):
        visits.append(Visit(browser, f"{app_url}?{query}", **options))
        return visits[-1].ready()

    yield open_page
    problems = [problem for opened in visits for problem in opened.problems]
    for opened in visits:
        opened.close()
    assert problems == []
