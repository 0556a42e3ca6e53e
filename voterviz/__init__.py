"""The voter model on heterogeneous networks, after Sood and Redner (2005).

See :mod:`voterviz.api` for the verbs. They are imported when first used, so that the command line
starts at once and can answer Ctrl-C while numba and the rest are loading.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from voterviz.errors import InputError
from voterviz.old_names import MOVED, OldNames
from voterviz.version import __version__

if TYPE_CHECKING:
    from voterviz.api import (
        Network,
        NoEffectWarning,
        ReadingWarning,
        consensus,
        correlations,
        ensemble,
        exit_probability,
        gap,
        influence,
        info,
        load,
        read_network,
        run,
        scaling,
        steady,
        stream,
        to_networkx,
    )
    from voterviz.explorer import explore
    from voterviz.simulation import Simulation

__all__ = [
    "InputError",
    "Network",
    "NoEffectWarning",
    "ReadingWarning",
    "Simulation",
    "__version__",
    "consensus",
    "correlations",
    "ensemble",
    "exit_probability",
    "explore",
    "gap",
    "influence",
    "info",
    "load",
    "read_network",
    "run",
    "scaling",
    "steady",
    "stream",
    "to_networkx",
]

sys.meta_path.insert(0, OldNames())


def __getattr__(name: str) -> Any:
    if name in MOVED:
        return import_module(f"voterviz.{name}")
    if name not in __all__:
        raise AttributeError(f"module 'voterviz' has no attribute {name!r}")
    module = {"Simulation": "simulation", "explore": "explorer"}.get(name, "api")
    return getattr(import_module(f"voterviz.{module}"), name)


def __dir__() -> list[str]:
    return __all__
