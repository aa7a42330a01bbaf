"""The vector IR behind `vectors`. The lane width comes from the array's type."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial, reduce
from itertools import cycle
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from parls.native.lowering import I8, I32, I64, call_intrinsic, lowers, tagged
from parls.native.target import vector_unit
from parls.search import vectors
from parls.search.vectors import LANES

VECTOR_BITS = 512
AVX2_BITS = 256


def _vector_type(array: Any, bits: int = VECTOR_BITS) -> Any:
    return ir.VectorType(array.type.pointee, bits // array.type.pointee.width)


def _native_type(array: Any) -> Any:
    return _vector_type(array, AVX2_BITS if vector_unit() == "AVX2" else VECTOR_BITS)


def _address(builder: Any, array: Any, kind: Any, index: Any) -> Any:
    return builder.gep(builder.bitcast(array, kind.as_pointer()), [index], inbounds=True)


def load(builder: Any, array: Any, kind: Any, index: Any) -> Any:
    return tagged(builder.load(_address(builder, array, kind, index), align=1))


def _group(builder: Any, words: Any) -> Any:
    return load(builder, words, _vector_type(words), I64(0))


def store(builder: Any, vector: Any, array: Any, index: Any) -> None:
    tagged(builder.store(vector, _address(builder, array, vector.type, index), align=1))


def splat(builder: Any, kind: Any, number: Any) -> Any:
    first = builder.insert_element(kind(None), builder.trunc(number, kind.element), I32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(I32, kind.count)(None))


def _suffix(kind: Any) -> str:
    return f"v{kind.count}i{kind.element.width}"


def lane_by_lane(builder: Any, name: str, left: Any, right: Any) -> Any:
    return call_intrinsic(builder, f"llvm.{name}.{_suffix(left.type)}", left.type, left, right)


def over_lanes(builder: Any, name: str, vector: Any) -> Any:
    kind = vector.type
    return call_intrinsic(
        builder, f"llvm.vector.reduce.{name}.{_suffix(kind)}", kind.element, vector
    )


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return lane_by_lane(builder, "smax", left, right)


def load_flags(builder: Any, mask: Any, count: int, part: int = 0) -> Any:
    bits = load(builder, mask, ir.IntType(count), I64(part))
    return builder.bitcast(bits, ir.VectorType(ir.IntType(1), count))


def as_word(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(flags.type.count)), I64)


def _block(builder: Any, array: Any) -> Any:
    kind = ir.VectorType(array.type.pointee, LANES)
    return tagged(builder.load(builder.bitcast(array, kind.as_pointer()), align=1))


def _add_by_selection(builder: Any, vector: Any, mask: Any, part: int, amount: Any) -> Any:
    flags = load_flags(builder, mask, vector.type.count, part)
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
    flags = builder.and_(splat(builder, kind, bits), kind(own_bits))
    added = call_intrinsic(builder, name, kind, amount, flags)
    return builder.add(vector, builder.bitcast(added, vector.type))


def _mask_by_mask(add: Any, builder: Any, kind: Any, amounts: Any) -> Any:
    splats = [splat(builder, kind, amount) for amount in amounts]

    def added(block: Iterator[Any], masks: Any) -> Iterator[Any]:
        for part, vector in enumerate(block):
            for mask, amount in zip(masks, splats, strict=True):
                vector = add(builder, vector, mask, part, amount)
            yield vector

    return added


def _both_masks_at_once(builder: Any, kind: Any, amounts: Any) -> Any:
    """For 16-bit lanes on AVX2, and amounts that fit a byte: six instructions in place of nine.

    A lane's two bytes take its bit of each mask, and `pmaddubsw` sums the two products.
    """
    octets = ir.VectorType(I8, 2 * kind.count)

    def spread(pair: Any, places: list[int]) -> Any:
        return builder.shuffle_vector(*pair, ir.VectorType(I32, len(places))(places))

    def by_sign(numbers: Any, signs: Any) -> Any:
        return call_intrinsic(builder, "llvm.x86.avx2.psign.b", octets, numbers, signs)

    def alternating(numbers: Any) -> Any:
        splats = [splat(builder, ir.VectorType(I8, 1), number) for number in numbers]
        return spread(splats, [0, 1] * kind.count)

    signs = [builder.or_(builder.ashr(amount, I64(63)), I64(1)) for amount in amounts]
    sizes = alternating(map(builder.mul, amounts, signs))
    own_bits = octets([1 << (place // 2 % 8) for place in range(octets.count)])
    units = by_sign(alternating(signs), own_bits)

    def added(block: Iterator[Any], masks: Any) -> Iterator[Any]:
        words = [splat(builder, ir.VectorType(I64, 4), tagged(builder.load(m))) for m in masks]
        pair = [builder.bitcast(word, octets) for word in words]
        mixed = spread(pair, [16 * (at // 16) + at % 16 // 2 + 32 * (at % 2) for at in range(32)])
        for part, vector in enumerate(block):
            places = octets([4 * part + 2 * (at // 16) + at % 2 for at in range(32)])
            bits = call_intrinsic(builder, "llvm.x86.avx2.pshuf.b", octets, mixed, places)
            flags = by_sign(units, builder.and_(bits, own_bits))
            sums = call_intrinsic(builder, "llvm.x86.avx2.pmadd.ub.sw", kind, sizes, flags)
            yield builder.add(vector, sums)

    return added


def _pass_over(builder: Any, lanes: Any, blocks: Any, masks: Any, kind: Any, added: Any) -> Any:
    """`added` takes one block's vectors and mask words, and yields the new vectors."""
    parts = LANES // kind.count
    # Several maxima, so that they do not wait for each other.
    maxima = [
        cgutils.alloca_once_value(builder, kind([-1] * kind.count)) for _ in range(min(parts, 4))
    ]
    with cgutils.for_range(builder, blocks) as loop:
        words = [builder.gep(mask, [loop.index]) for mask in masks]
        indices = [
            builder.add(builder.mul(loop.index, I64(parts)), I64(part)) for part in range(parts)
        ]
        # Lazily, so that each vector is stored before the next is loaded, and none is spilled.
        sums = added((load(builder, lanes, kind, index) for index in indices), words)
        for vector, index, maximum in zip(sums, indices, cycle(maxima)):
            store(builder, vector, lanes, index)
            builder.store(_larger(builder, builder.load(maximum), vector), maximum)
    highest = reduce(partial(_larger, builder), map(builder.load, maxima))
    return builder.sext(over_lanes(builder, "smax", highest), I64)


