"""The dashboard from JupyterLab's launcher, through the real jupyter-server-proxy."""

import stat
import urllib.request
from pathlib import Path

import psutil
import pytest
from driving import PATIENCE, posix_only
from playwright.sync_api import expect

pytestmark = posix_only


@pytest.fixture(scope="module")
def launched(lab, browser):
    """Its page is the tab that the tile has opened."""
    (lab.folder / "segno.py").write_text("raise SystemExit('the server ran a file of the user')")
    visit = lab.visit(browser)
    tile = visit.page.locator(".jp-LauncherCard", has_text="voterviz")
    expect(tile.locator("img")).not_to_have_js_property("naturalWidth", 0)
    with visit.context.expect_page(timeout=0) as opened:
        tile.click()
    visit.page.close()
    visit.page = opened.value
    visit.context.set_default_timeout(1000 * PATIENCE)
    visit.problems.clear()
    visit.page.on("pageerror", lambda error: visit.problems.append(str(error)))
    visit.ready()
    yield visit
    visit.close()
    assert visit.problems == []


def test_the_tile_opens_a_dashboard_that_runs_under_the_users_path(lab, launched):
    assert launched.page.url.startswith(f"{lab.url}voterviz/app")
    # As Binder opens it, with the token in the link.
    launched.page.goto(f"{lab.url}voterviz/?size=321&seed=7&token={lab.token}")
    expect(launched.ready().field("Nodes N")).to_have_value("321")
    expect(launched.notice).to_be_hidden()
    assert lab.token not in launched.page.url
    launched.press("Run")
    launched.wait_for_rows("trajectory", "t", more_than=5)


def test_nobody_else_on_the_host_can_reach_it(lab, launched):
    [server] = [own for own in psutil.Process(lab.pid).children() if "serve" in own.cmdline()]
    assert server.net_connections("inet") == []
    [socket] = {Path(own.laddr) for own in server.net_connections("unix") if own.laddr}
    assert [stat.S_IMODE(own.stat().st_mode) for own in (socket, socket.parent)] == [0o600, 0o700]
    with urllib.request.urlopen(f"{lab.url}voterviz/app") as answer:
        assert answer.url.startswith(f"{lab.url}login")


def test_a_class_has_the_whole_address_says_why_phones_cannot_join_and_can_be_ended(lab, launched):
    launched.press("Class")
    launched.press("Start a class")
    launched.sees("Phones cannot join: this address asks for a login first")
    address = launched.page.locator(".address").inner_text()
    assert address.startswith(f"{lab.url}voterviz/join/")
    seat = launched.context.new_page()  # the owner can
    seat.goto(address)
    launched.sees("1 in the room")
    launched.page.once("dialog", lambda question: question.accept())
    launched.press("More")
    launched.press("End the class")
    expect(launched.notice).to_have_text("The class has ended.")
    expect(seat.get_by_text("The class has ended.").first).to_be_visible()
