"""The cliques that islands were given, at the start or after a fault. They are nobody's work."""

from __future__ import annotations

from parls.run.events import Event, IslandImproved, PhaseChanged
from parls.run.state import RunState


class Inheritance:
    def __init__(self) -> None:
        self.relaunches: list[float] = []  # When each began.
        self._heirs: set[int] = set()  # The ranks that last reported a clique they were given.
        self.start_weight = 0  # Of the heaviest clique that was given before any relaunch.

    def is_given(self, rank: int, state: RunState) -> bool:
        """An island that already had the weight keeps its credit, but is given the clique too."""
        return rank in self._heirs or state.islands[rank].inherited

    def note(self, event: Event, state: RunState, was_starting: bool) -> None:
        """After `state` has applied the event."""
        if isinstance(event, PhaseChanged):
            if event.phase == "starting" and state.islands and not was_starting:
                self.relaunches.append(state.seconds)
        elif isinstance(event, IslandImproved):
            (self._heirs.discard if event.strategy else self._heirs.add)(event.rank)
            if state.islands[event.rank].inherited and not self.relaunches:
                self.start_weight = max(self.start_weight, event.weight)
