"""What a class can run: a tab's settings as one run a seat, and networks made of seats."""

import html
import json
from functools import lru_cache
from typing import Any

from voterviz.config import config
from voterviz.errors import InputError
from voterviz.experiments.catalogue import prepare
from voterviz.experiments.scaling import cells
from voterviz.model.initial import STATES
from voterviz.model.rules import NODE, TOGETHER
from voterviz.networks.network import Network
from voterviz.networks.registry import FAMILIES, OWN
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
        if run.variant().conforms:
            raise InputError(
                "A class sets its runs beside the voter model's theory, which conformity does "
                "not obey. Set conformity to 1."
            )
        cost = prepare(run).cost
        if cost.nodes > MOST_NODES:
            raise InputError(f"A class can run up to {MOST_NODES:,} nodes each. Lower N.")
        config().limits.check(cost)
    return shares


def describe(shares: list[Share], graph: Network | None) -> str:
    """What the seats run, in a line of HTML.

    >>> describe([{"network": "mr", "size": 500, "nu": 2.5, "rule": "link"}], None)
    'Molloy–Reed, N = 500, ν = 2.5. Start: random, density 0.5. Link rule.'
    """
    return _describe(json.dumps(shares), graph)


@lru_cache(maxsize=32)
def _describe(text: str, graph: Network | None) -> str:
    shares = json.loads(text)
    first = shares[0]
    if first["network"] == OWN and not graph:
        return "A network from a file that is no longer there."
    settings = [RunSettings(graph, **share) for share in shares]
    sizes = sorted({own.recipe().extent.nodes for own in settings})
    exponents = ", ".join(f"{nu:g}" for nu in sorted({s["nu"] for s in shares if "nu" in s}))
    network = [
        graph.name if graph else FAMILIES[first["network"]].title,
        f"N = {sizes[0]:,}" + f" to {sizes[-1]:,}" * (len(sizes) > 1),
        *[f"ν = {exponents}"] * bool(exponents),
        *[f"dimension {first.get('dim')}"] * ("dim" in first),
    ]
    start = settings[0].start()
    title, details = STATES[start.kind]
    is_usual = not (start.up_nodes or start.flips or details)
    how = title.lower() if is_usual else start.label
    if details == ("weight",) and not (start.up_nodes or start.flips):
        how = f"{title.lower()}, holding {100 * start.weight:g}\N{NO-BREAK SPACE}% of link ends"
    parts = [", ".join(network), f"Start: {how}"]
    parts += [f"{settings[0].rule.capitalize()} rule"] * (settings[0].rule != NODE.name)
    parts += [f"Fitness {settings[0].fitness:g}"] * (settings[0].fitness != 1)
    return html.escape(". ".join(parts) + ".")
