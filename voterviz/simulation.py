"""One run in the user's hands: advance it, read and set its opinions, and sample it.

>>> simulation = Simulation("karate", seed=1)
>>> simulation.advance(2.5).time
2.5
>>> simulation.advance().time == api.run("karate", seed=1).time
True
"""

import copy
import decimal
import math
import numbers
from collections.abc import Callable, Hashable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from voterviz import api
from voterviz.compute.limits import Limits
from voterviz.compute.rng import derive, new_seed
from voterviz.compute.work import finish
from voterviz.engine.direct import DirectRun
from voterviz.errors import InputError, quoted
from voterviz.experiments import cut_off
from voterviz.experiments.info import cost_of, tally_bytes
from voterviz.experiments.trajectory import first_spins, run_key
from voterviz.model.named_start import is_up
from voterviz.model.rules import RULES
from voterviz.model.variant import FROZEN, MAJORITY
from voterviz.networks.names import ByNode, node_of
from voterviz.networks.network import Network
from voterviz.settings import RunSettings

Opinions = NDArray[np.int64]

_MOST_SAMPLES = 10**8
#: Sweeps are added as they are written, so that ten steps of 0.1 are just one sweep.
_DECIMALS = decimal.Context(prec=40)


class Samples(NamedTuple):
    times: NDArray[np.float64]  # in sweeps
    values: np.ndarray  # a row for each time


class _Settings(RunSettings):
    kind = "Simulation"

    def applicable(self) -> list[str]:
        return [name for name in super().applicable() if name != "degrees"]


_FIXED = frozenset(_Settings().names()) - {"network", "opinions"}


def _checked(settings: RunSettings) -> RunSettings:
    """Unlike a run, it may start at consensus, since its opinions can be set afterwards."""
    if settings.seed is None:
        settings.seed = new_seed()
    recipe = settings.recipe()
    settings.variant().opinion_count(recipe.extent.nodes)
    settings.start().check(recipe, may_agree=True)
    Limits().check(cost_of(recipe, 1, tally_bytes(recipe, settings.variant())))
    return settings


