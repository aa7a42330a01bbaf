"""An island's local search: turns of growing length, each with its own strategy and parameters."""

from __future__ import annotations

from parls.graph.groups import Groups
from parls.islands.messages import Assignment, Note, Score, Scores
from parls.islands.pools.score_pool import ScorePool
from parls.islands.portfolio import RECENT_TURNS, Portfolio, distinct_parameters, strategies_of
from parls.islands.workers.opening import Opening
from parls.islands.workers.turn import TRIAL_SEGMENTS, Turn
from parls.islands.workers.worker import Worker
from parls.native.background import Need, are_ready, compile_ahead, load_all
from parls.problem import AdjacencyLists, BitMatrix, ConflictLists, Plan, Problem
from parls.scheduling.incumbent import TopList
from parls.scheduling.searches import PORTFOLIO
from parls.search.clique_transfer import restart
from parls.search.heat import shuffle_exponentials
from parls.search.hubs import allows_hubs
from parls.search.neighbourhood_walker import NeighbourhoodWalker, neighbourhood_search_class
from parls.search.neighbourhoods import cut_next
from parls.search.search_state import UNLIMITED
from parls.search.shapes.by_topology import new_search, search_class
from parls.search.size_price import SizePrice
from parls.search.strategies import takes_turns
from parls.search.strategies.strategy import Strategy
from parls.search.strategies.tabu import TABU
from parls.search.walker import Walker

SLICE_WORK = 3_000_000  # A few milliseconds: quick to answer, and Python's part stays near 1%.
FIRST_TURN_VERTEX_WORK = 1_000  # The shortest turn that gets well past its random start.
# A turn lasts this part of all work so far. Short turns teach more, and long ones dig deeper.
TURN_SHARE = 0.04
# On lists only a long cooling gets deep, so the part is of the team's work, as it is for two
# islands, up to this multiple of the island's own. On a bit matrix that measured no better.
LONGEST_TURN_SHARE = 1.25
# Each turn shrinks by this while segments are too long to tell settings apart. Gently, since the
# leaders take some tens of turns to show it, and not below a slice, where Python would dominate.
SHRINKING = 0.97
# Other shapes have one segment: `kick` leads there, and only the end of its cooling counts.
DENSE_SEGMENTS = 8
DENSE_FIRST_TURN_VERTEX_WORK = 3_000  # So that the trial segments, too, get past the start.
# On huge lists each turn goes on from the best clique, and lasts as long as all before it.
HUGE_FIRST_TURN_VERTEX_WORK = 200
# Of the time under `exact`, and for how long before it fades. Near-cliques may take some more.
OPENING_SHARE, OPENING_SECONDS = 0.4, 0.1
# The latest only, so that short turns cannot flood the monitor. Two islands still fill its window.
SCORES_SENT = RECENT_TURNS // 2


def island_seed(plan: Plan, rank: int) -> int:
    """Distinct for every rank of a run, and unrelated between neighbouring seeds."""
    return (plan.seed * 1_000_003 + rank * 7_919) % (1 << 53)


def _uses_neighbourhoods(problem: Problem, plan: Plan) -> bool:
    return isinstance(problem.topology, AdjacencyLists) and takes_turns(plan.strategy)


def _new_walker(problem: Problem, plan: Plan, seed: int) -> Walker:
    if _uses_neighbourhoods(problem, plan):
        return NeighbourhoodWalker(problem, seed)
    search = new_search(problem, seed)
    is_priced = plan.max_size and takes_turns(plan.strategy)
    return Walker(search, SizePrice(search) if is_priced else None, problem.partition)


def _needs(problem: Problem, plan: Plan, strategy: Strategy) -> list[Need]:
    variant: type = search_class(problem)
    needs: list[Need] = [(shuffle_exponentials, None)] if takes_turns(plan.strategy) else []
    if _uses_neighbourhoods(problem, plan):
        variant = neighbourhood_search_class(problem)
        needs.append((cut_next, None))
    return [(strategy.run, variant), (strategy.begin, variant), (restart, variant), *needs]


