"""The picture that stands beside a question: its network, as the experiment starts."""

from dataclasses import replace
from typing import Any, NamedTuple

from voterviz.compute.work import Work
from voterviz.experiments.recording import Crowd, Picture
from voterviz.experiments.scaling import cells
from voterviz.experiments.trajectory import first_spins
from voterviz.experiments.window import Window
from voterviz.lessons.shares import as_one_run
from voterviz.model.initial import Spins
from voterviz.networks.classes import Classes
from voterviz.networks.layout import LARGEST_DRAWN, is_tiled
from voterviz.networks.network import Network
from voterviz.plots.chart import Chart, Series
from voterviz.plots.presenters.lattice import lattice_chart
from voterviz.plots.presenters.network import node_radii, picture_chart
from voterviz.plots.presenters.voters import crowd_chart
from voterviz.plots.svg import Figure
from voterviz.settings import ModelSettings, RunSettings, ScalingSettings, Settings

_LARGEST = 200_000  # nodes; a picture is not worth building more
_PROJECTOR_POINTS = 20_000
_CANDIDATES = 5
_CROWD_SIZE = 0.64  # of its markers, which are large in a small figure


class Pictures(NamedTuple):
    """As HTML."""

    large: str
    small: str  # for a phone


def scene_of(settings: Settings) -> dict[str, Any]:
    """The settings of one run that stands for the experiment. Empty if there is none.

    A sweep has many graphs, so its scene has no seed.
    """
    if isinstance(settings, ScalingSettings):
        smallest = [cell for cell in cells(settings) if cell.size == min(settings.sizes)]
        family = [cell for cell in smallest if cell.network == smallest[0].network]
        middle = family[len(family) // 2]
        values = as_one_run(middle.options | {"network": middle.network})
        return values if middle.size <= _LARGEST else {}
    if isinstance(settings, ModelSettings) and settings.recipe().extent.nodes <= _LARGEST:
        return as_one_run(settings.values()) | {
            "seed": 1 if settings.seed is None else settings.seed
        }
    return {}


def _typical_seed(scene: dict[str, Any]) -> Work[int]:
    """That of the graph with the median spread of degrees, since a single one may be a freak."""
    spreads = {}
    for seed in range(_CANDIDATES):
        spreads[seed] = (yield from RunSettings(**scene, seed=seed).recipe().network()).mu2
    return sorted(spreads, key=spreads.__getitem__)[_CANDIDATES // 2]


def census(settings: ModelSettings, network: Network, spins: Spins) -> str:
    if settings.opinions != 2:
        return ""
    chances = settings.start().probabilities(network, may_agree=True)
    draw = ", in this draw" if ((chances > 0) & (chances < 1)).any() else ""
    return f"Up: {spins.sum():,} of the {network.size:,} nodes{draw}. "


def start_chart(settings: ModelSettings) -> Work[Chart]:
    network, variant = (yield from settings.recipe().network()), settings.variant()
    spins, opinions = first_spins(settings, network), variant.opinion_count(network.size)
    if network.size > LARGEST_DRAWN and is_tiled(network):
        window = Window.of(network, variant)
        chart = lattice_chart(window, window.unpack(window.pack(spins)))
    elif network.size > LARGEST_DRAWN:
        crowd = Crowd.of(network, Classes(network))
        chart = crowd_chart(crowd, spins[crowd.nodes], network.size, opinions)
        series = [replace(own, weight=_CROWD_SIZE * own.weight) for own in chart.series]
        chart = replace(chart, series=series)
    else:
        picture = yield from Picture.of(network)
        chart = picture_chart(picture, spins, opinions)
        if zealots := [node for side in variant.zealots(network) for node in side]:
            (x, y), sizes = picture.positions[zealots].T, 29 * node_radii(picture)[zealots] + 0.8
            rings = Series("Zealots", x, y, "markers", "red", "circle", True, weight=sizes)
            chart = replace(chart, series=[*chart.series, rings])
    caption = census(settings, network, spins) + chart.caption
    return replace(chart, title=network.name, caption=caption)


def pictures_of(scene: dict[str, Any], graph: Network | None) -> Work[Pictures]:
    seed = scene["seed"] if "seed" in scene else (yield from _typical_seed(scene))
    chart = yield from start_chart(RunSettings(graph, **scene | {"seed": seed}))
    yield
    return Pictures(Figure(chart, _PROJECTOR_POINTS, has_table=False).html(), Figure(chart).html())
