import ast

import pytest
from hypothesis import given
from hypothesis import strategies as st
from small_results import KINDS, fresh, saved

import voterviz
from voterviz.compute.cache import CACHE
from voterviz.export import snippet


def executed(result):
    names = {}
    exec(snippet(result), names)
    return names["result"]


@pytest.mark.parametrize("kind", KINDS)
def test_the_program_gives_the_same_numbers(kind, monkeypatch):
    result = fresh(kind)
    monkeypatch.setattr(CACHE, "once", lambda _key, work: work())  # really run it again
    assert executed(result) == result


def test_it_names_only_what_differs_from_the_defaults():
    assert 'result = voterviz.info("mr", size=60, seed=7)\n' in snippet(saved("info"))


def test_a_narrowed_fit_is_repeated():
    result = voterviz.scaling(nu=2.5, sizes=[20, 40, 80], graphs=2, seed=1).refit(fit_min=40)
    assert executed(result) == result


def test_a_file_is_named_without_its_folder_and_read_in_the_same_way(tmp_path, monkeypatch):
    path = tmp_path / "Zoë's #1.csv"
    path.write_text("x,a,b\n9,1,2\n9,2,3\n9,3,1\n9,3,4\n")
    result = voterviz.consensus(voterviz.read_network(path, columns="a,b"), runs=5)
    assert str(tmp_path) not in snippet(result)
    monkeypatch.chdir(tmp_path)
    assert executed(result) == result


@given(st.text() | st.text("\"'\\\n\r#(){}"))
def test_any_name_stays_a_string(name):
    result = saved("info").model_copy(update={"name": name, "settings": {"network": "file"}})
    _, assignment, _ = ast.parse(snippet(result)).body
    assert [(k.arg, k.value.value) for k in assignment.value.keywords] == [("file", name)]
