"""Ctrl-C: leave at once while there is nothing to keep, and in good order once there is."""

import contextlib
import os
import signal
import time
from types import FrameType

STATUS = 130
MESSAGE = "Stopped."

_ECHO_SECONDS = 1.0

_came_at: float | None = None


def take_over() -> None:
    """An exception in the middle of an import can be swallowed, or printed, so raise none yet."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a shell may have it ignored
        signal.signal(signal.SIGINT, _leave)


def work_begins() -> None:
    """From now on, the first Ctrl-C raises KeyboardInterrupt, and only a second leaves at once."""
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, _unwind)


def came() -> bool:
    return _came_at is not None


def _leave(_number: int, _frame: FrameType | None) -> None:
    with contextlib.suppress(OSError):
        os.write(2, f"{MESSAGE}\n".encode())
    os._exit(STATUS)


def _unwind(number: int, frame: FrameType | None) -> None:
    global _came_at
    if _came_at is None:
        _came_at = time.monotonic()
        raise KeyboardInterrupt
    if time.monotonic() - _came_at > _ECHO_SECONDS:  # launchers pass one Ctrl-C on twice
        _leave(number, frame)
