"""How the live plots are dressed: light or dark, for a desk or for a projector."""

from typing import NamedTuple

from voterviz.plots import palette
from voterviz.plots.notation import typeset

FONT = "Inter, system-ui, sans-serif"
_SUBSCRIPTS = str.maketrans("knNa0123456789", "ₖₙɴₐ₀₁₂₃₄₅₆₇₈₉")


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

    @property
    def font_size(self) -> int:
        return 19 if self.projector else 13


def lettered(text: str) -> str:
    """The label with Unicode subscripts. Bokeh's TeX would not match the font of the rest.

    >>> lettered("density ρ_k")
    'density ρₖ'
    """
    return typeset(text, str, lambda base, _, script: base + script.translate(_SUBSCRIPTS))
