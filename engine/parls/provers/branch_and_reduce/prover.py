"""Branch and reduce as a prover. Its subproblem is a stack of tasks.

A component that is solved apart has a key, and answers with its best clique. So has each part
that is split off it, and the part that stays waits for those answers.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

import msgspec
import numpy as np
from msgspec import structs

from parls.graph.graph import WEIGHT_SUM_LIMIT, Graph
from parls.graph.subgraph import Vertices, components, induced
from parls.presolve.reduced_graph import ReducedGraph, Stage
from parls.presolve.reduction import fix_critical_set, reduce_conflicts
from parls.problem import Plan, Problem
from parls.provers.branch_and_reduce.components import smallest_first
from parls.provers.branch_and_reduce.near_optimal import NearOptimal
from parls.provers.branch_and_reduce.tasks import NearOptimalState, SavedTasks, Task
from parls.provers.branch_and_reduce.tree import TooDeepError, Tree, whole
from parls.provers.problem_graph import graph_of
from parls.provers.prover import Prover
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import OpenWork, Sample, Subproblem, new_key
from parls.scheduling.schedule import BRANCH_AND_REDUCE
from parls.scheduling.slices import Sliced

# The maximum flow takes about this much for each list entry where it fixes anything.
FLOW_WORK_PER_ENTRY = 400
_REDUCING_WORK_PER_ENTRY = 100

Bounded = TypeVar("Bounded", Subproblem, Sample)


class _WaitingError(Exception):
    """It can go on only with the answers of the parts that it has given away."""


class BranchAndReduce(Prover):
    name = BRANCH_AND_REDUCE

    def __init__(self, problem: Problem, plan: Plan, incumbent: Incumbent) -> None:
        super().__init__(problem, plan, incumbent)
        self._graph = graph_of(problem)
        self._total_weight = int(self._graph.weights.sum())
        self._given, self._needs, self._best = Subproblem(), list[int](), incumbent
        self.tree = Tree([], self._graph, incumbent, plan.tuning)
        self._near: NearOptimal | None = (
            None  # Under constraints. The tree is then one of its proofs.
        )
        self._steps: Sliced[None] = self.tree.steps()

    @property
    def bound(self) -> int | None:
        bound = (self._near or self.tree).bound
        return bound if bound < self._total_weight else None

    @property
    def work_to_go(self) -> float:
        in_hand = self.tree.work_to_go
        return self._near.work_to_go(in_hand) if self._near else in_hand

    @property
    def open_vertices(self) -> int | None:
        is_later_proof = self._near and self._near.course.first_work
        return self.tree.root.vertex_count if self.tree.root and not is_later_proof else None

    def begin(self, subproblem: Subproblem) -> None:
        self._given, self._needs, self.answer = subproblem, [], b""
        self.is_finished = self.is_stuck = False
        saved = SavedTasks.decode(subproblem.state) if subproblem.state else None
        # No bound is above the total weight, which stands for none.
        bound = self._total_weight if subproblem.bound is None else subproblem.bound
        is_near = not (self.plan.is_plain or subproblem.key)
        self._best = Incumbent() if subproblem.key or is_near else self.incumbent
        tasks = self._resumed(saved) if saved else [whole("root", self._graph)]
        if not (subproblem.key or is_near):
            tasks = [replace(each, bound=min(each.bound, bound)) for each in tasks]
        self.tree = Tree(
            tasks, self._graph, self._best, self.plan.tuning, may_fork=True, passages=self.passages
        )
        self._near, self._steps = None, self._prove()
        if is_near:
            course = (saved and saved.course) or NearOptimalState()
            self._near = NearOptimal(self._graph, self.incumbent, self.plan, course, self._solve)
            self._near.bound, self._steps = bound, self._near.steps()

    def advance(self, work: int) -> None:
        limit = self.work + work
        try:
            while self.work < limit:
                tree, nodes = self.tree, self.tree.nodes
                self.work += next(self._steps)
                self.nodes += tree.nodes - nodes
        except StopIteration:
            self._finish()
        except _WaitingError:
            self.is_finished = True
            self.handed_back.append(self.open_work())
        except TooDeepError:
            self.is_stuck = True

    def split(self, count: int) -> None:
        """The tasks nearest the root are the largest."""
        if self.tree.root:
            self.tree.root.idle_ranks = count
            return
        for _ in range(min(count, len(self.tree.open_tasks()) - 1)):
            key = new_key() if self._best is not self.incumbent else 0
            self._needs += [key] if key else []
            self.handed_back.append(self._subproblem([self.tree.stack.pop(0)], key, ()))

    def open_work(self) -> Subproblem:
        tasks, needs = self.tree.open_tasks(), tuple(self._needs)
        if not self._near:
            return self._subproblem(tasks, self._given.key, needs)
        course = self._near.course
        saved = SavedTasks.of(
            tasks * course.has_proof_in_hand, self._best.threshold, self._own_clique, course
        )
        return Subproblem(saved.encode(), self.bound, needs=needs)

    def narrowed(self) -> Stage:
        """The smallest graph that holds all its open work."""
        return self.tree.root.saved().stage if self.tree.root else self.tree.narrowed

    def _prove(self) -> Sliced[None]:
        stack = self.tree.stack
        # The flow seldom fixes anything, so the launching process does not wait for it.
        if stack and stack[0].kind == "root" and not self.plan.is_repeatable:
            flowed = ReducedGraph(graph := stack[0].stage.graph, logs=self.plan.tuning.certifies)
            yield from fix_critical_set(flowed, FLOW_WORK_PER_ENTRY * len(graph.neighbours))
            stack[0] = replace(stack[0], stage=stack[0].stage.followed_by(flowed.stage))
        yield from self.tree.steps()

    def _solve(self, graph: Graph, floor: int) -> Sliced[Vertices | None]:
        """One of the proofs for a top list or a size limit."""
        assert self._near
        course, tasks = self._near.course, self.tree.stack
        if not course.has_proof_in_hand:
            reduced = ReducedGraph(graph)
            self._best = reduced.incumbent
            self._best.hear(floor)
            reduce_conflicts(reduced, lambda: False)
            tasks = [Task("root", reduced.stage, int(graph.weights.sum()))]
        self.tree, course.has_proof_in_hand = Tree(tasks, graph, self._best, self.plan.tuning), True
        yield _REDUCING_WORK_PER_ENTRY * len(graph.neighbours)
        yield from self.tree.steps()
        if self._needs:
            raise _WaitingError
        course.has_proof_in_hand = False
        return np.frombuffer(self._best.clique, np.int32) if self._best.weight > floor else None

    def _resumed(self, saved: SavedTasks) -> list[Task]:
        tasks, given = saved.unpacked(), self._given
        self._take(saved.weight, saved.clique)
        answers = [msgspec.msgpack.decode(given.answers[key]) for key in given.needs]
        if tasks and tasks[-1].kind == "join":
            tasks[-1] = _joined(tasks[-1], [clique for _, clique in answers])
        else:
            for weight, clique in answers:
                self._take(weight, clique)
        return tasks

    def _finish(self) -> None:
        self.is_finished = True
        if self._near:
            return
        if self.tree.stack:
            self._fork(self.tree.stack.pop())
        elif self._needs:
            self.handed_back.append(self.open_work())
        elif self._given.key:
            self.answer = msgspec.msgpack.encode((self._best.weight, self._best.clique))

    def _fork(self, task: Task) -> None:
        """The largest component comes last, since the incumbent can prune only that one."""
        graph, keys = task.stage.graph, []
        for vertices in list(smallest_first(components(graph)))[:-1]:
            keys.append(new_key())
            state = SavedTasks.of([whole("components", induced(graph, vertices))]).encode()
            self.handed_back.append(Subproblem(state, key=keys[-1]))
        self.handed_back.append(self._subproblem([replace(task, kind="join")], 0, tuple(keys)))

    def _take(self, weight: int, clique: bytes) -> None:
        if clique:
            self._best.offer(weight, clique, self.name)
        self._best.hear(weight)

    def _subproblem(self, tasks: list[Task], key: int, needs: tuple[int, ...]) -> Subproblem:
        if not key:
            bound = max((each.bound for each in tasks), default=0)
            return Subproblem(SavedTasks.of(tasks).encode(), bound, needs=needs)
        # Only the part that keeps the key must also keep the clique.
        clique = self._own_clique if key == self._given.key else b""
        saved = SavedTasks.of(tasks, self._best.threshold, clique)
        return Subproblem(saved.encode(), None, key, needs)

    @property
    def _own_clique(self) -> bytes:
        return self._best.clique if self._best.weight == self._best.threshold else b""


def root_at(stage: Stage) -> Subproblem:
    """The whole problem, which reductions have brought to this stage."""
    return Subproblem(SavedTasks.of([Task("root", stage, WEIGHT_SUM_LIMIT)]).encode())


def rebased(open_work: OpenWork, base: Stage) -> OpenWork:
    """For a problem that is the graph of `base`, from which all the open work has come."""

    def moved(subproblem: Subproblem) -> Subproblem:
        if subproblem.key or not (subproblem.state and base.liftings):
            return subproblem
        tasks = [
            replace(each, stage=each.stage.after(base), bound=each.bound - base.offset)
            for each in SavedTasks.decode(subproblem.state).unpacked()
        ]
        return _lowered(structs.replace(subproblem, state=SavedTasks.of(tasks).encode()), base)

    return structs.replace(
        open_work,
        subproblems=[moved(each) for each in open_work.subproblems],
        pruned_at=open_work.pruned_at - base.offset,
        samples=[_lowered(each, base) for each in open_work.samples],
    )


def _lowered(bounded: Bounded, base: Stage) -> Bounded:
    bound = None if bounded.bound is None else bounded.bound - base.offset
    return structs.replace(bounded, bound=bound)


def _joined(task: Task, cliques: list[bytes]) -> Task:
    *solved, largest = smallest_first(components(task.stage.graph))
    members = [
        part[np.frombuffer(each, np.int32)] for part, each in zip(solved, cliques, strict=True)
    ]
    stage: Stage = task.stage.keeping(largest, np.concatenate(members))
    return replace(task, kind="components", stage=stage)


PROVER = BranchAndReduce
