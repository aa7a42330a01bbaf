"""Branch and cut on one model: rounds of cuts at the root, then a tree of relaxations."""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass, field

import numpy as np

from parls.provers.branch_and_cut.branching import FRACTIONAL, Branch, Branching
from parls.provers.branch_and_cut.model import Model, Relaxed
from parls.provers.branch_and_cut.node_solver import DENSE_ROWS, Node, NodeSolver, Simplex
from parls.provers.branch_and_cut.progress import Findings, Steps

# Cutting ends when this many rounds together have closed less than this part of the gap.
STALL_ROUNDS, STALL_SHARE, MOST_ROUNDS = 3, 0.03, 100
# It starts again on a smaller model once less than this part of the columns is free. After
# branching that throws a tree away, so it takes more.
RESTART_BEFORE_BRANCHING, RESTART_AFTER_BRANCHING = 0.7, 0.35
# A gap below this part of the heaviest weight is too fine for floating point to work on.
FINE_GAP = 2.0**-14
# Beyond this the tree is searched depth first, which opens no further nodes.
MOST_OPEN_BYTES = 200_000_000
# A dive ends at this many dead ends.
DIVE_TRIES = 5
# The root is cut afresh once the tree has taken this multiple of the root's work, and then
# ever more rarely.
FRESH_PATIENCE, FRESH_GROWTH = 0.5, 1.5
# Fewer nodes say little about the size of the tree.
NODES_FOR_ESTIMATE = 30


@dataclass(order=True)
class _Open:
    priority: tuple[int, float, int]
    node: Node = field(compare=False)
    branch: Branch = field(compare=False)


