"""Merges routine events for a reader that wants fewer of them, or that has fallen behind."""

from __future__ import annotations

import msgspec

from parls.run.events import IslandAssigned, IslandProgress, Progressed


class HeldProgress:
    """The latest progress and assignment of each island."""

    def __init__(self) -> None:
        self._islands: dict[int, IslandProgress] = {}
        self._assignments: dict[int, IslandAssigned] = {}

    def __len__(self) -> int:
        return len(self._islands) + len(self._assignments)

    def hold(self, event: Progressed | IslandAssigned) -> None:
        if isinstance(event, Progressed):
            self._islands.update((island.rank, island) for island in event.islands)
        else:
            self._assignments[event.rank] = event

    def release(self, seconds: float) -> list[Progressed | IslandAssigned]:
        events: list[Progressed | IslandAssigned] = [
            msgspec.structs.replace(event, seconds=seconds) for event in self._assignments.values()
        ]
        if self._islands:
            events.append(Progressed(seconds=seconds, islands=list(self._islands.values())))
        self._islands, self._assignments = {}, {}
        return events
