"""The instructions behind `bits`."""

from __future__ import annotations

from typing import Any

from llvmlite import ir

from parls.native import bits
from parls.native.lowering import I64, call_intrinsic, lowers

_DEFINED_FOR_ZERO = ir.IntType(1)(0)


@lowers(bits.bit)
def _bit(builder: Any, position: Any) -> Any:
    return builder.shl(I64(1), builder.and_(position, I64(63)))


@lowers(bits.count_bits)
def _count_bits(builder: Any, word: Any) -> Any:
    return call_intrinsic(builder, "llvm.ctpop.i64", I64, word)


@lowers(bits.lowest_bit)
def _lowest_bit(builder: Any, word: Any) -> Any:
    return builder.cttz(word, _DEFINED_FOR_ZERO)


@lowers(bits.highest_bit)
def _highest_bit(builder: Any, word: Any) -> Any:
    return builder.sub(I64(63), builder.ctlz(word, _DEFINED_FOR_ZERO))


@lowers(bits.without_lowest_bit)
def _without_lowest_bit(builder: Any, word: Any) -> Any:
    return builder.and_(word, builder.sub(word, I64(1)))


@lowers(bits.shift_right)
def _shift_right(builder: Any, word: Any, count: Any) -> Any:
    return builder.lshr(word, builder.and_(count, I64(63)))


@lowers(bits.wrapping_add)
def _wrapping_add(builder: Any, left: Any, right: Any) -> Any:
    return builder.add(left, right)


@lowers(bits.product_low)
def _product_low(builder: Any, left: Any, right: Any) -> Any:
    return builder.mul(left, right)


@lowers(bits.product_high)
def _product_high(builder: Any, left: Any, right: Any) -> Any:
    wide = ir.IntType(128)
    product = builder.mul(builder.zext(left, wide), builder.zext(right, wide))
    return builder.trunc(builder.lshr(product, wide(64)), I64)
