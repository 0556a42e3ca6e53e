"""Every setting's name, default, bounds and help, stated once.

The widgets, links, command line and saved results all derive from these classes.
"""

from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, ClassVar, Self

import param

from voterviz.errors import InputError, quoted
from voterviz.model.initial import STATES, Start
from voterviz.model.rules import NODE, RULES, TOGETHER
from voterviz.model.variant import Variant
from voterviz.networks.classes import FIGURE_2_DEGREES
from voterviz.networks.network import Network
from voterviz.networks.recipe import Given, Recipe
from voterviz.networks.registry import FAMILIES, OWN, is_made
from voterviz.readers.makers import Maker
from voterviz.settings import fields
from voterviz.settings.fields import Conformity, Count, Growable, Names, Opinions, Several

_NETWORKS = {family.title: name for name, family in FAMILIES.items()}
_GROWABLE = {title: name for title, name in _NETWORKS.items() if FAMILIES[name].law}
_FAMILY_OPTIONS = {option for family in FAMILIES.values() for option in family.options}
_STATE_OPTIONS = {option for _, options in STATES.values() for option in options}
_RULES = {rule.title: name for name, rule in RULES.items()}
_TOGETHER = {"Both, side by side": "both", "All three, side by side": "all"}
_METHODS = {"Dual: coalescing walks": "dual", "Direct simulation": "direct", "Exact": "exact"}


#: The settings that go beyond the paper, at its values. There, they stay out of links and results.
BEYOND: dict[str, Any] = {
    **{"fitness": 1, "noise": 0, "opinions": 2, "conformity": 1},
    **{"up_zealots": [], "down_zealots": [], "up_nodes": []},
}
#: With those, the settings that stay out of links and results while they have these values.
UNSAID: dict[str, Any] = BEYOND | {"graph_seed": None}
#: The settings that name nodes.
NODE_LISTS = ("up_nodes", "up_zealots", "down_zealots")


def _size(default: int | None = 20_000, **kw: Any) -> Count:
    return Count(default, bounds=(2, 10**9), **kw)


def _nu(**kw: Any) -> param.Number:
    return param.Number(2.5, bounds=(1.2, 10), softbounds=(1.5, 4), step=0.05, **kw)


def _dim(**kw: Any) -> param.Integer:
    return param.Integer(2, bounds=(1, 3), **kw)


def _mixing(**kw: Any) -> param.Number:
    return param.Number(0.02, bounds=(1e-7, 1), **kw)


def _graph_seed() -> param.Integer:
    doc = "fixes the graph alone; unset, it follows the seed"
    return param.Integer(None, bounds=(0, 2**64), label="Graph seed", doc=doc)


def _fraction(default: float = 0.5, **kw: Any) -> param.Number:
    return param.Number(default, bounds=(0, 1), softbounds=(0, 1), step=0.01, **kw)


def _runs(default: int, doc: str) -> Count:
    return Count(default, bounds=(1, 10**7), label="Runs", doc=doc)


def _graphs(default: int, doc: str) -> Count:
    return Count(default, bounds=(1, 10**4), label="Graphs", doc=doc)


def _cut_off() -> param.Number:
    doc = "cut runs off after so many sweeps; by default, only with conformity"
    return param.Number(None, bounds=(0.001, 10**9), label="Cut off at time", doc=doc)


def _method() -> param.Selector:
    return param.Selector(
        objects=_METHODS,
        label="Method",
        doc="dual is fast, but names no winner; direct runs the model itself; "
        "exact solves the Markov chain of a tiny, bipartite or complete graph",
    )


