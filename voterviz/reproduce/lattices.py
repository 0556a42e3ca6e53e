"""The known results on regular lattices, which the paper sets its own against."""

from collections.abc import Iterator

from voterviz.reproduce import readings
from voterviz.reproduce.lab import Lab
from voterviz.reproduce.verdicts import Claim, exactly, judge

TITLE = "Regular lattices"


def claims(lab: Lab) -> Iterator[Claim]:
    runs = lab.effort.runs
    winner = lab.run(
        "lattice-exit", "exit", "lattice", size=100, density=0.3, weights=[], runs=runs
    )
    yield judge(
        "The exit probability is ρ(0)",
        "share of runs that end up, 10 × 10, ρ(0) = 0.3",
        "0.3",
        readings.wins(winner),
        exactly(0.3),
    )

    # A ring is so slow that it gets smaller sizes.
    for name, dims, sizes in (
        ("ring", [1], [30, 100, 300, 1_000]),
        ("lattices", [2, 3], [343, 1_000, 4_096, 15_625]),
    ):
        sweep = lab.run(name, "scaling", "lattice", dim=dims, sizes=sizes, graphs=runs // 20)
        lab.draw(name, sweep, "scaling", "Periodic lattices (dual method)")
        for series in sweep.series:
            yield readings.growth_claim(f"for d = {series.dim}", series)
