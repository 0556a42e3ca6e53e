"""Widgets for a set of settings. Only those that apply are shown, and each is built on demand."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import panel as pn
import param

from voterviz.dashboard.tabs import widgets
from voterviz.errors import InputError
from voterviz.lessons.presets import TabSpec
from voterviz.settings import Settings, fields
from voterviz.settings.fields import Count, Several

_HALF_WIDTH = ("a", "b", "fit_min", "fit_max", "mean_degree", "min_degree")


class Form(pn.viewable.Viewer):
    """``on_edit`` gets each setting's name and what was typed or chosen; see :meth:`accept`."""

    def __init__(
        self,
        settings: Settings,
        spec: TabSpec,
        on_edit: Callable[[str, Any], None],
        extras: Callable[[str], list[Any]],
    ) -> None:
        super().__init__()
        self.settings = settings
        self._advanced, self._on_edit, self._extras = spec.advanced, on_edit, extras
        self._defaults = spec.settings(**spec.base).everything()
        self._widgets: dict[str, pn.widgets.Widget] = {}
        self._faults: dict[str, InputError] = {}
        self._showing = False
        self._fold = widgets.fold("Advanced", self.refresh)
        self._layout = pn.Column(css_classes=["form"], margin=0)
        self.refresh()

    def __panel__(self) -> pn.Column:
        return self._layout

    def accept(self, name: str, raw: Any) -> None:
        """Take in an edit. A bad one stays in its field, marked, until it is mended."""
        try:
            self.settings.apply({name: raw})
        except InputError as fault:
            label = self.settings.param[name].label
            self._mark(name, InputError(str(fault).replace(fields.flag(name), label, 1)))
            raise self._faults[name] from None
        self._mark(name, None)
        self.refresh()

    def check(self) -> None:
        """Refuse to go on while a field that matters holds a bad value."""
        for name in self.settings.applicable():
            if name in self._faults:
                raise InputError(str(self._faults[name]))

    def set(self, values: Mapping[str, Any]) -> None:
        self.settings.apply(values)
        for name in values:
            self._mark(name, None)
        self.refresh()

    def refresh(self) -> None:
        """Make the widgets show the settings."""
        names = self.settings.applicable()
        folded = [name for name in names if name in self._advanced]
        rows = self._rows([name for name in names if name not in folded])
        if folded:
            changed = sum(getattr(self.settings, name) != self._defaults[name] for name in folded)
            self._fold.label = f"Advanced ({changed} changed)" if changed else "Advanced"
            rows += [self._fold, *(self._rows(folded) if self._fold.value else [])]
        if self._layout.objects != rows:
            self._layout.objects = rows

    def _rows(self, names: Sequence[str]) -> list[Any]:
        return [row for name in names for row in (self._widget(name), *self._extras(name))]

    def _widget(self, name: str) -> pn.widgets.Widget:
        field, value = type(self.settings).param[name], getattr(self.settings, name)
        if name not in self._widgets:
            self._widgets[name] = _make(field, lambda raw: self._edited(name, raw))
            if name in _HALF_WIDTH:
                self._widgets[name].css_classes = ["field", "half"]
        widget = self._widgets[name]
        if name not in self._faults:
            self._showing = True
            try:
                _show(widget, field, value)
            finally:
                self._showing = False
        return widget

    def _edited(self, name: str, raw: Any) -> None:
        if not self._showing:
            self._on_edit(name, raw)

    def _mark(self, name: str, fault: InputError | None) -> None:
        if fault:
            self._faults[name] = fault
        else:
            self._faults.pop(name, None)
        if name in self._widgets:
            kept = [css for css in self._widgets[name].css_classes if css != "invalid"]
            self._widgets[name].css_classes = kept + ["invalid"] * bool(fault)


def _make(field: param.Parameter, on_edit: Callable[[Any], None]) -> pn.widgets.Widget:
    if isinstance(field, Several) and isinstance(field.item, param.Selector):
        return widgets.checkboxes(field.label, field.item.get_range(), on_edit)
    if isinstance(field, param.Selector):
        return widgets.select(field.label, field.get_range(), on_edit)
    if getattr(field, "softbounds", None):
        start, end = field.softbounds
        return widgets.slider(field.label, start, end, field.step, on_edit)
    optional = field.allow_None or (isinstance(field, Several) and field.bounds[0] == 0)
    placeholder = ("none" if isinstance(field, Several) else "auto") if optional else ""
    return widgets.text_box(field.label, placeholder, on_edit)


def _as_typed(field: param.Parameter, value: Any) -> str:
    if isinstance(field, Count) and value is not None:
        return f"{value:,}"
    text = fields.as_text(value)
    if isinstance(field, Several) and isinstance(field.item, Count):  # 30000 as 3e4, so all fit
        return re.sub(r"\b(\d)(0{3,})\b", lambda found: f"{found[1]}e{len(found[2])}", text)
    return text


def _show(widget: pn.widgets.Widget, field: param.Parameter, value: Any) -> None:
    if isinstance(widget, pn.widgets.TextInput):
        widget.value = _as_typed(field, value)
    elif isinstance(widget, pn.widgets.FloatSlider):
        low, high = field.softbounds  # a link may go past them
        widget.param.update(start=min(low, value), end=max(high, value), value=value)
        with param.edit_constant(widget), param.discard_events(widget):
            widget.value_throttled = value  # or a drag back to its last value would go unheard
    else:
        widget.value = value
