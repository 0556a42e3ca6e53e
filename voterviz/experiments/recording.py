"""The samples of a run as they are taken. They are only ever added to, so readers need no lock."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from voterviz.compute.cache import CACHE
from voterviz.compute.work import SLICE, Work
from voterviz.engine.direct import DirectRun
from voterviz.experiments.info import degree_bins
from voterviz.experiments.pace import IMAGES_A_SECOND, Pace
from voterviz.experiments.predictions import Outlook
from voterviz.experiments.result import Moments
from voterviz.experiments.window import Window, active_share
from voterviz.model.initial import Spins
from voterviz.model.variant import PLAIN, Variant
from voterviz.networks.classes import Classes
from voterviz.networks.layout import LARGEST_DRAWN, drawn_links, layout
from voterviz.networks.network import Floats, Network

ROWS, COLUMNS = 14, 40  # of a crowd's seats
CROWD = ROWS * COLUMNS
MOST_HUBS = 9  # that stand beside the seats
#: With more opinions than this, only the number that survive and the largest share are followed.
MOST_SHARES = 6


class Sample(NamedTuple):
    updates: int
    densities: Floats  # ω, ρ, each ρ_k followed, many opinions' shares, a lattice's active links
    bins: Floats  # ρ_k over the logarithmic degree bins
    outcome: str | None  # as ``DirectRun.ending``
    #: Of a picture's nodes, a crowd's or a window's: a bit each, or as few bytes as opinions need.
    packed_spins: bytes | None = None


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
        def lay_out() -> Work[Picture]:
            return cls(network, (yield from layout(network)), drawn_links(network))

        return CACHE.once(f"picture {network.fingerprint}", lay_out)


class Hub(NamedTuple):
    name: str
    share: float  # of all link ends, and so of ω


@dataclass(frozen=True)
class Crowd:
    """Of a network too large to draw, some nodes, evenly spaced by degree or within each block.

    Those have seats. No even sample would catch the largest hubs, so they follow, largest first.
    """

    nodes: np.ndarray
    degrees: Floats
    #: Of communities, how many of the seated come from each block in turn. Some may have none.
    shown_by_block: tuple[int, ...] = ()
    hubs: tuple[Hub, ...] = ()

    @property
    def seated(self) -> int:
        return len(self.nodes) - len(self.hubs)

    @classmethod
    def of(cls, network: Network, classes: Classes) -> "Crowd":
        # Members are in order of degree, except that the two sides of K_{a,b} come either way.
        ends = np.r_[network.size - 1 : network.size - 1 - MOST_HUBS : -1, :MOST_HUBS]
        ranks = ends[network.degrees[classes.members[ends]] > network.mu1][:MOST_HUBS]
        hubs = classes.members[ranks].astype(int)
        by_block: tuple[int, ...] = ()
        if network.block_sizes:
            seated, by_block = _seated_by_block(np.array(network.block_sizes), hubs)
        else:
            seated = classes.members[_evenly_spaced(CROWD, network.size, ranks)]
        nodes, shares = np.append(seated, hubs), network.degrees[hubs] / network.total_degree
        about = map(Hub, map(network.label, hubs.tolist()), shares.tolist())
        return cls(nodes, network.degrees[nodes], by_block, tuple(about))


def _seated_by_block(sizes: np.ndarray, hubs: np.ndarray) -> tuple[np.ndarray, tuple[int, ...]]:
    """Each block gets whole columns, and an empty one stands between it and the next."""
    shown = np.flatnonzero(sizes)[: COLUMNS // 2]
    room = ROWS * ((COLUMNS + 1) // len(shown) - 1)
    firsts, counts, seated = np.cumsum(sizes) - sizes, np.zeros_like(sizes), []
    for block in shown:
        first, size = firsts[block], sizes[block]
        own_hubs = hubs[(first <= hubs) & (hubs < first + size)] - first
        counts[block] = min(size - len(own_hubs), room)
        seated.append(first + _evenly_spaced(counts[block], size, own_hubs))
    return np.concatenate(seated), tuple(counts.tolist())


def _evenly_spaced(count: int, among: int, passed_over: np.ndarray) -> np.ndarray:
    places = (2 * np.arange(count) + 1) * (among - len(passed_over)) // (2 * count)
    for place in np.sort(passed_over):
        places[places >= place] += 1
    return places


class _Meter:
    """Reads the densities off the spins."""

    def __init__(self, network: Network, degrees: Sequence[int], opinions: int) -> None:
        self.network, self.opinions = network, opinions
        self.classes = Classes(network)
        self.watched: np.ndarray | slice | None = None  # the nodes whose spins are kept
        self.window: Window | None = None  # or else the part of a lattice that is
        self.followed, self.notes = self.classes.follow(degrees)
        self._bin_starts = np.unique(self.classes.bins(), return_index=True)[1]
        self._bin_counts = np.add.reduceat(self.classes.counts, self._bin_starts)

    def bin_means(self, class_totals: Floats) -> Floats:
        return np.add.reduceat(class_totals, self._bin_starts, axis=-1) / self._bin_counts

    @property
    def census_columns(self) -> list[str]:
        shares = [f"share_{i}" for i in range(self.opinions * (self.opinions <= MOST_SHARES))]
        return ["surviving", "largest", *shares] * (self.opinions != 2)

    def _census(self, spins: Spins) -> list[float]:
        shares = np.bincount(spins, minlength=self.opinions) / len(spins)
        return [
            float(np.count_nonzero(shares)),
            shares.max(),
            *shares[: len(self.census_columns) - 2],
        ]

    def _packed(self, rows: Spins) -> Sequence[bytes | None]:
        if self.window:
            return [self.window.pack(row) for row in rows]
        if self.watched is None:
            return [None] * len(rows)
        seen = rows[:, self.watched]
        narrow = np.min_scalar_type(self.opinions - 1)
        packed = np.packbits(seen, axis=1) if self.opinions == 2 else seen.astype(narrow)
        return [row.tobytes() for row in packed]

    def read(self, run: DirectRun, stops: Sequence[int]) -> list[Sample]:
        """Take the run through these updates, with a sample at each."""
        updates, spins = run.snapshots(stops)
        ups = self.classes.count(spins if self.opinions == 2 else (spins == 1).view(np.uint8))
        densities, bins = self.classes.densities(ups, self.followed), self.bin_means(ups)
        if self.opinions != 2:
            densities = np.column_stack([densities, [self._census(row) for row in spins]])
        if shape := self.network.shape:
            densities = np.column_stack([densities, [active_share(row, shape) for row in spins]])
        packed = self._packed(spins)
        return [
            Sample(
                count,
                densities[i],
                bins[i],
                run.ending if count == run.updates else None,
                packed[i],
            )
            for i, count in enumerate(updates)
        ]


class Recording:
    lattice: tuple[int, ...] = ()  # the lengths of its sides
    window: Window | None = None

    def __init__(
        self,
        network: Network,
        rule: str,
        key: np.uint64,
        degrees: Sequence[int],
        variant: Variant = PLAIN,
        moments: Moments | None = None,
    ) -> None:
        self.variant, self.opinions = variant, variant.opinion_count(network.size)
        self._meter = meter = _Meter(network, degrees, self.opinions)
        self._rule, self._key = rule, key
        self.moments = moments or Moments.of(network)
        self.outlook: Outlook | None = None  # from its start
        # With equal degrees the plots follow no class, so none has been replaced.
        self.notes = [*network.notes, *([] if network.regular else meter.notes)]
        self.columns = [
            "omega",
            "rho",
            *(f"rho_{name}" for name in meter.followed),
            *meter.census_columns,
            *(["active"] if network.shape else []),
        ]
        self.lattice = network.shape or ()
        self.distribution = degree_bins(network, meter.classes)
        self.bin_degrees = meter.bin_means(meter.classes.degrees * meter.classes.counts).tolist()
        self.pace = Pace.of(network, rule, self.moments.rule_size, variant.fitness)
        if variant.conforms and not network.shape:
            self.pace = self.pace.hurried_by(variant.conformity)
        self.picture: Picture | None = None
        self.crowd: Crowd | None = None
        self.is_ring = len(self.lattice) == 1
        self.samples: list[Sample] = []
        self.finished = False

    @property
    def nbytes(self) -> int:
        per_sample = 600 + len(self.samples[0].packed_spins or b"")
        return per_sample * len(self.samples) + (self.picture.nbytes if self.picture else 0)

    def add_picture(self) -> Work[None]:
        network = self._meter.network
        if network.size <= LARGEST_DRAWN:
            self.picture, self._meter.watched = (yield from Picture.of(network)), slice(None)
        elif self.lattice:
            self.window = self._meter.window = Window.of(network, self.variant)
            self.pace = replace(self.pace, samples_a_second=IMAGES_A_SECOND)
        else:
            self.crowd = Crowd.of(network, self._meter.classes)
            self._meter.watched = self.crowd.nodes

    def run(self, spins: Spins, limit: float) -> Work["Recording"]:
        """Run to consensus or to the update ``limit``, yielding this recording as it grows."""
        run = DirectRun(self._meter.network, spins, self._key, self._rule, variant=self.variant)
        stops = [0]
        while True:
            self.samples += self._meter.read(run, stops)
            if run.ending or run.updates >= limit:
                break
            yield self
            stops = self._next_stops(run.updates, limit)
            if len(stops) == 1:  # it may be many slices away
                yield from run.until(stops[0])
        if not self.picture:
            del self._meter  # and with it a large network
        self.finished = True
        return self

    def _next_stops(self, updates: int, limit: float) -> list[int]:
        """When to take the next samples: as many as make one slice of work, and at least one."""
        stops = [int(min(self.pace.next_sample(updates), limit))]
        while stops[-1] < limit and len(stops) < self.pace.samples_a_second:
            stop = int(min(self.pace.next_sample(stops[-1]), limit))
            if stop - updates + len(stops) * self.moments.nodes > 2 * SLICE:
                break
            stops.append(stop)
        return stops

    def index_at(self, updates: float) -> int:
        """The last sample taken at or before this update."""
        return bisect_right(self.samples, updates, key=lambda sample: sample.updates) - 1

    @property
    def watched(self) -> int:
        """The number of spins that a sample keeps."""
        if self.window:
            return self.window.size
        return self.moments.nodes if self.picture else len(self.crowd.nodes) if self.crowd else 0

    def spins(self, sample: Sample) -> Spins:
        """A window has only their colours."""
        if self.window:
            return self.window.unpack(sample.packed_spins or b"")
        if self.opinions != 2:
            narrow = np.min_scalar_type(self.opinions - 1)
            opinions = np.frombuffer(sample.packed_spins or b"", narrow)
            return opinions.astype(np.uint8 if self.opinions <= 256 else np.uint32)
        return np.unpackbits(np.frombuffer(sample.packed_spins or b"", np.uint8))[: self.watched]

    def replay(self, updates: int) -> tuple[Sample, DirectRun]:
        """A pictured run as it stood after any update, found again from the sample before."""
        before, network = self.samples[self.index_at(updates)], self._meter.network
        run = DirectRun(
            network, self.spins(before), self._key, self._rule, before.updates, self.variant
        )
        return self._meter.read(run, [updates])[0], run
