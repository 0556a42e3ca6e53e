"""Node-link JSON, as networkx, D3, Cytoscape, graphology and vis.js write it.

The json module decodes each node and link. Only the lists round them are walked here, because
decoding a whole file cannot pause and takes many times its size.
"""

import json
import re
from collections.abc import Iterator
from itertools import count
from typing import Any

from voterviz.compute.work import Work
from voterviz.errors import InputError, quoted
from voterviz.notes import Note
from voterviz.readers.containers.text import Text
from voterviz.readers.draft import Draft

_SPACE = re.compile(r"\s*")
_LISTS = {"nodes", "vertices", "links", "edges", "elements", "adjacency"}
_WRAPPERS = {"elements", "graph", "options"}
_ENDS = (("source", "target"), ("from", "to"), ("src", "dst"))
_ITEMS_PER_SLICE = 2000


def read_node_link(text: Text, draft: Draft) -> Work[None]:
    draft.format = "a node-link JSON file"
    document, graph = _Document((yield from text.whole())), _Graph(draft)
    try:
        # Links may come first, and may refer to nodes by their place in the list.
        for take in graph.take_node, graph.take_link:
            for number, (key, item) in enumerate(document.items()):
                take(key, item)
                if number % _ITEMS_PER_SLICE == 0:
                    yield
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno:,} is not valid JSON: {error.msg.lower()}. "
            "Mend that line, or fetch the file again if it is cut off."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("its JSON has endless nesting or an endless number. Mend it.") from None
    if not draft.listed:
        raise InputError(
            'it is JSON with no list of "links" or "edges". Save the network in node-link form, '
            "or choose a result that voterviz saved."
        )
    if graph.listed:
        draft.check_declared_nodes(len(graph.listed))
    if graph.has_number_ids and "0" in draft.numbers and "0" not in graph.listed:
        sentence = (
            "Took the links' ends for the nodes' ids, although no node has the id 0. If they count "
            'the nodes from 0, remove each "id" from the file.'
        )
        draft.note(Note(sentence, "warning"))


class _Document:
    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0
        self._decode = json.JSONDecoder().raw_decode

    def items(self) -> Iterator[tuple[str, Any]]:
        """Each member of the lists that matter with its list's key, and the other keys' values."""
        self.at = 0
        yield from self._walk("elements", depth=0)
        if self._peek():
            raise json.JSONDecodeError("Extra data", self.text, self.at)

    def _walk(self, key: str, depth: int) -> Iterator[tuple[str, Any]]:
        if self._peek() == "[" and key in _LISTS:
            for _ in self._members("]"):
                yield key, self._value()
        elif self._peek() == "{" and key in _WRAPPERS and depth < 3:
            for _ in self._members("}"):
                name = str(self._value())
                self._expect(":")
                yield from self._walk(name, depth + 1)
        else:
            yield f"={key}", self._value()

    def _members(self, closing: str) -> Iterator[None]:
        self.at += 1
        for index in count():
            if self._peek() == closing:
                self.at += 1
                return
            if index:
                self._expect(",")
            yield

    def _peek(self) -> str:
        self.at = _SPACE.match(self.text, self.at).end()  # type: ignore[union-attr]
        return self.text[self.at : self.at + 1]

    def _expect(self, mark: str) -> None:
        if self._peek() != mark:
            raise json.JSONDecodeError(f"Expecting {mark!r}", self.text, self.at)
        self.at += 1

    def _value(self) -> Any:
        self._peek()
        value, self.at = self._decode(self.text, self.at)
        return value


