"""Turns signals into an orderly stop."""

from __future__ import annotations

import signal
import time
from types import FrameType
from typing import Any

from parls.run.run import Run

_PATIENCE_SECONDS = 1.5  # Then the best so far is the result, whatever the run is stuck in.
_SECONDS_PER_RUNNER_UP = 0.02  # More, to check and record a list of large cliques.
_ECHO_SECONDS = 0.05  # Wrappers such as `timeout` deliver one signal twice.


class Interrupts:
    def __init__(self, run: Run) -> None:
        self.number = 0  # Of the first signal.
        self._run = run
        self._first_at = 0.0
        self._is_repeated = False
        self._previous: dict[int, Any] = {}

    def __enter__(self) -> Interrupts:
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            number = getattr(signal, name, None)
            is_nohup = name == "SIGHUP" and number and signal.getsignal(number) == signal.SIG_IGN
            if number and not is_nohup:
                self._previous[number] = signal.signal(number, self._handle)
        if hasattr(signal, "SIGTSTP") and signal.getsignal(signal.SIGTSTP) == signal.SIG_DFL:
            self._previous[signal.SIGTSTP] = signal.signal(signal.SIGTSTP, self._suspend)
        return self

    def __exit__(self, *_: object) -> None:
        if not self.number:  # Otherwise the process is about to end, and with that signal's code.
            for number, handler in self._previous.items():
                signal.signal(number, handler)

    @property
    def is_urgent(self) -> bool:
        """Whether to leave now, without waiting for the run."""
        patience = _PATIENCE_SECONDS + _SECONDS_PER_RUNNER_UP * (self._run.settings.top - 1)
        is_late = self.number and time.monotonic() - self._first_at > patience
        return self._is_repeated or bool(is_late)

    def _suspend(self, number: int, frame: FrameType | None) -> None:
        """Ctrl-Z does not reach the ranks, so they are paused first."""
        self._run.pause()
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while self._run.state.phase == "searching" and time.monotonic() < deadline:
            time.sleep(_ECHO_SECONDS / 5)
        signal.raise_signal(signal.SIGSTOP)
        self._run.resume()

    def _handle(self, number: int, frame: FrameType | None) -> None:
        if not self.number:
            self.number, self._first_at = number, time.monotonic()
            self._run.stop("signal")
        elif number == signal.SIGINT and time.monotonic() - self._first_at > _ECHO_SECONDS:
            self._is_repeated = True
