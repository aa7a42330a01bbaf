"""The benchmark weights, and integer weights in the user's units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from parls.graph.labels import own_ids

BENCHMARK_PERIOD = 200


def mod200(vertex_count: int, labels: Sequence[object] | None = None) -> NDArray[np.int64]:
    """Vertex i, counted from 1, weighs (i mod 200) + 1. Ids keep their place across gaps."""
    numbers = np.arange(1, vertex_count + 1)
    if (ids := own_ids(labels)) is not None:
        numbers = ids % BENCHMARK_PERIOD + (ids.min() == 0)
    return numbers.astype(np.int64) % BENCHMARK_PERIOD + 1


def format_weight(weight: int, scale: int) -> str:
    """The exact decimal for `weight / scale`, where `scale` is a power of ten."""
    if scale == 1:
        return str(weight)
    whole, part = divmod(abs(int(weight)), scale)
    digits = f"{whole}.{part:0{len(str(scale)) - 1}}".rstrip("0").rstrip(".")
    return f"-{digits}" if weight < 0 else digits


def scaled_up(number: object, scale: int) -> int:
    """Takes the decimal as it was typed: 1.1 times 10 is 11, not a hair more."""
    return math.ceil(Fraction(str(number)) * scale)


def scaled_target(target: float | Decimal | None, scale: int) -> int | None:
    """Within the 64 bits that kernels count in."""
    return None if target is None else min(scaled_up(target, scale), 1 << 62)
