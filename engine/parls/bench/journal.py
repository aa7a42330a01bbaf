"""Finished trials, one JSON line each after a versioned header, so that a batch can go on."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import msgspec

from parls.bench.suite import stamp_of
from parls.bench.trial import Case, Trial
from parls.errors import InputError
from parls.io.load import load_graph
from parls.io.weights.weighing import MOD200_OFFER
from parls.saving import write_atomically
from parls.versions import Header, read_header

FORMAT = "parls-bench"
FORMAT_VERSION = 3  # Earlier versions lack fields, whose defaults stand in, and see `_migrated`.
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
            if self._version < 3:
                trial.case = _migrated(trial)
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
            write_atomically(self.path, _HEADER + msgspec.json.Encoder().encode_lines(self.trials))
            self._version = FORMAT_VERSION
        self._trials[trial.case.key] = trial
        self._append(msgspec.json.encode(trial) + b"\n")

    def _append(self, content: bytes) -> None:
        with self.path.open("ab") as file:
            file.write(content)


def _migrated(trial: Trial) -> Case:
    """Before version 3, `auto` gave `mod200` to the files for which it is now only offered."""
    case = trial.case
    if case.weights != "auto" or case.bundles is not None:
        return case
    had_mod200 = trial.is_published or _is_offered_mod200(case.path, case.stamp)
    if had_mod200 is None:  # With unknown weights it must never stand in for a new trial.
        return msgspec.structs.replace(case, stamp=f"{case.stamp} before version 3")
    return msgspec.structs.replace(case, weights="mod200") if had_mod200 else case


@cache
def _is_offered_mod200(path: str, stamp: str) -> bool | None:
    """None if the file is no longer the one that was read."""
    try:
        return MOD200_OFFER in load_graph(path).notes if stamp_of(path) == stamp else None
    except InputError:
        return None
