"""Checks a column of weights, and reads it without Python work for each one where it can."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parls.graph.quoting import shown
from parls.graph.spelling import decimal_mark, spelled_number
from parls.io.content import Column

# Any decimal of this many digits comes back from a float unchanged.
FLOAT_SAFE_DIGITS = 15
FLOAT_SPELLING_DIGITS = 17
LEAST_FLOAT = 5e-324
# Wider than any number that is spelled out, so that only fractions such as 1/3 fill it.
WIDE = Context(prec=1000, traps=[])
_UNROUNDED = Context(prec=MAX_PREC, traps=[])
# Fractions are exact while their common denominator is below this. The first 8,000 whole numbers
# have such a multiple, and Python still prints it.
DENOMINATOR_LIMIT = 10**3500
_SHORT_PLACES = 100  # A fraction with such a decimal is read as that decimal.
_LONGEST_PLAIN_TEXT = 40
# Any other character, or an exponent that may leave the range of floats.
_NOT_PLAIN = re.compile(r"[^0-9.eE+\n-]|[eE][+-]?[0-9]{3}")

# Builds the error for a vertex and a cause.
Blame = Callable[[int, str], Exception]


class Numbers(NamedTuple):
    exact: NDArray[Any]  # Floats, or objects that `str` spells as plain decimals.
    floats: NDArray[np.float64]  # The nearest to each that has its sign.
    most_places: int  # Enough decimal places for each, and perhaps more.
    fractions: list[Fraction] | None = None  # Set if some have no decimal, as 1/3 has none.

    def decimals(self, chosen: NDArray[Any] | slice = slice(None)) -> list[Decimal]:
        return [Decimal(str(number)) for number in self.exact[chosen].tolist()]


def read_numbers(column: Column, blame: Blame, usual_mark: str) -> Numbers:
    if isinstance(column, np.ndarray) and column.dtype.kind == "f" and column.itemsize <= 8:
        # A float32 is read at its own precision: its 0.1 is not 0.10000000149.
        floats = (column if column.itemsize == 8 else column.astype(str)).astype(np.float64)
        if np.isfinite(floats).all() and not np.ma.is_masked(floats):
            return Numbers(floats, floats, _most_places(floats, FLOAT_SPELLING_DIGITS))
    items = column.tolist() if isinstance(column, np.ndarray) else list(column)
    if numbers := _plain(items, usual_mark):
        return numbers
    decimals = _decimals(items, blame, usual_mark)
    exact, floats = np.array(decimals, object), np.array(decimals, np.float64)
    floats[(floats == 0) & (exact > 0)] = LEAST_FLOAT
    floats[(floats == 0) & (exact < 0)] = -LEAST_FLOAT
    return Numbers(exact, floats, needed_places(decimals), _fractions(items, decimals))


def common_denominator(fractions: list[Fraction]) -> int | None:
    """None beyond the limit."""
    common = 1
    for denominator in {fraction.denominator for fraction in fractions}:
        if (common := math.lcm(common, denominator)) >= DENOMINATOR_LIMIT:
            return None
    return common


def _fractions(items: list[Any], decimals: list[Decimal]) -> list[Fraction] | None:
    given = {
        vertex: Fraction(int(item.numerator), int(item.denominator))
        for vertex, item in enumerate(items)
        if not isinstance(item, str | float | int) and isinstance(item, Rational)
    }
    if all(10**_SHORT_PLACES % fraction.denominator == 0 for fraction in given.values()):
        return None
    if any(n and abs(n.adjusted()) > WIDE.prec for n in decimals):  # Too long to expand.
        return None
    return [given.get(vertex) or Fraction(number) for vertex, number in enumerate(decimals)]


def needed_places(decimals: list[Decimal]) -> int:
    shortest = (number.normalize(_UNROUNDED) for number in set(decimals))
    return max([0, *(-int(number.as_tuple().exponent) for number in shortest)])


def _most_places(floats: NDArray[np.float64], digits: int) -> int:
    """For numbers with at most so many significant digits."""
    lightest = np.abs(floats).min(initial=np.inf, where=floats != 0)
    return 0 if lightest == np.inf else max(0, digits - math.floor(math.log10(lightest)))


def _plain(items: list[Any], usual_mark: str) -> Numbers | None:
    """For floats, and for integers and text in the notation of programs."""
    kinds = set(map(type, items))
    if not kinds <= {int, float, np.float64, str}:
        return None
    try:
        floats = np.array(items, np.float64)
    except (ValueError, OverflowError):
        return None
    if not np.isfinite(floats).all():
        return None
    if str not in kinds and (int not in kinds or np.abs(floats).max() < 10**FLOAT_SAFE_DIGITS):
        return Numbers(floats, floats, _most_places(floats, FLOAT_SPELLING_DIGITS))
    texts = list(map(str, items))
    joined, digits = "\n".join(texts), max(map(len, texts))
    if digits > _LONGEST_PLAIN_TEXT or _NOT_PLAIN.search(joined):
        return None
    if usual_mark != "." and "." in joined:
        return None
    exact = floats if digits <= FLOAT_SAFE_DIGITS else np.array(texts, object)
    is_whole = "." not in joined and "e-" not in joined.lower()
    return Numbers(exact, floats, 0 if is_whole else _most_places(floats, digits))


def _decimals(items: list[Any], blame: Blame, usual_mark: str) -> list[Decimal]:
    mark = decimal_mark((item for item in items if isinstance(item, str)), usual_mark)
    numbers = []
    for vertex, item in enumerate(items):
        if item is None or (isinstance(item, str) and not item.strip()):
            raise blame(vertex, "is missing")
        if mark is None and isinstance(item, str) and ("," if usual_mark == "." else ".") in item:
            plain, decimal = item.replace(",", "").replace(".", ""), item.replace(",", ".")
            cause = f"is {shown(item)}, which could mean {plain} or {decimal}0; write one of those"
            raise blame(vertex, cause)
        number = _decimal(item, mark or usual_mark)
        if number is None or not number.is_finite():
            raise blame(vertex, f"is {shown(item)}, which is not a finite number")
        numbers.append(number)
    return numbers


def _decimal(item: Any, mark: str) -> Decimal | None:
    if isinstance(item, str):
        return spelled_number(item, mark)
    if isinstance(item, float | Decimal | np.floating):
        return Decimal(str(item))  # The shortest spelling, which is what the user typed.
    if isinstance(item, Integral | np.bool_):
        return Decimal(int(item))
    if isinstance(item, Rational):
        return WIDE.divide(int(item.numerator), int(item.denominator))
    return Decimal(str(float(item))) if isinstance(item, Real) else None
