"""Listings of a whole graph in one process, on a counted budget of work."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from msgspec.structs import replace

from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices, induced, where, with_shorter_lists
from parls.native import Int32s, Int64s
from parls.problem import AdjacencyLists, ConflictLists, RootOrder
from parls.provers.branch_and_bound.listing.listing import (
    LARGEST_BATCH,
    Listing,
    cliques_in,
)
from parls.provers.branch_and_bound.ordering import can_prove, root_order
from parls.provers.branch_and_bound.planning import Stop, plan_proof
from parls.provers.branch_and_bound.proof import whole_proof

NO_WORK_LIMIT = 1 << 62
_SLICE_WORK = 5_000_000


def listing_order(graph: Graph, order: RootOrder) -> RootOrder:
    """Adds what a listing needs to the graph's order."""
    kind = ConflictLists if graph.complement else AdjacencyLists
    return replace(order, graph=kind(Int64s(graph.offsets), Int32s(graph.neighbours)))


class MaximalCliques:
    """The maximal cliques among the vertices of positive weight, in the graph's numbers.

    A clique of `max_size` vertices is maximal too. With no such vertices, or a `max_size` of 0,
    the empty clique is the only one.
    """

    def __init__(self, graph: Graph, max_size: int | None = None) -> None:
        self._kept = where((graph.weights > 0) & (max_size != 0))
        self.positive = with_shorter_lists(induced(graph, self._kept))
        self.is_possible = graph.is_listed and can_prove(self.positive)
        self.is_complete = False
        self._max_size = max_size

    def batches(
        self,
        threshold: Callable[[], int],
        work: int = NO_WORK_LIMIT,
        stop: Stop = lambda: False,
        items: int = LARGEST_BATCH,
    ) -> Iterator[Vertices]:
        """Those that outweigh `threshold()`, which may rise, each as its size and its vertices."""
        if not len(self._kept):
            if threshold() < 0:
                yield np.zeros(1, np.int32)
            self.is_complete = True
            return
        self.is_complete = False
        if not self.is_possible:
            return
        order = root_order(self.positive, self._max_size)
        listing, may_start_again = self._begun(order), True
        while not listing.finished and work > 0 and not stop():
            if may_start_again and listing.work >= _SLICE_WORK:
                may_start_again, better = (
                    False,
                    plan_proof(self.positive, order, threshold(), stop).order,
                )
                listing = listing if better.vertices is order.vertices else self._begun(better)
            before = listing.work
            batch = listing.take(threshold(), min(work, _SLICE_WORK), items)
            work -= listing.work - before
            if len(batch):
                may_start_again = False
                yield self._renumbered(batch)
        self.is_complete = listing.finished

    def _begun(self, order: RootOrder) -> Listing:
        listing = Listing(listing_order(self.positive, order))
        listing.begin(whole_proof(order))
        return listing

    def _renumbered(self, batch: memoryview) -> Vertices:
        renumbered, at = self._kept.take(np.asarray(batch), mode="clip"), 0
        items = renumbered.data
        while at < len(batch):
            items[at] = batch[at]
            at += batch[at] + 1
        return renumbered


def cliques_at_least(
    graph: Graph, weight: int, work: int, max_size: int | None = None, stop: Stop = lambda: False
) -> list[Vertices] | None:
    """Every maximal clique of at least `weight`; None if `work` does not reach the end."""
    maximal = MaximalCliques(graph, max_size)
    batches = maximal.batches(lambda: weight - 1, work, stop)
    found = [np.sort(clique) for batch in batches for clique in cliques_in(batch.data)]
    return found if maximal.is_complete else None
