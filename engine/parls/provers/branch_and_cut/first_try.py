"""What the relaxation does before any island starts: a bound, and a proof if one is near."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from parls.graph.groups import Groups
from parls.native.background import compile_ahead
from parls.provers.branch_and_cut.kernels import NEEDS
from parls.provers.branch_and_cut.lp.dense import DenseSimplex
from parls.provers.branch_and_cut.model import Model
from parls.provers.branch_and_cut.node_solver import DENSE_ROWS
from parls.provers.branch_and_cut.prover import Prover
from parls.provers.branch_and_cut.reach import is_close, is_nearly_tight
from parls.provers.branch_and_cut.rows import Indices, Integers

# The first bound is refined while that stays below this, and could make the gap a close one.
ROUGH_WORK, ROUGH_ERROR = 10_000_000, 0.08
# About what starting MPI costs.
PROOF_WORK = 400_000_000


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
    progress = prover.progress

    def is_worth_more() -> bool:
        if prover.prices is None:
            return True
        is_small = groups.count <= DENSE_ROWS and progress.work < PROOF_WORK
        if prover.is_rough:
            is_hopeful = is_close(int(prover.bound * (1 - ROUGH_ERROR)), progress.incumbent)
            return is_hopeful and (is_small or progress.work < ROUGH_WORK)
        sizes = len(weights), groups.count, model.heaviest
        return is_small and is_nearly_tight(prover.bound, progress.incumbent, *sizes)

    while prover.has_work and is_worth_more() and not stop():
        prover.advance(incumbent, 1)
    return prover.bound, model.taken if progress.clique is None else progress.clique
