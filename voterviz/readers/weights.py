"""The weights of a file's links. They are judged together, since 1,250 alone has two meanings."""

from array import array
from collections.abc import Mapping
from typing import Any

import numpy as np

from voterviz.errors import InputError, quoted
from voterviz.networks.names import named
from voterviz.networks.weighted import checked_weight, no_weight
from voterviz.notes import Note
from voterviz.readers.cells import Stored, readings
from voterviz.readers.options import AUTO, DECIMALS, ReadOptions


class Weights:
    def __init__(self, options: ReadOptions) -> None:
        #: Their column or attribute. If it is empty they are not asked for, and not kept.
        self.name = "" if options.link_weights == AUTO else options.link_weights
        self.values = array("d")
        #: Whether the file has weights, asked for or not.
        self.are_present = False
        #: What separates the cells, if they come from text that a person may have typed.
        self.delimiter = ""
        #: The indices of those whose rows turned out to be no links.
        self.unwanted = np.empty(0, np.int64)
        self._assumed = 0
        self._told = DECIMALS.get(options.decimal)
        #: The decimal marks of the numbers that have one meaning only; "" stands for none.
        self._marks: set[str] = set()
        #: By their mark, the numbers with two meanings: their indices, and one to show.
        self._doubtful = {mark: array("I") for mark in ".,"}
        self._examples: dict[str, tuple[str, str]] = {}

    def add(self, raw: Any, place: str) -> None:
        """The next link's weight; None if the format takes a missing one for 1."""
        self.are_present = self.are_present or raw not in (None, 1, "1", "1.0")
        if not self.name:
            return
        if raw is None:
            self._assumed += 1
            raw = 1
        elif isinstance(raw, Stored):
            raw = float(raw)
        elif isinstance(raw, str) and (found := readings(raw := raw.strip())):
            if len(found) == 1:
                self._marks.update(found)
            else:
                mark = "," if "," in raw else "."
                self._doubtful[mark].append(len(self.values))
                if mark not in self._examples or raw.endswith("0"):
                    self._examples[mark] = raw, place
                found = {mark: found[mark]}
            [value] = found.values()
            raw = raw if value < 0 else value  # a refusal quotes what was written
        self.values.append(checked_weight(raw, place))

    def find(self, fields: Mapping[str, Any], place: str, has_default: bool = False) -> None:
        """The same, from a link's attributes. With ``has_default``, "weight" may be left out."""
        if not self.name:
            self.add(fields.get("weight", fields.get("value")), place)
            return
        if (key := named(self.name, fields)) is not None:
            self.add("" if fields[key] is None else fields[key], place)
        elif has_default and self.name.casefold() == "weight":
            self.add(None, place)
        else:
            raise no_weight(place, self.name, fields)

    def kept(self) -> np.ndarray:
        return np.delete(np.frombuffer(self.values), self.unwanted)

    def settle(self) -> list[str]:
        """Give the doubtful numbers their meaning, and return notes on what was assumed."""
        notes: list[str] = []
        shown = {self._told} if self._told else self._marks - {""}
        for mark, (cell, place) in self._examples.items():
            if len(shown) != 1:
                notes += self._doubt(mark, cell, place)
            elif mark not in shown:
                values, indices = np.frombuffer(self.values), np.array(self._doubtful[mark])
                values[indices] = np.round(1000 * values[indices])
                notes.append(f"Took the {mark!r} in weights like {cell} to separate thousands.")
        if self._assumed:
            sentence = f"Took 1 for the weights that are not given: {self._assumed:,} of them."
            is_all = self._assumed == len(self.values)
            notes.append(Note(sentence, "warning" if is_all else "network"))
        return notes

    def _doubt(self, mark: str, cell: str, place: str) -> list[str]:
        """No other number shows what the mark means."""
        is_uniform = len(self._doubtful[mark]) == len(self.values)  # only the unit is in doubt
        if is_uniform or (mark == "." and not self.delimiter):
            return []
        own, other = ("point", "comma") if mark == "." else ("comma", "point")
        doubt = (
            f"{place} has the weight {quoted(cell)}, whose {own} may be a thousands separator or "
            f"a decimal one. Set decimal to {other} if it is {cell.replace(mark, '')}, or to "
            f"{own} if it is {float(cell.replace(',', '.')):g}."
        )
        # Programs write 1.125 beside 2, but not 1.250; and semicolons go with decimal commas.
        if mark == "." and not cell.endswith("0") and self.delimiter != ";":
            return [Note(f"Read points as decimal, but {doubt}", "warning", {"decimal": other})]
        raise InputError(doubt, {"decimal": other})
