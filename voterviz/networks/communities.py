"""Equal blocks, with a share of the links between them: the planted partition model.

Each pair of nodes is linked independently, with one chance inside a block and another between two.
The chances make the mean degree and the share ``mixing`` come out on average.
"""

import math

import numpy as np
from scipy.sparse.csgraph import connected_components

from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.networks import growth
from voterviz.networks.assemble import assemble
from voterviz.networks.family import Extent, Family
from voterviz.networks.network import Network
from voterviz.networks.power_law import DEFAULT_MEAN_DEGREE
from voterviz.networks.scatter import numbered_pairs, picked


def _chances(each: int, blocks: int, k: float, mixing: float) -> tuple[float, float]:
    """Of a link inside a block of ``each`` nodes, and between two blocks."""
    return k * (1 - mixing) / (each - 1), k * mixing / (each * (blocks - 1))


def check(size: int, mean_degree: float | None, blocks: int, mixing: float) -> Extent:
    k, each = mean_degree or DEFAULT_MEAN_DEGREE, round(size / blocks)
    if each < 2 or max(_chances(each, blocks, k, mixing)) > 1:
        needed = blocks * math.ceil(max(2, k * (1 - mixing) + 1, k * mixing / (blocks - 1)))
        raise InputError(
            f"N = {size:,} is too few for {blocks:,} blocks at mean degree {k:g}. "
            f"Raise N to {needed:,}, or lower the mean degree or the number of blocks."
        )
    links = each * blocks * k / 2
    least = blocks * max(1, math.log(blocks)) / links  # then most draws join all the blocks
    if mixing < least:
        digits = 1 - math.floor(math.log10(least))
        enough = math.ceil(least * 10**digits) / 10**digits
        raise InputError(
            f"Mixing {mixing:g} leaves too few links to join {blocks:,} blocks at N = {size:,}. "
            + (f"Raise it to {enough:g}, or raise" if enough <= 1 else "Raise")
            + " N or the mean degree."
        )
    return Extent(each * blocks, 2 * round(links))  # twice, for the working arrays


def _inside(
    generator: np.random.Generator, each: int, blocks: int, chance: float
) -> Work[list[np.ndarray]]:
    parts, pairs = [], each * (each - 1) // 2
    for numbers in picked(generator, blocks * pairs, chance):
        block, pair = np.divmod(numbers, pairs)
        parts.append((numbered_pairs(pair) + each * block[:, None]).astype(np.uint32))
        yield
    return parts


def _between(
    generator: np.random.Generator, each: int, blocks: int, chance: float
) -> Work[list[np.ndarray]]:
    """Drawn again until they join all the blocks. A block that was cut off would be dropped."""
    while True:
        parts, is_joined = [], np.zeros((blocks, blocks), bool)
        for numbers in picked(generator, math.comb(blocks, 2) * each**2, chance):
            pair, places = np.divmod(numbers, each**2)
            ends = numbered_pairs(pair)
            is_joined[ends[:, 0], ends[:, 1]] = True
            parts.append((each * ends + np.column_stack(np.divmod(places, each))).astype(np.uint32))
            yield
        if connected_components(is_joined, directed=False)[0] == 1:
            return parts


def build(
    size: int, mean_degree: float | None, blocks: int, mixing: float, key: np.uint64
) -> Work[Network]:
    generator, each = np.random.default_rng(key), round(size / blocks)
    near, far = _chances(each, blocks, mean_degree or DEFAULT_MEAN_DEGREE, mixing)
    parts = yield from _inside(generator, each, blocks, near)
    parts += yield from _between(generator, each, blocks, far)
    links, nodes = np.concatenate(parts), each * blocks
    del parts
    rounded = f"N = {size:,} was rounded to {nodes:,}, to make the blocks equal."
    notes = [rounded] if nodes != size else []
    name = f"{blocks:,} communities, mixing {mixing:g}"
    return (yield from assemble(name, nodes, links, notes=notes, block_sizes=[each] * blocks))


def delay(blocks: int, mixing: float, **_: object) -> float:
    """A walker changes block ``mixing`` times a sweep, and two must share one before they meet.

    That adds (B − 1)² / (2 B mixing) to their mean time to meet, which is N_eff / 2 without blocks.
    """
    return (blocks - 1) ** 2 / (blocks * mixing)


COMMUNITIES = Family(
    "Communities",
    ("size", "mean_degree", "blocks", "mixing"),
    check,
    build,
    lambda **_: growth.LINEAR,
    random=True,
    well_mixed=False,
    delay=delay,
)
