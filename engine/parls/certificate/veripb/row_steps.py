"""The steps with rows for VeriPB. A branch is a lemma; VeriPB's propagation does the fixing."""

from __future__ import annotations

import numpy as np

from parls.certificate.format import Back, Bound, Branch, Cut, Group, Keep, RowStep, Size
from parls.certificate.row_steps import Row, RowChecker
from parls.certificate.veripb.pbp import Proof, Reference

# What states a row's low (False) or its high (True), by its name. A trivial low has no entry.
_Sides = dict[tuple[int, bool], Reference]


class RowExport:
    """It follows the checker, to learn what each step concludes."""

    def __init__(self, proof: Proof, checker: RowChecker) -> None:
        self._proof, self._checker, self._bound = proof, checker, proof.check.claim.room
        self._sides: _Sides = {}
        self._waiting: list[tuple[_Sides, Branch] | None] = []  # None within a closed case.

    def take(self, step: RowStep) -> None:
        proof, checker = self._proof, self._checker
        if isinstance(step, Back):
            self._back()
        elif checker.case.is_closed:
            self._waiting += [None] * isinstance(step, Branch)
        elif isinstance(step, Branch):
            self._branch(step)
        elif isinstance(step, Bound):
            self._narrow(step)
        elif not isinstance(step, Keep):
            self._sides.pop((step.name, False), None)
            self._sides[step.name, True] = self._derived(step)
        was_closed = checker.case.is_closed and not isinstance(step, Back)
        checker.take(step)
        for name, place in checker.places.items() if checker.case.is_closed > was_closed else ():
            if checker.case.lows[place] > checker.case.highs[place]:
                proof.total((self._side(name, is_high), 1) for is_high in (False, True))

    def _derived(self, step: Group | Size | Cut) -> Reference:
        if isinstance(step, Group):
            return self._proof.at_most_one(step.vertices)
        return self._cut(step) if isinstance(step, Cut) else self._proof.size()

    def _row(self, name: int) -> Row:
        return self._checker.rows[self._checker.places[name] - len(self._proof.weights)]

    def _at_least(self, row: Row, sign: int, value: int) -> str:
        is_kept = self._proof.weights[row.vertices] > 0
        coefficients, vertices = sign * row.coefficients[is_kept], row.vertices[is_kept]
        return self._proof.at_least(
            zip(coefficients.tolist(), vertices.tolist(), strict=True), sign * value
        )

    def _side(self, name: int, is_high: bool) -> Reference:
        if (name, is_high) in self._sides:
            return self._sides[name, is_high]
        low = int(self._checker.case.lows[self._checker.places[name]])
        return self._proof.implied(self._at_least(self._row(name), 1, low))

    def _multiples(self, step: Cut | Bound) -> list[tuple[Reference, int]]:
        pairs = zip(step.rows, step.multipliers, strict=True)
        return [(each and self._side(name, each > 0), abs(each)) for name, each in pairs]

    def _cut(self, step: Cut) -> int:
        row = Row(np.array(step.vertices, int), np.array(step.coefficients, int), step.limit)
        negation = self._proof.begin_lemma(self._at_least(row, -1, step.limit))
        self._proof.total([(negation, step.denominator), *self._multiples(step)])
        return self._proof.end_lemma()

    def _narrow(self, step: Bound) -> None:
        proof, checker = self._proof, self._checker
        multiples = [*self._multiples(step), (self._goal(), step.scale)]
        proof.total(multiples)
        spare = checker.weigh(step)[2]
        for index, (name, multiplier) in enumerate(zip(step.rows, step.multipliers, strict=True)):
            high = int(checker.case.highs[checker.places[name]])
            if multiplier > spare >= 0 and checker.case.lows[checker.places[name]] < high:
                slack = proof.begin_lemma(self._at_least(self._row(name), 1, high))
                proof.total([*multiples[:index], (slack, multiplier), *multiples[index + 1 :]])
                self._sides[name, False] = proof.end_lemma()

    def _goal(self) -> int:
        """Rounded up to what the undecided weights' divisor allows."""
        proof, case = self._proof, self._checker.case
        if self._checker.wanted() == self._bound + 1:
            return proof.goal
        weights = proof.weights
        lows, highs = case.lows[: len(weights)], case.highs[: len(weights)]
        taken = [(proof.is_out(int(each)), int(weights[each])) for each in np.flatnonzero(lows)]
        divisor = np.gcd.reduce(weights[lows < highs])
        are_out = proof.are_out(np.flatnonzero(weights * (1 - highs)).tolist())
        return proof.total([(proof.goal, 1), (are_out, 1), *taken], f" {divisor} d {divisor} *")

    def _branch(self, step: Branch) -> None:
        self._waiting.append((self._sides.copy(), step))
        row = (
            self._row(step.name) if step.is_row else Row(np.array([step.name]), np.ones(1, int), 1)
        )
        negation = self._proof.begin_lemma(self._at_least(row, -1, row.limit - 1))
        if step.is_row and self._checker.case.lows[self._checker.places[step.name]] < row.limit:
            self._sides[step.name, False] = negation

    def _back(self) -> None:
        if waiting := self._waiting.pop():
            (self._sides, step), lemma = waiting, self._proof.end_lemma()
            place, value, *_ = self._checker.waiting[-1]
            if step.is_row and self._checker.before.highs[place] >= value:
                self._sides[step.name, True] = lemma
