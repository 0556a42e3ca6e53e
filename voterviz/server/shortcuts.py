"""Remembering what Bokeh works out again and again, which makes a new visitor cheaper.

Each time a property that was never set is read, Bokeh copies and validates its default, and a
page has tens of thousands of such reads. The answers depend only on the model's class.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.settings import settings

Method = Callable[[PropertyDescriptor, HasProps], Any]

_IMMUTABLE = (type(None), bool, int, float, str)


def _once_a_class(method: Method, may_keep: Callable[..., bool]) -> Method:
    answers: dict[tuple[PropertyDescriptor, type], Any] = {}

    def remembering(descriptor: PropertyDescriptor, model: HasProps) -> Any:
        if (theme := model.themed_values()) and descriptor.name in theme:
            return method(descriptor, model)
        key = descriptor, type(model)
        if key in answers:
            return answers[key]
        answer = method(descriptor, model)
        if may_keep(descriptor, model, answer):
            answers[key] = answer
        return answer

    return remembering


def _is_constant(descriptor: PropertyDescriptor, model: HasProps, default: Any) -> bool:
    return isinstance(default, _IMMUTABLE) and not descriptor.has_unstable_default(model)


def _always(*_: Any) -> bool:
    return True


def _cached_class_method(method: Any) -> Any:
    cached: Any = cache(method.__func__)
    return classmethod(cached)


def _themed_values(self: HasProps) -> dict[str, Any] | None:
    """Bokeh's own raises and catches an exception for every model that has no theme."""
    return self.__dict__.get("__themed_values__")


def _skipping_unset(method: Callable[..., Any]) -> Callable[..., Any]:
    """To send a model, Bokeh reads all its properties, and then drops those that are not set."""

    def skipping(model: HasProps, query: Callable[..., bool], **options: bool) -> Any:
        if options.get("include_defaults", True) or model.themed_values():
            return method(model, query, **options)
        names = model._property_values.keys() | model._unstable_default_values.keys()
        return method(model, lambda asked: asked.name in names and query(asked), **options)

    return skipping


SHORTCUTS: list[tuple[type, str, Callable[[Any], Any]]] = [
    (PropertyDescriptor, "_get_default", lambda method: _once_a_class(method, _is_constant)),
    (PropertyDescriptor, "has_unstable_default", lambda method: _once_a_class(method, _always)),
    (HasProps, "_overridden_defaults", _cached_class_method),
    (HasProps, "themed_values", lambda _method: _themed_values),
    (HasProps, "query_properties_with_values", _skipping_unset),
]


def take_shortcuts() -> None:
    settings.perform_error_diagnostics = False  # it inspects the signature of every callback
    for kind, name, improve in SHORTCUTS:
        if hasattr(kind, name):  # a later Bokeh may do without it
            setattr(kind, name, improve(getattr(kind, name)))