class Settings(param.Parameterized):
    """The settings of one experiment. Values may be given as text, and are checked."""

    kind: ClassVar[str]
    #: Whether the experiment builds many graphs, and so cannot use a given one.
    is_survey: ClassVar[bool] = False
    seed = param.Integer(
        None, bounds=(0, 2**64), label="Seed", doc="fixes the graph, the start and the run"
    )

    def __init__(self, graph: Network | None = None, **values: Any) -> None:
        super().__init__()
        #: The user's own network, used when ``network`` is "file". It is never put in a link.
        self.graph = graph
        #: In a sweep, the user's own functions, by their names in ``network``.
        self.makers: dict[str, Maker] = {}
        self.apply(values)

    @classmethod
    def names(cls) -> list[str]:
        return [name for name in cls.param if name not in ("name", "seed")] + ["seed"]

    @classmethod
    def parse(cls, key: str, raw: Any) -> tuple[str, Any]:
        """The name and value meant by a key, such as ``mean-degree``, and its raw value."""
        name = key.replace("-", "_")
        if name not in cls.names():
            close = get_close_matches(name, cls.names(), n=1)
            hint = f"Did you mean {close[0]}?" if close else f"Use {', '.join(cls.names())}."
            raise InputError(f"{quoted(key)} is not a setting of '{cls.kind}'. {hint}")
        return name, fields.parse(name, cls.param[name], raw)

    def apply(self, values: Mapping[str, Any]) -> None:
        """Set several values: all of them, or none if one is bad."""
        typed = {key: self._whole_names(key, raw) for key, raw in values.items()}
        for name, value in [self.parse(key, raw) for key, raw in typed.items()]:
            setattr(self, name, value)
        self._suit_unnamed(values)

    def _suit_unnamed(self, named: Collection[str]) -> None:
        """Conformity rules out two defaults. They give way, unless they were named with it."""
        if "conformity" in named and self.conformity != 1:
            if "method" not in named and getattr(self, "method", None) == "dual":
                self.method = "direct"
            if "rule" not in named and getattr(self, "rule", None) in TOGETHER:
                self.rule = NODE.name

    def _whole_names(self, key: str, raw: Any) -> Any:
        if key.replace("-", "_") in NODE_LISTS and isinstance(raw, str) and raw:
            return fields.keep_whole(raw, self.labels())
        return raw

    def seed_of_graphs(self) -> int:
        own = getattr(self, "graph_seed", None)
        return self.seed if own is None else own

    def labels(self) -> Sequence[str]:
        """What the nodes are called, if they have names."""
        family = getattr(self, "network", None)
        if family == OWN:
            return self.graph.names if self.graph else ()
        return FAMILIES[family].names() if isinstance(family, str) else ()

    def applicable(self) -> list[str]:
        """The names of the settings that have an effect, given the others."""
        return self.names()

    def values(self) -> dict[str, Any]:
        """The settings that have an effect; they are enough to repeat the experiment."""
        own = {name: getattr(self, name) for name in self.applicable()}
        return {name: value for name, value in own.items() if (name, value) not in UNSAID.items()}

    def everything(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.names()}

    def copy(self) -> Self:
        twin = type(self)(self.graph, **self.everything())
        twin.makers = dict(self.makers)
        return twin


class NetworkSettings(Settings):
    kind = "info"
    network = param.Selector(
        objects={**_NETWORKS, "Your own file…": OWN}, label="Network", doc="the kind of network"
    )
    size = _size(label="Nodes N", doc="the number of nodes N, as 200000, 2e5 or 200,000")
    nu = _nu(label="Degree exponent ν", doc="the exponent of the degree distribution n_k ∝ k^−ν")
    a = Count(50, bounds=(1, 10**9), label="Nodes on side a", doc="one side of K_{a,b}")
    b = Count(50, bounds=(1, 10**9), label="Nodes on side b", doc="the other side of K_{a,b}")
    dim = _dim(label="Dimension", doc="the dimension of the lattice")
    mean_degree = param.Number(
        None, bounds=(1, 1000), label="Mean degree μ₁", doc="the mean degree; unset, it is 8"
    )
    min_degree = param.Integer(
        None, bounds=(1, 1000), label="Minimum degree", doc="the least degree, in place of the mean"
    )
    rewiring = _fraction(0.1, label="Rewiring", doc="the share of Watts–Strogatz links rewired")
    blocks = param.Integer(4, bounds=(2, 1000), label="Blocks", doc="the number of communities")
    mixing = _mixing(label="Share between blocks", doc="the share of links between communities")
    graph_seed = _graph_seed()

    def networks(self) -> list[str]:
        return [self.network]

    def applicable(self) -> list[str]:
        families = [FAMILIES[name] for name in self.networks() if name in FAMILIES]
        unused = _FAMILY_OPTIONS - {option for family in families for option in family.options}
        if not self._draws_graphs():
            unused |= {"graph_seed"}
        return [name for name in super().applicable() if name not in unused]

    def _draws_graphs(self) -> bool:
        return any(is_made(n) or (n != OWN and FAMILIES[n].random) for n in self.networks())

    def recipe(self) -> Recipe:
        if self.network != OWN:
            return Recipe(self.network, self.values(), self.seed_of_graphs())
        if self.graph is None:
            raise InputError("No network file has been opened. Open one, or choose a network.")
        return Given(self.graph)


