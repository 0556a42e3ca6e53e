"""Figures of degree correlations."""

from voterviz.experiments.correlations import Correlations, Side
from voterviz.networks.registry import FAMILIES
from voterviz.plots import palette
from voterviz.plots.chart import Axis, Chart, Presentation, Series, Table, error_bars
from voterviz.plots.network import DEGREE, SHARE, power_law
from voterviz.plots.notation import number, with_error


def charts(sides: list[Side], nu: float) -> list[Chart]:
    highest = max((b.degree for side in sides for b in side.bins), default=1000)
    neighbours = [Series("no correlations", [3, highest], [1, 1], "theory")]
    degrees = [power_law(nu, 4, highest)]
    for i, side in enumerate(sides):
        label, k = FAMILIES[side.network].title, [b.degree for b in side.bins]
        relative = [b.relative for b in side.bins]
        bars = error_bars(relative, [b.relative_stderr for b in side.bins], log=True)
        tips = [f"k ≈ {b.degree:,.0f}: k_nn = {number(b.neighbour_degree)}" for b in side.bins]
        neighbours.append(Series(label, k, relative, "markers", *palette.cue(i), tips=tips, **bars))  # type: ignore[arg-type]
        degrees.append(Series(label, k, [b.n_k for b in side.bins], "markers", *palette.cue(i)))
    return [
        Chart(
            "neighbours",
            "Mean neighbour degree",
            "Molloy–Reed is flat, as the theory assumes; in GNR a node's degree tells of its "
            "neighbours'.",
            DEGREE,
            Axis("mean neighbour degree k_nn ÷ (μ₂/μ₁)", log=True),
            neighbours,
        ),
        Chart(
            "degrees",
            "Degree distributions",
            "The tails share one exponent, which sets T_N; repeated links let k pass N.",
            DEGREE,
            SHARE,
            degrees,
        ),
    ]


def present(result: Correlations) -> Presentation:
    titles = [FAMILIES[side.network].title for side in result.families]
    times = [with_error(side.mean_time, side.stderr) for side in result.families]
    rows = [
        [title, f"{side.graphs:,}", number(side.mu1), time, number(side.predicted_time)]
        for title, time, side in zip(titles, times, result.families, strict=True)
    ]
    return Presentation(
        "Degree correlations",
        {f"T_N on {title}": time for title, time in zip(titles, times, strict=True)},
        charts(result.families, result.settings["nu"]),
        [Table("Side by side", ["Network", "Graphs", "μ₁", "Measured T_N", "Eq. (13)"], rows)],
        result.notes,
    )
