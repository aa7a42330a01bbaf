"""Deals out *parts* of a sparse problem, each some whole components, and adds up their results."""

from __future__ import annotations

import math

from parls.islands.messages import Note
from parls.islands.pools.pool import Pool
from parls.islands.pools.reach import LARGEST_TRICKLE, seconds_to_go, trickle
from parls.problem import Plan

# A stalled part often gives way all at once. So one that has settled this many vertices for each
# open one keeps its scout's time for some seconds, whatever its pace.
YIELDING, HOPEFUL_WORK = 0.2, 4_000_000_000


class PartOrder(Note):
    part: int


class PartReport(Note):
    part: int
    part_count: int  # Every island finds the same parts. The monitor learns of them here.
    bound: int
    settled_vertices: int
    open_vertices: int
    estimate: float  # The work of the whole part, done or not.
    work: int
    other_seconds: float  # Processor time that its island has spent on other things.
    weight: int = 0
    clique: bytes | None = None  # Set when it has changed.
    is_finished: bool = False

    @property
    def is_promising(self) -> bool:
        is_yielding = self.settled_vertices > YIELDING * self.open_vertices
        return is_yielding and not self.is_finished and self.work < HOPEFUL_WORK


class ComponentPool(Pool):
    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self._island_count = plan.island_count
        self._reports: dict[int, PartReport] = {}
        self._cliques: dict[int, tuple[int, bytes]] = {}
        self._part_count, self._dealt = 1, 0
        self._engaged: set[int] = set()
        self._busy: set[int] = set()
        self.scout_effort = LARGEST_TRICKLE

    def engage(self, efforts: dict[int, float]) -> None:
        for rank, effort in efforts.items():
            (self._engaged.add if effort else self._engaged.discard)(rank)
        self._deal()

    def receive(self, rank: int, note: Note) -> None:
        if not isinstance(note, PartReport):
            return
        self._reports[note.part], self._part_count = note, note.part_count
        if note.clique is not None:
            self._cliques[note.part] = note.weight, note.clique
            self.best_weight = sum(weight for weight, _ in self._cliques.values())
        if note.is_finished:
            self._busy.discard(rank)
        self._deal()
        reports = self._reports.values()
        self.settled_vertices = sum(each.settled_vertices for each in reports)
        if len(reports) == self._part_count:
            self.upper_bound = sum(each.bound for each in reports)
        seconds = [
            seconds_to_go(each.estimate, each.work, each.other_seconds)
            for each in reports
            if not each.is_finished
        ]
        is_over = not seconds and len(reports) == self._part_count
        # One part within reach is worth the time: its gain and its bound count by themselves.
        self.remaining_seconds = math.inf if is_over else min(seconds, default=0.0)
        is_near = self.remaining_seconds < math.inf or any(each.is_promising for each in reports)
        far_effort = 0.0 if is_over else trickle(self._island_count)
        self.scout_effort = LARGEST_TRICKLE if is_near else far_effort

    def best_clique(self) -> bytes:
        return b"".join(clique for _, clique in self._cliques.values())

    def _deal(self) -> None:
        if self._dealt < self._part_count:
            for rank in sorted(self._engaged - self._busy)[: self._part_count - self._dealt]:
                self.outbox.append((rank, PartOrder(self._dealt)))
                self._busy.add(rank)
                self._dealt += 1
