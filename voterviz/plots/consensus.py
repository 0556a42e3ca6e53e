"""Figures of how long consensus takes on one graph, and of who wins."""

from collections.abc import Sequence

import numpy as np

from voterviz.experiments import predictions
from voterviz.experiments.consensus import Consensus, Exit, Measurement
from voterviz.model import theory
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
from voterviz.plots.notation import number, with_error

OMEGA = np.linspace(0, 1, 101)
METHODS = {"dual": "dual method", "direct": "direct simulation", "exact": "exact solution"}


def _gap(result: Consensus) -> str:
    """The likely cause of the gap between the measured time and Eq. (13)."""
    if not result.predicted_time:
        return "An even split takes longest; under the link rule, even means ρ = 1/2."
    network, excess = result.network, result.mean_time - 2 * (result.stderr or 0)
    floor = float(theory.update_floor(network.nodes))
    pair = 1 if network.bipartite else predictions.pair_correction(network) or np.inf
    if excess < 1.07 * result.predicted_time:
        return "Here Eq. (13) holds: an even split takes longest, and two moments set the scale."
    if network.annealed or network.bipartite or result.predicted_time < floor:
        return "Eq. (13) leaves out the ln N sweeps that it takes for every node to update."
    if excess < 1.15 * (pair * result.predicted_time + floor) < np.inf:
        return "Fixed neighbours come to agree, which slows consensus by about (μ₁−1)/(μ₁−2)."
    return "Communities, chains or geography keep opinions apart, and Eq. (13) cannot see them."


def _entropy_chart(series: list[Series], y_label: str, caption: str, method: str = "") -> Chart:
    return Chart(
        "entropy",
        "Consensus time against the start" + (f" ({METHODS[method]})" if method else ""),
        caption,
        Axis("initial degree-weighted density ω(0)", limits=UNIT),
        Axis(y_label),
        series,
    )


def _times(label: str, items: Sequence[Measurement], colour: str, shape: str) -> Series:
    times = [item.mean_time for item in items]
    tips = [f"{item.start}: T = {with_error(item.mean_time, item.stderr)}" for item in items]
    bars = error_bars(times, [item.stderr for item in items])
    omega = [item.omega for item in items]
    return Series(label, omega, times, "markers", colour, shape, tips=tips, **bars)  # type: ignore[arg-type]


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
    y_label = "mean consensus time T_N (sweeps)"
    return _entropy_chart(series, y_label, _gap(result), result.settings["method"])


def histogram_chart(result: Consensus) -> Chart:
    x = np.ravel([(bar.low, bar.high) for bar in result.histogram])
    counts = np.repeat([bar.count for bar in result.histogram], 2)
    top = [0, 1.05 * counts.max()]
    series = [
        Series("Direct runs", x, style="band", colour="blue", low=0 * x, high=counts, opacity=0.55),
        Series("their mean", [result.mean_time] * 2, top, "line", "orange"),
    ]
    if result.predicted_time is not None:
        series.append(Series("Eq. (13)", [result.predicted_time] * 2, top, "theory"))
    return Chart(
        "histogram",
        "Consensus times from your start",
        "Single runs scatter widely, with a long tail: the theory predicts only their mean.",
        Axis("consensus time T (sweeps)"),
        Axis("number of runs"),
        series,
    )


def exit_chart(items: Sequence[Measurement], against: str, rule: str) -> Chart:
    symbol = {"omega": "ω", "rho": "ρ"}[against]
    conserved = (against == "omega") == (rule == "node")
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
        f"The {rule} rule conserves {symbol}, so the 95 % intervals meet the diagonal."
        if conserved
        else f"The {rule} rule does not conserve {symbol}: where ω and ρ differ, the points miss.",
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
    times = {
        "Measured T_N": [with_error(item.mean_time, item.stderr) for item in items],
        "Eq. (13)": [number(item.predicted_time) for item in items],
    }
    title = "Up wins (95 % interval)" if result.exit_interval else "Up wins"
    wins = {} if result.exit_probability is None else {title: [_share(item) for item in items]}
    columns = starts | (wins | times if isinstance(result, Exit) else times | wins)
    return Table("Start by start", list(columns), list(zip(*columns.values(), strict=True)))


def preview_time() -> list[Chart]:
    curve = Series("Eq. (13)", OMEGA, theory.entropy(OMEGA), "theory")
    return [
        _entropy_chart([curve], "T_N in units of N μ₁²/μ₂", "An even split should take longest.")
    ]


def preview_exit(rule: str) -> list[Chart]:
    return [exit_chart([], against, rule) for against in ("omega", "rho")]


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
