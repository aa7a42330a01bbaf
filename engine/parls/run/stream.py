"""Stamps each event of a run, and hands it to the state, the recording and the listener."""

from __future__ import annotations

import logging
from collections.abc import Callable

import msgspec

from parls.run.events import Event, Logged, Phase, PhaseChanged
from parls.run.recording.writer import Recorder
from parls.run.state import RunState
from parls.run.summary import encodable


class Stream:
    def __init__(self, recorder: Recorder | None) -> None:
        self.state = RunState()
        self.seconds = 0.0
        self.listener: Callable[[Event], None] | None = None
        self._recorder = recorder

    @property
    def is_recorded(self) -> bool:
        return self._recorder is not None

    def emit(self, event: Event) -> None:
        event = msgspec.structs.replace(event, seconds=self.seconds)
        self.state.apply(event)
        lost = self._record(event)
        if self.listener:
            self.listener(event)
        if lost and not self.state.finished:
            self.log(logging.WARNING, lost)

    def log(self, level: int, message: str) -> None:
        self.emit(Logged(rank=None, level=level, message=encodable(message)))

    def enter(self, phase: Phase, detail: str = "") -> None:
        if (phase, detail) != (self.state.phase, self.state.detail):
            self.emit(PhaseChanged(phase=phase, detail=detail))

    def close(self) -> None:
        if self._recorder:
            self._recorder.close()
            self._recorder = None

    def _record(self, event: Event) -> str | None:
        """Why the recording has ended, if it just has."""
        if recorder := self._recorder:
            try:
                recorder.write(event)
            except OSError as error:
                self.close()
                return f"Recording to {recorder.path} has ended ({error.strerror}); the run goes on"
        return None
