"""Holding each number in a lesson's words to a value, and finding those that nothing holds."""

import re
from typing import NamedTuple

_UNITS = "two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen"
_WORDS = {word: value for value, word in enumerate(_UNITS.split(), 2)}
_WORDS |= {"sixteen": 16, "seventeen": 17, "eighteen": 18, "nineteen": 19, "dozen": 12}
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_WORDS |= {word: 10 * value for value, word in enumerate(_TENS.split(), 2)}
_WORDS |= {"hundred": 100, "thousand": 1000, "million": 10**6, "twice": 2, "double": 2}
_PARTS = {"half": 2, "third": 3, "quarter": 4, "fifth": 5, "tenth": 10}
#: "One" is left out, since it is mostly a pronoun.
_NUMBER = re.compile(
    rf"(?P<digits>\d+(?:,\d{{3}})*(?:\.\d+)?)(?P<percent> %)?|\b(?:(?P<count>two|three) )?"
    rf"(?P<part>{'|'.join(_PARTS)})s?\b|\b(?P<word>{'|'.join(_WORDS)})s?\b",
    re.IGNORECASE,
)
#: Digits that name something: a moment, a weighted density, a start, a part of the paper.
_NAMES = re.compile(r"\\(?:mu|omega)_(?:\d|\{-1\})|\\(?:omega|rho)\(0\)|Eq\. \(\d+\)|Figure \d")
_ITEM = re.compile(r"^\d\. (?=\*\*)", re.MULTILINE)
_ROUGH = 0.1  # how far "a quarter" may be from 0.25, as a share of it


class Measured(NamedTuple):
    value: float
    stderr: float


def _agrees(number, value):
    """To the digits that are shown, and within four standard errors of a measurement."""
    value, stderr = value if isinstance(value, Measured) else (value, 0)
    if digits := number["digits"]:
        unit = 0.01 if number["percent"] else 1
        said = unit * float(digits.replace(",", ""))
        rounding = unit * 0.5 * 10 ** -len(digits.partition(".")[2])
    elif part := number["part"]:
        said = _WORDS.get((number["count"] or "").lower(), 1) / _PARTS[part.lower()]
        rounding = 0 if stderr else _ROUGH * said
    else:
        said, rounding = _WORDS[number["word"].lower()], 0.5
    return abs(value - said) <= rounding + 4 * stderr


class Claims:
    def __init__(self, *texts):
        self._plain = " ".join(_ITEM.sub("", "\n".join(filter(None, texts))).split())
        self._names = [found.span() for found in _NAMES.finditer(self._plain)]
        self._held = set()

    def _numbers_in(self, start, end):
        found = _NUMBER.finditer(self._plain)
        return [
            own
            for own in found
            if start <= own.start() < end
            and not any(first <= own.start() < last for first, last in self._names)
        ]

    def _places(self, phrase):
        found = [own.span() for own in re.finditer(re.escape(phrase), self._plain)]
        assert found, f"The lesson no longer says: {phrase}"
        return found

    def says(self, phrase, *values):
        """The numbers of this phrase are these values, in turn."""
        for place in self._places(phrase):
            for number, value in zip(self._numbers_in(*place), values, strict=True):
                assert _agrees(number, value), f"{number[0]} in '{phrase}' is really {value}"
                self._held.add(number.start())

    def rightly_says(self, phrase, is_true):
        """For a formula or a bound, which has been checked as a whole."""
        assert is_true, phrase
        for place in self._places(phrase):
            self._held |= {number.start() for number in self._numbers_in(*place)}

    def claims_nothing(self, *phrases):
        """For a number that is only a turn of speech, such as "the two agree"."""
        for phrase in phrases:
            self.rightly_says(phrase, not re.search(r"\d", phrase))

    def unheld(self):
        """Each number that has not been checked, with the words around it."""
        return [
            self._plain[max(own.start() - 25, 0) : own.end() + 15]
            for own in self._numbers_in(0, len(self._plain))
            if own.start() not in self._held
        ]
