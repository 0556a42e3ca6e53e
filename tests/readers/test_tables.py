"""Edge lists and matrices as people save them."""

import pytest

from voterviz.errors import InputError

NAMED = "Ann-Bob Ann-Cy Bob-Cy Cy-Di"
NUMBERED = "1-2 1-3 2-3 3-4"


def table(top, row, names=("Ann", "Bob", "Cy", "Di")):
    """A triangle with a tail. In ``row``, {0} and {1} are the ends and {2} counts the rows."""
    links = [(0, 1), (1, 2), (2, 0), (2, 3)]
    lines = [row.format(names[a], names[b], index) for index, (a, b) in enumerate(links, 1)]
    return top + "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("", "  {0} \t {1}  "),
        ("", "{0}, {1}"),
        ("", "{0},\t{1}"),
        ("", '"{0}" , "{1}" '),
        ("", "'{0}' '{1}'"),
        ("", "{0} {1} 0,5"),
        ("", "{0};{1};0,5"),
        ("", "{0},{1},a;b"),
        ("", "{0} {1} # a remark"),
        ("", "{0} {1} {{'weight': 2, 'kind': 'a; b'}}"),
        ("", ",,{0},{1},,\n,,,,,"),
        ("sep=;\n", "{0};{1}"),
        ("#source\ttarget\n", "{0}\t{1}"),
        ('# an odd " in a comment\n', "{0} {1}"),
        ("Friends in the fifth class\n\n", "{0} {1}"),
        ("Friends, 2024\nPerson,Friend,Strength\n", "{0},{1},3"),
        ("Friends;;\nYear;2024;\n;;\nVon;Nach;Gewicht\n", "{0};{1};3"),
        ("Id,Type,TARGET,source\n", "{2},Directed,{1},{0}"),
        ("#,Source,Target\n", "{2},{0},{1}"),
        ("year,author_1,author_2\n", "2020,{0},{1}"),
        ("weight,who,whom\n", "7,{0},{1}"),
        ('"","V1","V2"\n', '"{2}",{0},{1}'),
        (",0,1\n", "{2},{0},{1}"),
        ("source,target,remark\n", '{0},{1},"two\n# lines"'),
        ("", "source,target\n{0},{1}"),
    ],
)
def test_dialects_of_edge_lists(files, top, row):
    assert files.links(table(top, row)) == NAMED
    assert files.links(table(top, row, "1234")) == NUMBERED


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("1 2.0\n2 3e+00\n3,0 1\n3 4", NUMBERED),
        ("1 2\n2\t3\n3\t1\n3\t4", NUMBERED),
        ("1 2 0.5\n2 3\n3 1\n3 4", NUMBERED),
        ("1 2\n#2 4\n2 3\n3 1\n3 4", NUMBERED),
        ("4\n1 2\n2 3\n3 1\n3 4", NUMBERED),
        ("4 4 4\n1 2\n2 3\n3 1\n3 4", NUMBERED),
        ("4 5\n1 2\n2 3\n3 1\n3 4\n2 1", NUMBERED),
        (table("0,1\n", "{0},{1}"), NAMED),
        ("1 2 1\n2 3 1\n3 1 1", "1-2 1-3 2-3"),
        ("0 1 1\n1 2 1\n2 0 1", "0-1 0-2 1-2"),
        ("0 1\n0 2", "0-1 0-2"),
        ("01 1\n1 1.10\n1.10 1.1", "01-1 1-1.10 1.1-1.10"),
        ("a b", "a-b"),
        ('Ann Bob 2,5\nAnn Cy 2,5\nAnn "Bad Ems" 2,5', "Ann-Bad Ems Ann-Bob Ann-Cy"),
        ("2 1\n2 3\n1 3", "1-2 1-3 2-3"),
        ("who whom w\n2 3 1\n1 5 4\n3 5 5\n2 4 3", "1-5 2-3 2-4 3-5"),
        ("Network 2\nid 3 5 7 9\n3 0 1 0 0\n5 1 0 1 0\n7 0 1 0 1\n9 0 0 1 0", "3-5 5-7 7-9"),
        ("n0 n1 n2\n0 5 4\n5 0 0\n4 0 0", "n0-n1 n0-n2"),
        ("u v\nw x\nv w", "u-v v-w w-x"),
        ("user1,user2\nuser3,user4\nuser4,user2", "user1-user2 user2-user4 user3-user4"),
        ("source a\na target", "a-source a-target"),
        ("#a #b\n#b #c\n# remark\n#c d", "#a-#b #b-#c #c-d"),
        ("Ann #x\n#x Bob", "#x-Ann #x-Bob"),
        ("Ann,Bob\n#1 fan,Bob\n#x,Bob", "#1 fan-Bob #x-Bob Ann-Bob"),
        ("Bad Ems\tNew York\nNew York\tSão Paulo", "Bad Ems-New York New York-São Paulo"),
        ("Lee, Jo;Ray, Al\nRay, Al;Day, Bo", "Day, Bo-Ray, Al Lee, Jo-Ray, Al"),
        ("Bad\xa0Ems Bonn\nBonn Mainz", "Bad\xa0Ems-Bonn Bonn-Mainz"),
        ("Ko\u0308ln Bonn\nKöln Mainz", "Bonn-Köln Köln-Mainz"),
        ("from,to\nto,be\nbe,from", "be-from be-to"),
        ("a,b,weight\na,c,1\nb,c,2", "a-c b-c"),
        (table("from,to,w\n,,kg\n", "{0},{1},2") + "Total,,8", NAMED),
        (table("```csv\n", "{0},{1}") + "```", NAMED),
        (table("", "{0} knows {1}"), NAMED),
        (table("", "{2},{0},{1}"), NAMED),
        (table("from to\n", "{2} {0} {1}"), NAMED),
        ("a,b,c,\n0,2,2,a\n2,0,0,b\n2,0,0,c", "a-b a-c"),
        ("graph tree\ntree node", "graph-tree node-tree"),
    ],
)
def test_awkward_tables(files, text, links):
    assert files.links(text) == links


