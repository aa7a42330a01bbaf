"""What the relaxation does before any island starts: a bound, and a proof if one is near."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from parls.graph.groups import Groups
from parls.native.background import compile_ahead
from parls.relaxation.kernels import NEEDS
from parls.relaxation.lp.dense import DenseSimplex
from parls.relaxation.model import Model
from parls.relaxation.node_solver import DENSE_ROWS, SLICE_WORK
from parls.relaxation.prover import Prover
from parls.relaxation.reach import is_nearly_tight
from parls.relaxation.rows import Indices, Integers

# About what starting MPI costs.
FIRST_TRY_WORK = 400_000_000


def first_try(
    groups: Groups,
    weights: Integers,
    incumbent: int,
    stop: Callable[[], bool],
    max_size: int | None = None,
) -> tuple[int, Indices]:
    """A bound for the groups, and a clique, which is empty unless it beats the incumbent."""
    compile_ahead(NEEDS)
    model = Model.of_groups(groups, np.ascontiguousarray(weights), max_size)
    prover = Prover(weights, DenseSimplex)  # HiGHS stays out of the user's process.
    prover.begin(model)
    progress, is_small = prover.progress, model.constraint_count <= DENSE_ROWS
    while prover.has_work and prover.prices is None and not stop():
        prover.advance(incumbent, 1)

    def is_promising() -> bool:
        sizes = len(weights), model.constraint_count, model.heaviest
        return is_nearly_tight(prover.bound, progress.incumbent, *sizes)

    # A problem with few groups is cheap to round and to solve once, whatever its gap seems to be.
    while is_small and prover.has_work and progress.work < FIRST_TRY_WORK and not stop():
        if not (prover.is_rough or is_promising()):
            break
        prover.advance(incumbent, 1 if prover.is_rough else SLICE_WORK)
    return prover.bound, model.taken if progress.clique is None else progress.clique
