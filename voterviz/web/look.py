"""How the live plots are dressed: light or dark, for a desk or for a projector."""

from typing import NamedTuple

from voterviz.plots import palette
from voterviz.plots.notation import typeset

FONT = "Inter, system-ui, sans-serif"
_SUBSCRIPTS = str.maketrans("knNa0123456789", "ₖₙɴₐ₀₁₂₃₄₅₆₇₈₉")


class Look(NamedTuple):
    dark: bool = False
    projector: bool = False
    #: For a whole screen in a hall: 1 if that is small, and 2 if it is large.
    slide: int = 0

    def colour(self, name: str) -> str:
        return (palette.DARK if self.dark else palette.LIGHT)[name]

    def _sized(self, desk: float, projector: float, slide: float) -> float:
        if self.slide:
            return slide * (1.4 if self.slide > 1 else 1)
        return projector if self.projector else desk

    @property
    def line_width(self) -> float:
        return self._sized(2.6, 4.2, 4.2)

    @property
    def marker_size(self) -> float:
        return self._sized(10, 14, 14)

    @property
    def font_size(self) -> int:
        """Of what hovering shows."""
        return round(self._sized(13, 19, 19))

    @property
    def axis_size(self) -> int:
        return round(self._sized(13, 16, 19))

    @property
    def tick_size(self) -> int:
        return round(self._sized(12, 16, 18))

    @property
    def name_size(self) -> int:
        return round(self._sized(11, 13, 16))


def lettered(text: str) -> str:
    """The label with Unicode subscripts. Bokeh's TeX would not match the font of the rest.

    >>> lettered("density ρ_k")
    'density ρₖ'
    """
    return typeset(text, str, lambda base, _, script: base + script.translate(_SUBSCRIPTS))
