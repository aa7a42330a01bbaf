"""`python -m parls.bench.general_solvers NAME FILE SEED SECONDS TARGET` runs HiGHS or CP-SAT.

Each gets one thread and the model that its users would write: a binary variable for each vertex,
and at most one from each group. Its clock starts once the model is built.
"""

from __future__ import annotations

import sys
import time
from itertools import accumulate, chain
from pathlib import Path
from typing import Any, NamedTuple

_SEED_LIMIT = 1 << 31


class Packing(NamedTuple):
    weights: list[int]
    groups: list[list[int]]


class Solved(NamedTuple):
    vertices: list[int]
    seconds_to_best: float
    bound: float
    proof_seconds: float | None


def solve_with_highs(packing: Packing, seed: int, seconds: float, target: int) -> Solved:
    import highspy

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    options = {"threads": 1, "random_seed": seed, "time_limit": seconds, "mip_rel_gap": 0.0}
    for name, option in (options | {"output_flag": False}).items():
        highs.setOptionValue(name, option)
    count, groups = len(packing.weights), packing.groups
    vertices, members = list(range(count)), list(chain.from_iterable(groups))
    highs.addVars(count, [0] * count, [1] * count)
    # Minimising the negated weights, for which `objective_target` has a plain meaning.
    highs.changeColsCost(count, vertices, [-weight for weight in packing.weights])
    highs.changeColsIntegrality(count, vertices, [highspy.HighsVarType.kInteger] * count)
    starts = [0, *accumulate(map(len, groups))][:-1]
    lower, upper = [-highspy.kHighsInf] * len(groups), [1] * len(groups)
    highs.addRows(len(groups), lower, upper, len(members), starts, members, [1] * len(members))
    if target:
        highs.setOptionValue("objective_target", 0.5 - target)
    found: list[float] = []
    highs.cbMipImprovingSolution.subscribe(lambda _: found.append(time.perf_counter()))
    began = time.perf_counter()
    highs.run()
    ended = time.perf_counter()
    solution = highs.getSolution()
    chosen = [v for v, x in enumerate(solution.col_value) if x > 0.5 and solution.value_valid]
    is_proved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Solved(
        chosen,
        (found or [ended])[-1] - began,
        -highs.getInfo().mip_dual_bound,
        ended - began if is_proved else None,
    )


def solve_with_cp_sat(packing: Packing, seed: int, seconds: float, target: int) -> Solved:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    taken = [model.new_bool_var("") for _ in packing.weights]
    for group in packing.groups:
        model.add_at_most_one(taken[vertex] for vertex in group)
    model.maximize(cp_model.LinearExpr.weighted_sum(taken, packing.weights))
    solver.parameters.num_workers = 1
    # With one worker, the default leaves at-most-one constraints out of the LP.
    solver.parameters.linearization_level = 2
    solver.parameters.random_seed = seed
    solver.parameters.max_time_in_seconds = seconds
    found: list[float] = []

    class Watcher(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            found.append(time.perf_counter())
            if target and self.objective_value >= target:
                self.stop_search()

    began = time.perf_counter()
    status = solver.solve(model, Watcher())
    ended = time.perf_counter()
    if status == cp_model.MODEL_INVALID:
        sys.exit(f"invalid model: {solver.solution_info()}")
    return Solved(
        [vertex for vertex, is_taken in enumerate(taken) if found and solver.value(is_taken)],
        (found or [ended])[-1] - began,
        solver.best_objective_bound if found else float("inf"),
        ended - began if status == cp_model.OPTIMAL else None,
    )


def main(name: str, path: str, seed: str, seconds: str, target: str) -> None:
    weights, *groups = (
        list(map(int, line.split())) for line in Path(path).read_text().splitlines()
    )
    packing = Packing(weights, [[vertex - 1 for vertex in group] for group in groups])
    solve = solve_with_highs if name == "highs" else solve_with_cp_sat
    answer = solve(packing, int(seed) % _SEED_LIMIT, float(seconds), int(target))
    print("seconds", min(answer.seconds_to_best, float(seconds)))
    print("weight", sum(weights[vertex] for vertex in answer.vertices))
    print("vertices", *(vertex + 1 for vertex in answer.vertices))
    print("bound", answer.bound)
    if answer.proof_seconds is not None:
        print("proved", answer.proof_seconds)


if __name__ == "__main__":
    main(*sys.argv[1:])
