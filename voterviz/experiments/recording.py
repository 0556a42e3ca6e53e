"""The samples of a run as they are taken. They are only ever added to, so readers need no lock."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from voterviz.compute.cache import CACHE
from voterviz.compute.work import Work
from voterviz.engine.direct import DirectRun
from voterviz.experiments.info import degree_bins
from voterviz.experiments.pace import Pace
from voterviz.experiments.result import Moments
from voterviz.model.initial import Spins
from voterviz.networks.classes import Classes
from voterviz.networks.layout import LARGEST_DRAWN, drawn_links, layout
from voterviz.networks.network import Floats, Network


class Sample(NamedTuple):
    updates: int
    densities: Floats  # ω, ρ, then ρ_k for each class followed
    bins: Floats  # ρ_k over the logarithmic degree bins
    outcome: str | None
    packed_spins: bytes | None = None  # only for a network that is drawn


@dataclass(frozen=True)
class Picture:
    """A small network, laid out."""

    network: Network
    positions: Floats
    links: np.ndarray

    @property
    def nbytes(self) -> int:
        return self.network.nbytes + self.positions.nbytes + self.links.nbytes

    @classmethod
    def of(cls, network: Network) -> Work["Picture"]:
        return cls(network, (yield from layout(network)), drawn_links(network))


class _Meter:
    """Reads the densities off the spins."""

    def __init__(self, network: Network, degrees: Sequence[int]) -> None:
        self.network = network
        self.classes = Classes(network)
        self.followed, self.notes = self.classes.follow(degrees)
        self._bin_of = self.classes.bins()
        self._bin_counts = np.bincount(self._bin_of, self.classes.counts)

    def bin_means(self, class_totals: Floats) -> Floats:
        return np.bincount(self._bin_of, class_totals) / self._bin_counts

    def read(self, run: DirectRun, keep_spins: bool) -> Sample:
        ups = self.classes.total(run.spins)
        packed = np.packbits(run.spins).tobytes() if keep_spins else None
        densities = self.classes.densities(ups, self.followed)
        return Sample(run.updates, densities, self.bin_means(ups), run.outcome, packed)


class Recording:
    def __init__(self, network: Network, rule: str, key: np.uint64, degrees: Sequence[int]) -> None:
        self._meter = meter = _Meter(network, degrees)
        self._rule, self._key = rule, key
        self.moments = Moments.of(network)
        self.notes = [*network.notes, *meter.notes]
        self.columns = ["omega", "rho", *(f"rho_{name}" for name in meter.followed)]
        self.distribution = degree_bins(network, meter.classes)
        self.bin_degrees = meter.bin_means(meter.classes.degrees * meter.classes.counts).tolist()
        self.pace = Pace.of(network, rule)
        self.picture: Picture | None = None
        self.samples: list[Sample] = []
        self.finished = False

    @property
    def nbytes(self) -> int:
        per_sample = 600 + len(self.samples[0].packed_spins or b"")
        return per_sample * len(self.samples) + (self.picture.nbytes if self.picture else 0)

    def add_picture(self) -> Work[None]:
        network = self._meter.network
        if network.size <= LARGEST_DRAWN:
            work = CACHE.once(f"picture {network.fingerprint}", lambda: Picture.of(network))
            self.picture = yield from work

    def run(self, spins: Spins, limit: float) -> Work["Recording"]:
        """Run to consensus or to the update ``limit``, yielding this recording as it grows."""
        run = DirectRun(self._meter.network, spins, self._key, self._rule)
        while True:
            self.samples.append(self._meter.read(run, keep_spins=bool(self.picture)))
            if run.outcome or run.updates >= limit:
                break
            yield self
            yield from run.until(min(self.pace.next_sample(run.updates), limit))
        if not self.picture:
            del self._meter  # and with it a large network
        self.finished = True
        return self

    def index_at(self, updates: float) -> int:
        """The last sample taken at or before this update."""
        return bisect_right(self.samples, updates, key=lambda sample: sample.updates) - 1

    def replay(self, updates: int) -> tuple[Sample, DirectRun]:
        """A pictured run as it stood after any update, found again from the sample before."""
        before, network = self.samples[self.index_at(updates)], self._meter.network
        packed = np.frombuffer(before.packed_spins or b"", np.uint8)
        spins = np.unpackbits(packed, count=network.size)
        run = DirectRun(network, spins, self._key, self._rule, before.updates)
        run.advance(updates - before.updates)
        return self._meter.read(run, keep_spins=False), run
