"""Inequalities with integer coefficients over 0/1 columns, as a sparse matrix."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray

from parls.native import Fixed, Float64s, Int32s, Int64s, Struct, entry

Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
Integers = NDArray[np.int64]


class Matrix(Struct):
    """`Inequalities` as kernels read them."""

    count: Fixed
    column_count: Fixed
    offsets: Int64s
    columns: Int32s
    coefficients: Int32s
    limits: Int64s


class Names(NamedTuple):
    """Only for a certificate: what it calls each row, and the problem's vertex of each column."""

    rows: Integers
    columns: Integers
    # Tight rows whose multiples have been moved out of the weights, and those multipliers.
    moved_rows: Integers = np.empty(0, np.int64)
    moved: Integers = np.empty(0, np.int64)

    def moving(self, rows: Integers, multipliers: Integers) -> Names:
        return self._replace(
            moved_rows=np.append(self.moved_rows, rows), moved=np.append(self.moved, multipliers)
        )


@dataclass(frozen=True, eq=False)
class Inequalities:
    """Row i says that the sum of its coefficients times their columns is at most `limits[i]`."""

    column_count: int
    offsets: Integers
    columns: Indices
    coefficients: Indices
    limits: Integers
    names: Names | None = None

    @classmethod
    def of_groups(cls, column_count: int, offsets: Integers, members: Indices) -> Inequalities:
        ones = np.ones(len(members), np.int32)
        return cls(column_count, offsets, members, ones, np.ones(len(offsets) - 1, np.int64))

    @classmethod
    def from_bytes(cls, packed: bytes) -> Inequalities:
        column_count, *parts = msgspec.msgpack.decode(packed)
        offsets, columns, coefficients, limits, *names = (np.frombuffer(p, k) for k, p in parts)
        named = Names(*names) if names else None
        return cls(column_count, offsets, columns, coefficients, limits, named)

    def to_bytes(self) -> bytes:
        arrays: list[NDArray[np.generic]] = [self.offsets, self.columns, self.coefficients]
        arrays += [self.limits, *(self.names or ())]
        parts = ((array.dtype.str, array.tobytes()) for array in arrays)
        return msgspec.msgpack.encode((self.column_count, *parts))

    def __len__(self) -> int:
        return len(self.limits)

    @cached_property
    def matrix(self) -> Matrix:
        return Matrix(
            count=len(self),
            column_count=self.column_count,
            offsets=self.offsets,
            columns=self.columns,
            coefficients=self.coefficients,
            limits=self.limits,
        )

    @cached_property
    def lengths(self) -> Integers:
        return np.diff(self.offsets)

    @cached_property
    def is_group(self) -> Flags:
        """Which rows say that at most one of their columns is taken."""
        is_group: Flags = (self.limits == 1) & (self.sums(self.coefficients != 1) == 0)
        return is_group

    @cached_property
    def transposed(self) -> Inequalities:
        """A row for each column. Its limits mean nothing."""
        offsets = running_sum(np.bincount(self.columns, minlength=self.column_count))
        other = Inequalities(
            len(self),
            offsets,
            np.empty_like(self.columns),
            np.empty_like(self.coefficients),
            offsets[:-1].copy(),
        )
        _transpose(self.matrix, other.matrix)
        return other

    def sums(self, entries: NDArray[np.generic]) -> Integers:
        """For each row, the sum of its part of `entries`."""
        return np.diff(running_sum(entries)[self.offsets])

    def slacks(self, fractions: Floats) -> Floats:
        slacks = np.empty(len(self))
        _slacks(self.matrix, fractions, slacks)
        return slacks

    def members(self, row: int) -> Indices:
        return self.columns[self.offsets[row] : self.offsets[row + 1]]

    def only(self, is_kept: Flags) -> Inequalities:
        has_entry = np.repeat(is_kept, self.lengths)
        return Inequalities(
            self.column_count,
            running_sum(self.lengths[is_kept]),
            self.columns[has_entry],
            self.coefficients[has_entry],
            self.limits[is_kept],
            self.names and self.names._replace(rows=self.names.rows[is_kept]),
        )

    def with_entries(self, has_entry: Flags, limits: Integers) -> Inequalities:
        offsets = running_sum(has_entry)[self.offsets]
        columns, coefficients = self.columns[has_entry], self.coefficients[has_entry]
        return Inequalities(self.column_count, offsets, columns, coefficients, limits)

    def with_columns(self, is_kept: Flags, is_taken: Flags) -> Inequalities:
        """The rows over the kept columns, with the others fixed at 1 if taken and else at 0."""
        has_entry = is_kept[self.columns]
        numbers = (np.cumsum(is_kept) - 1).astype(np.int32)
        return Inequalities(
            int(is_kept.sum()),
            running_sum(has_entry)[self.offsets],
            numbers[self.columns[has_entry]],
            self.coefficients[has_entry],
            self.limits - self.sums(self.coefficients * is_taken[self.columns]),
            self.names and self.names._replace(columns=self.names.columns[is_kept]),
        )

    def __add__(self, other: Inequalities) -> Inequalities:
        own, more = self.names, other.names
        return Inequalities(
            self.column_count,
            np.concatenate((self.offsets, other.offsets[1:] + self.offsets[-1])),
            np.concatenate((self.columns, other.columns)),
            np.concatenate((self.coefficients, other.coefficients)),
            np.concatenate((self.limits, other.limits)),
            own and more and own._replace(rows=np.concatenate((own.rows, more.rows))),
        )


def running_sum(counts: NDArray[np.generic]) -> Integers:
    sums = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=sums[1:])
    return sums


@entry
def _transpose(rows: Matrix, other: Matrix) -> None:
    """`other.limits` holds where the next entry of each of its rows goes."""
    for row in range(rows.count):
        for at in range(rows.offsets[row], rows.offsets[row + 1]):
            place = other.limits[rows.columns[at]]
            other.limits[rows.columns[at]] = place + 1
            other.columns[place] = row
            other.coefficients[place] = rows.coefficients[at]


@entry
def _slacks(rows: Matrix, fractions: Float64s, slacks: Float64s) -> None:
    for row in range(rows.count):
        slack = float(rows.limits[row])
        for at in range(rows.offsets[row], rows.offsets[row + 1]):
            slack -= rows.coefficients[at] * fractions[rows.columns[at]]
        slacks[row] = slack
