"""Small kernels that use every feature of the compiler."""

from __future__ import annotations

import math

from parls.native import (
    Bytes,
    Fixed,
    Float64s,
    Int16s,
    Int32s,
    Int64s,
    Integers,
    Struct,
    entry,
    inlined,
    kernel,
)
from parls.native.bits import (
    bit,
    count_bits,
    highest_bit,
    lowest_bit,
    product_high,
    product_low,
    shift_right,
    without_lowest_bit,
    wrapping_add,
)


class Counter(Struct):
    calls: int
    logarithm: float


class Tally(Struct):
    FACTOR = 1
    count: Fixed
    items: Integers
    counter: Counter

    @kernel
    def item(self, index: int) -> int:
        self.counter.calls += 1
        return self.items[index] * self.FACTOR


class NarrowTally(Tally):
    FACTOR = 3
    items: Int16s


class NegatedTally(Tally):
    items: Int32s

    @inlined
    def item(self, index: int) -> int:
        return -(self.items + index)[0]


@entry
def total(tally: Tally) -> int:
    result = 0
    for index in range(tally.count):
        result += tally.item(index)
    tally.counter.logarithm = math.log(tally.count)
    return result


@entry
def halve(source: Bytes, target: Float64s, count: int) -> None:
    for index in range(count - 1, -1, -1):
        target[index] = source[index] / 2


@entry
def apply_bit_operations(left: int, right: int, results: Int64s) -> None:
    results[0] = bit(right)
    results[1] = count_bits(left)
    results[2] = lowest_bit(left)
    results[3] = highest_bit(left)
    results[4] = without_lowest_bit(left)
    results[5] = shift_right(left, right)
    results[6] = wrapping_add(left, right)
    results[7] = product_low(left, right)
    results[8] = product_high(left, right)


@kernel
def _euclid(left: int, right: int = 12) -> int:
    return _euclid(right=left % right, left=right) if right else left


@kernel
def _one() -> int:
    return 1


@kernel
def _split(number: int) -> tuple[int, float]:
    return number // 7, number / 8


@entry
def use_built_ins(start: int, stop: int, step: int, results: Float64s) -> None:
    total, count = 0, 0
    for index in range(start, stop, step):
        total += index**3
        count += _one()
    whole, share = _split(start)
    results[0], results[1], results[2], results[3] = total, count, whole, share
    results += 4
    results[0] = min(start, stop, step) + max(start, 0.5)
    results[1] = int(start / 3) + abs(stop) + bool(start) + float(stop % step)
    results[2] = _euclid(abs(start))
    results[3] = math.floor(start / 4) + 2.0**step
