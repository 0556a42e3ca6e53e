"""Handing the memory of departed visitors back to the system."""

import ctypes
import gc
import sys
import time

#: Wait for a lull in the departures, since a class leaves all together.
LULL_SECONDS = 3.0


class Sweeper:
    def __init__(self) -> None:
        self._sessions = 0
        self._due: float | None = None

    def notice(self, sessions: int) -> None:
        """Call this regularly, with the number of sessions."""
        if sessions < self._sessions:
            self._due = time.monotonic() + LULL_SECONDS
        self._sessions = sessions
        if self._due is not None and time.monotonic() > self._due:
            self._due = None
            if not sessions:  # while there are some, Panel's own collections are pause enough
                gc.collect()
            _trim()


def _trim() -> None:
    """glibc keeps freed memory for the process until it is asked not to."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
