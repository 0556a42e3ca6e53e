"""Codes for rooms and names for seats. Nobody types either, so no free text reaches a projector."""

import re

#: No vowels, so that a code spells nothing, and nothing that looks like another letter.
CODE_LETTERS = "BCDFGHJKMNPQRSTVWXZ23456789"
CODE = re.compile(f"[{CODE_LETTERS}]{{6}}")

_FIRST = """Agile Amber Azure Bold Brave Bright Calm Clever Cosmic Curious Daring Eager Fleet Gentle
Golden Happy Jolly Keen Kind Lively Lucky Lunar Merry Mighty Nimble Noble Polar Quiet Silver Solar
Swift""".split()  # noqa: SIM905
_SECOND = """Badger Beaver Bison Comet Crane Dolphin Eagle Falcon Finch Fox Gecko Heron Ibex Jaguar
Koala Lark Lemur Llama Lynx Maple Marten Moose Newt Orca Otter Owl Panda Puffin Quokka Raven Robin
Tapir Wren""".split()  # noqa: SIM905


def seat_name(number: int) -> str:
    """The lists' lengths have no common factor, so every pair comes before any is repeated.

    >>> seat_name(0), seat_name(1), seat_name(31 * 33)
    ('Agile Badger', 'Amber Beaver', 'Agile Badger 2')
    """
    lap = number // (len(_FIRST) * len(_SECOND))
    return (
        f"{_FIRST[number % len(_FIRST)]} {_SECOND[number % len(_SECOND)]}"
        + f" {lap + 1}" * bool(lap)
    )
