"""The schedule: which provers may run, and the share of the processor time that each gets.

Features rank the provers, and never bar one. Measured progress then decides.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from parls.scheduling.features import Features
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.progress import Progress
from parls.scheduling.searches import looks_random
from parls.scheduling.tuning import SECOND, Tuning

BRANCH_AND_REDUCE = "branch and reduce"
BRANCH_AND_CUT = "branch and cut"
BRANCH_AND_BOUND = "branch and bound"
CLAUSE_LEARNING = "clause learning"
DECISION_DIAGRAM = "decision diagram"
ARC_CONSISTENCY = "arc consistency"


class Method(NamedTuple):
    name: str
    fits: Callable[[Features, Tuning], bool]  # It has its input, and its tables fit in memory.
    rank: Callable[[Features, float, Tuning], float]  # From 0 to 1. It also gets the gap.
    trial_seconds: float  # Times its rank: what it gets before its progress is judged.
    start_seconds: float  # What an island spends on importing and setting it up.
    bounds_add: bool = False  # Its subproblems' bounds count from the weight that it pruned at.
    is_plain: bool = False  # It serves neither a top list nor a size limit.
    finds_cliques: bool = False  # Well enough to end nearly as soon without the search.


def _fading(measure: float, limit: float) -> float:
    """1 up to the limit, a third at a third beyond it, and a sixteenth at twice the limit."""
    return 1.0 if measure <= limit else (limit / measure) ** 4


def _has_conflicts(features: Features, tuning: Tuning) -> bool:
    return features.conflict_entries is not None


def _has_few_conflicts(features: Features, gap: float, tuning: Tuning) -> float:
    sparse = _fading(features.conflict_density, tuning.sparse_conflicts)
    return 1.0 if features.has_components else sparse


def _groups_fit(features: Features, tuning: Tuning) -> bool:
    entries = features.conflict_entries
    is_small = entries is not None and 100 * entries <= tuning.memory_bytes
    return features.group_count is not None or is_small


def _has_strong_groups(features: Features, gap: float, tuning: Tuning) -> float:
    if features.group_count is None:
        return 0.0
    # On a large graph a first gap says little, since the incumbent is still poor.
    return 1.0 if features.vertex_count > tuning.priced_vertices else _fading(gap, tuning.close_gap)


def _matrices_fit(features: Features, tuning: Tuning) -> bool:
    is_small = 3 * features.vertex_count**2 <= tuning.memory_bytes
    return features.has_order or (features.conflict_entries is not None and is_small)


def _is_planned(features: Features, gap: float, tuning: Tuning) -> float:
    return float(features.has_order)


def _clauses_fit(features: Features, tuning: Tuning) -> bool:
    entries = features.conflict_entries
    return entries is not None and 200 * entries <= tuning.memory_bytes


def _has_little_room(features: Features, gap: float, tuning: Tuning) -> float:
    """Each distinct weight splits cores, and dense conflicts make propagation slow."""
    sparse = _fading(features.conflict_density, tuning.sparse_conflicts)
    small = _fading(features.conflict_entries or 0, tuning.clause_entries)
    return _fading(gap, tuning.little_room) * sparse * small * features.evenness**2


def _has_breadth(features: Features, tuning: Tuning) -> bool:
    return features.breadth is not None


def _is_narrow(features: Features, gap: float, tuning: Tuning) -> float:
    """The other provers do better with a tight bound.

    Few states dominate others unless their weights tie, so otherwise it needs a wider gap.
    """
    narrow = _fading((features.breadth or 0) / features.vertex_count, tuning.narrow_breadth)
    loose = min(1.0, gap / tuning.little_room)
    even = max(0.1, features.evenness, 1 - _fading(gap, tuning.close_gap))
    return narrow * loose * even


def _has_even_partition(features: Features, tuning: Tuning) -> bool:
    return features.has_partition and features.evenness == 1


def _may_have_no_solution(features: Features, gap: float, tuning: Tuning) -> float:
    return tuning.consistency_rank * _fading(gap, tuning.close_gap)


METHODS = (
    Method(BRANCH_AND_REDUCE, _has_conflicts, _has_few_conflicts, 0.15, 0.15, finds_cliques=True),
    Method(BRANCH_AND_CUT, _groups_fit, _has_strong_groups, 0.3, 0.15),
    Method(
        BRANCH_AND_BOUND, _matrices_fit, _is_planned, 0.0, 0.15, bounds_add=True, finds_cliques=True
    ),
    Method(CLAUSE_LEARNING, _clauses_fit, _has_little_room, 0.3, 0.2),
    Method(DECISION_DIAGRAM, _has_breadth, _is_narrow, 0.2, 0.15, is_plain=True),
    Method(ARC_CONSISTENCY, _has_even_partition, _may_have_no_solution, 0.3, 0.04, is_plain=True),
)
METHOD_NAMED = {each.name: each for each in METHODS}

_TRIAL_GUESS_SECONDS = 1.25  # What a prover of full rank is expected to need while on trial.
_LEAST_RANK = 0.02  # The pace of a prover that does not suit the graph still counts for this much.
_HOPELESS_SECONDS = 1e5
_LEAST_SHARE_SECONDS = 2.5  # The least share grows from here on.


def methods_for(features: Features, tuning: Tuning) -> list[Method]:
    allowed = (each for each in METHODS if tuning.methods is None or each.name in tuning.methods)
    return [each for each in allowed if each.fits(features, tuning)]


class Schedule:
    """It is the same in the launching process, on one core and on a thousand."""

    def __init__(
        self, features: Features, tuning: Tuning, incumbent: Incumbent, *, only_proves: bool = False
    ) -> None:
        self._features, self._tuning, self._incumbent = features, tuning, incumbent
        self._only_proves = only_proves

    def rank(self, method: Method) -> float:
        bound, weight = self._incumbent.upper_bound, self._incumbent.known_weight
        rank = method.rank(self._features, 1 - weight / bound if bound else 0.0, self._tuning)
        is_random = looks_random(self._features, self._tuning)
        return rank * self._tuning.random_rank if is_random else rank

    def measured_seconds(self, method: Method, progress: Progress) -> float:
        """What it should still need, on one core."""
        trust = max(self.rank(method), _LEAST_RANK)
        return progress.work_to_go(self._incumbent.threshold, trust) / SECOND

    def shares(
        self,
        provers: dict[Method, Progress],
        seconds: float,
        cores: int,
        stalled: float = 0.0,
        seconds_left: float = 0.0,
    ) -> dict[str, float]:
        """For the provers that have work. All methods have had `seconds` of one core, and
        the part `stalled` of that has brought no better clique. The run may last `seconds_left`.
        """
        if not provers:
            return {}
        tuning = self._tuning
        expected = {each: self._expected_seconds(each, provers[each]) for each in provers}
        awaited = min(cores * seconds_left, tuning.stalled_patience * stalled * seconds)
        horizon = tuning.horizon_seconds * max(2, cores) + max(seconds, awaited)
        reach = min(1.0, horizon / min(expected.values())) ** 3
        most = tuning.proof_share
        if min(expected, key=expected.__getitem__).finds_cliques:
            most += (tuning.stalled_proof_share - most) * stalled
        total = 1.0 if self._only_proves else most * reach
        least = tuning.least_share * math.sqrt(max(1.0, seconds / _LEAST_SHARE_SECONDS))
        least = min(least, tuning.most_least_share) / max(2, len(provers))
        weights = {each: expected[each] ** -2 for each in provers}
        # A stalled search gives time to suited provers that cannot tell their end.
        unsure = {
            e: self.rank(e) for e in provers if self.measured_seconds(e, provers[e]) == math.inf
        }
        freed = 0.0 if self._only_proves else tuning.stalled_share * stalled**4 * (1 - reach)
        freed /= max(1.0, sum(unsure.values()))
        spare, shares = max(0.0, total - least * len(provers)), {}
        for method, weight in weights.items():
            share = least + spare * weight / sum(weights.values()) + freed * unsure.get(method, 0.0)
            # An unlikely prover starts only when its share has paid for its start.
            debt = method.start_seconds * (1 - self.rank(method))
            is_due = provers[method].work or share * seconds >= debt or 2 * share > total > 0.5
            shares[method.name] = share if is_due else 0.0
        return shares

    def _expected_seconds(self, method: Method, progress: Progress) -> float:
        rank = self.rank(method)
        seconds = min(self.measured_seconds(method, progress), _HOPELESS_SECONDS / (rank + 1e-3))
        has_no_say = progress.own_work_to_go == math.inf or not progress.work
        is_on_trial = has_no_say and progress.work < rank * method.trial_seconds * SECOND
        if is_on_trial or progress.is_needed:
            seconds = min(seconds, _TRIAL_GUESS_SECONDS / max(rank, _LEAST_RANK) ** 1.5)
        # Estimates err low, and a proof that seems to be over must not starve the others.
        return max(seconds, progress.work / SECOND / 4, 1e-3)
