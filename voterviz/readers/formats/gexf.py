"""GEXF, Gephi's format, in every version. The reader of networkx knows only some."""

from voterviz.compute.work import Work
from voterviz.readers.containers.text import Text
from voterviz.readers.draft import Draft
from voterviz.readers.formats.markup import Markup

_DEFAULTS = {"weight": "1"}  # Gephi leaves that out


def read_gexf(text: Text, draft: Draft) -> Work[None]:
    draft.format = "a GEXF file"
    reader = _Gexf(draft)
    yield from reader.parse(text.chunks())
    draft.check_declared_nodes(reader.nodes)


class _Gexf(Markup):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.nodes, self.node = 0, ""
        self.default_type = "undirected"

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "edge":
            self.draft.add_link(attributes["source"].strip(), attributes["target"].strip())
            self.draft.directed |= attributes.get("type", self.default_type) == "directed"
            self.draft.weigh(
                attributes.get(self.draft.weight_name, _DEFAULTS.get(self.draft.weight_name)),
                f"the edge in {self.line}",
            )
            self.draft.weighted |= attributes.get("weight", "1") not in ("1", "1.0")
        elif tag == "node":
            self.node = attributes["id"].strip()
            self.draft.add_node(self.node, attributes.get("label", "").strip())
            self.nodes += 1
        elif tag == "position" and self.path[-1:] == ["node"]:
            self.draft.place(self.node, attributes.get("x"), attributes.get("y"))
        elif tag == "graph":
            self.default_type = attributes.get("defaultedgetype", "undirected")
            if attributes.get("mode") in ("dynamic", "slice"):
                self.draft.note("The network changes in time; took the links of all times.")
