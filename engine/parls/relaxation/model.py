"""A packing problem as an integer program, and the smaller program that a domain leaves of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import msgspec
import numpy as np

from parls.graph.groups import Groups
from parls.native import Bytes, Int32s, entry
from parls.relaxation.certificate import NO_BOUND, WEIGHT_LIMIT, Certificate
from parls.relaxation.domain import Domain
from parls.relaxation.rows import Flags, Floats, Indices, Integers, Matrix, Rows


@dataclass(frozen=True, eq=False)
class Model:
    """A solution stands for `taken` and its columns' `vertices`, and weighs `base` + `weights`.

    The first `group_count` rows are groups that cover every conflict. The rest are cuts.
    """

    rows: Rows
    group_count: int
    is_tight: Flags
    weights: Integers
    base: int
    vertices: Indices
    taken: Indices

    @classmethod
    def of_groups(cls, groups: Groups, weights: Integers) -> Model:
        lists = np.asarray(groups.offsets.view), np.asarray(groups.members.view)
        rows = Rows.of_groups(len(weights), *lists)
        vertices = np.arange(len(weights), dtype=np.int32)
        return cls(
            rows, len(rows), np.zeros(len(rows), np.bool_), weights, 0, vertices, vertices[:0]
        )

    @classmethod
    def from_bytes(cls, packed: bytes) -> Model:
        group_count, base, *parts = msgspec.msgpack.decode(packed)
        *rows, is_tight, weights, vertices, taken = (
            np.frombuffer(part, kind).copy() for kind, part in parts
        )
        return cls(Rows(len(weights), *rows), group_count, is_tight, weights, base, vertices, taken)

    def to_bytes(self) -> bytes:
        rows = self.rows.offsets, self.rows.columns, self.rows.coefficients, self.rows.limits
        arrays = (*rows, self.is_tight, self.weights, self.vertices, self.taken)
        parts = ((array.dtype.str, array.tobytes()) for array in arrays)
        return msgspec.msgpack.encode((self.group_count, self.base, *parts))

    @cached_property
    def step(self) -> int:
        """The weights of any two solutions differ by a multiple of this."""
        return int(np.gcd.reduce(self.weights)) or 1

    @cached_property
    def heaviest(self) -> int:
        return int(np.abs(self.weights).max(initial=0))

    @cached_property
    def groups(self) -> Rows:
        if self.group_count == len(self.rows):
            return self.rows
        return self.rows.only(np.arange(len(self.rows)) < self.group_count)

    def domain(self) -> Domain:
        return Domain.free(len(self.weights), self.is_tight.copy())

    def wanted(self, incumbent: int) -> int:
        """The least sum of `weights` that beats the incumbent."""
        return ((incumbent - self.base) // self.step + 1) * self.step

    def bound(self, certificate: Certificate) -> int:
        if certificate.bound == NO_BOUND:
            return NO_BOUND
        return self.base + certificate.bound // self.step * self.step

    def packed(self, preferences: Floats) -> Indices:
        """The vertices of a clique that takes the columns greedily, highest preference first."""
        order = np.argsort(-preferences, kind="stable").astype(np.int32)
        size = _pack(self.groups.transposed.matrix, order, np.zeros(self.group_count, np.uint8))
        return np.concatenate((self.taken, self.vertices[order[:size]]))

    def within(self, rows: Rows, domain: Domain) -> Model:
        """What a propagated domain leaves. `rows` are the groups and any valid cuts."""
        is_free = domain.is_free
        rows = rows.with_columns(is_free, domain.is_taken)
        can_bind = rows.sums(np.maximum(rows.coefficients, 0)) > rows.limits
        is_kept = can_bind | (domain.is_tight & (rows.lengths > 0))
        return Model(
            rows.only(is_kept),
            int(is_kept[: self.group_count].sum()),
            domain.is_tight[is_kept],
            self.weights[is_free],
            self.base + sum(self.weights[domain.is_taken].tolist()),
            self.vertices[is_free],
            np.concatenate((self.taken, self.vertices[domain.is_taken])),
        )

    def residual(self, rows: Rows, domain: Domain, multipliers: Floats) -> Model:
        """As `within`, with the tight rows' multipliers moved from the weights to `base`.

        Near a proof the weights that are left are as small as the gap, so floating point can tell
        them apart however large the original ones are.
        """
        plain = self.within(rows, domain)
        whole = np.rint(np.where(domain.is_tight & np.isfinite(multipliers), multipliers, 0))
        certificate = Certificate(rows, self.weights, domain, whole)
        weights = certificate.reduced_weights
        if certificate.bound == NO_BOUND or np.abs(weights).max(initial=0) >= WEIGHT_LIMIT:
            return plain
        moved = sum(int(y) * b for y, b in zip(whole.tolist(), rows.limits.tolist(), strict=True))
        shifted = replace(
            plain,
            weights=weights[domain.is_free],
            base=self.base + moved + sum(weights[domain.is_taken].tolist()),
        )
        # A common divisor of the weights is worth more than a little precision.
        return shifted if shifted.heaviest << 10 < plain.heaviest // plain.step else plain


@entry
def _pack(groups_of: Matrix, order: Int32s, is_used: Bytes) -> int:
    size = 0
    for index in range(groups_of.count):
        column = order[index]
        first, last = groups_of.offsets[column], groups_of.offsets[column + 1]
        clashes = 0
        for at in range(first, last):
            clashes |= is_used[groups_of.columns[at]]
        if not clashes:
            order[size] = column
            size += 1
            for at in range(first, last):
                is_used[groups_of.columns[at]] = 1
    return size
