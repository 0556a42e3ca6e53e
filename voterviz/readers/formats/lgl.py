"""LGL, as igraph writes it: "# node", and then a line for each neighbour, perhaps with a weight."""

import re

from voterviz.compute.work import Work
from voterviz.readers.cells import is_number, is_whole
from voterviz.readers.containers.text import Text, unexpected
from voterviz.readers.draft import Draft

_NODE = re.compile(r"#[ \t]+(\S+)")


def is_lgl(head: str) -> bool:
    """Its nodes look like comments, and its weighted neighbours like links."""
    lines = [line.strip() for line in head.split("\n")[:1000] if line.strip()]
    lines = lines[:-1] if len(lines) > 500 else lines  # the last may be cut
    nodes = {match[1] for match in map(_NODE.fullmatch, lines) if match}
    rows = [line.split() for line in lines if not _NODE.fullmatch(line)]
    if not rows or not _NODE.fullmatch(lines[0]) or any(len(cells) > 2 for cells in rows):
        return False
    neighbours, weights = {cells[0] for cells in rows}, {w for cells in rows for w in cells[1:]}
    if not all(map(is_number, weights)) or any(re.search("[,;|]", name) for name in neighbours):
        return False
    are_ids = all(map(is_whole, nodes | neighbours))
    is_constant = len(weights) < 2 and not all(map(is_whole, neighbours))
    are_weights = is_constant or not any(map(is_whole, weights))
    return are_ids or are_weights or bool(nodes & neighbours)


def read_lgl(text: Text, draft: Draft) -> Work[None]:
    draft.format = "an LGL file"
    node = ""
    for first, lines in text.blocks():
        for line_number, line in enumerate(lines, first):
            match line.split():
                case []:
                    pass
                case ["#", name]:
                    draft.add_node(node := name)
                case [neighbour, *weight] if node and len(weight) < 2 and neighbour != "#":
                    if weight and not is_number(weight[0]):
                        raise unexpected(line_number, weight[0], "a weight")
                    draft.add_link(node, neighbour)
                    draft.weights.add(weight[0] if weight else None, f"line {line_number:,}")
                case _:
                    raise unexpected(line_number, line, "'# node', or a neighbour and its weight")
        yield
