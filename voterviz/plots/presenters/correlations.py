"""Figures of degree correlations."""

from voterviz.experiments.correlations import Correlations, Side
from voterviz.experiments.statistics import Estimate, ratio
from voterviz.networks.registry import FAMILIES
from voterviz.plots import palette, trust
from voterviz.plots.chart import Axis, Chart, Presentation, Series, Table, error_bars
from voterviz.plots.notation import number, with_error
from voterviz.plots.presenters.network import DEGREE, SHARE, power_law
from voterviz.settings import Settings

_COMMON = 100  # above this degree, bins hold too few nodes to compare


def _flatness(sides: list[Side]) -> str:
    seen = [(side, [b.relative for b in side.bins if b.degree <= _COMMON]) for side in sides]
    parts = [
        f"{max(values) / min(values):.1f} on {FAMILIES[side.network].title}"
        for side, values in seen
        if values and 0 not in values
    ]
    if not parts:
        return "The theory assumes that nodes of every degree see the same neighbours."
    return (
        f"Up to k = {_COMMON}, the neighbours' degree varies by a factor of {' and '.join(parts)}."
    )


def _against_theory(side: Side) -> Estimate:
    return Estimate(side.mean_time / side.predicted_time, side.ratio_stderr)


def verdict(result: Correlations) -> str:
    """Whether correlations matter. Dividing by Eq. (13) allows for the families' own moments."""
    if len(result.families) < 2:
        return ""
    plain, correlated = map(_against_theory, result.families)
    factor, stderr = ratio(correlated, plain)
    if stderr is None:
        return ""
    reach = abs(factor - 1) + 2 * stderr, abs(factor - 1) - 2 * stderr
    answer = (
        "Hardly" if reach[0] < 0.2 else "Somewhat" if reach[1] > 0 else "Too few graphs to tell"
    )
    return (
        f"Do correlations matter? {'Yes' if reach[1] > 0.5 else answer}: once Eq. (13) has allowed "
        f"for their moments, GNR takes {with_error(factor, stderr)} times as long as Molloy–Reed."
    )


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
            _flatness(sides),
            DEGREE,
            Axis("mean neighbour degree k_nn ÷ (μ₂/μ₁)", log=True),
            neighbours,
        ),
        Chart(
            "degrees",
            "Degree distributions",
            f"Both families are built to have the tail k^−{nu:g}, and a mean degree of 8.",
            DEGREE,
            SHARE,
            degrees,
        ),
    ]


def preview(settings: Settings) -> list[Chart]:
    return charts([], settings.nu)


def present(result: Correlations) -> Presentation:
    titles = [FAMILIES[side.network].title for side in result.families]
    times = [with_error(side.mean_time, side.stderr) for side in result.families]
    rows = [
        [
            *(title, f"{side.graphs:,}", number(side.mu1), time),
            trust.cell(number(side.predicted_time), side.time_standing),
        ]
        for title, time, side in zip(titles, times, result.families, strict=True)
    ]
    return Presentation(
        "Degree correlations",
        {f"T_N on {title}": time for title, time in zip(titles, times, strict=True)},
        charts(result.families, result.settings["nu"]),
        [Table("Side by side", ["Network", "Graphs", "μ₁", "Measured T_N", "Eq. (13)"], rows)],
        [*result.notes, *trust.notes("Eq. (13)", [own.time_standing for own in result.families])],
        verdict(result),
    )
