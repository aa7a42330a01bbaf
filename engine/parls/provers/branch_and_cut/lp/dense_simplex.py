"""The solver for small programs, where a call of HiGHS costs more than a node's pivots."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from parls.native import Float64s
from parls.provers.branch_and_cut.domain import Domain
from parls.provers.branch_and_cut.inequalities import Flags, Floats, Inequalities, Integers
from parls.provers.branch_and_cut.lp.pivoting import Tableau, correct_duals, invert, iterate
from parls.provers.branch_and_cut.lp.program import Outcome

# Costs get this much noise, as a share of the largest, so that ties do not stall the method.
PERTURBATION = 1e-8
# Rounding errors gather in the inverse, so it is computed afresh after this many pivots.
PIVOTS_PER_INVERSION = 1000
_NO_LIMIT = 1 << 60


class DenseSimplex:
    _tableau: Tableau
    _values: Floats
    _duals: Floats

    def __init__(self, rows: Inequalities, weights: Integers, basis: Flags | None = None) -> None:
        self._unit = float(np.abs(weights).max(initial=1))
        self._weights = weights / self._unit
        self._noise = PERTURBATION * np.random.default_rng(0).uniform(0.5, 1, len(weights))
        if basis is None:
            basis = np.arange(len(weights) + len(rows)) >= len(weights)
        self._load(rows, np.where(basis, -1.0, 0.0), 0)

    @property
    def work(self) -> int:
        return self._tableau.work

    def solve(self, domain: Domain, cutoff: float, work: int) -> Outcome:
        if self._tableau.pivots > PIVOTS_PER_INVERSION:
            self._invert()
        self._is_saved = False
        return Outcome(iterate(self._tableau, *domain.buffers, cutoff / self._unit, 1000, work))

    def probe(self, domain: Domain, cutoff: float, iterations: int) -> float:
        tableau = self._tableau
        if not self._is_saved:
            self._saved[:], self._is_saved = self._basis, True
        pivots = tableau.pivots
        outcome = iterate(tableau, *domain.buffers, cutoff / self._unit, iterations, _NO_LIMIT)
        self._basis[:], tableau.pivots = self._saved, pivots
        tableau.work += len(self._basis) // 4
        return -np.inf if outcome == Outcome.INFEASIBLE else self.value()

    def value(self) -> float:
        return self._tableau.objective * self._unit

    def fractions(self) -> Floats:
        values = self._values.copy()
        values[self._basics] = self._basic_values
        return values[: len(self._weights)]

    def multipliers(self) -> Floats:
        duals = self._duals.copy()
        correct_duals(self._tableau, self._true_costs, duals)
        duals *= self._unit
        return duals

    def ray(self) -> Floats:
        return np.array(self._tableau.row.view)

    def inverse_rows(self, most: int) -> Iterator[Floats]:
        size = len(self._rows)
        distances = np.abs(self._basic_values - np.rint(self._basic_values))
        scores = np.where(distances > 0.01, distances / np.maximum(self._norms, 1e-6), 0)
        for place in np.argsort(-scores)[: min(most, np.count_nonzero(scores))]:
            yield self._basis[place : size * size : size].copy()

    def change_rows(self, is_kept: Flags, added: Inequalities) -> None:
        count = len(self._weights)
        values = self._values[:count], self._values[count:][is_kept], np.full(len(added), -1.0)
        self._load(self._rows.only(is_kept) + added, np.concatenate(values), self.work)

    def _load(self, rows: Inequalities, values: Floats, work: int) -> None:
        """`values` is -1 for each basic variable."""
        size, total = len(rows), len(values)
        self._rows, self._is_saved = rows, False
        self._basis = np.asarray(Float64s.zeros(size * size + 3 * size + total).view)
        self._saved = np.empty_like(self._basis)
        ends = np.cumsum((size * size, size, size, total))
        inverse, self._norms, self._duals, self._values, rest = np.split(self._basis, ends)
        self._values[:] = values
        self._basics, self._basic_values = rest.view(np.int32)[:size], np.zeros(size)
        self._true_costs = np.concatenate((self._weights, np.zeros(size)))
        ranges = rows.limits - rows.sums(np.minimum(rows.coefficients, 0))
        self._tableau = Tableau(
            columns=rows.transposed.matrix,
            size=size,
            limits=rows.limits.astype(np.float64),
            costs=np.concatenate((self._weights + self._noise, np.zeros(size))),
            ranges=ranges.astype(np.float64),
            inverse=inverse,
            norms=self._norms,
            duals=self._duals,
            values=self._values,
            basics=self._basics,
            basic_values=self._basic_values,
            row=np.zeros(size),
            column=np.zeros(size),
            movable=np.zeros(total, np.int32),
            candidates=np.zeros(total + 1, np.int32),
            work=work,
            **{name: np.zeros(total) for name in ("lower", "upper", "reduced", "alphas")},
        )
        self._invert()

    def _invert(self) -> None:
        invert(self._tableau, (self._values < 0).view(np.uint8))
        self._duals[:] = 0
        correct_duals(self._tableau, self._tableau.costs, self._duals)
