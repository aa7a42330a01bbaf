"""What the events have said about one island."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from parls.run.events import Clique, IslandAssigned, IslandImproved, IslandProgress
from parls.run.trace import extend_trace

ISLAND_HISTORY_POINTS = 96
ASSIGNMENTS_KEPT = 16
PROOF = "proof"  # Stands beside the strategies' names, for the effort that goes to proving.
# An island that shares a core runs in bursts, so a shorter window would make its rate jump.
RATE_WINDOW_SECONDS = 1.0


class Gain(NamedTuple):
    seconds: float
    weight: int


class Work(NamedTuple):
    """What an island has done by `seconds`."""

    seconds: float
    iterations: int
    cpu_seconds: float


@dataclass(slots=True)
class IslandState:
    rank: int
    host: str = ""
    strategy: str = ""  # What it runs now, which need not be what found its best.
    seed: int = 0
    parameters: dict[str, int | float] = field(default_factory=dict)
    best_weight: int = 0  # As the island reports it. Only `clique` has been verified.
    seconds_to_best: float = 0.0
    iterations: int = 0
    proof_seconds: float = 0.0
    rate: float = 0.0  # Iterations a second, lately.
    clique: Clique | None = None  # May lag behind `best_weight`.
    history: list[Gain] = field(default_factory=list)
    work: list[Work] = field(default_factory=list)
    assignments: deque[IslandAssigned] = field(
        default_factory=lambda: deque(maxlen=ASSIGNMENTS_KEPT)
    )
    finder: IslandImproved | None = None  # The setting that found its best.
    inherited: bool = False  # Its best was given to it, so no setting earns the credit.
    finder_is_guessed: bool = False
    _window: tuple[float, int] = (0.0, 0)  # The time and iterations that `rate` counts from.

    def assign(self, assignment: IslandAssigned) -> None:
        self.host, self.strategy = assignment.host, assignment.strategy
        self.seed, self.parameters = assignment.seed, assignment.parameters
        self.assignments.append(assignment)

    def improve(self, event: IslandImproved, *, is_given: bool = False) -> bool:
        """Whether it is a gain. A relaunched island reports weights that it had before."""
        if event.weight > self.best_weight or not (self.finder or self.inherited):
            self.inherited, self.finder_is_guessed = (
                is_given or not event.strategy,
                event.is_guessed,
            )
            self.finder = None if self.inherited else event
        return self.reach(event.weight, event.seconds_to_best)

    def reach(self, weight: int, seconds: float) -> bool:
        """Whether `weight` is a gain."""
        if weight <= self.best_weight:
            return False
        self.best_weight, self.seconds_to_best = weight, max(seconds, self.seconds_to_best)
        extend_trace(self.history, Gain(self.seconds_to_best, weight), ISLAND_HISTORY_POINTS)
        return True

    def effort_since_last(self, report: IslandProgress, seconds: float) -> dict[str, float]:
        """The seconds since its last report, split between its strategy and the proof."""
        last = self.work[-1] if self.work else Work(0.0, 0, 0.0)
        used, elapsed = report.cpu_seconds - last.cpu_seconds, seconds - last.seconds
        if used <= 0 and report.iterations <= last.iterations:  # It was idle.
            return {}
        proving = min(1.0, (report.proof_seconds - self.proof_seconds) / used) if used > 0 else 0.0
        parts = {self.strategy: (1 - proving) * elapsed, PROOF: proving * elapsed}
        return {name: part for name, part in parts.items() if name and part > 0}

    def count(self, report: IslandProgress, seconds: float) -> None:
        self.iterations = iterations = report.iterations
        self.proof_seconds = report.proof_seconds
        extend_trace(
            self.work, Work(seconds, iterations, report.cpu_seconds), ISLAND_HISTORY_POINTS
        )
        since, counted = self._window
        is_full = seconds - since >= RATE_WINDOW_SECONDS
        if is_full or since == 0 < seconds:
            self.rate = max(0, iterations - counted) / (seconds - since)
        if is_full:
            self._window = (seconds, iterations)
