"""The solver for programs with too many rows for a dense inverse: HiGHS's dual simplex."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from typing import Any

import highspy
import numpy as np

from parls.provers.branch_and_cut.domain import Domain
from parls.provers.branch_and_cut.inequalities import Flags, Floats, Inequalities, Integers
from parls.provers.branch_and_cut.lp.program import Outcome, OutOfReachError
from parls.scheduling.processor_time import on_new_thread
from parls.scheduling.tuning import SECOND

# HiGHS's tolerances are absolute, so large costs are told apart more finely. Above this it warns.
LARGEST_COST = 1e5
# A call should take this long. Each factorises the basis again, so more rows earn more time.
CALL_SECONDS, CALL_SECONDS_PER_ROW = 0.03, 1e-5
FEWEST_ITERATIONS = 50
# If so few take this long, the factors have filled in, and soon one call would take seconds.
HOPELESS_SECONDS = 0.25
DEVEX, STEEPEST_EDGE = 1, 2
_OUTCOMES = {
    highspy.HighsModelStatus.kOptimal: Outcome.OPTIMAL,
    highspy.HighsModelStatus.kUnknown: Outcome.UNKNOWN,
    highspy.HighsModelStatus.kSolveError: Outcome.UNKNOWN,
    highspy.HighsModelStatus.kIterationLimit: Outcome.UNFINISHED,
    highspy.HighsModelStatus.kObjectiveBound: Outcome.CUT_OFF,
    highspy.HighsModelStatus.kInfeasible: Outcome.INFEASIBLE,
}


class HighsSimplex:
    def __init__(self, rows: Inequalities, weights: Integers, basis: Flags | None = None) -> None:
        self.work, self._iterations = 0, 4 * FEWEST_ITERATIONS
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs = highs  # Its type stubs lack several methods.
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("simplex_dual_edge_weight_strategy", STEEPEST_EDGE)
        count = len(weights)
        self._unit = -float(np.abs(weights).max(initial=1)) / LARGEST_COST
        highs.addVars(count, np.zeros(count), np.ones(count))
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), weights / self._unit)
        self._rows = rows.only(np.zeros(len(rows), np.bool_))
        self._domain = Domain.free(count, np.zeros(0, np.bool_))
        self._basis: highspy.HighsBasis | None = None
        self.change_rows(self._domain.is_tight, rows)
        if basis is not None:
            start, status = highspy.HighsBasis(), highspy.HighsBasisStatus
            start.col_status = [status.kBasic if b else status.kLower for b in basis[:count]]
            start.row_status = [status.kBasic if b else status.kUpper for b in basis[count:]]
            highs.setBasis(start)  # It mends one that is singular.

    def solve(self, domain: Domain, cutoff: float, work: int) -> Outcome:
        """Work is processor time here, and a call takes what the program's size calls for."""
        self._basis, before = None, self.work
        outcome = self._run(domain, cutoff, self._iterations)
        seconds = (self.work - before + 1) / 1e9
        wanted = CALL_SECONDS + CALL_SECONDS_PER_ROW * len(self._rows)
        if self._iterations == FEWEST_ITERATIONS and seconds > HOPELESS_SECONDS + wanted:
            raise OutOfReachError
        if outcome is Outcome.UNFINISHED or seconds > wanted:
            iterations = int(self._iterations * min(2, wanted / seconds))
            self._iterations = max(FEWEST_ITERATIONS, iterations)
        return outcome

    def probe(self, domain: Domain, cutoff: float, iterations: int) -> float:
        # Steepest-edge weights would be computed afresh after every return to the basis.
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)
        self._basis = self._basis or self._highs.getBasis()
        outcome = self._run(domain, cutoff, iterations)
        value = -np.inf if outcome == Outcome.INFEASIBLE else self.value()
        self._highs.setBasis(self._basis)
        return value

    def value(self) -> float:
        return float(self._highs.getObjectiveValue()) * self._unit

    def fractions(self) -> Floats:
        return _sized(self._highs.getSolution().col_value, self._rows.column_count)

    def multipliers(self) -> Floats:
        return _sized(self._highs.getSolution().row_dual, len(self._rows)) * self._unit

    def ray(self) -> Floats:
        answer: list[Any] = []
        self._apart(lambda: answer.extend(self._highs.getDualRay()[2]))  # It may solve again.
        return -_sized(answer, len(self._rows))

    def inverse_rows(self, most: int) -> Iterator[Floats]:
        status, basics = self._highs.getBasicVariables()
        if status != highspy.HighsStatus.kOk:
            return
        fractions = self.fractions()
        values = np.concatenate((fractions, self._rows.slacks(fractions)[::-1]))[basics]
        distances = np.abs(values - np.rint(values))
        for place in np.argsort(-distances)[: min(most, np.count_nonzero(distances > 0.01))]:
            yield _sized(self._highs.getBasisInverseRow(int(place))[1], len(self._rows))

    def change_rows(self, is_kept: Flags, added: Inequalities) -> None:
        dropped = np.flatnonzero(~is_kept).astype(np.int32)
        self._highs.deleteRows(len(dropped), dropped)
        self._highs.addRows(
            len(added),
            np.full(len(added), -np.inf),
            added.limits.astype(np.float64),
            len(added.columns),
            added.offsets[:-1].astype(np.int32),
            added.columns,
            added.coefficients.astype(np.float64),
        )
        self._rows = self._rows.only(is_kept) + added
        is_tight = np.concatenate((self._domain.is_tight[is_kept], np.zeros(len(added), np.bool_)))
        self._domain = Domain(self._domain.is_taken, self._domain.is_allowed, is_tight)

    def _run(self, domain: Domain, cutoff: float, iterations: int) -> Outcome:
        highs, old = self._highs, self._domain
        changed = np.flatnonzero(
            (domain.is_taken != old.is_taken) | (domain.is_allowed != old.is_allowed)
        ).astype(np.int32)
        lower, upper = domain.is_taken[changed] * 1.0, domain.is_allowed[changed] * 1.0
        highs.changeColsBounds(len(changed), changed, lower, upper)
        for row in np.flatnonzero(domain.is_tight != old.is_tight).tolist():
            limit = float(self._rows.limits[row])
            highs.changeRowBounds(row, limit if domain.is_tight[row] else -np.inf, limit)
        self._domain = domain.copy()
        highs.setOptionValue("objective_bound", cutoff / self._unit)
        highs.setOptionValue("simplex_iteration_limit", min(iterations, 1 << 30))
        self._apart(highs.run)
        if (status := highs.getModelStatus()) not in _OUTCOMES:
            cause = highs.modelStatusToString(status)
            logging.getLogger("parls").warning(f"Gave up the simplex method; HiGHS says {cause}")
            raise OutOfReachError
        return _OUTCOMES[status]

    def _apart(self, solve: Callable[[], object]) -> None:
        """Solves on a new thread.

        HiGHS keeps one scheduler for each thread, and refuses any later solve there that asks for
        another number of workers. On the caller's thread, our solves and the caller's would clash.
        """
        self.work += int(SECOND * on_new_thread(solve, "simplex"))


def _sized(numbers: object, count: int) -> Floats:
    """HiGHS returns nothing after a failure."""
    array = np.array(numbers, np.float64)
    return array if array.shape == (count,) else np.zeros(count)
