"""What the watch screen needs from a live run and from a recording alike."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path

from parls.run.events import CliqueFound, Event
from parls.run.state import RunState
from parls.search.strategies.strategy import Strategy
from parls_tui.dashboard.picture.scene import Scene
from parls_tui.dashboard.runs.overlap import Overlap

# Events are applied on the screen's thread, for at most this long, so that keys stay quick.
WORK_SECONDS = 0.025


class WatchedRun(ABC):
    def __init__(self) -> None:
        self.state, self.overlap = RunState(), Overlap()
        self.behind = False  # More events are due than the last `advance` had time for.
        self.problems: list[str] = []  # For the screen to show and remove.

    def apply(self, event: Event) -> None:
        self.state.apply(event)
        if isinstance(event, CliqueFound) and event.rank:
            kept = self.state.islands[event.rank].clique
            if kept is event.clique:
                self.overlap.replace(event.rank, kept, self.state.seconds)

    def strategies(self) -> Iterable[Strategy]:
        """For the help. A recording gives none: loading its strategy would run unknown code."""
        return ()

    def scene(self) -> Scene:
        return Scene.of(self.state, self.overlap.holders, len(self.overlap.cliques))

    @abstractmethod
    def inputs(self) -> dict[str, str | Path | None]:
        """The files that this run reads or records in, by role. Saving must not replace them."""

    @abstractmethod
    def advance(self) -> bool:
        """Applies the events that are due, and says whether anything may have changed."""

    @abstractmethod
    def status(self) -> tuple[str, str]:
        """A word or two for the corner of the screen, and their ink."""

    @abstractmethod
    def progress(self) -> float | None:
        """From 0 to 1, if the end is known."""