class ModelSettings(NetworkSettings):
    initial = param.Selector(
        objects={title: name for name, (title, _) in STATES.items()},
        label="Initial state",
        doc="who starts up; a hub is a node with k > μ1",
    )
    density = _fraction(label="Density of up spins", doc="each node's chance of starting up")
    threshold = param.Number(
        None, bounds=(0, 10**9), label="Split at degree", doc="the degree to split at; unset, μ1"
    )
    low_density = _fraction(0.8, label="Density up to it", doc="the density where k ≤ threshold")
    high_density = _fraction(0.2, label="Density above it", doc="the density where k > threshold")
    weight = _fraction(label="Initial ω", doc="the ω that top-up and bottom-up aim for")
    flips = Several(
        param.Integer(bounds=(0, 10**9)),
        [],
        least=0,
        most=500,
        label="Flipped nodes",
        doc="nodes, numbered from 0, whose initial opinion is reversed",
    )
    rule = param.Selector(objects=_RULES, label="Update rule", doc="how an update is chosen")
    fitness = param.Number(
        1.0, bounds=(0.001, 1000), label="Fitness of up", doc="up's advantage over down; 1 is none"
    )
    noise = param.Number(
        0.0, bounds=(0, 1), label="Noise", doc="the chance that an update takes a random opinion"
    )
    opinions = Opinions(
        2, label="Opinions", doc="the number of opinions; all gives each node its own"
    )
    conformity = Conformity(
        1.0,
        label="Conformity",
        doc="a node flips with chance f to this power, if a share f of its neighbours disagree; "
        "with majority, just when f > ½; 1 is the voter model",
    )
    up_zealots = Names(label="Up zealots", doc="nodes that are up, and never change")
    down_zealots = Names(label="Down zealots", doc="nodes that are down, and never change")
    up_nodes = Names(label="Only these start up", doc="start with just these nodes up")

    def applicable(self) -> list[str]:
        unused = _STATE_OPTIONS - set(STATES[self.initial][1])
        if self.up_nodes or self.opinions != 2:
            unused = {"initial", *_STATE_OPTIONS}
        if self.opinions != 2:  # they are dealt at random
            unused |= {"flips", "up_nodes", "densities", "weights"}
        return [name for name in super().applicable() if name not in unused]

    def variant(self) -> Variant:
        if self.fitness != 1 and self.opinions != 2:
            raise InputError(
                "Fitness sets up against down, so it needs just two opinions. Set one back.",
                {"fitness": 1},
            )
        if self.conformity != 1:
            self._check_conformity()
        zealots = tuple(self.up_zealots), tuple(self.down_zealots)
        seed = self._seed_for(sum(zealots, ()))
        return Variant(self.fitness, self.noise, self.opinions, *zealots, seed, self.conformity)

    def _check_conformity(self) -> None:
        if self.rule != NODE.name:
            raise InputError(
                "With conformity a node looks at all its neighbours, and the other rules choose "
                "just a pair of nodes. Use the node rule, or set conformity to 1.",
                {"rule": NODE.name},
            )
        if self.opinions != 2:
            raise InputError(
                "With conformity a node flips to the other opinion, so there must be just two. "
                "Set opinions to 2, or conformity to 1.",
                {"opinions": 2},
            )
        if self.fitness != 1:
            raise InputError(
                "Fitness is an advantage in copying, and with conformity nobody copies. "
                "Set one of them to 1.",
                {"fitness": 1},
            )

    def _seed_for(self, names: Sequence[str]) -> int:
        return (self.seed or 0) if any("random:" in name for name in names) else 0

    def start(self) -> Start:
        if self.opinions != 2:
            return Start(opinions=self.opinions)
        flips = tuple(sorted(self.flips))
        if self.up_nodes:
            return Start(
                flips=flips, up_nodes=tuple(self.up_nodes), seed=self._seed_for(self.up_nodes)
            )
        options = {name: getattr(self, name) for name in STATES[self.initial][1]}
        return Start(self.initial, flips=flips, **options)


class RunSettings(ModelSettings):
    kind = "run"
    degrees = Several(
        Count(1, bounds=(1, 10**9)),
        list(FIGURE_2_DEGREES),
        least=0,
        most=4,
        empty="auto",
        label="Degrees to follow",
        doc="the degree classes k whose density ρ_k is recorded; auto is one on each side of μ1",
    )
    max_time = param.Number(
        None, bounds=(0.001, 10**9), label="Stop at time", doc="stop after this many sweeps"
    )

    def applicable(self) -> list[str]:
        has_sides = self.network in ("bipartite", "star")  # then the sides are followed
        return [name for name in super().applicable() if name != "degrees" or not has_sides]


