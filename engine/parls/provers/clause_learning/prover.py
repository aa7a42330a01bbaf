"""Clause learning as a prover. Other islands race it. Of its open work only the bound travels."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterable, Iterator

import numpy as np

from parls.graph.subgraph import Vertices, lists_of
from parls.native.background import Need
from parls.problem import Plan, Problem
from parls.provers.clause_learning.encoding import Encoding
from parls.provers.clause_learning.formula import Formula, Solver
from parls.provers.clause_learning.grouping import Cover, greedy_cover, link_open_vertices
from parls.provers.clause_learning.logged import CoreLog
from parls.provers.clause_learning.regrouping import Regrouping, regroup
from parls.provers.clause_learning.walk import Walk, take_steps
from parls.provers.problem_graph import graph_of
from parls.provers.prover import Prover
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Subproblem
from parls.scheduling.schedule import CLAUSE_LEARNING, METHOD_NAMED

_OUTRIGHT_SLICES = 4  # For each slice of the solver that looks for cores.
_FEW_CORES = 20  # Graphs of formulas need no more. Meshes and maps yield hundreds at once.
_TELLING_GAP = 0.003  # The search comes about this near to a bound that some clique meets.
_ENTRY_WORK = 300  # Of making and checking the formula.
# Of the solver's work: the walk's while it keeps up with the incumbent, and otherwise.
_WALK_SHARE, _TRAILING_WALK_SHARE = 1.0, 0.1
_SEED_BYTES = 8


class ClauseLearning(Prover):
    name = CLAUSE_LEARNING

    @classmethod
    def kernels(cls, problem: Problem, plan: Plan) -> list[Need]:
        return [(link_open_vertices, None), (regroup, None), (take_steps, None)]

    def __init__(self, problem: Problem, plan: Plan, incumbent: Incumbent) -> None:
        super().__init__(problem, plan, incumbent)
        self._graph, self._features = graph_of(problem), problem.features
        self._bound = int(np.sort(self._graph.weights)[::-1][: plan.max_size].sum())
        self._known_bound = plan.upper_bound or self._bound
        self._has_formula = False
        self._has_withstood = False  # An outright solver has not refuted its bound so far.
        self._seed = self._last_race_seed = plan.seed
        self._is_race = self._is_limited = False  # The size limit has cut an optimal clique.
        self._solvers: list[Solver] = []  # The first looks for cores, and a second is outright.
        self._walk: Walk | None = None
        self._log: CoreLog | None = None
        self._steps = self._prove()

    @property
    def bound(self) -> int:
        return self._log.bound if self._log else self._bound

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
        self.is_finished = self.is_stuck = False
        self._is_race = subproblem.is_spare
        if subproblem.state and not self.work:
            self._seed = int.from_bytes(subproblem.state)

    def advance(self, work: int) -> None:
        until = self.work + work
        while self._bound > self.incumbent.threshold and self.work < until and not self._is_limited:
            self.work += next(self._steps)
        self.is_finished = self.has_closed_all = self.bound <= self.incumbent.threshold
        has_ended = self._is_limited or self._bound <= self.incumbent.threshold
        self.is_stuck = has_ended and not self.is_finished

    def split(self, count: int) -> None:
        """A solver's time varies widely with the order of its variables, so others try theirs."""
        is_promising = self.work >= self.plan.tuning.race_work and self.work_to_go < math.inf
        may_race = is_promising and not (self._is_race or self.plan.tuning.certifies)
        for _ in range(count if may_race else 0):
            self._last_race_seed += 1
            state = self._last_race_seed.to_bytes(_SEED_BYTES)
            self.handed_back.append(Subproblem(state, is_spare=True))

    def open_work(self) -> Subproblem:
        return Subproblem(bound=self.bound)

    def _prove(self) -> Iterator[int]:
        """Yields the work of each step. It is not resumed once the bound has met the incumbent."""
        cover, is_listing = (yield from self._light_cover()), self.plan.top > 1
        formula = Formula(
            encoding := Encoding(self._graph, cover, self._seed, merges=not is_listing)
        )
        self._bound, self._has_formula = min(self._bound, formula.bound), True
        self._log = CoreLog(encoding, self.passages) if self.plan.tuning.certifies else None
        self._walk = None if is_listing else Walk(encoding, self._seed)
        yield _ENTRY_WORK * len(self._graph.neighbours)
        solvers = self._solvers = [(yield from formula.load(is_outright=False))]
        is_refuted = False  # The demands cannot all hold, though no core is known yet.
        while True:
            answer, work = self._ask(formula, solvers[0], formula.asked())
            if answer is False:
                core = solvers[0].core()
                yield from self._log.refute(core) if self._log else ()
                work += solvers[0].add(formula.relax(core))
                self._bound, self.nodes = min(self._bound, formula.bound), self.nodes + 1
                del solvers[1:]
                is_refuted = self._has_withstood = False
            yield work
            if answer is None and not (is_refuted or formula.waiting):
                if len(solvers) == 1:
                    solvers.append((yield from formula.load(is_outright=True)))
                is_refuted = yield from self._ask_outright(formula, solvers[1])
                self._has_withstood = not is_refuted

    def _light_cover(self) -> Generator[int, None, Cover]:
        lists, tuning = lists_of(self._graph), self.plan.tuning
        state = Regrouping(lists, (yield from greedy_cover(lists)), self._seed)
        patience = tuning.regrouping_work_per_entry * len(self._graph.neighbours)
        while state.work < min(state.improved_at + patience, 4 * patience):
            regroup(state, work := min(patience // 4 + 1, 1_000_000))
            yield work
        return state.cover()

    def _ask_outright(self, formula: Formula, solver: Solver) -> Generator[int, None, bool]:
        """Returns whether it has refuted the demands. It goes on while a no would end the proof."""
        lowered, slices = formula.bound - min(formula.demands.values()), 0
        while slices < _OUTRIGHT_SLICES or lowered <= self.incumbent.threshold:
            answer, work = self._ask(formula, solver, ())
            if answer is False:
                yield from self._log.refute(formula.demands) if self._log else ()
                self._bound = min(self._bound, lowered)
            yield work
            if answer is False:
                return True
            slices += 1
            self._has_withstood |= slices >= _OUTRIGHT_SLICES
        return False

    def _ask(
        self, formula: Formula, solver: Solver, demands: Iterable[int]
    ) -> tuple[bool | None, int]:
        """One slice of the solver, and one of the walk if that leaves no answer."""
        tuning = self.plan.tuning
        allowed = max(tuning.slice_work, min(self.work // 4, tuning.longest_sat_slice))
        answer, work = solver.solve(demands, allowed, tuning.least_sat_conflicts)
        if answer and formula.waiting:
            formula.waiting.clear()
        elif answer:
            clique = formula.clique_of(solver.model())
            if self._graph.weights[clique].sum() != formula.bound:
                raise RuntimeError("a clique that meets every demand does not weigh the bound")
            self._is_limited = len(self._offer(clique)) < len(clique)
            if self.plan.top > 1:
                clauses = formula.block(clique)
                work += sum(each.add(clauses) for each in self._solvers)
        elif answer is None and self._walk:
            work += self._walk_on(self._walk, formula.encoding, min(work, allowed))
        return answer, work

    def _walk_on(self, walk: Walk, encoding: Encoding, solver_work: int) -> int:
        """Returns the work."""
        before, record, threshold = walk.work, walk.record, self.incumbent.threshold
        share = _WALK_SHARE if record >= threshold else _TRAILING_WALK_SHARE
        take_steps(walk, int(share * solver_work), threshold)
        if walk.record > max(record, threshold):
            self._offer(encoding.clique_of(np.array(walk.best.view, bool)))
        return walk.work - before

    def _offer(self, clique: Vertices) -> Vertices:
        """Its heaviest members that the size limit has room for. Returns them."""
        weights = self._graph.weights
        kept = np.sort(clique[np.argsort(-weights[clique], kind="stable")[: self.plan.max_size]])
        self.incumbent.offer(int(weights[kept].sum()), kept.tobytes(), self.name)
        return kept


PROVER = ClauseLearning
