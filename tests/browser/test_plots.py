"""Zooming, panning, hovering and legends."""

import re

import pytest
from playwright.sync_api import expect

PLOT = "Bokeh.documents.map((doc) => doc.get_model_by_name(key)).find(Boolean)"


def across(page, key):
    return page.page.evaluate(f"(key) => [{PLOT}.x_range.start, {PLOT}.x_range.end]", key)


def point_at(page, key, x, y):
    """Move the mouse to these values."""
    find = f"""([key, x, y]) => {{
        const view = Bokeh.index.find_one({PLOT}), box = view.el.getBoundingClientRect();
        return [box.x + view.frame.x_scale.compute(x), box.y + view.frame.y_scale.compute(y)];
    }}"""
    page.page.wait_for_function("Bokeh.documents.every((doc) => doc.is_idle)")
    place = page.page.evaluate(find, [key, x, y])
    page.page.mouse.move(*place, steps=3)
    return place


def test_a_plot_zooms_pans_and_resets_and_a_bare_wheel_scrolls_the_page(visit):
    page = visit("tab=exit&seed=1", height=400)
    card, home = page.page.locator(".chart-exit-omega"), across(page, "exit-omega")
    point_at(page, "exit-omega", 0.5, 0.5)
    page.page.mouse.wheel(0, 40)
    page.page.wait_for_function("scrollY > 0")
    assert across(page, "exit-omega") == home

    x, y = point_at(page, "exit-omega", 0.5, 0.5)
    page.page.keyboard.down("Control")
    page.page.mouse.wheel(0, -200)
    page.page.keyboard.up("Control")
    expect(card.get_by_title("Reset the view")).to_be_visible()
    start, end = across(page, "exit-omega")
    assert home[0] < start < end < home[1]
    page.page.mouse.down()
    page.page.mouse.move(x + 60, y, steps=5)
    page.page.mouse.up()
    assert across(page, "exit-omega")[0] < start

    card.get_by_title("Reset the view").click()
    assert across(page, "exit-omega") == home
    card.get_by_title("Zoom in").click()
    assert (
        sum(across(page, "exit-omega")) == pytest.approx(1) and across(page, "exit-omega") != home
    )


def test_a_finger_scrolls_the_page_until_the_plot_is_zoomed(visit):
    page = visit("tab=exit", width=390, height=600, has_touch=True, is_mobile=True)
    touch = page.context.new_cdp_session(page.page)

    def swipe():
        x, y = point_at(page, "exit-omega", 0.5, 0.5)
        page.page.mouse.move(0, 0)
        for kind, rise in [("Start", 0), *(("Move", 10 * i) for i in range(1, 7)), ("End", None)]:
            points = [] if rise is None else [{"x": x - rise / 4, "y": y - rise}]
            touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})

    home = across(page, "exit-omega")
    swipe()
    page.page.wait_for_function("scrollY > 0")
    assert across(page, "exit-omega") == home
    page.page.get_by_title("Zoom in").first.tap()
    zoomed = across(page, "exit-omega")
    swipe()
    page.page.wait_for_function(f"(key) => {PLOT}.x_range.start > {zoomed[0]}", arg="exit-omega")


def test_hovering_reads_values_off_a_theory_line_and_off_a_run(visit):
    page = visit("size=3000&seed=1&speed=max")
    expect(page.fact("Stage")).to_have_text("Start")
    point_at(page, "stages", 0.25, 0.25)
    page.sees("degree-weighted density ω: 0.25")
    page.press("Run")
    expect(page.fact("Stage")).to_have_text(re.compile("wins"))
    t, rho = (page.column("trajectory", name)[3] for name in ("t", "rho_6"))
    point_at(page, "time", t, rho)
    page.sees(f"density: {rho:.4g}")


def test_a_legend_hides_and_shows_its_series_in_every_plot(visit):
    page = visit("network=karate&degrees=2+4&seed=4")
    expect(page.fact("Stage")).to_have_text("Start")
    names = page.column("stages traces", "name")
    page.page.locator(".chart-stages").get_by_role("button", name="ρ2").click()
    assert page.column("stages traces", "name") == [name for name in names if "ρ₂" not in name]
    assert "ρ₂" not in " ".join(
        page.column("time traces", "name") + page.column("time lines", "name")
    )
    entry = page.page.locator(".chart-time").get_by_role("button", name="ρ2")
    expect(entry).to_have_attribute("aria-pressed", "false")
    entry.click()
    assert page.column("stages traces", "name") == names
    page.press("Up")
    assert set(page.column("network nodes", "corners")) == {4}


def test_a_long_legend_leaves_its_plot_room(visit):
    query = "tab=scaling&network=communities&mixing=0.3+0.1+0.03+0.01+0.004&sizes=400+800&graphs=2"
    page = visit(query, width=1440, height=950)
    page.press("Run")
    page.sees("Finished.")
    assert min(own.bounding_box()["height"] for own in page.page.locator(".plot").all()) > 180
