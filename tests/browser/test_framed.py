"""In a frame on another site: the course is at localhost, and voterviz at 127.0.0.1."""

import contextlib
import http.client
import http.server
import re
import ssl
import threading
from types import SimpleNamespace
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest
import trustme
from classroom_deployment import NGINX, start_nginx
from driving import ROOT, Visit, free_port
from playwright.sync_api import expect

from voterviz.server.door import ENTERED

PASSWORD = "ρ and ω"
#: Only the top of the frame is on the screen, so whatever is shown further down would scroll it.
COURSE_PAGE = """<!DOCTYPE html><meta charset="utf-8"><link rel="icon" href="data:,">
<div style="height: 720px"><input aria-label="Notes" autofocus></div>{}<div style="height: 2000px">
<script>scrolls = 0; addEventListener("scroll", () => scrolls++)</script>"""
NAMELESS = 'sandbox="allow-scripts allow-popups allow-popups-to-escape-sandbox"'
NO_CLIPBOARD = """() => {
    navigator.clipboard.writeText = () => Promise.reject();
    document.execCommand = () => false;
}"""
FOLLOW_AN_ANCHOR = """() => {
    document.body.insertAdjacentHTML("beforeend", '<a id="end" href="#end"></a>');
    document.body.lastChild.click();
}"""
COUNT_ROOMS = "fetch('liveness').then((answer) => answer.json()).then((counts) => counts.rooms)"

pytestmark = pytest.mark.skipif(NGINX is None, reason="nginx is not installed")


