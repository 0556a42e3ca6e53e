"""The recipes in docs/developing.md: whatever is half added fails here, by its name."""

import pkgutil
import re
from dataclasses import replace
from importlib import import_module

import pytest
from driving import ROOT
from small_results import KINDS

import voterviz
from voterviz import api
from voterviz.classroom.activity import Activity
from voterviz.classroom.room import ACTIVITIES
from voterviz.cli.commands import COMMANDS
from voterviz.experiments.catalogue import EXPERIMENTS
from voterviz.export.program import VERBS
from voterviz.lessons.presets import TABS
from voterviz.model.rules import NODE, RULES, Rule
from voterviz.networks.family import Family
from voterviz.networks.registry import FAMILIES
from voterviz.plots.present import PRESENTERS
from voterviz.settings import Settings


def text_of(path):
    return (ROOT / path).read_text(encoding="utf-8")


def defined_in(package, is_wanted):
    """By their dotted names."""
    found = pkgutil.iter_modules(import_module(package).__path__, f"{package}.")
    return {
        f"{module.name}.{name}": thing
        for module in found
        for name, thing in vars(import_module(module.name)).items()
        if is_wanted(thing)
    }


def kinds_of(base):
    return lambda own: isinstance(own, type) and issubclass(own, base) and "kind" in vars(own)


REGISTRIES = {
    "networks/registry.py": ("networks", lambda own: isinstance(own, Family), FAMILIES.values()),
    "RULES in model/rules.py": ("model", lambda own: isinstance(own, Rule), RULES.values()),
    "classroom/room.py": ("classroom", kinds_of(Activity), ACTIVITIES.values()),
    "experiments/catalogue.py": (
        "settings",
        kinds_of(Settings),
        [own.settings for own in EXPERIMENTS.values()],
    ),
}


@pytest.mark.parametrize("registry", REGISTRIES)
def test_all_that_is_defined_is_registered(registry):
    package, is_wanted, registered = REGISTRIES[registry]
    found = defined_in(f"voterviz.{package}", is_wanted)
    missing = [name for name, thing in found.items() if thing not in registered]
    assert found and not missing, f"Add {missing} to {registry}."


@pytest.mark.parametrize("kind", EXPERIMENTS)
def test_an_experiment_is_offered_everywhere(kind):
    verb, presenter = VERBS.get(kind, kind), PRESENTERS[kind]
    tabs = [spec.key for spec in TABS.values() if spec.settings.kind == kind]
    needs = {
        f"present() in {presenter.__name__}": hasattr(presenter, "present"),
        f"preview() in {presenter.__name__}": hasattr(presenter, "preview") or kind == "scaling",
        f"{verb}() in api.py": hasattr(api, verb),
        f"{verb} in voterviz/__init__.py": verb in voterviz.__all__,
        "a Command in cli/commands.py": kind in COMMANDS,
        "a TabSpec in lessons/presets.py": tabs or kind == "info",
        "small settings in tests/small_results.py": kind in KINDS,
        "a row in docs/commands.md": f"| `{kind}` | `{verb}` |" in text_of("docs/commands.md"),
        "a row in docs/dashboard.md": all(f"(`{t}`)" in text_of("docs/dashboard.md") for t in tabs),
    }
    missing = [need for need, is_met in needs.items() if not is_met]
    assert not missing, f"The experiment '{kind}' needs {'; '.join(missing)}."


@pytest.mark.parametrize("kind", ACTIVITIES)
def test_an_activity_can_be_started_and_shown(kind):
    needs = {
        "assets/phone.html": f"macro {kind}(",
        "assets/projector.html": f"macro {kind}(",
        "voterviz/server/classes/commands.py": f'"{kind}": lambda',
    }
    missing = [path for path, line in needs.items() if line not in text_of(path)]
    assert not missing, f"The activity '{kind}' is missing from {missing}."


@pytest.mark.parametrize("exponents", [(1, 1), (2, 0), (0.5, 0)])
def test_a_rule_that_no_engine_draws_is_refused(exponents):
    with pytest.raises(ValueError, match="'mutual' has listening"):
        replace(NODE, name="mutual", listening=exponents[0], speaking=exponents[1])


def test_the_recipes_name_files_that_exist():
    recipes = text_of("docs/developing.md").partition("\n## Adding to it\n")[2]
    paths = re.findall(r"`([\w/]+\.(?:py|html|md)|[\w/]+/)`", recipes)
    lost = [p for p in paths if not any((base / p).exists() for base in (ROOT, ROOT / "voterviz"))]
    assert paths and not lost
