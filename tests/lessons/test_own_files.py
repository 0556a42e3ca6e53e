"""However a lecturer writes a file, it is read as meant or refused by name, and leaks no answer."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from voterviz.errors import InputError
from voterviz.lessons import article
from voterviz.lessons.challenge import holds
from voterviz.lessons.lecture import read_lecture
from voterviz.lessons.library import Library, read_lesson

PLAIN = "- [ ] Slow\n  > No.\n- [x] Fast\n  > Yes."


@pytest.fixture
def read(tmp_path):
    def written(body="", head="title: Ours"):
        path = tmp_path / "ours.md"
        path.write_text(f"---\n{head}\n---\n{body}\n", encoding="utf-8")
        return read_lesson(path)

    return written


def in_a_lecture(folder, question):
    path = folder / "ours.yaml"
    indented = question.replace("\n", "\n      ")
    path.write_text(f"title: Ours\nsteps:\n  - ask: |\n      {indented}\n", encoding="utf-8")
    return read_lecture(path, {}).steps[0].poll


@pytest.mark.parametrize(
    "choices",
    [
        "- [ ] Slow\n  > No.\n\n- [x] Fast\n  > Yes.",
        "- [ ] Slow\n\n  > No.\n\n\n- [x] Fast\n\n  > Yes.",
        "1. [ ] Slow\n   > No.\n2. [x] Fast\n   > Yes.",
        "a) [ ] Slow\n   > No.\nb) [x] Fast\n   > Yes.",
        "- A. [ ] Slow\n  > No.\n- B. [x] Fast\n  > Yes.",
        "- [] Slow\n  > No.\n- [X] Fast\n  > Yes.",
        "-[  ]Slow\n  > No.\n-[ x]Fast\n  > Yes.",
        "* [ ] Slow\n  > No.\n+ [✓] Fast\n  > Yes.",
        "[ ] Slow\n> No.\n[x] Fast\n> Yes.",
        "- [ ] Slow\n\n> No.\n\n- [x] Fast\n\n> Yes.",
        "-\t[ ]\tSlow\n\t> No.\n-\t[x]\tFast\n\t> Yes.",
        "•\xa0[\xa0]\xa0Slow\n  > No.\n•\xa0[x]\xa0Fast\n  > Yes.",
        "- \\[ \\] Slow\n  > No.\n- \\[x\\] Fast\n  > Yes.",
        "- ( ) Slow\n  > No.\n- (x) Fast\n  > Yes.",
        "☐ Slow\n  > No.\n☒ Fast\n  > Yes.",
        "- [ ] Slow\n\n  No.\n- [x] Fast <!-- this one -->\n\n  Yes.",
    ],
)
@pytest.mark.parametrize("gap", ["\n", "\n\n"])
def test_choices_mean_the_same_in_the_pane_the_class_and_a_lecture(read, tmp_path, choices, gap):
    lesson = read(f"Which?{gap}{choices}")
    assert lesson.poll == ("", "Which?", [("Slow", False, "No."), ("Fast", True, "Yes.")])
    assert article.body(lesson.body) == article.body(f"Which?\n\n{PLAIN}")
    assert in_a_lecture(tmp_path, f"Which?{gap}{choices}") == lesson.poll


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ("- Slow\n- [x] Fast", "'Slow' stands among choices"),
        ("- [ ] Slow\n- [ ] Still\n- [v] Fast", "Fast' stands among choices"),
        ("- [ ] Slow\n- [ ] Still\n- **[x] Fast**", "stands among choices"),
        ("\t- [ ] Slow\n\t- [x] Fast", "Slow' would show its box"),
        ("- Slow [ ]\n- Fast [x]", "Fast .x.' would show its box"),
        ("- [ ] Slow [x] Fast", "stands alone"),
        ("Is it [ ] slow or [x] fast?", "would show its box"),
        ("- [ ] Slow\n- [ ] Still\n    - [x] Fast", "Fast' would show its box"),
        ("| | |\n|-|-|\n| [ ] | Slow |\n| [x] | Fast |", "would show its box"),
        ("- [ ] Slow\n\nNo.\n\n- [x] Fast", "Slow' stands alone"),
        ("- [ ] Slow\n\t\t> No.\n- [x] Fast", "indented too far"),
        (f"{PLAIN}\n\nWhy?\nAnswer: 42", "follows 'Answer:'"),
        (f"{PLAIN}\n\n<details><summary>Answer</summary>42</details>", "follows '<details>'"),
    ],
)
def test_what_would_give_the_answer_away_is_refused(read, tmp_path, choices, cause):
    with pytest.raises(InputError, match=cause):
        read(f"Which?\n\n{choices}")
    with pytest.raises(InputError, match=cause):
        in_a_lecture(tmp_path, f"Which?\n\n{choices}")


@pytest.mark.parametrize(
    "text",
    [
        "The mean E[x] is known, and `[x]` is code.",
        "```\n- [x] A fence keeps this\n```",
        "$$\n[x]\n$$",
        "$[x]$ is the floor.",
        "[x](https://example.org) is a link.",
        "- [1] A source\n- [2] Another",
        "## Answer these questions\n\nAnswers differ.",
    ],
)
def test_what_only_looks_like_a_choice_or_an_answer_is_left_alone(read, text):
    lesson = read(text)
    assert lesson.poll is None and "<details" not in article.body(lesson.body)


@pytest.mark.parametrize("heading", ["##\xa0What\xa0to\xa0notice", "## What to notice here"])
def test_what_to_notice_waits_for_the_verdict(heading):
    page = article.body(f"Which?\n\n{PLAIN}\n\n{heading}\n\n42")
    assert "42" in page.partition('<details class="outcome">')[2]


def test_a_long_reply_stays_whole_and_a_quotation_after_the_question_is_no_reply(read):
    lesson = read(f"Which?\n\n{PLAIN}\n  >\n  > So $$x$$ it is.\n\n> A motto.")
    assert re.fullmatch(r"Yes\.<br>So .* it is\.", lesson.poll.choices[1].reply, re.DOTALL)
    assert "</fieldset><blockquote>\n<p>A motto." in article.body(lesson.body)


LINES = st.tuples(
    st.sampled_from(["", "", "\n", "  ", "\t", "    ", "> "]),
    st.sampled_from(["- ", "- ", "* ", "1. ", "b) ", "", "## ", "> "]),
    st.sampled_from(["[ ] No", "[x] Yes", "[] No", "[x]", "Why?", "Answer", ""]),
).map("".join)


@settings(max_examples=300)
@given(st.lists(LINES, max_size=6).map("\n".join))
def test_no_way_of_writing_choices_prints_the_tick(text):
    try:
        assert "[x]" not in article.body(text)
    except InputError as refusal:
        assert "'" in str(refusal)  # it quotes the line


def test_a_question_may_stand_in_a_numbered_list(read):
    lesson = read("1. Which?\n   - [ ] Slow\n   - [x] Fast\n2. And?\n   - [x] Up\n   - [ ] Down")
    assert len(set(re.findall(r'name="guess-\d+"', article.body(lesson.body)))) == 2


@pytest.mark.parametrize(
    "secret",
    [
        *("## **Answer**\n\n42", "#### Answer\n\n42", "Answer\n------\n42", "##Answer\n42"),
        *("## 3. *Solutions*\n\n42", "## Answer to exercise 1\n\n42", "## Answer: 42"),
        *("## The answer\n\n42", "# Answer\n\n## Part one\n\n42", "## ✅ Answer key\n\n42"),
        *("**Answer**\n\n42", "**Answer:** 42", "> Solution. It is\n> 42", "<!-- It is 42 -->"),
        *("##\xa0Answer\xa0key\n\n42", "## What to notice here\n\n### Answer\n\n42"),
        "## **What to notice**\n\nThis.\n\n### Answer\n\n42",
    ],
)
def test_an_answer_is_folded_however_it_is_headed_and_a_hall_is_not_told_it(read, secret):
    lesson = read(f"Before.\n\n{secret}\n\n# Predict\n\nWhich?\n\n{PLAIN}")
    page = article.body(lesson.body)
    shut = re.compile("<details><summary>Show the answer.*?</details>", re.DOTALL)
    assert "42" not in shut.sub("", page) and "Which?" in shut.sub("", page)
    assert "42" in page or secret.startswith("<!--")
    assert lesson.poll.setup == "<p>Before.</p>"


@pytest.mark.parametrize(
    ("written", "title"),
    [
        ("title: Lesson #3", "Lesson #3"),
        ("title: #1: the # of hubs", "#1: the # of hubs"),
        ("title: Rings  # a comment", "Rings"),
        ("title: C# and #2  # a comment", "C# and #2"),
        ('title: "Rings" # a comment', "Rings"),
        ("title:\tRings\t", "Rings"),
        ("title: No", "No"),
        ("title: 1.10", "1.10"),
    ],
)
def test_a_title_is_kept_whole(read, written, title):
    assert read(head=written).title == title


@pytest.mark.parametrize(
    ("written", "name", "value"),
    [
        ("settings: {size: 060}", "size", 60),
        ("settings: {size: 1,000, nu: 3}", "size", 1000),
        ("settings: {size: 1,250,000}", "size", 1_250_000),
        ("settings:\n  size: 1,000 # nodes", "size", 1000),
        ("settings:\n\tsize: 70\n\tnu:\t3", "size", 70),
        ("tab: scaling\nsettings: {sizes: [0100, 1,000, 30,000]}", "sizes", [100, 1000, 30_000]),
        ("tab: scaling\nsettings: {sizes: [100,300]}", "sizes", [100, 300]),
        ("tab: scaling\nsettings: {sizes: [100,300,1000]}", "sizes", [100, 300, 1000]),
    ],
)
def test_a_number_is_read_as_it_was_meant(read, written, name, value):
    assert getattr(read(head=f"title: Ours\n{written}").full_settings(), name) == value


def test_a_tab_between_quotes_is_still_a_delimiter(read, tmp_path):
    (tmp_path / "club.txt").write_text("Mary Ann\tBo\nBo\tCy Lee\n")
    lesson = read(head="title: x\nsettings:\n\tfile: club.txt\n\tdelimiter: '\t'")
    assert list(lesson.graph.labels) == ["Mary Ann", "Bo", "Cy Lee"]


def test_a_goal_may_have_thousands(read):
    goal = read(head="title: x\nchallenge: {goal: {time: 1,000 to 2,500}}").challenge.goal["time"]
    assert [holds(goal, time) for time in (2, 1000, 2500, 2501)] == [False, True, True, False]


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("title: Again", "'title' is given twice, the second time at line 3"),
        ("settings: {mean_degree: 4, mean-degree: 6}", "'mean-degree' is given twice"),
        ("settings:\n  size: 70\n\tnu: 3", "at line 5. That line has a tab"),
        ("settings: {nu: 2,5}", "nu cannot be '2,5'"),
        ("settings: {max_time: 1:30}", "max-time cannot be '1:30'"),
        ("tab: scaling\nsettings: {sizes: [300, 2,500]}", "Write 2500 or 2, 500"),
    ],
)
def test_front_matter_that_could_mean_two_things_is_refused(read, written, cause):
    with pytest.raises(InputError, match=cause):
        read(head=f"title: Ours\n{written}")


def test_two_files_cannot_share_a_name_in_links(tmp_path):
    for name in ("1-ring", "2-ring"):
        (tmp_path / f"{name}.md").write_text(f"---\ntitle: {name}\n---\n")
    shelf = Library.of([tmp_path])
    assert shelf.lessons["ring"].title == "1-ring" and "Rename one" in shelf.faults["2-ring.md"]
