"""Directions and weights mean in every format what they mean in a graph."""

import csv
import io
import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import voterviz
from voterviz import InputError
from voterviz.notes import kind_of

FOLDER = Path(__file__).parent / "directed"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
NAMES = ["Ada", "Ben", "Cleo", "Dov", "Eli", "Fay", "Gus"]
BOTH = {"direction": "forward", "link_weights": "weight"}

pytestmark = pytest.mark.filterwarnings("ignore::voterviz.ReadingWarning")


@pytest.mark.parametrize("name", EXPECTED)
def test_the_samples(name):
    path, expected = FOLDER / name, EXPECTED[name]
    options = expected["options"]
    if cause := expected.get("or_refusal_naming") or expected.get("refuse"):
        with pytest.raises(InputError, match=cause) as refusal:
            voterviz.run(path, **options)
        options = options | refusal.value.remedy
    if "by_node_entries" in expected:
        assert len(voterviz.influence(path).by_node()) == expected["by_node_entries"]
    if "omega" in expected:
        omega = voterviz.run(path, seed=1, **options).series["omega"][0]
        assert omega == pytest.approx(expected["omega"], abs=1e-6)
    if "node_means" in expected:
        means = voterviz.steady(path, method="exact", **options).by_node()
        assert means == pytest.approx(expected["node_means"] | {"TV": 1, "Paper": 0})
    if "influence" in expected:
        found = voterviz.influence(path, **options).by_node()
        assert found == pytest.approx(expected["influence"], abs=1e-6)
    for key in {"nodes", "edges", "mu2"} & set(expected):
        assert getattr(voterviz.info(path, **options), key) == pytest.approx(
            expected[key], abs=1e-6
        )


# A writer takes the number of nodes, and links (a, b, weight, whether it runs one way).


def arcs(links):
    return [(a, b, w) for a, b, w, _ in links] + [(b, a, w) for a, b, w, one in links if not one]


def matrix(size, links):
    entries = np.zeros((size, size))
    for a, b, weight in arcs(links):
        entries[a, b] += weight
    return entries.tolist()


def graph_of(size, links):
    is_directed = any(one_way for *_, one_way in links)
    graph = nx.MultiDiGraph() if is_directed else nx.MultiGraph()
    graph.add_nodes_from(NAMES[:size])
    own = arcs(links) if is_directed else [link[:3] for link in links]
    graph.add_weighted_edges_from((NAMES[a], NAMES[b], weight) for a, b, weight in own)
    return graph


def table(rows, delimiter=","):
    csv.writer(stream := io.StringIO(), delimiter=delimiter).writerows(rows)
    return stream.getvalue()


def gephi_rows(links, spell=float):
    return [["Source", "Target", "Type", "Weight"]] + [
        [NAMES[a], NAMES[b], "Directed" if one else "Undirected", spell(w)]
        for a, b, w, one in links
    ]


def german(weight):
    return f"{weight:,.2f}".translate(str.maketrans(",.", ".,"))


def pajek(size, links):
    lines = [f"*Vertices {size}", *(f'{i + 1} "{NAMES[i]}"' for i in range(size))]
    for title, kind in ("*Edges", False), ("*Arcs", True):
        lines += [title, *(f"1: {a + 1} {b + 1} {w}" for a, b, w, one in links if one == kind)]
    return "\n".join(lines)


def gexf(size, links):
    edges = "".join(
        f'<edge source="{NAMES[a]}" target="{NAMES[b]}"'
        + (' type="directed">' if one else ">")
        + ("" if w == 2 else f'<attvalues><attvalue for="7" value="{w}"/></attvalues>')
        + "</edge>"
        for a, b, w, one in links
    )
    declared = '<attribute id="7" title="Weight" type="float"><default>2</default></attribute>'
    return f'<gexf><graph><attributes class="edge">{declared}</attributes>{edges}</graph></gexf>'


def graphml(size, links):
    edges = "".join(
        f'<edge source="{NAMES[a]}" target="{NAMES[b]}"'
        + (">" if one else ' directed="false">')
        + ("" if w == 2 else f'<data key="d0">{w}</data>')
        + "</edge>"
        for a, b, w, one in links
    )
    key = '<key id="d0" for="edge" attr.name="weight"><default>2</default></key>'
    return f'<graphml>{key}<graph edgedefault="directed">{edges}</graph></graphml>'


