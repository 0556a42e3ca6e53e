"""The Python API: the same verbs and settings as the command line.

Each verb takes a network, which is a family's name, or anything that :func:`read_network` takes or
returns; or else ``file=`` with a path. That function's options are keywords too. ``initial`` may
also be a mapping from nodes to opinions, or the name of an attribute of the nodes.
The other keywords are the settings in :mod:`voterviz.settings`, and ``workers`` and ``progress``.
See docs/commands.md.

>>> round(consensus("bipartite", a=50, b=50, method="exact").mean_time, 4)
67.9619
"""

import dataclasses
import inspect
import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias, get_args

import numpy as np

from voterviz import export, readers
from voterviz.compute.work import T, finish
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
from voterviz.model.named_start import attribute_states, up_names
from voterviz.model.rules import LINK
from voterviz.networks.network import Network
from voterviz.networks.registry import OWN, made_name
from voterviz.notes import kind_of
from voterviz.readers.makers import Maker, has_function, makers_among
from voterviz.readers.objects import ACCEPTED, GRAPH_OPTIONS, as_graph, read_object
from voterviz.running import runner
from voterviz.settings import NODE_LISTS, NetworkSettings, Settings
from voterviz.settings.fields import flag, refuse_misnamed

#: See ``readers.objects.ACCEPTED``.
AnyNetwork: TypeAlias = Any

READ_OPTIONS: tuple[str, ...] = get_args(ReadOption)
SURVEYS = tuple(kind for kind, own in EXPERIMENTS.items() if own.settings.is_survey)


class NoEffectWarning(UserWarning):
    """A setting was given that the chosen network, start or method does not use."""


class ReadingWarning(UserWarning):
    """A network may not have been read as it was meant."""


@dataclasses.dataclass(frozen=True, eq=False)
class _FileNetwork(Network):
    """Results pass these options on, so that their programs read the file in the same way."""

    read_options: Mapping[str, str] = dataclasses.field(default_factory=dict)


def read_network(path: Any, **options: Any) -> Network:
    """Open a network file of any common format. Its ``notes`` say what was read and changed.

    In place of a path it takes a networkx or igraph graph, a SciPy or NumPy adjacency matrix, a
    pandas or polars table, an open file, a list of pairs, or a dictionary of neighbours.

    ``options`` settle an ambiguous file: format, encoding, delimiter, header, columns, ties, sheet
    and decimal. ``direction`` and ``link_weights`` make those count; ``component`` and ``loops``
    say what is kept.
    """
    refuse_misnamed(options, READ_OPTIONS)
    if unknown := [name for name in options if name not in READ_OPTIONS]:
        raise InputError(
            f"{quoted(unknown[0])} is not an option for reading. Use {', '.join(READ_OPTIONS)}."
        )
    chosen = readers.ReadOptions(**options)
    is_file = isinstance(path, str | os.PathLike | bytes | bytearray | memoryview)
    network = finish(readers.read(path, options=chosen) if is_file else read_object(path, chosen))
    for note in network.notes:
        if kind_of(note) == "warning":
            warn(note, ReadingWarning)
    return as_read_with(chosen, network)


def to_networkx(network: AnyNetwork = None, **settings: Any) -> Any:
    """The component that the verbs would simulate with these settings, as a networkx graph."""
    chosen = plan("info", network, **settings).settings
    return finish(chosen.recipe().network()).to_networkx()


def as_read_with(options: readers.ReadOptions, network: Network) -> Network:
    """The same network, remembering the options that it was read with."""
    parts = {field.name: getattr(network, field.name) for field in dataclasses.fields(Network)}
    return _FileNetwork(**parts, read_options=options.chosen())


def load(path: AnyPath) -> Result:
    """Open a result that was saved as JSON."""
    return export.load(path)


def plan(kind: str, /, network: Any = None, file: Any = None, **values: Any) -> Plan[Any]:
    """Check the settings of an experiment, without running it."""
    return checked_by(prepare, settings_of(kind), network, file, values)


def settings_of(kind: str) -> Settings:
    """An experiment's settings, at their defaults."""
    if not isinstance(kind, str) or kind not in EXPERIMENTS:
        raise InputError(f"{quoted(kind)} is no experiment. Use one of {', '.join(EXPERIMENTS)}.")
    return EXPERIMENTS[kind].settings()


def checked_by(
    check: Callable[[Any], T], settings: Settings, network: Any, file: Any, values: dict[str, Any]
) -> T:
    """Fill in the settings from a verb's arguments, check them, and warn of any that are idle."""
    reading = {name: values.pop(name) for name in READ_OPTIONS if name in values}
    reading = {name: value for name, value in reading.items() if value is not None}
    if has_function(network):
        network = _take_makers(settings, network, reading)
    graph = as_graph(network)
    network = network if graph is None else graph
    if settings.kind not in SURVEYS:
        refuse_misnamed(values, settings.names())
    by_node = _take_nodes(values, settings, network is not None or file is not None)
    settings.apply(values)
    if (
        "method" in settings.names()
        and "method" not in values
        and (settings.rule == LINK.name or settings.fitness != 1 or values.get("max_time"))
    ):
        settings.method = "direct"  # as links and programs expect; the rest have no dual
    if isinstance(network, os.PathLike) and file is None:
        network, file = None, network
    _choose_network(settings, network, file, reading)
    values |= _apply_nodes(by_node, settings, has_start=bool({"initial", "density"} & set(values)))
    checked = check(settings)
    for name in reading if file is None and not settings.makers else ():
        if not (_is_object(network) and (graph is None or name in GRAPH_OPTIONS)):
            warn(f"{flag(name)} has no effect, because no file is read.")
    for name, value in (settings.parse(key, raw) for key, raw in values.items()):
        if value not in (None, []) and (cause := _why_unused(settings, name)):
            warn(f"{flag(name)} has no effect {cause}.")
    return checked


