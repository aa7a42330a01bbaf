"""Branch and cut on one model: rounds of cuts at the root, then a tree of relaxations."""

from __future__ import annotations

import dataclasses
import heapq
import math
from dataclasses import dataclass, field

import numpy as np
from msgspec.structs import replace

from parls.provers.branch_and_cut.branching import FRACTIONAL, Branch, Branching
from parls.provers.branch_and_cut.context import Context, Steps
from parls.provers.branch_and_cut.domain import Domain
from parls.provers.branch_and_cut.dual_bound import DualBound
from parls.provers.branch_and_cut.inequalities import Inequalities
from parls.provers.branch_and_cut.model import Model, Relaxed, likely_basis
from parls.provers.branch_and_cut.node_solver import Node, NodeSolver, Simplex
from parls.provers.branch_and_cut.saved import (
    SavedBranching,
    SavedNode,
    SavedTree,
    packed_domain,
    unpacked_domain,
)

# Cutting ends when this many rounds together have closed less than this part of the gap.
STALL_ROUNDS, STALL_SHARE = 3, 0.03
# It starts again on a smaller model once less than this part of the columns is free. After
# branching that throws a tree away, so it takes more.
RESTART_BEFORE_BRANCHING, RESTART_AFTER_BRANCHING = 0.7, 0.35
# A gap below this part of the heaviest weight is too fine for floating point to work on.
FINE_GAP = 2.0**-14
FRESH_GROWTH = 1.5  # The root is cut afresh ever more rarely.
MOST_RACES = 7  # Each holds a copy of the model, and more rarely win.
_NO_BRANCH = Branch(0, 0, 1.0, 0.0)


@dataclass(order=True)
class _Open:
    priority: tuple[int, float, int]
    node: Node = field(compare=False)
    branch: Branch = field(compare=False)


