"""Whatever ends a connection, the page says so and comes back with its settings and seed."""

import pytest
from playwright.sync_api import expect

KEEP_SOCKET = """const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (data) {
    window.socket = this;
    if (!window.mute) send.call(this, data);
}"""


@pytest.fixture
def page(visit):
    page = visit("size=3000&seed=7")
    page.page.evaluate(f"() => {{ {KEEP_SOCKET} }}")
    page.type("Nodes N", "555")
    page.page.wait_for_url("**size=555**")
    return page


def is_alive(page):
    expect(page.ready().field("Nodes N")).to_have_value("555")
    expect(page.field("Seed")).to_have_value("7")
    page.press("Scaling")
    page.sees("This is the theory")
    # Any answer shows that the server is back, and panel serve's to /liveness is "not found".
    page.problems[:] = [problem for problem in page.problems if "404" not in problem]


def test_a_loss_is_noticed_after_a_link_to_a_download_has_fired_beforeunload(page):
    with page.page.expect_event("load"):
        page.page.evaluate("dispatchEvent(new Event('beforeunload')); socket.close()")
        page.sees("The connection was lost")
    is_alive(page)


def test_a_page_from_the_back_forward_cache_loads_itself_again(page):
    with page.page.expect_event("load"):
        page.page.evaluate("dispatchEvent(new PageTransitionEvent('pageshow', {persisted: true}))")
    is_alive(page)


def test_a_line_that_falls_silent_without_closing_is_given_up(visit):
    page = visit("size=555&seed=7")
    page.page.clock.install()
    page.page.reload()
    expect(page.ready().fact("Stage")).to_have_text("Start")
    page.page.evaluate(f"() => {{ window.mute = true; {KEEP_SOCKET} }}")
    page.page.clock.run_for(20_000)
    page.sees("The server is not answering")
    with page.page.expect_event("load"):
        page.page.clock.run_for(26_000)
    is_alive(page)


def test_messages_are_shown_in_order_from_the_one_with_the_whole_page(visit):
    shown = visit("size=50").page.evaluate(
        """async () => {
        const shown = [], line = { on: (_, listener) => (line.hear = listener), send_msg() {} };
        const onMessage = async ({ number }) => shown.push(number);
        (await import("voterviz/bridge.js")).connect(line, { place: () => ({}), onMessage });
        for (const number of [3, 6, 5, 8, 7])
            line.hear(JSON.stringify({ number, isWhole: number === 5 }));
        await new Promise(setTimeout);
        return shown;
    }"""
    )
    assert shown == [5, 6, 7, 8]
