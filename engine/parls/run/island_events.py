"""Turns the islands' progress into events, in the user's weights and the whole run's time."""

from __future__ import annotations

import math
from collections.abc import Callable

from msgspec.structs import asdict

from parls.islands.messages import Bulletin, ProofStatus, Report
from parls.run.events import (
    IslandAssigned,
    IslandImproved,
    IslandProgress,
    Logged,
    Progressed,
    ProofProgressed,
)
from parls.run.stream import Stream

_PROOF_NEWS_SECONDS = 0.5
_NO_PROOF = ProofStatus("", 0, None, 0)


class IslandEvents:
    def __init__(self, stream: Stream, true_weight: Callable[[int], int]) -> None:
        self.began_at = 0.0  # The search time at the latest launch.
        self._stream, self._true_weight = stream, true_weight
        self._latest: dict[int, IslandProgress] = {}
        self._earlier: dict[int, IslandProgress] = {}
        self._proof, self._proof_told_at = _NO_PROOF, -math.inf

    def relaunch(self) -> None:
        """New islands count their time and their work from zero again."""
        self.began_at, self._earlier = self._stream.seconds, dict(self._latest)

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
