import re

import pytest
from playwright.sync_api import expect

import voterviz


def test_scaling_points_grow_and_the_sweep_ends_with_the_api_s_slopes(visit):
    page = visit("tab=scaling&nu=2.5+3&sizes=100+300+1000+3000&graphs=8&seed=1")
    page.wait_for_rows("scaling lines", "xs", more_than=0)  # the theory comes first
    assert page.column("scaling markers", "x") == []
    page.press("Run")
    page.sees("Finished.")
    page.sees("(dual method)")
    assert len(page.column("scaling markers", "x")) == 2 * 2 * 4
    assert len(page.column("collapse markers", "x")) == 2 * 2 * 4 * 8
    assert len(page.column("exponents markers", "x")) == 2 * 2
    assert len(page.column("local-slope markers", "x")) == 2 * 2 * 3

    sizes = [100, 300, 1000, 3000]
    result = voterviz.scaling(["mr", "gnr"], nu=[2.5, 3], sizes=sizes, graphs=8, seed=1)
    page.sees(f"{result.series[0].slope:.3f} ± ")
    page.type("Fit from N", "300")
    page.sees(f"{result.refit(300).series[0].slope:.3f} ± ")


def test_a_sweep_pauses_resumes_and_keeps_its_points_when_stopped(visit):
    page = visit("tab=scaling&sizes=100+1000+100000&graphs=300&seed=2")
    page.press("Run")
    page.wait_for_rows("scaling markers", "x", more_than=0)
    page.press("Pause")
    page.sees("Paused")
    dots = len(page.column("collapse markers", "x"))
    page.press("Resume")
    page.wait_for_rows("collapse markers", "x", more_than=dots)
    page.press("Stop")
    page.sees("Stopped at")
    assert len(page.column("collapse markers", "x")) > dots


def test_scaling_offers_the_annealed_network_below_two(visit):
    page = visit("tab=scaling&nu=1.5+2+4&sizes=100+1000&graphs=4&seed=1")
    expect(page.notice).to_contain_text("needs ν > 2")
    page.press("Use the annealed network")
    page.press("Run")
    page.sees("Finished.")
    page.sees("ln N floor")
    page.sees("(ln N)²")


def test_every_other_tab_is_built_when_opened_and_runs(visit):
    page = visit("size=3000&seed=1")
    for tab, example, source, rows in (
        ("Consensus time", "Two sides, exact", "entropy markers", 12),
        ("Who wins", "The star’s 50 %", "exit-omega markers", 9),
        ("Averages", "Node and link rules", "link-rule markers", 2),
        ("Correlations", "ν = 2.7", "neighbours markers", 20),
    ):
        assert page.column(source, "x") == []
        page.press(tab)
        page.sees("This is the theory")
        page.press(example)
        page.sees("Finished.")
        assert len(page.column(source, "x")) >= rows
    page.press("Who wins")
    expect(page.page).to_have_url(re.compile("tab=exit&network=star"))
    assert float(page.fact("Up wins").inner_text()[:5]) == pytest.approx(0.5, abs=4 * 0.0112)
    assert len(page.column("histogram bands", "xs")) == 1


def test_a_method_that_does_not_apply_is_refused_with_a_remedy(visit):
    page = visit("tab=consensus&network=karate&fitness=1.5&runs=50&seed=1")
    page.field("Method").select_option("Dual: coalescing walks")
    page.press("Run")
    expect(page.notice).to_contain_text("fitness")
    page.press("Use the direct method")
    page.press("Run")
    expect(page.fact("Mean field")).to_have_text("withheld")
