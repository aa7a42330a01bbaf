"""Lets a clique into the event stream only after it has been checked against the input."""

from __future__ import annotations

import logging
import time
from collections import deque
from collections.abc import Callable, Iterable

import numpy as np

from parls.graph.subgraph import Vertices
from parls.graph.verify import NotACliqueError, verify_clique
from parls.islands.messages import Report, StopReason
from parls.presolve.greedy import greedy_clique
from parls.run.events import BoundChanged, CliqueFound
from parls.run.instance import Instance
from parls.run.maximal import made_maximal
from parls.run.result import gap_of
from parls.run.settings import Settings
from parls.run.stream import Stream
from parls.run.summary import Describer
from parls.run.top import TopCliques

Lift = Callable[[Vertices], Vertices]

# Checking competes with the islands for the cores, so it gets this share of one core's time, which
# it may save up to a limit. A new incumbent is checked even on credit, up to the overdraft.
_TIME_SHARE = 0.04
_MOST_SAVED_SECONDS = 0.02
_OVERDRAFT_SECONDS = 0.1
# This many times the length of the list wait, since two runners-up may complete to one clique.
_WAITING_LISTS = 2
_LISTING = 0.5  # Putting a clique in the result takes this part of the time of checking it.
_FINAL_SECONDS = 0.2  # For the islands' last cliques, beyond the best.


