"""The whole reproduction, at an effort far too small to judge the paper by."""

import os
import re

import pandas as pd
import pytest

import voterviz
from voterviz.errors import InputError
from voterviz.plots import image
from voterviz.reproduce import DEFAULT_SEED, Reproduction, lattices, reproduce, study
from voterviz.reproduce.lab import Effort

TINY = Effort(graphs=6, runs=100, sizes=[30, 50, 100, 200, 400], figure_2_size=20_000)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    def render(chart, format):
        """Drawing is slow, so only the paper's own figures are drawn."""
        return image.render(chart, format) if chart.title.startswith("Figure") else b""

    folder = tmp_path_factory.mktemp("paper") / "new" / "folder"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(study, "QUICK", TINY)
        patch.setattr(study, "render", render)
        return reproduce(folder, quick=True), folder


@pytest.fixture
def one_part(monkeypatch):
    monkeypatch.setattr(study, "FULL", TINY.model_copy(update={"runs": 20}))
    monkeypatch.setattr(study, "PARTS", (lattices,))
    monkeypatch.setattr(study, "render", lambda chart, format: b"")


def test_it_writes_what_it_lists(written):
    found, folder = written
    files = {path.relative_to(folder).as_posix() for path in folder.rglob("*.*")}
    assert files == set(found.files)
    for number in (1, 2, 3):
        assert (folder / f"figures/figure-{number}.png").read_bytes().startswith(b"\x89PNG")
        assert b"<svg" in (folder / f"figures/figure-{number}.svg").read_bytes()


def test_the_three_tables_say_the_same(written):
    found, folder = written
    assert (found.seed, found.version) == (DEFAULT_SEED, voterviz.__version__)
    assert Reproduction.model_validate_json((folder / "claims.json").read_bytes()) == found
    table = pd.read_csv(folder / "claims.csv")
    assert table.ours.tolist() == pytest.approx([claim.ours for claim in found.claims])
    assert table.agrees.tolist() == [claim.agrees for claim in found.claims]
    text = (folder / "claims.md").read_text("utf-8")
    assert f"--quick --seed {DEFAULT_SEED}" in text
    assert len(re.findall(r"\| (yes|\*\*no)", text)) == len(found.claims)
    assert {line.count("|") for line in text.splitlines() if "|" in line} == {7}


def test_the_table_rests_on_the_saved_results(written):
    found, folder = written
    saved = voterviz.load(folder / "results/figure-3.json")
    slopes = [claim.ours for claim in found.claims if claim.claim.startswith("The fitted slope")]
    assert slopes == [series.slope for series in saved.series]
    assert voterviz.scaling(**saved.settings) == saved


def test_even_a_small_effort_sees_the_floor_under_the_star(written):
    (star,) = (claim for claim in written[0].claims if claim.claim == "T_N ~ O(1) on the star")
    assert not star.agrees
    assert "ln N" in star.remark


def test_the_seed_fixes_the_table(one_part, tmp_path):
    first, again, other = (reproduce(tmp_path, seed=seed, workers=2) for seed in (0, 0, 1))
    assert first == again
    assert first.claims != other.claims


def test_an_interruption_leaves_an_older_table(one_part, tmp_path, monkeypatch):
    def interrupted(chart, format):
        raise KeyboardInterrupt

    monkeypatch.setattr(study, "render", interrupted)
    (tmp_path / "claims.md").write_text("older")
    with pytest.raises(KeyboardInterrupt):
        reproduce(tmp_path)
    assert [path.read_text() for path in tmp_path.rglob("*.*")] == ["older"]


@pytest.mark.parametrize(
    ("out", "message"),
    [
        ("file", "'file' is a file"),
        ("file/inner", "Cannot write into 'file/inner'"),
        ("taken", "'figures' is a file"),
        ("odd", "claims.md.*it is a folder"),
        ("", "it is empty"),
        ("nul\0", "not a valid path"),
        (None, "not a valid path"),
        ("locked", "permission denied"),
    ],
)
def test_a_bad_folder_fails_before_the_work(out, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(study, "Lab", None)
    (tmp_path / "odd/claims.md").mkdir(parents=True)
    (tmp_path / "taken").mkdir()
    (tmp_path / "locked").mkdir(0o500)
    for name in ("file", "taken/figures"):
        (tmp_path / name).touch()
    if out == "locked" and os.access(out, os.W_OK):
        pytest.skip("this user may write anywhere")
    with pytest.raises(InputError, match=message):
        reproduce(out)


@pytest.mark.parametrize("bad", [{"seed": -1}, {"workers": 0}])
def test_bad_numbers_are_refused(bad, tmp_path):
    with pytest.raises(InputError, match=f"{next(iter(bad))} cannot be"):
        reproduce(tmp_path, **bad)
