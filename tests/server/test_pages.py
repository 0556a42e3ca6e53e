import gzip
import hmac
import re

import pytest
from bokeh.util.paths import static_path
from bokeh.util.token import get_token_payload
from classroom_student import Student
from tornado.httpclient import HTTPClientError
from tornado.web import create_signed_value

from voterviz.server import door


def test_every_way_in_leads_to_the_dashboard_and_keeps_the_query(play):
    async def scene(site, url):
        student = Student(url)
        for path in ("/", "/a/b", "/a/b/", "/a/b/app/"):
            answer = await student.fetch(f"{path}?size=1e3&nu=2+3")
            assert answer.headers["Location"] == "/a/b/app?size=1e3&nu=2+3"
        for path in ("/liveness", "/a/b/liveness"):
            assert (await student.fetch(path)).code == 200
        for path in ("/app", "app/autoload.js?bokeh-autoload-element=1", "app/metadata"):
            assert (await student.fetch(path)).code == 404
        assert site.places.taken == []

    play(scene, prefix="a/b")


def test_a_link_cannot_name_a_session_and_the_page_repeats_no_cookie(play):
    async def scene(site, url):
        student = Student(f"{url}?bokeh-session-id=ours&bokeh-token=x&size=%ff")
        student.cookies["campus"] = "private"
        await student.load()
        [session] = site.places.taken
        assert session.id != "ours" and "private" not in str(get_token_payload(student.token))

    play(scene)


def test_scripts_are_compressed_for_those_who_can_take_it(play):
    async def scene(_site, url):
        async def fetch(path, **headers):
            return await Student(url).fetch(path, headers=headers, decompress_response=False)

        script, zipped = "static/js/bokeh-gl.min.js", {"Accept-Encoding": "gzip"}
        content = (static_path() / "js" / "bokeh-gl.min.js").read_bytes()
        assert (await fetch(script)).body == content
        first = await fetch(script, **zipped)
        assert gzip.decompress(first.body) == content
        assert (
            await fetch(script, **zipped, **{"If-None-Match": first.headers["Etag"]})
        ).code == 304
        assert (await fetch("static/js/missing.js", **zipped)).code == 404

    play(scene)


def test_the_password_guards_the_page_and_the_websocket(play, monkeypatch):
    monkeypatch.setattr(door, "WRONG_PASSWORD_SECONDS", 0)

    async def scene(site, url):
        student, stranger = Student(f"{url}?size=100&theme=dark"), Student(url)
        login = await student.fetch()
        assert login.code == 403 and b'data-theme="dark">' in login.body
        assert not re.search(rb'(src|href)="(?!data:)|url\(|@import', login.body)
        for attempt in ("", "Spin", "ρ"):
            assert b"not the password" in (await student.log_in(attempt)).body
        assert not student.cookies and not site.places.taken

        welcome = await student.log_in("spin")
        assert welcome.headers["Location"] == "app?size=100&theme=dark"
        assert "HttpOnly" in welcome.headers["Set-Cookie"]
        await student.arrive()

        stranger.token = student.token
        for stranger.cookies in ({}, dict.fromkeys(student.cookies, "student")):
            assert (await stranger.fetch()).code == 403
            with pytest.raises(HTTPClientError, match="403"):
                await stranger.connect()

    play(scene, password="spin", prefix="voter")


@pytest.mark.parametrize("secret", [None, "s"])
def test_a_login_outlasts_a_restart_only_with_the_same_secret_and_password(play, secret):
    async def log_in(_site, url):
        await (student := Student(url)).log_in("spin")
        return student.cookies

    async def return_later(_site, url):
        student = Student(f"{url}?size=100")
        student.cookies = cookies
        return (await student.fetch()).code

    cookies = play(log_in, password="spin", cookie_secret=secret)
    assert play(return_later, password="spin", cookie_secret=secret) == 200
    assert play(return_later, password="flip", cookie_secret=secret) == 403
    assert play(return_later, password="spin", cookie_secret="another") == 403


def test_a_login_that_an_earlier_release_signed_with_a_set_secret_still_holds(play):
    async def return_later(_site, url):
        key, student = hmac.digest(b"s", b"spin", "sha256"), Student(f"{url}?size=100")
        signed = create_signed_value(key, "voterviz-login", "student")
        student.cookies = {"voterviz-login": signed.decode()}
        return (await student.fetch()).code

    assert play(return_later, password="spin", cookie_secret="s") == 200


def test_a_page_from_another_origin_is_refused_and_the_log_says_what_to_do(play, caplog):
    async def scene(_site, url):
        student = await Student(f"{url}?size=100").load()
        with pytest.raises(HTTPClientError, match="403"):
            await student.connect(origin="https://example.com")

    play(scene)
    assert "Add it to VOTERVIZ_ORIGINS" in caplog.text
