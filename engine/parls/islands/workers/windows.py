"""An island's search in windows. It improves a copy of the shared solution, and sends patches."""

from __future__ import annotations

from parls.islands.messages import Assignment, Note
from parls.islands.pools.pool import Pool
from parls.islands.pools.prices import Prices
from parls.islands.pools.shared_solution import Changes, Patch, SharedSolution
from parls.islands.workers.local_search import SLICE_WORK, island_seed, suits_windows
from parls.islands.workers.worker import Worker
from parls.native.background import load_all
from parls.problem import Plan, Problem
from parls.search.heat import shuffle_exponentials
from parls.search.state import UNLIMITED
from parls.search.windows.annealing import anneal
from parls.search.windows.search import WindowSearch
from parls.search.windows.solution import combine, flip_bits
from parls.search.windows.window import fill_lists, pass_over

# An island searches this many times as long as it took to take in the others' changes before it
# asks again. So a team of any size spends under a tenth of its time on them.
SEARCH_PER_CHANGES = 20


class Windows(Worker):
    """Nothing that it does depends on a clock."""

    name = "windows"

    @classmethod
    def suits(cls, problem: Problem, plan: Plan) -> bool:
        return suits_windows(problem, plan)

    @classmethod
    def load_kernels(cls, problem: Problem, plan: Plan) -> None:
        load_all(
            [(anneal, None), (fill_lists, None), (combine, None), (shuffle_exponentials, None)]
        )

    @classmethod
    def new_pool(cls, problem: Problem, plan: Plan) -> Pool:
        return Pool() if plan.is_repeatable else SharedSolution(problem, plan)

    def __init__(self, problem: Problem, plan: Plan, rank: int) -> None:
        self.load_kernels(problem, plan)
        self._seed, self.is_pooled = island_seed(plan, rank), not plan.is_repeatable
        team_size = plan.island_count if self.is_pooled else 1
        self._search = WindowSearch(problem, plan, self._seed, rank, team_size)
        self._solution = self._search.solution
        self._shared = self._solution.copy_of_members()  # As it last heard of it.
        self._asks_at = SLICE_WORK  # In work; unlimited while it waits for the answer.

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
    def assignment(self) -> Assignment:
        return Assignment(self.name, self._seed, self._search.parameters)

    def advance(self, incumbent_weight: int = 0) -> None:
        self._search.advance(SLICE_WORK)
        self.best_weight = self._solution.weight

    def best_clique(self) -> bytes:
        return self._solution.packed()

    def take_notes(self) -> list[Note]:
        if not self.is_pooled:
            return []
        patch = Patch(self._solution.only_in(self._solution.members, self._shared), self.has_news)
        if patch.wants_changes:
            self._asks_at = UNLIMITED
        return [patch]

    def follow(self, note: Note) -> None:
        if isinstance(note, Prices):
            self._search.use_prices(note.reduced_costs)
        elif isinstance(note, Changes):
            self._take_in(note)

    def _take_in(self, changes: Changes) -> None:
        solution, began, new = self._solution, self._search.work, len(changes.added) // 4
        flip_bits(self._shared, changes.added + changes.removed, new + len(changes.removed) // 4)
        # Ties go to what is new. Otherwise they stay, so that its own level moves are not undone.
        offered = changes.added + solution.only_in(self._shared, solution.members)
        combine(solution, offered, len(offered) // 4, new)
        pass_over(self._search.window, changes.added, new)
        self.best_weight, now = solution.weight, self._search.work
        self._asks_at = now + max(SLICE_WORK, SEARCH_PER_CHANGES * (now - began))
