"""A packing problem as an integer program, and the smaller program that a domain leaves of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import msgspec
import numpy as np

from parls.graph.groups import Groups
from parls.native import Int32s, Int64s, entry
from parls.provers.branch_and_cut.domain import Domain
from parls.provers.branch_and_cut.dual_bound import NO_BOUND, WEIGHT_LIMIT, DualBound
from parls.provers.branch_and_cut.inequalities import (
    Flags,
    Floats,
    Indices,
    Inequalities,
    Integers,
    Matrix,
)


@dataclass
class Relaxed:
    """A solution of the relaxation, which may be rough."""

    value: float  # Without the model's base.
    fractions: Floats
    multipliers: Floats
    dual_bound: DualBound

    def distances(self, rows: Inequalities) -> Floats:
        """How far each column and slack is from being basic: free of cost, and off its bounds."""
        costs = np.abs(np.concatenate((self.dual_bound.reduced_weights, self.multipliers)))
        room = np.minimum(self.fractions, 1 - self.fractions), rows.slacks(self.fractions).clip(0)
        with np.errstate(all="ignore"):
            distances: Floats = costs / (1 + costs.mean()) - np.concatenate(room)
        return distances


def likely_basis(distances: Floats, row_count: int) -> Flags:
    basis = np.zeros(len(distances), np.bool_)
    basis[np.argsort(distances, kind="stable")[:row_count]] = True
    return basis


@dataclass(frozen=True, eq=False)
class Model:
    """A solution stands for `taken` and its columns' `vertices`, and weighs `base` + `weights`.

    The first `constraint_count` rows, with coefficients of 1, are groups that cover every conflict,
    and perhaps a limit on the size. The rest are cuts.
    """

    rows: Inequalities
    constraint_count: int
    is_tight: Flags
    weights: Integers
    base: int
    vertices: Indices
    taken: Indices
    basis: Flags | None = None  # The columns, and then the slacks, that are likely to be basic.

    @classmethod
    def of_groups(cls, groups: Groups, weights: Integers, max_size: int | None = None) -> Model:
        lists = np.asarray(groups.offsets.view), np.asarray(groups.members.view)
        rows = Inequalities.of_groups(len(weights), *lists)
        vertices = np.arange(len(weights), dtype=np.int32)
        if max_size is not None and max_size < len(weights):
            everyone = Inequalities.of_groups(len(weights), np.array([0, len(weights)]), vertices)
            rows += replace(everyone, limits=np.array([max_size]))
        return cls(
            rows, len(rows), np.zeros(len(rows), np.bool_), weights, 0, vertices, vertices[:0]
        )

    @classmethod
    def from_bytes(cls, packed: bytes) -> Model:
        rows, constraint_count, base, *parts = msgspec.msgpack.decode(packed)
        is_tight, weights, vertices, taken, basis = (
            np.frombuffer(part, kind).copy() for kind, part in parts
        )
        given = is_tight, weights, base, vertices, taken, basis if len(basis) else None
        return cls(Inequalities.from_bytes(rows), constraint_count, *given)

    def to_bytes(self) -> bytes:
        basis = self.is_tight[:0] if self.basis is None else self.basis
        arrays = self.is_tight, self.weights, self.vertices, self.taken, basis
        parts = ((array.dtype.str, array.tobytes()) for array in arrays)
        return msgspec.msgpack.encode(
            (self.rows.to_bytes(), self.constraint_count, self.base, *parts)
        )

    @cached_property
    def step(self) -> int:
        """The weights of any two solutions differ by a multiple of this."""
        if self.rows.names and len(self.rows.names.moved):
            return 1  # A certificate's checker knows only the divisor of the original weights.
        return int(np.gcd.reduce(self.weights)) or 1

    @cached_property
    def heaviest(self) -> int:
        return int(np.abs(self.weights).max(initial=0))

    @property
    def is_constraint(self) -> Flags:
        return np.arange(len(self.rows)) < self.constraint_count

    def domain(self) -> Domain:
        return Domain.free(len(self.weights), self.is_tight.copy())

    def wanted(self, incumbent: int) -> int:
        """The least sum of `weights` that beats the incumbent."""
        return ((incumbent - self.base) // self.step + 1) * self.step

    def bound(self, dual_bound: DualBound) -> int:
        if dual_bound.bound == NO_BOUND:
            return NO_BOUND
        return self.base + dual_bound.bound // self.step * self.step

    def packed(self, preferences: Floats) -> Indices:
        """The vertices of a clique that takes the columns greedily, highest preference first."""
        order, rooms = (
            np.argsort(-preferences, kind="stable").astype(np.int32),
            self.rows.limits.copy(),
        )
        size = _pack(self.rows.transposed.matrix, order, rooms, self.constraint_count)
        return np.concatenate((self.taken, self.vertices[order[:size]]))

    def within(self, rows: Inequalities, domain: Domain, relaxed: Relaxed | None = None) -> Model:
        """What a propagated domain leaves. `rows` are the groups and any valid cuts."""
        is_free, distances = domain.is_free, relaxed.distances(rows) if relaxed else None
        rows = rows.with_columns(is_free, domain.is_taken)
        can_bind = rows.sums(np.maximum(rows.coefficients, 0)) > rows.limits
        is_kept = can_bind | (domain.is_tight & (rows.lengths > 0))
        basis = None
        if distances is not None:
            basis = likely_basis(distances[np.concatenate((is_free, is_kept))], int(is_kept.sum()))
        return Model(
            rows.only(is_kept),
            int(is_kept[: self.constraint_count].sum()),
            domain.is_tight[is_kept],
            self.weights[is_free],
            self.base + sum(self.weights[domain.is_taken].tolist()),
            self.vertices[is_free],
            np.concatenate((self.taken, self.vertices[domain.is_taken])),
            basis,
        )

    def shuffled(self, seed: int) -> Model:
        """With the columns in another order, and without the cuts that may be slack."""
        places = np.random.default_rng(seed).permutation(len(self.weights)).astype(np.int32)
        order, is_kept = np.argsort(places), self.is_constraint | self.is_tight
        rows = self.rows.only(is_kept)
        names = rows.names and rows.names._replace(columns=rows.names.columns[order])
        return replace(
            self,
            rows=replace(rows, columns=places[rows.columns], names=names),
            is_tight=self.is_tight[is_kept],
            weights=self.weights[order],
            vertices=self.vertices[order],
            basis=None,
        )

    def residual(self, rows: Inequalities, domain: Domain, relaxed: Relaxed) -> Model:
        """As `within`, with the tight rows' multipliers moved from the weights to `base`.

        Near a proof the weights that are left are as small as the gap, so floating point can tell
        them apart however large the original ones are.
        """
        plain, multipliers = self.within(rows, domain, relaxed), relaxed.multipliers
        whole = np.rint(np.where(domain.is_tight & np.isfinite(multipliers), multipliers, 0))
        dual_bound = DualBound(rows, self.weights, domain, whole)
        weights = dual_bound.reduced_weights
        if dual_bound.bound == NO_BOUND or np.abs(weights).max(initial=0) >= WEIGHT_LIMIT:
            return plain
        moved = sum(int(y) * b for y, b in zip(whole.tolist(), rows.limits.tolist(), strict=True))
        shifted = replace(
            plain,
            weights=weights[domain.is_free],
            base=self.base + moved + sum(weights[domain.is_taken].tolist()),
        )
        if rows.names and plain.rows.names:
            names = plain.rows.names.moving(
                rows.names.rows[whole != 0], whole[whole != 0].astype(int)
            )
            shifted = replace(shifted, rows=replace(plain.rows, names=names))
        # A common divisor of the weights is worth more than a little precision.
        return shifted if shifted.heaviest << 10 < plain.heaviest // plain.step else plain


@entry
def _pack(columns: Matrix, order: Int32s, rooms: Int64s, constraint_count: int) -> int:
    size = 0
    for index in range(columns.count):
        column = order[index]
        first, last = columns.offsets[column], columns.offsets[column + 1]
        fits = True
        for at in range(first, last):
            if columns.columns[at] < constraint_count and rooms[columns.columns[at]] < 1:
                fits = False
                break
        if fits:
            order[size] = column
            size += 1
            for at in range(first, last):
                rooms[columns.columns[at]] -= 1
    return size
