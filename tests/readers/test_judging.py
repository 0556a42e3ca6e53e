"""Tables whose first two columns are not simply the links: each kind, on many random networks."""

import contextlib
import json
import random
from itertools import combinations, permutations, product
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from voterviz.errors import InputError
from voterviz.notes import kind_of

AWKWARD = Path(__file__).with_name("awkward")
EXPECTED = json.loads((AWKWARD / "expected.json").read_text())["files"]
CAUSES = {
    "matrix_header_only.csv": "only a header, no rows",
    "streets_no_uv.csv": "no columns hold the ends of links",
    "error_cells.csv": "spreadsheet error value",
}
NAMES = ["".join(parts).title() for parts in product("bdfgklmnprstv", "aeiou", ("la", "no", "ri"))]


@pytest.mark.parametrize("name", EXPECTED)
def test_the_awkward_files(files, name):
    content, expected = (AWKWARD / name).read_bytes(), EXPECTED[name]
    if "refuse" in expected:
        assert CAUSES[name] in files.refusal(content)
        return
    if "or_note" in expected:
        assert "set header to yes" in warnings_of(files.read(content))
    network = files.read(content, header="yes" if "or_note" in expected else "")
    assert (network.size, network.edges) == (expected["nodes"], expected["edges"])
    assert network.mu2 == pytest.approx(expected["mu2"], abs=1e-6)


def warnings_of(network):
    return " ".join(note for note in network.notes if kind_of(note) == "warning")


def network(seed, named):
    draw = random.Random(seed)
    size = draw.choice([12, 20, 40, 75])
    graph = draw.choice(
        [
            lambda: nx.barabasi_albert_graph(size, draw.choice([2, 3]), seed),
            lambda: nx.connected_watts_strogatz_graph(size, 4, 0.5, seed=seed),
        ]
    )()
    first = draw.choice([0, 1, 1100])
    names = draw.sample(NAMES, size) if named else list(range(first, first + size))
    if draw.random() < 0.5:
        draw.shuffle(names)
    return nx.relabel_nodes(graph, dict(enumerate(map(str, names)))), draw


def text(rows, mark=","):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


def contacts(graph, draw, more=lambda a, b: ()):
    meetings = [*graph.edges, *draw.choices(list(graph.edges), k=4 * len(graph.edges))]
    draw.shuffle(meetings)
    times = sorted(20 * draw.randrange(len(meetings)) for _ in meetings)
    return text([(t, a, b, *more(a, b)) for t, (a, b) in zip(times, meetings, strict=True)], "\t")


def contacts_with_classes(graph, draw):
    group = {node: draw.choice(["NUR", "PAT", "MED", "ADM"]) for node in graph}
    return contacts(graph, draw, lambda a, b: (group[a], group[b]))


def r_table(graph, draw, header):
    numbers = draw.sample(range(1, 3 * len(graph.edges)), len(graph.edges))
    numbers = sorted(numbers) if draw.random() < 0.5 else numbers
    rows = [(f'"{n}"', *link) for n, link in zip(numbers, graph.edges, strict=True)]
    return text([header, *rows], " ")


def dyads(graph, draw, pairs, name, values):
    rows = [(a, b, draw.choice(values) * graph.has_edge(a, b)) for a, b in pairs(graph, 2)]
    return text([("who", "whom", name)] * bool(name) + rows)


def survey(graph, draw, more=()):
    """Everyone names those of their neighbours whom they are the first to name, and one more."""
    named = {node: [*list(graph[node])[:1]] for node in graph}
    for a, b in graph.edges:
        if b not in named[a] and a not in named[b]:
            named[a].append(b) if len(named[a]) < len(named[b]) else named[b].append(a)
    width, blank = max(3, *map(len, named.values())), draw.choice(["", "NA", "-9"])
    header = ["student", *more, *(f"friend{i + 1}" for i in range(width))]
    rows = [
        [node, *(draw.choice("FM") for _ in more), *own, *[blank] * (width - len(own))]
        for node, own in named.items()
    ]
    return text([header, *rows])


def cross_table(graph, _draw):
    links = nx.to_pandas_edgelist(graph)
    return pd.crosstab(links.source, links.target).to_csv()


def reordered_matrix(graph, draw, names_last):
    columns = draw.sample(list(graph), len(graph))
    rows = [["name", *columns]] + [
        [a, *(int(graph.has_edge(a, b)) for b in columns)] for a in graph
    ]
    return text(row[1:] + row[:1] if names_last else row for row in rows)


