"""The dialects and faults of Matrix Market, Pajek, GML, GraphML, GEXF and xlsx."""

import pytest

from voterviz.errors import InputError
from voterviz.readers import ReadLimits
from voterviz.readers.containers import text

BANNER = "%%MatrixMarket matrix coordinate pattern symmetric\n"
GML = """Creator "me" # a remark [
graph [ comment "one ] over
two lines" directed 1
  edge [ source 1 target 2 graphics [ source 9 ] ]
  node [ id 1 label "K&#246;ln" source "x" ] Node [ ID 2 Label "say \\"hi\\" now" path "C:\\" ]
  node [ id 3 LabelGraphics [ label "no" ] ] edge [ source 3 target 2 value 1.5e3 ] ]"""
GRAPHML = """
<?xml version="1.0"?><!-- made by yEd -->
<graphml xmlns="http://graphml.graphdrawing.org/xmlns/1.0rc"><key id="d" attr.name="name"/>
<graph edgedefault="directed"><edge source="1" target="2"/>
<node id="1"><data key="d">Ann</data></node>
<node id="2"><data key="g"><y:Shape><y:NodeLabel>Bob<y:Model/></y:NodeLabel></y:Shape></data>
<graph><node id="3"/><edge source="2" target="3"/></graph></node></graph></graphml>"""
GEXF = """<gexf xmlns="http://gexf.net/1.3"><graph mode="dynamic"><nodes>
<node id="1" label="Al"/><node id="1.0" label="Al"><nodes><node id="3"/></nodes></node></nodes>
<edges><edge source="1" target="1.0"/><edge source="3" target="1"/></edges></graph></gexf>"""
PROJECT = """*Partition first
*Vertices 3
1
*Network friends
*vertices 3
1 "Bad Ems" 0.1 0.2
3 Bonn
*Arcs :1 "likes"
1 2 0.5 c Blue
*Edges
Bonn "Bad Ems"
*Vector sizes
*Vertices 3
0.5
*Network other
*Vertices 2
*Edges
1 2"""
GOOD = [
    (BANNER + "3 3 2\n2 1\n% remark\n\n3 2\n", "1-2 2-3"),
    (BANNER[1:] + "3 3 2\n1 0\n2 1\n", "0-1 1-2"),
    (BANNER + "% 2 3 3\n2 1\n3 2\n", "1-2 2-3"),
    (BANNER + "3 3 3\n2 1 .5\n3 1 0.0\n3 2 -1\n", "1-2 2-3"),
    (BANNER + "1 2 2\n1 1\n1 2\n", "1 (first set)-1 (second set) 1 (first set)-2 (second set)"),
    (PROJECT, "2-Bad Ems Bad Ems-Bonn"),
    ("*Vertices 3 1\n*Matrix\n1\n1\n", "1-2 1-3"),
    ('*Vertices 2\n10 "a"\n20 "b"\n*Edges\n10 020', "a-b"),
    (GML, '3-say "hi" now Köln-say "hi" now'),
    (GRAPHML, "3-Bob Ann-Bob"),
    (GEXF, "3-Al Al-Al"),
]


@pytest.mark.parametrize(("content", "links"), GOOD)
def test_dialects(files, content, links):
    assert files.links(content) == links


@pytest.mark.parametrize("chunk", range(64, 80))
def test_it_does_not_matter_where_the_text_is_cut_into_pieces(files, monkeypatch, chunk):
    contents = {"gml": GML, "graphml": GRAPHML, "pajek": PROJECT.replace("\n", "\r\n")}
    whole = {form: files.links(content) for form, content in contents.items()}
    monkeypatch.setattr(text, "CHUNK", chunk)
    for form, content in contents.items():
        assert files.links(content, format=form) == whole[form]


