"""GraphML, as networkx, igraph, Gephi and yEd write it.

The reader of networkx builds the whole tree, expands entities and trips over unused attributes.
"""

from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.readers.containers.text import Text
from voterviz.readers.draft import FIRST_OF_SEVERAL, Draft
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
        #: What the keys of <data> stand for.
        self.meanings: dict[str, str] = {}
        self.meaning = ""
        self.open_nodes: list[str] = []
        self.place: dict[str, str] = {}
        self.default_direction = "false"

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "graph" and "graph" not in self.path:
            self.graphs += 1
            self.default_direction = str(attributes.get("edgedefault") == "directed").lower()
        if self.graphs > 1:
            self.draft.note(FIRST_OF_SEVERAL)
        elif "data" in self.path:  # other programs' markup
            if self.path[-1] == "NodeLabel":  # yEd puts a label's text before its style
                self.closed("NodeLabel")
            elif tag == "Geometry" and self.open_nodes:
                x, y = attributes.get("x"), attributes.get("y")
                self.draft.place(self.open_nodes[-1], x, y, y_runs_down=True)
        elif tag == "edge":
            self.draft.add_link(attributes["source"].strip(), attributes["target"].strip())
            self.draft.directed |= attributes.get("directed", self.default_direction) == "true"
        elif tag == "data":
            key = attributes.get("key", "")
            self.meaning = self.meanings.get(key, key)
            self.draft.weighted |= self.meaning == "weight" and "edge" in self.path
        elif tag == "node":
            self.open_nodes.append(attributes["id"].strip())
            self.draft.add_node(self.open_nodes[-1])
            self.nodes += 1
        elif tag == "key" and "attr.name" in attributes:
            self.meanings[attributes["id"]] = attributes["attr.name"].lower()
        elif tag == "hyperedge":
            raise InputError(f"{self.line} has a hyperedge. Replace it by links between two nodes.")

    def closed(self, tag: str) -> None:
        is_weight = self.meaning == self.draft.weight_name.lower() and self.graphs == 1
        if tag == "data" and self.path[-1:] == ["edge"] and is_weight:
            self.draft.weigh(self.text, f"the edge in {self.line}")
        if self.graphs > 1 or not self.open_nodes:
            return
        node = self.open_nodes[-1]
        if tag == "node" and "data" not in self.path:
            self.draft.place(node, self.place.pop("x", None), self.place.pop("y", None))
            self.open_nodes.pop()
        elif tag == "NodeLabel" or (tag == "data" and self.path[-1] == "node"):
            if axis := _AXES.get(self.meaning):
                self.place[axis] = self.text
            is_name = self.meaning == "name" and node not in self.draft.labels
            if tag == "NodeLabel" or self.meaning == "label" or is_name:
                self.draft.add_node(node, self.text.strip())
