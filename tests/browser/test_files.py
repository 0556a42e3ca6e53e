import json
import re

from playwright.sync_api import expect

import voterviz

MARKUP = "<img src=x onerror=alert(1)>"


def upload(page, name, data):
    page.page.locator("#file").set_input_files({"name": name, "mimeType": "", "buffer": data})


def test_a_double_click_downloads_one_file(visit):
    page, names = visit("network=karate&seed=4&speed=max"), []
    page.press("Run")
    expect(page.fact("Stage")).to_have_text(re.compile("wins"))
    page.press("Export")
    page.page.on("download", lambda download: names.append(download.suggested_filename))
    with page.page.expect_download():
        page.button("CSV table").dblclick()
    page.download("HTML report")  # which takes longer to make than a second table would
    assert [name.rpartition(".")[2] for name in names] == ["csv", "html"]


def test_every_export_downloads_and_the_json_opens_again(visit, browser, tmp_path):
    page = visit("network=karate&initial=hubs-down&seed=4&speed=max")
    page.press("Run")
    expect(page.fact("Stage")).to_have_text(re.compile("wins"))
    omega = page.column("trajectory", "omega")
    page.press("Export")
    saved = {}
    for name, start in (
        ("CSV table", b"t,omega,rho,"),
        ("JSON, to open again", b"{"),
        ("HTML report", b"<!"),
        ("Two stages to consensus as PNG", b"\x89PNG"),
        ("The network as SVG", b"<"),
    ):
        download = page.download(name)
        saved[name] = path = tmp_path / download.suggested_filename
        download.save_as(path)
        assert path.read_bytes().removeprefix(b"\xef\xbb\xbf").startswith(start)
    page.page.get_by_text("Show the Python").click()
    result = voterviz.load(saved["JSON, to open again"])
    assert page.page.locator("#python").inner_text().strip() == result.python().strip()

    offline = browser.new_context(offline=True).new_page()
    offline.goto(saved["HTML report"].as_uri())
    expect(offline.locator("figure svg")).to_have_count(4)
    offline.context.close()

    other = visit("tab=scaling")
    upload(other, "newer.json", json.dumps(result.model_dump() | {"format_version": 99}).encode())
    expect(other.notice).to_contain_text("newer")
    upload(other, "cut.json", saved["JSON, to open again"].read_bytes()[:500])
    expect(other.notice).to_contain_text("damaged")
    upload(other, "run.json", saved["JSON, to open again"].read_bytes())
    expect(other.fact("Stage")).to_have_text(re.compile("wins"))
    assert other.column("trajectory", "omega") == omega
    expect(other.field("Seed")).to_have_value("4")


def test_an_uploaded_network_runs_everywhere_and_its_names_stay_text(visit):
    rows = [f'"{MARKUP}",Zoë', "Zoë,C", f'C,"{MARKUP}"', "C,D", "D,C", "X,Y"]
    page = visit("seed=3&speed=max")
    upload(page, f"{MARKUP}.csv", "\r\n".join(["Source,Target", *rows]).encode("utf-16"))
    expect(page.notice).to_contain_text(f"Opened {MARKUP}.csv")
    expect(page.fact("Nodes N")).to_have_text("4")
    page.sees("dropped 2 of 6 nodes")
    assert page.column("network names", "tip")[1] == "Zoë"
    page.press("Step")
    page.sees("copied")

    page.press("Consensus time")
    page.field("Method").select_option("Exact")
    page.press("Run")
    page.sees("Exact ÷ predicted")
    page.press("Copy link")
    expect(page.notice).to_contain_text("does not travel")

    for name, data, cause in (
        ("empty.txt", b"", "empty"),
        ("big.txt", b"1 2\n" * 1_000_000, "limit here is 3 MB"),
    ):
        upload(page, name, data)
        expect(page.notice).to_contain_text(cause)
        expect(page.fact("Nodes N")).to_have_text("4")
    assert page.page.locator("img").count() == 0

    other = visit(page.page.url.partition("?")[2])
    expect(other.notice).to_contain_text("does not travel")
    expect(other.field("Network")).to_have_value("Molloy–Reed")


