"""The player in a real page. Its model has tests of its own, in tests/scripts."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import voterviz


def test_the_controls_act_while_the_server_hears_nothing(visit):
    page = visit("size=3000&seed=1&speed=max")
    page.press("Run")
    expect(page.fact("Stage")).to_have_text(re.compile("wins"))
    whole = page.column("trajectory", "omega")
    page.page.evaluate("() => { WebSocket.prototype.send = () => {} }")

    page.page.get_by_role("slider", name="Look back").fill("100")
    assert page.column("trajectory", "omega") == whole[:101]
    page.field("Speed").select_option("0.1")
    page.press("Resume")
    # At this speed a sample lasts many frames, and the head moves in each.
    heads = page.page.evaluate("""async () => {
        const named = Bokeh.documents.map((doc) => doc.get_model_by_name("time heads"));
        const times = [];
        while (times.length < 20) {
            await new Promise(requestAnimationFrame);
            times.push(named.find(Boolean).data.x[0]);
        }
        return times;
    }""")
    page.press("Pause")
    expect(page.button("Resume")).to_be_enabled()
    assert heads == sorted(heads) and set(heads) - set(page.column("trajectory", "t"))
    page.field("Speed").select_option("4")
    page.press("Run")
    expect(page.fact("Stage")).to_have_text(re.compile("wins"))
    assert page.column("trajectory", "omega") == whole


def test_a_run_that_outpaces_the_server_slows_says_so_and_stays_the_same(visit):
    settings = {"network": "lattice", "dim": 1, "size": 50_000, "initial": "random", "seed": 3}
    page = visit("&".join(f"{key}={value}" for key, value in settings.items()) + "&speed=4")
    page.press("Run")
    page.sees("Playing slower than chosen")
    page.press("Pause")
    expect(page.page.get_by_text("Playing slower")).to_have_count(0)
    t, shown = (page.column("trajectory", name) for name in ("t", "rho"))
    run = voterviz.run(**settings, max_time=t[-1] + 1)
    samples = dict(zip(np.float32(run.series["t"]).tolist(), run.series["rho"], strict=True))
    assert shown == pytest.approx([samples[moment] for moment in t], rel=1e-6)


def test_steps_pressed_in_a_rush_are_all_made(visit):
    page = visit("network=er&size=400&seed=1")
    for _ in range(13):
        page.page.keyboard.press("s")
    expect(page.fact("Time")).to_have_text(f"{13 / 400:.4f}")
    page.sees(re.compile(r"node \d+ copied node \d+"))


def test_a_run_that_is_playing_does_not_write_on_the_next_tab(visit):
    page = visit("tab=consensus&size=200&seed=1&speed=0.1")
    page.press("Run")
    page.sees("Finished.")
    page.press("Two stages")
    page.button("Step").wait_for()
    page.press("Run")
    page.wait_for_rows("trajectory", "omega", more_than=2)
    page.press("Consensus time")
    page.sees("Finished.")
    expect(page.page.locator(".facts dt").first).to_contain_text("Measured")
