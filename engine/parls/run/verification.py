"""Lets a clique into the event stream only after it has been checked against the input."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.graph.verify import NotACliqueError, verify_clique
from parls.graph.weights import scaled_target
from parls.islands.messages import Report
from parls.run.events import BoundChanged, CliqueFound
from parls.run.maximal import made_maximal
from parls.run.settings import Settings
from parls.run.stream import Stream
from parls.run.summary import describe_vertices, rounding_slack

Vertices = NDArray[np.int32]
Lift = Callable[[Vertices], Vertices]

# Checking competes with the islands for the cores, so it gets this share of one core's time, which
# it may save up to a limit. A new incumbent is checked even on credit, up to the overdraft.
_TIME_SHARE = 0.04
_MOST_SAVED_SECONDS = 0.02
_OVERDRAFT_SECONDS = 0.1
_FINAL_SECONDS = 0.2  # For the islands' last cliques, beyond the best.


class Verifier:
    """Holds the run's verified incumbent and its bound, in the input's scaled weights."""

    def __init__(
        self, graph: Graph, stream: Stream, settings: Settings, starts: Sequence[Sequence[int]] = ()
    ) -> None:
        self.best: Vertices = np.empty(0, np.int32)
        self.starts = [np.asarray(clique, np.int32) for clique in starts]
        self.bound: int | None = None
        self.target = scaled_target(settings.target, graph.weight_scale)
        self.slack = rounding_slack(graph)
        self._graph, self._stream, self._top = graph, stream, settings.top
        self._waiting: dict[int, Report] = {}
        self._runners_up: dict[bytes, None] = {}
        self._kept: dict[bytes, int] = {}  # For `top`: packed input vertices, and their weight.
        self._lightest_kept = 0
        self._credit, self._credited_at = _MOST_SAVED_SECONDS, time.perf_counter()

    @property
    def weight(self) -> int:
        return self._stream.state.best_weight

    @property
    def is_proved(self) -> bool:
        return self._stream.state.best is not None and self.weight == self.bound

    @property
    def has_met_target_or_bound(self) -> bool:
        return self.is_proved or (self.target is not None and self.weight >= self.target)

    def tighten(self, bound: int) -> None:
        if self.bound is None or bound < self.bound:
            self.bound = bound
            self._stream.emit(BoundChanged(upper_bound=bound + self.slack))

    def submit(self, reports: Iterable[Report], runners_up: Iterable[bytes]) -> None:
        for report in reports:
            if (
                report.rank not in self._waiting
                or report.best_weight >= self._waiting[report.rank].best_weight
            ):
                self._waiting[report.rank] = report
        self._runners_up.update(dict.fromkeys(runners_up))

    def review(self, lift: Lift, *, is_last: bool = False) -> None:
        """Checks waiting reports, the heaviest first, as far as its share of the time allows."""
        if not self._waiting and not self._runners_up:
            return
        now = time.perf_counter()
        credit = min(_MOST_SAVED_SECONDS, self._credit + (now - self._credited_at) * _TIME_SHARE)
        deadline = now + (_FINAL_SECONDS if is_last else credit)
        if deadline + _OVERDRAFT_SECONDS < now:
            return
        for report in sorted(
            self._waiting.values(), key=lambda report: (-report.best_weight, report.rank)
        ):
            if time.perf_counter() > deadline and not self._leads(report):
                break
            del self._waiting[report.rank]
            self._judge(report, lift)
        while self._runners_up and (is_last or time.perf_counter() < deadline):
            self._consider(lift(np.frombuffer(self._runners_up.popitem()[0], np.int32)))
        if is_last:
            self._waiting.clear()
        self._credited_at = time.perf_counter()
        self._credit = credit - (self._credited_at - now)

    def admit(
        self,
        vertices: NDArray[Any],
        rank: int = 0,
        seconds_to_best: float = 0.0,
        *,
        is_maximal: bool = False,
    ) -> None:
        """Raises `NotACliqueError`."""
        members = np.sort(vertices) if is_maximal else made_maximal(self._graph, vertices)
        weight = verify_clique(self._graph, members)
        clique = describe_vertices(self._graph, members, weight)
        self._keep(members, weight)
        state = self._stream.state
        if state.is_new_best(weight, rank):
            self.best = members
        self._stream.emit(CliqueFound(rank=rank, clique=clique, seconds_to_best=seconds_to_best))

    def top(self) -> list[tuple[Vertices, int]]:
        """Heaviest first, beginning with the best. Empty unless more than one was asked for."""
        self._trim()
        return [(np.frombuffer(packed, np.int32), weight) for packed, weight in self._kept.items()]

    def _leads(self, report: Report) -> bool:
        return self._stream.state.is_new_best(report.best_weight, report.rank)

    def _judge(self, report: Report, lift: Lift) -> None:
        try:
            vertices = np.frombuffer(report.clique or b"", np.int32)
            self.admit(lift(vertices), report.rank, report.seconds_to_best)
        except (NotACliqueError, IndexError) as error:
            self._stream.log(logging.ERROR, f"A clique of rank {report.rank} was refused: {error}")

    def _consider(self, vertices: NDArray[Any]) -> None:
        if int(self._graph.weights[vertices].sum()) < self._lightest_kept:
            return
        members = made_maximal(self._graph, vertices)
        if members.tobytes() in self._kept:
            return
        try:
            weight = verify_clique(self._graph, members)
            if weight > self._stream.state.best_weight:
                self.admit(members, seconds_to_best=self._stream.seconds, is_maximal=True)
            self._keep(members, weight)
        except NotACliqueError as error:
            self._stream.log(logging.ERROR, f"A runner-up was refused: {error}")

    def _keep(self, members: Vertices, weight: int) -> None:
        if self._top > 1:
            self._kept[members.astype(np.int32).tobytes()] = weight
            if len(self._kept) > 2 * self._top:
                self._trim()

    def _trim(self) -> None:
        best = self.best.astype(np.int32).tobytes()
        ranked = sorted(self._kept.items(), key=lambda kept: (-kept[1], kept[0] != best, kept[0]))
        self._kept = dict(ranked[: self._top])
        if len(self._kept) == self._top:
            self._lightest_kept = min(self._kept.values())
