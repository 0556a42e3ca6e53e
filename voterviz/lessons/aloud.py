"""MathML in English words, for where only text can go: a button's name, or an announcement."""

import unicodedata
from xml.etree.ElementTree import Element

_SIGNS = {
    **{"+": "plus", "−": "minus", "±": "plus or minus", "×": "times", "·": "times", "⋅": "times"},
    **{"/": "over", "=": "equals", "≠": "is not", "≈": "is about", "≃": "is about"},
    **{"∼": "goes as", "∝": "is proportional to", "→": "tends to", "∞": "infinity"},
    **{"<": "is less than", ">": "is greater than", "≤": "is at most", "≥": "is at least"},
    **{"≪": "is much less than", "≫": "is much greater than", "∑": "the sum", "∏": "the product"},
    **{"∫": "the integral", "∂": "partial", "′": "prime", "%": "per cent", "ln": "log"},
    **{"(": "open bracket", ")": "close bracket", "⟨": "open angle", "⟩": "close angle"},
    **{"˙": "dot", "¯": "bar", "―": "bar", "^": "hat", "|": "bar"},
}
_POWERS = {"2": "squared", "3": "cubed", "prime": "prime"}


def _token(text: str) -> str:
    """A voice may know no Greek, and by default it skips most signs."""
    text = _SIGNS.get(text) or unicodedata.normalize("NFKC", text)
    name = unicodedata.name(text, "") if len(text) == 1 else ""
    return name.split()[-1].lower() if name.startswith("GREEK") else text


def _closed(words: str, ending: str) -> str:
    """Of more than one word, the listener must be told where it ends."""
    return f"{words}, end {ending}," if " " in words.removeprefix("minus ") else words


def _raised(power: str) -> str:
    return _POWERS.get(power) or f"to the power {_closed(power, 'power')}"


def _words(element: Element) -> str:
    match element.tag, [_words(child) for child in element]:
        case "mfrac", [top, bottom] if element.get("linethickness") == "0":
            return f"{top} choose {bottom}"
        case "mfrac", [top, bottom] if " " in top + bottom:
            return f"the fraction {top}, over {bottom}, end fraction,"
        case "mfrac", [top, bottom]:
            return f"{top} over {bottom}"
        case "msub" | "munder", [base, index]:
            return f"{base} sub {_closed(index, 'sub')}"
        case "msup", [base, power]:
            return f"{base} {_raised(power)}"
        case "msubsup" | "munderover", [base, first, last] if element[0].tag == "mo":
            return f"{base} from {first} to {last} of"
        case "msubsup", [base, index, power]:
            return f"{base} sub {_closed(index, 'sub')} {_raised(power)}"
        case "msqrt", parts:
            return f"the square root of {_closed(' '.join(parts), 'root')}"
        case "mroot", [inside, degree]:
            return f"root {degree} of {_closed(inside, 'root')}"
        case "mtable", rows:
            return "; ".join(rows)
        case _, parts:
            return " ".join(filter(None, [_token((element.text or "").strip()), *parts]))


def aloud(formula: Element) -> str:
    """
    >>> from xml.etree.ElementTree import XML
    >>> aloud(XML("<msubsup><mi>μ</mi><mn>1</mn><mn>2</mn></msubsup>"))
    'mu sub 1 squared'
    """
    return _words(formula).replace(" ,", ",").replace(",,", ",").rstrip(",. ")
