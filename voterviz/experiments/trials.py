"""Runs to consensus on one graph: the task behind every measurement of T_N and of who wins."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import Field, InstanceOf

from voterviz.compute.cache import CACHE
from voterviz.compute.limits import Cost
from voterviz.compute.rng import derive, numbered_keys
from voterviz.compute.work import Work, slices
from voterviz.engine import clock, complete, dual, exact
from voterviz.engine.direct import DirectRun
from voterviz.errors import InputError
from voterviz.experiments import confessions, cut_off, predictions
from voterviz.experiments.endings import Details
from voterviz.experiments.info import cost_of, tally_bytes, weighted_network
from voterviz.experiments.predictions import Outlook
from voterviz.experiments.result import Moments, Record, Sentence
from voterviz.model.initial import Spins, Start
from voterviz.model.rules import RULES
from voterviz.model.variant import FROZEN, PLAIN, Variant
from voterviz.networks.network import Floats, Network
from voterviz.networks.recipe import Recipe

_BATCHES = 100  # enough to share among workers, and for a smooth progress bar


class Tally(Record):
    """The runs from one start."""

    omega: float  # the means of ω(0) and ρ(0)
    rho: float
    times: list[float] = []
    ups: float = 0  # how many ended all up; from the exact method, the probability
    frozen: float = 0  # the same for those that ended with no winner
    cut_off: int = 0
    time_limit: float | None = None  # at which direct runs were to be cut off
    #: The density that the rule conserves, the chance of up, and the strength of selection.
    outlook: Outlook | None = None
    details: InstanceOf[Details] | None = Field(default=None, exclude=True)

    def conserved(self, rule: str) -> float:
        """A checkpoint of the first release has no outlook."""
        return (
            self.outlook.conserved
            if self.outlook
            else predictions.predicted_exit(rule, self.omega, self.rho)
        )

    def rests_on_few(self, variant: Variant) -> bool:
        chance = self.outlook.chance if self.outlook and variant.opinions == 2 else None
        # With an advantage, a start that is nearly sure to win has no rare, long runs.
        return confessions.rests_on_few(self.times, chance if variant.fitness == 1 else None)


class Outcome(Record):
    network: Moments
    notes: list[Sentence]
    tallies: list[Tally]  # one for each start

    @cached_property
    def derived(self) -> dict[str, Any]:
        """What an experiment has worked out from it. That is not saved."""
        return {}

    @property
    def nbytes(self) -> int:
        details = sum(600 + tally.details.nbytes for tally in self.tallies if tally.details)
        return 2_000 + details + sum(600 + 32 * len(tally.times) for tally in self.tallies)


@dataclass(frozen=True)
class Trials:
    """Some numbered runs from each of several starts. A run's number and the seed fix it."""

    recipe: Recipe
    starts: tuple[Start, ...]
    rule: str
    method: str
    seed: int
    runs: range
    variant: Variant = PLAIN
    #: Whether to keep the winners too, the times by winner, and the first start's law of T.
    whole: bool = False
    #: When direct runs are cut off. Unset, they are so only under conformity.
    max_time: float | None = None

    def check(self) -> None:
        """Refuse what cannot work, before anything is built."""
        self.variant.require_consensus()
        extent = self.recipe.extent
        opinions = self.variant.opinion_count(extent.nodes)
        for start in self.starts:
            start.check(self.recipe)
        if self.method == "exact":
            exact.check_size(extent.nodes, extent.sides, opinions, complete.may_be_complete(extent))
        if self.method == "dual" and self.variant.conforms:
            raise InputError(
                "The dual method traces each opinion back to the node that it was copied from, and "
                "with conformity there is none. Use the direct method, or the exact one on a small "
                "graph.",
                {"method": "direct"},
            )
        if self.method == "dual" and self.variant.fitness != 1:
            raise InputError(
                "The dual method does not hold with fitness: who copies whom then depends on the "
                "opinions. "
                "Use the direct method, or the exact one on a small graph.",
                {"method": "direct"},
            )

    def cost(self, runs: int, extra_bytes: int = 0) -> Cost:
        """Of an experiment with so many runs like these."""
        extent, rule = self.recipe.extent, RULES[self.rule]
        if self.method == "exact":
            opinions = self.variant.opinion_count(extent.nodes)
            # Only weights, or an annealed network's degrees, can make a tiny chain so uneven.
            may_stall = bool(weighted_network(self.recipe)) or not extent.stored_links
            chain = extent.nodes, extent.sides, opinions, may_stall
            extra_bytes += exact.nbytes(*chain, complete.may_be_complete(extent), self.whole)
        elif self.method == "dual" and not (rule.listening or extent.regular):
            extra_bytes += 16 * extent.nodes  # the walkers' tree of rates
            if rule.speaking and not weighted_network(self.recipe):  # which has them anyway
                extra_bytes += 30 * extent.stored_links  # the rule's chances and choices
        return cost_of(self.recipe, runs, extra_bytes + tally_bytes(self.recipe, self.variant))

    def batches(self) -> list["Trials"]:
        if self.method == "exact":
            return [self]
        cuts = slices(len(self.runs), -(-len(self.runs) // _BATCHES))
        return [replace(self, runs=self.runs[start:stop]) for start, stop in cuts]

    def __call__(self) -> Work[Outcome]:
        return CACHE.once(repr(self), self.measure)

    def measure(self) -> Work[Outcome]:
        network = yield from self.recipe.network()
        network.require_one_source()
        tallies, walked = [], []
        timer = clock.new(self.starts[0]) if self.whole and self.method == "dual" else clock.OFF
        for start in self.starts:
            chances = start.probabilities(network)
            omega = (chances * network.degrees).sum() / network.total_degree
            outlook = yield from predictions.outlook(
                network, self.rule, self.variant, chances, start.is_mutant
            )
            tally = Tally(omega=min(omega, 1), rho=chances.mean(), outlook=outlook)
            tally.details = Details(network.size) if self.whole else None
            tallies.append(tally)
            yield
            if self.method == "dual" and start.uniform_density is not None:
                walked.append((start.density, tally))
            elif self.method == "dual":
                own = timer if tally is tallies[0] else clock.OFF
                yield from self._walk_from(network, start, chances, tally, own)
            elif self.method == "direct":
                yield from self._run_from(network, start, chances, tally)
            del chances
        if walked:
            own = timer if walked[0][1] is tallies[0] else clock.OFF
            yield from self._walk_once_for_all(network, walked, own)
        if self.method == "dual" and tallies[0].details:
            tallies[0].details.falls = clock.Falls.on(timer)
        if self.method == "exact":
            answers = yield from exact.answers(
                network, self.rule, self.starts, self.variant, self.whole
            )
            for tally, answer in zip(tallies, answers, strict=True):
                tally.times, tally.ups = [answer.time], answer.chance
                tally.frozen = answer.frozen
                if tally.details:
                    tally.details.answer = answer
        moments = yield from predictions.moments_under(network, self.rule)
        return Outcome(network=moments, notes=list(network.notes), tallies=tallies)

    def _keys(self, *path: str) -> np.ndarray:
        return numbered_keys(derive(self.seed, *path), self.runs.start, self.runs.stop)

    def _drawn(self, start: Start, chances: Floats) -> Iterator[tuple[Spins, np.uint64]]:
        """Each run's spins, and its key."""
        name = repr(start)
        for start_key, key in zip(self._keys("start", name), self._keys("run", name), strict=True):
            yield start.draw(chances, start_key), key

    def _run_from(self, network: Network, start: Start, chances: Floats, into: Tally) -> Work[None]:
        into.time_limit = self.max_time
        if self.max_time is None and self.variant.conforms:
            into.time_limit = cut_off.sweeps(network, cut_off.IN_A_STUDY)
        limit = max(1, round(into.time_limit * network.size)) if into.time_limit else np.inf
        details = into.details or Details(network.size)
        for spins, key in self._drawn(start, chances):
            run = DirectRun(network, spins, key, self.rule, variant=self.variant)
            yield from run.until(limit)
            winner = run.outcome
            if not run.ending:
                details.cut_off.append(len(into.times))
                into.cut_off += 1
            into.frozen += run.ending == FROZEN
            details.winners.append(winner and sys.intern(winner))  # a million runs share a few
            into.times.append(run.time)
            into.ups += int(bool(winner) and spins[0] == 1)
            yield

    def _walk_from(
        self, network: Network, start: Start, chances: Floats, into: Tally, timer: clock.Clock
    ) -> Work[None]:
        for spins, key in self._drawn(start, chances):
            if start.opinions == 2:
                times = yield from dual.coalesce(network, key, spins, self.rule, timer)
                into.times.append(float(times.sum()))
            else:
                times = yield from dual.coalesce(network, key, None, self.rule, timer)
                into.times.append(dual.time_with_opinions(times, start.opinions))
            yield

    def _walk_once_for_all(
        self, network: Network, walked: list[tuple[float, Tally]], timer: clock.Clock
    ) -> Work[None]:
        """One set of walks serves random starts of every density."""
        densities = np.array([density for density, _ in walked], float)
        found = yield from dual.estimates(network, self._keys("walk"), densities, self.rule, timer)
        for (_, tally), times in zip(walked, found.T, strict=True):
            tally.times = times.tolist()


def merge(batches: Sequence[Outcome]) -> Iterable[Tally]:
    """Pool the batches of one graph, start by start."""
    for parts in zip(*(batch.tallies for batch in batches), strict=True):
        times = np.concatenate([part.times for part in parts]).tolist()
        counts = {
            name: sum(getattr(p, name) for p in parts) for name in ("ups", "frozen", "cut_off")
        }
        details = [part.details for part in parts if part.details]
        joined = Details.joined(details) if details else None
        yield parts[0].model_copy(update={"times": times, "details": joined, **counts})
