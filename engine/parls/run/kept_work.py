"""Keeps the provers' latest open work, for a relaunch and for the recording."""

from __future__ import annotations

from parls.preparation.preparing import Prepared
from parls.run.checkpoint import Checkpoints, saved_bytes
from parls.run.events import ProblemSaved
from parls.run.stream import Stream
from parls.run.verification import Verifier
from parls.scheduling.open_work import OpenWork
from parls.scheduling.tuning import SECOND, Tuning

# The recording gets it after this many of the provers' own intervals, then ever more rarely, so a
# killed run loses at most this part of its time, and never more than this long.
_FIRST_INTERVALS, _LOST_SHARE, _LONGEST_SECONDS = 3, 0.1, 600.0
_FREE_BYTES = 1 << 15  # So little is recorded however short the proof has been.


class KeptWork:
    def __init__(
        self,
        prepared: Prepared,
        checkpoints: Checkpoints,
        verifier: Verifier,
        stream: Stream,
        tuning: Tuning,
    ) -> None:
        self.open_work = prepared.open_work
        self._prepared, self._checkpoints = prepared, checkpoints
        self._verifier, self._stream, self._tuning = verifier, stream, tuning
        self._waiting: dict[str, OpenWork] | None = None
        self._problem: ProblemSaved | None = None
        self._is_new, self._recorded_at = True, 0.0

    def offer(self, open_work: dict[str, OpenWork] | None) -> None:
        self._waiting = open_work or self._waiting

    def review(self, *, is_urgent: bool = False) -> None:
        """Open work counts only once the cliques that it was pruned with have been verified."""
        verifier, seconds = self._verifier, self._stream.seconds
        if self._waiting and not verifier.has_runners_up_waiting:
            threshold = verifier.incumbent.threshold - self._prepared.reduced.offset
            if all(each.pruned_at <= threshold for each in self._waiting.values()):
                self.open_work, self._waiting, self._is_new = self._waiting, None, True
        interval = max(
            _FIRST_INTERVALS * self._tuning.checkpoint_work / SECOND,
            min(_LOST_SHARE * seconds, _LONGEST_SECONDS),
        )
        is_due = is_urgent or seconds >= self._recorded_at + interval
        if is_due and self._is_new and self._stream.is_recorded and self.open_work:
            self._is_new, self._recorded_at = False, seconds
            self._record()

    def _record(self) -> None:
        """Only if that is quicker than the work that it would save."""
        (reduced, problem, _), works = self._prepared, self.open_work.values()
        size = sum(len(each.state) for work in works for each in work.subproblems)
        size += len(self._verifier.incumbent.clique) + (
            0 if self._problem else saved_bytes(reduced)
        )
        if self._tuning.checkpoint_work_per_byte * (size - _FREE_BYTES) > sum(
            e.work for e in works
        ):
            return
        if self._problem is None:
            assert problem
            self._problem = self._checkpoints.problem_saved(reduced, problem)
            self._stream.emit(self._problem)
        incumbent = self._verifier.incumbent
        self._stream.emit(self._checkpoints.proof_saved(self._problem, self.open_work, incumbent))
