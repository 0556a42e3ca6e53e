"""Modules that have moved since a release. Their old paths still import, through this table."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

#: Each old path, and where its names are now.
MOVED = {
    "cache": ["compute.cache"],
    "checkpoint": ["running.checkpoint"],
    "cluster": ["running.cluster"],
    "fields": ["settings.fields"],
    "initial": ["model.initial"],
    "jit": ["compute.jit"],
    "jobs": ["compute.jobs"],
    "limits": ["compute.limits"],
    "networks.files": ["readers"],
    "networks.files.options": ["readers.options"],
    "networks.files.reader": ["readers.reader"],
    "plots.consensus": ["plots.presenters.consensus"],
    "plots.correlations": ["plots.presenters.correlations"],
    "plots.ensemble": ["plots.presenters.ensemble"],
    "plots.gap": ["plots.presenters.gap"],
    "plots.influence": ["plots.presenters.influence"],
    "plots.network": ["plots.presenters.network"],
    "plots.scaling": ["plots.presenters.scaling"],
    "plots.steady": ["plots.presenters.steady"],
    "plots.trajectory": ["plots.presenters.trajectory"],
    "plots.voters": ["plots.presenters.voters"],
    "rng": ["compute.rng"],
    "runner": ["running.runner"],
    "theory": ["model.theory", "networks.growth"],
    "work": ["compute.work"],
}


def _homes(name: str) -> list[str]:
    package, _, path = name.partition(".")
    return [f"voterviz.{home}" for home in MOVED.get(path, [])] if package == "voterviz" else []


class OldNames(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _homes(name) else None

    def exec_module(self, module: ModuleType) -> None:
        homes = [import_module(home) for home in _homes(module.__name__)]
        if len(homes) == 1:  # the very same module, so that setting one of its names has an effect
            sys.modules[module.__name__] = homes[0]
        else:
            for home in homes:
                vars(module).update({k: v for k, v in vars(home).items() if k[0] != "_"})
