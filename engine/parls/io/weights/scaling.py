"""Turns the user's weights into 64-bit integers.

The first way that fits is taken: times a power of ten or a common denominator, in tiers drawn
together, or rounded.
"""

from __future__ import annotations

import math
from collections import Counter
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import WEIGHT_SUM_LIMIT
from parls.graph.tiers import find_tiers
from parls.graph.true_weights import RoundedWeights, TieredWeights, TrueWeights, times
from parls.io.content import Column
from parls.io.weights.numbers import (
    FLOAT_SAFE_DIGITS,
    WIDE,
    Blame,
    Numbers,
    common_denominator,
    needed_places,
    read_numbers,
)

# `Graph.weight_scale` itself has to fit 64 bits.
MOST_PLACES = 18
# True weights are kept to this many places, which is more than any float has.
MOST_TRUE_PLACES = 400
# Results give the weight as a float too.
TRUE_SUM_LIMIT = 1e300
# Weights that sum to less would keep under nine digits in `MOST_PLACES`.
TINY_SUM = 1e-9
# This many weights show, for ordinary floats, that there is no exact way.
SAMPLED_WEIGHTS = 12
# Covers the error of a sum of floats.
_SUM_MARGIN = 1 + 1e-12


class Scaled(NamedTuple):
    weights: NDArray[np.int64]
    scale: int = 1
    rounded: bool = False
    true_weights: TrueWeights | None = None
    note: str | None = None  # For the user, on what was done to the weights.


def scale_weights(column: Column, blame: Blame, usual_mark: str = ".") -> Scaled:
    if (whole := _small_integers(column)) is not None:
        return Scaled(whole)
    with localcontext(WIDE), np.errstate(over="ignore", under="ignore"):
        numbers = read_numbers(column, blame, usual_mark)
        magnitudes = np.abs(numbers.floats)
        if not (total := float(magnitudes.sum())) < TRUE_SUM_LIMIT:
            cause = f"takes the sum of all weights beyond the limit of {TRUE_SUM_LIMIT:.0e}"
            raise blame(int(magnitudes.argmax()), f"{cause}; divide them by a power of ten")
        if numbers.fractions and (scale := common_denominator(numbers.fractions)):
            return _of_fractions(numbers.fractions, scale)
        if numbers.fractions:
            return _rounded(numbers, MOST_TRUE_PLACES + 1, total, blame)
        if short := _short_decimals(numbers, total):
            return short
        places = numbers.most_places
        if not _must_be_rounded(numbers, total):
            places = needed_places(numbers.decimals())
            if places <= MOST_TRUE_PLACES and (exact := _exact(numbers.exact, 10**places)):
                return exact
        return _rounded(numbers, places, total, blame)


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


def _short_decimals(numbers: Numbers, total: float) -> Scaled | None:
    """Prices and the like, which have so few digits that floats scale them exactly."""
    if numbers.exact is not numbers.floats:
        return None
    floats = numbers.floats
    largest = float(np.abs(floats).max(initial=0))
    least = needed_places(numbers.decimals(slice(1)))
    for places in range(least, MOST_PLACES + 1):
        scale = 10**places
        if largest * scale >= 10**FLOAT_SAFE_DIGITS or total * scale >= WEIGHT_SUM_LIMIT / 2:
            break
        whole = np.rint(floats * scale)
        if (whole / scale == floats).all():
            return Scaled(whole.astype(np.int64), scale)
    return None


