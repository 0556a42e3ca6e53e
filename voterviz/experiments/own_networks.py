"""What a sweep asks of the user's own functions, before it starts and afterwards."""

from collections.abc import Iterator

from voterviz.errors import InputError, quoted
from voterviz.experiments.scaling_result import Series
from voterviz.networks.registry import is_made, title_of
from voterviz.notes import Note
from voterviz.readers.makers import Maker
from voterviz.settings import ScalingSettings


def try_out(settings: ScalingSettings) -> dict[str, str]:
    """Give each maker its specimen. Returns their digests, by label."""
    digests = {}
    for name in filter(is_made, settings.networks()):
        if name not in settings.makers:
            raise InputError(
                f"The networks {quoted(title_of(name))} came from a Python function, which is not "
                "saved with a result. Give it to voterviz.scaling, or choose other networks.",
                {"network": ["mr"]},
            )
        maker = settings.makers[name].tried(min(settings.sizes), settings.seed_of_graphs())
        assert maker.specimen
        settings.makers[name], digests[maker.label] = maker, maker.specimen.digest
    return digests


def notes(maker: Maker, series: Series, pieces: list[tuple[int, int]]) -> Iterator[str]:
    """Where the user's function did not do what a sweep expects.

    ``pieces`` has each graph's numbers of nodes kept and dropped.
    """
    name = f"The function {quoted(maker.label)}"
    if maker.specimen and not maker.specimen.repeats:
        yield Note(
            f"{name} gave two networks for one seed, so this sweep cannot be repeated or resumed. "
            "Draw all its random numbers from the seed.",
            "warning",
        )
    kept, dropped = max(pieces, key=lambda piece: piece[1] / piece[0], default=(0, 0))
    if dropped > kept:
        yield Note(
            f"{name} gave a graph whose largest piece has only {kept:,} of its "
            f"{kept + dropped:,} nodes. Only such pieces were run.",
            "warning",
        )
    if series.ignores_size:
        yield Note(
            f"{name} gave about {series.points[0].nodes:,.0f} connected nodes whatever the size, "
            "so no slope is fitted. Make its networks grow with the size.",
            "warning",
        )
    elif odd := [own for own in series.points if abs(own.nodes / own.size - 1) > 0.1]:
        yield (
            f"{name} gave {odd[-1].nodes:,.0f} connected nodes for size {odd[-1].size:,}. Points "
            "and slopes go by the nodes, and a fit range by the sizes."
        )
