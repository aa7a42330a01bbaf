"""Reads a recording that is complete, cut off, or still growing."""

from __future__ import annotations

import os
import socket
from collections import deque
from collections.abc import Iterator
from pathlib import Path

import msgspec

from parls.errors import InputError
from parls.locks import is_claimed
from parls.run.events import Clique, CliqueFound, Event, RunFinished, RunStarted
from parls.run.recording.line_format import (
    FORMAT_NAME,
    FORMAT_VERSION,
    HEADER_BYTES,
    LINE_BYTES,
    CliqueChanged,
    Line,
    is_large,
    restore,
)
from parls.run.recording.migration import Migration
from parls.versions import Header, read_header

_decoder: msgspec.json.Decoder[Line] = msgspec.json.Decoder(Line)


class RecordingReader:
    """Each call of `new_events` goes on where the last one ended. It keeps no file open."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self.finished = False  # `RunFinished` has been read.
        self.header, self._offset = header_of(self.path)
        self._line_number, self._migration = 1, Migration(self.header.format_version)
        self._base: Clique | None = None
        # An old line may give several events, and the caller may stop between them.
        self._pending: deque[Event] = deque()

    @property
    def may_grow(self) -> bool:
        """Locks may not reach across hosts, so an unfinished run elsewhere counts as live."""
        if self.finished:
            return False
        return self.header.host != socket.gethostname() or is_claimed(self.path)

    def new_events(self) -> Iterator[Event]:
        """The complete lines that are there now. A last line in mid-write waits for its end."""
        yield from self._take_pending()
        try:
            with self.path.open("rb") as file:
                file.seek(self._offset)
                while (text := file.readline(LINE_BYTES)).endswith(b"\n"):
                    event = self._decode(text)
                    self._offset += len(text)
                    self._line_number += 1
                    self.finished |= isinstance(event, RunFinished)
                    self._pending += self._migration.events_for(event)
                    yield from self._take_pending()
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}") from None

    def _take_pending(self) -> Iterator[Event]:
        while self._pending:
            yield self._pending.popleft()

    def _decode(self, text: bytes) -> Event:
        try:
            line = _decoder.decode(text)
            if isinstance(line, CliqueChanged):
                if self._base is None:
                    raise ValueError("it changes a clique that is not there")
                line = restore(line, self._base)
            if isinstance(line, RunStarted) != (self._line_number == 1):
                raise ValueError("a run starts once, on line 2")
        except (msgspec.DecodeError, ValueError) as error:
            place = f"{self.path}, line {self._line_number + 1}"
            raise InputError(f"{place}: the recording is damaged ({error})") from None
        if isinstance(line, CliqueFound) and is_large(line):
            self._base = line.clique
        return line


def header_of(path: Path) -> tuple[Header, int]:
    """The header and its length in bytes."""
    try:
        with path.open("rb") as file:
            text = file.readline(HEADER_BYTES)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if not (header := read_header(text, FORMAT_NAME)):
        raise InputError(f"{path}: not a Par-LS recording; `parls solve --record FILE` makes one")
    if header.format_version > FORMAT_VERSION:
        raise InputError(
            f"{path}: recorded in format {header.format_version}, and this release reads up to "
            f"{FORMAT_VERSION}; upgrade Par-LS"
        )
    return header, len(text)


def is_recording(path: str | Path) -> bool:
    try:
        return os.path.isfile(path) and bool(header_of(Path(path)))
    except InputError:
        return False


def read_recording(path: str | Path) -> Iterator[Event]:
    """A recording that was cut off ends without `RunFinished`."""
    return RecordingReader(path).new_events()
