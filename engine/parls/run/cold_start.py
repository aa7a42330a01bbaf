"""Uses every core while the kernel cache is empty."""

from __future__ import annotations

import os
from contextlib import suppress

from parls.graph.graph import Graph
from parls.native.background import Need, are_ready
from parls.provers.branch_and_bound.bounds.equal import choose_equal
from parls.provers.branch_and_bound.bounds.weighted import choose_weighted
from parls.provers.branch_and_bound.tree import explore
from parls.search.shapes.table_kernels import fill_matrix

# Presolve proves most graphs this small as plain Python, sooner than its kernels would compile.
TINY_GRAPH = 60
_LARGE_FILE_BYTES = 1 << 20  # Reading it takes long enough to compile a kernel meanwhile.


def compile_for_presolve(graph: Graph, *, proves: bool) -> bool:
    """Starts on the kernels that take longest, and returns whether any was missing.

    Presolve compiles its short ones as it meets them, on another core.
    """
    needs: list[Need] = []
    if proves:
        are_equal = graph.weights.min() == graph.weights.max()
        needs = [(choose_equal if are_equal else choose_weighted, None), (explore, None)]
    return not are_ready([*needs, (fill_matrix, None)])


def compile_while_reading(path: str | os.PathLike[str]) -> None:
    with suppress(OSError):
        if os.path.getsize(path) >= _LARGE_FILE_BYTES:
            are_ready([(explore, None)])
