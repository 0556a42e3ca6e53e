"""TeX as MathML, which a browser draws with no script. The TeX stays in it, as ``alttext``."""

import html
import re
from itertools import accumulate
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

from voterviz.errors import InputError

#: TeX can also ask for links, classes and styles, which a page must not take from a user's text.
_HARMLESS = {
    *("accent", "columnalign", "columnlines", "columnspacing", "depth", "display", "displaystyle"),
    *("fence", "form", "height", "largeop", "linethickness", "lspace", "mathcolor", "mathsize"),
    *("mathvariant", "maxsize", "minsize", "movablelimits", "notation", "rowlines", "rowspacing"),
    *("rspace", "scriptlevel", "stretchy", "width"),
}


def mathml(tex: str, is_block: bool = False) -> str:
    r"""
    >>> mathml(r"\sqrt{N}+1").partition("<mrow>")[2]
    '<msqrt><mrow><mi>N</mi></mrow></msqrt><mo>+</mo><mn>1</mn></mrow></math>'
    """
    try:
        _check_braces(tex)
        root = convert_to_element(tex, display="block" if is_block else "inline")
    except Exception:  # its errors have no common class
        raise InputError(
            f"The formula “{tex[:60]}” cannot be read. Check its braces, ^ and _."
        ) from None
    for element in list(root.iter()):
        _tidy(element, tex)
    root.set("alttext", tex.strip())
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
    if element.tag == "mi" and len(text) > 1:  # as TeX does, set ln apart from what follows
        element.tag = "mo"
        element.attrib |= {"lspace": "0.17em", "rspace": "0.17em"}
