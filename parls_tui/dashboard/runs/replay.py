"""A recording, played at any speed from any place, or followed while it is being written."""

from __future__ import annotations

import time
from pathlib import Path

from parls.errors import InputError
from parls.run.events import Event
from parls.run.graph_input import GraphInput
from parls.run.recording import RecordingReader, summarise_recording
from parls_tui.dashboard.runs.watched import WORK_SECONDS, WatchedRun

SLOWEST, FASTEST = 1 / 64, 256.0


class ReplayedRun(WatchedRun):
    """Holds no events: going back reads the file again, so memory does not grow with it."""

    def __init__(self, path: Path) -> None:
        """Raises `InputError` for a file that is no recording."""
        super().__init__()
        self.path = path
        summary = summarise_recording(path)
        self.duration = summary.seconds
        self.position = 0.0
        self.speed = 1.0
        self.paused = False
        self._rewind()
        self._under_way = summary.stop_reason is None and self._reader.may_grow
        self._following = self._under_way
        self._clock = time.monotonic()

    def _rewind(self) -> None:
        self._reader = RecordingReader(self.path)
        self._forget_events()
        self._next: Event | None = None  # Read, but not yet due.
        self._ended = self._damaged = False

    def advance(self) -> bool:
        now = time.monotonic()
        elapsed, self._clock = now - self._clock, now
        if self._ended or (self.paused and not self.behind):
            return False
        if not (self.paused or self.behind):
            self.position += elapsed * self.speed
        try:
            self._apply_due(now + WORK_SECONDS)
        except InputError as error:
            self.problems.append(str(error))
            self._ended = self._damaged = True
            self.behind = False
        self.duration = max(self.duration, self.state.seconds)
        if self._following or self._ended:
            self.position = self.state.seconds
        return True

    def _apply_due(self, deadline: float) -> None:
        may_grow = self._reader.may_grow  # Asked first, so the writer's last lines are not missed.
        events = self._reader.new_events()
        self.behind = False
        while event := self._next or next(events, None):
            self._next = event
            if event.seconds > self.position and not self._following:
                return
            if time.monotonic() > deadline:
                self.behind = True
                return
            self.apply(event)
            self._next = None
        self._ended = self.state.finished or not may_grow
        self._following = self._under_way = not self._ended

    def seek(self, seconds: float) -> None:
        self.position = max(0.0, min(seconds, self.duration))
        self._following = seconds >= self.duration
        if self.position < self.state.seconds or (self._ended and not self._following):
            try:
                self._rewind()
            except InputError as error:
                self.problems.append(str(error))
        self.behind = not self._ended

    def change_speed(self, factor: float) -> None:
        self.speed = max(SLOWEST, min(FASTEST, self.speed * factor))

    @property
    def is_playing(self) -> bool:
        return not (self.paused or self._ended)

    def toggle_pause(self) -> None:
        self._clock = time.monotonic()
        if self._ended:
            self.paused = False
            self.seek(0)
        else:
            self.paused, self._following = not self.paused, False

    def inputs(self) -> dict[str, str | Path | None]:
        files = GraphInput.of(self.state.graph).files()
        return {**files, "the hostfile": self.state.settings.hostfile, "the recording": self.path}

    def status(self) -> tuple[str, str]:
        if self._ended and not self.state.finished:
            return ("✗ DAMAGED" if self._damaged else "✗ CUT OFF"), "error"
        if self._ended:
            return "■ END OF RECORDING", "strong"
        speed = f"{self.speed:g}x" if self.speed >= 1 else f"1/{1 / self.speed:g}x"
        if self.paused:
            return f"‖ REPLAY PAUSED {speed}", "warning"
        if self._following and self._under_way:
            return "● ATTACHED", "good"
        return f"▶ REPLAY {speed}", "near"

    def progress(self) -> float | None:
        return self.position / self.duration if self.duration else float(self._ended)
