"""From the words typed to a command and its flags. Values stay text: the settings check them."""

import argparse
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any, NoReturn

from voterviz.cli import serve
from voterviz.cli.commands import COMMANDS
from voterviz.errors import InputError, quoted
from voterviz.version import __version__


class _Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, usage: str, **texts: Any) -> None:
        super().__init__(
            prog,
            f"{prog} {usage}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            argument_default=argparse.SUPPRESS,  # so we can tell which flags were given
            allow_abbrev=False,  # a new flag would break the scripts that abbreviate an old one
            **texts,
        )

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.removeprefix('argument ')}. See '{self.prog} --help'.")


def parse(argv: list[str]) -> tuple[str, dict[str, Any]]:
    """The command, and the flags that were given. Help is printed here, and exits."""
    command, *rest = argv or ["--help"]
    if command == "help":
        return parse([*rest[:1], "--help"])
    if command in ("-h", "--help", "--version"):
        _overview().parse_args([command])
    if command not in COMMANDS:
        hint = _suggest(command, COMMANDS) or f"Begin with one of {', '.join(COMMANDS)}."
        raise InputError(f"{quoted(command)} is not a command. {hint}")
    parser = _parser_for(command)
    given, unknown = parser.parse_known_args(rest)
    if unknown:
        raise _not_understood(unknown[0], command, parser)
    return command, vars(given)


def _overview() -> _Parser:
    listing = [f"  {name:14}{command.summary}" for name, command in COMMANDS.items()]
    about = "See how the voter model reaches consensus on heterogeneous networks."
    parser = _Parser(
        "voterviz",
        "COMMAND [FLAGS]",
        description="\n".join([about, "", "commands:", *listing]),
        epilog="'voterviz COMMAND --help' gives a command's flags, defaults and examples.",
    )
    parser.add_argument("--version", action="version", version=f"voterviz {__version__}")
    return parser


def _parser_for(command: str) -> argparse.ArgumentParser:
    examples = [f"  voterviz {command} {words}".rstrip() for words in COMMANDS[command].examples]
    epilog = "\n".join(["examples:", *examples])
    parser = _Parser(f"voterviz {command}", "[FLAGS]", epilog=epilog)
    if command == "serve":
        serve.add_flags(parser)
    else:
        from voterviz.cli import flags  # it loads the experiments

        flags.add_all(parser, command)
    return parser


def _not_understood(word: str, command: str, parser: argparse.ArgumentParser) -> InputError:
    see = f"See 'voterviz {command} --help'."
    if not word.startswith("-"):
        return InputError(
            f"{quoted(word)} belongs to no flag. Put one before it, as in --file PATH, or give "
            f"the flag before it only one value. {see}"
        )
    flag = word.partition("=")[0]
    if "--link-weights" in parser._option_string_actions:
        from voterviz.settings.fields import refuse_misnamed  # it is loaded by now

        refuse_misnamed({flag.lstrip("-"): None}, ())
    hint = _suggest(flag, parser._option_string_actions) or see
    return InputError(f"{quoted(flag)} is not a flag of '{command}'. {hint}")


def _suggest(word: str, known: Iterable[str]) -> str:
    close = get_close_matches(word.lower(), list(known), n=1, cutoff=0.75)
    return f"Did you mean {close[0]}?" if close else ""
