"""The clauses that ask whether a clique can meet the groups of a cover.

The encoding's variable `v` is `v + 1` here.
"""

from __future__ import annotations

import weakref
from collections.abc import Generator, Iterable
from typing import BinaryIO

import numpy as np
import pysolvers
from pysat.card import ITotalizer

from parls.graph.subgraph import Vertices
from parls.provers.clause_learning.encoding import Encoding

_LOADED_AT_ONCE = 5_000
_CLAUSE_WORK, _PROPAGATION_WORK, _CONFLICT_WORK, _ASSUMPTION_WORK = 1_000, 150, 10_000, 300


class Formula:
    """Core-guided MaxSAT, by the OLL rule (Andres et al.; Morgado, Dodaro and Marques-Silva).

    No clique outweighs `bound` less the weights of the *demands* that it fails. At first there is
    one demand for each group: to meet it. A *core* is a set of demands that cannot all hold.
    """

    def __init__(self, encoding: Encoding) -> None:
        self.encoding, cover, count = encoding, encoding.cover, encoding.variable_count
        self._conflicts = encoding.conflicts[np.less(*encoding.conflicts.T)]
        self.bound, self._last_variable = sum(cover.weights), count + len(cover.groups)
        missed = range(count + 1, self._last_variable + 1)
        self.demands = {-each: weight for each, weight in zip(missed, cover.weights, strict=True)}
        self.clauses = [
            [each, *(variable + 1 for variable in members)]
            for each, members in zip(missed, encoding.groups(), strict=True)
        ]
        # For a demand that at most so many of a core fail: their counter, and that number.
        self._limits: dict[int, tuple[ITotalizer, int]] = {}
        # The demands from a core of unequal weights wait until the others yield no core. Without
        # that (Berg and Järvisalo's weight-aware core extraction), ever lighter cores never end.
        self.waiting: set[int] = set()

    def load(self, *, is_outright: bool) -> Generator[int, None, Solver]:
        """An outright solver has the demands as clauses: much faster, but it finds no cores."""
        solver = Solver()
        yield from solver.load([[each] for each in self.demands if is_outright] + self.clauses)
        for start in range(0, len(self._conflicts), _LOADED_AT_ONCE):
            yield solver.add((-1 - self._conflicts[start : start + _LOADED_AT_ONCE]).tolist())
        return solver

    def asked(self) -> list[int]:
        """Heaviest first, so that a core holds the heaviest demands that it can."""
        asked = (each for each in self.demands if each not in self.waiting)
        return sorted(asked, key=self.demands.__getitem__, reverse=True)

    def relax(self, core: list[int]) -> list[list[int]]:
        """Pays for one failure in the core, and demands that no second fails. Returns clauses."""
        # A core is empty once every clique has been blocked.
        weight = min((self.demands[each] for each in core), default=self.bound)
        known, is_uneven = len(self.clauses), any(self.demands[each] > weight for each in core)
        self.bound -= weight
        for each in core:
            self.demands[each] -= weight
            if not self.demands[each]:
                del self.demands[each]
            if each in self._limits:
                counter, most = self._limits[each]
                self._demand_at_most(counter, most + 1, weight, is_uneven)
        if len(core) > 1:
            counter = ITotalizer([-each for each in core], 1, self._last_variable)
            self._demand_at_most(counter, 1, weight, is_uneven)
        return self.clauses[known:]

    def clique_of(self, model: list[int]) -> Vertices:
        return self.encoding.clique_of(np.array(model[: self.encoding.variable_count]) > 0)

    def block(self, clique: Vertices) -> list[list[int]]:
        """Rules out the clique and its subsets, if no variables are merged. Returns clauses."""
        self.clauses.append((np.delete(self.encoding.variables, clique) + 1).tolist())
        return self.clauses[-1:]

    def _demand_at_most(self, counter: ITotalizer, most: int, weight: int, waits: bool) -> None:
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
        if waits:
            self.waiting.add(demand)


class Solver:
    """CaDiCaL, in slices. PySAT's class would take over Ctrl-C, so this calls what that wraps."""

    def __init__(self, trace: BinaryIO | None = None) -> None:
        """It writes its lemmas to `trace`."""
        self._cadical = pysolvers.cadical195_new()
        self._trace = trace and pysolvers.cadical195_tracepr(self._cadical, trace)
        weakref.finalize(self, pysolvers.cadical195_del, self._cadical, trace)
        self._assumptions: list[int] = []
        self._budget = self._counted = 0

    def add(self, clauses: list[list[int]]) -> int:
        """Returns the work."""
        for clause in clauses:
            pysolvers.cadical195_add_cl(self._cadical, clause)
        return _CLAUSE_WORK * len(clauses)

    def load(self, clauses: list[list[int]]) -> Generator[int, None, None]:
        """As `add`, in slices."""
        for start in range(0, len(clauses), _LOADED_AT_ONCE):
            yield self.add(clauses[start : start + _LOADED_AT_ONCE])

    def solve(
        self, demands: Iterable[int], work: int, least_conflicts: int
    ) -> tuple[bool | None, int]:
        """Whether the demands can all hold, or None after about `work`, and the work done."""
        self._assumptions, self._budget = list(demands), max(least_conflicts, self._budget)
        pysolvers.cadical195_cbudget(self._cadical, self._budget)
        status = pysolvers.cadical195_solve_lim(self._cadical, self._assumptions, 0)
        counts, before = pysolvers.cadical195_acc_stats(self._cadical), self._counted
        self._counted = (
            _PROPAGATION_WORK * counts["propagations"] + _CONFLICT_WORK * counts["conflicts"]
        )
        done = self._counted - before + _ASSUMPTION_WORK * len(self._assumptions) + _CLAUSE_WORK
        if not status:
            self._budget = min(2 * self._budget, self._budget * work // done)
        return {1: True, 0: None, -1: False}[status], done

    def flush(self) -> None:
        pysolvers.flushpr(self._trace)

    def model(self) -> list[int]:
        return list(pysolvers.cadical195_model(self._cadical))

    def core(self) -> list[int]:
        return list(pysolvers.cadical195_core(self._cadical, self._assumptions) or ())
