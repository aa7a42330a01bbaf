"""The vector IR behind `group_vectors`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from parls.native.lowering import I8, I32, I64, call_intrinsic, lowers
from parls.native.target import vector_unit
from parls.search.near_cliques import group_vectors
from parls.search.near_cliques.group_vectors import VECTOR_BYTES
from parls.search.vectors_llvm import (
    as_word,
    lane_by_lane,
    load,
    load_flags,
    over_lanes,
    splat,
    store,
)


def _for_width(builder: Any, width: Any, emit: Callable[[Any], Any]) -> Any:
    """Calls `emit` with the type of each width. LLVM drops one branch where `width` is known."""
    word = cgutils.alloca_once_value(builder, I64(0))
    with builder.if_else(builder.icmp_signed("==", width, I64(VECTOR_BYTES))) as branches:
        for branch, count in zip(branches, (VECTOR_BYTES, 2 * VECTOR_BYTES), strict=True):
            with branch:
                builder.store(emit(ir.VectorType(I8, count)) or I64(0), word)
    return builder.load(word)


def _least(builder: Any, costs: Any) -> Any:
    """x86 finds the least of eight words at once, which LLVM's reduction does not use here."""
    if vector_unit() not in ("AVX2", "AVX-512"):
        return over_lanes(builder, "umin", costs)
    while (half := costs.type.count // 2) >= 16:
        places = (ir.VectorType(I32, half)(list(range(at, at + half))) for at in (0, half))
        halves = (builder.shuffle_vector(costs, costs, each) for each in places)
        costs = lane_by_lane(builder, "umin", *halves)
    words = ir.VectorType(ir.IntType(16), 8)
    high_bytes = builder.lshr(builder.bitcast(costs, words), words([8] * 8))
    costs = lane_by_lane(builder, "umin", costs, builder.bitcast(high_bytes, costs.type))
    least = call_intrinsic(
        builder, "llvm.x86.sse41.phminposuw", words, builder.bitcast(costs, words)
    )
    return builder.extract_element(builder.bitcast(least, costs.type), I32(0))


@lowers(group_vectors.add_difference)
def _add_difference(builder: Any, counts: Any, new: Any, old: Any, width: Any) -> None:
    def emit(kind: Any) -> None:
        # A flag widens to minus one.
        added, taken = (
            builder.sext(load_flags(builder, row, kind.count), kind) for row in (new, old)
        )
        change = builder.sub(taken, added)
        store(builder, builder.add(load(builder, counts, kind, I64(0)), change), counts, I64(0))

    _for_width(builder, width, emit)


@lowers(group_vectors.cheapest_place)
def _cheapest_place(builder: Any, *arguments: Any) -> Any:
    counts, most_counted, penalty, losses, noise, width = arguments

    def emit(kind: Any) -> Any:
        held = load(builder, counts, kind, I64(0))
        held = lane_by_lane(builder, "umin", held, splat(builder, kind, most_counted))
        # x86 cannot multiply bytes, but no product here carries into the other byte of its pair.
        pairs = ir.VectorType(ir.IntType(16), kind.count // 2)
        costs = builder.mul(builder.bitcast(held, pairs), splat(builder, pairs, penalty))
        costs = builder.bitcast(costs, kind)
        for array in (losses, noise):
            costs = lane_by_lane(builder, "uadd.sat", costs, load(builder, array, kind, I64(0)))
        least = splat(builder, kind, _least(builder, costs))
        places = as_word(builder, builder.icmp_unsigned("==", costs, least))
        return builder.cttz(places, cgutils.true_bit)

    return _for_width(builder, width, emit)
