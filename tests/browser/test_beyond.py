import re

from playwright.sync_api import expect

import voterviz


def test_it_is_all_under_one_heading_and_a_refusal_has_its_remedy(visit):
    page = visit("tab=consensus&size=300&seed=1")
    expect(page.page.get_by_label("Noise", exact=True)).to_be_hidden()
    assert "noise" not in page.page.url
    page.press("Beyond the paper")
    page.type("Noise", "0.1")
    expect(page.notice).to_contain_text("no consensus lasts")
    page.press("Set noise to 0")
    page.type("Fitness of up", "1.2")
    page.press("Use the direct method")
    page.press("Run")
    page.sees("Finished.")
    expect(page.page).to_have_url(re.compile("fitness=1.2"))


def test_many_opinions_colour_the_lattice_and_end_as_the_api_does(visit):
    page = visit("network=lattice&size=100&opinions=all&seed=1&speed=max")
    page.page.wait_for_function("document.querySelector('.chart-surviving .plot > *')")
    expect(page.fact("Stage")).to_have_text("Start")
    assert len(set(page.column("network nodes", "spin"))) == 10
    page.press("Step")
    page.sees(re.compile("turned to opinion"))
    page.press("Run")
    run = voterviz.run("lattice", size=100, opinions="all", seed=1)
    expect(page.fact("Stage")).to_have_text(f"{run.outcome.capitalize()} wins")
    assert len(set(page.column("network nodes", "spin"))) == 1


def test_clicks_place_zealots(visit):
    page = visit("tab=steady&network=star&size=9&noise=0.1&seed=1")
    centre = page.page.locator(".chart-network .plot")
    page.wait_for_rows("network nodes", "x", more_than=8)
    for side in ("up", "down"):
        page.page.wait_for_function("Bokeh.documents.every((doc) => doc.is_idle)")
        centre.click()
        expect(page.field(f"{side.capitalize()} zealots")).to_have_value("8")
        page.page.wait_for_timeout(400)  # or the two would be a double click
    page.press("Run")
    exact = voterviz.steady("star", size=9, noise=0.1, down_zealots="8", method="exact")
    expect(page.fact("Exact mean")).to_have_text(f"{exact.mean_rho:.3g}")


def test_an_upload_s_influence_follows_its_directions_and_can_be_sorted(visit, tmp_path):
    (path := tmp_path / "arcs.csv").write_text("from,to,w\n<b>a,b,2\nb,c,1\nc,<b>a,1\n<b>a,c,3\n")
    page = visit("tab=influence")
    page.page.locator("#file").set_input_files(path)
    page.sees("Opened arcs.csv")
    page.press("Reading options")
    page.type("Direction", "forward")
    page.sees("a influences b")
    page.press("Run")
    ranked = [row["node"] for row in voterviz.influence(path, direction="forward").rows()]
    names = page.page.locator("tbody td:first-child")
    expect(names).to_have_text(ranked)
    page.press("Node")
    expect(names).to_have_text(["c", "b", "<b>a"])
