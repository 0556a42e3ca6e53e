"""GML: nested lists of keys and values.

The reader of networkx refuses repeated links, repeated or missing labels and accents.
"""

import html
import re
from itertools import chain

from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.readers.cells import node_id
from voterviz.readers.containers.text import LONGEST_LINE, Text, unexpected
from voterviz.readers.draft import FIRST_OF_SEVERAL, RELATION_NAMES, Draft

_ITEM = re.compile(
    r"""
    (?P<key> [^\W\d][^\s\[\]"]*+ ) \s*+ (?:
        (?P<open> \[ )
        # Writers forget to escape quotes, so only one before a space or a bracket ends a string.
        | " (?P<string> (?: [^"\\]++ | \\"(?![ \t]*+[\n\]]) | \\ | "(?![\s\]]) )*+ ) "
        | (?P<bare> [^\s\[\]"]++ )
    )
    | (?P<close> \] )
    | (?P<comment> \#.*+ )
    | (?P<stray> \S++ )
    """,
    re.VERBOSE,
)


def read_gml(text: Text, draft: Draft) -> Work[None]:
    draft.format = "a GML file"
    reader = _Gml(draft)
    rest = ""
    for chunk in chain(text.chunks(), "\n"):
        rest = reader.feed(rest + chunk)
        if len(rest) > LONGEST_LINE:
            break
        yield
    if rest:
        raise unexpected(reader.line, rest.partition("\n")[0], "a key and its value")
    if reader.path:
        raise InputError(
            f"it ends at line {reader.line - 1:,} with a bracket still open, so it seems cut off. "
            "Fetch it again."
        )
    draft.orient(reader.is_directed)
    draft.check_declared_nodes(reader.nodes)


class _Gml:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        #: The line at which the unread text begins.
        self.line = 1
        #: The keys of the open lists.
        self.path: list[str] = []
        #: The keys and values of the open node or edge.
        self.fields: dict[str, str] = {}
        self.graphs = self.nodes = 0
        self.is_directed = False

    def feed(self, text: str) -> str:
        """Read the complete items, and return the rest, which more text may complete."""
        path, fields, stop = self.path, self.fields, len(text)
        for item in _ITEM.finditer(text):
            kind = item.lastgroup
            if kind == "stray" or item.end() == len(text):
                stop = item.start()
                break
            if kind == "bare" or kind == "string":
                if len(path) == 2:
                    fields[item["key"].lower()] = item[kind]
                elif len(path) > 2 and path[2] == "graphics":
                    fields.setdefault(f"graphics {item['key'].lower()}", item[kind])
                elif len(path) == 1 and item["key"].lower() == "directed" and self.graphs == 1:
                    self.is_directed = item[kind].lower() in ("1", "true")
            elif kind == "open":
                self._open(item)
            elif kind == "close":
                self._close(item)
        self.line += text.count("\n", 0, stop)
        return text[stop:]

    def _open(self, item: re.Match[str]) -> None:
        self.path.append(item["key"].lower())
        if len(self.path) > (most := self.draft.limits.nesting):
            raise InputError(
                f"line {self._line_of(item):,} is nested more than {most} deep, which is the "
                "limit. Close the brackets above it."
            )
        if self.path == ["graph"]:
            self.graphs += 1
            if self.graphs > 1:
                self.draft.note(FIRST_OF_SEVERAL)

    def _close(self, item: re.Match[str]) -> None:
        if not self.path:
            raise unexpected(self._line_of(item), "]", "a key")
        key = self.path.pop()
        if len(self.path) != 1:
            return
        if self.path[0] == "graph" and self.graphs == 1:
            try:
                self._add(key, self.fields)
            except KeyError as missing:
                raise InputError(
                    f"the {key} that ends at line {self._line_of(item):,} has no "
                    f"{missing.args[0]}. Add one."
                ) from None
        self.fields.clear()

    def _add(self, key: str, fields: dict[str, str]) -> None:
        if key == "edge":
            source, target = fields.pop("source"), fields.pop("target")
            self.draft.add_link(node_id(source), node_id(target))
            self.draft.weights.find(fields, f"the edge from {source} to {target}")
            for name in RELATION_NAMES.intersection(fields):
                self.draft.relate(fields[name])
        elif key == "node":
            node, label = node_id(fields.pop("id")), fields.pop("label", "") or fields.get("name")
            own = {name: _unescape(value) for name, value in fields.items() if " " not in name}
            self.draft.add_node(node, _unescape(label or ""), own)
            for x, y in ("longitude", "latitude"), ("x", "y"), ("graphics x", "graphics y"):
                if x in fields:
                    self.draft.place(node, fields[x], fields.get(y), x == "graphics x")
            self.nodes += 1

    def _line_of(self, item: re.Match[str]) -> int:
        return self.line + item.string.count("\n", 0, item.start())


def _unescape(label: str) -> str:
    # html.unescape alone would also turn "a&copy=1" into "a©=1".
    label = label.replace('\\"', '"')
    return re.sub(r"&#?\w{1,30};", lambda entity: html.unescape(entity[0]), label)
