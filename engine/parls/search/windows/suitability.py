"""Which problems are searched in windows."""

from __future__ import annotations

from parls.graph.groups import Groups
from parls.problem import ConflictLists, Plan, Problem

# Windows suit graphs where under one pair in this many conflicts. Beyond this many vertices they
# beat every strategy. Below, `kick` is better on some, such as the MANN graphs.
WINDOWS_SPARSITY, WINDOWS_GRAPH = 20, 4_096
HUGE_GRAPH = 30_000  # Beyond this many vertices, a fresh start costs too much.


def needs_only_windows(problem: Problem, plan: Plan) -> bool:
    if not allows_windows(problem, plan):
        return False
    count, weights = problem.vertex_count, problem.weights
    if isinstance(problem.topology, Groups) or count > HUGE_GRAPH:
        return True
    # With equal weights, as in codes, the best clique often hides where only `tilt` looks.
    return count > WINDOWS_GRAPH and min(weights.values.view) < weights.heaviest


def allows_windows(problem: Problem, plan: Plan) -> bool:
    """Windows keep one solution of any size, and so serve neither `top` nor `max_size`."""
    topology, count = problem.topology, problem.vertex_count
    is_sparse = isinstance(topology, ConflictLists | Groups) or bool(
        problem.conflicts and WINDOWS_SPARSITY * len(problem.conflicts.neighbours) < count * count
    )
    return is_sparse and plan.strategy == "auto" and plan.top == 1 and plan.max_size is None
