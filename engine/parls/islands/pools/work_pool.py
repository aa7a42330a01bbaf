"""The account of one proof: every subproblem is waiting, held by one rank, or finished."""

from __future__ import annotations

import math

from parls.islands.messages import Note, ProofOrder, ProofReport
from parls.islands.pools.pool import Pool
from parls.islands.pools.reach import seconds_to_go, trickle
from parls.problem import Plan
from parls.provers.branch_and_bound.subproblem import Subproblem


class WorkPool(Pool):
    """In a repeatable run each rank takes one fixed part of `whole`, and nothing is dealt out."""

    def __init__(self, prover: str, whole: Subproblem, plan: Plan, estimate: float) -> None:
        super().__init__()
        self._prover, self._plan, self._estimate = prover, plan, estimate
        self._pruned_at = plan.incumbent_weight
        self._waiting = [] if plan.is_repeatable else [whole]
        ranks = range(1, plan.island_count + 1) if plan.is_repeatable else ()
        self._held: dict[int, int | None] = dict.fromkeys(ranks)  # Each holder's bound.
        self._engaged: set[int] = set()
        self._asked: set[int] = set()  # To return a part of what they hold.
        self._work: dict[int, int] = {}
        self.scout_effort = trickle(plan.island_count)
        self.remaining_seconds = seconds_to_go(estimate, 0, 0.0)

    def engage(self, efforts: dict[int, float]) -> None:
        for rank, effort in efforts.items():
            (self._engaged.add if effort else self._engaged.discard)(rank)
        if any(efforts.values()):
            self._deal()

    def receive(self, rank: int, note: Note) -> None:
        if not isinstance(note, ProofReport) or note.prover != self._prover:
            return
        self._pruned_at = max(self._pruned_at, note.pruned_at)
        self._work[rank] = note.work
        if note.estimate is not None:
            self._estimate = note.estimate
        if note.returned is not None:
            self._waiting.append(note.returned)
        if note.finished:
            del self._held[rank]
        elif note.bound is not None and rank in self._held:
            self._held[rank] = note.bound
        # What follows costs the number of ranks, so routine reports pass it by.
        if has_moved_work := note.finished or note.returned is not None:
            self._asked.discard(rank)
            self._deal()
        if has_moved_work or rank == self.scout:
            self._update_bound()
        if rank == self.scout:
            work, other = sum(self._work.values()), note.other_seconds * self._plan.island_count
            self.remaining_seconds = seconds_to_go(self._estimate, work, other)
        if not (self._waiting or self._held):
            self.remaining_seconds, self.scout_effort = math.inf, 0.0

    def _update_bound(self) -> None:
        bounds = [self._pruned_at, *self._held.values(), *(each.bound for each in self._waiting)]
        if None not in bounds:
            self.upper_bound = max(filter(None, bounds), default=0)

    def _deal(self) -> None:
        idle = sorted(self._engaged - self._held.keys(), reverse=True)
        while idle and self._waiting:
            subproblem = self._waiting.pop(0)
            # One part stays for the rank that returned it, which will soon be idle too.
            wanted = len(idle) + bool(self._held) - len(self._waiting)
            count = max(1, min(subproblem.size, wanted))
            for part in (subproblem.part(index, count) for index in range(count)):
                if idle:
                    self._held[rank := idle.pop()] = part.bound
                    self.outbox.append((rank, ProofOrder(self._prover, part)))
                else:
                    self._waiting.append(part)
        for rank in sorted(self._held.keys() & self._engaged - self._asked):
            if len(self._asked & self._engaged) < len(idle):
                self._asked.add(rank)
                self.outbox.append((rank, ProofOrder(self._prover)))
