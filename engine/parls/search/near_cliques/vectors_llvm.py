"""The vector IR behind `vectors`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from parls.native.lowering import I8, I64, call_intrinsic, lowers
from parls.search.near_cliques import vectors
from parls.search.near_cliques.vectors import VECTOR_BYTES
from parls.search.vectors_llvm import as_word, load, splat, store


def _for_width(builder: Any, width: Any, emit: Callable[[Any], Any]) -> Any:
    """Calls `emit` with the type of each width. LLVM drops one branch where `width` is known."""
    word = cgutils.alloca_once_value(builder, I64(0))
    with builder.if_else(builder.icmp_signed("==", width, I64(VECTOR_BYTES))) as branches:
        for branch, count in zip(branches, (VECTOR_BYTES, 2 * VECTOR_BYTES), strict=True):
            with branch:
                builder.store(emit(ir.VectorType(I8, count)) or I64(0), word)
    return builder.load(word)


@lowers(vectors.add_difference)
def _add_difference(builder: Any, counts: Any, new: Any, old: Any, width: Any) -> None:
    def emit(kind: Any) -> None:
        held, added, taken = (load(builder, array, kind, I64(0)) for array in (counts, new, old))
        store(builder, builder.sub(builder.add(held, added), taken), counts, I64(0))

    _for_width(builder, width, emit)


@lowers(vectors.cheapest_place)
def _cheapest_place(builder: Any, *arguments: Any) -> Any:
    counts, most_counted, penalty, losses, noise, width = arguments

    def emit(kind: Any) -> Any:
        def apply(name: str, result: Any, *values: Any) -> Any:
            return call_intrinsic(builder, f"llvm.{name}.v{kind.count}i8", result, *values)

        held = load(builder, counts, kind, I64(0))
        held = apply("umin", kind, held, splat(builder, kind, most_counted))
        # x86 cannot multiply bytes, but no product here carries into the other byte of its pair.
        pairs = ir.VectorType(ir.IntType(16), kind.count // 2)
        costs = builder.mul(builder.bitcast(held, pairs), splat(builder, pairs, penalty))
        costs = builder.bitcast(costs, kind)
        for array in (losses, noise):
            costs = apply("uadd.sat", kind, costs, load(builder, array, kind, I64(0)))
        least = splat(builder, kind, apply("vector.reduce.umin", I8, costs))
        places = as_word(builder, builder.icmp_unsigned("==", costs, least))
        return builder.cttz(places, cgutils.true_bit)

    return _for_width(builder, width, emit)
