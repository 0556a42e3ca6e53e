"""Graphviz DOT: nodes, chains of links, subgraphs as ends, labels, weights and positions.

pydot's parser cannot pause, and is slow.
"""

import re
from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from voterviz.compute.work import Work
from voterviz.errors import InputError, quoted
from voterviz.readers.containers.text import Text, unexpected
from voterviz.readers.draft import FIRST_OF_SEVERAL, Draft

_TOKEN = re.compile(
    r"""
    (?P<skip> \s++ | //.*+ | \#.*+ | /\* (?s:.*?) (?: \*/ | \Z ) )
    | " (?P<quoted> (?: [^"\\]++ | \\(?s:.) )*+ ) "
    | (?P<mark> -- | -> | [{}\[\];,=:+] )
    | (?P<word> -?+ [\w.\x80-\U0010ffff]++ )
    | < (?P<html> (?: [^<>]++ | <[^<>]*+> )*+ ) >
    | (?P<stray> . )
    """,
    re.VERBOSE,
)
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}
_NAME, _END = "a name", "the end"
_STATEMENTS_PER_SLICE = 1000
#: The attributes that a "node" and an "edge" have, unless they give their own.
Defaults = dict[str, dict[str, str]]


def read_dot(text: Text, draft: Draft) -> Work[None]:
    draft.format = "a Graphviz file"
    yield from _Dot((yield from text.whole()), draft).graph()


class _Dot:
    """A recursive descent. ``kind`` is the next token: a mark, a keyword, a name or the end."""

    def __init__(self, text: str, draft: Draft) -> None:
        self.text, self.draft = text, draft
        self._tokens = self._scan()
        self.kind, self.value, self.at = next(self._tokens)
        self.effort = 0
        self.is_directed = False
        #: Links between groups of nodes. They multiply, so all are counted before any is made.
        self.products: list[tuple[list[str], list[str], dict[str, str]]] = []

    def _scan(self) -> Iterator[tuple[str, str, int]]:
        for token in _TOKEN.finditer(self.text):
            kind = token.lastgroup or ""
            value = token[kind]
            if kind in ("mark", "stray") or (kind == "word" and value.lower() in _KEYWORDS):
                yield value.lower(), value, token.start()
            elif kind == "html":
                yield _NAME, re.sub("<[^<>]*+>", "", value).strip(), token.start()
            elif kind != "skip":
                yield _NAME, value.replace("\\\n", "").replace('\\"', '"'), token.start()
        while True:
            yield _END, "nothing", len(self.text)

    def _accept(self, *kinds: str) -> bool:
        if found := self.kind in kinds:
            self.kind, self.value, self.at = next(self._tokens)
        return found

    def _expect(self, kind: str) -> str:
        value = self.value
        if not self._accept(kind):
            raise unexpected(self.text.count("\n", 0, self.at) + 1, value, kind)
        return value

    def _name(self) -> str:
        parts = [self._expect(_NAME)]
        while self._accept("+"):
            parts.append(self._expect(_NAME))
        return "".join(parts)

    def graph(self) -> Work[None]:
        is_strict = self._accept("strict")
        self.is_directed = self._accept("digraph")
        if not self.is_directed:
            self._expect("graph")
        self._accept(_NAME)
        yield from self._block({"node": {}, "edge": {}}, depth=1)
        self.draft.check_limits(sum(len(one) * len(other) for one, other, _ in self.products))
        for sources, targets, attributes in self.products:
            for source, target in product(sources, targets):
                self._link(source, target, attributes)
                yield from self._rest()
        if is_strict and self.draft.weights.name:
            self._keep_last_of_repeats()
        if self.kind in ("strict", "graph", "digraph"):
            self.draft.note(FIRST_OF_SEVERAL)

    def _keep_last_of_repeats(self) -> None:
        """In a strict graph, naming a link again only changes its attributes."""
        ends = self.draft.pairs().astype(np.int64)
        keys = (ends if self.is_directed else np.sort(ends)) @ [2**32, 1]
        is_earlier = np.ones(len(keys), bool)
        is_earlier[::-1][np.unique(keys[::-1], return_index=True)[1]] = False
        if is_earlier.any():
            self.draft.drop_links(is_earlier)
            self.draft.note("The graph is strict, so a repeated link has the weight given last.")

    def _block(self, defaults: Defaults, depth: int) -> Work[list[str]]:
        """Read a pair of braces, and return the nodes in them."""
        if depth > (most := self.draft.limits.nesting):
            raise InputError(f"it is nested more than {most} deep, which is the limit. Mend it.")
        self._expect("{")
        members: dict[str, None] = {}
        while not self._accept("}"):
            if (kind := self.kind) in defaults:
                self._accept(kind)
                defaults = defaults | {kind: defaults[kind] | self._attributes()}
            elif self._accept("graph"):
                self._attributes()
            elif not self._accept(";"):
                members |= dict.fromkeys((yield from self._statement(defaults, depth)))
            yield from self._rest()
        return list(members)

    def _statement(self, defaults: Defaults, depth: int) -> Work[list[str]]:
        groups = [(yield from self._group(defaults, depth))]
        while self._accept("--", "->"):
            groups.append((yield from self._group(defaults, depth)))
        attributes = self._attributes()
        if len(groups) == 1:
            for node in groups[0]:
                self._describe(node, attributes)
        attributes = defaults["edge"] | attributes
        for sources, targets in pairwise(groups):
            if len(sources) == len(targets) == 1:
                self._link(sources[0], targets[0], attributes)
            else:
                self.products.append((sources, targets, attributes))
            yield from self._rest()
        return [node for group in groups for node in group]

    def _group(self, defaults: Defaults, depth: int) -> Work[list[str]]:
        """One end of a link: a subgraph, or some nodes."""
        if self._accept("subgraph"):
            self._accept(_NAME)
            return (yield from self._block(defaults, depth + 1))
        if self.kind == "{":
            return (yield from self._block(defaults, depth + 1))
        nodes: list[str] = []
        while not nodes or self._accept(","):
            node = self._name()
            if self._accept("="):  # an attribute of the graph
                self._name()
                break
            while self._accept(":"):  # a port
                self._name()
            self.draft.add_node(
                node, None, None if node in self.draft.numbers else defaults["node"]
            )
            nodes.append(node)
        return nodes

    def _attributes(self) -> dict[str, str]:
        found = {}
        while self._accept("["):
            while not self._accept("]"):
                key = self._name()
                found[key] = self._name() if self._accept("=") else "true"
                self._accept(",", ";")
        return found

    def _describe(self, node: str, attributes: dict[str, str]) -> None:
        label = attributes.get("label", "").replace("\\N", node)
        self.draft.add_node(node, re.sub(r"\\[nlr]", " ", label).strip(), attributes)
        x, _, y = attributes.get("pos", "").removesuffix("!").partition(",")
        self.draft.place(node, x, y)

    def _link(self, source: str, target: str, attributes: dict[str, str]) -> None:
        arrow = attributes.get("dir", "forward" if self.is_directed else "none")
        self.draft.add_link(*((target, source) if arrow == "back" else (source, target)))
        place = f"the link from {quoted(source)} to {quoted(target)}"
        self.draft.describe(attributes, place, arrow in ("forward", "back"), default=True)

    def _rest(self) -> Work[None]:
        self.effort += 1
        if self.effort % _STATEMENTS_PER_SLICE == 0:
            yield
