"""Figures of how long consensus takes on one graph, and of who wins."""

from collections.abc import Sequence

import numpy as np

from voterviz.experiments import predictions
from voterviz.experiments.consensus import Bar, Consensus, Exit, Measurement
from voterviz.model import theory
from voterviz.plots import palette
from voterviz.plots.chart import (
    UNIT,
    Axis,
    Chart,
    Presentation,
    Series,
    Table,
    diagonal,
    error_bars,
)
from voterviz.plots.network import moment_facts
from voterviz.plots.notation import number, times, with_error

OMEGA = np.linspace(0, 1, 101)
_SYMBOLS = {"omega": "ω", "rho": "ρ"}
METHODS = {"dual": "dual method", "direct": "direct simulation", "exact": "exact solution"}


def _gap(result: Consensus) -> str:
    """The size of the gap. Its cause is not guessed, since the gap experiment can measure it."""
    if not result.predicted_time:
        return f"From your start, consensus takes {number(result.mean_time)} sweeps on average."
    factor = result.mean_time / result.predicted_time
    if result.stderr is None:
        return "One run cannot test Eq. (13), which predicts a mean."
    if abs(factor - 1) < 0.05:
        return "From your start, the time is within 5 % of Eq. (13)."
    if abs(result.mean_time - result.predicted_time) < 2 * result.stderr:
        return "From your start, the time is within two standard errors of Eq. (13)."
    more = " “Why the gap?” measures the cause." if result.settings["rule"] == "node" else ""
    return f"Your start takes {times(factor)} Eq. (13) predicts.{more}"


def _entropy_chart(series: list[Series], y_label: str, caption: str, method: str = "") -> Chart:
    return Chart(
        "entropy",
        "Consensus time against the start" + (f" ({METHODS[method]})" if method else ""),
        caption,
        Axis("initial density ω(0)", limits=UNIT),
        Axis(y_label),
        series,
    )


def _times(label: str, items: Sequence[Measurement], colour: str, shape: str) -> Series:
    means = [item.mean_time for item in items]
    tips = [f"{item.start}: T = {with_error(item.mean_time, item.stderr)}" for item in items]
    bars = error_bars(means, [item.stderr for item in items])
    omega = [item.omega for item in items]
    return Series(label, omega, means, "markers", colour, shape, tips=tips, **bars)  # type: ignore[arg-type]


def time_chart(result: Consensus) -> Chart:
    network, series = result.network, []
    if result.predicted_time is not None:
        curve = theory.consensus_time(network.effective_size, OMEGA)
        label = "Eq. (7), which is Eq. (13) here" if network.bipartite else "Eq. (13)"
        series.append(Series(label, OMEGA, curve, "theory"))
        pair = predictions.pair_correction(network) or 1
        if pair > 1.01 and not network.bipartite:
            series.append(Series("with pair correction", OMEGA, pair * curve, "theory2", "muted"))
    if result.others:
        series.append(_times("Other starts", result.others, "blue", "circle"))
    series.append(_times(f"Your start: {result.start}", [result], "orange", "square"))
    y_label = "mean time T_N (sweeps)"
    return _entropy_chart(series, y_label, _gap(result), result.settings["method"])


def histogram_chart(result: Consensus) -> Chart:
    return times_chart(result.histogram, result.mean_time, result.predicted_time)


def times_chart(bars: Sequence[Bar], mean: float, predicted: float | None) -> Chart:
    x = np.ravel([(bar.low, bar.high) for bar in bars])
    counts = np.repeat([bar.count for bar in bars], 2)
    top = [0, 1.05 * counts.max()]
    series = [
        Series("Direct runs", x, style="band", colour="blue", low=0 * x, high=counts, opacity=0.55),
        Series("their mean", [mean] * 2, top, "line", "orange"),
    ]
    if predicted is not None:
        series.append(Series("Eq. (13)", [predicted] * 2, top, "theory"))
    return Chart(
        "histogram",
        "Consensus times from your start",
        f"The longest run took {number(x[-1])} sweeps, and the mean is {number(mean)}.",
        Axis("consensus time T (sweeps)"),
        Axis("number of runs"),
        series,
    )


def tally_chart(tally: Sequence[tuple[int, int]], runs: int, chance: float | None = None) -> Chart:
    """The wins of each side, as ``runs`` runs come in."""
    done, ups = np.transpose([(0, 0), *tally])
    series = [Series("expected for up", [0, runs], [0, chance * runs], "theory")] if chance else []
    series += [
        Series("Down wins", done, done - ups, "line", palette.DOWN, "square", weight=1.3, head=1.5),
        Series("Up wins", done, ups, "line", palette.UP, "circle", weight=1.3, head=1.1),
    ]
    caption = f"Up has won {ups[-1]:,} of {done[-1]:,} runs, and down {done[-1] - ups[-1]:,}."
    reach = (-0.03 * runs, 1.03 * runs)
    axes = Axis("runs so far", limits=reach), Axis("wins", limits=reach)
    return Chart("tally", "The tally from your start", caption, *axes, series)


