import re
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from voterviz.config import ASSETS
from voterviz.errors import InputError
from voterviz.lessons import prose
from voterviz.lessons.lecture import read_lecture
from voterviz.lessons.library import Library, library
from voterviz.lessons.mathml import mathml

VERBS = ["text: Hi", "join:", "show: star", "ask: star", "reveal:", "ask again:", "answer:"]
VERBS += ["everyone runs: winner", "you are the network: star"]


def read(folder, *steps):
    text = "title: Ours\nsteps:\n" + "".join(f"  - {step}\n" for step in steps)
    (path := folder / "ours.yaml").write_text(text, encoding="utf-8")
    return read_lecture(path, library().lessons)


def test_the_shipped_lecture_takes_50_minutes_and_answers_all_that_it_asks():
    lecture = library().lectures["paper"]
    assert lecture.minutes == 50 and lecture.steps[-1].pending is None
    for before, step in zip(lecture.steps, lecture.steps[1:], strict=False):
        assert not (step.label == "Ask" and before.pending)
        assert step.hides_theory or not step.pending or step.stage == "revealed"


def test_the_manual_s_lecture_is_read_as_it_says(tmp_path):
    manual = (ASSETS.parent / "docs" / "lecturers.md").read_text("utf-8")
    text = re.search(r"```yaml\n(.*?)```", manual, re.S)[1]
    pasted = text.replace("  ", "\xa0 ").replace(": ", ":\xa0")  # from a web page
    (tmp_path / "rings.yaml").write_text(pasted, "utf-8")
    shelf = Library.of([ASSETS / "lessons", tmp_path])
    assert shelf.faults == {}
    kinds = {step.kind for step in shelf.lectures["rings"].steps}
    assert kinds == {"join", "text", "show", "predict", "runs", "network"}


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        (["reveal:"], "Step 1: There is nothing to reveal"),
        (["ask: star", "reveal:", "reveal:"], "Step 3: .* revealed already"),
        (["answer:"], "no question to answer"),
        (["aks: star"], "just one of text, .* 'aks'"),
        (["ask: stra"], "no lesson 'stra'"),
        (["show: star/few"], "no experiment 'star/few'. Use star, star/many"),
        (["show: {settings: {nu: banana}}"], "nu cannot be"),
        (["everyone runs: {settings: {size: 1e6}}"], "Lower N"),
        (["you are the network: ring"], "one of scale-free"),
        (["{text: Hi, minutes: soon}"], "minutes"),
        (["{text: Hi, note: x}"], "note: .* Did you mean 'notes'"),
        ([r'text: "$\frac{1}{k}$ and $\nu$"'], "Line 3 .* Use single quotes"),
        ([r'text: "$\omega$"'], "line 3.* Use single quotes"),
        (["{text: Hi, text: Ho}"], "given twice"),
        ([r"text: $\frac{1$"], "cannot be read"),
        (["text: a: b"], "not YAML at line 3"),
        (["ask: Which one?"], "no question"),
        (['ask: "Which?\\n\\n- [ ] a\\n- [ ] b"', "answer:"], "Mark one with"),
    ],
)
def test_a_broken_lecture_is_named_with_the_reason_and_the_rest_load(tmp_path, steps, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, *steps)
    shelf = Library.of([ASSETS / "lessons", tmp_path])
    assert list(shelf.lectures) == ["paper"] and "ours.yaml" in shelf.why_missing("ours")


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(VERBS), min_size=1, max_size=7))
def test_every_later_stage_belongs_to_an_activity_that_was_opened(tmp_path_factory, verbs):
    try:
        steps = read(tmp_path_factory.mktemp("lecture"), *verbs).steps
    except InputError as refusal:
        assert re.match(r"Step \d", str(refusal))
        return
    opened = [step.activity for step in steps if step.activity and step.stage == "open"]
    assert len(set(opened)) == len(opened)
    assert {name for step in steps for name in (step.activity, step.earlier)} <= {"", *opened}


def test_a_heading_needs_no_quotes_and_doubled_backslashes_are_tex(tmp_path):
    first, second = read(tmp_path, "join: # Rings", r'text: "$\\nu$"').steps
    assert "<h1>Rings" in first.text and "ν" in second.text


def test_a_lesson_that_replaces_a_shipped_one_does_not_break_the_shipped_lecture(tmp_path):
    (tmp_path / "star.md").write_text("---\ntitle: Ours\n---\nNo question.")
    shelf = Library.of([ASSETS / "lessons", tmp_path])
    assert shelf.faults == {} and shelf.lectures["paper"].minutes == 50


def test_formulas_that_differ_stay_different_and_keep_their_tex():
    formulas = [r"\sqrt{N+1}", r"\sqrt{N}+1", "10^{3}", "10_{3}", "103", r"\frac{a}{b}+c", "a<b"]
    assert len({mathml(tex).partition(">")[2] for tex in formulas}) == len(formulas)
    assert [prose.as_text(prose.line(f"${tex}$")) for tex in formulas] == [
        f"${tex}$" for tex in formulas
    ]


PIECES = [r"\href{javascript:x}{", r"\text{", r"\style{", "<script>", "&lt;", '"', "}", "{", "x^"]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=6))
def test_tex_cannot_bring_links_or_markup_into_a_page(pieces):
    try:
        root = ElementTree.fromstring(mathml("".join(pieces)))
    except InputError:
        return
    for element in root.iter():
        assert element.tag.startswith("m") and not {"href", "style"} & set(element.keys())


@pytest.mark.parametrize(
    ("tex", "words"),
    [
        (
            r"\frac{1-e^{-cx}}{1-e^{-c}},",
            "the fraction 1 minus e to the power minus c x, end power, "
            "over 1 minus e to the power minus c, end fraction",
        ),
        (r"\dot\rho_k=\omega-\rho_k", "rho dot sub k equals omega minus rho sub k"),
        (r"N_{\rm eff}\sim\sqrt N", "N sub eff goes as the square root of N"),
        (r"\sqrt{N+1}\epsilon", "the square root of N plus 1, end root, epsilon"),
        (r"\sum_{k=1}^N \tfrac1k", "the sum from k equals 1 to N of 1 over k"),
        (r"\begin{aligned}a&=b\\c&<d\end{aligned}", "a equals b; c is less than d"),
    ],
)
def test_a_formula_is_labelled_with_its_words(tex, words):
    assert ElementTree.fromstring(mathml(tex)).get("aria-label") == words