def dot(size, links):
    lines = [
        f"{NAMES[b]} -> {NAMES[a]} [dir={'back' if one else 'both'}"
        + ("]" if w == 2 else f", weight={w}]")
        for a, b, w, one in links
    ]
    return "digraph { edge [weight=2]\n" + "\n".join(lines) + "}"


def graphology(size, links):
    edges = [
        {"source": NAMES[a], "target": NAMES[b], "undirected": not one, "attributes": {"weight": w}}
        for a, b, w, one in links
    ]
    return json.dumps({"options": {"type": "mixed"}, "edges": edges})


def numbered(top, bottom):
    """The lines under ``top`` list the graph's links; those under ``bottom``, its arcs."""

    def write(size, links):
        is_directed = any(one_way for *_, one_way in links)
        own = arcs(links) if is_directed else [(max(a, b), min(a, b), w) for a, b, w, _ in links]
        heading = (bottom if is_directed else top).format(size=size, count=len(own))
        return "\n".join([heading, *(f"{a + 1} {b + 1} {w}" for a, b, w in own)])

    return write


def by_networkx(generate):
    return lambda size, links: "\n".join(generate(graph_of(size, links)))


MTX = "%%MatrixMarket matrix coordinate real {}\n{{size}} {{size}} {{count}}"
WRITERS = {
    "gephi": lambda size, links: table(gephi_rows(links)),
    "german": lambda size, links: table(gephi_rows(links, german), ";"),
    "matrix": lambda size, links: table(
        [["", *NAMES[:size]], *([NAMES[i], *row] for i, row in enumerate(matrix(size, links)))]
    ),
    "dl": lambda size, links: f"dl n={size}\ndata:\n" + table(matrix(size, links), " "),
    "lgl": lambda size, links: "\n".join(
        f"# {NAMES[a]}\n{NAMES[b]} {w}" for a, b, w in arcs(links)
    ),
    "edgelist": lambda size, links: "\n".join(
        f"{NAMES[a]} {NAMES[b]} { ({'colour': 'red', 'weight': w}) }" for a, b, w in arcs(links)
    ),
    "mtx": numbered(MTX.format("symmetric"), MTX.format("general")),
    "konect": numbered(
        *(f"% {kind} posweighted\n% {{count}} {{size}} {{size}}" for kind in ("sym", "asym"))
    ),
    "pajek": pajek,
    "gexf": gexf,
    "graphml": graphml,
    "dot": dot,
    "graphology": graphology,
    "networkx json": lambda size, links: json.dumps(
        nx.node_link_data(graph_of(size, links), edges="links")
    ),
    "networkx gml": by_networkx(nx.generate_gml),
    "networkx graphml": by_networkx(nx.generate_graphml),
    "networkx gexf": by_networkx(nx.generate_gexf),
    "networkx pajek": by_networkx(nx.generate_pajek),
}


@st.composite
def networks(draw):
    """A ring with chords, so that every node has some influence."""
    size, nodes = draw(st.integers(5, 7)), st.integers(0, 4)
    chords = draw(st.lists(st.tuples(nodes, nodes).filter(lambda p: p[0] != p[1]), max_size=6))
    pairs = [(node, (node + 1) % size) for node in range(size)] + chords
    weights = st.sampled_from([0.25, 1, 2, 3.5, 830, 1250, 12400.5])
    ways = draw(st.sampled_from([st.booleans(), st.booleans(), st.just(False), st.just(True)]))
    return size, [(a, b, draw(weights), draw(ways)) for a, b in pairs]


def influence_by_definition(entries):
    """Row x has the chances that x copies each of the others, and F is its fixed vector."""
    copying = entries.T / entries.sum(axis=0)[:, None]
    equations = np.vstack([(copying - np.eye(len(entries))).T, np.ones(len(entries))])
    return np.linalg.lstsq(equations, np.eye(len(equations))[-1])[0]


