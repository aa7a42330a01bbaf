"""A prover that keeps one small graph as a bit matrix, and solves it for any weights."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from parls.graph.bit_matrix import BitMatrix
from parls.graph.graph import Graph
from parls.graph.subgraph import sources_of
from parls.native import Int32s, Int64s
from parls.problem import RootOrder
from parls.provers.branch_and_bound.bounds.suited_rule import new_rule
from parls.provers.branch_and_bound.proof import NO_NODE_LIMIT, new_tree
from parls.provers.branch_and_bound.rule import Rule
from parls.provers.branch_and_bound.sets import word_count
from parls.provers.branch_and_bound.tree import GREEDY_STARTS, explore, open_whole

# Beyond this, sorting all vertices for each solve costs more than ordered roots do.
MOST_VERTICES = 1024
_SLICE_WORK = 100_000  # A caller's deadline may be a millisecond away.
# So few equal weights are no reason to compile their own rule.
_FEW = 32


class MatrixProver:
    """It has no presolve and no local search: give it little work, then fall back on them."""

    def __init__(self, capacity: int, is_equal: bool, max_size: int | None = None) -> None:
        """`is_equal` only says which rule to load first: that for equal weights, or the other."""
        no_lists = Int32s.zeros(0), Int64s.zeros(0), Int64s.zeros(0), Int32s.zeros(0)
        self._tree = new_tree(
            RootOrder(*no_lists, False, capacity, 0, has_equal_weights=is_equal, max_size=max_size)
        )
        self._rules: dict[bool, Rule] = {is_equal: self._tree.rule}
        self._matrix, self._capacity = self._tree.roots.matrix, capacity

    def load(self, matrix: BitMatrix) -> None:
        self._load_rows(matrix.rows(), matrix.count)

    def _load_rows(self, rows: NDArray[np.int64], count: int) -> None:
        block, end = np.asarray(self._matrix.view), len(rows)
        block[:end] = rows
        self._count, self._weights = count, block[end : end + count]
        block[end + count : end + 2 * count] = np.arange(count)

    def solve(
        self,
        weights: NDArray[np.int64],
        start: Sequence[int],
        work: int,
        stop: Callable[[], bool] = lambda: False,
        greedy_starts: int = GREEDY_STARTS,
    ) -> tuple[list[int], bool]:
        """The heaviest clique found in about `work`, in no order, and whether it is proved.

        Vertices of weight zero or less stay out. `start` is a clique within the size limit.
        """
        tree, listed = self._tree, weights.tolist()
        self._weights[:] = weights
        clique = [vertex for vertex in start if listed[vertex] > 0]
        tree.best_weight = sum([listed[vertex] for vertex in clique])
        heaviest = max(listed, default=0)
        ties = listed.count(heaviest)
        is_equal = ties + listed.count(0) >= self._count and (ties > _FEW or True in self._rules)
        if is_equal not in self._rules:
            self._rules[is_equal] = new_rule(
                tree.path, word_count(self._capacity + 1), "equal" if is_equal else "any"
            )
        tree.rule = self._rules[is_equal]
        tree.sorter.expect(heaviest)
        tree.path.work = 0
        open_whole(tree, self._matrix, self._count, greedy_starts)
        is_proved = explore(tree, min(work, _SLICE_WORK), NO_NODE_LIMIT)
        while not is_proved and (left := work - tree.path.work) > 0 and not stop():
            is_proved = explore(tree, min(left, _SLICE_WORK), NO_NODE_LIMIT)
        return tree.best.view[: tree.best_size].tolist() or clique, bool(is_proved)

    def leads(
        self,
        weights: NDArray[np.int64],
        clique: list[int],
        margin: int,
        work: int,
        stop: Callable[[], bool] = lambda: False,
    ) -> bool:
        """Whether it proves that every other clique is lighter than the heaviest by `margin`.

        Any other lacks a member, so that holds if it stays the best when each loses that much.
        """
        lighter = weights.copy()
        lighter[clique] -= margin
        if any(lighter.item(member) <= 0 for member in clique):
            return False
        return self.solve(lighter, clique, work, stop, greedy_starts=0) == (clique, True)


class ReusableProver(MatrixProver):
    def __init__(self, graph: Graph, max_size: int | None = None) -> None:
        count = graph.vertex_count
        super().__init__(count, len(set(graph.weights.tolist())) == 1, max_size)
        adjacent = np.zeros((count, 64 * word_count(count)), np.bool_)
        adjacent[:, :count] = graph.complement
        listers = sources_of(graph)
        adjacent[listers, graph.neighbours] = not graph.complement
        np.fill_diagonal(adjacent, False)
        self._load_rows(np.packbits(adjacent, bitorder="little").view(np.int64), count)
