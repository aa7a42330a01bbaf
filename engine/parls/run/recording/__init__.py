"""Recordings: a run's events in a versioned, append-only file of JSON lines."""

from parls.run.recording.history import (
    RecordedRun,
    list_history,
    runs_under_way,
    start_recording,
    summarise_recording,
)
from parls.run.recording.reader import (
    RecordingReader,
    is_recording,
    read_recording,
)
from parls.run.recording.writer import Recorder

__all__ = [
    "RecordedRun",
    "Recorder",
    "RecordingReader",
    "is_recording",
    "list_history",
    "read_recording",
    "runs_under_way",
    "start_recording",
    "summarise_recording",
]