@settings(max_examples=15)
@given(network=networks(), direction=st.sampled_from(["forward", "reverse"]))
def test_every_format_gives_each_node_the_influence_that_it_has_in_the_graph(
    files, network, direction
):
    options, entries = BOTH | {"direction": direction}, np.array(matrix(*network))
    shares = influence_by_definition(entries if direction == "forward" else entries.T)
    expected = dict(zip(NAMES, shares, strict=False))
    graph = graph_of(*network)
    assert voterviz.influence(graph, **options).by_node() == pytest.approx(expected, abs=1e-8)
    contents = {name: write(*network).encode() for name, write in WRITERS.items()}
    for name, content in (contents | {"xlsx": files.xlsx(Links=gephi_rows(network[1]))}).items():
        found = voterviz.influence(file=content, **options).by_node()
        named = {NAMES[int(k) - 1] if k.isdigit() else k: share for k, share in found.items()}
        assert named == pytest.approx(expected, abs=1e-8), name


def weights(files, content, **options):
    """As in "a>b 2", sorted."""
    graph = files.read(content, **(BOTH | {"component": "whole"} | options)).to_networkx()
    links = graph.edges(data="weight")
    if not graph.is_directed():
        return ", ".join(sorted(f"{min(a, b)}-{max(a, b)} {w:g}" for a, b, w in links))
    return ", ".join(sorted(f"{a}>{b} {w:g}" for a, b, w in links))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("graph { a -- b [weight=2]; b -- c [weight=3] }", "a-b 2, b-c 3"),
        ("graph { a -- b [weight=2, dir=forward]; b -- c [weight=3] }", "a>b 2, b>c 3, c>b 3"),
        ("dl n=3 format=lowerhalf\ndata:\n0\n2 0\n0 3 0", "1-2 2, 2-3 3"),
        (",a,b,c\na,0,2,0\nb,,0,3\nc,,,0", "a-b 2, b-c 3"),
        (",a,b,c\na,0,2,0\nb,0,0,3\nc,0,0,0", "a>b 2, b>c 3"),
        ("# Undirected graph\n1 2 2\n2 3 3\n3 4 1\n1 4 5", "1-2 2, 1-4 5, 2-3 3, 3-4 1"),
        ("from,to,weight,directed\na,b,2,true\nb,c,3,false", "a>b 2, b>c 3, c>b 3"),
        ("from,to,type,weight\na,b,one-way,2\nb,c,Undirected,3", "a>b 2, b>c 3, c>b 3"),
        ('[{"source": "a", "target": "b", "Weight": 2}]', "a>b 2"),
        ("graph [ edge [ source 1 target 2 weight 2 ] directed 1 ]", "1>2 2"),
        ('{"links": [["a", "b", {"weight": 2}]], "directed": false}', "a-b 2"),
        ("a,b,{'weight': np.float64(2.5), 'k': 1}\nb,c,{'k': 2, 'weight': 3}", "a>b 2.5, b>c 3"),
        (
            "(0, 1) (1, 1) {'weight': 2}\n(1, 1) (1, 0) {'weight': 3}",
            "(0, 1)>(1, 1) 2, (1, 1)>(1, 0) 3",
        ),
        ("a b 2\nb c 3", "a>b 2, b>c 3"),
        (",a,b,c\na,,x,x\nb,,,x\nc,,,", "a>b 1, a>c 1, b>c 1"),
        ("# one\n# two\n# three\na b {'weight': 2}", "a>b 2"),
        ('*Vertices 3\n*Arcs :1 "likes"\n1 2 2\n*Edges\n2:2 3 3', "1>2 2, 2>3 3, 3>2 3"),
    ],
)
def test_what_each_format_says(files, content, expected):
    assert weights(files, content) == expected


def test_a_pair_without_a_tie_needs_no_weight(files):
    content = "from,to,tie,weight\na,b,1,2\nb,c,0,\nc,a,1,3"
    assert weights(files, content, ties="tie") == "a>b 2, c>a 3"


@pytest.mark.parametrize(
    "content", [b"a,b\nb,c", b"a b c d\nb c\nc d a\nd", [(1, 2)], f"[[1, 2, {10**400}]]".encode()]
)
def test_links_without_usable_weights_are_refused(content):
    with pytest.raises(InputError, match="eave link-weights unset"):
        voterviz.read_network(content, link_weights="weight")


