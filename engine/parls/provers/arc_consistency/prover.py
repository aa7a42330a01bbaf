"""Arc consistency as a prover. Its subproblem is a stack of nodes from one round."""

from __future__ import annotations

import math
from array import array
from itertools import combinations

import msgspec

from parls.native.background import Need
from parls.native.bits import bit, lowest_bit
from parls.problem import BitMatrix, Plan, Problem
from parls.provers.arc_consistency.logged import ChoiceLog
from parls.provers.arc_consistency.tree import Tree, explore
from parls.provers.prover import Prover
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Subproblem
from parls.scheduling.schedule import ARC_CONSISTENCY

Node = tuple[list[int], float]  # Its domains, and its part of its round's trees.
_MOST_DOMAINS = 100_000  # In the roots of a round.
_ROOT_WORK = 20_000  # Python's part.


class Saved(msgspec.Struct, array_like=True):
    stack: list[Node]
    missed: int  # The groups that its nodes miss.
    has_later_rounds: bool


class ArcConsistency(Prover):
    """Each *round* looks at the cliques that miss one more group, with a tree for each choice."""

    name = ARC_CONSISTENCY

    @classmethod
    def kernels(cls, problem: Problem, plan: Plan) -> list[Need]:
        return [(explore, None)]

    def __init__(self, problem: Problem, plan: Plan, incumbent: Incumbent) -> None:
        super().__init__(problem, plan, incumbent)
        assert problem.partition and isinstance(problem.topology, BitMatrix)
        self._tree = Tree(problem.partition, problem.topology)
        self._sizes: list[int] = problem.partition.sizes.view.tolist()
        self._stack: list[Node] = []
        self._missed, self._has_later_rounds = 0, True
        self._work_before = 0  # This round.
        self._log: ChoiceLog | None = None  # With it, the first round is the last, and stays whole.
        if plan.tuning.certifies:
            self._log = ChoiceLog(self._tree, self._sizes, problem.weights.heaviest, self.passages)

    @property
    def bound(self) -> int:
        if self._log:
            return self._log.bound
        met = self._tree.group_count - self._missed - (not self._has_nodes)
        return met * self.problem.weights.heaviest

    @property
    def work_to_go(self) -> float:
        tree, next_bound = self._tree, self.bound - self.problem.weights.heaviest
        if self.incumbent.threshold < next_bound or not tree.closed_share:
            return math.inf
        shares = [*(share for _, share in self._stack), *tree.shares.view[: tree.depth]]
        return (self.work - self._work_before) * sum(shares) / tree.closed_share

    def begin(self, subproblem: Subproblem) -> None:
        if self._log and self.nodes:
            return
        saved = Saved(self._roots(0), 0, True)
        if subproblem.state:
            saved = msgspec.msgpack.decode(subproblem.state, type=Saved)
        self._stack, self._has_later_rounds = saved.stack, saved.has_later_rounds
        self._enter_round(saved.missed)
        self._tree.depth, self.is_finished, self.is_stuck = 0, False, False

    def advance(self, work: int) -> None:
        # A round begins with a slice, so that it can tell its pace when it next reports.
        if not self._has_nodes and self._has_later_rounds:
            self._stack = self._roots(self._missed + 1)
            self._enter_round(self._missed + bool(self._stack))
        tree, until, is_met, is_idle = self._tree, self.work + work, False, not self._has_nodes
        while self._has_nodes and tree.work < until and not is_met:
            if not tree.depth:
                tree.begin(*self._stack.pop())
                tree.work += _ROOT_WORK
            is_met = bool(explore(tree, until - tree.work))
        self.work, self.nodes = tree.work, tree.nodes
        if is_met:
            self._offer(tree.node(tree.depth - 1)[0])
        elif self._log and not (self._has_nodes or is_idle):
            self._log.refuted()
        is_done = not (self._has_nodes or self._has_later_rounds)
        self.is_finished = is_done or self.bound <= self.incumbent.threshold
        self.is_stuck = not self.is_finished and (is_met or is_idle)

    def split(self, count: int) -> None:
        tree, size = self._tree, max(1, len(self._stack) // (count + 1))
        for _ in range(0 if self._log else min(count, len(self._stack) + tree.depth - 1)):
            nodes, self._stack = self._stack[:size] or [tree.take_lowest()], self._stack[size:]
            self.handed_back.append(self._subproblem(nodes, has_later_rounds=False))

    def open_work(self) -> Subproblem:
        if self._log:
            return Subproblem(bound=self.bound)
        nodes = [*self._stack, *map(self._tree.node, range(self._tree.depth))]
        return self._subproblem(nodes, has_later_rounds=self._has_later_rounds)

    @property
    def _has_nodes(self) -> bool:
        return bool(self._tree.depth or self._stack)

    def _enter_round(self, missed: int) -> None:
        if missed != self._missed:
            self._missed, self._work_before, self._tree.closed_share = missed, self.work, 0.0

    def _roots(self, missed: int) -> list[Node]:
        """No roots if they are too many. A missed group has only its first spare place, which
        conflicts with nothing.
        """
        count, whole = len(self._sizes), self._tree.whole.tolist()
        if (choices := math.comb(count, missed)) * count > _MOST_DOMAINS or (missed and self._log):
            return []
        return [
            (
                [bit(self._sizes[at]) if at in gone else whole[at] for at in range(count)],
                1 / choices,
            )
            for gone in combinations(range(count), missed)
        ]

    def _subproblem(self, nodes: list[Node], *, has_later_rounds: bool) -> Subproblem:
        state = msgspec.msgpack.encode(Saved(nodes, self._missed, has_later_rounds))
        return Subproblem(state, self.bound)

    def _offer(self, domains: list[int]) -> None:
        places = enumerate(map(lowest_bit, domains))
        clique = sorted(
            self._tree.members[at, each] for at, each in places if each < self._sizes[at]
        )
        weight = sum(self.problem.weights.values[vertex] for vertex in clique)
        self.incumbent.offer(weight, array("i", clique).tobytes(), self.name)


PROVER = ArcConsistency
