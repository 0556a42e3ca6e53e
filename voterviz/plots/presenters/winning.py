"""Figures of who wins: the tally, the exit probability, and one mutant's chances."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from operator import attrgetter

import numpy as np

from voterviz.experiments import predictions
from voterviz.experiments.consensus import Exit, Measurement
from voterviz.experiments.standing import CHANCE, Standing
from voterviz.model import theory
from voterviz.plots import palette, trust
from voterviz.plots.chart import (
    UNIT,
    Axis,
    Chart,
    Series,
    diagonal,
)
from voterviz.plots.presenters import endings

OMEGA = np.linspace(0, 1, 101)
_SYMBOLS = {"omega": "ω", "rho": "ρ"}
_WITHIN_BAR = "cut off: anywhere on the bar"


def tally_chart(
    tally: Sequence[tuple[int, int]],
    runs: int,
    chance: float | None = None,
    standing: Standing | None = None,
    winners: Sequence[str | None] = (),
) -> Chart:
    """The wins of each side, as ``runs`` runs come in. ``winners`` tell of runs that have none."""
    done, ups = np.transpose([(0, 0), *tally])
    downs = done - ups
    if None in winners:
        downs = np.append(0, np.cumsum(np.array(winners, object) == "down"))[done]
    series = [Series("expected for up", [0, runs], [0, chance * runs], "theory")] if chance else []
    series = [trust.line(own, standing) for own in series]
    series += [
        Series("Down wins", done, downs, "line", palette.DOWN, "square", weight=1.3, head=1.5),
        Series("Up wins", done, ups, "line", palette.UP, "circle", weight=1.3, head=1.1),
    ]
    caption = f"Up has won {ups[-1]:,} of {done[-1]:,} runs, and down {downs[-1]:,}."
    if not tally:
        caption = "The number of wins for each side is counted here, as the runs come in."
    if undecided := done[-1] - ups[-1] - downs[-1]:
        caption += f" The other {undecided:,} had no winner."
    reach = (-0.03 * runs, 1.03 * runs)
    axes = Axis("runs so far", limits=reach), Axis("wins", limits=reach)
    return Chart("tally", "The tally from your start", caption, *axes, series)


def _on_diagonal(
    items: Sequence[Measurement], against: str, rule: str, symbol: str, is_kept: bool
) -> str:
    law = f"The {rule} rule {'conserves' if is_kept else 'does not conserve'} {symbol}"
    if not items:
        return f"{law}, so the points {'should' if is_kept else 'need not'} lie on the diagonal."
    return f"{law}. {_meeting(items, [getattr(item, against) for item in items], 'the diagonal')}"


def _ends(item: Measurement) -> tuple[float, float]:
    return item.exit_interval or (item.exit_probability or 0.0, item.exit_probability or 0.0)


def _middle(item: Measurement) -> float:
    return sum(_ends(item)) / 2 if item.cut_off else item.exit_probability or 0.0


def _meeting(items: Sequence[Measurement], heights: Sequence[float], line: str) -> str:
    met = sum(
        _ends(item)[0] - 1e-6 <= y <= _ends(item)[1] + 1e-6
        for item, y in zip(items, heights, strict=True)
    )
    what = "95 % intervals that meet" if items[0].exit_interval else "Exact points that lie on"
    return f"{what} {line}: {met} of {len(items)}."


def _wins(
    label: str,
    items: Sequence[Measurement],
    against: Callable[[Measurement], float],
    colour: str,
    shape: str,
) -> Series:
    x = [against(item) for item in items]
    low, high = np.transpose([_ends(item) for item in items])
    shares, tips = [_middle(item) for item in items], [item.start for item in items]
    return Series(label, x, shares, "markers", colour, shape, low=low, high=high, tips=tips)


def _doubt(items: Sequence[Measurement]) -> Standing | None:
    """The worst standing of their predicted chances."""
    standings = [own for item in items if (own := item.chance_standing)]
    return max(standings, key=lambda own: (own.is_unreliable, own.grade != "exact"), default=None)


def _with_fitness(items: Sequence[Measurement], against: str, selection: float) -> Series:
    """A curve; and a dash for each start whose chance depends on more than this density."""
    x = np.array([getattr(item, against) for item in items])
    y = np.array([item.predicted_exit_probability or 0 for item in items])
    is_off = np.abs(theory.fixation(selection, x) - y) > 1e-6
    along = np.union1d(OMEGA, [*OMEGA**3, *(1 - OMEGA**3)]) if is_off.mean() <= 0.5 else x[:0]
    is_off |= not len(along)
    xs = np.append(along, np.add.outer(x[is_off], [np.nan, -0.04, 0.04]).clip(0, 1))
    ys = np.append(theory.fixation(selection, along), np.add.outer(y[is_off], [np.nan, 0, 0]))
    return trust.line(Series("theory, with fitness", xs, ys, "theory2"), _doubt(items))


def _near_theory(items: Sequence[Measurement]) -> str:
    heights = [item.predicted_exit_probability or 0 for item in items]
    if items[0].exit_interval or _doubt(items) == Standing("exact"):
        return _meeting(items, heights, "the theory")
    misses = np.abs(np.subtract([item.exit_probability or 0 for item in items], heights))
    near = (misses <= CHANCE.size).sum()
    return f"Exact points within {CHANCE.size} of the theory: {near} of {len(items)}."


def exit_chart(
    items: Sequence[Measurement],
    against: str,
    rule: str,
    is_plain: bool = True,
    selection: float = 0.0,
    conforms: bool = False,
) -> Chart:
    is_kept = against == predictions.conserved_column(is_plain, rule)
    symbol = _SYMBOLS.get(against) or predictions.conserved_symbol(is_plain, rule)
    series, caption = (
        [diagonal(f"E = {symbol}(0)")],
        _on_diagonal(items, against, rule, symbol, is_kept),
    )
    if selection:
        series, caption = (
            [diagonal("with no advantage")],
            f"With fitness, no rule conserves {symbol}.",
        )
    if selection and is_kept:
        series.append(_with_fitness(items, against, selection))
        caption = _near_theory(items)
    if conforms:
        series = [diagonal(trust.CONTRAST)] if is_kept else []
        caption = f"Conformity does not conserve {symbol}."
    if conforms and is_kept and items:
        heights = [getattr(item, against) for item in items]
        caption += f" {_meeting(items, heights, 'the voter model’s line')}"
    for label, group, colour, shape in (
        ("Other starts", items[1:], "blue", "circle"),
        ("Your start", items[:1], "orange", "square"),
    ):
        draw = partial(_wins, label, against=attrgetter(against), colour=colour, shape=shape)
        series += endings.apart(group, _WITHIN_BAR, draw)
    axes = (
        Axis(f"initial density {symbol}(0)", limits=UNIT),
        Axis("exit probability E", limits=UNIT),
    )
    return Chart(f"exit-{against}", f"Who wins, against {symbol}", caption, *axes, series)


def mutant_chart(result: Exit) -> Chart:
    items, ends = result.others, result.network.nodes * result.network.mu1
    degrees, predicted = (
        [item.omega * ends for item in items],
        [i.predicted_exit_probability or 0 for i in items],
    )
    shares = [item.exit_probability or 0.0 for item in items]
    caption = (
        f"At degree {degrees[0]:,.0f} it takes over {100 * shares[0]:.1f} % of the time, and at "
        f"degree {degrees[-1]:,.0f}, {100 * shares[-1]:.1f} %."
    )
    if len(items) == 1:
        wins = f"{100 * shares[0]:.1f} % of the time"
        caption = f"Every node has degree {degrees[0]:,.0f}, and a mutant takes over {wins}."
    if any(item.cut_off for item in items):
        caption = "Where runs were cut off, the bar allows for either side winning them."
    label = "Measured" if items[0].exit_interval else "Exact"
    draw = partial(
        _wins, label, against=lambda own: own.omega * ends, colour="blue", shape="circle"
    )
    series = endings.apart(items, _WITHIN_BAR, draw)
    if not endings.conforms(result):
        series.insert(0, trust.line(Series("theory", degrees, predicted, "theory"), _doubt(items)))
    axes = Axis("the mutant's degree k", log=True), Axis("chance of taking over")
    return Chart("mutant", "One mutant, by its degree", caption, *axes, series)


def densities_to_plot(rule: str, is_plain: bool) -> list[str]:
    kept = predictions.conserved_column(is_plain, rule)
    return list(_SYMBOLS) if kept in _SYMBOLS else [kept, "rho"]


def preview_exit(rule: str, runs: int = 0, has_fitness: bool = False) -> list[Chart]:
    charts = [exit_chart([], against, rule) for against in densities_to_plot(rule, True)]
    if has_fitness:
        caption = "The curve with fitness depends on the network, and comes with the runs."
        neutral = exit_chart([], predictions.conserved_column(True, rule), rule)
        charts = [replace(neutral, caption=caption, series=[diagonal("with no advantage")])]
    return [*charts, tally_chart([], runs)] if runs else charts
