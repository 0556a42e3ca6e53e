"""GraphML, as networkx, igraph, Gephi and yEd write it.

The reader of networkx builds the whole tree, expands entities and trips over unused attributes.
"""

from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.readers.containers.text import Text
from voterviz.readers.draft import FIRST_OF_SEVERAL, IS_DIRECTED, Draft
from voterviz.readers.formats.markup import Markup

_AXES = {"x": "x", "y": "y", "longitude": "x", "latitude": "y", "lon": "x", "lat": "y"}


def read_graphml(text: Text, draft: Draft) -> Work[None]:
    draft.format = "a GraphML file"
    reader = _GraphMl(draft)
    yield from reader.parse(text.chunks())
    draft.check_declared_nodes(reader.nodes)


class _GraphMl(Markup):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.graphs = self.nodes = 0
        #: What the keys of <data> stand for, and the defaults for nodes and for edges.
        self.meanings: dict[str, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.meaning = self.owner = ""
        #: The open nodes and edges, each with its id and its data; and the open graphs' directions.
        self.open: list[tuple[str, dict[str, str]]] = []
        self.directions: list[bool | None] = [None]

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        self.graphs += tag == "graph" and "graph" not in self.path
        if self.graphs > 1:
            self.draft.note(FIRST_OF_SEVERAL)
        elif "data" in self.path:  # other programs' markup
            if self.path[-1] == "NodeLabel":  # yEd puts a label's text before its style
                self.closed("NodeLabel")
            elif tag == "Geometry" and self.open:
                x, y = attributes.get("x"), attributes.get("y")
                self.draft.place(self.open[-1][0], x, y, y_runs_down=True)
        elif tag == "edge":
            self.draft.add_link(attributes.pop("source").strip(), attributes.pop("target").strip())
            self.open.append((attributes.pop("id", ""), attributes))
        elif tag == "data":
            key = attributes.get("key", "")
            self.meaning = self.meanings.get(key, key)
        elif tag == "node":
            self.open.append((attributes["id"].strip(), {}))
            self.draft.add_node(self.open[-1][0])
            self.nodes += 1
        elif tag == "graph":
            stated = attributes.get("edgedefault", "")
            self.directions.append(IS_DIRECTED.get(stated, self.directions[-1]))
        elif tag == "key":
            key, self.owner = attributes.get("id", ""), attributes.get("for", "all")
            self.meanings[key] = self.meaning = attributes.get("attr.name", key)
        elif tag == "hyperedge":
            raise InputError(f"{self.line} has a hyperedge. Replace it by links between two nodes.")

    def closed(self, tag: str) -> None:
        if self.graphs > 1:
            return
        if tag == "NodeLabel" and self.open and self.text.strip():
            self.open[-1][1]["label"] = self.text.strip()
        elif "data" in self.path:
            return
        elif tag == "data" and self.path[-1:] in (["node"], ["edge"]) and self.text.strip():
            self.open[-1][1][self.meaning] = self.text.strip()
        elif tag == "default":
            for owner in self.defaults.keys() if self.owner == "all" else {self.owner}:
                self.defaults.get(owner, {})[self.meaning] = self.text.strip()
        elif tag == "graph":
            self.directions.pop()
        elif tag == "edge":
            fields = self.defaults[tag] | self.open.pop()[1]
            self.draft.describe(fields, f"the edge in {self.line}", self.directions[-1])
        elif tag == "node":
            node, own = self.open.pop()
            known = {name.lower(): value for name, value in own.items()}
            label = known.get("label") or known.get("name")
            self.draft.add_node(node, label, self.defaults[tag] | own)
            place = {_AXES.get(name): value for name, value in known.items()}
            self.draft.place(node, place.get("x"), place.get("y"))