class EnsembleSettings(RunSettings):
    kind = "ensemble"
    size = _size(2_000)
    rule = param.Selector(objects={**_TOGETHER, **_RULES})
    max_time = param.Number(10.0, bounds=(0.001, 10**9), allow_None=False)
    runs = _runs(200, "the number of runs to average over")


class _ManyRunsSettings(ModelSettings):
    max_time = _cut_off()

    @classmethod
    def names(cls) -> list[str]:
        return sorted(super().names(), key=lambda name: name in ("max_time", "seed"))

    def applicable(self) -> list[str]:
        return [n for n in super().applicable() if n != "max_time" or self.method == "direct"]


class ConsensusSettings(_ManyRunsSettings):
    kind = "consensus"
    size = _size(2_000)
    method = _method()
    runs = _runs(400, "the number of runs from each start")
    densities = Several(
        _fraction(),
        [],
        least=0,
        most=21,
        label="Densities on the curve",
        doc="also measure random starts at these densities, for T against the initial ω",
    )


class ExitSettings(_ManyRunsSettings):
    kind = "exit"
    size = _size(500)
    method = param.Selector(objects=_METHODS, default="direct", label="Method", doc=_method().doc)
    runs = _runs(400, "the number of runs from each start")
    weights = Several(
        _fraction(),
        [0.2, 0.4, 0.6, 0.8],
        least=0,
        label="Further starts, by ω",
        doc="also run top-up and bottom-up starts with these ω, where ρ differs from it",
    )


class GapSettings(ModelSettings):
    kind = "gap"

    size = _size(2_000)
    runs = _runs(1_000, "the number of dual runs for each step")

    @classmethod
    def names(cls) -> list[str]:
        beyond = {"rule", *BEYOND} - {"up_nodes"}  # Eq. (13) is for the paper's model
        return [name for name in super().names() if name not in beyond]


class ScalingSettings(ModelSettings):
    kind = "scaling"
    is_survey = True
    network = Several(Growable(objects=_GROWABLE), ["mr"], label="Networks")
    nu = Several(_nu(), [2.3, 2.5, 2.7], label="Degree exponents ν")
    dim = Several(_dim(), [1, 2, 3], label="Dimensions")
    mixing = Several(_mixing(), [0.02], label="Shares between blocks")
    sizes = Several(
        _size(),
        [100, 300, 1000, 3000, 10_000, 30_000],
        most=40,
        label="Sizes N",
        doc="the numbers of nodes; K_{a,b} keeps the ratio of a to b",
    )
    rule = param.Selector(objects={**_RULES, **_TOGETHER})
    method = _method()
    graphs = _graphs(40, "the number of graphs at each size; error bars are taken over them")
    runs = _runs(4, "the number of runs on each graph")
    fit_min = _size(None, label="Fit from N", doc="leave smaller sizes out of the fit")
    fit_max = _size(None, label="Fit up to N", doc="leave larger sizes out of the fit")
    max_time = _cut_off()

    @classmethod
    def names(cls) -> list[str]:
        return [name for name in super().names() if name not in ("size", "flips")]

    def applicable(self) -> list[str]:
        cuts_off = self.conformity != 1 and self.method == "direct"
        return [name for name in super().applicable() if name != "max_time" or cuts_off]

    def networks(self) -> list[str]:
        return self.network


class SteadySettings(ModelSettings):
    kind = "steady"

    size = _size(200)
    method = param.Selector(
        objects={title: name for title, name in _METHODS.items() if name != "dual"},
        label="Method",
        doc=_method().doc,
    )
    runs = _runs(40, "the number of independent runs; errors are taken over them")
    max_time = param.Number(
        None, bounds=(0.001, 10**9), label="Sweeps measured", doc="the sweeps measured in each run"
    )
    burn_in = param.Number(
        None,
        bounds=(0, 10**9),
        label="Burn-in",
        doc="the sweeps discarded first; unset, ten memory times",
    )
    noises = Several(
        param.Number(0.1, bounds=(1e-6, 1)),
        [],
        least=0,
        label="Noises on the curve",
        doc="also measure the variance at these noises",
    )


class InfluenceSettings(NetworkSettings):
    kind = "influence"

    size = _size(300)
    rule = param.Selector(objects=_RULES, label="Update rule", doc="how an update is chosen")


class CorrelationSettings(Settings):
    kind = "correlations"
    is_survey = True
    size = _size(10_000, label="Nodes N", doc=NetworkSettings.param["size"].doc)
    nu = _nu(label="Degree exponent ν", doc=NetworkSettings.param["nu"].doc)
    graphs = _graphs(40, "the number of graphs of each family")
    runs = _runs(4, "the number of dual runs on each graph")
    graph_seed = _graph_seed()