def test_a_file_of_several_chunks_is_read_again_with_an_option(visit):
    rows = "".join(f"{i};{i + 1};{i % 3};{i % 3 + 1}\n" for i in range(90_000))
    page = visit("tab=consensus")
    upload(page, "path.csv", f"Source;Target;left;right\n{rows}".encode())
    expect(page.notice).to_contain_text("Opened path.csv")
    page.press("Reading options")
    page.type("Columns", "left,right")
    expect(page.notice).to_contain_text(re.compile(r"\b4 nodes"))


def test_a_table_shows_its_reading_and_clicks_change_it(visit):
    page, rows = visit("seed=1"), ["Ann,Bob,Cy", "Bob,Cy,Di", f"Ann,Di,{MARKUP}", "Cy,Ann,Di"] * 2
    reading, columns = page.page.locator("#reading"), page.page.locator("#reading th button")
    upload(page, "trios.csv", "\n".join(rows).encode())
    expect(page.notice).to_contain_text("unclear which columns")
    expect(reading).to_contain_text(MARKUP)
    page.press("Columns 1,2: 4 nodes and 4 links")
    expect(reading.locator("th[data-used]")).to_have_text(
        ["from column 1", "to column 2"], use_inner_text=True
    )
    expect(reading).to_contain_text("Largest hubs: Ann (3 links)")
    columns.nth(2).click()
    expect(reading).to_contain_text("Now click the column with the other end")
    columns.nth(1).click()
    expect(page.fact("Nodes N")).to_have_text("5")
    expect(reading).to_contain_text("Dropped 4 duplicate links")
    assert page.page.locator("img").count() == 0
    page.press("Run")
    expect(reading).to_be_hidden()
    page.press("trios.csv")
    expect(reading).to_contain_text("5 nodes and 4 links")

    upload(page, "graph.json", b'{"links": [[1, 2], [2, 3], [4, 5], [6, 7], [8, 9]]}')
    expect(reading.locator(".warning")).to_contain_text("Only 3 of the 9 nodes")


def test_a_click_keeps_those_who_decide_and_flips_take_names(visit):
    rows = [
        "from,to,weight",
        f'"{MARKUP}",Ann,2',
        "Ann,Mary Ann,1",
        "Mary Ann,Mary,3",
        "Mary,Ann,1",
    ]
    page = visit("seed=1")
    warnings = page.page.locator("#reading .warning")
    upload(page, "firm.csv", "\n".join([*rows, "Ann,Ann,4"]).encode())
    page.press("Reading options")
    page.type("Direction", "forward")
    expect(warnings).to_contain_text([f"influence those that were kept: '{MARKUP}'"])
    page.type("Link weights", "weight")
    expect(warnings).to_have_count(2)
    page.press("Set component to whole")
    expect(page.fact("Nodes N")).to_have_text("4")
    page.press("Set loops to keep")
    page.sees("4 nodes and 5 links")
    expect(warnings).to_have_count(0)
    expect(page.field("Component")).to_have_value("whole")

    page.press("Close")
    page.page.locator("#advanced").click()
    page.type("Flipped nodes", "Mary Ann")
    page.page.wait_for_url(re.compile("flips=2"))
    expect(page.field("Flipped nodes")).to_have_value('"Mary Ann"')
    page.type("Flipped nodes", "Marie")
    expect(page.notice).to_contain_text("Flipped nodes cannot have 'Marie'. The nearest name is")
    assert page.page.locator("img").count() == 0


def test_a_film_shows_its_progress_and_can_be_stopped(visit):
    page = visit("network=karate&seed=4&max-time=2&speed=max")
    page.press("Run")
    page.sees("with no lasting consensus")
    page.press("Export")
    page.sees("The whole run, at 4 ×, in ")
    # A quick machine could finish before a second click, so click as soon as Stop is there.
    page.page.evaluate("""() => {
        const stop = document.querySelector("[data-action=stop-film]");
        const bar = document.querySelector("#film progress");
        const press = () => (window.hadBar = !bar.hidden) && stop.click();
        window.presser = new MutationObserver(press);
        presser.observe(stop, { attributes: true });
    }""")
    page.press("Film as MP4")
    page.page.wait_for_function("window.hadBar === false")
    page.page.evaluate("presser.disconnect()")
    film = page.download("Film as GIF")
    assert film.suggested_filename == "voterviz-run-karate-seed4.gif"
    assert film.path().read_bytes().startswith(b"GIF89a")
    expect(page.page.get_by_role("progressbar", name="Making the film")).to_be_hidden()
