"""The benchmark weights, and integer weights in the user's units."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from parls.graph.labels import own_ids

BENCHMARK_PERIOD = 200
_UNROUNDED = Context(prec=MAX_PREC)


def mod200(vertex_count: int, labels: Sequence[object] | None = None) -> NDArray[np.int64]:
    """Vertex i, counted from 1, weighs (i mod 200) + 1. Ids keep their place across gaps."""
    numbers = np.arange(1, vertex_count + 1)
    if (ids := own_ids(labels)) is not None:
        numbers = ids % BENCHMARK_PERIOD + (ids.min() == 0)
    return numbers.astype(np.int64) % BENCHMARK_PERIOD + 1


def format_weight(weight: int, scale: int) -> str:
    """The exact decimal for `weight / scale`; for thirds and the like, the nearest float."""
    if scale == 1:
        return str(weight)
    places = len(str(scale)) - 1
    if scale != 10**places:
        return str(weight / scale if weight % scale else weight // scale)
    whole, part = divmod(abs(int(weight)), scale)
    digits = f"{whole}.{part:0{places}}".rstrip("0").rstrip(".")
    return f"-{digits}" if weight < 0 else digits


def scaled_up(number: object, scale: int) -> int:
    """Takes the decimal as it was typed: 1.1 times 10 is 11, not a hair more."""
    exact = number if isinstance(number, Fraction | Decimal) else str(number)
    return math.ceil(Fraction(exact) * scale)


def in_units(weight: int, scale: int) -> int | float:
    """A true weight as Python callers get it."""
    return weight if scale == 1 else weight / scale


def least_reaching(threshold: object, scale: int) -> int:
    """The least true weight that reaches a Python caller's threshold.

    A float is compared with the float that the caller would get, so that a returned weight reaches
    itself. Any other number is compared exactly.
    """
    if scale == 1 or not isinstance(threshold, float) or abs(threshold) == sys.float_info.max:
        return scaled_up(threshold, scale)
    halfway = (Fraction(math.nextafter(threshold, -math.inf)) + Fraction(threshold)) / 2
    least = math.ceil(halfway * scale)
    return least if in_units(least, scale) >= threshold else least + 1


def decimal_threshold(threshold: object, scale: int) -> Decimal:
    """A decimal that exactly the same weights reach."""
    places = len(str(scale))
    digits = least_reaching(threshold, scale) * 10**places // scale
    return Decimal(digits).scaleb(-places, _UNROUNDED).normalize(_UNROUNDED)


def scaled_target(target: float | Decimal | None, scale: int) -> int | None:
    """Within the 64 bits that kernels count in."""
    return None if target is None else min(scaled_up(target, scale), 1 << 62)
