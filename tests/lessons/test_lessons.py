from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from voterviz.errors import InputError
from voterviz.lessons import article
from voterviz.lessons.library import Library, read_lesson

GOOD = "---\ntitle: Zoë's ring\nsettings:\n  network: lattice\n  size: 2e3\n  dim: 1\n---\nText.\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_lesson_opens_however_it_was_saved(tmp_path, encoding, ending):
    path = tmp_path / "ring.md"
    path.write_bytes(GOOD.replace("\n", ending).encode(encoding))
    lesson = read_lesson(path)
    assert (lesson.title, lesson.body) == ("Zoë's ring", "Text.\n")
    assert lesson.full_settings().size == 2000


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "no front matter"),
        (GOOD.encode("cp1252"), "not UTF-8"),
        (b"---\ntitle: a: b\n---\n", "not YAML at line 2"),
        (b"---\n- title\n---\n", "must be lines such as"),
        (b"---\nsummary: x\n---\n", "title"),
        (b"---\ntitle: x\nsetings: {}\n---\n", "setings"),
        (b"---\ntitle: x\ntab: nowhere\n---\n", "tab cannot be 'nowhere'"),
        (b"---\ntitle: x\nsettings: {sise: 3}\n---\n", "Did you mean size"),
        (b"---\ntitle: x\nsettings: {network: gnr, nu: 2}\n---\n", "needs ν > 2"),
        (b"---\ntitle: x\nsettings: {graph: 1}\n---\n", "not a setting"),
        (b"---\ntitle: x\nmore: {b: {speed: 7}}\n---\n", "more.b: speed"),
        (b"---\ntitle: x\n---\n[Go](run:gone)", "run:gone"),
        (b"---\ntitle: x\ndecided_by: gone\n---\n", "decided_by is 'gone'"),
        (b"---\ntitle: x\nsettings: {file: gone.csv}\n---\n", "not in the lesson's folder"),
        (b"---\ntitle: x\nsettings: {file: ../x}\n---\n", "not in the lesson's folder"),
        (b"---\ntitle: x\nchallenge: {goal: {slope: 1}}\n---\n", "goal cannot have 'slope'"),
        (b"---\ntitle: x\nchallenge: {goal: {time: soon}}\n---\n", "goal cannot be 'soon'"),
        (b"---\ntitle: x\nchallenge: {free: [n], goal: {time: 1}}\n---\n", "free cannot have 'n'"),
        (b"---\ntitle: x\nseconds: 2026-13-45\n---\n", "not YAML"),
        (b"---\ntitle: !!python/object/apply:os.getcwd []\n---\n", "not YAML"),
    ],
)
def test_a_broken_lesson_is_reported_by_name_and_the_others_load(tmp_path, content, cause):
    (tmp_path / "1-bad.md").write_bytes(content)
    (tmp_path / "2-good.md").write_text(GOOD, encoding="utf-8")
    library = Library.of([tmp_path])
    assert list(library.lessons) == ["good"]
    assert cause in library.faults["1-bad.md"]
    assert "1-bad.md" in article.contents(library)


@given(st.text("-:[]{}&*!#, \n\t0.ab", max_size=30), st.sampled_from(["", "settings: ", "more: "]))
def test_any_front_matter_is_read_or_refused(tmp_path_factory, text, key):
    path = tmp_path_factory.mktemp("lesson") / "any.md"
    path.write_text(f"---\n{key}{text}\ntitle: x\n---\n")
    try:
        assert read_lesson(path).title
    except InputError as refusal:
        assert str(refusal)


def test_markup_in_a_lesson_stays_text():
    page = article.body("<script>a</script> $<img src=x>$ [x](javascript:alert(1))")
    assert "<script" not in page
    assert "<img" not in page
    assert 'href="javascript' not in page


@pytest.mark.parametrize("heading", ["## Answers", "### Solution:", "## What To Notice"])
def test_an_answer_is_hidden_however_it_is_headed(heading):
    assert article.body(f"[Go](run:)\n\n{heading}\n\n42").endswith("<p>42</p>\n</details>")


def test_prices_are_not_maths():
    assert "math" not in article.body("A drink is $5 and a meal $10.")


def test_an_image_beside_the_lesson_is_embedded_and_a_missing_one_is_named(tmp_path):
    path = tmp_path / "own.md"
    path.write_text(f"{GOOD}![A sketch](my%20sketch.png)", encoding="utf-8")
    with pytest.raises(InputError, match="sketch"):
        read_lesson(path)
    (tmp_path / "my sketch.png").write_bytes(b"\x89PNG")
    assert '<img src="data:image/png;base64,iVBORw=="' in article.body(read_lesson(path).body)


def test_a_lesson_names_a_network_file_beside_it_and_none_outside(tmp_path):
    folder = tmp_path / "lessons"
    folder.mkdir()
    for place in (folder, tmp_path):
        (place / "club.csv").write_text("when,a,b\n1,Ann,Bo\n2,Bo,Cy\n")
    path, text = folder / "club.md", "---\ntitle: x\nsettings: {{file: {}, columns: 'a,b'}}\n---\n"
    path.write_text(text.format("club.csv"))
    assert list(read_lesson(path).full_settings().graph.labels) == ["Ann", "Bo", "Cy"]
    path.write_text(text.format("../club.csv"))
    with pytest.raises(InputError, match="not in the lesson's folder"):
        read_lesson(path)


def test_the_lessons_of_format_version_1_open_whole():
    library = Library.of([Path(__file__).parent / "v1"])
    assert len(library.lessons) == 6 and library.faults == {}
    for key, lesson in library.lessons.items():
        page = article.lesson(key, library)
        assert page.count('type="radio"') == 3 and "data-decided" not in page
        assert all(f'data-value="{name}"' in page for name in lesson.experiments)


def test_the_manual_s_example_is_a_lesson(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "lecturers.md").read_text(encoding="utf-8")
    path = tmp_path / "rings.md"
    path.write_text(manual.partition("```markdown\n")[2].partition("```")[0], encoding="utf-8")
    assert list(read_lesson(path).experiments) == ["", "growth", "challenge"]


def test_a_webp_image_needs_no_system_table_of_types(tmp_path, monkeypatch):
    monkeypatch.setattr("mimetypes.guess_type", lambda *_: (None, None))
    (tmp_path / "own.md").write_text(f"{GOOD}![A sketch](a.WEBP)", encoding="utf-8")
    (tmp_path / "a.WEBP").write_bytes(b"RIFF")
    assert 'src="data:image/webp;' in article.body(read_lesson(tmp_path / "own.md").body)
