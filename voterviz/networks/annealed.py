"""The annealed network: the paper's mean field A_xy = k_x k_y / (μ1 N), simulated as it stands.

Only the degrees are stored, so it reaches ν ≤ 2, where the largest degree passes N.
"""

import math
from dataclasses import replace

import numpy as np

from voterviz.compute.work import Work
from voterviz.networks.family import Extent
from voterviz.networks.molloy_reed import MOLLOY_REED
from voterviz.networks.network import Floats, Network
from voterviz.networks.power_law import choose_law, draw_degrees


def check(size: int, nu: float, mean_degree: float | None, min_degree: int | None) -> Extent:
    choose_law(nu, mean_degree, min_degree)
    return Extent(size, 0)


def build(
    size: int, nu: float, mean_degree: float | None, min_degree: int | None, key: np.uint64
) -> Work[Network]:
    degrees = yield from draw_degrees(choose_law(nu, mean_degree, min_degree), size, math.inf, key)
    return annealed(f"Annealed, ν = {nu:g}", degrees)


def annealed(name: str, degrees: Floats) -> Network:
    return Network(name, degrees, np.empty((0, 2), np.uint32), np.empty(0, np.uint32))


ANNEALED = replace(MOLLOY_REED, title="Annealed", check=check, build=build)
