"""The ``voterviz`` command. See docs/commands.md.

Nothing slow is imported here: ``--help`` answers at once, and Ctrl-C works from the start.
"""

import os
import sys
from collections.abc import Sequence

from voterviz.cli import console, interrupts, serve
from voterviz.cli.console import say
from voterviz.cli.parser import parse
from voterviz.errors import InputError, quoted

FAULT, BAD_INPUT = 1, 2


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status. With no ``argv``, the process is ours."""
    if argv is None:
        interrupts.take_over()
        console.slow_progress_in_logs()
    with console.forgiving_streams():
        status = _status_of(sys.argv[1:] if argv is None else list(argv))
    if argv is None and status == interrupts.STATUS:
        os._exit(status)  # a worker may be deep in the compiler, which cannot be stopped
    return status


def _status_of(argv: list[str]) -> int:
    try:
        _run(argv)
    except SystemExit as done:  # after --help or --version
        return done.code if isinstance(done.code, int) else FAULT if done.code else 0
    except (Exception, KeyboardInterrupt) as error:
        # A library may turn the KeyboardInterrupt into an error of its own.
        if isinstance(error, KeyboardInterrupt) or interrupts.came():
            say(interrupts.MESSAGE)
            return interrupts.STATUS
        if isinstance(error, MemoryError):
            error = InputError("The machine ran out of memory. Lower N, or use a smaller file.")
        if isinstance(error, InputError):
            say(f"voterviz: {error}")
            return BAD_INPUT
        if os.environ.get("VOTERVIZ_DEBUG"):
            raise
        say(
            f"voterviz failed unexpectedly: {type(error).__name__}, {quoted(error, 300)}. "
            "Set VOTERVIZ_DEBUG=1 and run it again, to get the details for a bug report."
        )
        return FAULT
    return 0


def _run(argv: list[str]) -> None:
    command, given = parse(argv)
    if command == "serve":
        serve.perform(given)
    else:
        from voterviz.cli import actions  # it loads the experiments

        actions.perform(command, given)
