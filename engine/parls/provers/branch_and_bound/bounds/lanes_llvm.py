"""The vector instructions behind `lanes`."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from parls.native.lowering import I32, I64, call_intrinsic, lowers, tagged
from parls.provers.branch_and_bound.bounds import lanes
from parls.provers.branch_and_bound.bounds.lanes import LANES

_ROW = ir.VectorType(I64, LANES)
_ZEROS = ir.Constant(_ROW, None)


def _spread(builder: Any, word: Any) -> Any:
    first = builder.insert_element(_ZEROS, word, I32(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(I32, LANES), None))


def _load(builder: Any, rows: Any, index: Any = None) -> Any:
    row = rows if index is None else builder.gep(rows, [builder.mul(index, I64(LANES))])
    return tagged(builder.load(builder.bitcast(row, _ROW.as_pointer()), align=8))


def _where(builder: Any, row: Any, comparison: str, word: Any) -> Any:
    flags = builder.icmp_signed(comparison, row, _spread(builder, word))
    return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), I64)


def _only(builder: Any, chosen: Any, row: Any) -> Any:
    low_bits = builder.trunc(chosen, ir.IntType(LANES))
    flags = builder.bitcast(low_bits, ir.VectorType(ir.IntType(1), LANES))
    return builder.select(flags, row, _ZEROS)


@lowers(lanes.census)
def _census(builder: Any, group: Any, vertices: Any, words: Any) -> Any:
    # The words of a set are folded into one, noting collisions: AVX2 cannot count bits in lanes.
    folded, collided = (cgutils.alloca_once_value(builder, _ZEROS) for _ in range(2))
    with cgutils.for_range(builder, words) as loop:
        word = tagged(builder.load(builder.gep(vertices, [loop.index])))
        shared = builder.and_(_load(builder, group, loop.index), _spread(builder, word))
        before = builder.load(folded)
        builder.store(builder.or_(builder.load(collided), builder.and_(before, shared)), collided)
        builder.store(builder.or_(before, shared), folded)
    bits = builder.load(folded)
    later_bits = builder.and_(bits, builder.sub(bits, _spread(builder, I64(1))))
    none = _where(builder, bits, "==", I64(0))
    few = _where(builder, builder.or_(later_bits, builder.load(collided)), "==", I64(0))
    return builder.or_(none, builder.shl(builder.xor(few, none), I64(LANES)))


@lowers(lanes.lanes_with)
def _lanes_with(builder: Any, row: Any, word: Any) -> Any:
    return _where(builder, builder.and_(_load(builder, row), _spread(builder, word)), "!=", I64(0))


@lowers(lanes.lanes_below)
def _lanes_below(builder: Any, row: Any, limit: Any) -> Any:
    return _where(builder, _load(builder, row), "<", limit)


@lowers(lanes.sum_chosen)
def _sum_chosen(builder: Any, rows: Any, chosen: Any, row_count: Any) -> Any:
    total = cgutils.alloca_once_value(builder, _ZEROS)
    with cgutils.for_range(builder, row_count) as loop:
        rest = builder.lshr(chosen, builder.mul(loop.index, I64(LANES)))
        row = _only(builder, rest, _load(builder, rows, loop.index))
        builder.store(builder.add(builder.load(total), row), total)
    return call_intrinsic(builder, f"llvm.vector.reduce.add.v{LANES}i64", I64, builder.load(total))


@lowers(lanes.add_to_lanes)
def _add_to_lanes(builder: Any, row: Any, chosen: Any, word: Any) -> None:
    joined = builder.or_(_load(builder, row), _only(builder, chosen, _spread(builder, word)))
    tagged(builder.store(joined, builder.bitcast(row, _ROW.as_pointer()), align=8))
