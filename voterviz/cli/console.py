"""Writing to a terminal, a file or a pipe, whatever its encoding, and even after it has closed."""

import codecs
import contextlib
import logging
import os
import sys
import unicodedata
import warnings
from collections.abc import Iterator
from typing import Any, TextIO

from voterviz.errors import InputError

_SPELLINGS = {
    **{"ν": "nu", "μ": "mu", "ω": "omega", "ρ": "rho", "σ": "sigma", "±": "+/-", "²": "^2"},
    **{"–": "-", "—": "-", "−": "-", "→": "->", "×": "x", "÷": "/", "·": "*", "∝": "~", "≈": "~"},
    **{"≤": "<=", "≥": ">=", "∞": "infinity"},
}


def _spell_out(error: Any) -> tuple[str, int]:
    """What to write for a character that the console's encoding lacks."""
    character = error.object[error.start]
    unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _SPELLINGS.get(character, unaccented or "?"), error.start + 1


codecs.register_error("voterviz-spell-out", _spell_out)


class _Forgiving:
    """A stream that outlives its reader, as in ``voterviz run --out x.csv | head -1``."""

    def __init__(self, stream: TextIO | None, essential: bool) -> None:
        self._stream, self._essential = stream, essential

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        if self._stream is None:
            return len(text)
        encoding = self._stream.encoding or "utf-8"
        try:
            self._stream.write(text.encode(encoding, "voterviz-spell-out").decode(encoding))
            self._stream.flush()
        except OSError as error:
            # Python flushes the stream once more at exit, and would complain then.
            with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())
            if self._essential and not isinstance(error, BrokenPipeError):
                cause = (error.strerror or str(error)).lower()
                raise InputError(f"Cannot write the output: {cause}. Send it elsewhere.") from None
        return len(text)

    def flush(self) -> None:
        """Every write is flushed already."""


@contextlib.contextmanager
def forgiving_streams() -> Iterator[None]:
    out: Any = _Forgiving(sys.stdout, essential=True)
    err: Any = _Forgiving(sys.stderr, essential=False)
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        yield


def say(message: object) -> None:
    """One line on standard error. No file's name can move the cursor or start another line."""
    text = str(message).replace("\N{NO-BREAK SPACE}", " ")
    print("".join(c if c.isprintable() else "?" for c in text), file=sys.stderr)


def slow_progress_in_logs() -> None:
    """A log keeps every redrawing of a bar. tqdm reads this when it is imported."""
    if not (sys.stderr and sys.stderr.isatty()):
        os.environ.setdefault("TQDM_MININTERVAL", "2")


class _OneLine(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if not record.exc_info:  # the error itself reaches main, which reports it
            say(record.getMessage())


@contextlib.contextmanager
def plain_notices(category: type[Warning]) -> Iterator[None]:
    """Show our own warnings and log as single lines, and keep the libraries' warnings quiet."""
    log, handler = logging.getLogger("voterviz"), _OneLine(logging.WARNING)
    log.addHandler(handler)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", category)
            warnings.showwarning = lambda message, *_, **__: say(f"Notice: {message}")
            yield
    finally:
        log.removeHandler(handler)
