"""The options that settle an ambiguous file, and the limits past which one is refused."""

import codecs
import re
from dataclasses import dataclass, fields

from voterviz.errors import InputError, quoted
from voterviz.networks.weighted import DIRECTIONS

AUTO = "auto"
TABLE_FORMATS = ("edgelist", "adjlist", "matrix", "bipartite")
FORMATS = (AUTO, *TABLE_FORMATS, "mtx", "gml", "graphml", "gexf", "pajek")
HEADERS = (AUTO, "yes", "no")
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
    columns: str = AUTO
    #: The name of a worksheet, or of a file in an archive.
    sheet: str = AUTO
    #: "forward" if a link from a to b means that a influences b, or "reverse". Else it is ignored.
    direction: str = AUTO
    #: The column or attribute that has the links' weights. Unless it is named, they are ignored.
    link_weights: str = AUTO

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            if not isinstance(value, str):
                raise InputError(f"{option.name} is {quoted(value)}, which is not text. Quote it.")
            if option.name != "delimiter" or len(value) > 1:
                value = value.strip()
            if option.name not in ("columns", "sheet", "link_weights") and len(value) > 1:
                value = value.lower()
            object.__setattr__(self, option.name, value or AUTO)
        self._check()

    def _check(self) -> None:
        for option, choices in (
            ("format", FORMATS),
            ("header", HEADERS),
            ("direction", (AUTO, *DIRECTIONS)),
        ):
            if (value := getattr(self, option)) not in choices:
                raise InputError(
                    f"{option} {quoted(value)} is unknown. Choose from {', '.join(choices)}."
                )
        if self.separator and (len(self.separator) > 1 or self.separator in '"\r\n\0'):
            raise InputError(
                f"delimiter {quoted(self.delimiter)} cannot separate columns. "
                f"Give one character, or choose from {', '.join(DELIMITERS)}."
            )
        if self.ends and (len(self.ends) != 2 or len(set(self.ends) - {""}) != 2):
            raise InputError(
                f"columns {quoted(self.columns)} does not name two different columns. "
                "Give two names or numbers, such as from,to or 1,2."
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


def is_encoding(name: str) -> bool:
    """Whether the codec of this name is one that text files are saved in."""
    try:
        "".encode(name)  # refuses codecs like zlib
        return not re.search("utf-7|escape|idna|punycode", codecs.lookup(name).name)
    except (LookupError, ValueError):
        return False
