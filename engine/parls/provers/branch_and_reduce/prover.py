"""Branch and reduce as a prover. Its subproblem is a stack of tasks.

A component that is solved apart has a key, and answers with its best clique. So has each part
that is split off it, and the part that stays waits for those answers.
"""

from __future__ import annotations

from dataclasses import replace

import msgspec
import numpy as np
from msgspec import structs

from parls.graph.graph import WEIGHT_SUM_LIMIT
from parls.graph.subgraph import components, induced
from parls.presolve.reduced_graph import ReducedGraph, Stage
from parls.presolve.reduction import fix_critical_set
from parls.problem import Plan, Problem
from parls.provers.branch_and_reduce.components import smallest_first
from parls.provers.branch_and_reduce.near_optimal import NearOptimal
from parls.provers.branch_and_reduce.tasks import SavedTasks, Task
from parls.provers.branch_and_reduce.tree import TooDeepError, Tree, whole
from parls.provers.problem_graph import graph_of
from parls.provers.prover import Prover
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import OpenWork, Subproblem, new_key
from parls.scheduling.schedule import BRANCH_AND_REDUCE
from parls.scheduling.slices import Sliced

# The maximum flow takes about this much for each list entry where it fixes anything.
FLOW_WORK_PER_ENTRY = 400


class BranchAndReduce(Prover):
    name = BRANCH_AND_REDUCE

    def __init__(self, problem: Problem, plan: Plan, incumbent: Incumbent) -> None:
        super().__init__(problem, plan, incumbent)
        self._graph = graph_of(problem)
        self._total_weight = int(self._graph.weights.sum())
        self._given, self._needs, self._best = Subproblem(), list[int](), incumbent
        self.tree = Tree([], self._graph, incumbent, plan.tuning)
        self._near: NearOptimal | None = None  # In place of the tree, under constraints.
        self._steps: Sliced[None] = self.tree.steps()

    @property
    def bound(self) -> int | None:
        bound = (self._near or self.tree).bound
        return bound if bound < self._total_weight else None

    @property
    def work_to_go(self) -> float:
        return (self._near or self.tree).work_to_go

    @property
    def open_vertices(self) -> int | None:
        root = self._near.root if self._near else self.tree.root
        return root.vertex_count if root else None

    def begin(self, subproblem: Subproblem) -> None:
        self._given, self._needs, self.answer = subproblem, [], b""
        self.is_finished = self.is_stuck = False
        if not self.plan.is_plain:
            self._near = NearOptimal(self._graph, self.incumbent, self.plan, subproblem.bound)
            self._steps = self._near.steps()
            return
        tasks = [whole("root", self._graph)]
        self._best = Incumbent() if subproblem.key else self.incumbent
        if subproblem.state:
            saved = SavedTasks.decode(subproblem.state)
            tasks = saved.unpacked()
            self._take(saved.weight, saved.clique)
        answers = [msgspec.msgpack.decode(subproblem.answers[key]) for key in subproblem.needs]
        if tasks and tasks[-1].kind == "join":
            tasks[-1] = _joined(tasks[-1], [clique for _, clique in answers])
        else:
            for weight, clique in answers:
                self._take(weight, clique)
        if not subproblem.key:  # No bound is above the total weight, which stands for none.
            bound = self._total_weight if subproblem.bound is None else subproblem.bound
            tasks = [replace(each, bound=min(each.bound, bound)) for each in tasks]
        self.tree = Tree(tasks, self._graph, self._best, self.plan.tuning, may_fork=True)
        self._steps = self._prove()

    def advance(self, work: int) -> None:
        limit, nodes = self.work + work, self.tree.nodes
        try:
            while self.work < limit:
                self.work += next(self._steps)
        except StopIteration:
            self._finish()
        except TooDeepError:
            self.is_stuck = True
        self.nodes += self.tree.nodes - nodes

    def split(self, count: int) -> None:
        """The tasks nearest the root are the largest."""
        spare = len(self.tree.open_tasks()) - 1 if not self.tree.root else 0
        for _ in range(min(count, spare)):
            key = new_key() if self._given.key else 0
            self._needs += [key] if key else []
            self.handed_back.append(self._subproblem([self.tree.stack.pop(0)], key, ()))

    def open_work(self) -> Subproblem:
        if self._near:
            return Subproblem(bound=self.bound)
        return self._subproblem(self.tree.open_tasks(), self._given.key, tuple(self._needs))

    def narrowed(self) -> Stage:
        """The smallest graph that holds all its open work."""
        return self.tree.root.saved().stage if self.tree.root else self.tree.narrowed

    def _prove(self) -> Sliced[None]:
        stack = self.tree.stack
        # The flow seldom fixes anything, so the launching process does not wait for it.
        if stack and stack[0].kind == "root" and not self.plan.is_repeatable:
            flowed = ReducedGraph(graph := stack[0].stage.graph)
            yield from fix_critical_set(flowed, FLOW_WORK_PER_ENTRY * len(graph.neighbours))
            stack[0] = replace(stack[0], stage=stack[0].stage.followed_by(flowed.stage))
        yield from self.tree.steps()

    def _finish(self) -> None:
        self.is_finished = True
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
        best = self._best
        # Only the part that keeps the key must also keep the clique.
        clique = best.clique if key == self._given.key and best.weight == best.threshold else b""
        return Subproblem(SavedTasks.of(tasks, best.threshold, clique).encode(), None, key, needs)


def root_at(stage: Stage) -> Subproblem:
    """The whole problem, which reductions have brought to this stage."""
    return Subproblem(SavedTasks.of([Task("root", stage, WEIGHT_SUM_LIMIT)]).encode())


def rebased(open_work: OpenWork, base: Stage) -> OpenWork:
    """For a problem that is the graph of `base`, from which all the open work has come."""

    def lowered(weight: int | None) -> int | None:
        return None if weight is None else weight - base.offset

    def moved(subproblem: Subproblem) -> Subproblem:
        if subproblem.key or not subproblem.state:
            return subproblem
        tasks = [
            replace(each, stage=each.stage.after(base), bound=each.bound - base.offset)
            for each in SavedTasks.decode(subproblem.state).unpacked()
        ]
        state, bound = SavedTasks.of(tasks).encode(), lowered(subproblem.bound)
        return structs.replace(subproblem, state=state, bound=bound)

    return structs.replace(
        open_work,
        subproblems=[moved(each) for each in open_work.subproblems],
        pruned_at=open_work.pruned_at - base.offset,
        samples=[structs.replace(each, bound=lowered(each.bound)) for each in open_work.samples],
    )


def _joined(task: Task, cliques: list[bytes]) -> Task:
    *solved, largest = smallest_first(components(task.stage.graph))
    members = [
        part[np.frombuffer(each, np.int32)] for part, each in zip(solved, cliques, strict=True)
    ]
    stage: Stage = task.stage.keeping(largest, np.concatenate(members))
    return replace(task, kind="components", stage=stage)


PROVER = BranchAndReduce
