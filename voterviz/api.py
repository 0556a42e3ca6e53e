"""The Python API: the same verbs and settings as the command line.

Each verb takes a network, which is a family's name, an undirected ``networkx.Graph``, or what
:func:`read_network` returned; or else ``file=`` with a path. The other keywords are the settings in
:mod:`voterviz.settings`, and ``workers`` and ``progress``.

>>> round(consensus("bipartite", a=50, b=50, method="exact").mean_time, 4)
67.9619
"""

import os
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import networkx as nx

from voterviz import export, runner
from voterviz.errors import InputError, quoted
from voterviz.experiments.catalogue import EXPERIMENTS, prepare
from voterviz.experiments.consensus import Consensus, Exit
from voterviz.experiments.correlations import Correlations
from voterviz.experiments.ensemble import Ensemble
from voterviz.experiments.info import Info
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import Result
from voterviz.experiments.scaling import Scaling
from voterviz.experiments.trajectory import Trajectory
from voterviz.networks import files
from voterviz.networks.graphs import from_networkx
from voterviz.networks.network import Network
from voterviz.networks.registry import OWN
from voterviz.work import finish

AnyNetwork: TypeAlias = str | nx.Graph | Network | None


def read_network(path: str | os.PathLike[str], **options: str) -> Network:
    """Open a network file of any common format. Its ``notes`` say what was read and changed.

    ``options`` settle an ambiguous file: format, encoding, delimiter, header, columns and sheet.
    """
    return finish(files.read(path, options=files.ReadOptions(**options)))


def load(path: str | os.PathLike[str]) -> Result:
    """Open a result that was saved as JSON."""
    return export.load(path)


def plan(kind: str, network: Any = None, file: Any = None, **values: Any) -> Plan[Any]:
    """Check the settings of an experiment, without running it."""
    if kind not in EXPERIMENTS:
        raise InputError(f"{quoted(kind)} is no experiment. Use one of {', '.join(EXPERIMENTS)}.")
    settings = EXPERIMENTS[kind].settings(**values)
    if file is not None and network not in (None, OWN):
        raise InputError("A network and a file were both given. Give only one of them.")
    if file is not None or isinstance(network, nx.Graph | Network):
        if kind in ("scaling", "correlations"):
            raise InputError(
                f"'{kind}' builds many graphs of a family, so it cannot use one given network. "
                "Use 'consensus' to set that network's time beside Eq. (13)."
            )
        network = network if file is None else read_network(file)
        settings.graph = network if isinstance(network, Network) else finish(from_networkx(network))
        network = OWN
    if network is not None:
        settings.apply({"network": network})
    return prepare(settings)


def _do(
    kind: str, network: Any, workers: int | None = None, progress: bool = False, **values: Any
) -> Any:
    return runner.execute(plan(kind, network, **values), workers, progress)


def info(network: AnyNetwork = None, **settings: Any) -> Info:
    """The size, moments and degree distribution of the component that would be simulated."""
    return _do("info", network, **settings)


def run(network: AnyNetwork = None, **settings: Any) -> Trajectory:
    """Follow ω, ρ and ρ_k through one run, to consensus or to ``max_time``."""
    return _do("run", network, **settings)


def consensus(network: AnyNetwork = None, **settings: Any) -> Consensus:
    """The mean consensus time on one graph, beside Eq. (13); ``densities`` adds T against ω."""
    return _do("consensus", network, **settings)


def exit_probability(network: AnyNetwork = None, **settings: Any) -> Exit:
    """How often the up opinion wins, from starts whose ω and ρ differ."""
    return _do("exit", network, **settings)


def ensemble(network: AnyNetwork = None, **settings: Any) -> Ensemble:
    """The densities and the active links against time, averaged over runs, under each rule."""
    return _do("ensemble", network, **settings)


def scaling(network: str | Sequence[str] | None = None, **settings: Any) -> Scaling:
    """T_N against N, with fitted slopes, for one family or several."""
    return _do("scaling", network, **settings)


def correlations(**settings: Any) -> Correlations:
    """The mean neighbour degree and T_N, on Molloy–Reed and GNR at the same ν and μ1."""
    return _do("correlations", None, **settings)


def stream(
    kind: str, network: Any = None, workers: int | None = None, **settings: Any
) -> Iterator[Result]:
    """Partial results of the experiment named ``kind`` as it goes, ending with the whole one."""
    return runner.stream(plan(kind, network, **settings), workers)
