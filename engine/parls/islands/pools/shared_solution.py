"""The one solution that all islands improve in windows, kept by the monitor."""

from __future__ import annotations

from parls.islands.messages import Note
from parls.islands.pools.pool import Pool
from parls.native import Int64s
from parls.problem import Plan, Problem
from parls.search.windows.solution import HeldClique, combine


class Patch(Note):
    """From an island: its members that the shared solution lacked when it last heard of it."""

    added: bytes
    wants_changes: bool


class Changes(Note):
    """To an island: how the shared solution has changed since it last heard of it."""

    added: bytes
    removed: bytes
    windows_lead: bool  # The incumbent's last gain was theirs, and not another worker's.


class SharedSolution(Pool):
    def __init__(self, problem: Problem, plan: Plan) -> None:
        super().__init__()
        self._solution, self._start_cliques = HeldClique(problem), plan.start_cliques
        self._first = Int64s.zeros(0)
        self._incumbent, self._leads = b"", True
        self._told: dict[int, Int64s] = {}  # The members that each rank last heard of.

    def receive(self, rank: int, note: Note) -> None:
        if not isinstance(note, Patch):
            return
        if not self._solution.size:  # Only a patch shows that the kernels are compiled.
            self._solution.begin(self._start_cliques)
            self._first = self._solution.copy_of_members()
        solution, count = self._solution, len(note.added) // 4
        solution.combine_with(self._incumbent)
        self._incumbent, weight = b"", solution.weight
        combine(solution, note.added, count, count)
        self._leads |= solution.weight > weight
        self.best_weight = solution.weight
        if note.wants_changes:
            told, members = self._told.get(rank, self._first), solution.copy_of_members()
            added, removed = solution.only_in(members, told), solution.only_in(told, members)
            self._told[rank] = members
            self.outbox.append((rank, Changes(added, removed, self._leads)))

    def hear_incumbent(self, weight: int, clique: bytes) -> None:
        self._incumbent, self._leads = clique, False

    def best_clique(self) -> bytes:
        return self._solution.packed()
