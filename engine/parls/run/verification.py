"""Lets a clique into the event stream only after it has been checked against the input."""

from __future__ import annotations

import logging
import time
from collections import deque
from collections.abc import Callable, Iterable

import numpy as np

from parls.graph.maximal import made_maximal
from parls.graph.subgraph import Vertices
from parls.graph.verify import NotACliqueError, verify_clique
from parls.islands.messages import Report, StopReason
from parls.presolve.greedy import greedy_clique
from parls.run.events import BoundChanged, Clique, CliqueFound
from parls.run.instance import Instance
from parls.run.result import gap_of
from parls.run.settings import Settings
from parls.run.stream import Stream
from parls.run.summary import Describer
from parls.scheduling.incumbent import Incumbent, TopList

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
        # If the weights were rounded, `best` may be truly heavier and weigh less than this.
        self.incumbent = Incumbent(settings.top)
        self.top = TopList[Clique](self.incumbent.top.count)  # By true weights, of the input.
        self.is_top_proved = False  # For the solver's weights.
        self.slowest_seconds = 0.0  # That one clique has taken.
        self._instance, self._stream, self._settings = instance, stream, settings
        self._describe = Describer(instance.input)
        self._waiting: dict[int, Report] = {}
        self._runners_up: dict[bytes, int] = {}  # Unchecked, with their weights.
        self._heaviest_dropped = 0
        self._runner_up_seconds: deque[float] = deque([0.0], 9)  # That the latest have taken.
        self._credit, self._credited_at = _MOST_SAVED_SECONDS, time.perf_counter()

    @property
    def weight(self) -> int:
        return self.incumbent.weight

    @property
    def has_runners_up_waiting(self) -> bool:
        return bool(self._runners_up) or self._may_have_lost_one

    @property
    def _may_have_lost_one(self) -> bool:
        dropped = self._heaviest_dropped
        return dropped > 0 and self.top.has_room_for(self._instance.approximate(dropped) - 1)

    @property
    def is_proved(self) -> bool:
        """For the solver's weights."""
        return self._stream.state.best is not None and self.weight == self.incumbent.bound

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
        self._stream.emit(
            BoundChanged(
                upper_bound=self._stream.state.best_weight, source=self.incumbent.bounded_by
            )
        )

    def tighten(self, bound: int, source: str) -> None:
        if self.incumbent.tighten(bound, source):
            true_bound = self._instance.true_bound(bound)
            self._stream.emit(BoundChanged(upper_bound=true_bound, source=source))

    def ranked_top(self) -> list[tuple[Vertices, Clique]]:
        """In the input's vertices. Heaviest first, and among equals the incumbent first."""
        if not (best := self._stream.state.best):
            return []
        cliques = {_packed(self._instance.whole(self.best)): best}
        cliques |= {packed: clique for _, packed, clique in self.top.ranked()}
        ranked = list(cliques.items())[: self.top.count]
        return [(np.frombuffer(packed, np.int32), clique) for packed, clique in ranked]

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
            self.is_top_proved &= not self.has_runners_up_waiting
            self._waiting.clear()
        self._credited_at = time.perf_counter()
        self._credit = credit - (self._credited_at - now)

    def admit(
        self, vertices: Vertices, rank: int = 0, seconds: float = 0.0, *, is_maximal: bool = False
    ) -> None:
        """Raises `NotACliqueError`."""
        began = time.perf_counter()
        free = np.sort(vertices) if is_maximal else self._completed(vertices)
        members = self._checked(free)
        clique = self._describe(members)
        self._keep(free, members, clique, f"rank {rank}")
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
        if _packed(members) in self.top:
            return
        weight = self._instance.input.true_weight(members)
        try:
            if weight > self._stream.state.best_weight:
                self.admit(free, seconds=self._stream.seconds, is_maximal=True)
            elif self.top.has_room_for(weight):
                self._keep(free, members, self._describe(self._checked(free)), "runner-up")
        except NotACliqueError as error:
            self._stream.log(logging.ERROR, f"A runner-up was refused: {error}")

    def _keep(self, free: Vertices, members: Vertices, clique: Clique, source: str) -> None:
        if self.top.count:
            self.top.offer(clique.weight, _packed(members), clique)
        self.incumbent.offer(int(self._instance.graph.weights[free].sum()), _packed(free), source)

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


def _packed(vertices: Vertices) -> bytes:
    return vertices.astype(np.int32, copy=False).tobytes()