def test_a_sorted_log_that_begins_with_one_pair_keeps_its_header(files):
    rows = [f"a,b,{i % 7},{i % 5}" for i in range(1200)] + ["b,c,1,2"]
    assert files.links("\n".join(["from,to,sent,lost", *rows])) == "a-b b-c"


def test_weights_that_change_in_time_get_a_warning(files):
    values = "".join(f'<attvalue for="weight" value="{n}" start="{n}"/>' for n in (2, 3))
    content = f'<gexf><graph><edge source="a" target="b">{values}</edge></graph></gexf>'
    assert weights(files, content) == "a-b 3"
    assert "the last of each link's changing" in files.notes(content, link_weights="weight")


def test_a_symmetric_file_has_no_directions_to_ignore(files):
    assert "directions" not in files.notes((FOLDER / "symmetric.mtx").read_text())


def test_a_symmetric_matrix_gives_back_its_own_entries(files):
    content = ",a,b,c\na,0,2,0\nb,2,0,3\nc,0,3,0"
    assert weights(files, content, direction="ignore") == "a-b 2, b-c 3"


@pytest.mark.parametrize(
    "content",
    [
        "digraph { a -> b -> a }",
        '<gexf><graph><edge source="a" target="b"/></graph></gexf>',
        "*Vertices 2\n*Edges\n1 2",
        "*Vertices 2\n*Edgeslist\n1 2",
        "# a\nb\n# b\nc",
        "dl n=2 format=edgelist1\ndata:\n1 2\n2 1",
        "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1",
    ],
)
def test_weights_of_1_are_not_assumed_silently(files, content):
    notes = files.read(content, link_weights="weight").notes
    assert [kind_of(note) for note in notes if "Took 1 for the weights" in note] == ["warning"]


@pytest.mark.parametrize(
    "content",
    [
        "digraph { a -> b [cost=2] }",
        '<gexf><graph><edge source="a" target="b" cost="2"/></graph></gexf>',
        '<graphml><graph><edge source="a" target="b"><data key="cost">2</data></edge>'
        "</graph></graphml>",
        "graph [ edge [ source 1 target 2 cost 2 ] ]",
        '[{"source": "a", "target": "b", "cost": 2}]',
        "a b {'cost': 2}",
    ],
)
def test_a_missing_attribute_is_refused_with_those_that_there_are(files, content):
    with pytest.raises(InputError, match="no weight 'size', but it has 'cost'") as refusal:
        files.read(content, link_weights="size")
    assert weights(files, content, **refusal.value.remedy).endswith(" 2")


def column_of(cells, delimiter):
    rows = [[NAMES[i], NAMES[i + 1], cell] for i, cell in enumerate(cells)]
    return table([["from", "to", "weight"], *rows], delimiter)


@pytest.mark.parametrize(
    ("cells", "delimiter", "options", "values"),
    [
        (["1,250", "830", "2.5"], ",", {}, [1250, 830, 2.5]),
        (["1,250", "830", "1,000,000"], ",", {}, [1250, 830, 1e6]),
        (["1,250", "830", "0,5"], ";", {}, [1.25, 830, 0.5]),
        (["1.250", "830", "0,5"], ";", {}, [1250, 830, 0.5]),
        (["1 250,5", "1'000", "12,34,567"], ";", {}, [1250.5, 1000, 1234567]),
        (["1.125", "2"], ",", {}, [1.125, 2]),
        (["1.250", "830"], ";", {"decimal": "comma"}, [1250, 830]),
        (["1,250", "830"], ";", {"decimal": "comma"}, [1.25, 830]),
    ],
)
def test_a_column_of_numbers_is_judged_as_a_whole(files, cells, delimiter, options, values):
    graph = files.read(column_of(cells, delimiter), link_weights="weight", **options).to_networkx()
    assert [weight for *_, weight in graph.edges(data="weight")] == values


@pytest.mark.parametrize(
    "content",
    [
        column_of(["1,250", "830"], ","),
        column_of(["1.251", "830"], ";"),
        column_of(["1.250", "830"], "\t"),
        column_of(["1,250", "2.5", "2,5"], ";"),
        ";a;b;c\na;0;1,250;830\nb;4;0;1\nc;7;2;0",
        "*Vertices 3\n*Edges\n1 2 1,250\n2 3 830",
        "from,to,weight\na,b,830\nb,c,1,250\nc,a,95",
        "a,b,830\nb,c,1,250\nc,a,95\na,d,2",
    ],
)
def test_a_doubtful_separator_is_named(files, content):
    assert "separator" in files.refusal(content, link_weights="weight")