KINDS = {
    "contacts": contacts,
    "contacts with classes": contacts_with_classes,
    "dated contacts": lambda g, d: text((f"2024-03-{d.randrange(1, 29):02}", *e) for e in g.edges),
    "R": lambda g, d: r_table(g, d, ('"from"', '"to"')),
    "R with any names": lambda g, d: r_table(g, d, ('"who"', '"whom"')),
    "pandas' index": lambda g, d: text((i, *link) for i, link in enumerate(g.edges)),
    "a relation between": lambda g, d: text(
        ((a, d.choice(["pp", "pd"]), b) for a, b in g.edges), "\t"
    ),
    "ordered pairs": lambda g, d: dyads(g, d, permutations, "advice", [1]),
    "pairs with counts": lambda g, d: dyads(g, d, combinations, "weight", [1, 2, 7]),
    "pairs with no header": lambda g, d: dyads(g, d, combinations, "", [1]),
    "survey": survey,
    "survey with more questions": lambda g, d: survey(g, d, ["group"]),
    "friends in one cell": lambda g, d: text(
        [("who", "friends"), *((a, ";".join(g[a])) for a in g)]
    ),
    "a colon after each node": lambda g, d: "".join(f"{a}: {', '.join(g[a])}\n" for a in g),
    "adjacency list": lambda g, d: "\n".join(nx.generate_adjlist(g)),
    "cross-table": cross_table,
    "reordered matrix": lambda g, d: reordered_matrix(g, d, False),
    # What the first release read rightly
    "small weights": lambda g, d: text((*link, d.randint(1, 9)) for link in g.edges),
    "large weights": lambda g, d: text((*link, d.randint(1, 60)) for link in sorted(g.edges)),
    "weights and times": lambda g, d: text((*link, 1, 10**9 + i) for i, link in enumerate(g.edges)),
    "unnamed weights": lambda g, d: text(
        [("from", "to"), *((*e, d.randint(1, 9)) for e in g.edges)]
    ),
}


@pytest.mark.parametrize("named", [False, True], ids=["numbers", "names"])
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_table_is_read_rightly_or_its_refusal_leads_there(files, kind, named):
    refused = 0
    for seed in range(30):
        graph, draw = network(seed, named)
        content = KINDS[kind](graph, draw)
        try:
            found = files.links(content)
        except InputError as refusal:
            refused += 1
            assert refusal.remedy, (seed, refusal)
            found = files.links(content, **refusal.remedy)
        assert found == files.spell(graph.edges), (seed, content[:200])
    assert refused <= 3


@pytest.mark.parametrize("seed", range(10))
def test_a_matrix_with_its_names_last(files, seed):
    graph, draw = network(seed, named=True)
    assert files.links(reordered_matrix(graph, draw, True)) == files.spell(graph.edges)


@pytest.mark.parametrize("size", [5, 10, 30, 300])
@pytest.mark.parametrize("make", [nx.path_graph, nx.cycle_graph, nx.star_graph, "tree"])
def test_weighted_chains_and_trees_are_not_taken_for_row_numbers(files, make, size):
    for seed in range(10):
        draw = random.Random(seed)
        links = (
            [(i, draw.randrange(i)) for i in range(1, size)] if make == "tree" else make(size).edges
        )
        content = text(((*link, draw.randint(1, 9)) for link in links), " ")
        assert files.links(content) == files.spell(map(str, link) for link in links), content


def test_a_long_sorted_file_is_judged_by_all_of_it(files):
    graph, draw = nx.gnm_random_graph(3000, 9000, 1), random.Random(1)
    content = text((*link, draw.randrange(200)) for link in graph.edges)
    assert files.links(content) == files.links(content, columns="1,2")


@pytest.mark.parametrize("mark", " ,\t")
def test_tuple_names(files, mark):
    grid = nx.grid_2d_graph(3, 4)
    for data in (False, True) if mark == " " else (False,):
        content = "\n".join(nx.generate_edgelist(grid, mark, data))
        assert files.links(content) == files.spell(map(str, link) for link in grid.edges)


@pytest.mark.parametrize(
    "columns",
    [
        ("id", "name"),
        ("id", "name", "sex", "years"),
        ("name", "club"),
        ("name", "years", "club"),
        ("id", "age"),
        ("ids", "level"),
        ("ids", "years", "level", "term"),
        ("student", "mark", "years"),
        ("id", "club", "town"),
        ("club", "town"),
        ("name", "x", "y"),
    ],
    ids="-".join,
)
def test_tables_without_links_are_refused(files, columns):
    draw = random.Random(1)
    people = [
        {
            "id": i + 1,
            "name": name,
            "sex": draw.choice("FM"),
            "x": draw.random(),
            "y": draw.random(),
        }
        | {
            "ids": i + 1,
            "student": i + 1,
            "level": draw.randint(0, 1),
            "term": 1,
            "mark": draw.randint(18, 40),
        }
        | dict.fromkeys(("years", "age"), draw.randint(18, 40))
        | {"club": draw.choice(["chess", "choir", "rowing"]), "town": draw.choice(["Au", "Ems"])}
        for i, name in enumerate(NAMES[:50])
    ]
    content = text([columns, *([person[name] for name in columns] for person in people)])
    assert "no columns hold the ends of links" in files.refusal(content)


def test_a_refusal_gives_each_reading_with_its_size(files):
    rows = [(*link, NAMES[i % 7]) for i, link in enumerate(combinations(NAMES[:7], 2))]
    refusal = files.refusal(text(rows))
    assert "columns to 1,2 for 7 nodes and 21 links" in refusal
    assert "columns to 2,3 for 7 nodes and 12 links" in refusal


