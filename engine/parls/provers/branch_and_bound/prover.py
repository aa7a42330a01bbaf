"""The branch and bound as a prover. Its subproblem is a stack of `Branches`."""

from __future__ import annotations

from array import array

import msgspec

from parls.native.background import Need
from parls.problem import Plan, Problem, RootOrder
from parls.provers.branch_and_bound.branches import Branches
from parls.provers.branch_and_bound.estimate import Estimator
from parls.provers.branch_and_bound.listing.listing import TOP_BATCH, Listing, cliques_in
from parls.provers.branch_and_bound.proof import NO_NODE_LIMIT, Proof, whole_proof
from parls.provers.prover import Prover
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Subproblem
from parls.scheduling.schedule import BRANCH_AND_BOUND

# The estimate gets every other slice until it has had this many at a new threshold,
FRESH_ESTIMATE_SLICES = 3
# and then one slice in this many.
ESTIMATE_PERIOD = 24
# The last weight of a long top list rises in every slice. A smaller rise leaves the estimate.
NOTICEABLE_TOP_GAIN = 0.01


def stacked(stack: list[Branches], bound: int | None = None) -> Subproblem:
    return Subproblem(msgspec.msgpack.encode(stack), bound)


def fixed_part(problem: Problem, index: int, count: int) -> Subproblem:
    assert problem.order
    return stacked([whole_proof(problem.order).part(index, count)])


class BranchAndBound(Prover):
    """A bound here covers only the first open root and those after it.

    The roots before are finished, so a clique has among them no more than the weight that was
    pruned at. This is the argument of Russian doll search (Verfaillie et al.).
    """

    name = BRANCH_AND_BOUND

    @classmethod
    def kernels(cls, problem: Problem, plan: Plan) -> list[Need]:
        if problem.order and plan.tuning.certifies:
            from parls.provers.branch_and_bound.logged_proof import LoggedProof

            return LoggedProof.needs(problem.order)
        kind = Listing if plan.top > 1 else Proof
        return [(each, None) for each in kind.kernels(problem.order)] if problem.order else []

    def __init__(self, problem: Problem, plan: Plan, incumbent: Incumbent) -> None:
        super().__init__(problem, plan, incumbent)
        self._order = order = problem.order or _unplanned_order(problem, plan)
        self.proof: Proof
        if plan.tuning.certifies:
            from parls.provers.branch_and_bound.logged_proof import LoggedProof

            self.proof = LoggedProof(order, self.passages)
        else:
            self.proof = Listing(order) if plan.top > 1 else Proof(order)
        self._stack: list[Branches] = []
        self._node_limit = plan.iterations or NO_NODE_LIMIT
        self._estimator: Estimator | None = None
        self._estimated_at = self._slices_since = 0

    @property
    def bound(self) -> int | None:
        roots = [each.first_root for each in self._stack]
        return self._bound_from(min(roots + [self.proof.first_open_root] * self._is_exploring))

    @property
    def _is_exploring(self) -> bool:
        return not (self.proof.finished and self._stack)

    def begin(self, subproblem: Subproblem) -> None:
        self._stack = [whole_proof(self._order)]
        if subproblem.state:
            self._stack = msgspec.msgpack.decode(subproblem.state, type=list[Branches])
        self.is_finished, self.proof.finished = not self._stack, True

    def advance(self, work: int) -> None:
        proof, threshold = self.proof, self.incumbent.threshold
        if self._estimate_is_due(threshold):
            self._estimator = self._estimator or Estimator(self._order)
            self.estimate = self._estimator.refine(self._estimated_at, work) or self.estimate
            return
        limit = proof.work + work
        while not (self.is_finished or self.is_stuck) and proof.work < limit:
            if proof.finished:
                proof.begin(self._stack.pop())
            self._explore(limit - proof.work)
            self.work, self.nodes = proof.work, proof.tree.nodes
            self.is_finished = proof.finished and not self._stack
            self.is_stuck = self.nodes >= self._node_limit and not self.is_finished

    def split(self, count: int) -> None:
        is_spare = len(self._stack) > self.proof.finished
        if given := self._stack.pop(0) if is_spare else self.proof.split():
            # One part is for this rank, which will soon be idle too.
            parts = min(given.size, count + 1)
            for part in (given.part(index, parts) for index in range(parts)):
                self.handed_back.append(stacked([part], self._bound_from(part.first_root)))

    def open_work(self) -> Subproblem:
        untried = [] if self.proof.finished else self.proof.untried()
        return stacked(self._stack + untried, self.bound)

    def _explore(self, work: int) -> None:
        proof, incumbent = self.proof, self.incumbent
        if isinstance(proof, Listing):
            weigh = self.problem.weights.values.view.__getitem__
            batch = proof.take(incumbent.threshold, work, TOP_BATCH, self._node_limit)
            for clique in cliques_in(batch):
                packed = array("i", sorted(clique)).tobytes()
                incumbent.offer(sum(map(weigh, clique)), packed, self.name)
        elif found := proof.advance(incumbent.threshold, work, self._node_limit):
            incumbent.offer(proof.tree.best_weight, found, self.name)

    def _bound_from(self, root: int) -> int | None:
        """A listing passes over cliques that a later root extends, so it has no such bound,
        and a certificate has no step for it."""
        count, bounds = max(0, len(self._order.vertices) - root), self._order.last_bounds
        has_bounds = self.plan.top == 1 and not self.plan.tuning.certifies
        return bounds[count] if count < len(bounds) and has_bounds else None

    def _estimate_is_due(self, threshold: int) -> bool:
        """Every other slice at most, so that a rising incumbent cannot stall the proof."""
        noticeable = NOTICEABLE_TOP_GAIN * self._estimated_at if self.plan.top > 1 else 0
        if threshold - self._estimated_at > noticeable:
            self._estimated_at, self._slices_since = threshold, 0
        self._slices_since += 1
        period = 2 if self._slices_since <= 2 * FRESH_ESTIMATE_SLICES else ESTIMATE_PERIOD
        return self.is_home and self._slices_since % period == 0


def _unplanned_order(problem: Problem, plan: Plan) -> RootOrder:
    """For a large graph of few conflicts, on which this prover is unlikely to be needed."""
    from parls.provers.branch_and_bound.listing.whole import listing_order
    from parls.provers.branch_and_bound.ordering import degree_order
    from parls.provers.problem_graph import graph_of

    graph = graph_of(problem)
    return listing_order(graph, degree_order(graph, plan.max_size))


PROVER = BranchAndBound
