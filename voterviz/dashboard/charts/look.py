"""How the live plots are dressed: light or dark, for a desk or for a projector."""

from typing import NamedTuple

from bokeh.models import Plot

from voterviz.plots import palette
from voterviz.plots.notation import typeset

FONT = "Inter, system-ui, sans-serif"
_SUBSCRIPTS = str.maketrans("knN", "ₖₙɴ")


class Look(NamedTuple):
    dark: bool = False
    projector: bool = False

    def colour(self, name: str) -> str:
        return (palette.DARK if self.dark else palette.LIGHT)[name]

    @property
    def line_width(self) -> float:
        return 4.2 if self.projector else 2.6

    @property
    def marker_size(self) -> float:
        return 14 if self.projector else 10

    def dress(self, plot: Plot) -> None:
        size = 19 if self.projector else 13
        muted = self.colour("muted")
        plot.background_fill_color = plot.border_fill_color = self.colour("paper")
        for axis in plot.below + plot.left:
            axis.update(
                axis_line_color=muted,
                major_tick_line_color=muted,
                major_label_text_color=muted,
                major_label_text_font_size=f"{size - 1}px",
                axis_label_text_color=self.colour("ink"),
                axis_label_text_font_size=f"{size}px",
            )
        for grid in plot.center:
            if hasattr(grid, "grid_line_color"):
                grid.grid_line_color = self.colour("grid")


def axis_label(text: str) -> str:
    """The label with Unicode subscripts. Bokeh's TeX would not match the font of the rest.

    >>> axis_label("density ρ_k")
    'density ρₖ'
    """
    return typeset(text, str, lambda base, _, script: base + script.translate(_SUBSCRIPTS))
