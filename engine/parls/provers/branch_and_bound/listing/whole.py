"""Listings of a whole graph in one process, on a counted budget of work."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices, induced, where, with_shorter_lists
from parls.native import Int32s, Int64s
from parls.problem import AdjacencyLists, ConflictLists, RootOrder
from parls.provers.branch_and_bound.listing.listing import (
    LARGEST_BATCH,
    TOP_BATCH,
    Heaviest,
    Listing,
    cliques_in,
)
from parls.provers.branch_and_bound.ordering import can_prove, root_order
from parls.provers.branch_and_bound.planning import Stop, plan_proof
from parls.provers.branch_and_bound.proof import whole_proof

NO_WORK_LIMIT = 1 << 62
_SLICE_WORK = 5_000_000
# This many vertices that nearly fit the incumbent give a floor, for a small part of the work.
_NEARBY_VERTICES, _FLOOR_WORK_PART = 40, 8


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


class Top(NamedTuple):
    cliques: list[Vertices]  # Maximal and distinct, heaviest first.
    is_proved: bool  # No other maximal clique outweighs the last, or there is no other.
    floor: int  # Enough maximal cliques of at least this weight exist; 0 if that is not known.


def heaviest_cliques(
    graph: Graph,
    count: int,
    work: int,
    incumbent: Vertices | None = None,
    max_size: int | None = None,
    stop: Stop = lambda: False,
) -> Top:
    """The `count` heaviest maximal cliques. A good `incumbent` saves most of the work."""
    floor = 0
    if incumbent is not None and graph.vertex_count > 2 * _NEARBY_VERTICES + len(incumbent):
        # Distinct maximal cliques of a subgraph extend to distinct ones that are no lighter.
        nearby = induced(graph, _near(graph, incumbent))
        floor = heaviest_cliques(
            nearby, count, work // _FLOOR_WORK_PART, None, max_size, stop
        ).floor
    heaviest, maximal = Heaviest(count, floor), MaximalCliques(graph, max_size)
    weights = graph.weights.data
    for batch in maximal.batches(lambda: heaviest.threshold, work, stop, TOP_BATCH):
        for clique in cliques_in(batch.data):
            heaviest.offer(sum(map(weights.__getitem__, clique)), clique.tobytes())
    kept = sorted(heaviest.kept, reverse=True)
    cliques = [np.sort(np.frombuffer(clique, np.int32)) for _, clique in kept]
    if maximal.is_complete and not cliques:
        cliques = [np.zeros(0, np.int32)]
    return Top(cliques, maximal.is_complete, kept[-1][0] if len(kept) == count else floor)


def _near(graph: Graph, clique: Vertices) -> Vertices:
    """The clique, and the vertices that would cost it the least weight to take in."""
    listed = np.zeros(graph.vertex_count, np.int64)
    for member in clique.tolist():
        listed[graph.listed(member)] += graph.weights[member]
    losses = (listed if graph.complement else -listed) - graph.weights
    losses[clique] = np.iinfo(np.int64).min
    nearest = np.argsort(losses, kind="stable")[: len(clique) + _NEARBY_VERTICES]
    return np.sort(nearest).astype(np.int32)