def test_a_first_row_is_a_link_if_its_names_come_again_far_below(files):
    chain = "".join(f"n{i}x,n{i + 1}x\n" for i in range(12_000))
    assert files.read("Ann,Bob\n" + chain + "Bob,n0x\n").size == 12_003
    assert "for a header" in files.notes("Ann,Bob\n" + chain)


@pytest.mark.parametrize(
    "text",
    [
        ",Ann,Bob,Cy,Di\nDi,0,0,1,0\nCy,1,1,0,1\nAnn,0,1,1,0\nBob,1,0,1,0",
        "Ann Bob Cy Di\nAnn 0 1 1 0\nBob 1 0 1 0\nCy 1 1 0 1\nDi 0 0 1 0",
        "Our class\nname;Ann;Bob;Cy;Di\nAnn;;x;x;\nBob;;;x;\nCy;;;;x\nDi;;;;",
        ";Ann;Bob;Cy;Di\nAnn;-;0,5;2;0\nBob;0;-;1;0\nCy;0;0;-;7\nDi;0;0;0;-",
        "Ann Bob Cy Di\nAnn 0\nBob 1 0\nCy 1 1 0\nDi 0 0 1 0",
        "Ann,0,1,1,0\nBob,1,0,1,0\nCy,1,1,0,1\nDi,0,0,1,0",
        ",V1,V2,V3,V4\nAnn,0,1,1,0\nBob,1,0,1,0\nCy,1,1,0,1\nDi,0,0,1,0",
        ",Ann,Bob,Cy,Di,Total\nAnn,0,1,1,0,2\nBob,1,0,1,0,2\nCy,1,1,0,1,3\nDi,0,0,1,0,1\n"
        "Total,2,2,3,1,8",
        ",Ann,Bob,Cy,Di\nAnn,0,1,1,0\nBob,1,0,1,0\nCy,1,1,0,1\nDi,0,0,1,0\nSum,2,2,3,1",
        ",Ann,Bob,Cy,Di,Remarks\nAnn,0,1,1,0,new\nBob,1,0,1,0\nCy,1,1,0,1,ill\nDi,0,0,1,0",
        "v1,v2,v3,v4\nAnn,0,1,1,0\nBob,1,0,1,0\nCy,1,1,0,1\nDi,0,0,1,0",
    ],
)
def test_dialects_of_matrices(files, text):
    assert files.links(text) == NAMED


@pytest.mark.parametrize(
    ("text", "cause", "option", "links"),
    [
        (
            "1 2 3\n2 3\n3 4\n",
            "line 1, '1 2 3', has 3 cells",
            {"format": "adjlist"},
            NUMBERED,
        ),
        (table("", "{0}:{1}"), "set delimiter", {"delimiter": ":"}, NAMED),
        ("1 2 3\n2 3 4\n3 4 5", "could be a matrix", {"format": "edgelist"}, "1-2 2-3 3-4"),
        ("1 2 3\n2 3 4\n3 4 5", "could be a matrix", {"format": "matrix"}, "1-2 1-3 2-3"),
        (
            ",x,y,z\nAnn,1,1,0\nBob,0,1,1",
            "has 2 rows, ending at line 3, for 3 columns",
            {"format": "bipartite"},
            "Ann-x Ann-y Bob-y Bob-z",
        ),
        ("# Nodes: 9 Edges: 20\n1 2\n2 3", "cut off", {"format": "edgelist"}, "1-2 2-3"),
        ("% sym unweighted\n% 20 9 9\n1 2\n2 3", "cut off", {"format": "edgelist"}, "1-2 2-3"),
    ],
)
def test_an_option_settles_what_is_unclear(files, text, cause, option, links):
    assert cause in files.refusal(text)
    assert files.links(text, **option) == links


