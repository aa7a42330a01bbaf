"""Arc consistency as a prover. Its subproblem is a stack of nodes."""

from __future__ import annotations

import math
from array import array

import msgspec

from parls.native.background import Need
from parls.problem import BitMatrix, Plan, Problem
from parls.provers.arc_consistency.tree import Tree, explore
from parls.provers.prover import Prover
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Subproblem
from parls.scheduling.schedule import ARC_CONSISTENCY

Node = tuple[list[int], float]  # Its domains, and its part of the whole tree.


class ArcConsistency(Prover):
    """It looks only at cliques that meet every group. The others keep a bound of one group less."""

    name = ARC_CONSISTENCY

    @classmethod
    def kernels(cls, problem: Problem, plan: Plan) -> list[Need]:
        return [(explore, None)]

    def __init__(self, problem: Problem, plan: Plan, incumbent: Incumbent) -> None:
        super().__init__(problem, plan, incumbent)
        assert problem.partition and isinstance(problem.topology, BitMatrix)
        self._tree = Tree(problem.partition, problem.topology)
        self._full = self._bound = self._tree.group_count * problem.weights.heaviest
        self._short = self._full - problem.weights.heaviest
        self._stack: list[Node] = []

    @property
    def bound(self) -> int:
        return self._bound

    @property
    def work_to_go(self) -> float:
        tree = self._tree
        if self.incumbent.threshold < self._short or not tree.closed_share:
            return math.inf
        shares = [*(share for _, share in self._stack), *tree.shares.view[: tree.depth]]
        return self.work * sum(shares) / tree.closed_share

    def begin(self, subproblem: Subproblem) -> None:
        self._stack = [(self._tree.whole.tolist(), 1.0)]
        if subproblem.state:
            self._stack = msgspec.msgpack.decode(subproblem.state, type=list[Node])
        self._tree.depth, self._bound = 0, self._full
        self.is_finished = self.is_stuck = False

    def advance(self, work: int) -> None:
        tree = self._tree
        if self._stack and not tree.depth:
            tree.begin(*self._stack.pop())
        if is_met := bool(explore(tree, work)):
            self._offer(tree.node(tree.depth - 1)[0])
        self.work, self.nodes = tree.work, tree.nodes
        if not (tree.depth or self._stack):
            self._bound = self._short
        self.is_finished = self._bound <= self.incumbent.threshold
        self.is_stuck = not self.is_finished and (is_met or self._bound == self._short)

    def split(self, count: int) -> None:
        tree = self._tree
        for _ in range(min(count, len(self._stack) + tree.depth - 1)):
            node = self._stack.pop(0) if self._stack else tree.take_lowest()
            self.handed_back.append(self._stacked([node]))

    def open_work(self) -> Subproblem:
        return self._stacked([*self._stack, *map(self._tree.node, range(self._tree.depth))])

    def _stacked(self, nodes: list[Node]) -> Subproblem:
        return Subproblem(msgspec.msgpack.encode(nodes), self._bound)

    def _offer(self, domains: list[int]) -> None:
        places = (domain.bit_length() - 1 for domain in domains)
        clique = sorted(self._tree.members[group, place] for group, place in enumerate(places))
        weight = sum(self.problem.weights.values[vertex] for vertex in clique)
        self.incumbent.offer(weight, array("i", clique).tobytes(), self.name)


PROVER = ArcConsistency