def _stand_in(strategies: list[Strategy]) -> Strategy:
    """Runs while others are being compiled. Presolve has often compiled `tabu` already."""
    return next((each for each in strategies if each.name == TABU.name), strategies[0])


def _is_huge(problem: Problem, plan: Plan) -> bool:
    has_lists = isinstance(problem.topology, ConflictLists | Groups)
    return has_lists and problem.vertex_count > plan.tuning.huge_graph


class LocalSearch(Worker):
    """None of its steps depends on a clock."""

    name = PORTFOLIO

    @classmethod
    def fits(cls, problem: Problem, plan: Plan) -> bool:
        return not (plan.only_proves and allows_hubs(problem, plan))

    @classmethod
    def kernels(cls, problem: Problem, plan: Plan) -> list[Need]:
        """Those of one strategy. The others join as they are compiled."""
        strategies = strategies_of(plan, _is_huge(problem, plan), problem.partition is not None)
        if not plan.is_repeatable:
            strategies = [_stand_in(strategies)]
        return [need for each in strategies for need in _needs(problem, plan, each)]

    @classmethod
    def new_pool(cls, problem: Problem, plan: Plan) -> ScorePool:
        return ScorePool(plan.island_count)

    def __init__(self, problem: Problem, plan: Plan, rank: int) -> None:
        self._plan, self._rank, self._seed = plan, rank, island_seed(plan, rank)
        self._vertex_count, self._is_huge = problem.vertex_count, _is_huge(problem, plan)
        self._strategies = strategies_of(plan, self._is_huge, problem.partition is not None)
        self._needs = {each.name: _needs(problem, plan, each) for each in self._strategies}
        load_all(self.kernels(problem, plan))
        by_urgency = sorted(self._strategies, key=lambda each: not each.needs_partition)
        compile_ahead(need for each in by_urgency for need in self._needs[each.name])
        self._walker = _new_walker(problem, plan, self._seed)
        self._search = search = self._walker.search
        search.max_size = min(plan.max_size or UNLIMITED, UNLIMITED)
        if plan.iterations and not plan.only_proves:
            search.iteration_limit = min(plan.iterations, UNLIMITED)
        if plan.target is not None:
            search.target = min(max(1, plan.target), UNLIMITED)
        self._segments = DENSE_SEGMENTS if isinstance(problem.topology, BitMatrix) else 1
        team_size = 1 if plan.is_repeatable else plan.island_count
        self._even_team_size = team_size
        self.portfolio = Portfolio(
            self._strategies, rank, self._seed, self._segments > TRIAL_SEGMENTS, team_size
        )
        self.runners_up = TopList[None](plan.top)
        if plan.top > 1:
            search.notable_weight = 0
        self.scores: list[Score] = []  # Of turns that the monitor has not heard of.
        self._best_clique: bytes | None = b""  # None while the walker still holds it.
        starts = plan.start_cliques
        self._start = starts[(rank - 1) % len(starts)] if starts else b""
        weigh = problem.weights.values.view.__getitem__
        self._start_weight = sum(map(weigh, memoryview(self._start).cast("i")))
        self._opening = Opening(problem, plan, OPENING_SHARE, OPENING_SECONDS)
        self._turn: Turn | None = None
        self._counted_work = 0  # A turn's length is a share of this work.
        self._last_turn_ended_at = 0

    @property
    def assignment(self) -> Assignment | None:
        if self._turn and self._plan.only_proves:
            return Assignment(self._plan.strategy, self._seed, {})
        return self._turn.assignment if self._turn else None

    @property
    def work(self) -> int:
        return self._search.work

    @property
    def iterations(self) -> int:
        return 0 if self._plan.only_proves else self._search.iterations

    @property
    def goes_first(self) -> bool:
        return self._opening.goes_first(self.work)

    @property
    def has_work(self) -> bool:
        return not self.finished and not self._opening.is_over(self.work)

    @property
    def finished(self) -> bool:
        search = self._search
        return self.best_weight >= search.target or search.iterations >= search.iteration_limit

    def best_clique(self) -> bytes:
        if self._best_clique is None:
            self._best_clique = self._walker.best_clique()
        return self._best_clique

    def take_notes(self) -> list[Note]:
        scores, self.scores = self.scores[-SCORES_SENT:], []
        return [Scores(scores)] if scores else []

    def take_runners_up(self) -> list[bytes]:
        return list(self.runners_up.take_new())

    def follow(self, note: Note) -> None:
        if isinstance(note, Scores):
            self.portfolio.leaders = note.scores

    def advance(self, incumbent_weight: int = 0) -> None:
        with self._opening.slice():
            self._search_slice()

    def _search_slice(self) -> None:
        first_work, weight_before = self.work, self.best_weight
        while self.work < first_work + SLICE_WORK:
            if self._turn is None:
                self._begin_turn(self._start)
            elif self.work >= (segment_ends_at := self._turn.segment_ends_at):
                self._end_segment(self._turn)
            else:
                self._walker.advance(min(first_work + SLICE_WORK, segment_ends_at) - self.work)
            self._collect()
            if self.finished:
                break
        if self.best_weight > weight_before:
            share = (self._work_at_best - first_work) / max(1, self.work - first_work)
            self.found_after = max(0.0, share)

    def _collect(self) -> None:
        search = self._search
        if self._walker.best_weight > self.best_weight:
            self.best_weight, self._best_clique = self._walker.best_weight, None
            self._work_at_best = search.work_at_best
            is_found = self.best_weight > self._start_weight
            self.found_by = self.assignment if is_found else Assignment("", self._seed, {})
        if search.noted_weight:
            self.runners_up.offer(search.noted_weight, self._walker.noted_clique(), None)
            search.noted_weight, search.notable_weight = 0, self.runners_up.threshold

    def _end_segment(self, turn: Turn) -> None:
        best_clique = self.best_clique()  # The walker is about to forget it.
        turn.end_segment(self._walker.best_weight)
        if not turn.is_over:
            self._walker.forget_best()
            return
        self.scores.append(score := turn.score())
        self.portfolio.add(score)
        can_shrink = self._segments > 1 and TURN_SHARE * self._counted_work > SLICE_WORK
        if can_shrink and self.portfolio.is_saturated():
            self._counted_work = int(SHRINKING * self._counted_work)
        else:
            self._counted_work += self.work - self._last_turn_ended_at
        self._last_turn_ended_at = self.work
        self._begin_turn(best_clique if self._is_huge else b"")

    def _begin_turn(self, start: bytes) -> None:
        if not takes_turns(self._plan.strategy):
            (strategy,), work = self._strategies, UNLIMITED
            parameters = distinct_parameters(strategy, self._plan, self._rank)
        else:
            (strategy, parameters), work = self.portfolio.choose(), self._turn_work()
            if not are_ready(self._needs[strategy.name]):
                strategy, parameters = self.portfolio.at_random(_stand_in(self._strategies))
        assignment = Assignment(strategy.name, self._seed, parameters)
        self._turn = Turn(
            assignment, self.work, work, self._segments, self.portfolio.bar_for(strategy)
        )
        self._walker.begin(strategy, parameters, start, work)

    def _turn_work(self) -> int:
        if self._is_huge:
            return max(HUGE_FIRST_TURN_VERTEX_WORK * self._vertex_count, self.work)
        vertex_work = DENSE_FIRST_TURN_VERTEX_WORK if self._segments > 1 else FIRST_TURN_VERTEX_WORK
        team_size = 1 if self._segments > 1 else self.team_size or self._even_team_size
        share = min(TURN_SHARE * max(1, team_size / 2), LONGEST_TURN_SHARE)
        return max(vertex_work * self._vertex_count, int(share * self._counted_work))
