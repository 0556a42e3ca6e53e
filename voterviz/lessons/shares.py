"""What a class can run: a tab's settings as one run a seat, and networks made of seats."""

from typing import Any

from voterviz.config import config
from voterviz.errors import InputError
from voterviz.experiments.catalogue import prepare
from voterviz.experiments.scaling import cells
from voterviz.model.rules import TOGETHER
from voterviz.settings import RunSettings, ScalingSettings, Settings

MOST_NODES = 50_000
SHAPES = {"scale-free": "Scale-free", "two-sided": "Two sides", "star": "Star"}

Share = dict[str, Any]


def shape_values(shape: str, size: int) -> dict[str, Any]:
    if shape not in SHAPES:
        raise InputError(f"The network must be one of {', '.join(SHAPES)}.")
    return {
        "scale-free": {"network": "ba", "size": size, "mean_degree": 4},
        "two-sided": {"network": "bipartite", "a": size // 5, "b": size - size // 5},
        "star": {"network": "star", "size": size},
    }[shape]


def as_one_run(values: dict[str, Any]) -> Share:
    """Those of any tab's settings that a run to consensus has."""
    names = set(RunSettings.names()) - {"seed", "max_time", "degrees"}
    return {
        name: value
        for name, value in values.items()
        if name in names and value is not None and value not in [*TOGETHER]
    }


def points_of(sweep: ScalingSettings) -> list[Share]:
    """The sweep's points for its first family, with the ends first for a small room's sake."""
    sizes = sorted(size for size in sweep.sizes if size <= MOST_NODES)
    if len(sizes) < 2:
        raise InputError(
            f"A class needs two sizes of up to {MOST_NODES:,} nodes. Add smaller ones."
        )
    own = sweep.copy()
    rule = TOGETHER.get(sweep.rule, [sweep.rule])[0]
    own.apply({"network": sweep.network[0], "sizes": sizes, "rule": rule})
    ordered = sorted(cells(own), key=lambda cell: cell.size not in (sizes[0], sizes[-1]))
    return [as_one_run(cell.options | {"network": cell.network}) for cell in ordered]


def shares_of(settings: Settings) -> list[Share]:
    """The settings that the seats take in turn. A sweep has several."""
    if isinstance(settings, ScalingSettings):
        shares = points_of(settings)
    else:
        shares = [as_one_run(settings.values())]
    for share in shares:
        run = RunSettings(settings.graph, seed=0, **share)
        if run.opinions != 2 or run.variant().may_start_agreed:
            raise InputError(
                "A class tallies up against down, at consensus. Clear the noise, the "
                "zealots and the further opinions."
            )
        cost = prepare(run).cost
        if cost.nodes > MOST_NODES:
            raise InputError(f"A class can run up to {MOST_NODES:,} nodes each. Lower N.")
        config().limits.check(cost)
    return shares