def _take_makers(settings: Settings, network: Any, reading: dict[str, str]) -> list[str]:
    """Keep the functions in the settings, and return the names of all the networks."""
    if settings.kind != "scaling":
        raise InputError(
            f"Only 'scaling' takes a function of size and seed. Call it, and give "
            f"'{settings.kind}' the network that it returns."
        )
    chosen = makers_among(network, readers.ReadOptions(**reading))
    settings.makers = {made_name(own.label): own for own in chosen if isinstance(own, Maker)}
    return [made_name(own.label) if isinstance(own, Maker) else own for own in chosen]


def _take_nodes(values: dict[str, Any], settings: Settings, has_network: bool) -> dict[str, Any]:
    """Take out the values that speak of nodes, since they need the network to be understood."""
    names = [key for key in values if key.replace("-", "_") in NODE_LISTS]
    initial = values.get("initial")
    is_attribute = isinstance(initial, str) and initial.strip().lower() not in STATES
    if "initial" in settings.names() and (
        hasattr(initial, "items") or (is_attribute and has_network)
    ):
        names.append("initial")
    return {name.replace("-", "_"): values.pop(name) for name in names}


def _apply_nodes(values: dict[str, Any], settings: Settings, has_start: bool) -> dict[str, Any]:
    """Apply those values, and return the settings that they come to."""
    states = values.get("initial")
    if isinstance(states, str):
        states = attribute_states(settings.graph, states) if settings.graph else None
    if states is not None:
        if values.get("up_nodes") is not None:
            raise InputError("initial and up_nodes both say who starts up. Give only one of them.")
        values["up_nodes"] = up_names(states, settings.graph)
        del values["initial"]
    settings.apply(values)
    if values.get("up_nodes") is not None and not (settings.up_nodes or has_start):
        if not (settings.flips or settings.variant().may_start_agreed):
            raise InputError(
                "up-nodes is empty, so every node starts down, which is already consensus. "
                "Name at least one node, or leave it out for a random start."
            )
        settings.apply({"initial": "random", "density": 0})
    return {name: getattr(settings, name) for name in values}


def _is_object(network: Any) -> bool:
    """Whether it holds links to be read, and is not the name of a family or of several."""
    if isinstance(network, list | tuple | set) or (
        isinstance(network, np.ndarray) and network.ndim == 1
    ):
        return not all(isinstance(item, str) for item in network) or not len(network)
    return not isinstance(network, str | Network | None)


def _choose_network(settings: Settings, network: Any, file: Any, reading: dict[str, str]) -> None:
    names_own = isinstance(network, str) and network.strip().lower() == OWN
    if file is not None and not (network is None or names_own):
        raise InputError("A network and a file were both given. Give only one of them.")
    if file is not None or isinstance(network, Network) or _is_object(network):
        if settings.kind in SURVEYS:
            is_sweep = settings.kind == "scaling"
            raise InputError(
                f"'{settings.kind}' builds many graphs of a family, so it cannot use one given "
                "network. Use 'consensus' to set that network's time beside Eq. (13)."
                + (" In Python, it also takes a function of size and seed." if is_sweep else "")
            )
        source = network if file is None else file
        settings.graph = source if isinstance(source, Network) else read_network(source, **reading)
        network = OWN
    elif names_own or (isinstance(network, str) and {".", "/", "\\"} & set(network)):
        raise InputError(
            f"network cannot be {quoted(network)}, which names no family. To use a file, give its "
            "path with --file on the command line, or with file= in Python."
        )
    elif not isinstance(network, str | None) and settings.kind not in SURVEYS:
        raise InputError(f"network cannot be {quoted(network)}. Give {ACCEPTED}.")
    if network is not None:
        settings.apply({"network": network})


def _why_unused(settings: Settings, name: str) -> str | None:
    if name == "runs" and getattr(settings, "method", None) == "exact":
        return "with the exact method"
    if name in settings.applicable():
        return None
    if name == "max_time" and settings.is_survey and settings.conformity == 1:
        return "in a sweep without conformity, whose runs all end"
    if name == "max_time" and hasattr(settings, "method"):
        return f"with the {settings.method} method, which has no runs to cut off"
    if name == "degrees" and settings.kind not in EXPERIMENTS:
        return "where no densities are recorded"
    if getattr(settings, "opinions", 2) != 2 and name not in NetworkSettings.names():
        return "with many opinions, which are dealt at random"
    if getattr(settings, "up_nodes", None) and name not in NetworkSettings.names():
        return "when the up nodes are named"
    if any(name in options for _, options in STATES.values()):
        return f"on the initial state '{settings.initial}'"
    if settings.graph is not None or len(settings.makers) == len(settings.networks()):
        return "on your own network"
    return "on the network " + " or ".join(map(quoted, settings.networks()))


def warn(message: str, category: type[Warning] = NoEffectWarning) -> None:
    """Point at the caller's line, however deep in the package we are."""
    frame, depth = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, category, stacklevel=depth)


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
    network: str | Callable[..., AnyNetwork] | Sequence[Any] | Mapping[str, Any] | None = None,
    *,
    workers: int | None = None,
    progress: bool = False,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    **settings: Any,
) -> Scaling:
    """T_N against N, with fitted slopes, for one family or several.

    A family may be a function of size and seed that returns a network, or ``{label: function}``.
    Each point also has the chance that up wins, which the dual method predicts but cannot measure.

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
