"""Kernels: plain Python functions that numba compiles once per machine, in a child process.

Nothing here imports numba or numpy until a kernel is missing from the cache, so 64 ranks start
quickly. Inside a kernel every integer is a signed 64-bit one, and nothing allocates or raises.
"""

from parls.native.arrays import Array, Bytes, Float64s, Int16s, Int32s, Int64s, Integers
from parls.native.entries import Entry, entry
from parls.native.kernels import inlined, kernel
from parls.native.structs import Fixed, Struct

__all__ = [
    "Array",
    "Bytes",
    "Entry",
    "Fixed",
    "Float64s",
    "Int16s",
    "Int32s",
    "Int64s",
    "Integers",
    "Struct",
    "entry",
    "inlined",
    "kernel",
]
