"""Under a path, on a socket, in a frame and behind a proxy, as the server sees them."""

import json
import socket
import stat
import tempfile
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import quote

import pytest
from classroom_student import Student
from driving import posix_only
from hypothesis import given
from hypothesis import strategies as st
from tornado.httpclient import HTTPClientError
from tornado.websocket import websocket_connect

from voterviz.config import Config, read_config
from voterviz.dashboard.frame.shell import macros
from voterviz.errors import InputError
from voterviz.server import network
from voterviz.server.classes.invitation import invite
from voterviz.server.prefix import path_under


def log_in(student, **headers):
    return student.fetch(method="POST", body="password=spin", headers=headers)


def test_a_hub_users_prefix_is_served_however_it_is_escaped_and_no_look_alike_is(play):
    async def scene(site, url):
        for name in ("jane.doe@uni.edu", "jane.doe%40uni.edu"):
            student = Student(url.replace("jane.doe@uni.edu", name) + "?size=100")
            assert (await student.fetch()).code == 403
            assert f"Path=/user/{name}/j%C3%BC;" in (await log_in(student)).headers["Set-Cookie"]
        await student.load(with_scripts=True)
        await student.connect()
        for other in ("janeXdoe@uni.edu/j%C3%BC", "jane.doe@uni.edu/j%C3%BCx", "jane.doe@uni.edu"):
            assert (await Student(url).fetch(f"/user/{other}/app")).code == 404
        assert len(site.places.taken) == 1

    play(scene, prefix="/user/jane.doe@uni.edu/jü/", password="spin")


@given(st.text(min_size=1).filter(lambda name: name not in (".", "..")))
def test_any_name_that_a_hub_has_escaped_is_a_prefix(name):
    prefix = read_config(prefix=f"/user/{quote(name, safe='@~')}/").prefix
    assert path_under(prefix, f"/user/{quote(name, safe='')}/join/AB") == "/join/AB"
    assert path_under(prefix, f"/user/{quote(name, safe='')}x/app") is None


def test_with_no_prefix_a_redirect_keeps_the_path_that_a_proxy_took_off(play):
    async def scene(_site, url):
        return [(await Student(url).fetch(p)).headers["Location"] for p in ("/?a=1", "/app/")]

    assert play(scene) == ["app?a=1", "../app"]


@pytest.mark.parametrize("sign", [{"X-Forwarded-Proto": "https"}, {"Origin": "https://a.test"}])
def test_over_https_a_frames_cookie_lets_in_our_own_page_and_no_other(play, sign):
    async def scene(_site, url):
        student = Student(f"{url}?size=100")
        assert "SameSite=None" not in (await log_in(student)).headers["Set-Cookie"]
        cookies = (await log_in(student, **sign)).headers.get_list("Set-Cookie")
        [framed] = [own for own in cookies if "SameSite=Lax" not in own]
        assert framed.endswith("HttpOnly; SameSite=None; Secure; Partitioned")
        del student.cookies["voterviz-login"]
        await student.load()
        for origin in ("https://course.test", "null"):
            with pytest.raises(HTTPClientError, match="403"):
                await student.connect(origin=origin)
        await student.connect()
        # A POST gains nothing from the cookie.
        assert (await student.fetch(method="POST", body="")).code == 403

    play(scene, password="spin")


@pytest.mark.parametrize("page", ["app?size=100", "join?code=AB"])
def test_a_browser_that_drops_the_cookie_is_told_so_and_is_not_asked_again(play, page):
    async def scene(_site, url):
        student = Student(url.removesuffix("app") + page)
        onward = (await log_in(student, Origin="http://a.test")).headers["Location"]
        assert (await student.fetch(onward)).headers["Location"] == page
        student.cookies.clear()
        return (await student.fetch(onward)).body.decode()

    told = play(scene, password="spin")
    assert '<section id="no-cookies">' in told and '<form method="post" hidden>' in told


@pytest.fixture
def file():
    with tempfile.TemporaryDirectory() as folder:  # pytest's own are too deep for a socket
        yield Path(folder, "socket")


