"""What the watch screen needs from a live run and from a recording alike."""

from __future__ import annotations

from abc import ABC, abstractmethod

from parls.run.state import RunState

# Events are applied on the screen's thread, for at most this long, so that keys stay quick.
WORK_SECONDS = 0.025


class WatchedRun(ABC):
    def __init__(self) -> None:
        self.state = RunState()
        self.behind = False  # More events are due than the last `advance` had time for.
        self.problems: list[str] = []  # For the screen to show and remove.

    @abstractmethod
    def advance(self) -> bool:
        """Applies the events that are due, and says whether anything may have changed."""

    @abstractmethod
    def status(self) -> tuple[str, str]:
        """A word or two for the corner of the screen, and their ink."""

    @abstractmethod
    def progress(self) -> float | None:
        """From 0 to 1, if the end is known."""
