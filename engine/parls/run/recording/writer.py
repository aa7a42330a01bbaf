"""Appends a run's events to its recording as they happen."""

from __future__ import annotations

import os
import socket
import stat
from contextlib import suppress
from pathlib import Path

import msgspec

from parls.errors import InputError
from parls.locks import claim
from parls.run.events import (
    Clique,
    CliqueFound,
    Event,
    IslandAssigned,
    PhaseChanged,
    Progressed,
    RunFinished,
)
from parls.run.merging import HeldProgress
from parls.run.recording.line_format import FORMAT_NAME, FORMAT_VERSION, Line, is_large, shorten
from parls.saving import move_aside
from parls.versions import Header

# Progress thins out as a run ages, down to this many island entries a second.
_ENTRIES_PER_SECOND = 64
_PROGRESS_SHARE_OF_AGE = 0.02
_SIGNATURE = b'{"format":"' + FORMAT_NAME.encode()


class Recorder:
    """Opening raises `InputError` for a path that cannot be used; writing raises `OSError`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._descriptor, self.earlier = _open_empty(path)
        self._unwritten: list[Header | Line] = [
            Header(FORMAT_NAME, FORMAT_VERSION, socket.gethostname())
        ]
        self._held = HeldProgress()
        self._progress_due = 0.0
        self._base: Clique | None = None

    def write(self, event: Event) -> None:
        is_routine = isinstance(event, Progressed | IslandAssigned)
        if isinstance(event, Progressed | IslandAssigned):
            self._held.hold(event)
            if isinstance(event, IslandAssigned) or event.seconds < self._progress_due:
                return
        if is_routine or isinstance(event, RunFinished | PhaseChanged):
            longest_gap = max(1.0, len(self._held) / _ENTRIES_PER_SECOND)
            gap = min(event.seconds * _PROGRESS_SHARE_OF_AGE, longest_gap)
            self._progress_due = event.seconds + gap
            self._unwritten += self._held.release(event.seconds)
        if isinstance(event, CliqueFound) and is_large(event):
            self._unwritten.append(shorten(event, self._base) if self._base else event)
            self._base = event.clique
        elif not is_routine:
            self._unwritten.append(event)
        text = memoryview(msgspec.json.Encoder().encode_lines(self._unwritten))
        self._unwritten.clear()
        while text:
            text = text[os.write(self._descriptor, text) :]

    def close(self) -> None:
        with suppress(OSError):  # A network disk may report being full only now.
            os.close(self._descriptor)


def _open_empty(path: Path) -> tuple[int, Path | None]:
    """Also returns where a recording of that name has been moved to."""
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o666)
    except OSError as error:
        raise InputError(f"{path}: cannot record there: {error.strerror}") from None
    if stat.S_ISREG(os.fstat(descriptor).st_mode):
        refusal = None
        if not claim(descriptor):
            refusal = "another run is recording there"
        elif not _SIGNATURE.startswith(os.read(descriptor, len(_SIGNATURE))):
            refusal = "it exists and is not a recording"
        if refusal:
            os.close(descriptor)
            raise InputError(f"{path}: {refusal}; name another file")
        if os.fstat(descriptor).st_size:
            try:
                earlier = move_aside(path)
            finally:
                os.close(descriptor)
            return _open_empty(path)[0], earlier
    return descriptor, None
