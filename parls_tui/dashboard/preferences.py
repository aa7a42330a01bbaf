"""What the dashboard remembers between sessions: one small, versioned JSON file."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Annotated, Any

import msgspec

from parls.errors import InputError
from parls.run.graph_input import GraphInput
from parls.run.settings import DASHBOARD_RANKS, MAX_RANKS, Settings
from parls.saving import write_atomically
from parls.search.strategies import STRATEGY_NAMES

FORMAT_VERSION = 3  # Versions add fields with defaults; `_migrated` does the rest.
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
    # Recent graphs last opened when `auto` gave mod200 to some files without weights. Only
    # reading one tells whether it is such a file, so the rule is named when it is next opened.
    under_old_default: tuple[str, ...] = ()

    def settings(self) -> Settings:
        known = self.strategy in STRATEGY_NAMES
        strategy = self.strategy if known else "auto"
        return Settings(ranks=self.ranks, strategy=strategy, time_limit=self.time_limit)


def remembered(recent: Iterable[GraphInput], path: str | None) -> GraphInput | None:
    return next((source for source in recent if source.path == path), None)


def _migrated(stored: Preferences) -> Preferences:
    if stored.format_version >= 3:
        return stored
    paths = tuple(each.path for each in stored.recent if each.path and each.weights == "auto")
    return msgspec.structs.replace(stored, under_old_default=paths)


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

    def remember(self, source: GraphInput, *, keep_known: bool = False) -> None:
        """Puts it first. With `keep_known`, a way of reading that its path already has stays."""
        stored = self._read() or self.values
        known = remembered(stored.recent, source.path)
        is_old = source.path in stored.under_old_default
        is_kept = keep_known and (is_old or known != GraphInput(source.path))
        others = [each for each in stored.recent if each.path != source.path][: RECENT_GRAPHS - 1]
        unchanged = {each.path for each in others} | ({source.path} if is_kept else set())
        self.update(
            recent=(known if known and is_kept else source, *others),
            under_old_default=tuple(path for path in stored.under_old_default if path in unchanged),
        )

    def _read(self) -> Preferences | None:
        """None if the file must be left alone."""
        try:
            data = self.path.read_bytes()
            if msgspec.json.decode(data, type=_Version).format_version <= FORMAT_VERSION:
                return _migrated(msgspec.json.decode(data, type=Preferences))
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
        try:
            data = msgspec.json.format(msgspec.json.encode(values)) + b"\n"
            self.path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self.path, data)
        except InputError as error:
            self.problem = f"{error}."
        except (OSError, UnicodeEncodeError) as error:
            self.problem = f"Cannot write {self.path}: {error}."
