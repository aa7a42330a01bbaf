"""The vector IR behind `vectors`. The lane width comes from the array's type."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from parls.native.lowering import I32, I64, call_intrinsic, lowers, tagged
from parls.search import vectors
from parls.search.vectors import LANES

VECTOR_BITS = 512


def _vector_type(array: Any) -> Any:
    return ir.VectorType(array.type.pointee, VECTOR_BITS // array.type.pointee.width)


def _address(builder: Any, array: Any, kind: Any, index: Any) -> Any:
    return builder.gep(builder.bitcast(array, kind.as_pointer()), [index], inbounds=True)


def _load(builder: Any, array: Any, index: Any) -> Any:
    return tagged(builder.load(_address(builder, array, _vector_type(array), index), align=1))


def _store(builder: Any, vector: Any, array: Any, index: Any) -> None:
    tagged(builder.store(vector, _address(builder, array, vector.type, index), align=1))


def _splat(builder: Any, kind: Any, number: Any) -> Any:
    first = builder.insert_element(kind(None), builder.trunc(number, kind.element), I32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(I32, kind.count)(None))


def _suffix(kind: Any) -> str:
    return f"v{kind.count}i{kind.element.width}"


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return call_intrinsic(builder, f"llvm.smax.{_suffix(left.type)}", left.type, left, right)


def _as_word(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(flags.type.count)), I64)


def _block(builder: Any, array: Any) -> Any:
    kind = ir.VectorType(array.type.pointee, LANES)
    return tagged(builder.load(builder.bitcast(array, kind.as_pointer()), align=1))


@lowers(vectors.add_where)
def _add_where(builder: Any, lanes: Any, blocks: Any, *masks_and_amounts: Any) -> Any:
    kind = _vector_type(lanes)
    parts = LANES // kind.count
    amounts = [_splat(builder, kind, amount) for amount in masks_and_amounts[1::2]]
    # A maximum for each part of the block, so that they do not wait for each other.
    maxima = [cgutils.alloca_once_value(builder, kind([-1] * kind.count)) for _ in range(parts)]
    with cgutils.for_range(builder, blocks) as loop:
        for part, maximum in enumerate(maxima):
            index = builder.add(builder.mul(loop.index, I64(parts)), I64(part))
            vector = _load(builder, lanes, index)
            for mask, amount in zip(masks_and_amounts[::2], amounts, strict=True):
                bits = tagged(builder.load(_address(builder, mask, ir.IntType(kind.count), index)))
                flags = builder.bitcast(bits, ir.VectorType(ir.IntType(1), kind.count))
                vector = builder.select(flags, builder.add(vector, amount), vector)
            _store(builder, vector, lanes, index)
            builder.store(_larger(builder, builder.load(maximum), vector), maximum)
    highest = builder.load(maxima[0])
    for maximum in maxima[1:]:
        highest = _larger(builder, highest, builder.load(maximum))
    name = f"llvm.vector.reduce.smax.{_suffix(kind)}"
    return builder.sext(call_intrinsic(builder, name, kind.element, highest), I64)


@lowers(vectors.at_least)
def _at_least(builder: Any, block: Any, floor: Any) -> Any:
    lanes = _block(builder, block)
    return _as_word(builder, builder.icmp_signed(">=", lanes, _splat(builder, lanes.type, floor)))


@lowers(vectors.equal)
def _equal(builder: Any, block: Any, other: Any) -> Any:
    return _as_word(
        builder, builder.icmp_signed("==", _block(builder, block), _block(builder, other))
    )


@lowers(vectors.overlapping_words)
def _overlapping_words(builder: Any, group: Any, other: Any) -> Any:
    shared = builder.and_(_load(builder, group, I64(0)), _load(builder, other, I64(0)))
    return _as_word(builder, builder.icmp_signed("!=", shared, shared.type(None)))


@lowers(vectors.count_to_two)
def _count_to_two(builder: Any, once: Any, twice: Any, group: Any) -> None:
    seen, repeated, added = (_load(builder, array, I64(0)) for array in (once, twice, group))
    _store(builder, builder.or_(repeated, builder.and_(seen, added)), twice, I64(0))
    _store(builder, builder.or_(seen, added), once, I64(0))
