"""Reliability branching (Achterberg, Koch and Martin) on columns and on whole groups.

A group is either empty or holds a member. Where the groups are people or items, that decides far
more than one column does.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from parls.provers.branch_and_cut.context import Context, Steps
from parls.provers.branch_and_cut.domain import Domain
from parls.provers.branch_and_cut.inequalities import Flags
from parls.provers.branch_and_cut.model import Relaxed
from parls.provers.branch_and_cut.node_solver import NodeSolver

# A choice is probed until each side's loss has been seen this often,
RELIABLE = 4
# but a node probes only so many, and stops after so many in a row that were no better.
MOST_PROBES, MOST_MISSES = 16, 6
PROBE_ITERATIONS = 25
FRACTIONAL = 1e-5


class Branch(NamedTuple):
    choice: int  # A column, or the number of columns plus a row.
    is_up: int
    distance: float  # How far the choice moves.
    value: float  # Of the parent's relaxation.


class Branching:
    def __init__(self, solver: NodeSolver, context: Context, saved: bytes = b"") -> None:
        self._solver, self._rows, self._context = solver, solver.rows, context
        # Pseudocosts: for each side of each choice, the sum of its losses for a whole step.
        self.pseudocosts = np.zeros((2, 2, self._rows.column_count + len(self._rows)))
        if saved:
            self.pseudocosts.flat[:] = np.frombuffer(saved)
        self._losses, self._counts = self.pseudocosts

    def child(self, domain: Domain, branch: Branch) -> Domain | None:
        """Propagated. None if it holds no solution."""
        self._context.work += self._solver.pass_work
        child, row = domain.copy(), branch.choice - self._rows.column_count
        if row < 0:
            child.is_taken[branch.choice] = child.is_allowed[branch.choice] = branch.is_up
        elif branch.is_up:
            child.is_tight[row] = True
        else:
            child.is_allowed[self._rows.members(row)] = False
        return child if child.propagate(self._rows) else None

    def learn(self, branch: Branch, value: float) -> float:
        """Takes the child's value, and returns its loss."""
        loss = branch.value - max(value, self._solver.wanted - 1)
        loss = loss if 0 < loss < np.inf else 0.0
        self._losses[branch.is_up, branch.choice] += loss / branch.distance
        self._counts[branch.is_up, branch.choice] += 1
        return loss

    def choose(self, domain: Domain, relaxed: Relaxed) -> Steps[tuple[Branch, Branch]]:
        """The two sides of a choice that is still open, the more promising first."""
        rows, value, fractions = self._rows, relaxed.value, relaxed.fractions
        levels = np.concatenate((fractions, 1 - rows.slacks(fractions)))
        is_open = np.concatenate((domain.is_free, self._open_groups(domain)))
        choices = np.flatnonzero(is_open & (levels > FRACTIONAL) & (levels < 1 - FRACTIONAL))
        if not len(choices):
            column = int(np.argmax(np.where(domain.is_free, fractions, -1)))
            return Branch(column, 1, 1.0, value), Branch(column, 0, 1.0, value)
        distances = np.stack((levels[choices], 1 - levels[choices]))

        def side(index: int, is_up: int) -> Branch:
            return Branch(int(choices[index]), is_up, float(distances[is_up, index]), value)

        counts = self._counts[:, choices]
        means = (self._losses.sum(axis=1) + 1e-9) / (self._counts.sum(axis=1) + 1e-9)
        known = self._losses[:, choices] / np.maximum(counts, 1)
        losses = distances * np.where(counts > 0, known, means[:, None])
        gap = value - self._solver.wanted
        least = 1e-4 * gap if 0.01 < gap < np.inf else 1e-6
        scores = np.maximum(losses, least).prod(axis=0)
        is_reliable = counts.min(axis=0) >= RELIABLE
        best = int(np.argmax(np.where(is_reliable, scores, -1)))
        best_score, misses = scores[best] if is_reliable[best] else -1, 0
        order = np.argsort(-scores, kind="stable")
        for index in order[~is_reliable[order]][:MOST_PROBES].tolist():
            losses[:, index] = [self._probe(domain, side(index, is_up)) for is_up in (0, 1)]
            score, misses = np.maximum(losses[:, index], least).prod(), misses + 1
            if score > best_score:
                best, best_score, misses = index, score, 0
            if misses == MOST_MISSES or losses[:, index].min() > gap:
                break
            yield
        is_up = int(losses[1, best] <= losses[0, best])
        return side(best, is_up), side(best, 1 - is_up)

    def _open_groups(self, domain: Domain) -> Flags:
        """Both sides of such a group are narrower than the domain."""
        has_free = self._rows.slacks(domain.is_free.astype(np.float64)) < 1
        return self._rows.is_group & ~domain.is_tight & has_free

    def _probe(self, domain: Domain, branch: Branch) -> float:
        program, value = self._solver.program, -np.inf
        if child := self.child(domain, branch):
            work = program.work
            value = program.probe(child, self._solver.wanted - 0.01, PROBE_ITERATIONS)
            self._context.work += program.work - work
        return self.learn(branch, value)
