"""TeX as MathML, which a browser draws with no script.

The TeX stays in it as ``alttext``. Its label has it in words, since a browser leaves MathML out of
the name of a button or a choice.
"""

import html
import re
from functools import lru_cache
from itertools import accumulate, groupby
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

from voterviz.errors import InputError
from voterviz.lessons.aloud import aloud

#: TeX can also ask for links, classes and styles, which a page must not take from a user's text.
_HARMLESS = {
    *("accent", "columnalign", "columnlines", "columnspacing", "depth", "display", "displaystyle"),
    *("fence", "form", "height", "largeop", "linethickness", "lspace", "mathcolor", "mathsize"),
    *("mathvariant", "maxsize", "minsize", "movablelimits", "notation", "rowlines", "rowspacing"),
    *("rspace", "scriptlevel", "stretchy", "width"),
}
_THIN = "0.17em"
#: The library knows these by another name.
_ALIGNED = re.compile(r"(\\(?:begin|end))\{(?:aligned|align|gathered)\}")


@lru_cache(maxsize=256)
def mathml(tex: str, is_block: bool = False) -> str:
    r"""
    >>> mathml(r"\sqrt{N}+1").partition("<mrow>")[2]
    '<msqrt><mrow><mi>N</mi></mrow></msqrt><mo>+</mo><mn>1</mn></mrow></math>'
    """
    try:
        _check_braces(tex)
        root = convert_to_element(
            _ALIGNED.sub(r"\1{align*}", tex), display="block" if is_block else "inline"
        )
    except Exception:  # its errors have no common class
        raise InputError(
            f"The formula “{tex[:60]}” cannot be read. Check its braces, ^ and _."
        ) from None
    for element in list(root.iter()):
        _tidy(element, tex)
    for element in list(root.iter()):
        _space(element)
    root.attrib |= {"alttext": tex.strip(), "aria-label": aloud(root)}
    return tostring(root, encoding="unicode", short_empty_elements=False)


def _check_braces(tex: str) -> None:
    """The library would guess where a missing one belongs, and might change the meaning."""
    bare = re.sub(r"\\.", "", tex)
    depths = [0, *accumulate({"{": 1, "}": -1}.get(letter, 0) for letter in bare)]
    if min(depths) < 0 or depths[-1]:
        raise ValueError


def _tidy(element: Element, tex: str) -> None:
    element.attrib = {name: text for name, text in element.items() if name in _HARMLESS}
    element.text = text = html.unescape(element.text or "")
    if element.tag == "mi" and text.startswith("\\") and text[1:].isalpha():
        raise InputError(f"The formula “{tex[:60]}” has {text}, which is unknown. Respell it.")
    if text == "~":  # it gives \sim as a letter
        element.tag, element.text = "mo", "\N{TILDE OPERATOR}"
    if text in ("⟨", "⟩"):
        element.tag, element.attrib = "mo", {"stretchy": "false"} | element.attrib
    if element.tag == "mi" and len(text) > 1:
        element.tag = "mo"
    if element.get("notation") == "box":  # Chromium draws none, so maths.css does
        element.tag = "mrow"
    if element.tag == "mtd":  # WebKit spaces operators only in a row
        row = Element("mrow")
        row[:], element[:] = list(element), [row]
    if element.tag == "mrow":
        _join_upright_letters(element)


def _join_upright_letters(row: Element) -> None:
    """So that "eff" is read as a word."""
    children: list[Element] = []
    for is_upright, run in groupby(row, lambda own: own.get("mathvariant") == "normal"):
        first, *rest = run
        if is_upright and all(own.tag == "mi" for own in (first, *rest)):
            first.tag = "mtext" if rest else "mi"
            first.text, rest = "".join(own.text or "" for own in (first, *rest)), []
        children += [first, *rest]
    row[:] = children


def _space(row: Element) -> None:
    """As TeX does. A browser would put wide gaps round a slash, a bar, a name or a lone sign."""
    for before, own, after in zip([None, *row], row, [*row[1:], None], strict=False):
        if own.tag != "mo" or not own.text:
            continue
        follows_term = before is not None and (before.tag != "mo" or before.text in (")", "]", "|"))
        if own.text.isalpha():
            leads_term = after is not None and after.text not in ("(", "[")
            own.set("lspace", _THIN if follows_term else "0")
            own.set("rspace", _THIN if leads_term else "0")
        is_sign = own.text in ("−", "+", "±") and not follows_term
        is_braced = len(row) == 1  # as the comma of 1{,}000
        if own.text in ("/", "|", ".") or is_sign or is_braced:
            own.attrib |= {"lspace": "0", "rspace": "0"}
        if own.text == "/":
            own.attrib.setdefault("stretchy", "false")
