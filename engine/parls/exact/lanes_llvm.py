"""The vector instructions behind `lanes`."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from parls.exact import lanes
from parls.exact.lanes import LANES
from parls.native.lowering import I32, I64, call_intrinsic, lowers, tagged

_ROW = ir.VectorType(I64, LANES)


def _filled(number: int) -> Any:
    return ir.Constant(_ROW, [number] * LANES)


def _shared_bits(builder: Any, row: Any, word: Any) -> Any:
    first = builder.insert_element(_filled(0), word, I32(0))
    spread = builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(I32, LANES), None))
    stored = tagged(builder.load(builder.bitcast(row, _ROW.as_pointer()), align=8))
    return builder.and_(stored, spread)


def _where(builder: Any, row: Any, comparison: str, number: int) -> Any:
    flags = builder.icmp_signed(comparison, row, _filled(number))
    return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), I64)


@lowers(lanes.census)
def _census(builder: Any, group: Any, vertices: Any, words: Any) -> Any:
    total = cgutils.alloca_once_value(builder, _filled(0))
    with cgutils.for_range(builder, words) as loop:
        row = builder.gep(group, [builder.mul(loop.index, I64(LANES))])
        word = tagged(builder.load(builder.gep(vertices, [loop.index])))
        shared = _shared_bits(builder, row, word)
        counts = call_intrinsic(builder, f"llvm.ctpop.v{LANES}i64", _ROW, shared)
        builder.store(builder.add(builder.load(total), counts), total)
    none, one = (_where(builder, builder.load(total), "==", count) for count in (0, 1))
    return builder.or_(none, builder.shl(one, I64(LANES)))


@lowers(lanes.lanes_with)
def _lanes_with(builder: Any, row: Any, word: Any) -> Any:
    return _where(builder, _shared_bits(builder, row, word), "!=", 0)