def test_the_offered_remedy_works(files):
    text = table("", "{0},{1},{0}") * 2
    with pytest.raises(InputError) as caught:
        files.read(text)
    assert files.links(text, **caught.value.remedy) == NAMED


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Bonn Mainz\nMainz Bad Ems\nBonn Köln", "line 2"),
        ("Bad Ems Mainz\nBonn Mainz\nBonn Köln", "line 1"),
        ("Ann Lee Bob Ray\nBob Ray Cy Day", "put them in quotes"),
        ("from,to\nAnn,Bob\nLee, Jo,Bob\nBob,Cy", "line 3"),
        ("1 2\n2 3\n3", "line 3"),
        ("a,b\nb,c\n,d\nc,a", "line 3"),
        ('a,b\nb,c,"open\nc,d\nd,e\n', "line 2 has a quote"),
        ("0,1,1,0\n1,0,1,0\n1,1,0,1\n", "3 rows"),
        ("0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0", "line 4 has 2 entries"),
        (",a,b,c\na,0,1,1\nb,1,0,?\nc,1,1,0\n", "line 3 has '?'"),
        ("a,b,c,,\n0,2,2,a,x\n2,0,0,b,x\n2,0,0,c,x", "looks like a matrix"),
        ("Id,Label\n1,Ann\n2,Bob\n3,Cy", "table of nodes"),
        ("target,weight\na,1\nb,2", "holds weights"),
        ("source,target\n", "no links"),
        ("# only a comment\n", "no links"),
        ("a a\n", "no link between two different nodes"),
    ],
)
def test_refusals(files, text, cause):
    assert cause in files.refusal(text)


def test_header_and_columns_can_be_set(files):
    assert files.links("1,2\n2,3\n3,4", header="yes") == "2-3 3-4"
    assert files.read("Ed,Flo\n" + table("", "{0},{1}"), header="no").dropped_nodes == 2
    text = table("p,q,Who,Whom\n", "x,y,{0},{1}")
    assert files.links(text, columns="who, WHOM") == NAMED
    assert "no column 'nobody'" in files.refusal(text, columns="who,nobody")
    assert "from 1 to 4" in files.refusal(text, columns="1,5")


def test_konect_numbers_the_two_sets_of_a_bipartite_network_separately(files):
    network = files.read("% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 2\n")
    assert (network.size, network.edges) == (4, 3)


def test_the_notes_say_what_was_changed(files):
    text = "% asym posweighted\n1 2 5\n2 1 5\n1 2 3\n3 3 1\n2 3 0\n8 9 1\n"
    assert files.read(text).notes == (
        "Read an edge list and kept 3 of its 5 nodes and 2 of its 3 links.",
        "Kept 1 link of weight 0, like any other.",
        "Dropped 1 loop.",
        "Dropped 1 duplicate link.",
        "Merged the two directions of 1 link listed both ways.",
        "Ignored the directions of links.",
        "Ignored the weights of links.",
        "Kept the largest component: dropped 2 of 5 nodes, in 1 smaller component.",
    )


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (table("who,whom\n", "{0},{1}"), "set header to no"),
        (table("My own class\n", "{0} {1}"), "Skipped the title in line 1"),
        (table("", "{0},{1},x,y"), "columns 1 and 2"),
        ("a b\n#c a\nb d", "Took line 2, '#c a', and any like it for a comment"),
        ("1 2\n2 3\n3 NA", "'NA'"),
        ("Ann Bob\nBob ann", "like 'Ann' and 'ann'"),
        ("Ann Bob\nBob Ann.", "Similar names"),
        ("a;b,c\nd;b,c", "set delimiter"),
        ("3 2\n1 2\n1 3", "set header to yes"),
        ("1 2 1\n2 3 1\n3 1 1", "set format to matrix"),
        ("0 1 0\n0 0 1\n1 0 0", "directions"),
    ],
)
def test_assumptions_are_noted(files, text, note):
    assert note in files.notes(text)