@lowers(vectors.add_where)
def _add_where(builder: Any, lanes: Any, blocks: Any, *masks_and_amounts: Any) -> Any:
    masks, amounts = masks_and_amounts[::2], masks_and_amounts[1::2]
    kind, is_avx2 = _native_type(lanes), vector_unit() == "AVX2"
    pass_with = partial(_pass_over, builder, lanes, blocks, masks, kind)
    general = partial(_mask_by_mask, _add_by_sign if is_avx2 else _add_by_selection)
    if not is_avx2 or kind.element.width != 16:
        return pass_with(general(builder, kind, amounts))
    fit = [builder.icmp_unsigned("<=", builder.add(a, I64(255)), I64(510)) for a in amounts]
    highest = cgutils.alloca_once(builder, I64)
    adders: tuple[Any, Any] = _both_masks_at_once, general
    with builder.if_else(builder.and_(*fit)) as branches:
        for branch, adder in zip(branches, adders, strict=True):
            with branch:
                builder.store(pass_with(adder(builder, kind, amounts)), highest)
    return builder.load(highest)


@lowers(vectors.at_least)
def _at_least(builder: Any, block: Any, floor: Any) -> Any:
    lanes = _block(builder, block)
    return as_word(builder, builder.icmp_signed(">=", lanes, splat(builder, lanes.type, floor)))


@lowers(vectors.any_at_least)
def _any_at_least(builder: Any, block: Any, floor: Any) -> Any:
    kind = _native_type(block)
    parts = [load(builder, block, kind, I64(part)) for part in range(LANES // kind.count)]
    if kind.element.width < 64:  # Only AVX-512 has a maximum of 64-bit lanes.
        parts = [reduce(partial(_larger, builder), parts)]
    below = [builder.icmp_signed("<", part, splat(builder, kind, floor)) for part in parts]
    flags = builder.not_(reduce(builder.and_, below))
    return builder.zext(builder.icmp_signed("!=", as_word(builder, flags), I64(0)), I64)


@lowers(vectors.equal)
def _equal(builder: Any, block: Any, other: Any) -> Any:
    return as_word(
        builder, builder.icmp_signed("==", _block(builder, block), _block(builder, other))
    )


@lowers(vectors.overlapping_words)
def _overlapping_words(builder: Any, group: Any, other: Any) -> Any:
    shared = builder.and_(_group(builder, group), _group(builder, other))
    return as_word(builder, builder.icmp_signed("!=", shared, shared.type(None)))


@lowers(vectors.count_to_two)
def _count_to_two(builder: Any, once: Any, twice: Any, group: Any) -> None:
    seen, repeated, added = (_group(builder, array) for array in (once, twice, group))
    store(builder, builder.or_(repeated, builder.and_(seen, added)), twice, I64(0))
    store(builder, builder.or_(seen, added), once, I64(0))