@pytest.mark.parametrize(
    ("name", "header", "nodes"),
    [
        ("gephi_numbered_columns.csv", "who,whom,Type,Id,week1,week2,week3", 16),
        ("gephi_numbered_columns.csv", "who,whom,Type,Id,gift1,gift2,gift3", 16),
        ("gephi_numbered_columns.csv", "who,whom,Type,Id,gift1,gift2,other", 16),
        ("gephi_numbered_columns.csv", "node1,node2,Type,Id,gift1,gift2,gift3", 16),
        ("talk_flags.txt", "group speaker addressee minute to_all from_all", 14),
    ],
)
def test_a_guess_that_the_table_contradicts_is_dropped(files, name, header, nodes):
    rows = (FOLDER / name).read_text().partition("\n")[2]
    assert files.read(f"{header}\n{rows}").size == nodes


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("id,from_id,to_id,contacts1,contacts2,contacts3", "{i},{a},{b},{b},{i},{a}"),
        ("from_all,to_all,speaker,listener", "{x},{y},{a},{b}"),
        ("caller,callee,from_dept,to_dept", "{a},{b},d{k},d{m}"),
        ("who,whom,sex1,sex2", "{a},{b},{x},{y}"),
        ("sender,receiver,from,to", "{a},{b},{x},{y}"),
        ("lender,borrower,from,to", "{a},{b},2020-01-1{k},2020-01-2{m}"),
    ],
)
def test_flags_kinds_and_dates_are_not_taken_for_the_ends(files, header, row):
    rows = [
        row.format(i=i, a=a, b=b, x="YN"[a % 2], y="YN"[b % 2], k=a % 3, m=b % 3)
        for i, (a, b) in enumerate(nx.karate_club_graph().edges)
    ]
    assert files.read("\n".join([header, *rows])).edges == 78


@pytest.mark.parametrize(
    "content",
    [
        '*Vertices 3\n*Arcs :1 "likes"\n1 2\n*Arcs :2 "hates"\n2 3',
        '*Vertices 3\n*Arcs :1 "likes"\n*Arcs :2 "hates"\n*Arcs\n1: 1 2\n2: 2 3',
        "source,target,relation\na,b,likes\nb,c,hates",
        "a likes b c\nb hates c\nc likes d\nd likes a\ne likes a\nf likes a",
        '[{"from": 1, "to": 2, "type": "likes"}, {"from": 2, "to": 3, "type": "hates"}]',
    ],
)
def test_relations_that_are_merged_get_a_note(files, content):
    assert "Merged several relations into one network: 'likes', 'hates'." in files.notes(content)


@pytest.mark.parametrize(
    "content",
    [
        '{"nodes": [{"name": "Kim"}, {"name": "Lee"}, {"name": "Kim"}], "links": [[0, 1], [1, 2]]}',
        "dl n=3 labels embedded\ndata:\nKim Lee Kim\nKim 0 1 0\nLee 0 0 1\nKim 0 0 0",
        '*Vertices 3\n1 "Kim"\n2 "Lee"\n3 "Kim"\n*Edges\n1 2\n2 3',
        ",Kim,Lee,Kim\nKim,0,1,0\nLee,1,0,1\nKim,0,1,0",
        "graph { a [label=Kim]; Lee; b [label=Kim]; a -- Lee -- b }",
    ],
)
def test_namesakes_stay_two_nodes(files, content):
    assert list(files.read(content).to_networkx().edges) == [("Kim#1", "Lee"), ("Lee", "Kim#2")]


def test_subgraphs_that_multiply_are_counted_before_any_link_is_made():
    group = "{" + " ".join(f"n{i}" for i in range(3000)) + "}"
    work = voterviz.readers.read(("graph {" + " -- ".join([group] * 12) + "}").encode())
    with pytest.raises(InputError, match="more than 20,000,000 links"):
        for _ in zip(range(100), work, strict=False):  # making the links would take 20,000 slices
            pass
