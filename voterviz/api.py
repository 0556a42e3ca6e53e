"""The Python API: the same verbs and settings as the command line.

Each verb takes a network, which is a family's name, a ``networkx.Graph``, a ``Path``,
or what :func:`read_network` returned; or else ``file=`` with a path, and that function's options.
The other keywords are the settings in :mod:`voterviz.settings`, and ``workers`` and ``progress``.
See docs/commands.md.

>>> round(consensus("bipartite", a=50, b=50, method="exact").mean_time, 4)
67.9619
"""

import dataclasses
import inspect
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias, get_args

import networkx as nx

from voterviz import export, readers
from voterviz.compute.work import finish
from voterviz.errors import InputError, quoted
from voterviz.experiments.catalogue import EXPERIMENTS, prepare
from voterviz.experiments.consensus import Consensus, Exit
from voterviz.experiments.correlations import Correlations
from voterviz.experiments.ensemble import Ensemble
from voterviz.experiments.gap import Gap
from voterviz.experiments.influence import Influence
from voterviz.experiments.info import Info
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import ReadOption, Result
from voterviz.experiments.scaling import Scaling
from voterviz.experiments.steady import Steady
from voterviz.experiments.trajectory import Trajectory
from voterviz.export.files import AnyPath
from voterviz.model.initial import STATES
from voterviz.model.rules import LINK
from voterviz.networks.graphs import from_networkx
from voterviz.networks.network import Network
from voterviz.networks.registry import OWN
from voterviz.readers.options import AUTO
from voterviz.running import runner
from voterviz.settings import NetworkSettings, Settings
from voterviz.settings.fields import flag

AnyNetwork: TypeAlias = str | os.PathLike[str] | nx.Graph | Network | None

READ_OPTIONS: tuple[str, ...] = get_args(ReadOption)
_GRAPH_OPTIONS = ("direction", "link_weights")  # these apply to a networkx graph too
#: The experiments that build many graphs, and so cannot use a given one.
SURVEYS = ("scaling", "correlations")


class NoEffectWarning(UserWarning):
    """A setting was given that the chosen network, start or method does not use."""


@dataclasses.dataclass(frozen=True, eq=False)
class _FileNetwork(Network):
    """Results pass these options on, so that their programs read the file in the same way."""

    read_options: Mapping[str, str] = dataclasses.field(default_factory=dict)


def read_network(path: AnyPath, **options: str) -> Network:
    """Open a network file of any common format. Its ``notes`` say what was read and changed.

    ``options`` settle an ambiguous file: format, encoding, delimiter, header, columns and sheet.
    ``direction`` and ``link_weights`` make those count.
    """
    if unknown := [name for name in options if name not in READ_OPTIONS]:
        raise InputError(
            f"{quoted(unknown[0])} is not an option for reading. Use {', '.join(READ_OPTIONS)}."
        )
    chosen = readers.ReadOptions(**options)
    return as_read_with(chosen, finish(readers.read(path, options=chosen)))


def as_read_with(options: readers.ReadOptions, network: Network) -> Network:
    """The same network, remembering the options that it was read with."""
    parts = {field.name: getattr(network, field.name) for field in dataclasses.fields(Network)}
    chosen = {name: value for name, value in dataclasses.asdict(options).items() if value != AUTO}
    return _FileNetwork(**parts, read_options=chosen)


def load(path: AnyPath) -> Result:
    """Open a result that was saved as JSON."""
    return export.load(path)


def plan(kind: str, /, network: Any = None, file: Any = None, **values: Any) -> Plan[Any]:
    """Check the settings of an experiment, without running it."""
    if not isinstance(kind, str) or kind not in EXPERIMENTS:
        raise InputError(f"{quoted(kind)} is no experiment. Use one of {', '.join(EXPERIMENTS)}.")
    reading = {name: values.pop(name) for name in READ_OPTIONS if name in values}
    reading = {name: value for name, value in reading.items() if value is not None}
    settings = EXPERIMENTS[kind].settings()
    settings.apply(values)
    if (
        "method" in settings.names()
        and "method" not in values
        and (settings.rule == LINK.name or settings.fitness != 1)
    ):
        settings.method = "direct"  # as links and programs expect; and fitness has no dual
    if isinstance(network, os.PathLike) and file is None:
        network, file = None, network
    _choose_network(settings, network, file, reading)
    checked = prepare(settings)
    for name in reading if file is None else ():
        if not (isinstance(network, nx.Graph) and name in _GRAPH_OPTIONS):
            _warn(f"{flag(name)} has no effect, because no file is read.")
    for name, value in (settings.parse(key, raw) for key, raw in values.items()):
        if value is not None and (cause := _why_unused(settings, name)):
            _warn(f"{flag(name)} has no effect {cause}.")
    return checked


