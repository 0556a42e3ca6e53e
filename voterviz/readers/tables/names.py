"""Look over the names that a table gave its nodes, for those that are slips and not names."""

import re
import unicodedata
from itertools import filterfalse, islice

from voterviz.compute.work import Work
from voterviz.errors import InputError, quoted
from voterviz.notes import Note
from voterviz.readers.cells import ERROR_VALUE, MISSING
from voterviz.readers.draft import NODES_PER_SLICE, Draft

_LIST_MARK = re.compile("[;,|]")


def check_names(draft: Draft) -> Work[None]:
    """Refuse a spreadsheet's errors. Point out a footer, a blank, a list, a name typed two ways."""
    names: dict[str, str] = {}
    twins: tuple[str, str] | None = None
    remarked, packed, nodes = "", "", iter(draft.numbers)
    while batch := list(islice(nodes, NODES_PER_SLICE)):
        for node in filterfalse(str.isdigit, batch):
            name = draft.labels.get(node, node)
            if "#" in name and (error := ERROR_VALUE.match(name)):
                raise InputError(
                    f"it has the spreadsheet error value {quoted(error[0])} where a node's name "
                    "should be. Mend those cells; a name that begins with -, + or = must be "
                    "entered as text."
                )
            key = " ".join(unicodedata.normalize("NFKC", node[:200]).casefold().split())
            if (twin := names.setdefault(key.rstrip(".") or key, node)) != node:
                twins = twins or (twin, node)
            if " # " in node:
                remarked = remarked or node
            parts = _LIST_MARK.split(node)
            if len(parts) > 1 and all(part.strip() in draft.numbers for part in parts):
                packed = packed or node
        yield
    if remarked:
        draft.note(f"Took all of {quoted(remarked)} for a name, and none of it for a comment.")
    if packed:
        sentence = (
            f"Took {quoted(packed)} for one node, although its parts are nodes too. "
            "If such cells list several, give each link a row of its own."
        )
        draft.note(Note(sentence, "warning"))
    if twins:
        draft.note(f"Similar names, like {' and '.join(map(quoted, twins))}, are different nodes.")
    among_numbers = len(names) <= 3 and len(draft.numbers) > 2 * len(names)
    if odd := [names[key] for key in (names if among_numbers else sorted(MISSING)) if key in names]:
        listed = ", ".join(map(quoted, odd))
        sentence = f"Took {listed} for the name of a node; if it is none, delete its rows."
        draft.note(Note(sentence, "warning"))
