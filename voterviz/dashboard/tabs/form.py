"""The controls for a set of settings, each made from its param definition."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import fields as dataclass_fields
from functools import cache
from typing import Any, NamedTuple

import param

from voterviz.compute.work import finish
from voterviz.dashboard.frame.shell import TEMPLATES
from voterviz.errors import InputError
from voterviz.lessons.presets import FIRST_TAB, SPEEDS, TABS
from voterviz.networks.picking import pick
from voterviz.readers import ReadOptions
from voterviz.settings import BEYOND, Settings, fields
from voterviz.settings.fields import Count, Names, Several
from voterviz.web.wire import FormView

_NAMES = Names()
_HALF_WIDTH = ("a", "b", "fit_min", "fit_max", "mean_degree", "min_degree", "fitness", "noise")


class Fault(NamedTuple):
    typed: Any
    message: str


class Form:
    def __init__(self, tab: str, settings: Settings) -> None:
        self._tab, self._settings = tab, settings
        self._faults: dict[str, Fault] = {}

    def accept(self, name: str, raw: Any) -> None:
        """Take in an edit. A bad one stays in its field, marked, until it is mended."""
        field = type(self._settings).param[name]
        meant = field.get_range().get(str(raw), raw) if isinstance(field, param.Selector) else raw
        try:
            self.set({name: self._flipped(raw) if name == "flips" else meant})
        except InputError as fault:
            self._faults[name] = Fault(raw, str(fault).replace(fields.flag(name), field.label, 1))
            raise InputError(self._faults[name].message) from None

    def _flipped(self, raw: Any) -> Any:
        """The picture shows names, so they come before the numbers that links have."""
        if not (names := self._settings.labels()) or not isinstance(raw, str):
            return raw
        typed = fields.parse("flips", _NAMES, fields.keep_whole(raw, names))
        has_numbers = any(map(str.isdecimal, names))
        numbers = [word for word in typed if word.isdecimal() and not has_numbers]
        network = finish(self._settings.recipe().network())
        wanted = [
            word for word in typed if word not in numbers and (word != "none" or word in names)
        ]
        return [*pick(network, wanted, "flips", self._settings.seed or 0), *numbers]

    def set(self, values: Mapping[str, Any]) -> None:
        self._settings.apply(values)
        for name in values:
            self._faults.pop(name, None)

    @property
    def fault(self) -> Fault | None:
        """The first bad value in a field that matters."""
        names = self._settings.applicable() if self._faults else []
        return next((self._faults[name] for name in names if name in self._faults), None)

    def view(self) -> FormView:
        """What stands in each control that applies. The others are hidden."""
        values = {name: getattr(self._settings, name) for name in self._settings.applicable()}
        definitions = type(self._settings).param
        shown = {name: _as_shown(definitions[name], value) for name, value in values.items()}
        if values.get("flips") and max(values["flips"]) < len(names := self._settings.labels()):
            shown["flips"] = _as_shown(_NAMES, [names[node] for node in values["flips"]])
        faults = {name: fault.typed for name, fault in self._faults.items() if name in values}
        folded, defaults = TABS[self._tab].advanced, _defaults(self._tab)
        changed = sum(values[name] != defaults[name] for name in folded if name in values)
        beyond = sum(
            values[name] != BEYOND[name] for name in _folded_beyond(self._tab) if name in values
        )
        return {
            "values": shown | faults,
            "invalid": {name: self._faults[name].message for name in faults},
            "advanced": f"Advanced ({changed} changed)" if changed else "Advanced",
            "beyond": f"Beyond the paper ({beyond} set)" if beyond else "Beyond the paper",
        }


def _folded_beyond(tab: str) -> list[str]:
    return [] if TABS[tab].is_beyond else list(BEYOND)


@cache
def _defaults(tab: str) -> dict[str, Any]:
    return TABS[tab].settings(**TABS[tab].base).everything()


def _as_shown(field: param.Parameter, value: Any) -> Any:
    if isinstance(field, param.Selector):
        return next(title for title, own in field.get_range().items() if own == value)
    if isinstance(field, Several) and isinstance(field.item, param.Selector):
        return value
    if isinstance(field, Count) and value is not None:
        return f"{value:,}"
    if isinstance(field, Names):  # with commas, since "Mary Ann" may be one node
        return ", ".join(fields.as_text([name]) for name in value)
    text = fields.as_text(value)
    if isinstance(field, Several) and isinstance(field.item, Count):  # 30000 as 3e4, so all fit
        return re.sub(r"\b(\d)(0{3,})\b", lambda found: f"{found[1]}e{len(found[2])}", text)
    return text


def _control(name: str, field: param.Parameter) -> dict[str, Any]:
    """What ``assets/field.html`` needs to know of a setting."""
    control = {"name": name, "label": field.label, "half": name in _HALF_WIDTH}
    if isinstance(field, Several) and isinstance(field.item, param.Selector):
        return control | {"kind": "checkboxes", "options": field.item.get_range()}
    if isinstance(field, param.Selector):
        return control | {"kind": "select", "options": field.get_range()}
    if getattr(field, "softbounds", None):
        return control | {"kind": "slider", "bounds": field.softbounds, "step": field.step}
    optional = field.allow_None or (isinstance(field, Several) and field.bounds[0] == 0)
    placeholder = getattr(field, "empty", "auto") if optional else ""
    if isinstance(field, fields.NumberOrWord):
        placeholder = f"a number, or {field.word}"
    return control | {"kind": "text", "placeholder": placeholder}


@cache
def tab_html(tab: str) -> str:
    """A tab's controls and toolbar, which are the same for every visitor."""
    spec = TABS[tab]
    controls = [_control(name, spec.settings.param[name]) for name in spec.settings.names()]
    return TEMPLATES.get_template("tab.html").render(
        spec=spec,
        plain=[
            control
            for control in controls
            if control["name"] not in (*spec.advanced, *_folded_beyond(tab))
        ],
        beyond=[control for control in controls if control["name"] in _folded_beyond(tab)],
        beyond_tabs=[own for own in TABS.values() if own.is_beyond and own is not spec],
        advanced=[control for control in controls if control["name"] in spec.advanced],
        reading_options=[option.name for option in dataclass_fields(ReadOptions)],
        speeds=SPEEDS if tab == FIRST_TAB else {},
    )


def fields_html(tab: str, names: Sequence[str]) -> str:
    """Second controls for some of a tab's settings, to stand in a lesson."""
    template: Any = TEMPLATES.get_template("field.html").module
    definitions = TABS[tab].settings.param
    return "".join(template.field(_control(name, definitions[name]), "try") for name in names)
