"""Moments between a small run's samples: the next update, and the way back to the start.

Only the engine knows who copied whom, so the browser asks for these.
"""

from itertools import pairwise

import numpy as np

from voterviz.experiments.recording import Picture, Recording
from voterviz.model.initial import Spins
from voterviz.model.rules import NODE
from voterviz.model.variant import MAJORITY, Variant
from voterviz.networks.network import Network
from voterviz.plots.notation import as_html
from voterviz.web import picture
from voterviz.web.playback import Playback
from voterviz.web.samples import batch
from voterviz.web.wire import Move, Update

_MOST_MOVES = 200  # that are shown; the walkers jump over any others
_MERGE_SECONDS, _WANDER_SECONDS = 12.0, 10.0  # for all the moves of each kind


def next_update(playback: Playback, drawn: Picture) -> Update:
    before, (copier, model, changed) = playback.now, playback.step()
    variant, spins = playback.recording.variant, playback.spins()
    opinion = variant.name_of(int(spins[copier]))
    to = "to " * (variant.opinions != 2)
    names = [picture.node_name(drawn.network, node) for node in (copier, model)]
    effect = (
        f"turned {to}{opinion}"
        if changed
        else f"stayed {to and 'with '}{opinion}: they already agreed"
    )
    story = f"In this update {names[0]} copied {names[1]} and {effect}."
    if any(copier in side for side in variant.zealots(drawn.network)):
        story, model = f"It was the turn of {names[0]}, a zealot, which stayed {opinion}.", copier
    elif playback.recording.replay(playback.updates)[1].is_noisy(playback.updates - 1):
        story, model = f"In this update {names[0]} took an opinion at random: {opinion}.", copier
    elif variant.conforms:
        story = _conforming(drawn.network, variant, playback.recording.spins(before), copier)
        story += f" It {'turned' if changed else 'stayed'} {opinion}."
    elif spins[copier] != spins[model]:
        story = f"In this update {names[0]} held the fitter opinion, and did not copy {names[1]}."
    return {
        "sample": batch(playback.recording, before, [playback.now]),
        "parts": picture.highlight(drawn, copier, model),
        "caption": f"<b>{as_html(story)}</b>",
    }


def _conforming(network: Network, variant: Variant, spins: Spins, node: int) -> str:
    """What the node saw before its turn, and how likely that made a flip."""
    differs = 1.0 * (spins != spins[node])
    share = NODE.pull(network)(differs)[node]
    if network.annealed:
        seen = f"all link ends, of which {_percent(share)} disagreed with it"
    elif not network.is_plain:
        seen = f"the nodes that sway it, and by weight {_percent(share)} disagreed"
    elif (count := len(neighbours := network.neighbours_of(node))) == 1:
        seen = f"its one neighbour, which {'disagreed' if share else 'agreed'}"
    else:
        seen = f"its {count:,} neighbours, and {differs[neighbours].sum():,.0f} disagreed"
    chance = variant.flip_chance(np.array(share)).item()
    odds = f"That gave it a {_percent(chance)} chance of flipping."
    if variant.conformity == MAJORITY:
        odds = "That is more than half." if chance else "That is not more than half."
    return f"In this update {picture.node_name(network, node)} looked at {seen}. {odds}"


def _percent(share: float) -> str:
    """
    >>> _percent(0.36), _percent(0.0004), _percent(0.998), _percent(1)
    ('36 %', '0.04 %', '99.8 %', '100 %')
    """
    return f"{100 * share:.{2 if share < 0.99 else 3}g} %"


def lineage(recording: Recording, updates: int) -> list[tuple[int, np.ndarray]]:
    """Which node held each node's present opinion, before each update that moves one.

    These are the dual method's walkers: each steps to the node that its own had copied.
    """
    run, holders = recording.replay(0)[1], np.arange(recording.moments.nodes)
    found, occupied = [(updates, holders)], set(holders.tolist())
    for update, (copier, model) in reversed(
        [*enumerate(np.transpose(run.pairs(0, updates)).tolist())]
    ):
        if copier in occupied and copier != model:
            holders = np.where(holders == copier, model, holders)
            occupied = occupied - {copier} | {model}
            found.append((update, holders))
    return found


def _origins(drawn: Picture, holders: np.ndarray) -> str:
    *others, last = (picture.node_name(drawn.network, node) for node in np.unique(holders))
    if len(others) > 3:
        return (
            f"The {len(holders)} opinions came from the {len(others) + 1} nodes under the walkers."
        )
    names = f"{', '.join(others)} and {last}" if others else last
    return f"All {len(holders)} opinions came from {names}."


def trail(playback: Playback, drawn: Picture) -> list[Move]:
    """The walkers' moves from the moment on screen, as ``trail.js`` takes them."""
    recording, steps = playback.recording, lineage(playback.recording, playback.updates)
    left = [len(set(holders.tolist())) for _, holders in steps]
    stride = len(steps) // _MOST_MOVES + 1
    shown = [i for i in range(len(steps)) if not i % stride or left[i] < left[i - 1]]
    stops = [(*steps[i], left[i]) for i in shown] + [(0, steps[-1][1], left[-1])] * 2
    moves: list[Move] = []
    for (update, before, count), (_, after, remaining) in pairwise(stops):
        pace = _MERGE_SECONDS / left[0] if remaining < count else _WANDER_SECONDS / len(stops)
        sample = recording.replay(update)[0]
        story = (
            f"Back in time, a green walker steps to the node that its own had copied. {count} left."
        )
        places, first, crowds = np.unique(before, return_index=True, return_counts=True)
        moves.append(
            {
                "parts": [picture.walkers(drawn, crowds)],
                "before": list(drawn.positions[places].T),
                "after": list(drawn.positions[after[first]].T),
                "sample": batch(recording, sample, [sample]),
                "seconds": min(pace, 0.9 if remaining < count else 0.45),
                "caption": f"<b>{story}</b>",
            }
        )
    moves[-1]["caption"] = f"<b>{as_html(_origins(drawn, steps[-1][1]))}</b>"
    return moves
