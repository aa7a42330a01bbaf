"""An island's local search: turns of growing length, each with its own strategy and parameters."""

from __future__ import annotations

import time

from parls.islands.messages import Assignment, Score
from parls.islands.portfolio import Portfolio, distinct_parameters, strategies_of
from parls.islands.workers.runners_up import RunnersUp
from parls.islands.workers.turn import TRIAL_LAPS, Turn
from parls.native.loader import object_code
from parls.problem import Problem
from parls.search.cliques import restart
from parls.search.heat import shuffle_exponentials
from parls.search.neighbourhood_walker import NeighbourhoodWalker, neighbourhood_search_class
from parls.search.neighbourhoods import cut_next
from parls.search.plan import Plan
from parls.search.shapes.choice import Shape, new_search, search_class
from parls.search.state import UNLIMITED
from parls.search.strategies.paper import PAPER
from parls.search.walker import Walker

SLICE_WORK = 3_000_000  # A few milliseconds: quick to answer, and Python's part stays near 1%.
FIRST_TURN_VERTEX_WORK = 1_000  # The shortest turn that gets well past its random start.
# Of all work so far. Short turns teach the learner more, and long ones dig deeper.
TURN_SHARE = 0.04
# Each turn shrinks by this while laps are too long to tell settings apart. Gently, since the
# leaders take some tens of turns to show it, and not below a slice, where Python would dominate.
SHRINKING = 0.97
# Other shapes have one lap: `kick` leads there, and only the end of its cooling counts.
DENSE_LAPS = 8
DENSE_FIRST_TURN_VERTEX_WORK = 3_000  # So that the trial laps, too, get past the start.
# Beyond this many vertices on conflict lists, a fresh start costs too much. Each turn then goes
# on from the best clique, and lasts as long as all before it.
HUGE_GRAPH = 30_000
HUGE_FIRST_TURN_VERTEX_WORK = 200


def island_seed(plan: Plan, rank: int) -> int:
    """Distinct for every rank of a run, and unrelated between neighbouring seeds."""
    return (plan.seed * 1_000_003 + rank * 7_919) % (1 << 53)


def _uses_neighbourhoods(problem: Problem, plan: Plan) -> bool:
    return problem.facts["shape"] == Shape.ADJACENCY_LISTS and plan.strategy != PAPER.name


def _is_huge(problem: Problem) -> bool:
    facts = problem.facts
    return facts["shape"] == Shape.CONFLICT_LISTS and facts["vertex_count"] > HUGE_GRAPH


def load_kernels(problem: Problem, plan: Plan) -> None:
    variant = search_class(problem)
    if _uses_neighbourhoods(problem, plan):
        variant = neighbourhood_search_class(problem)
        cut_next.load()
    entries = [restart, *(each.run for each in strategies_of(plan, _is_huge(problem)))]
    object_code([entry.interpreted.__module__ for entry in entries], variant)
    for entry in entries:
        entry.load(variant)
    if plan.strategy != PAPER.name:
        shuffle_exponentials.load()


