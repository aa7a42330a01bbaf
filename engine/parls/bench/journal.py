"""Finished trials, one JSON line each after a versioned header, so that a batch can go on."""

from __future__ import annotations

from pathlib import Path

import msgspec

from parls.bench.trial import Case, Trial
from parls.errors import InputError
from parls.saving import write_atomically
from parls.versions import Header, read_header

FORMAT = "parls-bench"
FORMAT_VERSION = 2  # Version 1 lacks some fields, whose defaults stand in.
_HEADER = msgspec.json.encode(Header(FORMAT, FORMAT_VERSION)) + b"\n"


class Journal:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._trials: dict[bytes, Trial] = {}
        self._version = FORMAT_VERSION
        content = path.read_bytes() if path.exists() else b""
        if not content:
            self._append(_HEADER)
            return
        header, *lines = content.splitlines()
        self._version = self._version_in(header)
        for line in lines:
            try:
                trial = msgspec.json.decode(line, type=Trial)
            except (msgspec.DecodeError, UnicodeError):  # Cut off in mid-write: it runs again.
                continue
            self._trials[trial.case.key] = trial
        if not content.endswith(b"\n"):
            self._append(b"\n")

    def _version_in(self, line: bytes) -> int:
        if not (header := read_header(line, FORMAT)):
            raise InputError(f"{self.path}: it is not a list of trials; choose another --folder")
        if header.format_version > FORMAT_VERSION:
            raise InputError(
                f"{self.path}: a newer Par-LS wrote it; upgrade, or choose another --folder"
            )
        return header.format_version

    @property
    def trials(self) -> list[Trial]:
        return list(self._trials.values())

    def finished(self, case: Case) -> Trial | None:
        """A trial that failed is not finished: its cause may have been mended."""
        trial = self._trials.get(case.key)
        return trial if trial and not trial.error else None

    def add(self, trial: Trial) -> None:
        if self._version < FORMAT_VERSION:
            write_atomically(self.path, _HEADER + self.path.read_bytes().partition(b"\n")[2])
            self._version = FORMAT_VERSION
        self._trials[trial.case.key] = trial
        self._append(msgspec.json.encode(trial) + b"\n")

    def _append(self, content: bytes) -> None:
        with self.path.open("ab") as file:
            file.write(content)
