"""The one reducer: it folds events into the state that every view draws."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from parls.run.events import (
    BoundChanged,
    Clique,
    CliqueFound,
    Event,
    GraphSummary,
    IslandAssigned,
    IslandProgress,
    LimitChanged,
    Logged,
    Phase,
    PhaseChanged,
    Progressed,
    RunFinished,
    RunStarted,
    StopReason,
)
from parls.run.settings import Settings
from parls.run.trace import extend_trace

ISLAND_HISTORY_POINTS = 96
RUN_HISTORY_POINTS = 1024
ASSIGNMENTS_KEPT = 16
LOG_RECORDS_KEPT = 2000
# Larger cliques are held for the run's best alone, not once more for every island.
ISLAND_CLIQUE_VERTICES = 20_000
# An island that shares a core runs in bursts, so a shorter window would make its rate jump.
RATE_WINDOW_SECONDS = 1.0


class Gain(NamedTuple):
    seconds: float
    weight: int


class Spread(NamedTuple):
    """The islands' best weights at one time. `best` also counts a clique from presolve."""

    seconds: float
    best: int
    median: int
    worst: int


@dataclass(slots=True)
class IslandState:
    rank: int
    host: str = ""
    strategy: str = ""
    seed: int = 0
    parameters: dict[str, int | float] = field(default_factory=dict)
    best_weight: int = 0  # As the island reports it. Only `clique` has been verified.
    seconds_to_best: float = 0.0
    iterations: int = 0
    rate: float = 0.0  # Iterations a second, lately.
    clique: Clique | None = None  # May lag behind `best_weight`.
    history: list[Gain] = field(default_factory=list)
    assignments: deque[IslandAssigned] = field(
        default_factory=lambda: deque(maxlen=ASSIGNMENTS_KEPT)
    )
    best_assignment: IslandAssigned | None = None  # What it ran when it reported its best.
    _window: tuple[float, int] = (0.0, 0)  # The time and iterations that `rate` counts from.

    def assign(self, assignment: IslandAssigned) -> None:
        self.host, self.strategy = assignment.host, assignment.strategy
        self.seed, self.parameters = assignment.seed, assignment.parameters
        self.assignments.append(assignment)

    def reach(self, weight: int, seconds: float) -> bool:
        """Whether `weight` is a gain."""
        if weight <= self.best_weight:
            return False
        self.best_weight, self.seconds_to_best = weight, max(seconds, self.seconds_to_best)
        self.best_assignment = self.assignments[-1] if self.assignments else None
        extend_trace(self.history, Gain(self.seconds_to_best, weight), ISLAND_HISTORY_POINTS)
        return True

    def count(self, iterations: int, seconds: float) -> None:
        self.iterations = iterations
        since, counted = self._window
        is_full = seconds - since >= RATE_WINDOW_SECONDS
        if is_full or since == 0 < seconds:
            self.rate = max(0, iterations - counted) / (seconds - since)
        if is_full:
            self._window = (seconds, iterations)


