import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_results import KINDS, VERSION_1, fresh, saved

from voterviz import InputError
from voterviz.experiments.catalogue import EXPERIMENTS
from voterviz.export import file_stem, from_json, json_format, snippet, to_csv, to_json, to_text
from voterviz.plots.extent import drawable
from voterviz.plots.present import present


def document(kind):
    path = VERSION_1 / f"{kind}.json"
    return json.loads(path.read_text() if path.exists() else to_json(fresh(kind)))


def test_every_experiment_has_a_sample():
    assert set(KINDS) == set(EXPERIMENTS)


@pytest.mark.parametrize("kind", KINDS)
def test_a_result_comes_back_equal(kind):
    assert from_json(to_json(fresh(kind))) == fresh(kind)


def contains(whole, part):
    if isinstance(part, dict):
        return all(contains(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return all(contains(*pair) for pair in zip(whole, part, strict=True))
    return whole == part


@pytest.mark.parametrize("kind", KINDS)
def test_version_1_files_open_with_all_their_values(kind):
    assert type(saved(kind)) is EXPERIMENTS[kind].result
    assert contains(saved(kind).model_dump(mode="json"), document(kind) | {"format_version": 1})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_editor_may_change_the_encoding(encoding):
    text = json.dumps(document("info"), ensure_ascii=False)
    assert from_json(text.encode(encoding)) == saved("info")


@pytest.mark.parametrize(
    "data",
    [b"", b"  \n", b"\x89PNG\r\n\xff", "t,omega\n0,1", "[1]", '{"nodes": []}', "[" * 10**5],
    ids=lambda data: repr(data[:12]),
)
def test_foreign_files_are_refused(data):
    with pytest.raises(InputError, match="not a saved voterviz result"):
        from_json(data)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2, "novelty": 1}, "newer voterviz.*Upgrade"),
        ({"format_version": True}, "damaged.*format_version"),
        ({"kind": "census"}, "'census'"),
        ({"kind": "run"}, "damaged"),
        ({"mean_time": "12"}, "damaged.*mean_time"),
        ({"mean_time": float("nan")}, "damaged.*mean_time"),
        ({"seed": 8}, "damaged.*seed"),
        ({"settings": {"seed": 7, "method": "magic"}}, "damaged.*'magic'"),
        ({"settings": {"seed": 7, "graph": 1}}, "damaged.*'graph'"),
        ({"read_options": {"x=1); import os; (y": ""}}, "damaged"),
    ],
)
def test_damage_is_named(change, message):
    with pytest.raises(InputError, match=message):
        from_json(json.dumps(document("consensus") | change))


def test_a_cut_off_file_is_refused_with_its_line():
    text = "\n".join(to_json(saved("run")).splitlines()[:9])
    with pytest.raises(InputError, match=r"damaged.*line 9"):
        from_json(text)


def test_a_huge_file_is_refused(monkeypatch):
    monkeypatch.setattr(json_format, "MOST_BYTES", 100)
    with pytest.raises(InputError, match="larger than"):
        from_json(to_json(fresh("info")))


ODD_VALUES = st.sampled_from(
    [
        None,
        True,
        0,
        1,
        -1,
        10**400,
        0.0,
        -1.0,
        1e308,
        5e-324,
        "",
        "mr",
        "file",
        "\ud800",
        [],
        [[]],
        {},
    ]
)


@st.composite
def mutants(draw):
    """A good file in which a few values, at any depth, are replaced, removed or renamed."""
    root = document(draw(st.sampled_from(KINDS)))
    random = draw(st.randoms(use_true_random=True))
    for _ in range(draw(st.integers(1, 2))):
        parent, key = root, random.choice(list(root)[4:])
        while isinstance(parent[key], dict | list) and parent[key] and random.random() < 0.9:
            parent = parent[key]
            key = random.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
        old, chance = parent[key], random.random()
        if chance < 0.15:
            del parent[key]
        elif chance < 0.25 and isinstance(parent, dict):
            parent[f"{key}<$"] = parent.pop(key)
        elif chance < 0.6 and isinstance(old, float):
            parent[key] = draw(st.floats(allow_nan=False, allow_infinity=False))
        else:
            parent[key] = json.loads(json.dumps(draw(ODD_VALUES)))
    return json.dumps(root)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # numpy, on the absurd numbers
@settings(max_examples=400)
@given(mutants())
def test_whatever_is_accepted_can_be_shown_and_saved_again(text):
    try:
        result = from_json(text)
    except InputError as error:
        assert str(error).isprintable()
        return
    for chart in map(drawable, present(result).charts):
        assert chart.x.limits[0] < chart.x.limits[1] and chart.y.limits[0] < chart.y.limits[1]
    assert (to_csv(result) + to_text(result) + file_stem(result)).encode()
    compile(snippet(result), "snippet", "exec")
    assert from_json(to_json(result)) == result