class _Graph:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.listed: list[str] = []
        self.by_label: dict[str, str] = {}
        self.has_ids = self.has_number_ids = False
        self.adjacency_rows = 0
        self.is_directed: bool | None = None

    def take_node(self, key: str, item: Any) -> None:
        if key == "=format" and item == "voterviz":
            raise InputError("it is a saved result, not a network. Open it with voterviz.load().")
        if key == "=directed" and isinstance(item, bool):
            self.is_directed = item
        elif key == "=type" and item in ("directed", "undirected"):  # graphology's
            self.is_directed = item == "directed"
        fields = _fields(item) if isinstance(item, dict) else {"id": item}
        is_element = key == "elements" and isinstance(item, dict) and not _ends(fields)
        if key not in ("nodes", "vertices") and not is_element:
            return
        own = next((fields[name] for name in ("id", "key", "name") if name in fields), None)
        self.has_ids |= "id" in fields or "key" in fields
        self.has_number_ids |= isinstance(own, int)
        node = _name(len(self.listed) if own is None else own)
        if node in self.draft.numbers and not self.has_ids:  # a namesake, known by its place
            node = f"{node} at {len(self.listed)}"
        label = next((fields[k] for k in ("label", "name") if isinstance(fields.get(k), str)), "")
        plain = {k: v for k, v in fields.items() if k != "id" and not isinstance(v, dict | list)}
        self.draft.add_node(node, _name(label), plain)
        self.listed.append(node)
        self.by_label[label] = node
        self.draft.place(node, fields.get("x"), fields.get("y"), y_runs_down=True)

    def take_link(self, key: str, item: Any) -> None:
        if key == "adjacency" and isinstance(item, list):  # of networkx's adjacency_data
            self.draft.is_matrix = True
            source = "".join(self.listed[self.adjacency_rows : self.adjacency_rows + 1])
            self.adjacency_rows += 1
            for other in item:
                fields = _fields(other) if isinstance(other, dict) else {}
                self._link(source or None, fields.pop("id", None), fields)
        elif key in ("links", "edges", "elements"):
            fields = _fields(item) if isinstance(item, dict) else {}
            if isinstance(item, list) and len(item) in (2, 3):
                fields = {self.draft.weights.name or "weight": item[2]} if item[2:] else {}
                self._link(item[0], item[1], item[-1] if isinstance(item[-1], dict) else fields)
            elif ends := _ends(fields):
                self._link(fields.pop(ends[0]), fields.pop(ends[1]), fields)
            elif key != "elements" or not fields:
                raise InputError(
                    f"its JSON has {quoted(json.dumps(item))} where a link should be. "
                    'Give each link a "source" and a "target".'
                )

    def _link(self, source: Any, target: Any, fields: dict[str, Any]) -> None:
        ends = self._find(source), self._find(target)
        # networkx's lists of neighbours have a link at each end that it runs from.
        is_directed = None if self.draft.is_matrix else self.is_directed
        if heads := _arrowheads(fields.get("arrows")):
            ends, is_directed = ends if "to" in heads else (ends[1], ends[0]), len(heads) == 1
        self.draft.add_link(*ends)
        self.draft.describe(fields, f"link {self.draft.listed:,}", is_directed)

    def _find(self, end: Any) -> str:
        if isinstance(end, dict):  # D3 puts the node itself there, once it has run
            end = next((end[key] for key in ("id", "name", "index") if key in end), None)
        if end is None:
            raise InputError(f"link {self.draft.listed + 1:,} lacks one of its ends. Fill it in.")
        node = _name(end)
        is_known = node in self.draft.numbers
        is_place = isinstance(end, int) and not self.has_number_ids and 0 <= end < len(self.listed)
        if is_place and not (is_known and self.has_ids):
            return self.listed[end]
        return node if is_known else self.by_label.get(node, node)


def _fields(item: dict[str, Any]) -> dict[str, Any]:
    """An item's own fields, over those that Cytoscape and graphology keep a level down."""
    inner = [item.get(key) for key in ("position", "attributes", "data", "metadata", "properties")]
    return {k: v for part in (*inner, item) if isinstance(part, dict) for k, v in part.items()}


def _arrowheads(arrows: Any) -> set[str]:
    """
    >>> _arrowheads("middle, from"), _arrowheads({"to": True, "from": {"enabled": False}})
    ({'from'}, {'to'})
    """
    if not isinstance(arrows, dict):  # vis.js takes either form
        return {end for end in ("to", "from") if isinstance(arrows, str) and end in arrows}
    heads = {end: arrows.get(end) for end in ("to", "from")}
    return {
        end
        for end, on in heads.items()
        if (on.get("enabled", True) if isinstance(on, dict) else on)
    }


def _ends(fields: dict[str, Any]) -> tuple[str, str] | None:
    return next((ends for ends in _ENDS if ends[0] in fields and ends[1] in fields), None)


def _name(value: Any) -> str:
    text = str(tuple(value) if isinstance(value, list) else value)
    return text if text.isascii() else text.encode(errors="replace").decode()  # half a surrogate
