"""What a link or a lesson can name: the tabs, with their defaults and examples, and the speeds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from voterviz import settings as s
from voterviz.experiments import pace

Values = Mapping[str, Any]

SPEEDS = pace.SPEEDS

#: The settings that stay folded away.
ADVANCED = (
    *("mean_degree", "min_degree", "flips", "degrees", "max_time", "densities", "weights"),
    *("rule", "graphs", "runs", "graph_seed"),
)


@dataclass(frozen=True)
class TabSpec:
    key: str  # its name in links and lessons
    title: str
    settings: type[s.Settings]
    intro: str  # HTML
    #: What the tab shows before anything is touched, over ``base``.
    opening: Values
    examples: Mapping[str, Values]
    #: Where the tab's defaults differ from those of the command line.
    base: Values = field(default_factory=dict)
    #: For an example that is about one chart, that chart's key.
    leading: Mapping[str, list[str]] = field(default_factory=dict)
    layout: str = "study"
    advanced: tuple[str, ...] = ADVANCED
    #: Opened from one of these tabs, it takes up the result that was there.
    explains: tuple[str, ...] = ()
    #: The examples that stand under "Beyond the paper"; and whether the whole tab does.
    beyond: tuple[str, ...] = ()
    is_beyond: bool = False
    places_zealots: bool = False  # by clicking on its network
    runs_at_once: bool = False


_START_OPTIONS = ("density", "threshold", "low_density", "high_density", "weight")
_DECADES = [100, 300, 1_000, 3_000, 10_000, 30_000, 100_000]
_TENTHS = [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95]
_BIPARTITE = {"network": "bipartite", "a": 20, "b": 80, "initial": "opposite"}

_CLUB = {"network": "karate", "up_zealots": ["0"], "down_zealots": ["33"]}
_MUTANT = {"network": "ba", "size": 200, "initial": "mutant", "fitness": 1.2, "runs": 3_000}
_NOISES = [0.003, 0.01, 0.02, 0.04, 0.1, 0.3]
_EACH_SIDE: Values = {"degrees": []}  # follow one class on each side of the mean degree

_ALL = (
    TabSpec(
        "stages",
        "Two stages",
        s.RunSettings,
        "In the voter model, nodes copy random neighbours until all agree. Press <b>Run</b>.",
        {"initial": "hubs-down"},
        {
            "Figure 2": {"size": 200_000, "nu": 2.5, "mean_degree": 8, "initial": "hubs-down"},
            "Small network": {
                "size": 300,
                "mean_degree": 4,
                "degrees": [2, 5],
                "initial": "hubs-down",
            },
            "Two sides": _BIPARTITE | {"a": 12, "b": 30},
            "Lattice": {"network": "lattice", "size": 256**2, "max_time": 3_000},
            "Ring": {"network": "lattice", "dim": 1, "size": 100},
            "Communities": {"network": "communities", "size": 240, "mixing": 0.01},
            "Invasion": {"size": 2_000, "initial": "hubs-down", "rule": "invasion"},
            "A fitter minority": {
                "network": "lattice",
                "size": 1_600,
                "density": 0.05,
                "fitness": 1.3,
            },
            "Five opinions": {"size": 5_000, "opinions": 5},
            "All different": {"network": "lattice", "size": 900, "opinions": "all"},
            "Two zealots": _CLUB,
            "Majority rule": {"network": "lattice", "size": 1_600, "conformity": "majority"},
        },
        beyond=(
            *("Communities", "Invasion", "A fitter minority"),
            *("Five opinions", "All different", "Two zealots", "Majority rule"),
        ),
        base=_EACH_SIDE,
        layout="large-run",
    ),
    TabSpec(
        "scaling",
        "Scaling",
        s.ScalingSettings,
        "How does the time to consensus grow with the size of the network?",
        {"network": ["mr", "gnr"]},
        {
            "Figure 3": {"network": ["mr", "gnr"], "sizes": _DECADES, "graphs": 60},
            "Five regimes": {"network": "annealed", "nu": [1.5, 2, 2.5, 3, 4], "sizes": _DECADES},
            "Exponent curve": {
                "network": "annealed",
                "nu": [1.5, 1.75, 2, 2.25, 2.5, 2.75, 3, 3.5, 4],
                "sizes": _DECADES[2:],
            },
            "ν = 3": {"nu": 3, "graphs": 100, "runs": 8},
            "Collapse": {
                "network": ["mr", "gnr", "annealed", "er", "ba"],
                "nu": [2.3, 3],
                "graphs": 12,
                "runs": 16,
            },
            "Lattices": {"network": ["lattice", "complete"], "sizes": [64, 216, 729, 1_728]},
            "Classic graphs": {"network": ["er", "ba", "regular", "ws"], "sizes": _DECADES[:5]},
            "ln N floor": {"network": ["annealed", "star"], "nu": 1.5, "sizes": _DECADES},
            "Three rules": {"nu": 2.3, "rule": "all", "sizes": _DECADES[:5], "graphs": 20},
            "Communities": {
                "network": "communities",
                "blocks": 8,
                "mean_degree": 24,
                "mixing": [0.3, 0.1, 0.03, 0.01, 0.004],
                "sizes": [400, 1_600],
                "graphs": 20,
                "runs": 8,
            },
        },
        beyond=("Three rules", "Communities"),
        leading={"Exponent curve": ["exponents"], "Collapse": ["collapse"]},
        layout="sweep",
        advanced=(*ADVANCED, "initial", *_START_OPTIONS),
    ),
    TabSpec(
        "consensus",
        "Consensus time",
        s.ConsensusSettings,
        "How long does one network take, from each start, and how near is Eq. (13)?",
        {},
        {
            "Annealed": {"network": "annealed", "nu": 3.5},
            "Two sides, exact": _BIPARTITE | {"method": "exact"},
            "Karate club": {"network": "karate", "method": "direct", "runs": 2_000},
            "Small world": {"network": "ws", "rewiring": 0.02},
            "All different": {"opinions": "all"},
        },
        beyond=("All different",),
        base={"densities": _TENTHS},
    ),
    TabSpec(
        "gap",
        "Why the gap?",
        s.GapSettings,
        "Where Eq. (13) is wrong, what has it left out? Put things back one at a time, and see.",
        {},
        {
            "Giant hubs": {"size": 1_000, "nu": 2.1},
            "Three links each": {"network": "regular", "mean_degree": 3},
            "Square lattice": {"network": "lattice", "size": 2_500},
            "Les Misérables": {"network": "lesmis"},
            "Communities": {"network": "communities", "size": 400, "mixing": 0.005},
        },
        layout="sweep",
        explains=("stages", "consensus", "exit"),
    ),
    TabSpec(
        "exit",
        "Who wins",
        s.ExitSettings,
        "Is it the share of nodes that decides the winner, or the share of links?",
        {"initial": "hubs-down"},
        {
            "The star’s 50 %": {
                "network": "star",
                "size": 101,
                "initial": "opposite",
                "runs": 2_000,
            },
            "Link rule": {"initial": "hubs-down", "rule": "link"},
            "Two sides, exact": _BIPARTITE | {"method": "exact"},
            "A small advantage": {
                "network": "ba",
                "size": 100,
                "fitness": 1.05,
                "weights": _TENTHS[:6],
            },
            "One mutant": _MUTANT,
            "One invader": _MUTANT | {"rule": "invasion"},
            "A little conformity": {"conformity": 1.05, "weights": _TENTHS[1:-1], "runs": 200},
        },
        beyond=("A small advantage", "One mutant", "One invader", "A little conformity"),
    ),
    TabSpec(
        "averages",
        "Averages",
        s.EnsembleSettings,
        "Averaged over many runs the noise cancels, and the laws underneath show.",
        {"initial": "hubs-down"},
        {
            "Node and link rules": {"initial": "hubs-down"},
            "Two sides": _BIPARTITE | {"a": 100, "b": 400, "rule": "node", "max_time": 4},
            "Active links": {"size": 20_000, "rule": "node", "max_time": 20, "runs": 40},
        },
        base=_EACH_SIDE,
    ),
    TabSpec(
        "correlations",
        "Correlations",
        s.CorrelationSettings,
        "The theory assumes that linked nodes have unrelated degrees. Does that matter?",
        {},
        {"ν = 2.3": {"nu": 2.3}, "ν = 2.5": {"nu": 2.5}, "ν = 2.7": {"nu": 2.7}},
    ),
    TabSpec(
        "steady",
        "Steady state",
        s.SteadySettings,
        "With noise or zealots, no consensus lasts. What does the long run look like?",
        {"network": "karate", "noise": 0.02},
        {
            "Two peaks to one": {
                "network": "complete",
                "size": 50,
                "noise": 0.01,
                "noises": _NOISES,
            },
            "Noise among hubs": {"size": 200, "noise": 0.05, "noises": _NOISES, "runs": 20},
            "Two zealots": _CLUB,
        },
        leading={"Two zealots": ["network", "opinions"]},
        advanced=(
            *ADVANCED,
            "initial",
            *_START_OPTIONS,
            "up_nodes",
            "burn_in",
            "noises",
            "method",
            "opinions",
        ),
        is_beyond=True,
        places_zealots=True,
    ),
    TabSpec(
        "influence",
        "Influence",
        s.InfluenceSettings,
        "Who decides this network’s opinion? Your own file may have directions and weights.",
        {"network": "florentine"},
        {
            "Les Misérables": {"network": "lesmis"},
            "Under invasion": {"network": "lesmis", "rule": "invasion"},
        },
        layout="sweep",
        advanced=("mean_degree", "min_degree", "graph_seed"),
        is_beyond=True,
        runs_at_once=True,
    ),
)
TABS = {spec.key: spec for spec in _ALL}
FIRST_TAB = "stages"
CONTENTS = "all"  # the "lesson" that lists the others
