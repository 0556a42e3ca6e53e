"""The options that settle an ambiguous file, and the limits past which one is refused."""

import codecs
import re
from dataclasses import asdict, dataclass, fields

import numpy as np

from voterviz.errors import InputError, quoted
from voterviz.networks.weighted import COMPONENTS, DIRECTIONS

AUTO, NONE = "auto", "none"
TABLE_FORMATS = ("edgelist", "adjlist", "matrix", "bipartite", "sif")
FORMATS = (
    AUTO,
    *TABLE_FORMATS,
    "mtx",
    "gml",
    "graphml",
    "gexf",
    "pajek",
    "json",
    "lgl",
    "dl",
    "dot",
)
DECIMALS = {"point": ".", "comma": ","}
#: The options that take one of a few words, besides "auto".
CHOICES = {
    "format": FORMATS[1:],
    "header": ("yes", "no"),
    "direction": DIRECTIONS,
    "decimal": tuple(DECIMALS),
    "component": COMPONENTS,
    "loops": ("drop", "keep"),
}
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file that its content does not settle. An empty string means "auto"."""

    #: One of ``FORMATS``. "bipartite" is an edge list or a matrix of two separate sets of nodes.
    format: str = AUTO
    #: The name of a text encoding, such as "utf-8" or "cp1251".
    encoding: str = AUTO
    #: A key of ``DELIMITERS``, or any one character.
    delimiter: str = AUTO
    #: Whether a table's first row names its columns: "yes" or "no".
    header: str = AUTO
    #: The two columns that hold a link's ends, by name or by number from 1: "from,to" or "2,3".
    #: With more, the node in the first is linked to each of the others.
    columns: str = AUTO
    #: The name of a worksheet, or of a file in an archive.
    sheet: str = AUTO
    #: "forward" if a link from a to b means that a influences b, or "reverse". Else it is ignored.
    direction: str = AUTO
    #: The column or attribute that has the links' weights. Unless it is named, they are ignored.
    link_weights: str = AUTO
    #: The column in which 0 means that a row is no link, or "none".
    ties: str = AUTO
    #: "point" or "comma": the decimal mark of weights like 1,250.
    decimal: str = AUTO
    #: With directions, "core" keeps the nodes that can all sway each other, and "whole" all that
    #: are linked.
    component: str = AUTO
    #: "drop" or "keep" the links from a node to itself. Unless told, only a graph keeps them.
    loops: str = AUTO

    def __post_init__(self) -> None:
        for option in fields(self):
            value = _as_text(option.name, getattr(self, option.name))
            if option.name != "delimiter" or len(value) > 1:
                value = value.strip()
            if option.name not in ("columns", "sheet", "link_weights", "ties") and len(value) > 1:
                value = value.lower()
            object.__setattr__(self, option.name, value or AUTO)
        self._check()

    def chosen(self) -> dict[str, str]:
        """Those that are not left to the content."""
        return {name: value for name, value in asdict(self).items() if value != AUTO}

    def _check(self) -> None:
        for option, words in CHOICES.items():
            if (value := getattr(self, option)) not in (choices := (AUTO, *words)):
                raise InputError(
                    f"{option} {quoted(value)} is unknown. Choose from {', '.join(choices)}."
                )
        if self.separator and (len(self.separator) > 1 or self.separator in '"\r\n\0'):
            raise InputError(
                f"delimiter {quoted(self.delimiter)} cannot separate columns. "
                f"Give one character, or choose from {', '.join(DELIMITERS)}."
            )
        if self.ends and not 2 <= len(self.ends) == len(set(self.ends) - {""}):
            raise InputError(
                f"columns {quoted(self.columns)} does not name different columns. "
                "Give two or more names or numbers, such as from,to or 1,2."
            )
        if self.encoding != AUTO and not is_encoding(self.encoding):
            raise InputError(
                f"encoding {quoted(self.encoding)} is unknown. "
                "Give a text encoding such as utf-8, utf-16, cp1252 or shift_jis."
            )

    @property
    def separator(self) -> str:
        """The delimiter as a character; empty if it is left to the reader."""
        return {**DELIMITERS, "\\t": "\t", AUTO: ""}.get(self.delimiter, self.delimiter)

    @property
    def ends(self) -> list[str]:
        """The chosen columns; empty if they are left to the reader."""
        return [] if self.columns == AUTO else [end.strip() for end in self.columns.split(",")]


@dataclass(frozen=True)
class ReadLimits:
    """The most that a file may hold."""

    file_bytes: int = 1_000_000_000
    #: In all, over every layer of compression.
    unpacked_bytes: int = 1_000_000_000
    #: Archives within archives; a .tar.gz is two.
    layers: int = 4
    #: Brackets within brackets in GML, and elements within elements in XML.
    nesting: int = 100
    #: As listed in the file, before duplicates are merged.
    links: int = 20_000_000
    nodes: int = 10_000_000


def _as_text(option: str, value: object) -> str:
    """
    >>> _as_text("header", True), _as_text("columns", (np.int64(2), "to"))
    ('yes', '2,to')
    """
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        if option == "header":
            return "yes" if value else "no"
        if option == "link_weights":
            return "weight" if value else AUTO
    elif isinstance(value, int | np.integer) and option != "delimiter":
        return str(value)
    elif isinstance(value, list | tuple | np.ndarray) and option == "columns":
        return ",".join(_as_text(option, part) for part in value)
    wanted = f"one of {', '.join(CHOICES[option])}" if option in CHOICES else "a name, in quotes"
    raise InputError(f"{option} is {quoted(value)}, which is not text. Give {wanted}.")


def is_encoding(name: str) -> bool:
    """Whether the codec of this name is one that text files are saved in."""
    try:
        "".encode(name)  # refuses codecs like zlib
        return not re.search("utf-7|escape|idna|punycode", codecs.lookup(name).name)
    except (LookupError, ValueError):
        return False