class Explorer:
    """Weights here are the problem's own. Nothing that it does depends on a clock."""

    def __init__(self, problem: Problem, plan: Plan, rank: int) -> None:
        load_kernels(problem, plan)
        self._plan, self._rank, self._seed = plan, rank, island_seed(plan, rank)
        self._vertex_count, self._is_huge = problem.facts["vertex_count"], _is_huge(problem)
        self._strategies = strategies_of(plan, self._is_huge)
        self._walker = (
            Walker(new_search(problem, self._seed))
            if not _uses_neighbourhoods(problem, plan)
            else NeighbourhoodWalker(problem, self._seed)
        )
        self._search = search = self._walker.search
        if plan.iterations is not None and plan.strategy != "exact":
            search.iteration_limit = min(plan.iterations, UNLIMITED)
        if plan.target is not None:
            search.target = min(max(1, plan.target - problem.facts["weight_offset"]), UNLIMITED)
        self._laps = DENSE_LAPS if problem.facts["shape"] == Shape.DENSE else 1
        self.learner = Portfolio(self._strategies, rank, self._seed, self._laps > TRIAL_LAPS)
        self.runners_up = RunnersUp(plan.top)
        if plan.top > 1:
            search.notable_weight = 0
        self.scores: list[Score] = []  # Of turns that the monitor has not heard of.
        self.best_weight = 0
        self.found_at = 0.0  # On `time.perf_counter`.
        self._best_clique: bytes | None = b""  # None while the walker still holds it.
        self._turn: Turn | None = None
        self._counted_work = self._last_turn_ended_at = 0  # Turns are a share of the first.

    @property
    def assignment(self) -> Assignment | None:
        return self._turn.assignment if self._turn else None

    @property
    def work(self) -> int:
        return self._search.work

    @property
    def iterations(self) -> int:
        return self._search.iterations

    @property
    def finished(self) -> bool:
        search = self._search
        return self.best_weight >= search.target or search.iterations >= search.iteration_limit

    def best_clique(self) -> bytes:
        if self._best_clique is None:
            self._best_clique = self._walker.best_clique()
        return self._best_clique

    def advance(self) -> None:
        started, first_work = time.perf_counter(), self.work
        weight_before = self.best_weight
        while self.work < first_work + SLICE_WORK:
            if self._turn is None:
                self._begin_turn(self._first_clique())
            elif self.work >= (lap_ends_at := self._turn.lap_ends_at):
                self._end_lap(self._turn)
            else:
                self._walker.advance(min(first_work + SLICE_WORK, lap_ends_at) - self.work)
            self._collect()
            if self.finished:
                break
        if self.best_weight > weight_before:
            share = (self._work_at_best - first_work) / max(1, self.work - first_work)
            self.found_at = started + max(0.0, share) * (time.perf_counter() - started)

    def _collect(self) -> None:
        search = self._search
        if self._walker.best_weight > self.best_weight:
            self.best_weight, self._best_clique = self._walker.best_weight, None
            self._work_at_best = search.work_at_best
        if search.noted_weight:
            self.runners_up.add(self._walker.noted_clique(), search.noted_weight)
            search.noted_weight, search.notable_weight = 0, self.runners_up.weight_to_beat

    def _end_lap(self, turn: Turn) -> None:
        best_clique = self.best_clique()  # The walker is about to forget it.
        turn.end_lap(self._walker.best_weight)
        if not turn.is_over:
            self._walker.forget_best()
            return
        self.scores.append(score := turn.score())
        self.learner.standings.add([score])
        can_shrink = self._laps > 1 and TURN_SHARE * self._counted_work > SLICE_WORK
        if can_shrink and self.learner.is_saturated():
            self._counted_work = int(SHRINKING * self._counted_work)
        else:
            self._counted_work += self.work - self._last_turn_ended_at
        self._last_turn_ended_at = self.work
        self._begin_turn(best_clique if self._is_huge else b"")

    def _begin_turn(self, start: bytes) -> None:
        if self._plan.strategy == PAPER.name:
            (strategy,), work = self._strategies, UNLIMITED
            parameters = distinct_parameters(strategy, self._plan, self._rank)
        else:
            (strategy, parameters), work = self.learner.choose(), self._turn_work()
        assignment = Assignment(strategy.name, self._seed, parameters)
        self._turn = Turn(assignment, self.work, work, self._laps, self.learner.bar_for(strategy))
        self._walker.begin(strategy, parameters, start, work)

    def _turn_work(self) -> int:
        if self._is_huge:
            return max(HUGE_FIRST_TURN_VERTEX_WORK * self._vertex_count, self.work)
        vertex_work = DENSE_FIRST_TURN_VERTEX_WORK if self._laps > 1 else FIRST_TURN_VERTEX_WORK
        return max(vertex_work * self._vertex_count, int(TURN_SHARE * self._counted_work))

    def _first_clique(self) -> bytes:
        starts = self._plan.start_cliques
        return starts[(self._rank - 1) % len(starts)] if starts else b""
