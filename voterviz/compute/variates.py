"""Random waits and counts, for kernels. A stream is a record with a ``key`` and its ``draws``.

NumPy's samplers need a generator that is slow to make for each short run, and whose numbers may
change with its version.
"""

import math
from typing import Any

from voterviz.compute.jit import inline, kernel
from voterviz.compute.rng import draw, uniform


@inline
def chance(stream: Any) -> float:
    """A number in (0, 1], so that it has a logarithm."""
    stream.draws += 1
    return 1 - uniform(draw(stream.key, stream.draws))


@inline
def _normal(stream: Any) -> float:
    """Leva's ratio of uniforms. Two ellipses decide nearly every draw without a logarithm."""
    while True:
        u = chance(stream)
        v = 1.7156 * (chance(stream) - 0.5)
        x = u - 0.449871
        y = abs(v) + 0.386595
        distance = x * x + y * (0.196 * y - 0.25472 * x)
        if distance < 0.27597 or (distance < 0.27846 and v * v < -4 * u * u * math.log(u)):
            return v / u


@kernel
def gamma(stream: Any, count: int) -> float:
    """The sum of so many exponential waits of mean 1, by Marsaglia and Tsang's method."""
    if count < 4:
        product = 1.0
        for _ in range(count):
            product *= chance(stream)
        return -math.log(product)
    centre = count - 1 / 3
    spread = 1 / math.sqrt(9 * centre)
    while True:
        x = _normal(stream)
        cube = (1 + spread * x) ** 3
        u = chance(stream)
        if cube > 0 and (
            u < 1 - 0.0331 * x**4 or math.log(u) < x * x / 2 + centre * (1 - cube + math.log(cube))
        ):
            return centre * cube


@kernel
def poisson(stream: Any, mean: float) -> float:
    """A Poisson count, by Hörmann's transformed rejection. It is a float, since it may be huge."""
    if mean < 10:
        count, rest, term = 0.0, chance(stream), math.exp(-mean)
        while rest > term > 0:
            rest -= term
            count += 1
            term *= mean / count
        return count
    if mean > 1e12:  # the test below would be lost in rounding, and the law is normal
        return mean + math.sqrt(mean) * _normal(stream)
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = 0.02483 * b - 0.059
    while True:
        u = chance(stream) - 0.5
        v = chance(stream)
        edge = 0.5 - abs(u)
        count = (2 * a / edge + b) * u + mean + 0.43
        if count < 0 or (edge < 0.013 and v > edge):
            continue
        count = float(math.floor(count))
        if edge >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2):
            return count
        height = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / edge**2 + b)
        if math.log(height) <= count * math.log(mean) - mean - math.lgamma(count + 1):
            return count