def _on_diagonal(items: Sequence[Measurement], against: str, rule: str) -> str:
    symbol, is_conserved = _SYMBOLS[against], (against == "omega") == (rule == "node")
    law = f"The {rule} rule {'conserves' if is_conserved else 'does not conserve'} {symbol}"
    if not items:
        return (
            f"{law}, so the points {'should' if is_conserved else 'need not'} lie on the diagonal."
        )
    ends = [item.exit_interval or (item.exit_probability or 0.0,) * 2 for item in items]
    met = sum(
        low - 1e-6 <= getattr(item, against) <= high + 1e-6
        for item, (low, high) in zip(items, ends, strict=True)
    )
    what = "95 % intervals that meet" if items[0].exit_interval else "Exact points that lie on"
    return f"{law}. {what} the diagonal: {met} of {len(items)}."


def exit_chart(items: Sequence[Measurement], against: str, rule: str) -> Chart:
    symbol = _SYMBOLS[against]
    series = [diagonal(f"E = {symbol}(0)")]
    groups = (
        ("Other starts", items[1:], "blue", "circle"),
        ("Your start", items[:1], "orange", "square"),
    )
    for label, group, colour, shape in groups:
        if group:
            shares = [item.exit_probability or 0.0 for item in group]
            ends = [i.exit_interval or (p, p) for i, p in zip(group, shares, strict=True)]
            low, high = np.transpose(ends)
            x, tips = [getattr(item, against) for item in group], [item.start for item in group]
            series.append(
                Series(label, x, shares, "markers", colour, shape, low=low, high=high, tips=tips)
            )
    return Chart(
        f"exit-{against}",
        f"Who wins, against {symbol}",
        _on_diagonal(items, against, rule),
        Axis(f"initial density {symbol}(0)", limits=UNIT),
        Axis("exit probability E", limits=UNIT),
        series,
    )


def _share(item: Measurement) -> str:
    if item.exit_probability is None:
        return "—"
    within = " ({:.2f}–{:.2f})".format(*item.exit_interval) if item.exit_interval else ""
    return f"{item.exit_probability:.3f}{within}"


def _table(result: Consensus) -> Table:
    items = result.measurements
    starts = {
        "Start": [item.start for item in items],
        "ω(0)": [f"{item.omega:.3f}" for item in items],
        "ρ(0)": [f"{item.rho:.3f}" for item in items],
    }
    timing = {
        "Measured T_N": [with_error(item.mean_time, item.stderr) for item in items],
        "Eq. (13)": [number(item.predicted_time) for item in items],
    }
    title = "Up wins (95 % interval)" if result.exit_interval else "Up wins"
    wins = {} if result.exit_probability is None else {title: [_share(item) for item in items]}
    columns = starts | (wins | timing if isinstance(result, Exit) else timing | wins)
    return Table("Start by start", list(columns), list(zip(*columns.values(), strict=True)))


def preview_time() -> list[Chart]:
    curve = Series("Eq. (13)", OMEGA, theory.entropy(OMEGA), "theory")
    return [
        _entropy_chart(
            [curve], "T_N in units of N μ₁²/μ₂", "In theory an even split takes longest."
        )
    ]


def preview_exit(rule: str, runs: int = 0) -> list[Chart]:
    charts = [exit_chart([], against, rule) for against in _SYMBOLS]
    return [*charts, tally_chart([], runs)] if runs else charts


def present(result: Consensus) -> Presentation:
    timing = {"Measured T_N": with_error(result.mean_time, result.stderr), "Eq. (13)": "withheld"}
    if result.predicted_time:
        timing["Eq. (13)"] = number(result.predicted_time)
        timing["Measured ÷ predicted"] = f"{result.mean_time / result.predicted_time:.2f}"
    winning = {
        "Up wins": _share(result),
        "Predicted chance": f"{result.predicted_exit_probability:.3f}",
    }
    charts = [time_chart(result), *([histogram_chart(result)] if result.histogram else [])]
    if result.tally:
        chance = result.predicted_exit_probability
        charts.append(tally_chart(result.tally, result.settings["runs"], chance))
    if isinstance(result, Exit):
        rule = result.settings["rule"]
        exits = [exit_chart(result.measurements, against, rule) for against in ("omega", "rho")]
        charts, facts = (
            exits + charts[::-1],
            winning | {"ω(0)": f"{result.omega:.3f}", "ρ(0)": f"{result.rho:.3f}"},
        )
    else:
        facts = timing | ({} if result.exit_probability is None else {"Up wins": _share(result)})
    title = f"{'Who wins' if isinstance(result, Exit) else 'Consensus time'}: {result.network.name}"
    tables = [_table(result)] if result.others or isinstance(result, Exit) else []
    return Presentation(title, facts | moment_facts(result.network), charts, tables, result.notes)
