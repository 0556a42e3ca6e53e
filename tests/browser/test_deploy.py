"""The course server in Chromium: behind Debian's nginx, and over a connection that is cut."""

import contextlib
import json
import re
import select
import socket
import socketserver
import sys
import threading
import urllib.request
from urllib.parse import urlsplit

import pytest
from driving import ROOT, Visit, run
from playwright.sync_api import expect

sys.path.append(str(ROOT / "benchmarks"))
from classroom_deployment import NGINX
from classroom_student import Student
from seat_client import Projector

PASSWORD = "ρ and ω"
SLOW_RUN = "size=2000&seed=3&speed=0.25"
OFFLINE = re.compile("net::ERR|not connected")  # what Chromium logs then

needs_nginx = pytest.mark.skipif(NGINX is None, reason="nginx is not installed")


@pytest.fixture(scope="module")
def course(replicas):
    return replicas


@pytest.fixture
def log_in(browser):
    visits = []

    def open_page(url):
        visits.append(visit := Visit(browser, url))
        expect(visit.field("Course password")).to_be_focused()
        assert all("403" in problem for problem in visit.problems)
        visit.problems.clear()
        visit.type("Course password", PASSWORD)
        return visit.ready()

    yield open_page
    for visit in visits:
        visit.close()


def count(url, what):
    with urllib.request.urlopen(url.removesuffix("app") + "liveness") as answer:
        return json.load(answer)[what]


def wait_for(visit, condition):
    for _ in range(600):
        if condition():
            return
        visit.page.wait_for_timeout(100)
    raise AssertionError("it never happened")


class Cable(socketserver.ThreadingTCPServer):
    """Passes loopback connections on to a server, for as long as it is plugged in."""

    daemon_threads = True

    def __init__(self, url):
        super().__init__(("127.0.0.1", 0), None)
        self.leads_to = urlsplit(url).port
        self.url = url.replace(str(self.leads_to), str(self.server_address[1]))
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def finish_request(self, near, _address):
        if not (port := self.leads_to):
            return
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)) as far:
            while self.leads_to == port:
                for end in select.select([near, far], [], [], 0.05)[0]:
                    if not (data := end.recv(1 << 16)):
                        return
                    (far if end is near else near).sendall(data)

    def __exit__(self, *_):
        self.leads_to = None
        self.shutdown()
        self.server_close()


@needs_nginx
def test_a_shared_link_runs_behind_nginx_and_frees_its_place_when_closed(course, log_in):
    visit = log_in(f"{course.url.removesuffix('/app')}?size=321&seed=7")
    expect(visit.field("Nodes N")).to_have_value("321")
    visit.press("Run")
    visit.wait_for_rows("trajectory", "t", more_than=10)
    assert visit.problems == []
    # A websocket that had reached the other replica would have made a second session there.
    assert sorted(count(url, "visitors") for url in course.replica_urls) == [0, 1]
    blank = visit.context.new_page()
    visit.page.close()
    visit.page = blank
    wait_for(visit, lambda: not any(count(url, "visitors") for url in course.replica_urls))


@needs_nginx
def test_nginx_spreads_one_address_over_the_replicas_and_keeps_each_browser_to_one(course):
    async def replicas_seen_by_a_new_browser():
        student = Student(course.url)
        answers = [await student.fetch("liveness") for _ in range(3)]
        return frozenset(json.loads(answer.body)["visitors"] for answer in answers)

    async def scenario():
        marker = Student(course.replica_urls[0])  # tells the two apart, by their head count
        await marker.log_in(PASSWORD)
        await marker.arrive()
        seen = {await replicas_seen_by_a_new_browser() for _ in range(30)}
        await marker.leave()
        return seen

    assert run(scenario()) == {frozenset([0]), frozenset([1])}


@needs_nginx
def test_one_login_starts_a_class_on_whichever_replica_its_code_leads_to(course):
    async def scenario():
        lecturer = Student(course.url)
        await lecturer.log_in(PASSWORD)
        headers = {"Cookie": "; ".join(map("=".join, lecturer.cookies.items()))}
        rooms = []
        while not all(count(url, "rooms") for url in course.replica_urls):
            rooms.append(await Projector(course.url, headers=headers).connect())
            assert rooms[-1].is_connected, rooms[-1].socket.close_reason
        for room in rooms:
            room.send(action="end")
            await room.until(lambda room=room: not room.is_connected)

    run(scenario())


@needs_nginx
@pytest.mark.parametrize(
    ("sent", "status"),
    [
        ({"headers": {f"X-{i}": "x" * 23_000 for i in range(3)}}, 403),
        ({"headers": {f"X-{i}": "x" * 31_000 for i in range(4)}}, 403),  # the most that nginx takes
        ({"headers": {f"X-{i}": "x" * 31_000 for i in range(5)}}, 400),
        ({"method": "POST", "body": "x" * 900_000}, 413),
    ],
)
def test_a_huge_request_is_answered_and_shuts_nobody_out(course, sent, status):
    assert run(Student(course.url).fetch(**sent)).code == status
    assert run(Student(course.url).fetch("liveness")).code == 200


@needs_nginx
def test_nginx_compresses_pages_and_caches_scripts(course):
    async def fetch(path):
        zipped = {"headers": {"Accept-Encoding": "br, gzip"}, "decompress_response": False}
        return (await Student(course.url).fetch(path, **zipped)).headers

    assert run(fetch("app"))["Content-Encoding"] == "gzip"
    first, second = (run(fetch("static/js/bokeh.min.js?v=1")) for _ in range(2))
    assert (first["X-Cache"], second["X-Cache"]) == ("MISS", "HIT")
    assert second["Content-Encoding"] == "gzip" and "max-age" in second["Cache-Control"]


def test_a_dropped_connection_pauses_the_run_which_then_goes_on(course, log_in):
    with Cable(course.replica_urls[0]) as cable:
        visit = log_in(f"{cable.url}?{SLOW_RUN}")
        visit.press("Run")
        for _ in range(2):
            visit.wait_for_rows("trajectory", "t", len(visit.column("trajectory", "t")) + 3)
            port, cable.leads_to = cable.leads_to, None
            visit.sees("The connection was lost")
            before = visit.column("trajectory", "t")
            visit.page.wait_for_timeout(500)
            with visit.page.expect_event("load"):
                cable.leads_to = port
            visit.ready().wait_for_rows("trajectory", "t", more_than=len(before) + 3)
            after = visit.column("trajectory", "t")
            assert after[: len(before)] == before and after == sorted(set(after))
        assert "bokeh" not in visit.page.url
        visit.press("Pause")
        expect(visit.button("Resume")).to_be_enabled()
        visit.press("Scaling")
        visit.sees("This is the theory")
        assert [p for p in visit.problems if not OFFLINE.search(p)] == []


@needs_nginx
def test_a_page_that_the_server_has_forgotten_comes_back_with_its_settings(course, log_in):
    with Cable(course.replica_urls[0]) as cable:
        visit = log_in(f"{cable.url}?{SLOW_RUN}")
        visit.type("Nodes N", "555")
        visit.page.wait_for_url("**size=555**")
        with visit.page.expect_event("load"):
            cable.leads_to = urlsplit(course.replica_urls[1]).port
        expect(visit.ready().field("Nodes N")).to_have_value("555")