class NodeTree:
    def __init__(
        self,
        model: Model,
        bound: int,
        progress: Findings,
        simplex: Simplex,
        *,
        may_branch: bool = True,
    ) -> None:
        self._model, self._progress, self._simplex = model, progress, simplex
        self._in_hand = Node(bound, model.domain())
        self._open: list[_Open] = []  # A heap, with the highest bound first.
        self._stack: list[_Open] = []  # What a depth-first search has put off.
        self._inner: NodeTree | None = None  # Works on the node in hand, with a model of its own.
        self._may_branch, self._has_split, self._began = may_branch, False, progress.work
        self._has_given_up = False
        self._root_value, self._root_nodes, self._root_work = 0.0, 0, 0

    @property
    def bound(self) -> int:
        """On every clique that is still open and beats the incumbent."""
        in_hand = self._inner.bound if self._inner else self._in_hand.bound
        return max([in_hand, *(each.node.bound for each in self._open[:1] + self._stack)])

    def work_to_go(self) -> float:
        """The nodes are taken to multiply at the same rate for each further part of the gap."""
        nodes = self._progress.nodes - self._root_nodes
        if not self._open or nodes < NODES_FOR_ESTIMATE:
            return math.inf
        fallen = self._root_value - self._open[0].branch.value
        to_fall = self._open[0].branch.value - self._solver.wanted
        if not 0 < to_fall < 20 * fallen:
            return 0.0 if to_fall <= 0 else math.inf
        return float((self._progress.work - self._root_work) * (nodes ** (to_fall / fallen) - 1))

    def split(self) -> tuple[Model, int] | None:
        """Gives away the most promising open node, with its bound."""
        if not self._open or self._open[0].node.bound <= self._progress.incumbent:
            return self._inner.split() if self._inner else None
        node, self._has_split = heapq.heappop(self._open).node, True
        return self._model.within(self._solver.rows, node.domain), node.bound

    def steps(self) -> Steps[None]:
        while smaller := (yield from self._solve_model()):
            self._model, self._in_hand = smaller, Node(self.bound, smaller.domain())
            self._open, self._stack = [], []
        if not self._has_given_up:
            self._in_hand.bound, self._open, self._stack = 0, [], []

    def _solve_model(self) -> Steps[Model | None]:
        """Returns a smaller model to start again with, or None when all is done."""
        model, root = self._model, self._in_hand
        if not len(model.weights):
            self._progress.offer(model.taken)
            return None
        self._solver = solver = NodeSolver(model, self._progress, self._simplex)
        values: list[float] = []
        # The larger the model, the more a node costs against a round of cuts.
        stall_share = STALL_SHARE * min(1, DENSE_ROWS / max(1, model.constraint_count))
        may_dive = model.constraint_count <= DENSE_ROWS
        while relaxed := (yield from solver.solve(root)):
            if smaller := self._smaller(root, relaxed, RESTART_BEFORE_BRANCHING):
                return smaller
            values.append(relaxed.value)
            gain = values[-1 - STALL_ROUNDS] - values[-1] if values[STALL_ROUNDS:] else math.inf
            is_gaining = gain > stall_share * (relaxed.value - solver.wanted + 1)
            may_cut = is_gaining and len(values) < MOST_ROUNDS
            if may_cut and (yield from solver.cut(root, relaxed.fractions)):
                continue
            if not self._may_branch:
                self._has_given_up = True
                break
            solver.drop_slack_cuts(root, relaxed.fractions)
            if not may_dive:
                return (yield from self._branch_and_bound(root))
            may_dive = False
            yield from self._dive(root)
        return None

    def _dive(self, root: Node) -> Steps[None]:
        """Looks for a heavier clique: takes the largest fraction, with a few second tries."""
        solver, waiting, tries = self._solver, [root.domain.copy()], DIVE_TRIES
        while waiting and tries:
            domain = waiting.pop()
            node = Node(root.bound, domain)
            relaxed = (yield from solver.solve(node)) if domain.propagate(solver.rows) else None
            fractions = relaxed.fractions * domain.is_free if relaxed else np.zeros(1)
            fractions[fractions > 1 - FRACTIONAL] = 0
            if fractions.max() < FRACTIONAL:
                tries -= 1
                continue
            column = np.argmax(fractions)
            waiting += [domain.copy(), domain]
            waiting[-2].is_allowed[column], domain.is_taken[column] = False, True

    def _branch_and_bound(self, root: Node) -> Steps[Model | None]:
        solver, progress = self._solver, self._progress
        if not (relaxed := (yield from solver.solve(root))):
            return None
        self._branching = Branching(solver, progress)
        self._root_value = relaxed.value
        self._root_nodes, self._root_work = progress.nodes, progress.work
        fixed_for, patience = progress.incumbent, FRESH_PATIENCE * (progress.work - self._began)
        fresh_at = progress.work + patience
        following = yield from self._branch(root, relaxed)
        while following := following or self._next():
            self._in_hand = following.node
            following = yield from self._visit(following, root)
            if progress.incumbent > fixed_for:
                fixed_for = progress.incumbent
                relaxed.certificate.fix(root.domain, solver.wanted)
                if root.bound <= fixed_for or not root.domain.propagate(solver.rows):
                    return None
                # What was given away would be done again.
                if not self._has_split and (
                    smaller := self._smaller(root, relaxed, RESTART_AFTER_BRANCHING)
                ):
                    return smaller
            if progress.work > fresh_at:
                if (yield from self._cut_afresh(root)):
                    return None
                patience *= FRESH_GROWTH
                fresh_at = progress.work + patience
        return None

    def _cut_afresh(self, root: Node) -> Steps[bool]:
        """Whether other cuts close the root. Among many ties, that is much a matter of luck."""
        model, progress = self._model, self._progress
        if model.constraint_count > DENSE_ROWS or root.bound - progress.incumbent > model.heaviest:
            return False
        fresh = model.within(self._solver.rows, root.domain).shuffled(progress.nodes)
        other = NodeTree(fresh, root.bound, progress, self._simplex, may_branch=False)
        yield from other.steps()
        return other.bound <= progress.incumbent

    def _next(self) -> _Open | None:
        if self._stack:
            return self._stack.pop()
        if self._open and self._open[0].node.bound > self._progress.incumbent:
            return heapq.heappop(self._open)
        return None

    def _visit(self, visited: _Open, root: Node) -> Steps[_Open | None]:
        """Returns the child to go on with."""
        solver, node = self._solver, visited.node
        self._progress.nodes += 1
        node.domain.narrow(root.domain)
        if (node.domain.is_taken > node.domain.is_allowed).any():
            return None
        relaxed = yield from solver.solve(node)
        self._branching.learn(visited.branch, solver.program.value())
        if relaxed is None:
            return None
        if finer := self._smaller(node, relaxed, 0.0):
            self._inner = NodeTree(finer, node.bound, self._progress, self._simplex)
            yield from self._inner.steps()
            self._inner = None
            return None
        return (yield from self._branch(node, relaxed))

    def _branch(self, node: Node, relaxed: Relaxed) -> Steps[_Open | None]:
        priority = (-node.bound, -round(relaxed.value, 2), -self._progress.nodes)
        children = [
            _Open(priority, Node(node.bound, domain), branch)
            for branch in (yield from self._branching.choose(node.domain, relaxed))
            if (domain := self._branching.child(node.domain, branch))
        ]
        node_bytes = 1000 + 2 * len(node.domain.is_taken) + len(node.domain.is_tight)
        if len(self._open) * node_bytes > MOST_OPEN_BYTES or self._stack:
            self._stack += children[1:]
        elif children[1:]:
            heapq.heappush(self._open, children[1])
        return children[0] if children else None

    def _smaller(self, node: Node, relaxed: Relaxed, free_share: float) -> Model | None:
        """A model of the node, if that has far fewer columns or far smaller weights."""
        model = self._model
        is_small = np.count_nonzero(node.domain.is_free) < free_share * len(model.weights)
        if is_small or node.bound - self._progress.incumbent < FINE_GAP * model.heaviest:
            self._progress.work += 10 * self._solver.pass_work
            smaller = model.residual(self._solver.rows, node.domain, relaxed)
            if is_small or smaller.heaviest << 10 < model.heaviest:
                return smaller
        return None
