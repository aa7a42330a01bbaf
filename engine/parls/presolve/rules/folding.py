"""Applies the local rules to a graph's conflict lists."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from parls.certificate.writing import local
from parls.graph.graph import Graph
from parls.graph.subgraph import where
from parls.native import Bytes, Int32s, Int64s
from parls.presolve.lifting import ENTRY_LENGTH, Lifting
from parls.presolve.rules.dominance import LONGEST_LIST, MOST_SUPPOSED
from parls.presolve.rules.editable_lists import editable
from parls.presolve.rules.neighbourhood import LARGEST_DEGREE, MOST_OPTIONS, LocalConflicts
from parls.presolve.rules.trials import (
    FINISHED,
    FORCED_COPY_LIMIT,
    Reducer,
    leave_trial,
    reduce_for,
    wake_all,
    write_lists,
)
from parls.scheduling.slices import SLICE_WORK, Sliced, in_slices

# Each round looks at vertices up to a degree: the simplest folds first leave smaller graphs.
ROUND_DEGREES = (1, 2, 4, 8)
# A round ends when a slice takes more work than this to shrink the graph by one vertex.
WORK_PER_REMOVAL = 16_000
# No round ends so before this much work in all: long lists take a while to show a gain.
SHORT_WORK = 8_000_000
# After this much work in all it asks for more, since the search is kept waiting.
LONG_WORK, LATE_WORK_PER_REMOVAL = 100_000_000, 1_000
# Conflicts among fewer than one pair in this many are sparse. Denser ones hardly ever reduce,
SPARSITY = 24
# and then only at vertices with up to this many conflicts.
DENSE_DEGREE = 24
_STEP_POOL = 4 * (FORCED_COPY_LIMIT + MOST_OPTIONS**2)
_STEP_JOURNAL = ENTRY_LENGTH * MOST_OPTIONS * (LARGEST_DEGREE + 2)
_STEP_LIMIT = 1 << 24  # Numbers. With the spare ones, they fit a block of a certificate.


class TrialLimits(NamedTuple):
    """How far a trial may go before it must show a gain."""

    steps: int  # Forced structions.
    growth: int  # Vertices that each may add.
    vertex_size: int = 6  # In conflicts. Counting vertices alone leaves dense, wide graphs.


NO_TRIALS = TrialLimits(0, 0)


def is_sparse(graph: Graph) -> bool:
    return SPARSITY * len(graph.neighbours) < graph.vertex_count**2


def can_fold(graph: Graph) -> bool:
    return graph.complement and int(np.diff(graph.offsets).min()) <= _largest_degree(graph)


def _largest_degree(graph: Graph) -> int:
    return LARGEST_DEGREE if is_sparse(graph) else DENSE_DEGREE


class Folding:
    def __init__(self, graph: Graph, *, logs: bool = False) -> None:
        self.has_room = True  # Otherwise trials ended early, and can go on from the result.
        self._graph = graph
        self._conflicts = editable(graph, 2 * MOST_OPTIONS, _STEP_POOL, _STEP_JOURNAL)
        if logs:
            self._conflicts.step_limit = _STEP_LIMIT
            spare = _STEP_JOURNAL + self._conflicts.vertex_limit
            self._conflicts.steps = Int64s.zeros(_STEP_LIMIT + spare)
        self._reducer = Reducer(
            graph=self._conflicts,
            around=LocalConflicts.empty(),
            reached=Int32s.zeros(MOST_SUPPOSED * (LONGEST_LIST + 2)),
            growths=Int32s.zeros(self._conflicts.vertex_limit),
            is_tried=Bytes.zeros(self._conflicts.vertex_limit),
        )

    @property
    def vertex_count(self) -> int:
        return self._conflicts.count - self._conflicts.removed

    def shrink(self) -> Sliced[None]:
        """Applies the rules that never add vertices, for as long as they remove enough."""
        conflicts = self._conflicts
        for degree in (*ROUND_DEGREES, _largest_degree(self._graph)):
            self._reducer.largest_degree = degree
            wake_all(conflicts)
            while True:
                count, work = self.vertex_count, conflicts.work
                is_done = reduce_for(self._reducer, SLICE_WORK)
                yield conflicts.work - work
                worth = WORK_PER_REMOVAL if work < LONG_WORK else LATE_WORK_PER_REMOVAL
                is_slow = (count - self.vertex_count) * worth < SLICE_WORK
                if is_done or (is_slow and conflicts.work > SHORT_WORK):
                    break

    def run_trials(
        self, effort: TrialLimits, seed: int, guesses: int = 0, slice_work: int = SLICE_WORK
    ) -> Sliced[None]:
        """Tries every vertex, and again after each change near it.

        With a kind of `guesses` it goes on until the graph is used up, and is no longer exact.
        """
        reducer = self._reducer
        reducer.most_steps, reducer.most_growth, reducer.vertex_size = effort
        reducer.random, reducer.guesses = seed, guesses
        reducer.largest_degree = LARGEST_DEGREE
        wake_all(self._conflicts)
        outcome = yield from in_slices(reduce_for, reducer, self._conflicts, slice_work)
        self.has_room = outcome == FINISHED

    def result(self) -> tuple[Graph, Lifting]:
        """At any time: a graph whose best clique, lifted, is a best clique of the given one."""
        leave_trial(self._reducer)
        conflicts = self._conflicts
        weights = np.asarray(conflicts.weights.view)[: conflicts.count]
        kept = where(weights)
        offsets = np.zeros(len(kept) + 1, np.int64)
        np.cumsum(np.asarray(conflicts.degrees.view)[kept], out=offsets[1:])
        numbers = np.zeros(conflicts.count, np.int32)
        numbers[kept] = np.arange(len(kept), dtype=np.int32)
        neighbours = np.empty(offsets[-1], np.int32)
        write_lists(conflicts, numbers, offsets.copy(), neighbours)
        journal = np.array(conflicts.journal.view[: conflicts.journal_end], np.int32)
        count, weight = self._graph.vertex_count, conflicts.fixed_weight
        end = conflicts.steps_end
        steps = local(np.asarray(conflicts.steps.view[:end])) if end else ()
        lifting = Lifting(count, kept, weight, journal, conflicts.count, steps)
        return Graph(offsets, neighbours, weights[kept], complement=True), lifting
