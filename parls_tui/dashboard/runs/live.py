"""A run that this dashboard starts and steers."""

from __future__ import annotations

import math
import time
from collections import deque
from pathlib import Path
from threading import Thread

from parls.errors import InputError
from parls.run.events import Event, RunFinished, StopReason
from parls.run.graph_input import GraphInput
from parls.run.result import save_result
from parls_tui.dashboard.job import Job
from parls_tui.dashboard.runs.watched import WORK_SECONDS, WatchedRun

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
        """Slow for a large graph. Raises `InputError` if the recording cannot be written."""
        from parls.run.run import Run

        super().__init__()
        self.job = job
        self.save_error: InputError | None = None
        self.run = Run(
            job.graph,
            job.request.settings,
            name=Path(job.source.short_path).name,
            origin=GraphInput(job.source.path, job.source.weights, format=job.source.format),
            start=job.start_cliques,
            record=job.request.record or True,
        )
        self._events: deque[Event] = deque()
        self._thread = Thread(target=self._collect, name="parls-run")

    def start(self) -> None:
        self._thread.start()

    @property
    def is_over(self) -> bool:
        """Finished, with every rank gone."""
        return self.state.finished and not self._thread.is_alive()

    def _collect(self) -> None:
        """Saves here, so that the result does not depend on the screen being alive."""
        try:
            state = self.run.execute(self._events.append)
        except Exception as error:  # Without a last event the screen would wait for ever.
            self._events.append(RunFinished(stop_reason="failed", error=repr(error)))
            return
        if self.job.request.output and state.best:
            try:
                save_result(state, self.job.request.output)
            except InputError as error:
                self.save_error = error
                self.problems.append(str(error))

    def advance(self, work_seconds: float = WORK_SECONDS) -> bool:
        changed, deadline = bool(self._events), time.monotonic() + work_seconds
        while self._events and time.monotonic() < deadline:
            self.state.apply(self._events.popleft())
        self.behind = bool(self._events)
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
        if self._thread.is_alive():
            self._thread.join()

    def close(self) -> None:
        self.end_run()
        self.advance(math.inf)
