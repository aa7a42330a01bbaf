"""What is decided at a node of the tree, and what follows from it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from parls.native import Bytes, entry
from parls.provers.branch_and_cut.inequalities import Flags, Inequalities, Matrix


@dataclass(frozen=True, eq=False)
class Domain:
    is_taken: Flags  # For each column: its lower bound.
    is_allowed: Flags  # For each column: its upper bound.
    is_tight: Flags  # For each row: whether it must hold with equality.

    @classmethod
    def free(cls, column_count: int, is_tight: Flags) -> Domain:
        return cls(np.zeros(column_count, np.bool_), np.ones(column_count, np.bool_), is_tight)

    @property
    def is_free(self) -> Flags:
        return self.is_allowed & ~self.is_taken

    @property
    def buffers(self) -> tuple[NDArray[np.uint8], NDArray[np.uint8], NDArray[np.uint8]]:
        """The three arrays as kernels take them."""
        byte = np.uint8
        return self.is_taken.view(byte), self.is_allowed.view(byte), self.is_tight.view(byte)

    def copy(self) -> Domain:
        return Domain(self.is_taken.copy(), self.is_allowed.copy(), self.is_tight.copy())

    def narrow(self, other: Domain) -> None:
        """Keeps only what lies in both."""
        self.is_taken[other.is_taken] = True
        self.is_allowed[~other.is_allowed] = False
        self.is_tight[other.is_tight] = True

    def propagate(self, rows: Inequalities) -> bool:
        """Fixes the columns that single rows force. False if no solution is left."""
        if (self.is_taken & ~self.is_allowed).any():
            return False
        return bool(_propagate(rows.matrix, *self.buffers))


@entry
def _propagate(rows: Matrix, is_taken: Bytes, is_allowed: Bytes, is_tight: Bytes) -> int:
    has_changed = True
    while has_changed:
        has_changed = False
        for row in range(rows.count):
            first, last = rows.offsets[row], rows.offsets[row + 1]
            least = most = largest = 0
            for at in range(first, last):
                column, coefficient = rows.columns[at], rows.coefficients[at]
                fixed = coefficient * is_taken[column]
                free = coefficient * is_allowed[column] - fixed
                least += fixed + min(free, 0)
                most += fixed + max(free, 0)
                largest = max(largest, abs(free))
            rise = rows.limits[row] - least
            fall = most - rows.limits[row] if is_tight[row] else largest
            if rise < 0 or fall < 0:
                return 0
            if largest <= min(rise, fall):
                continue
            has_changed = True
            for at in range(first, last):
                column, coefficient = rows.columns[at], rows.coefficients[at]
                if is_allowed[column] > is_taken[column] and abs(coefficient) > min(rise, fall):
                    taken = (coefficient < 0) if abs(coefficient) > rise else (coefficient > 0)
                    is_taken[column] = is_allowed[column] = int(taken)
    return 1
