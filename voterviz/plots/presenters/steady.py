"""Figures of the steady state: its histogram, its variance against noise, and its nodes."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import betaln

from voterviz.experiments.steady import NO_NODES, Level, Nodes, Steady, bin_width
from voterviz.networks.picking import count
from voterviz.notes import Note
from voterviz.plots import palette, roll, trust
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
from voterviz.plots.notation import number, with_error
from voterviz.plots.presenters.network import backdrop, moment_facts, tags_of
from voterviz.settings import Settings

_FLAT = 1 / 12  # the variance of a flat histogram
_LONG_RUN = Axis("share up", limits=UNIT), Axis("probability density")


def _density(size: int, shares: list[float]) -> tuple[np.ndarray, np.ndarray]:
    """The outline of a histogram."""
    edges = (np.minimum(np.arange(len(shares) + 1) * bin_width(size), size + 1) - 0.5) / size
    return np.repeat(edges, 2)[1:-1].clip(0, 1), np.repeat(np.array(shares) / np.diff(edges), 2)


def long_run_chart(result: Steady) -> Chart:
    size, known = result.network.nodes, result.exact_histogram
    x, y = _density(size, result.histogram.rho)
    series = [Series("ρ", x, style="band", colour="blue", low=0 * y, high=y, opacity=0.45)]
    if known:
        series.append(Series("exact, for ρ", *_density(size, known.rho), "theory"))
    if not result.network.regular:
        series.append(
            Series("ω", *_density(size, result.histogram.omega), colour="orange", weight=0.7)
        )
        if known:
            series.append(Series("exact, for ω", *_density(size, known.omega), "theory2", "orange"))
    peak = x.reshape(-1, 2).mean(axis=1)[y[::2].argmax()]
    caption = (
        f"The histogram of ρ is highest near {peak:.2f}, and its mean is {result.mean_rho:.2f}."
    )
    return Chart("long-run", "In the long run", caption, *_LONG_RUN, series)


def variance_chart(result: Steady) -> Chart:
    levels = sorted(
        (level for level in (result, *result.others) if level.noise), key=lambda own: own.noise
    )
    noises, variances = [level.noise for level in levels], [level.var_rho for level in levels]
    series, caption = [], "The variance of the share of up nodes, at each noise."
    if result.variance_curve:
        x, y = np.transpose(result.variance_curve)
        doubts = [own.variance_standing for own in levels if own.predicted_var_rho_reason]
        curve = Series("mean field", x, y, "theory")
        flat = Series("a flat histogram", [noises[0], noises[-1]], [_FLAT] * 2, "theory2", "muted")
        series += [trust.line(curve, doubts[0] if doubts else None), flat]
        if y[-1] < _FLAT < y[0] and not doubts:
            crossing = number(float(np.exp(np.interp(-_FLAT, -y, np.log(x)))), 2)
            caption += f" In theory two peaks turn into one near a noise of {crossing}."
    elif result.exact_var_rho is not None:
        series.append(
            Series("exact", noises, [level.exact_var_rho or 0 for level in levels], "theory")
        )
    bars = error_bars(variances, [level.var_rho_stderr for level in levels])
    series.append(Series("Measured", noises, variances, "markers", "blue", "circle", **bars))  # type: ignore[arg-type]
    return Chart(
        "variance",
        "The variance against noise",
        caption,
        Axis("noise", log=True),
        Axis("variance of ρ"),
        series,
    )


def opinions_chart(nodes: Nodes) -> Chart:
    assert nodes.drawing
    (links, frame), (x, y) = backdrop(nodes.drawing), np.transpose(nodes.drawing.positions)
    size = min(13 / len(x) ** 0.5, 2.8)
    tips = [
        f"{name}: up {100 * mean:.1f} % of the time"
        for name, mean in zip(nodes.names, nodes.mean, strict=True)
    ]
    series = [
        replace(links, part_of=("Down",)),
        Series(
            "Down", x, y, "markers", palette.DOWN, "circle", weight=np.full(len(x), size), tips=tips
        ),
        Series(
            "Up",
            x,
            y,
            "markers",
            palette.UP,
            "circle",
            weight=size * np.sqrt(nodes.mean),
            tips=tips,
        ),
    ]
    caption = "The gold share of a disc is the share of the time that its node was up."
    if nodes.exact:
        tips = [
            f"{tip}; exactly {100 * mean:.1f} %"
            for tip, mean in zip(tips, nodes.exact, strict=True)
        ]
        series.append(
            Series(
                "exact",
                x,
                y,
                "markers",
                "ink",
                "circle",
                True,
                weight=size * np.sqrt(nodes.exact),
                tips=tips,
            )
        )
        caption += " The ring is its exact size."
    if own := nodes.zealots:
        series.append(
            Series(
                "Zealot",
                x[own],
                y[own],
                "markers",
                "red",
                "square",
                True,
                weight=np.full(len(own), 1.35 * size),
            )
        )
    means = {"Up, share of the time": nodes.mean, "Exactly": nodes.exact}
    values = {title: [f"{100 * mean:.1f} %" for mean in own] for title, own in means.items() if own}
    zealots = set(nodes.zealots)
    names = [f"{name} (zealot)" if i in zealots else name for i, name in enumerate(nodes.names)]
    listed = roll.of_drawing(nodes.drawing, names, values)
    title = "Each node's mean opinion"
    chart = Chart("opinions", title, caption, frame, frame, series, square=True, nodes=listed)
    return replace(chart, tags=tags_of(nodes.drawing, nodes.names, np.full(len(x), size)))


def node_means_chart(nodes: Nodes, exact: list[float]) -> Chart:
    bars: dict[str, Any] = error_bars(nodes.mean, nodes.stderr or [None] * len(exact))
    dots = Series(
        "Nodes",
        exact,
        nodes.mean,
        "markers",
        "blue",
        "circle",
        weight=0.7,
        tips=nodes.names,
        **bars,
    )  # type: ignore[arg-type]
    worst = np.ceil(1000 * np.abs(np.subtract(nodes.mean, exact)).max()) / 1000
    caption = f"No node's mean is further than {worst:.3f} from its exact value."
    axes = Axis("exact mean", limits=UNIT), Axis("measured mean", limits=UNIT)
    return Chart("node-means", "Measured against exact", caption, *axes, [diagonal("equal"), dots])


def _beta(label: str, ups: float, downs: float) -> Series:
    """The law of a large complete graph that is pulled so hard each way, by zealots or noise."""
    x = np.linspace(0.01, 0.99, 99)
    logarithm = (ups - 1) * np.log(x) + (downs - 1) * np.log1p(-x) - betaln(ups, downs)
    return Series(label, x, np.exp(logarithm), "theory")


def preview(settings: Settings | None = None) -> list[Chart]:
    values = settings.values() if settings else {}
    ups, downs = (count(values.get(side, ())) for side in ("up_zealots", "down_zealots"))
    is_even = values.get("fitness", 1) == 1 and values.get("opinions", 2) == 2
    curves = [
        _beta("little noise", 0.5, 0.5),
        replace(_beta("much noise", 5, 5), style="theory2", colour="muted"),
    ]
    caption = "In theory a little noise leaves near-consensus, and much keeps the split near even."
    if ups and downs and is_even and not values.get("noise"):
        curves = [_beta("a large complete graph", ups, downs)]
        caption = (
            f"In theory the mean on a large complete graph is {ups / (ups + downs):.2f}, with "
            f"{ups:,} of {ups + downs:,} zealots up. On other networks their places matter."
        )
    elif ups or downs or not is_even:
        caption = "In theory noise alone gives these, on two even opinions. Run to see your own."
    return [Chart("long-run", "In the long run", caption, *_LONG_RUN, curves)]


def _mean(level: Level) -> str:
    mean = with_error(level.mean_rho, level.mean_rho_stderr)
    return mean if level.is_settled else f"{mean} (not settled)"


def present(result: Steady) -> Presentation:
    charts, nodes = [long_run_chart(result)], result.nodes
    if any(level.noise for level in result.others):
        charts.append(variance_chart(result))
    if nodes and nodes.drawing:
        charts.append(opinions_chart(nodes))
    if nodes and nodes.drawing and nodes.exact and result.runs and nodes.zealots:
        charts.append(node_means_chart(nodes, nodes.exact))
    facts = {
        "Mean of ρ": _mean(result),
        "Exact mean": number(result.exact_mean_rho),
        "Variance of ρ": with_error(result.var_rho, result.var_rho_stderr),
        "Exact variance": number(result.exact_var_rho),
    }
    if result.exact_var_rho is None and result.predicted_var_rho is not None:
        del facts["Exact variance"]
        predicted = number(result.predicted_var_rho)
        facts["Predicted variance"] = trust.Judged(predicted, result.variance_standing)
    if result.runs:
        facts["Sweeps discarded, measured"] = f"{result.burn_in:,.0f} and {result.measured:,.0f}"
    has_theory = bool(result.variance_curve)
    rows = [
        [
            f"{own.noise:g}",
            _mean(own),
            with_error(own.var_rho, own.var_rho_stderr),
            *[trust.cell(number(own.predicted_var_rho), own.variance_standing)] * has_theory,
        ]
        for own in result.others
    ]
    columns = ["Noise", "Mean of ρ", "Variance of ρ", *["Mean field"] * has_theory]
    tables = [Table("Noise by noise", columns, rows)] if rows else []
    levels = (result, *result.others) if has_theory or "Predicted variance" in facts else ()
    doubts = trust.notes("The mean-field variance", [own.variance_standing for own in levels])
    lacks = [Note(NO_NODES, "theory")] if result.complete and not nodes else []
    nodes_fact = dict([*moment_facts(result.network).items()][:1])
    return Presentation(
        f"Steady state: {result.network.name}",
        facts | nodes_fact,
        charts,
        tables,
        [*result.notes, *doubts, *lacks],
    )
