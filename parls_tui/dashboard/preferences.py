"""What the dashboard remembers between sessions: one small, versioned JSON file."""

from __future__ import annotations

import os
from itertools import count
from pathlib import Path
from typing import Annotated, Any

import msgspec

from parls.run.graph_input import GraphInput
from parls.run.settings import DASHBOARD_RANKS, MAX_RANKS, Settings
from parls.search.strategies import STRATEGY_NAMES

FORMAT_VERSION = 2  # It added a recent graph's `columns` and `bundles`, which have defaults.
FILE_NAME = "dashboard.json"
RECENT_GRAPHS = 12
WATCHED_SECONDS = 60.0  # Long enough to look through every tab while the run goes on.


class Preferences(msgspec.Struct, frozen=True, kw_only=True):
    format_version: int = FORMAT_VERSION
    theme: str = "parls-dark"
    log_time: bool = True
    zoom: bool = True
    ranks: Annotated[int, msgspec.Meta(ge=1, le=MAX_RANKS)] = DASHBOARD_RANKS
    strategy: str = "auto"
    time_limit: Annotated[float, msgspec.Meta(gt=0)] = WATCHED_SECONDS
    recent: tuple[GraphInput, ...] = ()

    def settings(self) -> Settings:
        known = self.strategy in STRATEGY_NAMES
        strategy = self.strategy if known else "auto"
        return Settings(ranks=self.ranks, strategy=strategy, time_limit=self.time_limit)


class _Version(msgspec.Struct):
    format_version: int


class PreferenceFile:
    """Raises nothing and overwrites no unreadable file. `problem` says what went wrong."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self.problem: str | None = None
        self.values = self._read() or Preferences()

    def update(self, **changes: Any) -> None:
        self.values = msgspec.structs.replace(self.values, **changes)
        # Read again, to keep what another open dashboard has changed meanwhile.
        if (stored := self._read()) is not None:
            self._write(msgspec.structs.replace(stored, format_version=FORMAT_VERSION, **changes))

    def remember(self, source: GraphInput) -> None:
        known = (self._read() or self.values).recent
        others = [other for other in known if other.path != source.path]
        self.update(recent=(source, *others[: RECENT_GRAPHS - 1]))

    def _read(self) -> Preferences | None:
        """None if the file must be left alone."""
        try:
            data = self.path.read_bytes()
            if msgspec.json.decode(data, type=_Version).format_version <= FORMAT_VERSION:
                return msgspec.json.decode(data, type=Preferences)
            self.problem = f"{self.path} is from a newer Par-LS, so settings are not remembered."
        except FileNotFoundError:
            return Preferences()
        except OSError as error:
            self.problem = f"Cannot read {self.path}: {error.strerror}."
        except (msgspec.DecodeError, UnicodeDecodeError):
            return self._set_aside()
        return None

    def _set_aside(self) -> Preferences | None:
        names = (self.path.with_name(f"{FILE_NAME}.damaged-{number}") for number in count(1))
        kept = next(name for name in names if not name.exists())
        try:
            self.path.rename(kept)
        except OSError:
            self.problem = f"{self.path} is damaged, so settings are not remembered."
            return None
        self.problem = f"The remembered settings were damaged. The file is kept as {kept}."
        return Preferences()

    def _write(self, values: Preferences) -> None:
        draft = self.path.with_name(f"{FILE_NAME}.{os.getpid()}")
        try:
            data = msgspec.json.format(msgspec.json.encode(values)) + b"\n"
            self.path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(data)
            draft.replace(self.path)
        except (OSError, UnicodeEncodeError) as error:
            self.problem = f"Cannot write {self.path}: {error}."
