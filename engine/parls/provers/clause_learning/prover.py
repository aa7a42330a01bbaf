"""Clause learning as a prover. It does not split, and of its open work only the bound travels."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator

from parls.graph.subgraph import lists_of
from parls.native.background import Need
from parls.problem import Plan, Problem
from parls.provers.clause_learning.cover import Cover, greedy_cover, link_open_vertices
from parls.provers.clause_learning.formula import Formula, Solver
from parls.provers.clause_learning.regrouping import Regrouping, regroup
from parls.provers.problem_graph import graph_of
from parls.provers.prover import Prover
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Subproblem
from parls.scheduling.schedule import CLAUSE_LEARNING, METHOD_NAMED

_OUTRIGHT_SLICES = 4  # For each slice of the solver that looks for cores.
_FEW_CORES = 20  # Graphs of formulas need no more. Meshes and maps yield hundreds at once.
_TELLING_GAP = 0.003  # The search comes about this near to a bound that some clique meets.
_ENTRY_WORK = 100  # Of making and checking the formula.


class ClauseLearning(Prover):
    name = CLAUSE_LEARNING

    @classmethod
    def kernels(cls, problem: Problem, plan: Plan) -> list[Need]:
        return [(link_open_vertices, None), (regroup, None)]

    def __init__(self, problem: Problem, plan: Plan, incumbent: Incumbent) -> None:
        super().__init__(problem, plan, incumbent)
        self._graph, self._features = graph_of(problem), problem.features
        self._bound = int(self._graph.weights.sum())
        self._known_bound = plan.upper_bound or self._bound
        self._has_formula = False
        self._has_withstood = False  # An outright solver has not refuted its bound so far.
        self._steps = self._prove()

    @property
    def bound(self) -> int:
        return self._bound

    @property
    def work_to_go(self) -> float:
        """A SAT solver shows no progress. Its times have a heavy tail, so the longer it has run,
        the longer it is expected to, and the more so the less the graph suits it.
        """
        if self.nodes > _FEW_CORES and not self._has_withstood:
            return math.inf
        gap = 1 - self.incumbent.threshold / max(1, min(self._bound, self._known_bound))
        rank = METHOD_NAMED[self.name].rank(self._features, gap, self.plan.tuning)
        factor = 2 + (gap / _TELLING_GAP) ** 2 if self._has_formula else 2
        return self.work * factor / max(rank, 1e-6)

    def begin(self, subproblem: Subproblem) -> None:
        """Every subproblem is the whole problem, so what it has learnt stays."""
        self.is_finished = False

    def advance(self, work: int) -> None:
        until = self.work + work
        while self._bound > self.incumbent.threshold and self.work < until:
            self.work += next(self._steps)
        self.is_finished = self._bound <= self.incumbent.threshold

    def split(self, count: int) -> None:
        pass

    def open_work(self) -> Subproblem:
        return Subproblem(bound=self._bound)

    def _prove(self) -> Iterator[int]:
        """Yields the work of each step. It is not resumed once the bound has met the incumbent."""
        formula = Formula(self._graph, (yield from self._light_cover()))
        self._bound, self._has_formula = formula.bound, True
        yield _ENTRY_WORK * len(self._graph.neighbours)
        solver = yield from formula.load(is_outright=False)
        outright: Solver | None = None
        is_refuted = False  # The demands cannot all hold, though no core is known yet.
        while True:
            answer, work = solver.solve(formula.demands, self._slice_work)
            if answer:
                self._offer(formula, solver)
            elif answer is False:
                work += solver.add(formula.relax(solver.core()))
                self._bound, self.nodes = min(self._bound, formula.bound), self.nodes + 1
                outright, is_refuted, self._has_withstood = None, False, False
            yield work
            if answer is None and not is_refuted:
                outright = outright or (yield from formula.load(is_outright=True))
                is_refuted = yield from self._ask_outright(formula, outright)
                self._has_withstood = not is_refuted

    def _light_cover(self) -> Generator[int, None, Cover]:
        lists, tuning = lists_of(self._graph), self.plan.tuning
        state = Regrouping(lists, (yield from greedy_cover(lists)), self.plan.seed)
        patience = tuning.regrouping_work_per_entry * len(self._graph.neighbours)
        while state.work < min(state.improved_at + patience, 4 * patience):
            regroup(state, work := min(patience // 4 + 1, 1_000_000))
            yield work
        return state.cover()

    def _ask_outright(self, formula: Formula, solver: Solver) -> Generator[int, None, bool]:
        """Returns whether it has refuted the demands. It goes on while a no would end the proof."""
        lowered, slices = formula.bound - min(formula.demands.values()), 0
        while slices < _OUTRIGHT_SLICES or lowered <= self.incumbent.threshold:
            answer, work = solver.solve((), self._slice_work)
            if answer:
                self._offer(formula, solver)
            elif answer is False:
                self._bound = min(self._bound, lowered)
            yield work
            if answer is False:
                return True
            slices += 1
            self._has_withstood |= slices >= _OUTRIGHT_SLICES
        return False

    @property
    def _slice_work(self) -> int:
        tuning = self.plan.tuning
        return max(tuning.slice_work, min(self.work // 4, tuning.longest_sat_slice))

    def _offer(self, formula: Formula, solver: Solver) -> None:
        clique = formula.clique_of(solver.model())
        weight = int(self._graph.weights[clique].sum())
        if weight != formula.bound:
            raise RuntimeError("a clique that meets every demand does not weigh the bound")
        self.incumbent.offer(weight, clique.tobytes(), self.name)


PROVER = ClauseLearning
