"""A network by itself. Its figures are in ``network``, since other results show them too."""

from voterviz.plots.chart import Chart
from voterviz.plots.presenters.network import present
from voterviz.settings import Settings

__all__ = ["present", "preview"]


def preview(settings: Settings) -> list[Chart]:
    return []