class NodeTree:
    """`saved` says where it starts, but for the model."""

    def __init__(self, model: Model, saved: SavedTree, context: Context, simplex: Simplex) -> None:
        self.has_closed_root = False  # Not only its own nodes are done, but those given away too.
        self._context, self._simplex, self._saved = context, simplex, saved
        self._inner: NodeTree | None = None  # Works on the node in hand, with a model of its own.
        self._has_split, self._has_races, self._began = saved.has_split, False, context.work
        self._has_given_up, self._patience = False, 0.0
        self._start(model, saved.bound)

    def _start(self, model: Model, bound: int) -> None:
        positions = self._saved.positions if self._context.log else None
        self._model, self._root = (
            model,
            Node(bound, model.domain(), positions),
        )
        self._in_hand = _Open((0, 0.0, 0), self._root, _NO_BRANCH)
        self._open: list[_Open] = []  # A heap, with the highest bound first.
        self._stack: list[_Open] = []  # What a depth-first search has put off.
        self._branching: Branching | None = None
        self._solved: tuple[Inequalities, Domain, Relaxed] | None = None  # The root, lately.

    @property
    def bound(self) -> int:
        """On every clique that is still open and beats the threshold."""
        in_hand = self._inner.bound if self._inner else self._in_hand.node.bound
        return max([in_hand, *(each.node.bound for each in self._open[:1] + self._stack)])

    @property
    def fine_bound(self) -> float:
        nodes = (each.node for each in (self._in_hand, *self._open[:1], *self._stack))
        step = self._model.step  # Whatever the simplex method has claimed, it lies within one.
        return max(min(each.bound, max(each.bound - step, each.fine_bound)) for each in nodes)

    @property
    def _is_small(self) -> bool:
        return self._model.constraint_count <= self._context.tuning.dense_rows

    def split(self, count: int) -> list[SavedTree]:
        """Deals its open nodes out, the best first. At a small root it gives races, once."""
        waiting = sorted(each for each in self._open if each.node.bound > self._context.threshold)
        if waiting:
            hands = min(count, len(waiting)) + 1
            self._open, self._has_split = waiting[hands - 1 :: hands], True
            self._patience *= hands  # Together they cut afresh as often as one would.
            return [self._saved_with(waiting[hand::hands]) for hand in range(hands - 1)]
        if self._inner:
            self._has_split |= bool(parts := self._inner.split(count))
            return parts
        may_race = self._saved.covers_all and self._is_small
        if (
            self._context.log
            or self._branching
            or self._has_races
            or not (self._solved and may_race)
        ):
            return []
        self._has_races, model = True, self._model.within(*self._solved)
        return [
            SavedTree(
                model.shuffled(seed).to_bytes(), self.bound, covers_all=True, may_branch=False
            )
            for seed in range(min(count, MOST_RACES))
        ]

    def saved(self) -> list[SavedTree]:
        """All that is open, the tree in hand last."""
        if not self._branching:
            if self._saved.branching:
                return [self._saved]
            model = self._model.within(*self._solved) if self._solved else self._model
            return [replace(self._saved, model=model.to_bytes(), bound=self.bound)]
        nodes = [*self._open, *self._stack, *([] if self._inner else [self._in_hand])]
        if not self._inner:
            return [self._saved_with(nodes)]
        own = [replace(self._saved_with(nodes), has_split=True)] if nodes else []
        return own + self._inner.saved()

    def _saved_with(self, nodes: list[_Open]) -> SavedTree:
        assert self._branching and self._solved
        (rows, _, relaxed), root = self._solved, self._root.domain
        basis = likely_basis(relaxed.distances(rows), len(rows))
        model = dataclasses.replace(self._model, rows=rows, is_tight=root.is_tight, basis=basis)
        branching = SavedBranching(
            packed_domain(root),
            relaxed.value,
            relaxed.fractions.tobytes(),
            relaxed.multipliers.tobytes(),
            self._branching.pseudocosts.tobytes(),
            [
                SavedNode(n.bound, packed_domain(n.domain), branch, n.positions, n.fine_bound)
                for n, branch in ((each.node, each.branch) for each in nodes)
            ],
            self._patience,
        )
        return replace(
            self._saved,
            model=model.to_bytes(),
            bound=max(each.node.bound for each in nodes),
            has_split=self._has_split,
            branching=branching,
        )

    def steps(self) -> Steps[None]:
        branching = self._saved.branching
        smaller = yield from (self._go_on(branching) if branching else self._solve_model())
        while smaller:
            self._start(smaller, self.bound)
            self._saved = replace(self._saved, branching=None)
            smaller = yield from self._solve_model()
        if not self._has_given_up:
            self._start(self._model, 0)

    def _go_on(self, saved: SavedBranching) -> Steps[Model | None]:
        model, root = self._model, self._root
        root.domain, multipliers = (
            unpacked_domain(saved.root, model),
            np.frombuffer(saved.multipliers),
        )
        dual_bound = DualBound(model.rows, model.weights, root.domain, multipliers.copy())
        relaxed = Relaxed(saved.value, np.frombuffer(saved.fractions), multipliers, dual_bound)
        root.bound = model.bound(dual_bound)
        if log := self._context.log:
            log.bounded(root.positions, model.rows, root.domain, multipliers, dual_bound)
        self._solver = NodeSolver(model, self._context, self._simplex)
        self._solved = model.rows, root.domain, relaxed
        self._branching = Branching(self._solver, self._context, saved.pseudocosts)
        for each in saved.nodes:
            node = Node(each.bound, unpacked_domain(each.domain, model), each.positions)
            node.fine_bound = each.fine_bound
            self._open.append(_Open(self._priority(node, each.branch.value), node, each.branch))
        self._open.sort()
        self._patience = saved.patience
        return (yield from self._search(relaxed, None, fixed_for=0))

    def _solve_model(self) -> Steps[Model | None]:
        """Returns a smaller model to start again with, or None when all is done."""
        model, root, tuning = self._model, self._root, self._context.tuning
        if not len(model.weights):
            self._context.offer(model.taken)
            return None
        self._solver = solver = NodeSolver(model, self._context, self._simplex)
        values: list[float] = []
        # The larger the model, the more a node costs against a round of cuts.
        stall_share = STALL_SHARE * min(1, tuning.dense_rows / max(1, model.constraint_count))
        may_dive = self._is_small
        while relaxed := (yield from solver.solve(root)):
            self._solved = solver.rows, root.domain.copy(), relaxed
            if smaller := self._smaller(root, relaxed, RESTART_BEFORE_BRANCHING):
                return smaller
            values.append(relaxed.value)
            gain = values[-1 - STALL_ROUNDS] - values[-1] if values[STALL_ROUNDS:] else math.inf
            is_gaining = gain > stall_share * (relaxed.value - solver.wanted + 1)
            may_cut = is_gaining and len(values) < tuning.cut_rounds
            may_cut &= not root.positions  # A certificate has no cuts within a branch.
            if may_cut and (yield from solver.cut(root, relaxed.fractions)):
                continue
            if not self._saved.may_branch:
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
        solver, waiting, tries = self._solver, [root.domain.copy()], self._context.tuning.dive_tries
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
        solver, context = self._solver, self._context
        if not (relaxed := (yield from solver.solve(root))):
            return None
        self._solved, self._branching = (
            (solver.rows, root.domain, relaxed),
            Branching(solver, context),
        )
        if context.log and not root.positions:
            context.log.settled(solver.rows)
        fixed_for = context.threshold
        self._patience = context.tuning.fresh_patience * (context.work - self._began)
        return (
            yield from self._search(relaxed, (yield from self._branch(root, relaxed)), fixed_for)
        )

    def _search(
        self, relaxed: Relaxed, following: _Open | None, fixed_for: int
    ) -> Steps[Model | None]:
        """`relaxed` is the root's, whose columns have been fixed for the threshold `fixed_for`."""
        solver, context, root = self._solver, self._context, self._root
        cut_at = context.work
        while following := following or self._next():
            self._in_hand = following
            if context.threshold > fixed_for:
                fixed_for = context.threshold
                relaxed.dual_bound.fix(root.domain, solver.wanted)
                self.has_closed_root = root.bound <= fixed_for or not root.domain.propagate(
                    solver.rows
                )
                # What was given away would be done again, and a certificate has one tree.
                if not (self.has_closed_root or self._has_split or context.log) and (
                    smaller := self._smaller(root, relaxed, RESTART_AFTER_BRANCHING)
                ):
                    return smaller
            if context.work > cut_at + self._patience and not self.has_closed_root:
                attempt, log = self._cut_afresh(root), context.log
                self.has_closed_root = yield from (log.if_it_closes(attempt) if log else attempt)
                self._patience, cut_at = FRESH_GROWTH * self._patience, context.work
            if self.has_closed_root:
                break
            following = yield from self._visit(following, root)
        return None

    def _cut_afresh(self, root: Node) -> Steps[bool]:
        """Whether other cuts close the root. Among many ties, that is much a matter of luck."""
        model, context = self._model, self._context
        is_close = root.bound - context.threshold <= model.heaviest
        if root.positions or not (self._is_small and is_close):  # No cuts are logged in a branch.
            return False
        fresh = model.within(self._solver.rows, root.domain).shuffled(context.work)
        other = NodeTree(
            fresh, SavedTree(b"", root.bound, may_branch=False), context, self._simplex
        )
        yield from other.steps()
        return other.bound <= context.threshold

    def _next(self) -> _Open | None:
        if self._stack:
            return self._stack.pop()
        if self._open and self._open[0].node.bound > self._context.threshold:
            return heapq.heappop(self._open)
        return None

    def _visit(self, visited: _Open, root: Node) -> Steps[_Open | None]:
        """Returns the child to go on with."""
        solver, node = self._solver, visited.node
        self._context.nodes += 1
        node.domain.narrow(root.domain)
        if (node.domain.is_taken > node.domain.is_allowed).any():
            return None
        model = self._model
        if self._context.lacks_maximal(
            np.append(model.taken, model.vertices[node.domain.is_allowed])
        ):
            return None
        relaxed = yield from solver.solve(node)
        assert self._branching
        self._branching.learn(visited.branch, solver.program.value())
        if relaxed is None:
            return None
        if finer := self._smaller(node, relaxed, 0.0):
            start = SavedTree(b"", node.bound, positions=node.positions or ())
            self._inner = NodeTree(finer, start, self._context, self._simplex)
            yield from self._inner.steps()
            self._inner = None
            return None
        return (yield from self._branch(node, relaxed))

    def _branch(self, node: Node, relaxed: Relaxed) -> Steps[_Open | None]:
        assert self._branching
        priority = self._priority(node, relaxed.value)
        branches = yield from self._branching.choose(node.domain, relaxed)
        children = [
            _Open(priority, node.child(domain, branch.is_up), branch)
            for branch in branches
            if (domain := self._branching.child(node.domain, branch))
        ]
        if self._context.log and node.positions is not None:
            self._context.log.branched(node.positions, self._solver.rows, branches[0].choice)
        node_bytes = 1000 + 2 * len(node.domain.is_taken) + len(node.domain.is_tight)
        if len(self._open) * node_bytes > self._context.tuning.most_open_bytes or self._stack:
            self._stack += children[1:]
        elif children[1:]:
            heapq.heappush(self._open, children[1])
        return children[0] if children else None

    def _priority(self, node: Node, value: float) -> tuple[int, float, int]:
        return -node.bound, -round(value, 2), -self._context.nodes

    def _smaller(self, node: Node, relaxed: Relaxed, free_share: float) -> Model | None:
        """A model of the node, if that has far fewer columns or far smaller weights."""
        model = self._model
        is_small = np.count_nonzero(node.domain.is_free) < free_share * len(model.weights)
        if is_small or node.bound - self._context.threshold < FINE_GAP * model.heaviest:
            self._context.work += 10 * self._solver.pass_work
            smaller = model.residual(self._solver.rows, node.domain, relaxed)
            if is_small or smaller.heaviest << 10 < model.heaviest:
                return smaller
        return None
