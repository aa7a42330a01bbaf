"""Checks the steps that reason with *rows*: inequalities over the vertices, each 0 or 1.

A *case* has limits on each vertex and on each row's sum. They hold for every clique of that case
that outweighs the bound. It is *closed* once there can be no such clique.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parls.certificate.claim import Claim, Integers
from parls.certificate.format import (
    TOO_LARGE,
    Back,
    Bound,
    Branch,
    CertificateError,
    Cut,
    Group,
    Keep,
    RowStep,
    Size,
)
from parls.native import Int64s, entry

_DEEPEST = 1_000_000


class Row(NamedTuple):
    vertices: Integers
    coefficients: Integers
    limit: int


@dataclass
class Case:
    """The limits of the vertices, and then those of the rows. There may be room for more."""

    lows: Integers
    highs: Integers
    is_closed: bool = False

    def copy(self) -> Case:
        return Case(self.lows.copy(), self.highs.copy(), self.is_closed)


class RowChecker:
    def __init__(self, claim: Claim) -> None:
        """Only vertices of positive weight can be taken."""
        weights = claim.weights
        self.case = Case(np.zeros_like(weights), (weights > 0).astype(np.int64))
        self.before = self.case.copy()  # The case that the last open branch was taken in.
        # For each open branch: its place and value, and how to get the `before` that it replaced.
        self.waiting: list[tuple[int, int, Integers, Case]] = []
        self.rows: list[Row] = []
        self.places: dict[int, int] = {}  # Of each row's limits, by its name.
        self._claim, self._weights, self._bound = claim, weights, claim.room
        self._count = len(weights)
        self._packed: tuple[Integers, ...] | None = None

    @property
    def is_done(self) -> bool:
        self._propagate()
        return self.case.is_closed and not self.waiting

    def take(self, step: RowStep) -> None:
        if isinstance(step, Back):
            self._back()
        elif self.case.is_closed:
            if isinstance(step, Branch):
                self._enter(0, 0)
        elif isinstance(step, Bound):
            self._narrow(step)
        elif isinstance(step, Branch):
            self._branch(step)
        elif self.waiting:
            raise CertificateError("it changes the rows within a branch")
        elif isinstance(step, Keep):
            self._keep(step.rows)
        else:
            self._add(step.name, self._checked_row(step))

    def _checked_row(self, step: Group | Size | Cut) -> Row:
        if isinstance(step, Size):
            return Row(np.arange(self._count), np.ones(self._count, np.int64), self._claim.slots)
        if isinstance(step, Group):
            self._claim.check_colour(step.vertices)
            return Row(np.array(step.vertices), np.ones(len(step.vertices), np.int64), 1)
        self._claim.check_vertices(step.vertices)
        if len(step.coefficients) != len(step.vertices):
            raise CertificateError("it is malformed")
        # Over its denominator, the cut is the sum of the rows and this rest.
        rest = defaultdict(int)
        for vertex, coefficient in zip(step.vertices, step.coefficients, strict=True):
            rest[vertex] = step.denominator * coefficient
        places, total = self._combine(step)
        for place, multiplier in zip(places, step.multipliers, strict=True):
            vertices, coefficients, _ = self.rows[place - self._count]
            for vertex, coefficient in zip(vertices.tolist(), coefficients.tolist(), strict=True):
                rest[vertex] -= multiplier * coefficient
        lows, highs = self.case.lows.data, self.case.highs.data
        total += sum(each * (highs[v] if each > 0 else lows[v]) for v, each in rest.items())
        if total // step.denominator > step.limit:
            raise CertificateError("its cut does not follow from its rows")
        return Row(
            np.array(step.vertices, np.int64), np.array(step.coefficients, np.int64), step.limit
        )

    def _combine(self, step: Cut | Bound) -> tuple[list[int], int]:
        """The places of its rows, and the most that their multiples can add up to."""
        if len(step.rows) != len(step.multipliers):
            raise CertificateError("it is malformed")
        places, lows, highs = self._places_of(step.rows), self.case.lows.data, self.case.highs.data
        pairs = zip(places, step.multipliers, strict=True)
        return places, sum(each * (highs[at] if each > 0 else lows[at]) for at, each in pairs)

    def weigh(self, step: Bound) -> tuple[list[int], NDArray[Any], int]:
        """`scale` times a clique's weight is the rows' multiples, plus its reduced weights.

        Returns the rows' places, those weights, and what a wanted clique can afford to lose.
        """
        (places, spare), case, count = self._combine(step), self.case, self._count
        reduced = self._reduced_weights(step, places)
        lows, highs = case.lows[:count], case.highs[:count]
        spare += int((reduced * np.where(reduced > 0, highs, lows)).sum())
        return places, reduced, spare - step.scale * self.wanted()

    def _narrow(self, step: Bound) -> None:
        (places, reduced, spare), case = self.weigh(step), self.case
        lows, highs = case.lows[: self._count], case.highs[: self._count]
        if spare < 0:
            case.is_closed = True
            return
        is_fixed = (lows < highs) & (abs(reduced) > spare)
        lows[is_fixed] = highs[is_fixed] = reduced[is_fixed] > 0
        for place, multiplier in zip(places, step.multipliers, strict=True):
            if multiplier > spare:
                case.lows[place] = case.highs[place]
        self._propagate()

    def _reduced_weights(self, step: Bound, places: list[int]) -> NDArray[Any]:
        """In Python's integers, unless no sum can reach 2^62."""
        rows = [self.rows[place - self._count] for place in places]
        vertices, coefficients, offsets = _pack(rows)
        largest = max(map(abs, step.multipliers), default=0)
        most = step.scale * (1 + int(self._weights.sum()))
        most += largest * (1 + len(vertices) * int(abs(coefficients).max(initial=0)))
        kind = np.int64 if most < 1 << 62 else object
        reduced: NDArray[Any] = self._weights.astype(kind) * step.scale
        multipliers = np.repeat(np.array(step.multipliers, kind), np.diff(offsets))
        np.subtract.at(reduced, vertices, multipliers * coefficients.astype(kind))
        return reduced

    def wanted(self) -> int:
        """The least weight above the bound that the undecided weights' divisor allows."""
        lows, highs = self.case.lows[: self._count], self.case.highs[: self._count]
        taken = int(self._weights @ lows)
        divisor = int(np.gcd.reduce(self._weights[lows < highs])) or 1
        return taken + ((self._bound - taken) // divisor + 1) * divisor

    def _branch(self, step: Branch) -> None:
        if step.is_row:
            (place,) = self._places_of([step.name])
            value = self.rows[place - self._count].limit
        else:
            self._claim.check_vertices([step.name])
            place, value = step.name, 1
        self._enter(place, value)
        self.case.lows[place] = max(self.case.lows[place], value)
        self._propagate()

    def _enter(self, place: int, value: int) -> None:
        """Limits only tighten, so all the changes along a path take little memory."""
        if len(self.waiting) == _DEEPEST:
            raise CertificateError(TOO_LARGE)
        old, new = self.before if self.waiting else self.case, self.case.copy()
        changed = np.flatnonzero((old.lows != new.lows) | (old.highs != new.highs))
        undo = Case(old.lows[changed], old.highs[changed], old.is_closed)
        self.waiting.append((place, value, changed, undo))
        self.before = new

    def _back(self) -> None:
        if not (self.case.is_closed and self.waiting):
            raise CertificateError("it leaves a case that is not closed, or is no branch")
        (place, value, changed, undo), before = self.waiting.pop(), self.before
        self.case = before.copy()
        before.lows[changed], before.highs[changed] = undo.lows, undo.highs
        before.is_closed = undo.is_closed
        if not self.case.is_closed:
            self.case.highs[place] = min(self.case.highs[place], value - 1)
            self._propagate()

    def _add(self, name: int, row: Row) -> None:
        case, place = self.case, self._count + len(self.rows)
        if place == len(case.lows):
            case.lows, case.highs = (
                np.pad(a, (0, place // 2 + 1)) for a in (case.lows, case.highs)
            )
        case.lows[place], case.highs[place] = np.minimum(row.coefficients, 0).sum(), row.limit
        self.rows.append(row)
        self.places[name], self._packed = place, None

    def _keep(self, names: list[int]) -> None:
        names = list(dict.fromkeys(names))
        places, count, case = self._places_of(names), self._count, self.case
        kept = [*range(count), *places]
        case.lows, case.highs = case.lows[kept], case.highs[kept]
        self.rows, self._packed = [self.rows[place - count] for place in places], None
        self.places = {name: count + index for index, name in enumerate(names)}

    def _places_of(self, names: list[int]) -> list[int]:
        try:
            return [self.places[name] for name in names]
        except KeyError:
            raise CertificateError("it names a row that there is not") from None

    def _propagate(self) -> None:
        case, count = self.case, self._count
        self._packed = self._packed or _pack(self.rows)
        case.is_closed = (
            case.is_closed
            or bool((case.lows > case.highs).any())
            or not _fix_forced(*self._packed, len(self.rows), count, case.lows, case.highs)
            or int(self._weights @ case.highs[:count]) <= self._bound
        )


def _pack(rows: list[Row]) -> tuple[Integers, Integers, Integers]:
    none = np.empty(0, np.int64)
    return (
        np.concatenate([none, *(row.vertices for row in rows)]),
        np.concatenate([none, *(row.coefficients for row in rows)]),
        np.cumsum([0, *(len(row.vertices) for row in rows)]),
    )


@entry
def _fix_forced(
    vertices: Int64s,
    coefficients: Int64s,
    offsets: Int64s,
    row_count: int,
    count: int,
    lows: Int64s,
    highs: Int64s,
) -> int:
    """Fixes each vertex that one row leaves no choice. Returns 0 if some row cannot hold."""
    row = unchanged = 0
    while unchanged < row_count:
        rise, fall = highs[count + row], -lows[count + row]
        for at in range(offsets[row], offsets[row + 1]):
            low, high = (
                coefficients[at] * lows[vertices[at]],
                coefficients[at] * highs[vertices[at]],
            )
            rise -= min(low, high)
            fall += max(low, high)
        if rise < 0 or fall < 0:
            return 0
        unchanged += 1
        for at in range(offsets[row], offsets[row + 1]):
            vertex, size = vertices[at], abs(coefficients[at])
            if size > min(rise, fall) and lows[vertex] < highs[vertex]:
                lows[vertex] = highs[vertex] = int((coefficients[at] > 0) != (size > rise))
                unchanged = 0
        row = row + 1 if row + 1 < row_count else 0
    return 1
