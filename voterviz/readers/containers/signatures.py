"""Recognise a format from the start of the text."""

import re

from voterviz.errors import InputError

_COMMENT = re.compile(r"^[ \t]*+[#%].*", re.MULTILINE)

#: Patterns for the text without its comments. The first that matches wins.
_READ = {
    "graphml": r"\A\s*+<(?s:.*?)(?<=[<:])graphml[\s>]",
    "gexf": r"\A\s*+<(?s:.*?)(?<=[<:])gexf[\s>]",
    "pajek": r"^[ \t]*+\*[ \t]*+(?:vertices[ \t]++\d|(?:edges|arcs)(?:list)?[ \t]*+$)",
    "dot": r"\A(?:\s++|//.*+|/\*(?s:.*?)\*/)*+(?:strict\s++)?(?:di)?graph\b[^\n{]*+\s*+\{(?!['}])",
    "dl": r"\A\s*+dl[\s,]++(?:n[rcm]?\s*+[=\s]\s*+\d|format\b|labels\b)",
    "json": r"""\A\s*+(?:\{\s*+["}]|\[\s*+[{\[\]])""",
    "gml": r"""(?:^|["\d] )[ \t]*+graph\s*+\[(?!\w+\])""",
    # With no banner: "nodes nodes links", above pairs.
    "mtx": r"\A\s*+(\d++)[ \t]++\1[ \t]++\d++[ \t]*+\n\s*+\d++[ \t]++\d++[ \t]*+$",
}
#: Formats that would pass for an edge list of nonsense.
_NOT_READ = {
    "a web page (download the raw file instead)": r"\A\s*+<(?:!doctype html|html|head|body)\b",
    "XML, but neither GraphML nor GEXF": r"\A\s*+<(?:[?!]|\w++\s++[\w:]++=|[\w:]++>\s*+<)",
    # But not "(0, 1) (1, 1)", which is a link between two of networkx's tuples.
    "program code": r"""\A\s*+(?:[\[{]\s*+["{\[\]}]|[\[{]\s*+$|\[[(\[]?[^,\s)\]]++,"""
    r"|\([^,\s)]++,(?!.*\)(?:[ \t]++[^\s,]|[,;|]\()))",
    "a GDF file": r"\A\s*+nodedef>",
    "a DIMACS file": r"^p (?:edge|sp|col) \d++ \d++$",
    "a Git LFS pointer, not the data itself": r"\Aversion https://git-lfs",
    "a formatted document": r"\A\{\\rtf",
}


def recognise(head: str) -> str:
    """The name of the format that begins like this, or "table"."""
    if re.match(r"(?:\s*+[#%].*+)*?\s*+%++ ?matrix ?market\s++matrix", head, re.IGNORECASE):
        return "mtx"
    body = _COMMENT.sub("", head)
    for form, pattern in (_READ | _NOT_READ).items():
        if re.search(pattern, body, re.IGNORECASE | re.MULTILINE):
            if form in _READ:
                return form
            raise InputError(
                f"it seems to be {form}. Save the network as an edge list, a matrix, GraphML, "
                "GEXF, GML or Pajek; if it is an edge list, set format to edgelist."
            )
    return "table"
