"""The tree of branch and reduce: each node is reduced again, and split into components."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from parls.certificate.format import Take
from parls.certificate.writing import DONE, Steps, apart, joined, lines
from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices, components, induced, unlisted_by, where
from parls.presolve.reduced_graph import ReducedGraph, Stage
from parls.presolve.rules.folding import NO_TRIALS, Folding, TrialLimits
from parls.provers.branch_and_reduce.components import (
    branch_and_bound,
    smallest_first,
    solve_narrow,
)
from parls.provers.branch_and_reduce.diving import bound_of, good_clique
from parls.provers.branch_and_reduce.root import Root
from parls.provers.branch_and_reduce.tasks import Kind, Task
from parls.provers.elimination.plan import plan_elimination
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Passage
from parls.scheduling.schedule import BRANCH_AND_REDUCE
from parls.scheduling.slices import Sliced, limited
from parls.scheduling.tuning import SECOND, Tuning

# Every open node holds a graph. No tree whose path holds more would end.
MOST_HELD_ENTRIES = 1 << 25
# The branch that takes the vertex loses its conflicts too, and is about this part of the two.
TAKING_SHARE = 0.35
# A small component goes to the branch and bound if that is estimated to end within this work.
LONGEST_BOUNDING = 10 * SECOND
_NODE_WORK = 500_000


class TooDeepError(Exception):
    pass


class Tree:
    """Its tasks lift to cliques of `given`, which it offers to the incumbent.

    With `may_fork` it stops at a task of several components, which then stays on the stack.
    For a certificate, it adds to `passages` each branching, and the proof of each node's bound.
    """

    def __init__(
        self,
        tasks: list[Task],
        given: Graph,
        incumbent: Incumbent,
        tuning: Tuning,
        *,
        may_fork: bool = False,
        passages: list[Passage] | None = None,
    ) -> None:
        self.stack, self.nodes = tasks, 0
        self.root: Root | None = None  # While the task in hand is one.
        self.narrowed = tasks[0].stage if tasks else Stage(given)  # Or where the root has ended.
        self._given, self._incumbent, self._tuning = given, incumbent, tuning
        self._may_fork = may_fork and not tuning.certifies  # An answer has no room for steps.
        self.passages = [] if passages is None else passages
        self._in_hand: tuple[Task, ReducedGraph] | None = None
        self._task_work = self._done_work = 0
        self._done_share = 0.0

    @property
    def bound(self) -> int:
        in_hand = [self._in_hand[1].incumbent.bound or 0] if self._in_hand else []
        return max([*in_hand, *(each.bound for each in self.stack)], default=0)

    @property
    def work_to_go(self) -> float:
        """Nodes are taken to cost for their share what the finished ones have."""
        if self.root:
            return self.root.plan_cost
        tasks = [*self.stack, *(self._in_hand[:1] if self._in_hand else ())]
        if all(each.kind == "elimination" for each in tasks):
            return max(0.0, sum(each.work for each in tasks) - self._task_work)
        share = sum(each.share for each in tasks)
        return self._done_work * share / self._done_share if self._done_share else math.inf

    def open_tasks(self) -> list[Task]:
        """The one in hand last."""
        if not self._in_hand:
            return list(self.stack)
        task, node = self._in_hand
        task = self.root.saved() if self.root else task
        return [*self.stack, replace(task, bound=node.incumbent.bound or 0)]

    def proof(self) -> Steps:
        """Once it has ended: that no clique outweighs the threshold."""
        bound = self._incumbent.threshold
        return joined(self.passages, bound) if bound < self._given.weights.sum() else ()

    def steps(self) -> Sliced[None]:
        while self.stack:
            task = self.stack[-1]
            if task.kind == "components" and self._may_fork and components(task.stage.graph).any():
                return
            node = ReducedGraph(self._given, logs=self._tuning.certifies)
            node.incumbent.tighten(task.bound, BRANCH_AND_REDUCE)
            self._in_hand, self._task_work = (self.stack.pop(), node), 0
            children = yield from self._visit(node, task)
            bound = node.incumbent.bound or 0
            self.stack += [replace(each, bound=bound) for each in children]
            if node.logs and len(children) == 2:
                self.passages.append(node.stage.passage())
            self.narrowed = children[0].stage if self.root and children else self.narrowed
            self._in_hand = self.root = None
            if task.kind in ("components", "node"):
                self._done_work += self._task_work
                self._done_share += 0 if children else task.share

    def _visit(self, node: ReducedGraph, task: Task) -> Sliced[list[Task]]:
        """Keeps the node's incumbent in step with the tree's, and leaves once it is proved."""
        own, shared = node.incumbent, self._incumbent
        own.hear(shared.threshold)
        node.go_to(task.stage)
        steps, children = self._expand(node, task), None
        while True:
            shared.offer(own.weight, own.clique, BRANCH_AND_REDUCE)
            own.hear(shared.threshold)
            self._log_bound(node)
            if node.is_proved or children is not None:
                return [] if node.is_proved or not children else children
            try:
                work = next(steps)
            except StopIteration as end:
                children = end.value
            else:
                self._task_work += work
                shared.offer(own.weight, own.clique, BRANCH_AND_REDUCE)
                self._log_bound(node)
                yield work

    def _log_bound(self, node: ReducedGraph) -> None:
        if node.proof:
            self.passages.append(node.proof)
            node.proof = None

    def _expand(self, node: ReducedGraph, task: Task) -> Sliced[list[Task]]:
        if task.kind == "root":
            self.root = Root(node, task, Stage(self._given), self._tuning, self._try_branching)
            return self.root.run()
        self.nodes += 1
        return (self._eliminate if task.kind == "elimination" else self._branch)(node, task)

    def _try_branching(self, reduced: ReducedGraph) -> Sliced[None]:
        """Ends with a proof, unless the tree is too deep."""
        graph, incumbent = reduced.graph, Incumbent()
        reduced.offer((yield from good_clique(graph, NO_TRIALS, 1)))
        incumbent.hear(reduced.weight_to_beat)
        tree = Tree([whole("node", graph)], graph, incumbent, self._tuning)
        with suppress(TooDeepError):
            for work in tree.steps():
                if incumbent.weight > reduced.weight_to_beat:
                    reduced.offer(np.frombuffer(incumbent.clique, np.int32))
                incumbent.hear(reduced.weight_to_beat)
                yield work
            reduced.offer(np.frombuffer(incumbent.clique, np.int32))
            reduced.tighten(reduced.weight_to_beat, steps=tree.proof())

    def _eliminate(self, node: ReducedGraph, task: Task) -> Sliced[list[Task]]:
        """Where one vertex lies in most large bags, each of its two cases costs about half."""
        tuning = self._tuning
        plan = task.plan or (yield from plan_elimination(node.graph, 1, tuning, task.places))
        if math.isinf(plan.cost):
            return [replace(task, kind="node")]
        if plan.cost > tuning.elimination_piece:
            halves = []
            for stage in _cases(node, int(plan.load().argmax())):
                if stage.graph.vertex_count:
                    places = task.places[stage.liftings[-1].kept]
                    half = yield from plan_elimination(stage.graph, 1, tuning, places)
                    halves.append(
                        replace(task, stage=stage, work=half.cost, places=places, plan=half)
                    )
            if (
                len(halves) == 2
                and sum(each.work for each in halves) <= tuning.free_cut * plan.cost
            ):
                return halves
        yield from solve_narrow(node, plan, math.inf)
        return []

    def _branch(self, node: ReducedGraph, task: Task) -> Sliced[list[Task]]:
        tuning, depth = self._tuning, task.depth
        if depth > tuning.deepest or depth * len(node.graph.neighbours) > MOST_HELD_ENTRIES:
            raise TooDeepError
        if task.kind == "components":
            node.offer((yield from good_clique(node.graph, NO_TRIALS, 1)))
        elif depth:
            folding = Folding(node.graph, logs=node.logs)
            yield from folding.shrink()
            yield from folding.run_trials(TrialLimits(*tuning.node_effort), depth)
            node.replace(*folding.result())
        yield _NODE_WORK
        yield from self._leave_largest_component(node, depth)
        yield 0
        graph = node.graph
        plan = yield from plan_elimination(graph, 1, tuning)
        if plan.cost <= tuning.leaf_work:
            yield from solve_narrow(node, plan, math.inf)
        elif task.kind == "components" and graph.vertex_count <= tuning.small_component:
            yield from limited(branch_and_bound(node, LONGEST_BOUNDING), 2 * LONGEST_BOUNDING)
        elif graph.vertex_count <= tuning.dense_leaf:
            yield from limited(branch_and_bound(node), tuning.leaf_work)
        yield 0
        # A heavy vertex moves the bounds, and one in many large bags narrows the graph.
        scores = np.diff(graph.offsets) * graph.weights.astype(np.float64)
        if np.isfinite(plan.costs[0]):
            scores *= plan.load()
        stages, shares = _cases(node, int(scores.argmax())), (TAKING_SHARE, 1 - TAKING_SHARE)
        return [
            Task("node", stage, task.bound, depth + 1, task.share * share)
            for stage, share in zip(stages, shares, strict=True)
        ]

    def _leave_largest_component(self, node: ReducedGraph, depth: int) -> Sliced[None]:
        """Bounds the components, and solves all others unless that closes the node."""
        graph, members, bounds = node.graph, [np.empty(0, np.int32)], []
        parts = [(each, induced(graph, each)) for each in smallest_first(components(graph))]
        for vertices, part in parts:
            bound, steps = yield from bound_of(part, NO_TRIALS, logs=node.logs)
            bounds.append((vertices, bound, steps))
        first = total = sum(bound for _, bound, _ in bounds)
        node.tighten(total, steps=apart(bounds) if node.logs else ())
        for index, (vertices, part) in enumerate(parts[:-1]):
            node.tighten(total)
            yield 0
            task, others = replace(whole("node", part), depth=depth), total - bounds[index][1]
            floor = node.weight_to_beat - others
            clique, steps = yield from heavier_clique(task, floor, self._tuning)
            bound = floor if clique is None else int(part.weights[clique].sum())
            bounds[index], total = (vertices, bound, steps), others + bound
            if clique is None:
                break
            members.append(vertices[clique])
        if total < first:
            node.tighten(total, steps=apart(bounds) if node.logs else ())
        if len(members) == len(parts) > 1:
            steps = apart(bounds[:-1]) if node.logs else ()
            node.go_to(node.stage.keeping(parts[-1][0], np.concatenate(members), steps))


def whole(kind: Kind, graph: Graph) -> Task:
    return Task(kind, Stage(graph), int(graph.weights.sum()))


def heavier_clique(task: Task, floor: int, tuning: Tuning) -> Sliced[tuple[Vertices | None, Steps]]:
    """A best clique of the task's graph, or None if none is heavier than `floor`, and the proof."""
    incumbent = Incumbent()
    incumbent.hear(floor)
    tree = Tree([task], task.stage.graph, incumbent, tuning)
    yield from tree.steps()
    return np.frombuffer(incumbent.clique, np.int32) if incumbent.weight else None, tree.proof()


def _cases(node: ReducedGraph, vertex: int) -> tuple[Stage, Stage]:
    """With the vertex, and without it."""
    taken, graph, stage = np.array([vertex], np.int32), node.graph, node.stage
    others = where(np.arange(graph.vertex_count) != vertex)
    take, done = (lines(Take(vertex)), DONE) if node.logs else ((), ())
    fitting = where(unlisted_by(graph, taken))
    return stage.keeping(fitting, taken, take, 1), stage.keeping(others, None, done, 0)
