"""Every experiment by its name in the API, on the command line and in saved results."""

from collections.abc import Callable
from typing import Any, NamedTuple

from voterviz import settings as s
from voterviz.compute.rng import new_seed
from voterviz.errors import quoted
from voterviz.experiments import (
    consensus,
    correlations,
    ensemble,
    gap,
    influence,
    info,
    scaling,
    steady,
    trajectory,
)
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import Result
from voterviz.networks.network import Network
from voterviz.networks.registry import OWN


class Experiment(NamedTuple):
    summary: str
    settings: type[s.Settings]
    plan: Callable[..., Plan[Any]]
    result: type[Result]


_ALL = (
    Experiment("describe a network", s.NetworkSettings, info.plan, info.Info),
    Experiment(
        "follow one run to consensus (Figure 2)",
        s.RunSettings,
        trajectory.plan,
        trajectory.Trajectory,
    ),
    Experiment(
        "measure the mean consensus time on one graph, beside Eq. (13)",
        s.ConsensusSettings,
        consensus.plan,
        consensus.Consensus,
    ),
    Experiment(
        "measure why T_N differs from Eq. (13), step by step", s.GapSettings, gap.plan, gap.Gap
    ),
    Experiment(
        "measure T_N against N over many graphs (Figure 3)",
        s.ScalingSettings,
        scaling.plan,
        scaling.Scaling,
    ),
    Experiment(
        "measure who wins, against ω(0) and ρ(0)",
        s.ExitSettings,
        consensus.plan_exit,
        consensus.Exit,
    ),
    Experiment(
        "average the densities and active links over many runs, under both rules",
        s.EnsembleSettings,
        ensemble.plan,
        ensemble.Ensemble,
    ),
    Experiment(
        "compare degree correlations and T_N on Molloy–Reed and GNR",
        s.CorrelationSettings,
        correlations.plan,
        correlations.Correlations,
    ),
    Experiment(
        "measure the steady state that noise or zealots keep up",
        s.SteadySettings,
        steady.plan,
        steady.Steady,
    ),
    Experiment(
        "find each node's chance of deciding the outcome",
        s.InfluenceSettings,
        influence.plan,
        influence.Influence,
    ),
)
EXPERIMENTS = {experiment.settings.kind: experiment for experiment in _ALL}


def prepare(settings: s.Settings, **options: Any) -> Plan[Any]:
    """Check the settings and plan their experiment, on a copy whose seed is fixed."""
    settings = settings.copy()
    if settings.seed is None:
        settings.seed = new_seed()
    plan = EXPERIMENTS[settings.kind].plan(settings, **options)
    values = settings.values()
    if settings.graph and values.get("network") == OWN and values.get("flips"):
        note, summarise = _flipped(settings.graph, values["flips"]), plan.summarise
        plan.summarise = lambda outputs: summarise(outputs).with_note(note)
    return plan


def _flipped(network: Network, flips: list[int]) -> str:
    """Flips count nodes in the order read, which is easily taken for their names."""
    names = ", ".join(quoted(network.label(node)) for node in flips[:10] if node < network.size)
    more = f" and {len(flips) - 10} more" if len(flips) > 10 else ""
    return (
        f"Flipped the node{'s' * (len(flips) > 1)} named {names}{more}. In a command or a "
        "program, flips counts the nodes from 0, in the order read, and up-nodes takes names."
    )
