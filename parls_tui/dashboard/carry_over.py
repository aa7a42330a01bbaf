"""What the command line and the last form pass on to the next graph's form."""

from __future__ import annotations

import math
from dataclasses import replace

from parls.run.graph_input import GraphInput
from parls.run.settings import Settings
from parls_tui.dashboard.launch import Launch
from parls_tui.dashboard.run_request import RunRequest


class CarryOver:
    """The command line's options belong to the first graph that opens, and end with the first run.

    Other graphs get the ranks, the strategy and the time limit, and how MPI is launched.
    """

    def __init__(self, launch: Launch) -> None:
        self._preferences, self._reading = launch.preferences, launch.reading
        self._first = launch.request
        self._first_path: str | None = None
        self._latest = launch.request.settings if launch.request else None

    def applied_to(self, source: GraphInput) -> tuple[GraphInput, RunRequest]:
        if self._first is None:
            return source, RunRequest(self._general_settings())
        if self._first_path in (None, source.path):
            reading, plain = vars(self._reading or GraphInput()), vars(GraphInput())
            given = {name: value for name, value in reading.items() if value != plain[name]}
            return replace(source, **given), self._first
        return source, replace(self._first, settings=self._general_settings(), start=None)

    def note_opened(self, source: GraphInput) -> None:
        self._first_path = self._first_path or source.path

    def note_started(self) -> None:
        self._first = None

    def remember(self, settings: Settings) -> None:
        """Those of a form."""
        self._latest = settings
        changes: dict[str, object] = {"ranks": settings.ranks, "strategy": settings.strategy}
        if settings.time_limit not in (None, math.inf):
            changes["time_limit"] = settings.time_limit
        self._preferences.update(**changes)

    def _general_settings(self) -> Settings:
        remembered = self._preferences.values.settings()
        latest = self._latest or remembered
        return Settings(
            ranks=latest.ranks,
            strategy=latest.strategy,
            time_limit=latest.time_limit or remembered.time_limit,
            hostfile=latest.hostfile,
            mpiexec=latest.mpiexec,
            mpi_args=latest.mpi_args,
        )
