"""The vector IR behind `bit_columns`."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from parls.native.lowering import I64, lowers
from parls.provers.decision_diagram import bit_columns
from parls.search.vectors import GROUP_WORDS
from parls.search.vectors_llvm import as_word, load, splat, store

_COLUMN = ir.VectorType(I64, GROUP_WORDS)


@lowers(bit_columns.blocking_few)
def _blocking_few(builder: Any, found: Any, leaf: Any, looks: Any, count: Any) -> Any:
    first = load(builder, leaf, _COLUMN, I64(0))
    slots = [cgutils.alloca_once_value(builder, first) for _ in range(3)]
    with cgutils.for_range(builder, count) as loop:
        look = builder.gep(looks, [builder.add(loop.index, loop.index)])
        column = load(builder, builder.gep(leaf, [builder.load(look)]), _COLUMN, I64(0))
        begins = splat(builder, _COLUMN, builder.load(builder.gep(look, [I64(1)])))
        none, few, before = map(builder.load, slots)
        before = builder.xor(before, builder.and_(begins, builder.xor(before, none)))
        few = builder.and_(few, builder.or_(before, column))
        for slot, vector in zip(slots, (builder.and_(none, column), few, before), strict=True):
            builder.store(vector, slot)
    none, few, _ = map(builder.load, slots)
    words = I64(0)
    for index, vector in enumerate((none, builder.xor(few, none))):
        store(builder, vector, found, I64(index))
        flags = as_word(builder, builder.icmp_signed("!=", vector, _COLUMN(None)))
        words = builder.or_(words, builder.shl(flags, I64(GROUP_WORDS * index)))
    return words
