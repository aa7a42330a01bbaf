"""A run that this dashboard starts and steers."""

from __future__ import annotations

import math
import os
import threading
import time
from collections.abc import Callable, Iterable
from pathlib import Path

from parls.errors import InputError
from parls.run.events import Event, RunFinished, StopReason
from parls.run.feed import Feed
from parls.run.result import keep_foreign_table, save_result
from parls.run.state import RunState
from parls.search.strategies import strategies_named
from parls.search.strategies.strategy import Strategy
from parls_tui.dashboard.paths import sample_at
from parls_tui.dashboard.run_request import Job
from parls_tui.dashboard.runs.watched import WORK_SECONDS, Outcome, WatchedRun

_STATUSES = {
    "preparing": ("◌ PRESOLVING", "near"),
    "starting": ("◌ STARTING", "near"),
    "searching": ("● SEARCHING", "good"),
    "paused": ("‖ PAUSED", "warning"),
    "stopping": ("◌ STOPPING", "warning"),
    "finished": ("■ FINISHED", "strong"),
}


class LiveRun(WatchedRun):
    def __init__(self, job: Job) -> None:
        """Slow for a large graph. Raises `InputError` if a file cannot be written."""
        from parls.run.run import Run

        super().__init__()
        job.request.check_destinations(job.source)  # The form may have named other files.
        self.job = job
        self.save_error: InputError | None = None
        sample = sample_at(job.source.path)
        self.run = Run(
            job.graph,
            job.request.settings,
            name=sample.name if sample else job.source.name,
            origin=job.source,
            start=job.start_cliques,
            record=job.request.record or True,
            checkpoint=job.checkpoint,
            certificate=job.request.certificate,
        )
        self._feed: Feed | None = None
        self._ended = threading.Event()

    def start(self) -> None:
        self._feed = Feed(self._execute)

    @property
    def is_over(self) -> bool:
        """Finished and saved, with every rank gone."""
        return self.state.finished and self._ended.is_set()

    def follow(self, before: LiveRun | None) -> None:
        """Keeps the best of the runs before in view, as long as they are of the same problem."""
        if before and before._problem == self._problem:
            state = before.state
            own = Outcome(state.best_weight, state.settings.seed) if state.best else None
            outcomes = filter(None, (before.earlier, own))
            self.earlier = max(outcomes, key=lambda outcome: outcome.weight, default=None)

    @property
    def _problem(self) -> tuple[object, ...]:
        job, settings = self.job, self.run.settings
        constraints = set(settings.include), set(settings.exclude), settings.max_size
        return job.source, job.stamps, constraints

    def _execute(self, listener: Callable[[Event], None]) -> None:
        """Saves on the run's thread, so that the result does not depend on the screen."""
        try:
            state = self.run.execute(listener)
            if self.job.request.output and state.best:
                self._save(state, self.job.request.output)
            if self.run.certificate_failure and not state.error:
                self.problems.append(self.run.certificate_failure)
        except Exception as error:  # Without a last event the screen would wait for ever.
            listener(RunFinished(stop_reason="failed", error=repr(error)))
        finally:
            self._ended.set()

    def _save(self, state: RunState, path: Path) -> None:
        try:
            if moved := keep_foreign_table(path, self.job.graph):
                self.warnings.append(f"{path} held other vertices or weights. It is now {moved}.")
            save_result(state, path)
        except InputError as error:
            self.save_error = error
            self.problems.append(str(error))

    def strategies(self) -> Iterable[Strategy]:
        try:
            return strategies_named(self.job.request.settings.strategy)
        except InputError:  # The run has failed for it, and says so.
            return ()

    def inputs(self) -> dict[str, str | Path | None]:
        return {
            **self.job.source.files(),
            "the start clique": self.job.request.start,
            "the hostfile": self.job.request.settings.hostfile,
            "the recording": self.run.recording_path,
            "the certificate": self.job.request.certificate,
        }

    def certificate(self) -> tuple[str, str] | None:
        if (path := self.job.request.certificate) is None:
            return None
        if not self.state.finished:
            return f"{path}, once the run ends", ""
        if failure := self.run.certificate_failure:
            return failure, "error"
        claim = "that this weight is optimal" if self.state.optimal else "the bound; a gap remains"
        return f"{os.path.abspath(path)} lets parls verify check {claim}", "good"

    def advance(self, work_seconds: float = WORK_SECONDS) -> bool:
        changed, deadline = False, time.monotonic() + work_seconds
        self.behind = False
        while self._feed and not self.behind and (event := self._feed.take(timeout=0)):
            self.apply(event)
            changed, self.behind = True, time.monotonic() > deadline
        return changed

    def status(self) -> tuple[str, str]:
        return ("✗ FAILED", "error") if self.state.error else _STATUSES[self.state.phase]

    def progress(self) -> float | None:
        state = self.state
        if state.finished:
            return 1.0
        shares = []
        if state.time_limit:
            shares.append(state.seconds / state.time_limit)
        if state.settings.iterations:
            shares.append(state.iterations / state.settings.iterations / state.island_count)
        return max(shares, default=None)

    def end_run(self, reason: StopReason = "requested") -> None:
        """From any thread: stops the run, and waits until it is saved and its ranks have gone."""
        self.run.stop(reason)
        if self._feed:
            self._feed.join()

    def close(self) -> None:
        self.end_run()
        self.advance(math.inf)
