"""The vector instructions behind `squares`."""

from __future__ import annotations

from typing import Any

from llvmlite import ir

from parls.graph import squares
from parls.native.lowering import I8, I32, I64, call_intrinsic, lowers, tagged

_FLAGS, _SQUARE = ir.VectorType(I8, 64), ir.VectorType(I64, 64)
# The processor's own prefetching pauses at each page. Asking beyond the end is harmless.
_BYTES_AHEAD = 4096


@lowers(squares.nonzero_bits)
def _nonzero_bits(builder: Any, flags: Any) -> Any:
    ahead, no_result = builder.gep(flags, [I64(_BYTES_AHEAD)]), ir.VoidType()
    call_intrinsic(builder, "llvm.prefetch.p0", no_result, ahead, I32(0), I32(2), I32(1))
    loaded = tagged(builder.load(builder.bitcast(flags, _FLAGS.as_pointer()), align=1))
    return builder.bitcast(builder.icmp_unsigned("!=", loaded, _FLAGS(None)), I64)


@lowers(squares.transpose)
def _transpose(builder: Any, square: Any) -> None:
    # Swaps the two off-diagonal quarters of the square, then those of each quarter, and so on.
    address = builder.bitcast(square, _SQUARE.as_pointer())
    words = tagged(builder.load(address, align=8))
    for side in (32, 16, 8, 4, 2, 1):
        low = sum(1 << at for at in range(64) if not at & side)
        places = ir.VectorType(I32, 64)([at ^ side for at in range(64)])
        partners, shift = builder.shuffle_vector(words, words, places), _SQUARE([side] * 64)
        moved = builder.shuffle_vector(
            builder.shl(partners, shift),
            builder.lshr(partners, shift),
            ir.VectorType(I32, 64)([at + 64 if at & side else at for at in range(64)]),
        )
        swapped = _SQUARE([low if at & side else ~low for at in range(64)])
        words = builder.xor(words, builder.and_(builder.xor(words, moved), swapped))
    tagged(builder.store(words, address, align=8))
