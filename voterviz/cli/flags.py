"""The flags of the commands that compute. Those of an experiment come from its settings."""

import argparse
from typing import Any

import param

from voterviz.api import SURVEYS
from voterviz.cli.commands import COMMANDS
from voterviz.experiments.catalogue import EXPERIMENTS
from voterviz.networks.registry import OWN
from voterviz.readers.options import DELIMITERS, FORMATS
from voterviz.settings import ModelSettings, NetworkSettings, Settings, fields

_READING = {
    "format": f"one of {', '.join(FORMATS)}",
    "encoding": "the text encoding, such as utf-8 or cp1251",
    "delimiter": f"one character, or one of {', '.join(DELIMITERS)}",
    "header": "yes or no: whether the first row names the columns",
    "columns": "the two columns with a link's ends, as from,to or 2,3; with more, the first is "
    "linked to each of the others",
    "ties": "the column in which 0 means no link, or none",
    "sheet": "the worksheet, or the file inside an archive",
    "direction": "ignore; forward, if a link a,b means that a influences b; or reverse",
    "link-weights": "the column or attribute that has the links' weights",
    "decimal": "point or comma: the decimal mark, if weights like 1,250 leave it in doubt",
    "component": "with directions: core, the nodes that can all sway each other; or whole",
    "loops": "drop or keep the links from a node to itself",
}


def add_all(parser: argparse.ArgumentParser, command: str) -> None:
    summary = (EXPERIMENTS.get(command) or COMMANDS[command]).summary
    parser.description = f"{summary[0].upper()}{summary[1:]}."
    if command == "reproduce":
        _add_reproduce(parser)
    else:
        _add_experiment(parser, command)


def _add_reproduce(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", metavar="DIR", required=True, help="the folder to write into")
    parser.add_argument("--quick", action="store_true", help="use smaller sizes and fewer runs")
    parser.add_argument("--seed", metavar="N", help="fixes every graph, start and run")
    _add_common(parser)


def _add_common(group: Any) -> None:
    group.add_argument("--json", action="store_true", help="print one JSON object, not text")
    group.add_argument("--quiet", action="store_true", help="show no progress bar")
    group.add_argument("--workers", metavar="N", help="threads to use (default: one for each core)")


def _add_experiment(parser: argparse.ArgumentParser, kind: str) -> None:
    settings = EXPERIMENTS[kind].settings
    titles: dict[type[Settings], str] = {
        NetworkSettings: "network",
        ModelSettings: "start and rule",
        settings: "experiment",
    }
    groups = {owner: parser.add_argument_group(title) for owner, title in titles.items()}
    for name in settings.names():
        owner = next(o for o in groups if o is settings or (name in o.param and name != "seed"))
        groups[owner].add_argument(f"--{fields.flag(name)}", **_setting(settings, name))

    if kind in SURVEYS:
        parser.add_argument("--file", help=argparse.SUPPRESS)  # only to say why it cannot be used
    else:
        own = parser.add_argument_group("your own network", "The file's content sets the defaults.")
        own.add_argument("--file", metavar="PATH", help="a network file, in place of --network")
        for name, text in _READING.items():
            own.add_argument(f"--{name}", help=text)

    output = parser.add_argument_group("output and work")
    output.add_argument("--out", metavar="FILE", help="save as .json, .csv, .html, .png or .svg")
    output.add_argument("--plot", metavar="FILE", help="draw a chart as .png, .svg or .html")
    charts = ", ".join(COMMANDS[kind].charts)
    output.add_argument("--chart", metavar="NAME", help=f"the chart to draw: one of {charts}")
    if tables := " or ".join(COMMANDS[kind].tables):
        output.add_argument(
            "--table", metavar="NAME", help=f"the table that a .csv holds: {tables}"
        )
    if kind == "run":
        output.add_argument("--player", metavar="FILE", help="one .html file that plays the run")
        output.add_argument("--movie", metavar="FILE", help="film the run, as .gif or .mp4")
    _add_common(output)
    if kind == "scaling":
        output.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
        output.add_argument(
            "--checkpoint",
            metavar="FILE",
            help="save here as the sweep goes, and resume from here (default: beside --out)",
        )


def _setting(settings: type[Settings], name: str) -> dict[str, Any]:
    """The arguments of ``add_argument`` for one setting."""
    field = settings.param[name]
    several = isinstance(field, fields.Several)
    item = field.item if several else field
    text, metavar = field.doc, "N" if isinstance(item, param.Integer) else "X"
    if isinstance(item, param.Selector):
        text, metavar = f"{', '.join(o for o in item.objects if o != OWN)}: {text}", "NAME"
    if isinstance(field, fields.Names):
        text, metavar = f"{text}: {fields.expected(field)}", "NODE"
    if isinstance(field, fields.NumberOrWord):
        metavar = f"X|{field.word}"
    if default := fields.as_text(field.default):
        text += f" (default: {default})"
    elif name == "seed":
        text += " (default: drawn and reported)"
    how = {"nargs": "+" if field.bounds[0] else "*", "action": "extend"} if several else {}
    return {"help": text.replace("%", "%%"), "metavar": metavar, **how}
