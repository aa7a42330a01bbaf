"""Proves a small graph for an array of weights with no run around it, in microseconds."""

from __future__ import annotations

import math
from decimal import Context, Decimal
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.presolve.steps import FIRST_WORK
from parls.provers.branch_and_bound.reusable import ReusableProver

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
    prover: ReusableProver, weights: NDArray[Any], start: list[int]
) -> tuple[list[int], int | float] | None:
    """The best clique and its weight, unless that takes long or floats leave it in doubt."""
    if weights.dtype.kind == "i":
        clique, is_proved = prover.solve(weights, start, FIRST_WORK)
        return (sorted(clique), sum(map(weights.item, clique))) if is_proved else None
    # Rounding up moves a weight by under one unit, and its decimal spelling is within 1/32 of one.
    exponent = math.frexp(weights.max())[1]
    rounded = np.ceil(np.ldexp(weights.clip(0), WEIGHT_BITS - exponent)).astype(np.int64)
    if exponent < -900 or np.count_nonzero(rounded) != np.count_nonzero(weights > 0):
        return None
    clique, is_proved = prover.solve(rounded, start, FIRST_WORK)
    # Any other clique lacks a member. So if this one stays the best when each member loses more
    # than all rounding, it leads by more than all rounding.
    rounded[clique] -= 2 * len(weights)
    if not (is_proved and all(rounded.item(member) > 0 for member in clique)):
        return None
    if prover.solve(rounded, clique, FIRST_WORK) != (clique, True):
        return None
    decimals = (Decimal(repr(weights.item(member))) for member in clique)
    return sorted(clique), float(reduce(_EXACT.add, decimals, Decimal(0)))
