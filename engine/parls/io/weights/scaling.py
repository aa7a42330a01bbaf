"""Turns the user's weights into 64-bit integers, exactly where that is possible."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Context, Decimal, localcontext
from numbers import Integral, Rational, Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import WEIGHT_SUM_LIMIT
from parls.graph.quoting import shown
from parls.graph.spelling import decimal_mark, spelled_number
from parls.io.content import Column

# The scale itself has to fit 64 bits.
MOST_PLACES = 18
# Wide enough for any number that we parse, whatever context the caller has set.
_EXACT = Context(prec=1000, traps=[])

# Builds the error for a vertex and a cause.
Blame = Callable[[int, str], Exception]


class Scaled(NamedTuple):
    weights: NDArray[np.int64]
    scale: int = 1
    rounded: bool = False


def scale_weights(column: Column, blame: Blame, usual_mark: str = ".") -> Scaled:
    if (whole := _small_integers(column)) is not None:
        return Scaled(whole)
    # A float32 is read at its own precision: its 0.1 is not 0.10000000149.
    is_narrow = isinstance(column, np.ndarray) and column.dtype.kind == "f" and column.itemsize < 8
    items = column.tolist() if isinstance(column, np.ndarray) and not is_narrow else list(column)
    with localcontext(_EXACT):
        return _scaled(_decimals(items, blame, usual_mark), blame)


def _small_integers(column: Column) -> NDArray[np.int64] | None:
    if not isinstance(column, np.ndarray) and not set(map(type, column)) <= {int}:
        return None
    array = np.asarray(column)
    if array.dtype.kind not in "iubf" or (array.dtype.kind == "f" and array is not column):
        return None
    with np.errstate(all="ignore"):
        if not np.abs(array, dtype=np.float64).sum() < 2**53:
            return None
    whole = array.astype(np.int64)
    return whole if (whole == array).all() else None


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
        return Decimal(int(item.numerator)) / int(item.denominator)
    return Decimal(str(float(item))) if isinstance(item, Real) else None


def _scaled(numbers: list[Decimal], blame: Blame) -> Scaled:
    total = Decimal(0)
    for vertex, number in enumerate(numbers):
        if (total := total + abs(number)) >= WEIGHT_SUM_LIMIT:
            cause = f"takes the sum of all weights beyond the limit of {WEIGHT_SUM_LIMIT:.2e}"
            raise blame(vertex, f"{cause}; divide them by a power of ten")
    needed = max((-int(n.normalize().as_tuple().exponent) for n in set(numbers)), default=0)
    places = min(max(needed, 0), MOST_PLACES)
    while places and total.scaleb(places) + len(numbers) >= WEIGHT_SUM_LIMIT:
        places -= 1
    weights = np.array([round(number.scaleb(places)) for number in numbers], np.int64)
    if places < needed and weights.max() <= 0 < max(numbers):
        cause = "is the largest, and rounds to 0; multiply the weights by a power of ten"
        raise blame(numbers.index(max(numbers)), cause)
    if np.abs(weights).sum() >= WEIGHT_SUM_LIMIT:
        raise blame(int(np.abs(weights).argmax()), "takes the rounded sum beyond the limit")
    return Scaled(weights, 10**places, places < needed)
