"""A branch and bound that lists maximal cliques, a batch at a time. Imports no numpy."""

from __future__ import annotations

from collections.abc import Iterator

from parls.graph.lists import Lists
from parls.native import Entry, Int32s, Int64s
from parls.problem import RootOrder
from parls.provers.branch_and_bound.listing.maximal_rule import Lister, choose_maximal, fill_listed
from parls.provers.branch_and_bound.proof import NO_NODE_LIMIT, Proof
from parls.provers.branch_and_bound.rule import Rule
from parls.provers.branch_and_bound.sets import word_count
from parls.provers.branch_and_bound.tree import explore

# A batch ends with the clique that brings it to this many items.
LARGEST_BATCH = 1 << 14
# The threshold rises only between batches, so those of a top list are short.
TOP_BATCH = 256
_ITEM_WORK = 200  # Python's time for each vertex of a clique that it is handed.
# Up to here a bit matrix, of 2 MB at most, answers which vertices are adjacent.
_LARGEST_MATRIX = 4096


class Listing(Proof):
    """It begins and splits as any proof does. No clique is in two branches."""

    def __init__(self, order: RootOrder) -> None:
        super().__init__(order)
        assert order.graph
        count, capacity, tree = len(order.vertices), order.capacity + 1, self.tree
        words = word_count(count) if count <= _LARGEST_MATRIX else 0
        lists = {"offsets": order.graph.offsets, "neighbours": order.graph.neighbours}
        self._lister = Lister(
            path=tree.path,
            bound=tree.rule,
            vertices=order.vertices,
            graph=Lists(count=count, complement=order.complement, **lists),
            words=words,
            listed=Int64s.zeros(count * words),
            rows=Int64s.zeros(2 * capacity),
            found=Int32s.zeros(LARGEST_BATCH + capacity),
            **{name: Int32s.zeros(capacity) for name in ("followed", "common_count")},
            **{name: Int32s.zeros(count) for name in ("common", "is_candidate")},
            **{name: Int64s.zeros(word_count(capacity)) for name in ("uncoloured", "fitting")},
        )
        if words:
            fill_listed(self._lister)
        tree.rule, tree.is_listing = Rule.of(choose_maximal, self._lister), True
        tree.path.may_filter = False  # Pivots count the candidates before the bound runs.

    @classmethod
    def kernels(cls, order: RootOrder) -> list[Entry[int]]:
        return [*super().kernels(order), choose_maximal]

    def take(
        self, threshold: int, work: int, items: int = LARGEST_BATCH, node_limit: int = NO_NODE_LIMIT
    ) -> memoryview:
        """The next cliques that outweigh `threshold`, each as its size and then its vertices.

        The next call overwrites them.
        """
        lister = self._lister
        lister.found_end, lister.found_limit = 0, min(items, LARGEST_BATCH)
        self.tree.best_weight = max(threshold, 0)
        self.finished = bool(explore(self.tree, work, node_limit))
        self.tree.path.work += _ITEM_WORK * lister.found_end
        return lister.found.view[: lister.found_end]


def cliques_in(batch: memoryview) -> Iterator[memoryview]:
    end = 0
    while end < len(batch):
        start, end = end + 1, end + 1 + batch[end]
        yield batch[start:end]