@pytest.mark.parametrize("content", [GML, GRAPHML, GEXF, BANNER + "3 3 2\n2 1\n3 2"])
def test_a_file_cut_off_anywhere_is_refused(files, content):
    for length in range(content.index("\n", 40), len(content)):
        with pytest.raises(InputError):
            files.read(content[:length])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (BANNER + "3 3 2\n2 1\n4 2\n", "line 4 has '4'"),
        (BANNER + "3 3 5\n2 1\n3 2\n", "states 5 entries"),
        (BANNER + "99999999999 99999999999 1\n2 1\n", "limit"),
        ("%%MatrixMarket matrix array real general\n2 2\n0\n1\n", "cut off"),
        ("*Vertices 3\n*Edges\n1 2\n2 4\n", "line 4 has '4'"),
        ("*Vertices 3\n*Edges\n1 2\n2", "line 4"),
        ("*Vertices 3\n*Matrix\n0 1 1\n1 0 1\n", "not 3 × 3"),
        ("*Vertices 3\n1 a\n2 b", "no links"),
        ("*Vertices 99999999999\n*Edges\n1 2", "limit"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 ]\n]", "line 3 has no target"),
        ("graph [\nnode [ id ]\n]", "line 2"),
        ("graph [ " + "a [ " * 200, "nested more than 100"),
        ("<graphml>" + "<a>" * 200, "nested more than 100"),
        ('<graphml><graph>\n<edge source="a"/>', "line 2 has no target"),
        ("<graphml><graph>\n<hyperedge/>", "hyperedge"),
        ('<gexf>\n\n<node id="R&D"/></gexf>', "line 3 is not valid XML"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><gexf><edge source="&a;" target="c"/></gexf>', "entity"),
        ('<!DOCTYPE g [<!ENTITY a SYSTEM "names.txt">]><graphml>&a;</graphml>', "entity"),
        ("<!DOCTYPE html>\n<html>a b", "web page"),
        ('<?xml version="1.0"?>\n<svg/>', "neither GraphML nor GEXF"),
        ('{"nodes": [1, 2],\n"ties": [[1, 2]]}', "JSON with no list"),
        ("(1, 2)\n(2, 3)", "program code"),
        ("digraph G {\na -> \n}", "line 3 has '}' where a name"),
    ],
)
def test_refusals(files, content, cause):
    assert cause in files.refusal(content)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (PROJECT, "several networks"),
        (GML, "directions"),
        (GML, "weights"),
        (GRAPHML, "directions"),
        (GEXF, "all times"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "only the links mention"),
        ("*Vertices 9\n*Edges\n1 2", "2 of its 9 nodes"),
    ],
)
def test_notes(files, content, note):
    assert note in files.notes(content)


@pytest.mark.parametrize("content", [*(content for content, _ in GOOD[:2]), GML, GEXF, "a b\nb c"])
def test_limits_on_links_and_nodes(files, content):
    assert "more than 1 links" in files.refusal(content, limits=ReadLimits(links=1))
    assert "more than 2 nodes" in files.refusal(content, limits=ReadLimits(nodes=2))


def test_choosing_a_worksheet(files):
    people, links = [["Id", "Age"], ["a", 30]], [["a", "b"], ["b", "c"]]
    assert files.links(files.xlsx(Cover=[["Hello"]], Nodes=people, Data=links)) == "a-b b-c"
    book = files.xlsx(May=links, June=[[1, 2.0], [2, 3]])
    assert "Set sheet to one of 'May', 'June'" in files.refusal(book)
    assert files.links(book, sheet="june") == "1-2 2-3"
    assert files.links(files.zip({"book.xlsx": book}), sheet="June") == "1-2 2-3"
    assert files.links(files.zip({"a.xlsx": book, "b": "a b"}), sheet="a.xlsx/May") == "a-b b-c"
    assert "no worksheet 'July'" in files.refusal(book, sheet="July")


def test_a_workbook_with_shared_strings_as_excel_saves_it(files):
    def book(last):
        return files.zip(
            {
                "xl/workbook.xml": '<workbook><sheet name="S" r:id="s"/></workbook>',
                "xl/_rels/workbook.xml.rels": '<Relationships><Relationship Id="s" Type="/sheet" '
                'Target="s.xml"/><Relationship Id="t" Type="/sharedStrings" Target="/xl/t.xml"/>'
                "</Relationships>",
                "xl/t.xml": "<sst><si><r><t>Bad </t></r><r><t>Ems</t></r><rPh><t>no</t></rPh></si>"
                "<si><t>Bonn</t></si></sst>",
                "xl/s.xml": '<worksheet><row r="3"><c r="B3" t="s"><v>0</v></c><c r="C3" t="s">'
                '<v>1</v></c><c r="XFD3" s="1"/></row><row><c/><c><f>3+4</f><v>7</v></c>'
                f'<c t="s"><v>{last}</v></c></row></worksheet>',
            }
        )

    assert files.links(book(1)) == "7-Bonn Bad Ems-Bonn"
    assert "row 4 is damaged" in files.refusal(book(2))


def test_refused_workbooks(files):
    assert "row 2 has a formula" in files.refusal(files.xlsx(Data=[[1, 2], [2, "=1+2"]]))
    assert "row 3" in files.refusal(files.xlsx(Data=[[1, 2], [2, 3], [3]]))
    book = files.xlsx(Data=[[1, 2]])
    assert "cut off" in files.refusal(book[:-100])
    assert "unpacks to more" in files.refusal(book, limits=ReadLimits(unpacked_bytes=1000))
