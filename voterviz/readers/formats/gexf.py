"""GEXF, Gephi's format, in every version. The reader of networkx knows only some."""

from voterviz.compute.work import Work
from voterviz.networks.names import named
from voterviz.notes import Note
from voterviz.readers.containers.text import Text
from voterviz.readers.draft import IS_DIRECTED, Draft
from voterviz.readers.formats.markup import Markup


def read_gexf(text: Text, draft: Draft) -> Work[None]:
    draft.format = "a GEXF file"
    reader = _Gexf(draft)
    yield from reader.parse(text.chunks())
    draft.check_declared_nodes(reader.nodes)


class _Gexf(Markup):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.nodes = 0
        self.is_directed: bool | None = False
        #: For nodes and for edges: the titles of the declared attributes, and their defaults.
        self.titles: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.declaring, self.title = "node", ""
        #: The open nodes and edges: each with its id and its attributes.
        self.open: list[tuple[str, dict[str, str]]] = []

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "edge":
            self.draft.add_link(attributes.pop("source").strip(), attributes.pop("target").strip())
            self.open.append((attributes.pop("id", ""), attributes))
        elif tag == "node":
            self.open.append((node := attributes["id"].strip(), {}))
            self.draft.add_node(node, attributes.get("label", "").strip())
            self.nodes += 1
        elif tag == "attvalue" and self.open:
            key = attributes.get("for") or attributes.get("id", "")
            title = self.titles["edge" if "edge" in self.path else "node"].get(key, key)
            own, value = self.open[-1][1], attributes.get("value", "")
            is_dated = attributes.keys() - {"for", "id", "value"}
            if (
                is_dated
                and named(self.draft.weights.name, [title])
                and own.get(title, value) != value
            ):
                self.draft.note(Note("Took the last of each link's changing weights.", "warning"))
            own[title] = value
        elif tag == "position" and self.path[-1:] == ["node"]:
            self.draft.place(self.open[-1][0], attributes.get("x"), attributes.get("y"))
        elif tag == "attributes":
            self.declaring = "edge" if attributes.get("class") == "edge" else "node"
        elif tag == "attribute":
            self.title = attributes.get("title") or attributes.get("id", "")
            if self.declaring == "edge":  # in a tag, "weight" has no capital, and "type" is taken
                self.title = {"weight": "weight", "type": "kind"}.get(
                    self.title.lower(), self.title
                )
            self.titles[self.declaring][attributes.get("id", "")] = self.title
        elif tag == "graph":
            self.is_directed = IS_DIRECTED.get(
                attributes.get("defaultedgetype", "undirected").lower()
            )
            if attributes.get("mode") in ("dynamic", "slice"):
                self.draft.note("The network changes in time; took the links of all times.")

    def closed(self, tag: str) -> None:
        if tag == "default" and self.path[-1:] == ["attribute"]:
            self.defaults[self.declaring][self.title] = self.text.strip()
        elif tag in ("node", "edge"):
            name, own = self.open.pop()
            fields = self.defaults[tag] | own
            if tag == "node":
                self.draft.add_node(name, None, fields)
            else:  # Gephi leaves out a weight of 1
                self.draft.describe(fields, f"the edge in {self.line}", self.is_directed, True)
