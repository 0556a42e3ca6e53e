"""The voter model on heterogeneous networks, after Sood and Redner (2005)."""

from voterviz.api import (
    consensus,
    correlations,
    ensemble,
    exit_probability,
    info,
    read_network,
    run,
    scaling,
    stream,
)
from voterviz.errors import InputError
from voterviz.networks.network import Network
from voterviz.version import __version__

__all__ = [
    "InputError",
    "Network",
    "__version__",
    "consensus",
    "correlations",
    "ensemble",
    "exit_probability",
    "info",
    "read_network",
    "run",
    "scaling",
    "stream",
]
