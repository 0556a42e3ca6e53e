import asyncio
import logging
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from driving import ROOT

from voterviz.config import Config, variable
from voterviz.server import site
from voterviz.server.network import listen

sys.path.append(str(ROOT / "benchmarks"))  # the tests borrow the benchmark's students


@pytest.fixture(autouse=True)
def no_settings_from_outside(monkeypatch):
    for name in Config.model_fields:
        monkeypatch.delenv(variable(name), raising=False)


@pytest.fixture
def play(monkeypatch, caplog):
    """Runs ``await scene(site, url)`` against a server in this process, which must log no fault."""
    monkeypatch.setattr(site, "ROUND_MILLISECONDS", 50)

    async def stage(scene, settings):
        sockets = listen(settings)
        served = site.Site(settings, sockets)
        url = f"http://127.0.0.1:{sockets[0].getsockname()[1]}{settings.prefix}/app"
        try:
            return await asyncio.wait_for(scene(served, url), 120)
        finally:
            for connection in list(served.connections):
                connection.cut()
            for session in served.places.taken:
                session.request_expiration()
            while served.places._context.sessions:  # so that the next test has the pool to itself
                await asyncio.sleep(0.02)
            await served.close()

    def run(scene, **settings):
        with ThreadPoolExecutor() as thread:  # Playwright may have this thread's event loop
            return thread.submit(asyncio.run, stage(scene, Config(port=0, **settings))).result()

    yield run
    faults = [r for r in caplog.get_records("call") if r.levelno >= logging.ERROR]
    assert [r.getMessage() for r in faults if r.name != "tornado.access"] == []