class Simulation:
    """One run of the voter model, from the network and settings that ``voterviz.run`` takes.

    With the same seed it is the same run, however it is cut into steps. Up is 1 and down is 0; many
    opinions are numbered from 0. The clock stops at consensus, and at ``max_time`` if one is given.
    """

    def __init__(
        self, network: api.AnyNetwork = None, *, file: Any = None, **settings: Any
    ) -> None:
        self._settings = chosen = api.checked_by(_checked, _Settings(), network, file, settings)
        #: What is simulated: the largest component, with its ``degrees`` and ``notes``.
        self.network: Network = finish(chosen.recipe().network())
        if chosen.graph and (dropped := self.network.dropped_nodes):
            api.warn(
                f"Only the largest component is simulated, which leaves out {dropped:,} of the "
                "nodes. The opinions are those of Simulation.nodes, in that order.",
                api.ReadingWarning,
            )
        finish(RULES[chosen.rule].prepare(self.network))
        self._variant, self._key = chosen.variant(), run_key(chosen)
        self._start_from(first_spins(chosen, self.network, may_agree=True), updates=0)
        self._asked = Decimal(0), 0  # the sweeps so far, and the whole updates that they round to
        limit = chosen.max_time
        self._last_update = max(1, self._update_at(limit)) if limit else math.inf

    def _start_from(self, spins: np.ndarray, updates: int) -> None:
        rule = self._settings.rule
        self._run = DirectRun(self.network, spins, self._key, rule, updates, self._variant)
        self._snapshot: tuple[int, Opinions] | None = None

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _FIXED:  # it would be taken without a word, and change nothing
            raise AttributeError(
                f"{name} is fixed when a Simulation is made. To go on with another, make a second "
                "one on the same network, and set its opinions to this one's."
            )
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        ending = f", consensus on {self.outcome}" if self.outcome else ""
        ending = ", frozen" if self.frozen else ending
        where = f"{self.network.name}, N = {self.network.size:,}, seed {self.seed}"
        return f"<Simulation: {where}, t = {self.time:g}{ending}>"

    @property
    def seed(self) -> int:
        """The seed, given or drawn."""
        return self._settings.seed

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that have an effect, as in a result."""
        return self._settings.values()

    @property
    def updates(self) -> int:
        return self._run.updates

    @property
    def time(self) -> float:
        """In sweeps of N updates. At consensus it is the consensus time."""
        return self._run.time

    @property
    def outcome(self) -> str | None:
        """``"up"``, ``"down"`` or ``"opinion 3"`` at consensus. With noise it is always None."""
        return self._run.outcome

    @property
    def frozen(self) -> bool:
        """Whether conformity lets no node flip, although they disagree. It too stops the clock."""
        return self._run.ending == FROZEN

    @cached_property
    def nodes(self) -> Sequence[Hashable]:
        """The nodes in the order of ``opinions``: a graph's own, a file's names, or numbers."""
        return tuple(map(node_of, self.network.names)) or range(self.network.size)

    @property
    def opinions(self) -> Opinions:
        """A read-only copy. To change them, assign a whole array here, or use :meth:`set`."""
        if self._snapshot is None or self._snapshot[0] != self.updates:
            opinions = self._run.spins.astype(np.int64)  # in the engine's bytes, 2 * 0 - 1 is 255
            opinions.flags.writeable = False
            self._snapshot = self.updates, opinions
        return self._snapshot[1]

    @opinions.setter
    def opinions(self, opinions: ArrayLike | Mapping[Any, Any]) -> None:
        self.set(opinions)

    def by_node(self) -> dict[Any, Any]:
        """Each node's opinion."""
        opinions, names = self._run.spins.tolist(), self.network.names
        return ByNode(names, opinions) if names else dict(enumerate(opinions))

    def advance(self, sweeps: float | None = None) -> Self:
        """Run for so many sweeps, or to consensus if that comes first or no number is given.

        What is left over from a whole update is carried to the next step. After Ctrl-C the
        simulation is whole, and can go on. With conformity and no number, it gives up with a
        warning after as long as ``voterviz.run`` would.
        """
        if sweeps is None or (isinstance(sweeps, float) and sweeps == math.inf):
            self._run_to_the_end()
        else:
            self._go_to(_DECIMALS.add(self._now(), _exactly("sweeps", sweeps)))
        return self

    def sample(
        self, observable: Callable[[Opinions], Any], sweeps: float, every: float = 1
    ) -> Samples:
        """Advance by ``sweeps``, and take ``observable(opinions)`` now and at ``every`` interval.

        Past consensus the samples go on, and are of the final opinions. So all runs give as many.

        >>> Simulation("complete", size=4, density=1).sample(np.mean, sweeps=1, every=0.5)
        Samples(times=array([0. , 0.5, 1. ]), values=array([1., 1., 1.]))
        """
        if not callable(observable):
            raise InputError(
                f"observable cannot be {quoted(observable)}. Give a function of the array of "
                "opinions, such as numpy.mean, and then the sweeps."
            )
        start, step, size = self._now(), _exactly("every", every), self.network.size
        end = _DECIMALS.add(start, _exactly("sweeps", sweeps))
        if float(step) * size < 1 - 1e-9:
            raise InputError(
                f"every cannot be {quoted(every)}. It must be at least one update, which is "
                f"1/{size} of a sweep."
            )
        if (count := math.floor(sweeps / every + 1e-9) + 1) > _MOST_SAMPLES:
            raise InputError(
                f"That asks for over {_MOST_SAMPLES:,} samples. Raise every, or lower sweeps."
            )
        if self._update_at(end) > self._last_update:
            raise InputError(
                f"These samples would end at t = {float(end):g}, which is past max_time. "
                "Lower sweeps, or leave max_time out."
            )
        times, values = [], []
        for number in range(count):
            self._go_to(due := min(_DECIMALS.fma(number, step, start), end))
            times.append(self._update_at(due) / size)
            values.append(copy.copy(observable(self.opinions)))  # it may reuse one array
        self._go_to(end)
        return Samples(np.array(times), _stacked(values))

    def set(self, opinions: ArrayLike | Mapping[Any, Any]) -> Self:
        """Set all opinions from an array, or some from a mapping of nodes. It takes no time.

        A run that had reached consensus can then go on. A zealot cannot be changed.
        """
        if hasattr(opinions, "items"):
            given = dict(opinions.items())
            places: Any = [self._place_of(node) for node in given]
            values = self._understood(np.fromiter(given.values(), object))
        else:
            places, values = slice(None), self._understood(self._one_each(opinions))
        spins = self._run.spins.copy()
        spins[places] = values
        for zealots in self._variant.zealots(self.network):
            if len(moved := np.flatnonzero(spins[zealots] != self._run.spins[zealots])):
                raise InputError(
                    f"The node {quoted(self.network.label(zealots[moved[0]]))} is a zealot, so its "
                    "opinion cannot change. Leave it as it is, or take it off the zealots."
                )
        self._start_from(spins, self.updates)
        return self

    def copy(self, seed: int | None = None) -> Self:
        """Another simulation at this very moment. With a ``seed`` it has another future."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        if seed is not None:
            twin._key = derive(self._settings.parse("seed", seed)[1], "branch")
        twin._start_from(self._run.spins.copy(), self.updates)
        return twin

    def __copy__(self) -> Self:
        return self.copy()

    def __deepcopy__(self, _: Any) -> Self:
        return self.copy()  # the network never changes, so it can be shared

    def _update_at(self, sweeps: float | Decimal) -> int:
        return round(float(sweeps) * self.network.size)

    def _now(self) -> Decimal:
        """The time asked for so far, unless consensus or Ctrl-C stopped the run short of it."""
        sweeps, updates = self._asked
        return sweeps if updates == self._run.updates else Decimal(self.time)

    def _go_to(self, sweeps: Decimal) -> None:
        updates = self._update_at(sweeps)
        self._asked = sweeps, updates
        for _ in self._run.until(min(updates, self._last_update)):
            pass  # Ctrl-C is heard between slices

    def _run_to_the_end(self) -> None:
        if self._run.ending or self._last_update < math.inf:
            finish(self._run.until(self._last_update))
            return
        self._require_an_end()
        sweeps = cut_off.sweeps(self.network, cut_off.ALONE) if self._variant.conforms else math.inf
        finish(self._run.until(self.updates + sweeps * self.network.size))
        if not self._run.ending:
            api.warn(
                f"Conformity has kept the network split for {sweeps:,.0f} sweeps, so the run was "
                "cut off. Advance it again to go on.",
                RuntimeWarning,
            )

    def _require_an_end(self) -> None:
        variant = self._variant
        if variant.noise:
            why = "With noise no consensus lasts"
        elif variant.conformity == MAJORITY:  # it freezes, if nothing else
            return
        elif variant.up_zealots and variant.down_zealots:
            why = "Zealots on both sides forbid consensus"
        elif self._may_stay_split():
            why = "Nodes that nobody can sway may never agree"
        else:
            return
        raise InputError(f"{why}, so this run has no end. Give the number of sweeps to advance.")

    def _may_stay_split(self) -> bool:
        """Whether the sources and the zealots, who listen to nobody else, could end up apart."""
        ups, downs = self._variant.zealots(self.network)
        zealots, sources = np.array(ups + downs, np.int64), self.network.sources
        free = [own for own in sources if not np.isin(own, zealots).any()]
        if len(free) + bool(len(zealots)) < 2:
            return False
        return bool(np.ptp(self._run.spins[np.concatenate([*free, zealots])]))

    @cached_property
    def _places(self) -> ByNode:
        return ByNode(self.network.names, range(self.network.size))

    def _place_of(self, node: Any) -> int:
        network = self.network
        if network.labels and node in self._places:
            return int(self._places[node])
        if not network.labels and str(node).isdecimal() and int(node) < network.size:
            return int(node)
        why = " Only the largest component is." if network.dropped_nodes else ""
        raise InputError(
            f"The node {quoted(node)} is not simulated.{why} Choose from Simulation.nodes."
        )

    def _one_each(self, opinions: Any) -> np.ndarray:
        values = _stacked(opinions) if isinstance(opinions, list | tuple) else np.asarray(opinions)
        if values.shape != (self.network.size,):
            raise InputError(
                f"The opinions have the shape {values.shape}. Give one for each of the "
                f"{self.network.size:,} nodes, or a dictionary from nodes to opinions."
            )
        return values

    def _understood(self, values: np.ndarray) -> np.ndarray:
        count = self._variant.opinion_count(self.network.size)
        found = values
        if values.dtype.kind not in "biuf":
            found = np.array([_as_number(value, count) for value in values.tolist()], float)
        if count == 2:
            found = np.where(found == -1, 0, found)
        if not (is_good := (found >= 0) & (found < count) & (found == np.floor(found))).all():
            wanted = "1, True or 'up', and 0, -1, False or 'down'"
            wanted = wanted if count == 2 else f"whole numbers from 0 to {count - 1:,}"
            raise InputError(
                f"An opinion cannot be {quoted(values[is_good.argmin()])}. Use {wanted}."
            )
        return found


def _as_number(value: Any, opinions: int) -> float:
    if isinstance(value, str) and opinions == 2:
        value = is_up(value)
    return float(value) if isinstance(value, numbers.Real | np.bool_) else math.nan


def _exactly(name: str, sweeps: Any) -> Decimal:
    if isinstance(sweeps, str):
        raise InputError(f"{name} cannot be the text {quoted(sweeps)}. It must be a number.")
    is_number = isinstance(sweeps, (float, int, numbers.Real)) and not isinstance(sweeps, bool)
    if not (is_number and 0 <= sweeps < math.inf and int(sweeps) < 10**100):
        raise InputError(f"{name} cannot be {quoted(sweeps)}. It must be a number, 0 or more.")
    return Decimal(repr(float(sweeps)))


def _stacked(values: Sequence[Any]) -> np.ndarray:
    """Values of unequal shapes are kept as objects."""
    try:
        return np.array(values)
    except ValueError:
        return np.fromiter(values, object)
