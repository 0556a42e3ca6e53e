"""A small experiment of each kind: its settings, and the result that format version 1 saved."""

from functools import cache
from pathlib import Path

import voterviz
from voterviz import api, export
from voterviz.running import runner

#: Later releases must go on opening these files, so they are never written again.
VERSION_1 = Path(__file__).parent / "export" / "v1"

SETTINGS = {
    "info": {"size": 60},
    "run": {"size": 40, "initial": "hubs-down", "degrees": [3, 4], "max_time": 0.3},
    "consensus": {"network": "karate", "method": "direct", "runs": 12, "densities": [0.2]},
    "scaling": {"network": ["mr", "gnr"], "nu": [2.5], "sizes": [30, 60], "graphs": 2},
    "exit": {"network": "star", "size": 8, "initial": "hubs-up", "runs": 12, "weights": [0.3]},
    "ensemble": {"network": "bipartite", "a": 3, "b": 2, "runs": 4, "max_time": 1},
    "correlations": {"size": 30, "graphs": 2, "runs": 2},
    "gap": {"size": 30, "runs": 8},
    "steady": {"size": 8, "noise": 0.2, "up_zealots": ["1"], "runs": 2, "noises": [0.5]},
    "influence": {"size": 12, "rule": "invasion"},
}
KINDS = list(SETTINGS)
RELEASED = [kind for kind in KINDS if (VERSION_1 / f"{kind}.json").exists()]


@cache
def fresh(kind):
    return runner.execute(api.plan(kind, seed=7, **SETTINGS[kind]), workers=1)


def saved(kind):
    """Kinds that are newer than the release are saved afresh."""
    if kind not in RELEASED:
        return export.from_json(export.to_json(fresh(kind)))
    return voterviz.load(VERSION_1 / f"{kind}.json")
