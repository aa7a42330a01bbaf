"""The account of one proof: every subproblem is waiting, held by one rank, or finished."""

from __future__ import annotations

import math
from collections.abc import Iterable

from msgspec.structs import replace

from parls.islands.messages import ErrandDone, Note, ProofOrder, ProofReport
from parls.islands.pools.pool import Pool
from parls.problem import Plan
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import OpenWork, Subproblem
from parls.scheduling.progress import Progress
from parls.scheduling.schedule import Method


class WorkPool(Pool):
    """In a repeatable run each rank takes one fixed part, and nothing is dealt out.

    What a rank holds is known as of its last save, which covers all that it has left.
    """

    def __init__(self, method: Method, plan: Plan, incumbent: Incumbent) -> None:
        super().__init__()
        whole = Subproblem(bound=None if method.bounds_add else plan.upper_bound)
        earlier = plan.open_work.get(method.name, OpenWork([whole]))
        self.method, self.progress, self.nodes = method, Progress(earlier), earlier.nodes
        self.home, self.has_changed = 1, False  # Since the open work was last taken.
        self.held: dict[int, Subproblem] = {}  # Without spare ones.
        self.open_vertices: int | None = None
        self._incumbent, self._pruned_at = incumbent, earlier.pruned_at
        self._waiting, self._answers = list(earlier.subproblems), dict(earlier.answers)
        self._logged = dict(earlier.logged)
        if plan.is_repeatable:
            self.held = dict.fromkeys(range(1, plan.island_count + 1), Subproblem())
            self._waiting.clear()
        # A save keeps its own bound, since it may cover parts that have been handed back since.
        self._bounds: dict[int, int | None] = dict.fromkeys(self.held)
        self._stuck: list[tuple[Subproblem, int | None]] = []
        self._helping: dict[int, tuple[int, int]] = {}  # Whom each helps, and the errand's key.
        self._engaged: set[int] = set()
        self._asked: set[int] = set()  # To hand back a part of what they hold.
        self._tickets: dict[int, int] = {}
        self._latest: dict[int, ProofReport] = {}
        self.bound = self._open_bound()

    @property
    def has_work(self) -> bool:
        return bool(self.held) or any(map(self._is_ready, self._waiting))

    @property
    def subproblem_count(self) -> int:
        return len(self.held) + len(self._waiting) + len(self._stuck)

    def engage(self, ranks: Iterable[int]) -> None:
        """These have time for it. Any other hands back what it holds."""
        if (engaged := set(ranks)) != self._engaged:
            self._engaged = engaged
            self._deal()

    def receive(self, rank: int, note: Note) -> None:
        if not isinstance(note, ProofReport) or note.prover != self.method.name:
            return
        self._count(rank, note)
        for clique, weight in note.cliques.items():
            self._incumbent.top.offer(weight, clique, None)
        # Another ticket is that of a spare subproblem, which another has replaced.
        has_moved_work = note.ticket == self._tickets.get(rank, 0) and self._account(rank, note)
        if note.has_closed_all:
            self._waiting, self.held, self._stuck, self._engaged = [], {}, [], set()
        # What follows costs the number of ranks, so routine reports pass it by.
        if has_moved_work or note.has_closed_all or rank in (self.home, next(iter(self.held), 0)):
            self.bound = self._open_bound()
            self._measure()

    def open_work(self) -> OpenWork:
        """A rank may have split since its last save. Answers that nobody needs are left out."""
        subproblems = [*self.held.values(), *self._waiting, *(each for each, _ in self._stuck)]
        keyed = {each.key: each for each in subproblems if each.key}
        kept, answers = [each for each in subproblems if not each.key], {}
        for each in kept:
            for key in (key for key in each.needs if key not in each.answers):
                if key in self._answers:
                    answers[key] = self._answers[key]
                else:
                    kept.append(keyed[key])
        self.has_changed = False
        left = OpenWork(kept, answers, self._pruned_at, nodes=self.nodes, logged=dict(self._logged))
        return self.progress.with_open(left)

    def _count(self, rank: int, note: ProofReport) -> None:
        before = self._latest.get(rank) or ProofReport(note.prover)
        self._latest[rank] = replace(
            note, passages=[], handed_back=[], saved=None, cliques={}, answer=b""
        )
        self._pruned_at = max(self._pruned_at, note.pruned_at)
        self.progress.work += note.work - before.work
        self.nodes += note.nodes - before.nodes
        self.progress.estimate = note.estimate or self.progress.estimate

    def _account(self, rank: int, note: ProofReport) -> bool:
        """Returns whether work has changed hands."""
        has_ended = note.finished or note.is_stuck
        if rank in self.held:
            self.held[rank] = held = note.saved or self.held[rank]
            self._bounds[rank] = self._bounds[rank] if note.bound is None else note.bound
            self._waiting += [each for each in note.handed_back if not each.is_spare]
            self._logged |= note.logged
            self.has_changed |= bool(note.saved or has_ended)
            if note.answer:
                self._answers[held.key] = note.answer
            if has_ended:
                self._stuck += [(held, self._bounds[rank])] * note.is_stuck
                del self.held[rank]
        if has_ended and rank in self._helping:
            self._end_errand(*self._helping.pop(rank), note.answer)
        if has_moved_work := has_ended or bool(note.handed_back):
            self._asked.discard(rank)
            self._deal([each for each in note.handed_back if each.is_spare], rank)
        return has_moved_work

    def _open_bound(self) -> int | None:
        """A subproblem with a key is covered by the one that needs it."""
        held = ((each, self._bounds[rank]) for rank, each in self.held.items())
        waiting = ((each, each.bound) for each in self._waiting)
        bounds = [bound for each, bound in (*held, *waiting, *self._stuck) if not each.key]
        if None in bounds:
            return None
        bound = max(filter(None, bounds), default=0)
        return self._pruned_at + bound if self.method.bounds_add else max(self._pruned_at, bound)

    def _measure(self) -> None:
        reports = [self._latest[rank] for rank in self.held if rank in self._latest]
        known = [each.work_to_go for each in reports if each.work_to_go < math.inf]
        if reports:
            mean = sum(known) / len(known) if known else math.inf
            self.progress.hear_estimate(mean * (len(self.held) + len(self._waiting)))
        self.progress.is_needed = any(each.owes_prices for each in reports)
        counts = [each.open_vertices for each in reports if each.open_vertices is not None]
        self.open_vertices = min(counts, default=self.open_vertices)
        fine = [each.fine_bound for each in reports if each.fine_bound is not None]
        bound = max(fine) if fine and len(fine) == len(reports) else self.bound
        self.progress.note(bound, min(counts, default=None), self._incumbent)

    def _is_ready(self, subproblem: Subproblem) -> bool:
        return all(key in self._answers or key in subproblem.answers for key in subproblem.needs)

    def _deal(self, spares: Iterable[Subproblem] = (), sender: int = 0) -> None:
        """The home is served first, and a rank that helps last."""
        idle = sorted(
            self._engaged - self.held.keys(),
            key=lambda rank: (rank not in self._helping, rank == self.home, -rank),
        )
        waiting, self._waiting = self._waiting, []
        for subproblem in waiting:
            if idle and self._is_ready(subproblem):
                answers = {k: self._answers.pop(k) for k in subproblem.needs if k in self._answers}
                self.held[idle[-1]] = replace(subproblem, answers=subproblem.answers | answers)
                self._bounds[idle[-1]] = subproblem.bound
                self._end_errand(*self._helping.pop(idle[-1], (0, 0)))
                self._send(idle[-1], self.held[idle.pop()])
            else:
                self._waiting.append(subproblem)
        free = [rank for rank in idle if rank not in self._helping]
        for spare in spares:
            if free:
                self._helping[free[-1]] = sender, spare.key
                self._send(free.pop(), spare)
            else:
                self._end_errand(sender, spare.key)
        # A few holders are asked for much, since each answer takes a round trip.
        holders = [rank for rank in self.held if rank in self._engaged][: len(idle)]
        for rank in (each for each in holders if each not in self._asked):
            self._asked.add(rank)
            count = math.ceil(len(idle) / len(holders))
            self.outbox.append((rank, ProofOrder(self.method.name, idle_ranks=count)))

    def _end_errand(self, sender: int, key: int, answer: bytes = b"") -> None:
        if key:
            self.outbox.append((sender, ErrandDone(self.method.name, key, answer)))

    def _send(self, rank: int, subproblem: Subproblem) -> None:
        self._tickets[rank] = ticket = self._tickets.get(rank, 0) + 1
        self.outbox.append(
            (rank, ProofOrder(self.method.name, subproblem, ticket, rank == self.home))
        )
