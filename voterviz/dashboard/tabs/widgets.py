"""Panel's widgets, set up the way this page uses them."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn

OnEdit = Callable[[Any], None]


def _watched(widget: pn.widgets.Widget, on_edit: OnEdit, name: str = "value") -> Any:
    widget.param.watch(lambda event: on_edit(event.new), name)
    return widget


def button(label: str, on_click: Callable[[], None], css: str = "plain") -> pn.widgets.Button:
    return pn.widgets.Button(
        label=label, on_click=lambda _: on_click(), css_classes=css.split(), margin=0
    )


def fold(label: str, on_toggle: Callable[[], None]) -> pn.widgets.Toggle:
    toggle = pn.widgets.Toggle(label=label, css_classes=["fold"], margin=0)
    return _watched(toggle, lambda _: on_toggle())


def select(label: str, options: Mapping[str, Any], on_edit: OnEdit, **more: Any) -> Any:
    more = {"css_classes": ["field"], "margin": 0} | more
    return _watched(pn.widgets.Select(label=label, options=dict(options), **more), on_edit)


def checkboxes(label: str, options: Mapping[str, Any], on_edit: OnEdit) -> Any:
    group = pn.widgets.CheckBoxGroup(
        options=dict(options), css_classes=["choices"], styles={"--label": f'"{label}"'}, margin=0
    )
    return _watched(group, on_edit)


def text_box(label: str, placeholder: str, on_edit: OnEdit) -> Any:
    box = pn.widgets.TextInput(
        label=label, placeholder=placeholder, css_classes=["field"], margin=0
    )
    return _watched(box, on_edit)


def slider(label: str, start: float, end: float, step: float, on_edit: OnEdit) -> Any:
    shape = {"start": start, "end": end, "step": step, "value": start, "format": "0[.]0[00]"}
    widget = pn.widgets.FloatSlider(label=label, css_classes=["field"], margin=0, **shape)
    return _watched(widget, lambda value: on_edit(round(value, 6)), "value_throttled")