class CourseSite(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        [embedded] = parse_qs(urlsplit(self.path).query).get("embed", [""])
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(COURSE_PAGE.format(embedded).encode())

    def handle(self):
        with contextlib.suppress(OSError):  # Chromium hangs up once on an unknown certificate
            super().handle()

    def log_message(self, *_):
        pass


class Framed(Visit):
    """A student who has come from the course's front page. ``page`` is the frame."""

    def __init__(self, browser, course, embedded):
        super().__init__(browser, course, width=850, ignore_https_errors=True)
        self.host = self.page
        self.host.goto(f"{course}?{urlencode({'embed': embedded})}")
        self.steps = self.host.evaluate("history.length")
        self.page = self.host.locator("iframe").element_handle().content_frame()

    def press(self, name):
        """Playwright's own click would scroll the host to the button."""
        self.button(name).evaluate(
            "button => (button.focus({ preventScroll: true }), button.click())"
        )

    def take_the_keyboard(self):
        corner = self.host.locator("iframe").bounding_box()
        self.host.mouse.click(corner["x"] + 5, corner["y"] + 5)
        self.page.wait_for_function("document.hasFocus()")

    def enter(self, label, text):
        self.field(label).evaluate("(field, text) => (field.value = text)", text)
        self.page.wait_for_function("document.readyState === 'complete'")
        self.page.locator("form button").dispatch_event("click")

    def assert_host_is_undisturbed(self):
        for page in (self.page, self.host):  # a scroll would have crossed over by then
            page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        assert self.host.evaluate("[scrolls, history.length]") == [0, self.steps]


@pytest.fixture(scope="module")
def secure(replicas, tmp_path_factory):
    """deploy/https.conf before the replicas, with only its port and its folder changed."""
    folder, authority, port = tmp_path_factory.mktemp("certificates"), trustme.CA(), free_port()
    certificate = authority.issue_cert("127.0.0.1", "localhost")
    certificate.cert_chain_pems[0].write_to_path(folder / "fullchain.pem")
    certificate.private_key_pem.write_to_path(folder / "privkey.pem")
    text = (ROOT / "deploy" / "https.conf").read_text(encoding="utf-8")
    text = text.replace("8443", f"127.0.0.1:{port}").replace("/certificates", str(folder))
    (folder / "https.conf").write_text(text, encoding="utf-8")
    return SimpleNamespace(
        plain_port=start_nginx(replicas, folder / "https.conf"),
        url=f"https://127.0.0.1:{port}{urlsplit(replicas.url).path}",
        authority=authority,
        certificate=certificate,
    )


@pytest.fixture
def framed(browser, secure):
    """Opens a course page that holds the given HTML."""
    with contextlib.ExitStack() as stack:

        def open_page(embedded, scheme="https"):
            site = stack.enter_context(
                http.server.ThreadingHTTPServer(("127.0.0.1", 0), CourseSite)
            )
            if scheme == "https":
                tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
                secure.certificate.configure_cert(tls)
                site.socket = tls.wrap_socket(site.socket, True, do_handshake_on_connect=False)
            threading.Thread(target=site.serve_forever, args=[0.05], daemon=True).start()
            stack.callback(site.shutdown)
            visit = Framed(browser, f"{scheme}://localhost:{site.server_port}/", embedded)
            stack.callback(visit.close)
            return visit

        yield open_page


@pytest.fixture(scope="module")
def lecturer(browser, secure):
    url = f"{secure.url}?lesson=stages&size=321&seed=7"
    permissions = ["clipboard-read", "clipboard-write"]
    visit = Visit(browser, url, ignore_https_errors=True, permissions=permissions)
    visit.type("Course password", PASSWORD)
    yield visit.ready()
    visit.close()


@pytest.fixture(scope="module")
def embed_code(lecturer):
    lecturer.press("Copy link")
    lecturer.press("Embed code")
    lecturer.sees("This address leads to your own machine")
    lecturer.press("Copy")
    expect(lecturer.page.locator("#share [role=status]")).to_have_text("Copied.")
    lecturer.page.keyboard.press("Escape")
    code = lecturer.page.evaluate("navigator.clipboard.readText()")
    assert code.isascii()
    return code


def test_the_https_recipe_shows_its_certificate_and_sends_plain_http_there(secure):
    def ask(connection):
        with contextlib.closing(connection):
            connection.request("GET", "/liveness?a=1")
            return connection.getresponse()

    trusting = ssl.create_default_context()
    secure.authority.configure_trust(trusting)
    assert (
        ask(http.client.HTTPSConnection(urlsplit(secure.url).netloc, context=trusting)).status
        == 200
    )
    plain = ask(http.client.HTTPConnection("127.0.0.1", secure.plain_port))
    assert plain.headers["Location"] == "https://127.0.0.1/liveness?a=1"


def test_the_embed_code_logs_in_runs_and_leaves_the_host_alone(framed, embed_code):
    student = framed(embed_code)
    student.enter("Course password", "wrong")
    student.sees("That is not the password")
    student.enter("Course password", PASSWORD)
    expect(student.ready().fact("Nodes N")).to_have_text("321")
    expect(student.host.get_by_label("Notes")).to_be_focused()
    student.assert_host_is_undisturbed()

    student.take_the_keyboard()
    student.press("Start the run")
    student.wait_for_rows("trajectory", "t", more_than=5)
    student.press("Export")
    expect(student.page.locator("#export button").first).to_be_focused()
    with student.host.expect_download():
        student.press("CSV table")
    student.host.keyboard.press("Escape")
    expect(student.button("Export")).to_be_focused()
    student.assert_host_is_undisturbed()

    student.page.evaluate(FOLLOW_AN_ANCHOR)
    student.press("Scaling")
    student.page.wait_for_url("**tab=scaling**")
    student.assert_host_is_undisturbed()
    student.host.go_back()
    assert "embed" not in student.host.url


def test_a_frame_keeps_to_one_replica_and_joins_a_class(framed, secure, lecturer):
    lecturer.press("Class")
    lecturer.press("Start a class")
    address = lecturer.page.locator(".address").inner_text()
    join, _, code = address.rpartition("/")
    assert join == secure.url.replace("/app", "/join")

    student = framed(f'<iframe src="{join}"></iframe>')
    student.enter("Course password", PASSWORD)
    student.field("Class code").wait_for()
    # The replicas take turns with whoever has no cookie, and just one of them has this class.
    rooms = {student.page.evaluate(COUNT_ROOMS) for _ in range(4)}
    assert len(rooms) == 1
    student.enter("Class code", code.lower())
    lecturer.sees("1 in the room")
    student.assert_host_is_undisturbed()

    lecturer.page.once("dialog", lambda question: question.accept())
    lecturer.press("More")
    lecturer.press("End the class")
    student.sees("The class has ended.")
    lecturer.press("Dashboard")


@pytest.mark.parametrize(
    ("scheme", "mark", "sandbox", "reason"),
    [
        ("http", "", "", "that takes an https address"),
        ("https", "", NAMELESS, "forbids it"),
        # As a browser comes back that was given the cookie, and has dropped it.
        ("https", f"&{ENTERED}", "", "It refuses cookies inside another site"),
    ],
    ids=["http", "sandbox", "refused"],
)
def test_a_frame_that_cannot_keep_a_login_says_why_and_offers_a_tab(
    framed, replicas, secure, scheme, mark, sandbox, reason
):
    url = f"{secure.url if scheme == 'https' else replicas.url}?size=321"
    student = framed(f'<iframe src="{url}{mark}" height="504" {sandbox}></iframe>', scheme)
    student.sees(reason)
    expect(student.field("Course password")).to_have_count(0)
    student.assert_host_is_undisturbed()
    with student.context.expect_page() as opened:
        student.page.get_by_role("link", name="Open in a new tab").click()
    expect(opened.value.get_by_label("Course password")).to_be_focused()
    assert opened.value.url == url


def test_a_sandbox_that_bars_the_connection_is_named_and_a_tab_is_offered(framed, app_url):
    student = framed(f'<iframe src="{app_url}?size=321" height="504" {NAMELESS}></iframe>', "http")
    student.sees("a sandbox without allow-same-origin")
    with student.context.expect_page() as opened:
        student.page.locator("#offline").get_by_text("Open in a new tab", exact=True).click()
    opened.value.wait_for_url("**size=321**", wait_until="commit")


def test_where_the_clipboard_is_refused_the_link_and_the_embed_code_are_shown(lecturer):
    lecturer.page.evaluate(NO_CLIPBOARD)
    lecturer.press("Copy link")
    lecturer.sees("Copy this yourself")
    expect(lecturer.page.locator("#share textarea")).to_have_value(lecturer.page.url)
    lecturer.press("Embed code")
    expect(lecturer.page.locator("#share textarea")).to_have_value(re.compile("^<iframe src="))
    lecturer.press("Copy")
    lecturer.sees("This browser refuses")
