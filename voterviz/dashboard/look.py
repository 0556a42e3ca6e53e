"""How the live plots are dressed: light or dark, for a desk or for a projector."""

from typing import NamedTuple

from bokeh.models import Plot

from voterviz.plots import palette
from voterviz.plots.notation import typeset

FONT = "Inter, system-ui, sans-serif"
_TEX = {"ρ": r"\rho ", "ω": r"\omega ", "ν": r"\nu ", "μ₁²": r"\mu_1^2", "μ₁": r"\mu_1"}
_TEX |= {"μ₂": r"\mu_2", "·": r"\cdot ", "÷": r"\div "}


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
    r"""The label for Bokeh, which can only set a subscript in TeX.

    >>> print(axis_label("density ρ_k"))
    $$\textsf{density }\rho _{k}$$
    """
    if "_" not in text:
        return text

    def words(plain: str) -> str:
        for symbol, command in _TEX.items():
            plain = plain.replace(symbol, f"}}{command}\\textsf{{")
        return f"\\textsf{{{plain}}}".replace("\\textsf{}", "")

    return "$$" + typeset(text, words, lambda b, kind, s: f"{_TEX.get(b, b)}{kind}{{{s}}}") + "$$"