@posix_only
def test_a_socket_is_private_and_is_taken_over_only_from_a_dead_server(file):
    [first] = network.listen(Config(socket=file))
    with first:
        assert first.family == socket.AF_UNIX and stat.S_IMODE(file.stat().st_mode) == 0o600
        with pytest.raises(InputError, match="another server is listening"):
            network.listen(Config(socket=file))
    network.listen(Config(socket=file))[0].close()


@posix_only
@pytest.mark.parametrize(
    ("name", "cause"), [("notes", "in the way"), ("no/socket", "no such"), ("x" * 200, "too long")]
)
def test_a_socket_that_cannot_be_made_is_refused_with_the_cause(file, name, cause):
    (notes := file.with_name("notes")).write_text("kept")
    with pytest.raises(InputError, match=cause):
        network.listen(Config(socket=file.parent / name))
    assert notes.read_text() == "kept"


def test_a_port_that_is_asked_for_goes_before_a_socket_in_the_environment(monkeypatch):
    monkeypatch.setenv("VOTERVIZ_SOCKET", "s")
    assert (read_config().socket, read_config(port=1).socket) == (Path("s"), None)
    with pytest.raises(InputError, match="takes the place of --port"):
        read_config(port=1, socket="s")


def test_on_a_socket_only_a_page_of_the_proxys_own_host_may_connect():
    def allowed(origin):
        return network.origin_is_allowed(origin, "hub.test", Config(socket="s"))

    assert allowed("https://hub.test") and not allowed("https://other.test")


@pytest.mark.parametrize(
    ("base", "is_gated", "shown", "warning"),
    [
        ("http://localhost:5006/", False, "http://10.1.2.3:5006", ""),
        ("http://0.0.0.0:5006/", False, "http://10.1.2.3:5006", ""),
        ("http://[::1]:5006/", False, "http://10.1.2.3:5006", ""),
        ("https://uni.test/a@b/proxy/5006/", False, "https://uni.test/a@b/proxy/5006", ""),
        ("https://hub.test/user/j/voterviz/", True, "https://hub.test/user/j/voterviz", "login"),
        # A tunnel, and proxies that send no header to say so: our own address would be wrong.
        ("http://localhost:9000/", False, "http://localhost:9000", "cannot reach “localhost”"),
        ("https://localhost:5006/", False, "https://localhost:5006", "cannot reach"),
        ("http://v.localhost:5006/p/", False, "http://v.localhost:5006/p", "“v.localhost”"),
    ],
)
def test_an_invitation_works_or_says_why_not(monkeypatch, base, is_gated, shown, warning):
    monkeypatch.setattr(network, "_own_address", lambda: "10.1.2.3")
    monkeypatch.setattr(network, "_CONTAINER_MARKS", ())
    found = invite("AB", base, is_gated, SimpleNamespace(headers={}), Config(address="0.0.0.0"))
    assert found.address == f"{shown}/join/AB"
    assert warning in found.warning and bool(warning) == bool(found.warning)


@pytest.mark.parametrize("password", ["", "spin"])
def test_the_projector_says_if_phones_need_the_course_password(password):
    found = invite(
        "AB", "http://a.test/", False, SimpleNamespace(headers={}), Config(password=password)
    )
    shown = macros("projector.html").invitation("AB", "", *found, "")
    assert ("course password" in shown) == bool(password)


def test_a_line_is_told_why_it_closes_if_it_asks_and_its_base_must_be_an_address(play):
    async def scene(_site, url):
        async def greet(**hello):
            line = await websocket_connect(f"ws{url[4:-3]}join/BCDFGH/ws")
            await line.write_message(json.dumps({"secret": "s" * 16} | hello))
            said = await line.read_message()
            line.close()
            return said and json.loads(said)

        assert await greet(farewell=True) == {"farewell": {"code": 4000, "reason": ""}}
        assert await greet() is None
        for base in ("javascript:alert(1)", "http://a b/", "http://[:::]/", "http://a:99999/"):
            assert await greet(password="", base=base) is None

    play(scene)
