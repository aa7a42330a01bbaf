"""Turns the islands' progress into events, in the user's weights and the whole run's time."""

from __future__ import annotations

import math
from collections.abc import Callable

from msgspec.structs import asdict, replace

from parls.islands.messages import Bulletin, ProofStatus, Report
from parls.run.events import (
    IslandAssigned,
    IslandImproved,
    IslandProgress,
    Logged,
    Progressed,
    ProofProgressed,
    Scheduled,
)
from parls.run.stream import Stream

_PROOF_NEWS_SECONDS = 0.5
_SCHEDULE_NEWS_SECONDS, _SCHEDULE_NEWS_SHARE = 0.25, 0.02  # Or that share of the run so far.
_NO_PROOF = ProofStatus("", 0, None, 0)


class IslandEvents:
    def __init__(
        self, stream: Stream, true_weight: Callable[[int], int], true_bound: Callable[[int], int]
    ) -> None:
        self.began_at = 0.0  # The search time at the latest launch.
        self._stream, self._true_weight, self._true_bound = stream, true_weight, true_bound
        self._latest: dict[int, IslandProgress] = {}
        self._earlier: dict[int, IslandProgress] = {}
        self._proof, self._proof_told_at = _NO_PROOF, -math.inf
        self._schedule_due_at = 0.0
        self._method_seconds: dict[str, float] = {}
        self._earlier_method_seconds: dict[str, float] = {}

    def relaunch(self) -> None:
        """New islands count their time and their work from zero again."""
        self.began_at, self._earlier = self._stream.seconds, dict(self._latest)
        self._earlier_method_seconds = dict(self._method_seconds)

    def tell(self, bulletin: Bulletin) -> None:
        stream = self._stream
        stream.seconds = self.began_at + bulletin.seconds
        for remark in bulletin.log:
            stream.emit(Logged(rank=remark.rank, level=remark.level, message=remark.text))
        for report in bulletin.progress:
            if report.assignment:
                host = bulletin.hosts[report.rank]
                stream.emit(
                    IslandAssigned(rank=report.rank, host=host, **asdict(report.assignment))
                )
            self._note_progress(report)
        if bulletin.progress:
            stream.emit(Progressed(islands=[self._latest[each.rank] for each in bulletin.progress]))
        self._tell_proof(bulletin.proof or _NO_PROOF)
        is_due = stream.seconds >= self._schedule_due_at or bulletin.stop_reason
        if is_due and any(each.cpu_seconds for each in bulletin.methods):
            self._tell_schedule(bulletin)

    def _tell_schedule(self, bulletin: Bulletin) -> None:
        now, earlier = self._stream.seconds, self._earlier_method_seconds
        self._schedule_due_at = now + max(_SCHEDULE_NEWS_SECONDS, _SCHEDULE_NEWS_SHARE * now)
        methods = [
            replace(
                each,
                cpu_seconds=round(each.cpu_seconds + earlier.get(each.name, 0.0), 3),
                upper_bound=each.upper_bound and self._true_bound(each.upper_bound),
            )
            for each in bulletin.methods
        ]
        self._method_seconds |= {each.name: each.cpu_seconds for each in methods}
        self._stream.emit(Scheduled(methods=methods, yielding=bulletin.yielding))

    def _note_progress(self, report: Report) -> None:
        earlier = self._earlier.get(report.rank) or IslandProgress(report.rank, 0, 0, 0.0)
        self._latest[report.rank] = progress = IslandProgress(
            report.rank,
            report.best_weight and self._true_weight(report.best_weight),
            earlier.iterations + report.iterations,
            self.began_at + report.seconds_to_best,
            round(earlier.cpu_seconds + report.cpu_seconds, 4),
            round(earlier.proof_seconds + report.proof_seconds, 4),
        )
        if report.found_by:
            self._stream.emit(
                IslandImproved(
                    rank=report.rank,
                    weight=progress.best_weight,
                    seconds_to_best=progress.seconds_to_best,
                    strategy=report.found_by.strategy,
                    parameters=report.found_by.parameters,
                )
            )

    def _tell_proof(self, proof: ProofStatus) -> None:
        now = self._stream.seconds
        if proof != self._proof and now - self._proof_told_at >= _PROOF_NEWS_SECONDS:
            self._proof, self._proof_told_at = proof, now
            self._stream.emit(ProofProgressed(**asdict(proof)))
