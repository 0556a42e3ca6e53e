import base64
import io

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import voterviz
from voterviz.classroom import luggage
from voterviz.errors import InputError

LINKS = "from,to,weight\nAnn,Bo,2\nBo,Cy,1\nCy,Ann,5\nCy,Di,1\nDi,Ann,3\n"


@pytest.fixture(scope="module", params=[{}, {"direction": "forward", "link_weights": "weight"}])
def club(request, tmp_path_factory):
    (path := tmp_path_factory.mktemp("club") / "club.csv").write_text(LINKS)
    return voterviz.read_network(path, **request.param)


def test_a_network_gives_the_same_runs_after_its_journey(club):
    arrived = luggage.unpack(luggage.pack(club))
    for seed in range(5):
        runs = [voterviz.run(network=own, up_nodes=["Cy"], seed=seed) for own in (club, arrived)]
        assert runs[0].series == runs[1].series


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("neighbours", lambda own: own + 9),
        ("neighbours", lambda own: own[1:]),
        ("counts", lambda own: own * 0),
        ("counts", lambda own: own[:, None]),
        ("degrees", lambda own: own * np.nan),
        ("weights", lambda _: np.ones(2)),
        ("tag", lambda own: own[:9]),
    ],
)
def test_what_a_kernel_could_not_trust_is_refused(club, name, value):
    arrays = dict(np.load(io.BytesIO(base64.b64decode(luggage.pack(club)))))
    np.savez(packed := io.BytesIO(), **arrays | {name: value(arrays.get(name))})
    with pytest.raises(InputError, match="damaged"):
        luggage.unpack(base64.b64encode(packed.getvalue()).decode())


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.data())
def test_damage_on_the_way_is_refused_or_harmless(club, data):
    text = luggage.pack(club)
    place, letter = data.draw(st.integers(0, len(text))), data.draw(st.text("Az9é", max_size=2))
    try:
        arrived = luggage.unpack(text[:place] + letter + text[place + 1 :])
    except InputError:
        return
    assert np.array_equal(arrived.neighbours, club.neighbours)


def test_a_network_too_large_for_a_class_says_so(monkeypatch, tmp_path):
    nx.write_edgelist(nx.cycle_graph(30), tmp_path / "ring.txt", data=False)
    monkeypatch.setattr(luggage, "MOST_NODES", 20)
    with pytest.raises(InputError, match="up to 20 nodes"):
        luggage.pack(voterviz.read_network(tmp_path / "ring.txt"))
