"""The vector IR behind `vectors`. The lane width comes from the array's type."""

from __future__ import annotations

from functools import partial, reduce
from itertools import cycle
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from parls.native.lowering import I32, I64, call_intrinsic, lowers, tagged
from parls.native.target import vector_unit
from parls.search import vectors
from parls.search.vectors import LANES

VECTOR_BITS = 512
AVX2_BITS = 256


def _vector_type(array: Any, bits: int = VECTOR_BITS) -> Any:
    return ir.VectorType(array.type.pointee, bits // array.type.pointee.width)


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


def _add_by_selection(builder: Any, vector: Any, mask: Any, part: int, amount: Any) -> Any:
    count = vector.type.count
    bits = tagged(builder.load(_address(builder, mask, ir.IntType(count), I64(part))))
    flags = builder.bitcast(bits, ir.VectorType(ir.IntType(1), count))
    return builder.select(flags, builder.add(vector, amount), vector)


def _add_by_sign(builder: Any, vector: Any, mask: Any, part: int, amount: Any) -> Any:
    """AVX2 has no mask registers. `psign` with a lane's own bit takes half the instructions."""
    lanes, width = vector.type.count, min(vector.type.element.width, 32)
    kind = ir.VectorType(ir.IntType(width), AVX2_BITS // width)
    piece, first = divmod(part * lanes, width)
    own_bits = [1 << (first + place * lanes // kind.count) for place in range(kind.count)]
    name = f"llvm.x86.avx2.psign.{'w' if width == 16 else 'd'}"
    amount = builder.bitcast(amount, kind)
    if own_bits[-1] >> (width - 1):  # The sign bit negates, so its lane is negated beforehand.
        amount = call_intrinsic(builder, name, kind, amount, kind(own_bits))
    bits = tagged(builder.load(_address(builder, mask, kind.element, I64(piece))))
    flags = builder.and_(_splat(builder, kind, bits), kind(own_bits))
    added = call_intrinsic(builder, name, kind, amount, flags)
    return builder.add(vector, builder.bitcast(added, vector.type))


@lowers(vectors.add_where)
def _add_where(builder: Any, lanes: Any, blocks: Any, *masks_and_amounts: Any) -> Any:
    is_avx2 = vector_unit() == "AVX2"
    add, bits = (_add_by_sign, AVX2_BITS) if is_avx2 else (_add_by_selection, VECTOR_BITS)
    kind = _vector_type(lanes, bits)
    parts = LANES // kind.count
    amounts = [_splat(builder, kind, amount) for amount in masks_and_amounts[1::2]]
    # Several maxima, so that they do not wait for each other.
    maxima = [
        cgutils.alloca_once_value(builder, kind([-1] * kind.count)) for _ in range(min(parts, 4))
    ]
    with cgutils.for_range(builder, blocks) as loop:
        masks = [builder.gep(mask, [loop.index]) for mask in masks_and_amounts[::2]]
        for part, maximum in zip(range(parts), cycle(maxima)):
            index = builder.add(builder.mul(loop.index, I64(parts)), I64(part))
            vector = tagged(builder.load(_address(builder, lanes, kind, index), align=1))
            for mask, amount in zip(masks, amounts, strict=True):
                vector = add(builder, vector, mask, part, amount)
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


@lowers(vectors.any_at_least)
def _any_at_least(builder: Any, block: Any, floor: Any) -> Any:
    kind = _vector_type(block, AVX2_BITS if vector_unit() == "AVX2" else VECTOR_BITS)
    parts = [
        tagged(builder.load(_address(builder, block, kind, I64(part)), align=1))
        for part in range(LANES // kind.count)
    ]
    if kind.element.width < 64:  # Only AVX-512 has a maximum of 64-bit lanes.
        parts = [reduce(partial(_larger, builder), parts)]
    below = [builder.icmp_signed("<", part, _splat(builder, kind, floor)) for part in parts]
    flags = builder.not_(reduce(builder.and_, below))
    return builder.zext(builder.icmp_signed("!=", _as_word(builder, flags), I64(0)), I64)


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
