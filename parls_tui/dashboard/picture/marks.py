"""How each state of a vertex looks. Every mark differs in shape too, so colour is not needed."""

from __future__ import annotations

import math
from typing import NamedTuple

SHADES = "░▒▓█"


class Mark(NamedTuple):
    glyph: str
    ink: str
    meaning: str


UNUSED = Mark(" ", "", "")
LIT = Mark("●", "incumbent", "incumbent")
AGREED = Mark("◆", "incumbent", "incumbent, and in most islands")
# Where the incumbent fills the map, what the islands agree on recedes, and the rest stands out.
AGREED_AMONG_MANY = AGREED._replace(glyph="·")
ENTERED = Mark("▲", "fresh", "just in")
LEFT = Mark("×", "error", "just out")  # noqa: RUF001


def shade_limits(islands: int) -> list[int]:
    """The most islands for each shade. They grow geometrically, since most vertices have few."""
    steps = range(1, len(SHADES) + 1)
    return sorted({math.floor(islands ** (step / len(SHADES)) + 1e-9) for step in steps} - {0})


def shade_marks(islands: int) -> list[Mark]:
    """By the number of islands that hold a vertex, from 0."""
    marks, limits = [UNUSED], shade_limits(islands)
    for glyph, most in zip(SHADES[::2] if len(limits) <= 2 else SHADES, limits, strict=False):
        least = len(marks)
        meaning = f"{least}-{most}" if most > least else str(least)
        marks += [Mark(glyph, "near", meaning)] * (most - least + 1)
    return marks
