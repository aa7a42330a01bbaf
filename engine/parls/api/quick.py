"""Proves a small graph for an array of weights with no run around it, in microseconds."""

from __future__ import annotations

import math
from collections.abc import Callable
from decimal import Context, Decimal
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.provers.branch_and_bound.reusable import ReusableProver
from parls.scheduling.tuning import Tuning

FIRST_WORK = Tuning().first_work
# A thousand weights of this many bits sum within the solver's limit.
WEIGHT_BITS = 48
_EXACT = Context(prec=700)  # Enough digits for any sum of floats.


def plain_array(weights: Any, count: int) -> NDArray[Any] | None:
    """A copy, if the weights are `count` ordinary numbers in vertex order."""
    is_listed = type(weights) in (list, tuple) and set(map(type, weights)) <= {int, float}
    if not (is_listed or type(weights) is np.ndarray):
        return None
    array = np.array(weights)
    if array.shape != (count,) or not (array.dtype.kind == "i" or array.dtype == np.float64):
        return None
    limit = 1 << WEIGHT_BITS
    if not (array.min() > -limit and array.max() < limit):  # Nor is a NaN.
        return None
    whole = array.astype(np.int64, copy=False)
    return whole if array.dtype.kind == "i" or (whole == array).all() else array


def prove(
    prover: ReusableProver, weights: NDArray[Any], start: list[int], stop: Callable[[], bool]
) -> tuple[list[int], bool]:
    """A sorted clique, and whether it is proved: not if that takes long, or floats leave doubt."""
    if weights.dtype.kind == "i":
        clique, is_proved = prover.solve(weights, start, FIRST_WORK, stop)
        return sorted(clique), is_proved
    # Rounding up moves a weight by under one unit, and its decimal spelling is within 1/32 of one.
    exponent = math.frexp(weights.max())[1]
    rounded = np.ceil(np.ldexp(weights.clip(0), WEIGHT_BITS - exponent)).astype(np.int64)
    if exponent < -900 or np.count_nonzero(rounded) != np.count_nonzero(weights > 0):
        return [], False
    clique, is_proved = prover.solve(rounded, start, FIRST_WORK, stop)
    margin = 2 * len(weights)
    return sorted(clique), is_proved and prover.leads(rounded, clique, margin, FIRST_WORK, stop)


def weigh(weights: NDArray[Any], clique: list[int]) -> int | Decimal:
    """Exactly."""
    if weights.dtype.kind == "i":
        return int(sum(map(weights.item, clique)))
    return reduce(_EXACT.add, (Decimal(repr(weights.item(each))) for each in clique), Decimal(0))


def reaches(weight: int | Decimal, target: Any) -> bool:
    """As `least_reaching` decides it."""
    if isinstance(target, float) and isinstance(weight, Decimal):
        return float(weight) >= target
    return Fraction(weight) >= Fraction(str(target))