@dataclass(slots=True)
class RunState:
    """Its memory does not grow with the length of the run. Weights are scaled integers."""

    graph: GraphSummary = field(
        default_factory=lambda: GraphSummary(name="", vertices=0, edges=0, weights="")
    )
    settings: Settings = field(default_factory=Settings)
    started_at: float | None = None  # None until `RunStarted`.
    phase: Phase = "preparing"
    detail: str = ""
    seconds: float = 0.0
    time_limit: float | None = None
    islands: dict[int, IslandState] = field(default_factory=dict)  # By rank, from 1.
    best: Clique | None = None  # Verified.
    best_rank: int = 0  # 0: presolve or a start clique.
    seconds_to_best: float = 0.0
    history: list[Gain] = field(default_factory=list)  # Of `best`.
    convergence: list[Spread] = field(default_factory=list)  # A point for each change.
    upper_bound: int | None = None
    log: deque[Logged] = field(default_factory=lambda: deque(maxlen=LOG_RECORDS_KEPT))
    log_count: int = 0  # Dropped records included.
    stop_reason: StopReason | None = None
    optimal: bool = False
    error: str | None = None
    top: list[Clique] = field(default_factory=list)
    top_proved: bool = False
    settled: float | None = None
    preparation_seconds: float = 0.0

    @classmethod
    def from_events(cls, events: Iterable[Event]) -> RunState:
        state = cls()
        for event in events:
            state.apply(event)
        return state

    @property
    def finished(self) -> bool:
        return self.phase == "finished"

    @property
    def best_weight(self) -> int:
        return self.best.weight if self.best else 0

    @property
    def island_count(self) -> int:
        """How many the run asks for; `islands` holds those that have reported."""
        return max(1, (self.settings.ranks or 1) - 1)

    @property
    def islands_at_best(self) -> int:
        weight = self.best_weight
        return sum(island.best_weight >= weight > 0 for island in self.islands.values())

    @property
    def iterations(self) -> int:
        return sum(island.iterations for island in self.islands.values())

    @property
    def rate(self) -> float:
        return sum(island.rate for island in self.islands.values())

    @property
    def remaining_seconds(self) -> float | None:
        return None if self.time_limit is None else max(0.0, self.time_limit - self.seconds)

    def is_new_best(self, weight: int, rank: int) -> bool:
        if self.best is None or weight != self.best.weight:
            return self.best is None or weight > self.best.weight
        # Which report arrives first is chance, and a run with counted iterations must repeat.
        return self.settings.is_repeatable and rank < self.best_rank

    def apply(self, event: Event) -> None:
        self.seconds = max(self.seconds, event.seconds)
        match event:
            case Progressed():
                self._progress(event.islands)
            case CliqueFound():
                self._find(event)
            case IslandAssigned():
                self._island(event.rank).assign(event)
            case RunStarted():
                self.graph, self.settings = event.graph, event.settings
                self.started_at, self.time_limit = event.started_at, event.settings.time_limit
            case PhaseChanged():
                self.phase, self.detail = event.phase, event.detail
            case BoundChanged():
                self.upper_bound = event.upper_bound
            case LimitChanged():
                self.time_limit = event.time_limit
            case Logged():
                self.log.append(event)
                self.log_count += 1
            case RunFinished():
                self.phase, self.detail = "finished", ""
                self.stop_reason, self.optimal = event.stop_reason, event.optimal
                self.error, self.top = event.error, event.top
                self.top_proved, self.settled = event.top_proved, event.settled
                self.preparation_seconds = event.preparation_seconds

    def _island(self, rank: int) -> IslandState:
        if rank not in self.islands:
            self.islands[rank] = IslandState(rank)
        return self.islands[rank]

    def _progress(self, reports: list[IslandProgress]) -> None:
        gained = False
        for report in reports:
            island = self._island(report.rank)
            island.count(report.iterations, self.seconds)
            gained |= island.reach(report.best_weight, report.seconds_to_best)
        if gained:
            self._note_spread()

    def _find(self, found: CliqueFound) -> None:
        clique, gained = found.clique, False
        if found.rank:
            island = self._island(found.rank)
            gained = island.reach(clique.weight, found.seconds_to_best)
            is_newest = island.clique is None or clique.weight >= island.clique.weight
            if is_newest and len(clique.vertices) <= ISLAND_CLIQUE_VERTICES:
                island.clique = clique
        if self.best is None or clique.weight > self.best.weight:
            self.seconds_to_best, gained = max(self.seconds_to_best, found.seconds_to_best), True
            gain = Gain(self.seconds_to_best, clique.weight)
            extend_trace(self.history, gain, RUN_HISTORY_POINTS)
        elif clique.weight == self.best.weight:
            self.seconds_to_best = min(self.seconds_to_best, found.seconds_to_best)
        if self.is_new_best(clique.weight, found.rank):
            self.best, self.best_rank = clique, found.rank
        if gained:
            self._note_spread()

    def _note_spread(self) -> None:
        weights = sorted(i.best_weight for i in self.islands.values() if i.best_weight)
        weights = weights or [self.best_weight]
        best = max(self.best_weight, weights[-1])
        spread = Spread(self.seconds, best, weights[(len(weights) - 1) // 2], weights[0])
        if not self.convergence or spread[1:] != self.convergence[-1][1:]:
            extend_trace(self.convergence, spread, RUN_HISTORY_POINTS)
