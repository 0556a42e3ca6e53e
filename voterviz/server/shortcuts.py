"""Remembering what Bokeh works out again and again, which makes a new visitor cheaper.

Each time a property that was never set is read, Bokeh copies and validates its default, and a
page has tens of thousands of such reads. The answers depend only on the model's class.
"""

from collections.abc import Callable
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor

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


def _themed_values(self: HasProps) -> dict[str, Any] | None:
    """Bokeh's own raises and catches an exception for every model that has no theme."""
    return self.__dict__.get("__themed_values__")


def take_shortcuts() -> None:
    HasProps.themed_values = _themed_values  # type: ignore[method-assign]
    for name, may_keep in {"_get_default": _is_constant, "has_unstable_default": _always}.items():
        if method := getattr(PropertyDescriptor, name, None):  # a later Bokeh may do without it
            setattr(PropertyDescriptor, name, _once_a_class(method, may_keep))
