"""Why the gap? A ladder from Eq. (13) to the network itself, restoring one thing at each step.

The annealed network has the same degrees, but draws a neighbour afresh at each update: it adds the
first sweeps and the size of the hubs' steps. The shuffled one pairs the link ends at random and
keeps them so: it adds sparseness. The network itself adds who is linked to whom.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count, pairwise
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from voterviz.compute.cache import CACHE
from voterviz.compute.rng import derive, numbered_keys
from voterviz.compute.work import Work, slices
from voterviz.engine import dual
from voterviz.errors import InputError
from voterviz.experiments import confessions, predictions, standing, statistics
from voterviz.experiments.info import cost_of
from voterviz.experiments.judged import JudgedTime
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import Moments, Record, Result
from voterviz.experiments.statistics import Estimate
from voterviz.model.initial import Start
from voterviz.networks.annealed import annealed
from voterviz.networks.assemble import assemble
from voterviz.networks.molloy_reed import pair_stubs
from voterviz.networks.network import Floats, Network
from voterviz.networks.recipe import Recipe
from voterviz.notes import Note
from voterviz.settings import GapSettings

StepName = Literal["formula", "annealed", "shuffled", "network"]
MEASURED: tuple[StepName, ...] = ("annealed", "shuffled", "network")
SHUFFLES = 50  # each has a batch of the runs
#: A complete graph stores no links. One with more than this is not shuffled, which would list them.
_MOST_LISTED_LINKS = 500_000


class Step(Record):
    step: StepName
    mean_time: float = Field(ge=0)
    stderr: float | None

    @property
    def time(self) -> Estimate:
        return Estimate(self.mean_time, self.stderr)


class Rise(NamedTuple):
    """The factor by which T_N changes on the way to a step."""

    step: StepName
    factor: Estimate

    @property
    def is_clear(self) -> bool:
        """Whether it is three standard errors from no change, and over 5 %."""
        value, stderr = self.factor
        return stderr is not None and abs(value - 1) > max(3 * stderr, 0.05)


class Gap(JudgedTime, Result):
    network: Moments
    steps: list[Step] = Field(min_length=1)
    #: The share of all link ends that the largest hub holds.
    hub_share: float

    @model_validator(mode="after")
    def _judge(self) -> Self:
        time, last = self.steps[0].mean_time, self.steps[-1]
        if time and "network" in self.settings:
            is_itself = last.step == ("annealed" if self.network.annealed else "network")
            is_sampled = self.settings.get("runs", 0) >= standing.FEWEST_SAMPLES
            assumed = standing.of_time(self.network, self.settings | {"rule": "node"}, time)
            measured = last.time if is_itself and is_sampled else None
            self.judge_time(standing.weigh(assumed, standing.TIME, time, measured))
        return self

    @property
    def rises(self) -> list[Rise]:
        return [
            Rise(high.step, statistics.ratio(high.time, low.time))
            for low, high in pairwise(self.steps)
            if low.mean_time and high.mean_time
        ]

    @property
    def largest(self) -> Rise | None:
        """The largest of the steps that stand out from the noise."""
        clear = [rise for rise in self.rises if rise.is_clear]
        return max(clear, key=lambda rise: abs(np.log(rise.factor.value)), default=None)

    def rows(self) -> list[dict[str, Any]]:
        return [step.model_dump() for step in self.steps]


@dataclass(frozen=True)
class _Times:
    network: Moments  # the one asked about
    notes: tuple[str, ...]
    omega: float
    hub_share: float
    step: StepName
    times: list[float]  # empty if this step does not apply
    share_run: float = 1.0  # of the nodes

    @property
    def nbytes(self) -> int:
        return 1_000 + 32 * len(self.times)


@dataclass(frozen=True)
class _Batch:
    recipe: Recipe
    start: Start
    seed: int
    step: StepName
    runs: range

    def __call__(self) -> Work[_Times]:
        return CACHE.once(repr(self), self._measure)

    def _measure(self) -> Work[_Times]:
        network = yield from self.recipe.network()
        if not network.is_plain:
            raise InputError(
                "Eq. (13) knows no directions or weights, so there is no gap to explain. "
                "Open the network without them."
            )
        chances, shares = self.start.probabilities(network), network.degrees / network.total_degree
        about = Moments.of(network), network.notes, (chances * shares).sum(), shares.max()
        found = _Times(*about, self.step, [])
        if self.step == "annealed":
            network = network if network.annealed else annealed("", network.degrees)
        elif network.annealed:
            return found
        elif self.step == "shuffled":
            if network.edges > max(len(network.neighbours), _MOST_LISTED_LINKS):
                return found
            network, kept = yield from _shuffled(network, derive(self.seed, self.runs.start))
            chances, found = chances[kept], replace(found, share_run=len(kept) / len(chances))
        return replace(found, times=(yield from self._times(network, chances)))

    def _times(self, network: Network, chances: Floats) -> Work[list[float]]:
        keys = numbered_keys(derive(self.seed, self.step), self.runs.start, self.runs.stop)
        if (density := self.start.uniform_density) is not None:
            return (yield from dual.estimates(network, keys, np.array([density])))[:, 0].tolist()
        times = []
        for key in keys:
            spins = np.zeros(
                network.size, np.uint8
            )  # a shuffle may have left a mutant's places out
            if chances.any():
                spins = replace(self.start, flips=()).draw(chances, derive(int(key), "start"))
            times.append(float((yield from dual.coalesce(network, key, spins)).sum()))
        return times


def _shuffled(network: Network, key: np.uint64) -> Work[tuple[Network, np.ndarray]]:
    """The largest component of a random pairing of the link ends, and the nodes that it holds."""
    for attempt in count():
        links = yield from pair_stubs(network.degrees, derive(int(key), attempt))
        if (links[:, 0] != links[:, 1]).any():  # a tiny graph may draw nothing but loops
            break
    numbers: Any = range(network.size)  # as labels, they tell which nodes were kept
    shuffled = yield from assemble("", network.size, links, numbers)
    return shuffled, np.array(shuffled.labels)


def _step(name: StepName, batches: list[_Times]) -> Step:
    times = [time for batch in batches for time in batch.times]
    # The runs on one shuffle share its luck, so that error is taken over the shuffles.
    independent = [np.mean(batch.times) for batch in batches] if name == "shuffled" else times
    mean, stderr = statistics.mean(independent)
    return Step(step=name, mean_time=mean, stderr=stderr)


def _notes(batches: list[_Times]) -> list[str]:
    notes, shuffles = [], [batch for batch in batches if batch.step == "shuffled"]
    if batches[0].network.annealed:
        notes.append(
            "This network is annealed: it has no links to shuffle, so the ladder is short."
        )
    elif shuffles and not shuffles[0].times:
        notes.append("This network has too many links to shuffle, so that step is left out.")
    elif shuffles and (share := np.mean([batch.share_run for batch in shuffles])) < 0.98:
        notes.append(
            f"Shuffling breaks this network into pieces. The largest was run, with {share:.0%} of "
            "the nodes on average."
        )
    return [*batches[0].notes, *(Note(note, "theory") for note in notes)]


def plan(settings: GapSettings) -> Plan[Gap]:
    recipe, start = settings.recipe(), settings.start()
    start.check(recipe)
    cuts = list(slices(settings.runs, -(-settings.runs // SHUFFLES)))

    def tasks() -> list[Any]:
        recipe = settings.recipe()
        return [
            _Batch(recipe, start, settings.seed, step, range(*cut))
            for cut in cuts
            for step in MEASURED
        ]

    def summarise(outputs: Mapping[int, _Times]) -> Gap:
        batches = [outputs[number] for number in sorted(outputs)]
        first = batches[0]
        formula = predictions.predicted_time(first.network, "node", first.omega) or 0.0
        groups = {name: [b for b in batches if b.step == name and b.times] for name in MEASURED}
        return Gap(
            **Result.provenance(settings),
            complete=len(batches) == len(cuts) * len(MEASURED),
            notes=[*_notes(batches), *confessions.drawn_once(settings.values())],
            network=first.network,
            hub_share=first.hub_share,
            steps=[
                Step(step="formula", mean_time=formula, stderr=0.0),
                *(_step(name, group) for name, group in groups.items() if group),
            ],
        )

    runs = len(MEASURED) * settings.runs
    shuffle_bytes = max(recipe.extent.nbytes, 20 * _MOST_LISTED_LINKS)
    cost = cost_of(recipe, runs, shuffle_bytes + 40 * runs, run_bytes=shuffle_bytes)
    return Plan(settings, cost, tasks, summarise)