class Verifier:
    """Holds the run's incumbent and bound. Its vertices and weights are the solver's; those in the
    events that it emits are the user's.
    """

    def __init__(self, instance: Instance, stream: Stream, settings: Settings) -> None:
        self.best: Vertices = np.empty(0, np.int32)
        self.weight = 0  # If the weights were rounded, `best` may be truly heavier and weigh less.
        self.bound: int | None = None
        self.top = TopCliques(settings.top)
        self.slowest_seconds = 0.0  # That one clique has taken.
        self._instance, self._stream, self._settings = instance, stream, settings
        self._describe = Describer(instance.input)
        self._waiting: dict[int, Report] = {}
        self._runners_up: dict[bytes, int] = {}  # Unchecked, with their weights.
        self._heaviest_dropped = 0
        self._runner_up_seconds: deque[float] = deque([0.0], 9)  # That the latest have taken.
        self._credit, self._credited_at = _MOST_SAVED_SECONDS, time.perf_counter()

    @property
    def is_proved(self) -> bool:
        """For the solver's weights."""
        return self._stream.state.best is not None and self.weight == self.bound

    @property
    def verdict(self) -> StopReason | None:
        """What the verified incumbent has reached, by its true weight."""
        state, target, gap = self._stream.state, self._settings.target, self._settings.gap
        if state.best is None:
            return None
        if target is not None and state.best_weight >= self._instance.true_target(target):
            return "target"
        if self.is_proved:
            return "optimal"
        if gap is None or (reached := gap_of(state)) is None:
            return None
        return "gap" if reached <= gap else None

    @property
    def seconds_to_finish(self) -> float:
        """For the last incumbent, the waiting runners-up, and their places in the result."""
        waiting = min(len(self._runners_up), self.top.count)
        return 2 * self.slowest_seconds + self._seconds_for(waiting * (1 + _LISTING))

    def _seconds_for(self, runners_up: float) -> float:
        recent = sorted(self._runner_up_seconds)
        return runners_up * recent[(len(recent) - 1) // 2]

    def close_gap(self) -> None:
        """The incumbent has been proved the best by the true weights too."""
        self._stream.emit(BoundChanged(upper_bound=self._stream.state.best_weight))

    def tighten(self, bound: int) -> None:
        if self.bound is None or bound < self.bound:
            self.bound = bound
            self._stream.emit(BoundChanged(upper_bound=self._instance.true_bound(bound)))

    def submit(self, reports: Iterable[Report], runners_up: dict[bytes, int]) -> None:
        for report in reports:
            if report.best_weight >= self._waiting.get(report.rank, report).best_weight:
                self._waiting[report.rank] = report
        if runners_up:  # Most are beaten before the end, so only the heaviest wait, lightest first.
            ranked = sorted((self._runners_up | runners_up).items(), key=lambda each: each[::-1])
            room = _WAITING_LISTS * self.top.count
            self._runners_up = dict(ranked[-room:])
            if len(ranked) > room:
                self._heaviest_dropped = max(self._heaviest_dropped, ranked[-room - 1][1])

    def review(self, lift: Lift, *, finish_by: float | None = None) -> None:
        """Checks waiting cliques, the heaviest first, as far as its share of the time allows.

        The last call says when it must end, on `time.perf_counter`.
        """
        if not self._waiting and not self._runners_up:
            return
        now = time.perf_counter()
        credit = min(_MOST_SAVED_SECONDS, self._credit + (now - self._credited_at) * _TIME_SHARE)
        deadline = (
            now + credit if finish_by is None else max(now, min(finish_by, now + _FINAL_SECONDS))
        )
        if deadline + _OVERDRAFT_SECONDS < now:
            return
        for report in sorted(self._waiting.values(), key=lambda r: (-r.best_weight, r.rank)):
            if time.perf_counter() > deadline and not self._leads(report):
                break
            del self._waiting[report.rank]
            self._judge(report, lift)
        while self._runners_up:
            began = time.perf_counter()
            spare = self._seconds_for(_LISTING * len(self.top)) + self.slowest_seconds
            if began >= (deadline if finish_by is None else finish_by - spare):
                break
            clique, weight = self._runners_up.popitem()
            if not self.top.has_room_for(self._instance.approximate(weight)):
                self._runners_up.clear()
                break
            self.consider(lift(np.frombuffer(clique, np.int32)))
            self._runner_up_seconds.append(time.perf_counter() - began)
        if finish_by is not None:
            dropped = self._heaviest_dropped
            has_lost_one = dropped and self.top.has_room_for(
                self._instance.approximate(dropped) - 1
            )
            self.top.is_proved &= not (self._runners_up or has_lost_one)
            self._waiting.clear()
        self._credited_at = time.perf_counter()
        self._credit = credit - (self._credited_at - now)

    def admit(
        self, vertices: Vertices, rank: int = 0, seconds: float = 0.0, *, is_maximal: bool = False
    ) -> None:
        """Raises `NotACliqueError`."""
        began, instance = time.perf_counter(), self._instance
        free = np.sort(vertices) if is_maximal else self._completed(vertices)
        members = self._checked(free)
        clique = self._describe(members)
        self.top.add(members, clique)
        self.weight = max(self.weight, int(instance.graph.weights[free].sum()))
        if self._stream.state.is_new_best(clique.weight, rank):
            self.best = free
        self._stream.emit(CliqueFound(rank=rank, clique=clique, seconds_to_best=seconds))
        self.slowest_seconds = max(self.slowest_seconds, time.perf_counter() - began)

    def admit_greedy(self) -> None:
        """A good clique, for about one pass over the graph."""
        instance = self._instance
        if instance.graph.is_listed:
            clique = instance.free_part(greedy_clique(instance.graph))
            self.admit(clique, is_maximal=instance.max_size is None)
        if instance.graph.groups:  # Completing takes the heaviest bundles first.
            self.admit(np.empty(0, np.int32))

    def consider(self, vertices: Vertices) -> None:
        """A runner-up, which enters the stream only if it turns out to be the best."""
        free = self._completed(vertices)
        members = self._instance.whole(free)
        if members in self.top:
            return
        weight = self._instance.input.true_weight(members)
        try:
            if weight > self._stream.state.best_weight:
                self.admit(free, seconds=self._stream.seconds, is_maximal=True)
            elif self.top.has_room_for(weight):
                self.top.add(members, self._describe(self._checked(free)))
        except NotACliqueError as error:
            self._stream.log(logging.ERROR, f"A runner-up was refused: {error}")

    def _completed(self, vertices: Vertices) -> Vertices:
        return made_maximal(self._instance.graph, vertices, self._instance.max_size)

    def _checked(self, free: Vertices) -> Vertices:
        instance = self._instance
        members = instance.whole(free)
        verify_clique(instance.input, members)
        instance.constraints.check(instance.input, members)
        return members

    def _leads(self, report: Report) -> bool:
        state = self._stream.state
        if report.best_weight == self.weight:
            return state.is_new_best(state.best_weight, report.rank)
        return report.best_weight > self.weight

    def _judge(self, report: Report, lift: Lift) -> None:
        try:
            vertices = lift(np.frombuffer(report.clique or b"", np.int32))
            self.admit(vertices, report.rank, report.seconds_to_best)
        except (NotACliqueError, IndexError) as error:
            self._stream.log(logging.ERROR, f"A clique of rank {report.rank} was refused: {error}")
