"""From a finished draft to its network, with notes on all that was changed on the way."""

from array import array
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from scipy import sparse

from voterviz.compute.work import Work
from voterviz.networks.assemble import assemble
from voterviz.networks.layout import given_positions
from voterviz.networks.names import Name
from voterviz.networks.network import Network
from voterviz.networks.weighted import assemble_weighted
from voterviz.notes import Note
from voterviz.readers.draft import NODES_PER_SLICE, Draft, counted
from voterviz.readers.options import AUTO


def build(draft: Draft, name: str) -> Work[Network]:
    direction, listed = draft.options.direction.replace(AUTO, "ignore"), draft.listed
    if direction != "ignore" and 0 not in draft.two_way:
        draft.note("The file says that its links are undirected, so each runs both ways.")
        direction = "ignore"
    _note_loops(draft)
    if direction == "ignore" and not draft.weights.name:
        links, weights = (yield from _simple_links(draft)), None
    else:
        links, weights = _arcs(draft, direction)
    if draft.directed and direction == "ignore":
        draft.note("Ignored the directions of links.")
    if draft.weights.are_present and not draft.weights.name:
        draft.note("Ignored the weights of links.")
    size, nodes = draft.size, iter(draft.numbers)
    labels: list[str] = []
    while batch := list(islice(nodes, NODES_PER_SLICE)):
        names = map(draft.labels.get, batch, batch)
        labels += (
            map(partial(_name, draft), batch, names) if draft.attributes or draft.objects else names
        )
        yield
    places = [draft.places.get(node) for node in draft.numbers] if draft.places else []
    draft.numbers.clear()
    if places:  # on their names, the places of the nodes that are kept come through
        labels = list(map(Name.placed, labels, places))
    if weights is None:
        network = yield from assemble(name, size, links, labels, draft.notes)
    else:
        network = yield from assemble_weighted(
            name, labels, links, weights, direction, draft.notes, draft.options.component
        )
    if places:
        kept: Any = network.labels
        network = replace(network, positions=given_positions([own.place for own in kept]))
    summary = (
        f"Read {draft.format} and kept {_share(network.size, size, 'node')} "
        f"and {_share(network.edges, len(links), 'link')}."
    )
    return replace(network, notes=(summary, *_doubts(network, size, listed), *network.notes))


def _name(draft: Draft, node: str, label: str) -> Name:
    return Name(label, draft.objects.get(node), draft.attributes.get(node))


def _note_loops(draft: Draft) -> None:
    is_loop = np.equal(*draft.pairs().T)
    loops, verb = int(is_loop.sum()), "Kept" if draft.options.loops == "keep" else "Dropped"
    sentence = f"{verb} {counted(loops, 'loop')}."
    if draft.weights.name and draft.options.loops == AUTO and draft.weights.kept()[is_loop].any():
        sentence += (
            " A node's weight on itself is how often it keeps its own opinion, so this changes"
            " the results. To count such weights, set loops to keep."
        )
        draft.note(Note(sentence, "warning", {"loops": "keep"}))
    elif loops:
        draft.note(sentence)


def _arcs(draft: Draft, direction: str) -> tuple[np.ndarray, np.ndarray]:
    """The distinct links with their weights. Those of repeated links add up."""
    ends = draft.pairs().astype(np.int64)
    weights = draft.weights.kept() if draft.weights.name else np.ones(len(ends))
    is_loop = ends[:, 0] == ends[:, 1]
    is_kept = ~is_loop | (draft.options.loops == "keep")
    if direction == "ignore":
        if draft.is_matrix:  # an entry is one end's weight, and a link has two ends
            matrix = sparse.csr_array((weights, ends.T), (len(draft.numbers),) * 2)
            is_symmetric = (matrix != matrix.T).nnz == 0
            weights = weights / np.where(is_loop | is_symmetric, 2, 1)
            if not is_symmetric and sparse.triu(matrix, 1).nnz and sparse.tril(matrix, -1).nnz:
                draft.note("Ignored the directions of links, and added up each pair's two weights.")
        ends, weights = np.sort(ends[is_kept]), weights[is_kept]
    else:
        way = "a influences b" if direction == "forward" else "b influences a"
        draft.note(f"Took a link from a to b to mean that {way}.")
        if draft.first_end:
            draft.note(f"Each link runs from the node in {draft.first_end}.")
        is_two_way = np.frombuffer(draft.two_way, bool)
        weights, back = weights * (1 + (is_two_way & is_loop)), is_two_way & ~is_loop
        if both := int(back.sum()):
            draft.note(f"Counted {counted(both, 'undirected link')} once in each direction.")
        ends = np.concatenate([ends[is_kept], ends[back, ::-1]])
        weights = np.concatenate([weights[is_kept], weights[back]])
    keys, which = np.unique_inverse(ends[:, 0] << 32 | ends[:, 1])
    if len(keys) < len(ends) and not draft.is_matrix:
        fate = "Added up the weights of" if draft.weights.name else "Dropped"
        draft.note(f"{fate} {counted(len(ends) - len(keys), 'duplicate link')}.")
    totals = np.zeros(len(keys))
    (np.add if draft.weights.name else np.maximum).at(totals, which, weights)
    return np.column_stack([keys >> 32, keys & (2**32 - 1)]), totals


def _simple_links(draft: Draft) -> Work[np.ndarray]:
    arcs = draft.pairs()
    is_loop = arcs[:, 0] == arcs[:, 1]
    loops = np.unique(arcs[is_loop & (draft.options.loops == "keep")], axis=0)
    arcs = arcs[~is_loop]
    between_two = len(arcs)
    draft.ends = array("I")
    yield
    arcs = _distinct(arcs[:, 0], arcs[:, 1])
    yield
    links = _distinct(np.minimum(*arcs.T), np.maximum(*arcs.T))
    yield
    repeats, mutual = between_two - len(arcs), len(arcs) - len(links)
    if repeats:
        draft.note(f"Dropped {counted(repeats, 'duplicate link')}.")
    if draft.is_matrix:
        triangular = np.count_nonzero(arcs[:, 0] < arcs[:, 1]) in (0, len(arcs))
        draft.directed = len(links) > mutual and not triangular and 0 in draft.two_way
    elif mutual:
        draft.note(f"Merged the two directions of {counted(mutual, 'link')} listed both ways.")
    return np.concatenate([links, loops]) if len(loops) else links


def _doubts(network: Network, nodes: int, listed: int) -> list[Note]:
    """A wrong reading mostly shows in how little of the file is left."""
    if 2 * network.size < nodes:
        what = f"{network.size:,} of the {nodes:,} nodes are in the network"
    elif 10 * network.edges < listed:
        what = f"{counted(network.edges, 'link')} came of the {listed:,} that are listed"
    else:
        return []
    return [Note(f"Only {what}. Check that it was read as you meant.", "warning")]


def _share(kept: int, total: int, noun: str) -> str:
    return counted(total, noun) if kept == total else f"{kept:,} of its {counted(total, noun)}"


def _distinct(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The different pairs, in order. A pair sorts fastest as the halves of one 64-bit key."""
    keys = np.column_stack([second, first]).astype("<u4", copy=False).view("<u8").ravel()
    keys.sort()
    is_new = np.ones(len(keys), bool)
    is_new[1:] = keys[1:] != keys[:-1]
    return keys[is_new].view("<u4").reshape(-1, 2)[:, ::-1]
