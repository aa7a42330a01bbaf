"""Merges progress for a reader that wants less of it, or that has fallen behind."""

from __future__ import annotations

from parls.run.events import IslandProgress, Progressed


class HeldProgress:
    """The latest progress of each island, until it is released as one event."""

    def __init__(self) -> None:
        self._islands: dict[int, IslandProgress] = {}
        self._seconds: float | None = None

    def hold(self, event: Progressed) -> None:
        self._islands.update((island.rank, island) for island in event.islands)
        self._seconds = event.seconds

    def release(self) -> Progressed | None:
        if self._seconds is None:
            return None
        merged = Progressed(seconds=self._seconds, islands=list(self._islands.values()))
        self._islands, self._seconds = {}, None
        return merged
