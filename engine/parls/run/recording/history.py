"""The user's past and present runs: a bounded folder of recordings."""

from __future__ import annotations

import os
import re
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import msgspec

from parls.errors import InputError
from parls.locks import is_claimed
from parls.run.events import GraphSummary, RunStarted, StopReason
from parls.run.locations import history_folder
from parls.run.recording.line_format import LINE_BYTES
from parls.run.recording.migration import Migration
from parls.run.recording.reader import header_of
from parls.run.recording.writer import Recorder
from parls.run.settings import Settings

HISTORY_RUNS = 200
HISTORY_BYTES = 200_000_000

# Only these are ever deleted. A recording that the user named is here as a link.
_OWN_NAME = re.compile(r"\d{8}T\d{6}\.\d{6}Z-[0-9a-f]{8}\.jsonl")
_TAIL_BYTES = 1 << 16


@dataclass(frozen=True)
class RecordedRun:
    path: Path
    graph: GraphSummary
    settings: Settings
    started_at: float
    seconds: float
    best_weight: int
    stop_reason: StopReason | None  # None while it is under way, or if it was cut off.
    optimal: bool
    under_way: bool


class _Weight(msgspec.Struct):
    weight: int


class _Outline(msgspec.Struct):
    """What a summary needs from any line. Decoding skips the rest."""

    seconds: float = 0.0
    clique: _Weight | None = None
    weight: int = 0
    stop_reason: StopReason | None = None
    optimal: bool = False


def start_recording(
    path: str | Path | None = None, most_runs: int = HISTORY_RUNS, most_bytes: int = HISTORY_BYTES
) -> Recorder:
    """Records to `path`, or else to a new file of the history. Raises `InputError`."""
    microseconds = time.time_ns() // 1000
    stamp = time.strftime("%Y%m%dT%H%M%S", time.gmtime(microseconds // 10**6))
    entry = history_folder() / f"{stamp}.{microseconds % 10**6:06}Z-{os.urandom(4).hex()}.jsonl"
    with suppress(OSError):
        entry.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    recorder = Recorder(entry if path is None else Path(path))
    with suppress(OSError):
        if recorder.earlier:
            for link in filter(Path.is_symlink, _entries()):
                if link.resolve() == recorder.path.resolve():
                    link.unlink()
                    link.symlink_to(recorder.earlier)
        if path is not None and recorder.path.is_file():
            entry.symlink_to(recorder.path.resolve())
    _prune(most_runs, most_bytes)
    return recorder


def list_history() -> list[RecordedRun]:
    """Newest first. What cannot be read is left out."""
    return _summaries(_entries())


def runs_under_way() -> list[RecordedRun]:
    """Newest first."""
    claimed = _summaries([entry for entry in _entries() if is_claimed(entry)])
    return [run for run in claimed if run.under_way]


def summarise_recording(path: str | Path) -> RecordedRun:
    """Reads the two ends of a finished recording, and skims one that has no end."""
    path = Path(path)
    header, offset = header_of(path)
    try:
        with path.open("rb") as file:
            file.seek(offset)
            started = msgspec.json.decode(file.readline(LINE_BYTES), type=RunStarted)
            offset = file.tell()
            file.seek(max(offset, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
            last = _outline(file.read().rstrip(b"\n").rpartition(b"\n")[2]) or _Outline()
            if last.stop_reason is None:
                file.seek(offset)
                last = _skim(file)
    except (OSError, msgspec.DecodeError, ValueError) as error:
        raise InputError(f"{path}: the recording cannot be read ({error})") from None
    return RecordedRun(
        path=path,
        graph=Migration(header.format_version).started(started).graph,
        settings=started.settings,
        started_at=started.started_at,
        seconds=last.seconds,
        best_weight=last.weight,
        stop_reason=last.stop_reason,
        optimal=last.optimal,
        under_way=last.stop_reason is None and is_claimed(path),
    )


def _outline(text: bytes) -> _Outline | None:
    try:
        return msgspec.json.decode(text, type=_Outline)
    except (msgspec.DecodeError, ValueError):
        return None


def _skim(file: BinaryIO) -> _Outline:
    last, weight = _Outline(), 0
    while outline := _outline(file.readline(LINE_BYTES)):
        last, weight = outline, max(weight, (outline.clique or outline).weight)
    return msgspec.structs.replace(last, weight=weight)


def _summaries(entries: list[Path]) -> list[RecordedRun]:
    runs = []
    for path in dict.fromkeys(entry.resolve() for entry in entries):
        with suppress(InputError):
            runs.append(summarise_recording(path))
    return runs


def _entries() -> list[Path]:
    folder = history_folder()
    try:
        names = sorted(filter(_OWN_NAME.fullmatch, os.listdir(folder)), reverse=True)
    except OSError:
        return []
    return [folder / name for name in names]


def _prune(most_runs: int, most_bytes: int) -> None:
    size = 0
    for age, entry in enumerate(_entries()):
        with suppress(OSError):
            size += entry.lstat().st_size
            if (age >= most_runs or size > most_bytes) and not is_claimed(entry):
                entry.unlink()
