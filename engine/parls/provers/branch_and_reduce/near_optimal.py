"""Top lists and size limits, for which no reduction holds, by a few proofs that may reduce.

Each proof has other weights. Together they show that every wanted clique holds most members of
one clique, the *core*. What goes with the core is small, and is listed.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.graph.maximal import fitting, made_maximal
from parls.graph.subgraph import Vertices, components, induced, where
from parls.problem import Plan
from parls.provers.branch_and_bound.listing.listing import TOP_BATCH, Listing, cliques_in
from parls.provers.branch_and_bound.listing.whole import listing_order
from parls.provers.branch_and_bound.ordering import can_prove, root_order
from parls.provers.branch_and_bound.proof import whole_proof
from parls.provers.branch_and_reduce.components import smallest_first
from parls.provers.branch_and_reduce.tasks import NearOptimalState
from parls.provers.branch_and_reduce.tree import TooDeepError
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.schedule import BRANCH_AND_REDUCE
from parls.scheduling.slices import SLICE_WORK, Sliced
from parls.search.swaps import offer_swaps

USUAL_PROOFS = 6  # With the listing.
_LISTING_SETUP_WORK = 300_000

# Gives a best clique of a graph, or None if none is heavier than a floor.
Solve = Callable[[Graph, int], Sliced[Vertices | None]]


class NearOptimal:
    """It keeps `course` up to date, so that a later one goes straight to the proof in hand."""

    def __init__(
        self, graph: Graph, incumbent: Incumbent, plan: Plan, course: NearOptimalState, solve: Solve
    ) -> None:
        self.course, self.bound = course, int(graph.weights.sum())
        self._graph, self._incumbent, self._plan, self._solve = graph, incumbent, plan, solve

    def work_to_go(self, in_hand: float) -> float:
        """`in_hand` is that of the present proof."""
        course = self.course
        if not course.first_work:
            return USUAL_PROOFS * in_hand
        # Past the usual work, it is expected to overrun by the same factor again.
        usual = USUAL_PROOFS * course.first_work + 100 * SLICE_WORK
        return max(usual, course.work**2 / usual) - course.work

    def steps(self) -> Sliced[None]:
        for work in self._prove():
            self.course.work += work
            yield work
            if self.bound <= self._incumbent.threshold:
                return

    def _prove(self) -> Sliced[None]:
        graph, incumbent, course = self._graph, self._incumbent, self.course
        price, best = yield from self._best_price()
        worths = graph.weights - price
        # A clique within the limit weighs at most its worth, and the price of all its places.
        ceiling = int(worths[best].sum()) + price * (self._plan.max_size or 0)
        core = best if course.core is None else np.frombuffer(course.core, np.int32)
        while not course.is_core_proved:
            if not course.margin:
                if ceiling <= incumbent.threshold:
                    return
                course.margin = ceiling - incumbent.threshold
                core = self._in_all_wanted(core[worths[core] > course.margin])
                course.core = core.tobytes()
            # If `best` stays the best when each core member loses the margin, then a clique that
            # lacks one is worth less than `best` by the margin or more, and is not wanted.
            tilted = worths.copy()
            tilted[core] -= course.margin
            rival = (yield from self._heavier(tilted, best)) if len(core) else None
            course.is_core_proved = rival is None
            if rival is not None:
                core = np.intersect1d(core, rival)
                course.core, course.margin = core.tobytes(), 0
                yield from self._offer(rival)
        free = where(fitting(graph, core) & (worths > -course.margin))
        yield from self._list_around(core, free, course.margin)

    def _in_all_wanted(self, vertices: Vertices) -> Vertices:
        for weight, clique, _ in self._incumbent.top.ranked():
            if weight > self._incumbent.threshold:
                vertices = np.intersect1d(vertices, np.frombuffer(clique, np.int32))
        return vertices

    def _best_price(self) -> Sliced[tuple[int, Vertices]]:
        """The price of a place that gives the lowest bound, and a best clique at that price.

        The bound is convex in the price, so each try is where the tangents on both sides meet.
        """
        weights, limit = self._graph.weights, self._plan.max_size or self._graph.vertex_count
        small = large = np.empty(0, np.int32)
        price, tried = 0, dict[int, tuple[int, Vertices]]()
        while price not in tried:
            if price not in self.course.best_at:
                found = yield from self._heavier(weights - price, small[:0])
                self.course.best_at[price] = b"" if found is None else found.tobytes()
            clique = np.frombuffer(self.course.best_at[price], np.int32)
            bound = int(weights[clique].sum()) + price * (limit - len(clique))
            tried[price], self.bound = (bound, clique), min(self.bound, bound)
            yield from self._offer(clique)
            if len(clique) == limit or (len(clique) < limit and not price):
                break
            small, large = (small, clique) if len(clique) > limit else (clique, large)
            price = int(weights[large].sum() - weights[small].sum()) // (len(large) - len(small))
        price = min(tried, key=lambda each: tried[each][0])
        return price, tried[price][1]

    def _heavier(self, weights: NDArray[np.int64], known: Vertices) -> Sliced[Vertices | None]:
        """The best clique under these weights, if it outweighs `known`."""
        kept, floor, course = where(weights > 0), int(weights[known].sum()), self.course
        graph = induced(replace(self._graph, weights=weights), kept)
        found = (yield from self._solve(graph, floor)) if len(kept) else None
        course.first_work = course.first_work or course.work + 1
        return None if found is None else kept[found]

    def _offer(self, clique: Vertices, *, with_swaps: bool = True) -> Sliced[None]:
        graph, limit = self._graph, self._plan.max_size
        heaviest = clique[np.argsort(-graph.weights[clique], kind="stable")[:limit]]
        members = made_maximal(graph, heaviest, limit)
        self._incumbent.offer(
            int(graph.weights[members].sum()), members.tobytes(), BRANCH_AND_REDUCE
        )
        if with_swaps:
            yield from offer_swaps(graph, self._incumbent, members, limit)

    def _list_around(self, core: Vertices, free: Vertices, margin: int) -> Sliced[None]:
        """Offers the wanted cliques that hold the core, and otherwise only free vertices."""
        graph, incumbent, limit = self._graph, self._incumbent, self._plan.max_size
        rest, core_weight = induced(graph, free), int(graph.weights[core].sum())
        if not len(free) or (limit and len(core) >= limit):
            yield from self._offer(core, with_swaps=False)
        elif limit:
            part = Incumbent(incumbent.top.count)
            for work in _list(rest, part, limit - len(core)):
                for clique in _take_cliques(part):
                    yield from self._offer(np.append(core, free[clique]), with_swaps=False)
                part.hear(*[incumbent.threshold - core_weight] * 2)
                yield work
        else:
            yield from self._combine(core, free, rest, margin)

    def _combine(self, core: Vertices, free: Vertices, rest: Graph, margin: int) -> Sliced[None]:
        """A maximal clique takes one from each component, so the best sums make the list."""
        count = self._plan.top
        is_alone = np.diff(rest.offsets) == 0
        core, parts = np.append(core, free[is_alone]), list[list[Vertices]]()
        free, rest = free[~is_alone], induced(rest, where(~is_alone))
        # Each sum's loss against the best, and its choices other than a component's best.
        sums: list[tuple[int, tuple[tuple[int, int], ...]]] = [(0, ())]
        for vertices in smallest_first(components(rest)) if len(free) else ():
            part = Incumbent(count)
            for work in _list(induced(rest, vertices), part, None):
                part.hear(0, part.weight - margin)
                yield work
            ranked = part.top.ranked()
            choices = [
                (loss + part.weight - weight, (*chosen, (len(parts), place)) if place else chosen)
                for at, (loss, chosen) in enumerate(sums, 1)
                for place, (weight, _, _) in enumerate(ranked[: count // at])
            ]
            sums = heapq.nsmallest(count, (each for each in choices if each[0] < margin))
            parts.append([free[vertices[np.frombuffer(each[1], np.int32)]] for each in ranked])
        for _, chosen in sums:
            places = dict(chosen)
            members = [cliques[places.get(index, 0)] for index, cliques in enumerate(parts)]
            yield from self._offer(np.concatenate([core, *members]), with_swaps=False)
            yield _LISTING_SETUP_WORK


def _list(graph: Graph, incumbent: Incumbent, max_size: int | None) -> Sliced[None]:
    """Offers the maximal cliques that outweigh the threshold. It pauses before and after."""
    if not can_prove(graph):
        raise TooDeepError
    order = listing_order(graph, root_order(graph, max_size))
    listing = Listing(order)
    listing.begin(whole_proof(order))
    yield _LISTING_SETUP_WORK
    while not listing.finished:
        before = listing.work
        for clique in cliques_in(listing.take(incumbent.threshold, SLICE_WORK, TOP_BATCH)):
            members = np.sort(clique)
            incumbent.offer(int(graph.weights[members].sum()), members.tobytes(), BRANCH_AND_REDUCE)
        yield listing.work - before


def _take_cliques(incumbent: Incumbent) -> list[Vertices]:
    """Its best, and those that have newly joined its list."""
    cliques = {incumbent.clique, *incumbent.top.take_new()} - {b""}
    return [np.frombuffer(each, np.int32) for each in sorted(cliques)]