def _must_be_rounded(numbers: Numbers, total: float) -> bool:
    """Whether a sample already has too many digits to fit, which spares reading them all."""
    used = np.flatnonzero(numbers.floats)
    if len(used) <= SAMPLED_WEIGHTS or numbers.most_places > MOST_TRUE_PLACES:
        return False
    magnitudes = np.abs(numbers.floats[used])
    ends = used[magnitudes.argmin()], used[magnitudes.argmax()]
    sample = numbers.exact[np.append(used[:: len(used) // SAMPLED_WEIGHTS], ends)].tolist()
    scale = 10**numbers.most_places
    true = times(sample, scale)
    # All the weights together shrink no better than the sample does.
    shrunk_heaviest = abs(find_tiers(Counter(true)).shrink(true[-1]))
    return bool(total / magnitudes.max() * shrunk_heaviest >= WEIGHT_SUM_LIMIT * _SUM_MARGIN)


def _of_fractions(fractions: list[Fraction], scale: int) -> Scaled:
    numbers = np.array(fractions, object)
    if scale <= 10**MOST_TRUE_PLACES and (exact := _exact(numbers, scale)):
        return exact
    true = times(fractions, scale)
    unit = sum(map(abs, true)) // (WEIGHT_SUM_LIMIT // 2) + 1
    weights = np.array([(2 * weight + unit) // (2 * unit) for weight in true], np.int64)
    raised = (weights == 0) & (numbers > 0)
    weights[raised] = 1
    note = "Weights are rounded for the search, so that sums fit 64 bits."
    return Scaled(weights, 1, True, RoundedWeights(numbers, scale, unit, int(raised.sum())), note)


def _exact(numbers: NDArray[Any], scale: int) -> Scaled | None:
    true = times(numbers.tolist(), scale)
    if scale <= 10**MOST_PLACES and sum(map(abs, true)) < WEIGHT_SUM_LIMIT:
        return Scaled(np.array(true, np.int64), scale)
    counts = Counter(true)
    tiers = find_tiers(counts)
    shrunk = {weight: tiers.shrink(weight) for weight in counts}
    if sum(abs(shrunk[weight]) * count for weight, count in counts.items()) >= WEIGHT_SUM_LIMIT:
        return None
    note = (
        f"Weights come in {tiers.tier_count} tiers, which are drawn together so that sums fit"
        " 64 bits. That changes no comparison."
    )
    return Scaled(
        np.array([shrunk[weight] for weight in true], np.int64),
        min(scale, 10**MOST_PLACES),
        true_weights=TieredWeights(numbers, scale, tiers),
        note=note if tiers.tier_count > 1 else None,
    )


def _rounded(numbers: Numbers, true_places: int, total: float, blame: Blame) -> Scaled:
    room = (WEIGHT_SUM_LIMIT - len(numbers.floats)) / _SUM_MARGIN
    places = min(true_places, (Decimal(room) / Decimal(total)).adjusted() if total else MOST_PLACES)
    is_kept = true_places <= MOST_TRUE_PLACES
    if total >= TINY_SUM or not is_kept:
        places = min(places, MOST_PLACES)
    weights = _nearest_multiples(numbers, places)
    step = f"{Decimal(1).scaleb(-places):{'f' if 0 <= places <= MOST_PLACES else 'e'}}"
    note = f"Weights are rounded to multiples of {step} for the search, so that sums fit 64 bits."
    raised = np.flatnonzero((weights == 0) & (numbers.floats > 0))
    if not is_kept:
        if places < 0 or (len(raised) and weights.max() <= 0):
            cause = f"cannot be held in {MOST_TRUE_PLACES} decimal places or scaled to 64 bits"
            vertex = int(np.argmax([-int(n.as_tuple().exponent) for n in numbers.decimals()]))
            raise blame(vertex, f"{cause}; give the weights as floats")
        return Scaled(weights, 10**places, rounded=True, note=note)
    weights[raised] = 1  # The search leaves out what weighs 0, and the true optimum may need it.
    true = RoundedWeights(numbers.exact, 10**true_places, 10 ** (true_places - places), len(raised))
    return Scaled(weights, 10 ** min(max(places, 0), MOST_PLACES), True, true, note)


def _nearest_multiples(numbers: Numbers, places: int) -> NDArray[np.int64]:
    """Floats round all but the few weights that lie too near a half for their precision."""
    if abs(places) > math.log10(TRUE_SUM_LIMIT):
        return np.array([round(number.scaleb(places)) for number in numbers.decimals()], np.int64)
    scaled = numbers.floats * float(f"1e{places}")
    nearest = np.rint(scaled)
    is_doubtful = 0.5 - np.abs(scaled - nearest) <= np.abs(scaled) * 2.0**-50
    weights = nearest.astype(np.int64)
    weights[is_doubtful] = [round(n.scaleb(places)) for n in numbers.decimals(is_doubtful)]
    return weights
