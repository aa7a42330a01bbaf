"""An island's search in windows. It improves a copy of the shared solution, and sends patches."""

from __future__ import annotations

from parls.graph.groups import Groups
from parls.islands.messages import Assignment, Note, Prices
from parls.islands.pools.pool import Pool
from parls.islands.pools.shared_solution import Changes, Patch, SharedSolution
from parls.islands.workers.local_search import SLICE_WORK, island_seed
from parls.islands.workers.worker import Worker
from parls.native import Int64s
from parls.native.background import Need
from parls.problem import ConflictLists, Plan, Problem
from parls.scheduling.searches import PORTFOLIO, WINDOWS, leading_searches
from parls.search.heat import shuffle_exponentials
from parls.search.search_state import UNLIMITED
from parls.search.windows.annealing import anneal
from parls.search.windows.search import WindowSearch
from parls.search.windows.solution import combine, flip_bits
from parls.search.windows.window import fill_lists, pass_over

# An island searches this many times as long as it took to take in the others' changes before it
# asks again. So a team of any size spends under a tenth of its time on them.
SEARCH_PER_CHANGES = 20
TRAILING_SHARE = 0.06  # Of the portfolio's time, while that holds the lead.


class Windows(Worker):
    """Nothing that it does depends on a clock."""

    name = WINDOWS

    @classmethod
    def fits(cls, problem: Problem, plan: Plan) -> bool:
        """Windows keep one solution of any size, and so serve neither `top` nor `max_size`."""
        has_conflicts = problem.conflicts is not None or isinstance(
            problem.topology, Groups | ConflictLists
        )
        return has_conflicts and plan.strategy == "auto" and plan.is_plain

    @classmethod
    def kernels(cls, problem: Problem, plan: Plan) -> list[Need]:
        return [(anneal, None), (fill_lists, None), (combine, None), (shuffle_exponentials, None)]

    @classmethod
    def new_pool(cls, problem: Problem, plan: Plan) -> Pool:
        return Pool() if plan.is_repeatable else SharedSolution(problem, plan)

    def __init__(self, problem: Problem, plan: Plan, rank: int) -> None:
        self._seed, self.is_pooled = island_seed(plan, rank), not plan.is_repeatable
        self._search = WindowSearch(problem, plan, self._seed, rank)
        leading = leading_searches([WINDOWS, PORTFOLIO], problem.features, plan.tuning)
        self._has_rival, self._trails = PORTFOLIO in leading, False
        self._shared: Int64s | None = None  # The shared solution's members, as it last heard.
        self._asks_at = SLICE_WORK  # In work; unlimited while it waits for the answer.

    @property
    def share(self) -> float:
        return TRAILING_SHARE if self._trails else 1.0

    @property
    def has_work(self) -> bool:
        return not self._search.is_spent

    @property
    def has_news(self) -> bool:
        return self.is_pooled and self._search.work >= self._asks_at

    @property
    def iterations(self) -> int:
        return self._search.iterations

    @property
    def assignment(self) -> Assignment | None:
        is_shown = self._search.parameters and not self._trails
        return Assignment(self.name, self._seed, self._search.parameters) if is_shown else None

    def advance(self, incumbent_weight: int = 0) -> None:
        search = self._search
        if self._shared is None:
            search.begin()
            self._shared = search.solution.copy_of_members()
            self.best_weight, self.found_by = search.solution.weight, Assignment("", self._seed, {})
        search.team_size = self.team_size or search.even_team_size
        search.advance(SLICE_WORK)
        if search.solution.weight > self.best_weight:
            self.best_weight = search.solution.weight
            self.found_by = Assignment(self.name, self._seed, search.parameters)

    def best_clique(self) -> bytes:
        return self._search.solution.packed()

    def take_notes(self) -> list[Note]:
        if not self.is_pooled or self._shared is None:
            return []
        solution = self._search.solution
        patch = Patch(solution.only_in(solution.members, self._shared), self.has_news)
        if patch.wants_changes:
            self._asks_at = UNLIMITED
        return [patch]

    def follow(self, note: Note) -> None:
        if isinstance(note, Prices):
            self._search.use_prices(note.reduced_costs)
        elif isinstance(note, Changes) and self._shared is not None:
            self._take_in(note, self._shared)
            self._trails = self._has_rival and not note.windows_lead

    def _take_in(self, changes: Changes, shared: Int64s) -> None:
        solution, began, new = self._search.solution, self._search.work, len(changes.added) // 4
        flip_bits(shared, changes.added + changes.removed, new + len(changes.removed) // 4)
        # Ties go to what is new. Otherwise they stay, so that its own level moves are not undone.
        offered = changes.added + solution.only_in(shared, solution.members)
        combine(solution, offered, len(offered) // 4, new)
        pass_over(self._search.window, changes.added, new)
        self.best_weight, now = solution.weight, self._search.work
        self._asks_at = now + max(SLICE_WORK, SEARCH_PER_CHANGES * (now - began))
