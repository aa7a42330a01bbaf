"""The clauses that ask whether a clique can meet the groups of a cover.

Variable `v + 1` says that vertex `v` is in the clique.
"""

from __future__ import annotations

import weakref
from collections.abc import Generator, Iterable
from itertools import chain, combinations

import numpy as np
import pysolvers
from pysat.card import ITotalizer

from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices
from parls.provers.clause_learning.cover import Cover

_LOADED_AT_ONCE = 5_000
_CLAUSE_WORK, _PROPAGATION_WORK, _CONFLICT_WORK, _ASSUMPTION_WORK = 1_000, 150, 10_000, 300
_FIRST_BUDGET = 100  # Conflicts.


class Formula:
    """Core-guided MaxSAT, by the OLL rule (Andres et al.; Morgado, Dodaro and Marques-Silva).

    No clique outweighs `bound` less the weights of the *demands* that it fails. At first there is
    one demand for each group: to meet it. A *core* is a set of demands that cannot all hold.
    """

    def __init__(self, graph: Graph, cover: Cover) -> None:
        self._graph, count = graph, graph.vertex_count
        sources = np.repeat(np.arange(count), np.diff(graph.offsets))
        pairs = np.column_stack((sources, graph.neighbours)).astype(np.int64, copy=False)
        self._conflicts = pairs[sources < graph.neighbours]
        self._check(cover)
        self.bound, self._last_variable = sum(cover.weights), count + len(cover.groups)
        missed = range(count + 1, self._last_variable + 1)
        self.demands = {-each: weight for each, weight in zip(missed, cover.weights, strict=True)}
        self.clauses = [
            [each, *(vertex + 1 for vertex in members)]
            for each, members in zip(missed, cover.groups, strict=True)
        ]
        # For a demand that at most so many of a core fail: their counter, and that number.
        self._limits: dict[int, tuple[ITotalizer, int]] = {}

    def load(self, *, is_outright: bool) -> Generator[int, None, Solver]:
        """An outright solver has the demands as clauses: much faster, but it finds no cores."""
        solver = Solver()
        clauses = [[each] for each in self.demands if is_outright] + self.clauses
        for start in range(0, len(clauses), _LOADED_AT_ONCE):
            yield solver.add(clauses[start : start + _LOADED_AT_ONCE])
        for start in range(0, len(self._conflicts), _LOADED_AT_ONCE):
            yield solver.add((-1 - self._conflicts[start : start + _LOADED_AT_ONCE]).tolist())
        return solver

    def relax(self, core: list[int]) -> list[list[int]]:
        """Pays for one failure in the core, and demands that no second fails. Returns clauses."""
        weight, known = min(self.demands[each] for each in core), len(self.clauses)
        self.bound -= weight
        for each in core:
            self.demands[each] -= weight
            if not self.demands[each]:
                del self.demands[each]
            if each in self._limits:
                counter, most = self._limits[each]
                self._demand_at_most(counter, most + 1, weight)
        if len(core) > 1:
            counter = ITotalizer([-each for each in core], 1, self._last_variable)
            self._demand_at_most(counter, 1, weight)
        return self.clauses[known:]

    def clique_of(self, model: list[int]) -> Vertices:
        is_in = np.zeros(self._graph.vertex_count, bool)
        is_in[[each - 1 for each in model[: len(is_in)] if each > 0]] = True
        if is_in[self._conflicts].all(axis=1).any():
            raise RuntimeError("the SAT solver's model holds a conflict")
        return np.flatnonzero(is_in).astype(np.int32)

    def _demand_at_most(self, counter: ITotalizer, most: int, weight: int) -> None:
        if most >= len(counter.lits):
            return
        if most > counter.ubound:
            counter.increase(most, self._last_variable)
        self.clauses += counter.cnf.clauses
        counter.cnf.clauses = []
        self._last_variable = max(self._last_variable, counter.top_id)
        demand = -counter.rhs[most]
        self.demands[demand] = self.demands.get(demand, 0) + weight
        self._limits[demand] = counter, most

    def _check(self, cover: Cover) -> None:
        """The bound rests on the cover, so it is not taken on trust."""
        count = self._graph.vertex_count
        covered = np.zeros(count, np.int64)
        shares = np.repeat(np.array(cover.weights, np.int64), list(map(len, cover.groups)))
        np.add.at(covered, np.fromiter(chain.from_iterable(cover.groups), np.int64), shares)
        pairs = [a * count + b for each in cover.groups for a, b in combinations(sorted(each), 2)]
        is_conflict = np.isin(np.array(pairs, np.int64), self._conflicts @ (count, 1))
        if not (is_conflict.all() and np.array_equal(covered, self._graph.weights)):
            raise RuntimeError("the groups do not match the graph")


class Solver:
    """CaDiCaL, in slices. PySAT's class would take over Ctrl-C, so this calls what that wraps."""

    def __init__(self) -> None:
        self._cadical = pysolvers.cadical195_new()
        weakref.finalize(self, pysolvers.cadical195_del, self._cadical, None)
        self._assumptions: list[int] = []
        self._budget, self._counted = _FIRST_BUDGET, 0

    def add(self, clauses: list[list[int]]) -> int:
        """Returns the work."""
        for clause in clauses:
            pysolvers.cadical195_add_cl(self._cadical, clause)
        return _CLAUSE_WORK * len(clauses)

    def solve(self, demands: Iterable[int], work: int) -> tuple[bool | None, int]:
        """Whether the demands can all hold, or None after about `work`, and the work done."""
        self._assumptions = list(demands)
        pysolvers.cadical195_cbudget(self._cadical, self._budget)
        status = pysolvers.cadical195_solve_lim(self._cadical, self._assumptions, 0)
        counts, before = pysolvers.cadical195_acc_stats(self._cadical), self._counted
        self._counted = (
            _PROPAGATION_WORK * counts["propagations"] + _CONFLICT_WORK * counts["conflicts"]
        )
        done = self._counted - before + _ASSUMPTION_WORK * len(self._assumptions) + _CLAUSE_WORK
        if not status:
            self._budget = max(_FIRST_BUDGET, min(2 * self._budget, self._budget * work // done))
        return {1: True, 0: None, -1: False}[status], done

    def model(self) -> list[int]:
        return list(pysolvers.cadical195_model(self._cadical))

    def core(self) -> list[int]:
        return list(pysolvers.cadical195_core(self._cadical, self._assumptions))
