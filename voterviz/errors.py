"""The one kind of error that is meant for the user."""

from collections.abc import Collection, Mapping
from itertools import islice
from typing import Any


class InputError(ValueError):
    """A request that cannot be met. The message names the value, the cause and the remedy.

    ``remedy`` holds settings that would make the request work, where there is an obvious choice;
    the dashboard offers them as a button.
    """

    def __init__(self, message: str, remedy: Mapping[str, Any] | None = None) -> None:
        super().__init__(message)
        self.remedy = dict(remedy or {})


class LackingError(InputError, AttributeError):
    """A result does not hold what was asked of it. So ``hasattr`` says False."""


def quoted(value: object, longest: int = 60) -> str:
    """Quote a user's value for a message, cut short if it is long."""
    text = str(value)
    return repr(text if len(text) <= longest else text[:longest] + "…")


def listing(values: Collection[object], most: int = 5) -> str:
    """Quote the first few of a user's values.

    >>> listing("abcd", most=2)
    "'a', 'b' and 2 more"
    """
    more = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(quoted, islice(values, most))) + more
