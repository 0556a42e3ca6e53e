"""Whether a matrix's rows go with its columns by name or by position."""

import re
from difflib import SequenceMatcher

from voterviz.errors import InputError
from voterviz.readers.cells import are_numbers
from voterviz.readers.tables.layout import CORNER, Layout

_NUMBERED = re.compile(r"(\D*)\d+")


def matches_by_name(layout: Layout, is_told: bool) -> bool:
    """Names count for more than positions, unless the two lists spell the same nodes two ways."""
    names, labels = layout.names, layout.labels
    if not names or not labels or len(set(names)) < len(names):
        return False
    if set(labels) <= set(names) and (layout.is_square or not are_numbers(names)):
        return True
    place = {name: index for index, name in enumerate(names)}
    own_entries = [
        layout.at(row, place[label])
        for row, label in enumerate(labels)
        if place.get(label, CORNER) < CORNER
    ]
    has_no_loops = len(own_entries) > 2 and not any(own_entries)
    if not layout.is_square:
        # Numbers are shared by chance, as by person 3 and event 3.
        return bool(own_entries) and (is_told or has_no_loops or not are_numbers(names))
    span = range(min(len(labels), CORNER))
    has_empty_diagonal = not any(layout.at(index, index) for index in span)
    if all(map(_is_same_name, labels, names)):
        return False
    if own_entries:
        # Of the two pairings, the true one links no node to itself.
        return not (has_empty_diagonal and (layout.is_symmetric or any(own_entries)))
    is_one_set = has_empty_diagonal or layout.is_symmetric
    if not (is_told or is_one_set or _is_series(names) or _is_series(labels)):
        raise InputError(
            "its rows and columns have different names. If they are two sets of nodes, set format "
            "to bipartite; if they are the same nodes in the same order, set format to matrix.",
            {"format": "bipartite"},
        )
    return False


def _is_same_name(label: str, name: str) -> bool:
    """R writes "Ann.Lee" and "X1" along the top, and people shorten names there.

    >>> _is_same_name("Ann Lee", "Ann.Lee"), _is_same_name("1", "X1"), _is_same_name("Ann", "Bob")
    (True, True, False)
    """
    label, name = (re.sub(r"^x(?=\d)|[\W_]", "", text[:100].casefold()) for text in (label, name))
    if any(map(str.isdigit, label + name)):
        return label == name
    return label.startswith(name) or SequenceMatcher(None, label, name).ratio() > 0.7


def _is_series(names: list[str]) -> bool:
    """Such as V1, V2, V3."""
    stems = {match and match[1] for match in map(_NUMBERED.fullmatch, names)}
    return len(stems) == 1 and None not in stems
