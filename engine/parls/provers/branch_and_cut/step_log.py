"""Writes what branch and cut concludes as a certificate's steps.

The checker knows the final bound from the start, and so has fixed at least as much as the tree
had. So fixings and propagation need no steps, and neither do nodes that a later clique prunes.
"""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from parls.certificate.format import Back, Bound, Branch, Cut, Group, Keep, RowStep, Size
from parls.certificate.writing import lines
from parls.graph.graph import Graph
from parls.provers.branch_and_cut.domain import Domain
from parls.provers.branch_and_cut.dual_bound import (
    FRACTION_BITS,
    FRACTION_MASK,
    NO_BOUND,
    DualBound,
)
from parls.provers.branch_and_cut.inequalities import Floats, Indices, Inequalities, Integers, Names
from parls.scheduling.open_work import Passage

Positions = tuple[int, ...]  # The way to a node: 1 for each branch up, and 0 for each down.


class StepLog:
    def __init__(self, graph: Graph, passages: list[Passage]) -> None:
        self._graph, self._passages = graph, passages

    def named(self, rows: Inequalities, max_size: int | None) -> Inequalities:
        """The whole problem's groups, and perhaps the limit on the size."""
        group_count = len(rows) - (max_size is not None and max_size < rows.column_count)
        rows = replace(rows, names=Names(np.arange(len(rows)), np.arange(rows.column_count)))
        groups = [Group(row, self._vertices(rows, rows.members(row))) for row in range(group_count)]
        self._write((), [*groups, *map(Size, range(group_count, len(rows)))])
        return rows

    def derived(
        self, rows: Inequalities, chosen: Inequalities, reasons: Integers, reason_at: Integers
    ) -> Inequalities:
        """Names new cuts, with `Cuts.reasons`. A group that only other cuts imply is left out."""
        assert rows.names
        names = max(_needed(rows.names), default=0) + 1 + np.arange(len(chosen))
        chosen = replace(chosen, names=Names(names, rows.names.columns))
        is_kept = np.ones(len(chosen), np.bool_)
        steps: list[RowStep] = []
        for row, name in enumerate(names.tolist()):
            members, at = chosen.members(row), reason_at[row]
            vertices = self._vertices(rows, members)
            if at:
                denominator, count = reasons[at : at + 2].tolist()
                used, numerators = reasons[at + 2 : at + 2 + 2 * count].reshape(-1, 2).T
                coefficients = chosen.coefficients[chosen.offsets[row] : chosen.offsets[row + 1]]
                cut = vertices, coefficients.tolist(), int(chosen.limits[row])
                reason = denominator, rows.names.rows[used].tolist(), numerators.tolist()
                steps.append(Cut(name, *cut, *reason))
            elif self._all_conflict(rows.names.columns[members]):
                steps.append(Group(name, vertices))
            else:
                is_kept[row] = False
        self._write((), steps)
        return chosen.only(is_kept)

    def bounded(
        self,
        positions: Positions | None,
        rows: Inequalities,
        domain: Domain,
        multipliers: Floats,
        dual_bound: DualBound,
        *,
        is_ray: bool = False,
    ) -> None:
        """With the very integers that `dual_bound` has made of the multipliers."""
        if positions is None or not rows.names or dual_bound.bound == NO_BOUND:
            return
        is_used = (multipliers > 0) | ((multipliers < 0) & domain.is_tight)
        units = np.floor(multipliers[is_used])
        parts = ((multipliers[is_used] - units) * FRACTION_MASK).astype(np.int64)
        pairs = zip(units.astype(np.int64).tolist(), parts.tolist(), strict=True)
        exact = [(whole << FRACTION_BITS) + part for whole, part in pairs]
        step = Bound(0, rows.names.rows[is_used].tolist(), exact)
        if not is_ray:
            step.scale = 1 << FRACTION_BITS
            step.rows += rows.names.moved_rows.tolist()
            step.multipliers += [each << FRACTION_BITS for each in rows.names.moved.tolist()]
        self._write(positions, [step])

    def if_it_closes(self, attempt: Generator[None, None, bool]) -> Generator[None, None, bool]:
        """Writes its steps only if it closes the root, since its rows reuse the tree's names."""
        passages, held = self._passages, list[Passage]()
        while True:
            self._passages = held
            try:
                next(attempt)
            except StopIteration as end:
                passages += held * end.value
                return bool(end.value)
            finally:
                self._passages = passages
            yield

    def settled(self, rows: Inequalities) -> None:
        """No other row will be used again."""
        assert rows.names
        self._write((), [Keep(_needed(rows.names))])

    def branched(self, positions: Positions, rows: Inequalities, choice: int) -> None:
        assert rows.names
        if (row := choice - rows.column_count) >= 0:
            step = Branch(True, int(rows.names.rows[row]))
        else:
            step = Branch(False, int(rows.names.columns[choice]))
        self._write((*positions, 1), [step])
        self._write((*positions, 0), [Back()])

    def _vertices(self, rows: Inequalities, columns: Indices) -> list[int]:
        assert rows.names
        vertices: list[int] = rows.names.columns[columns].tolist()
        return vertices

    def _all_conflict(self, vertices: Integers) -> bool:
        graph = self._graph
        return graph.is_listed and all(
            np.isin(vertices[:index], graph.listed(vertex), assume_unique=True).all()
            for index, vertex in enumerate(vertices.tolist())
        )

    def _write(self, positions: Positions, steps: list[RowStep]) -> None:
        if steps:
            self._passages.append(Passage(positions, lines(*steps)))


def _needed(names: Names) -> list[int]:
    return [*names.rows.tolist(), *names.moved_rows.tolist()]
