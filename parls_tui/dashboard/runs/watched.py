"""What the watch screen needs from a live run and from a recording alike."""

from __future__ import annotations

import logging
from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple, TypeGuard

from parls.run.events import CliqueFound, Event, Logged, ProofProgressed
from parls.run.state import RunState
from parls.search.strategies.strategy import Strategy
from parls_tui.dashboard.picture.scene import Scene
from parls_tui.dashboard.runs.inheritance import Inheritance
from parls_tui.dashboard.runs.overlap import Overlap
from parls_tui.dashboard.wording import weight_text

# Events are applied on the screen's thread, for at most this long, so that keys stay quick.
WORK_SECONDS = 0.025


class Outcome(NamedTuple):
    weight: int
    seed: int


class WatchedRun(ABC):
    def __init__(self) -> None:
        self.behind = False  # More events are due than the last `advance` had time for.
        self.problems: list[str] = []  # For the screen to show and remove.
        self.warnings: list[str] = []  # Likewise.
        self.earlier: Outcome | None = None  # The best of this problem's runs before this one.
        self._warned: set[Logged] = set()  # A replay passes an event again after each rewind.
        self._forget_events()

    def _forget_events(self) -> None:
        self.state, self.overlap, self.inheritance = RunState(), Overlap(), Inheritance()
        self.last_proof: ProofProgressed | None = None  # Kept when no island proves any longer.

    def apply(self, event: Event) -> None:
        state, was_starting = self.state, self.state.phase == "starting"
        state.apply(event)
        self.inheritance.note(event, state, was_starting)
        self.last_proof = state.proof or self.last_proof
        if isinstance(event, CliqueFound) and event.rank:
            kept = state.islands[event.rank].clique
            if kept is event.clique and not self.inheritance.is_given(event.rank, state):
                self.overlap.replace(event.rank, kept, state.seconds)
        elif _is_warning(event) and event not in self._warned:
            self._warned.add(event)
            self.warnings.append(event.message)

    def notices(self) -> list[str]:
        """What must stay in view on every tab."""
        notices = []
        if count := len(self.inheritance.relaunches):
            notices.append("relaunched" + f" {count} times" * (count > 1))
        if self.earlier:
            notices.append(f"earlier best {weight_text(self.earlier.weight, self.state)}")
        return notices

    def strategies(self) -> Iterable[Strategy]:
        """For the help. A recording gives none: loading its strategy would run unknown code."""
        return ()

    def certificate(self) -> tuple[str, str] | None:
        """What has become of it, and that text's ink, if one was asked for."""
        return None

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


def _is_warning(event: Event) -> TypeGuard[Logged]:
    """About the whole run, as of a fault or a lost recording."""
    return isinstance(event, Logged) and event.rank is None and event.level >= logging.WARNING