def _choose_network(settings: Settings, network: Any, file: Any, reading: dict[str, str]) -> None:
    names_own = isinstance(network, str) and network.strip().lower() == OWN
    if file is not None and not (network is None or names_own):
        raise InputError("A network and a file were both given. Give only one of them.")
    if file is not None or isinstance(network, nx.Graph | Network):
        if settings.kind in SURVEYS:
            raise InputError(
                f"'{settings.kind}' builds many graphs of a family, so it cannot use one given "
                "network. Use 'consensus' to set that network's time beside Eq. (13)."
            )
        network = network if file is None else read_network(file, **reading)
        settings.graph = network if isinstance(network, Network) else _from_graph(network, reading)
        network = OWN
    elif names_own or (isinstance(network, str) and {".", "/", "\\"} & set(network)):
        raise InputError(
            f"network cannot be {quoted(network)}, which names no family. To use a file, give its "
            "path with --file on the command line, or with file= in Python."
        )
    if network is not None:
        settings.apply({"network": network})


def _from_graph(graph: nx.Graph, reading: dict[str, str]) -> Network:
    options = readers.ReadOptions(
        **{name: reading[name] for name in _GRAPH_OPTIONS if name in reading}
    )
    chosen = {
        name: getattr(options, name) for name in _GRAPH_OPTIONS if getattr(options, name) != AUTO
    }
    network = finish(from_networkx(graph, **chosen))
    return as_read_with(options, network) if chosen else network


def _why_unused(settings: Settings, name: str) -> str | None:
    if name == "runs" and getattr(settings, "method", None) == "exact":
        return "with the exact method"
    if name in settings.applicable():
        return None
    if getattr(settings, "opinions", 2) != 2 and name not in NetworkSettings.names():
        return "with many opinions, which are dealt at random"
    if getattr(settings, "up_nodes", None) and name not in NetworkSettings.names():
        return "when the up nodes are named"
    if any(name in options for _, options in STATES.values()):
        return f"on the initial state '{settings.initial}'"
    if settings.graph is not None:
        return "on your own network"
    return "on the network " + " or ".join(map(quoted, settings.networks()))


def _warn(message: str) -> None:
    """Point at the caller's line, however deep in this module we are."""
    frame, depth = inspect.currentframe(), 1
    while frame and frame.f_globals is globals():
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, NoEffectWarning, stacklevel=depth)


def _do(
    kind: str, network: Any, /, workers: int | None = None, progress: bool = False, **values: Any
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


def gap(network: AnyNetwork = None, **settings: Any) -> Gap:
    """Why T_N differs from Eq. (13): the same degrees annealed, then shuffled, then as they are."""
    return _do("gap", network, **settings)


def exit_probability(network: AnyNetwork = None, **settings: Any) -> Exit:
    """How often the up opinion wins, from starts whose ω and ρ differ."""
    return _do("exit", network, **settings)


def ensemble(network: AnyNetwork = None, **settings: Any) -> Ensemble:
    """The densities and the active links against time, averaged over runs, under each rule."""
    return _do("ensemble", network, **settings)


def scaling(
    network: str | Sequence[str] | None = None,
    *,
    workers: int | None = None,
    progress: bool = False,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    **settings: Any,
) -> Scaling:
    """T_N against N, with fitted slopes, for one family or several.

    ``scheduler`` is the address of a Dask cluster to run on. The sweep saves to ``checkpoint`` as
    it goes, and resumes from that file, with its seed unless another is given.
    """
    if settings.get("seed") is None:
        settings["seed"] = runner.saved_seed(checkpoint)
    sweep = plan("scaling", network, **settings)
    return runner.execute(sweep, workers, progress, scheduler, checkpoint)


def correlations(**settings: Any) -> Correlations:
    """The mean neighbour degree and T_N, on Molloy–Reed and GNR at the same ν and μ1."""
    return _do("correlations", settings.pop("network", None), **settings)


def steady(network: AnyNetwork = None, **settings: Any) -> Steady:
    """The long-run law of ρ, and each node's mean opinion, with ``noise`` or zealots."""
    return _do("steady", network, **settings)


def influence(network: AnyNetwork = None, **settings: Any) -> Influence:
    """Each node's chance that its opinion takes over, under a rule."""
    return _do("influence", network, **settings)


def stream(
    kind: str, network: Any = None, workers: int | None = None, **settings: Any
) -> Iterator[Result]:
    """Partial results of the experiment named ``kind`` as it goes, ending with the whole one."""
    return runner.stream(plan(kind, network, **settings), workers)