def test_of_two_columns_of_ties_one_must_be_chosen(files):
    rows = [(a, b, int(b == a + 1), int(a == 1)) for a, b in combinations(range(1, 6), 2)]
    content = text([("from", "to", "advice", "lunch"), *rows])
    assert "ties to advice for 5 nodes and 4 links, or ties to lunch" in files.refusal(content)
    assert files.links(content, ties="lunch") == "1-2 1-3 1-4 1-5"
    assert files.read(content, ties="none").edges == 10


def test_a_slip_among_the_ties_does_not_link_everyone(files):
    content = (AWKWARD / "dyads_tie.csv").read_text().replace("Bero,0", "Bero,about 1", 1)
    assert "has 'about 1' where a number should be" in files.refusal(content)


def test_other_ways_to_say_no_link(files):
    def pairs(yes, no, first):
        rows = [(a, b, yes if b == a + 1 else no) for a, b in combinations(range(6), 2)]
        return text([("from", "to", "knows"), (0, 1, first), *rows[1:]])

    assert files.read(pairs("Ja", "Nein", "Ja")).edges == 5
    assert "negative values" in warnings_of(files.read(pairs(1, 0, -9)))
    assert "set ties to it" in warnings_of(files.read(pairs("kin", "none", "friend")))
    assert files.read(pairs("kin", "none", "friend"), ties="knows").edges == 5


def test_numbers_under_two_kinds_of_id_are_a_warning(files):
    assert "set format to bipartite" in warnings_of(files.read("userId,movieId\n1,2\n2,3\n1,3"))


def test_zeros_in_a_list_of_some_pairs_are_kept_with_a_warning(files):
    content = text([("from", "to", "label"), *((i, i + 1, i % 2) for i in range(30))])
    assert "set ties to 3" in warnings_of(files.read(content))


@pytest.mark.parametrize("error", ["#NAME?", "#N/A", "#REF!", "#DIV/0!", "#WERT!"])
def test_error_values_are_no_nodes(files, error):
    rows = [[1, 2], [2, 3], [error, 3], [error, 4], [4, 5]]
    for content in text(rows), text(rows, " "), files.xlsx(Data=rows):
        assert f"error value '{error}'" in files.refusal(content)


@pytest.mark.parametrize(
    ("content", "links"),
    [
        (",Ann,Bo.Lee,Cy\nAnn,0,1,0\nBo Lee,0,0,1\nCy,0,0,0", "Ann-Bo Lee Bo Lee-Cy"),
        (",X1,X2,X3\n1,0,1,0\n2,0,0,1\n3,0,0,0", "X1-X2 X2-X3"),
        (",CY,ANN,BO\nAnn,0,0,1\nBo,1,0,0\nCy,0,0,0", "Ann-Bo Bo-Cy"),
        ("Our class\n\nc,b,a,name\n0,1,0,a\n1,0,0,b\n0,0,0,c", "a-b b-c"),
        (",b,c,d\na,1,0,0\nb,0,1,0\nc,0,0,1", "a-b b-c c-d"),
        (",a,b,c,d\nb,1,0,1,0\nd,0,0,1,0", "a-b b-c c-d"),
    ],
)
def test_rows_meet_their_columns(files, content, links):
    assert files.links(content) == links


def test_people_and_events_are_not_matched_by_position(files):
    content = ",tea,ball,fair\nAnn,1,1,0\nBob,0,1,1\nCy,0,0,1"
    assert "set format to bipartite" in files.refusal(content)
    assert files.read(content, format="bipartite").size == 6


def test_a_reading_that_keeps_little_is_a_warning(files):
    assert "Only 3 of the 9 nodes" in warnings_of(files.read("1 2\n2 3\n4 5\n6 7\n8 9"))
    assert "Only 2 links came of the 40" in warnings_of(files.read("1 2\n2 3\n" * 20))
    assert not warnings_of(files.read("1 2\n2 3\n4 5"))


@pytest.mark.parametrize(
    "odd",
    [
        "",
        "# note",
        '"7" 8',
        "7  8",
        "7 8 ",
        "7.0 8",
        "07 8",
        "00 8",
        "7 " + "9" * 30,
        "7\t8",
        "é 8",
        "7",
    ],
)
def test_whole_columns_give_what_single_rows_give(files, monkeypatch, odd):
    from voterviz.readers.containers import text as pieces
    from voterviz.readers.tables import delimited

    monkeypatch.setattr(pieces, "CHUNK", 100)
    lines = [f"{i * 7 % 41} {i * 3 % 43}" for i in range(200)]
    content, found = "\n".join(["# top", "from to", *lines[:150], odd, *lines[150:]]), []
    for _ in range(2):
        with contextlib.suppress(InputError):
            found.append(files.read(content).fingerprint)
        monkeypatch.setattr(delimited._TextTable, "regular_columns", lambda *_: ())
    assert found == ([] if odd == "7" else found[:1] * 2)
