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
    GraphSketched,
    GraphSummary,
    IslandAssigned,
    IslandImproved,
    IslandProgress,
    LimitChanged,
    Logged,
    Phase,
    PhaseChanged,
    Presolved,
    ProblemSaved,
    Progressed,
    ProofProgressed,
    ProofSaved,
    RunFinished,
    RunStarted,
    Scheduled,
    StopReason,
)
from parls.run.island_state import Gain, IslandState
from parls.run.settings import Settings
from parls.run.trace import extend_trace

RUN_HISTORY_POINTS = 1024
LOG_RECORDS_KEPT = 2000
UNREPEATABLE_VERTICES = 200
# Larger cliques are held for the run's best alone, not once more for every island.
ISLAND_CLIQUE_VERTICES = 20_000


class Spread(NamedTuple):
    """The islands' best weights at one time. `best` also counts a clique from presolve."""

    seconds: float
    best: int
    median: int
    worst: int


class EffortPoint(NamedTuple):
    """The islands' seconds that each strategy, and the proof, has had until `seconds`."""

    seconds: float
    spent: dict[str, float]


class Checkpoint(NamedTuple):
    """What a later run needs to go on with the proof."""

    problem: ProblemSaved
    proof: ProofSaved


@dataclass(slots=True)
class RunState:
    """Its memory does not grow with the length of the run. Weights are scaled integers."""

    graph: GraphSummary = field(
        default_factory=lambda: GraphSummary(name="", vertices=0, edges=0, weights="")
    )
    settings: Settings = field(default_factory=Settings)
    started_at: float | None = None  # None until `RunStarted`.
    cores: int | None = None  # None if unknown, or if the ranks are on other hosts.
    islands_cooperate: bool = False
    sketch: GraphSketched | None = None
    presolved: Presolved | None = None
    proof: ProofProgressed | None = None
    schedule: list[tuple[float, Scheduled]] = field(default_factory=list)
    checkpoint: Checkpoint | None = None
    phase: Phase = "preparing"
    detail: str = ""
    seconds: float = 0.0
    time_limit: float | None = None
    islands: dict[int, IslandState] = field(default_factory=dict)  # By rank, from 1.
    best: Clique | None = None  # Verified.
    previous_best: Clique | None = None  # The lighter one that `best` replaced.
    best_rank: int = 0  # 0: presolve or a start clique.
    seconds_to_best: float = 0.0
    history: list[Gain] = field(default_factory=list)  # Of `best`.
    convergence: list[Spread] = field(default_factory=list)  # A point for each change.
    upper_bound: int | None = None
    bounded_by: str = ""  # The method behind `upper_bound`, if known.
    bounds: list[tuple[float, int]] = field(default_factory=list)  # When each took effect.
    effort: list[EffortPoint] = field(default_factory=list)
    log: deque[Logged] = field(default_factory=lambda: deque(maxlen=LOG_RECORDS_KEPT))
    log_count: int = 0  # Dropped records included.
    stop_reason: StopReason | None = None
    optimal: bool = False
    proved_by: str | None = None
    error: str | None = None
    top: list[Clique] = field(default_factory=list)
    top_proved: bool = False
    settled: float | None = None
    preparation_seconds: float = 0.0
    _start_weights: set[int] = field(default_factory=set)  # Of cliques from before the search.
    _spread_is_stale: bool = False
    _saved_problem: ProblemSaved | None = None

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
            case IslandImproved():
                if self._improve(event):
                    self._spread_is_stale = True
            case ProofProgressed():
                self.proof = event if event.method else None
            case Scheduled():
                extend_trace(self.schedule, (self.seconds, event), RUN_HISTORY_POINTS)
            case ProblemSaved():
                self._saved_problem = event
            case ProofSaved() if self._saved_problem:
                self.checkpoint = Checkpoint(self._saved_problem, event)
            case Presolved():
                self.presolved = event
            case GraphSketched():
                self.sketch = event
            case RunStarted():
                self.cores, self.islands_cooperate = event.cores, event.islands_cooperate
                self.graph, self.settings = event.graph, event.settings
                self.started_at, self.time_limit = event.started_at, event.settings.time_limit
            case PhaseChanged():
                self.phase, self.detail = event.phase, event.detail
            case BoundChanged():
                self.upper_bound, self.bounded_by = event.upper_bound, event.source
                extend_trace(self.bounds, (self.seconds, event.upper_bound), RUN_HISTORY_POINTS)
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
                self.proved_by = event.proved_by
                self.preparation_seconds = event.preparation_seconds

    def _island(self, rank: int) -> IslandState:
        if rank not in self.islands:
            self.islands[rank] = IslandState(rank)
        return self.islands[rank]

    def _progress(self, reports: list[IslandProgress]) -> None:
        spent = dict(self.effort[-1].spent) if self.effort else {}
        for report in reports:
            island = self._island(report.rank)
            for name, part in island.effort_since_last(report, self.seconds).items():
                spent[name] = spent.get(name, 0.0) + part
            island.count(report, self.seconds)
            self._reach(island, report.best_weight, report.seconds_to_best)
        extend_trace(self.effort, EffortPoint(self.seconds, spent), RUN_HISTORY_POINTS)
        if self._spread_is_stale:
            self._note_spread()

    def _improve(self, event: IslandImproved) -> bool:
        """No island finds a large start clique's weight again by chance, in its first report."""
        island = self._island(event.rank)
        is_start = event.weight in self._start_weights and not island.history
        is_large = self.best is not None and len(self.best.vertices) >= UNREPEATABLE_VERTICES
        return island.improve(event, is_given=is_start and is_large)

    def _reach(self, island: IslandState, weight: int, seconds: float) -> None:
        self._spread_is_stale |= island.reach(weight, seconds)

    def _find(self, found: CliqueFound) -> None:
        clique = found.clique
        if found.rank:
            island = self._island(found.rank)
            self._reach(island, clique.weight, found.seconds_to_best)
            is_newest = island.clique is None or clique.weight >= island.clique.weight
            if is_newest and len(clique.vertices) <= ISLAND_CLIQUE_VERTICES:
                island.clique = clique
        elif not self.islands:
            self._start_weights.add(clique.weight)
        if self.best is None or clique.weight > self.best.weight:
            self.previous_best, self._spread_is_stale = self.best, True
            self.seconds_to_best = max(self.seconds_to_best, found.seconds_to_best)
            gain = Gain(self.seconds_to_best, clique.weight)
            extend_trace(self.history, gain, RUN_HISTORY_POINTS)
        elif clique.weight == self.best.weight:
            self.seconds_to_best = min(self.seconds_to_best, found.seconds_to_best)
        if self.is_new_best(clique.weight, found.rank):
            self.best, self.best_rank = clique, found.rank
        if self._spread_is_stale:
            self._note_spread()

    def _note_spread(self) -> None:
        self._spread_is_stale = False
        weights = sorted(i.best_weight for i in self.islands.values() if i.best_weight)
        weights = weights or [self.best_weight]
        best = max(self.best_weight, weights[-1])
        spread = Spread(self.seconds, best, weights[(len(weights) - 1) // 2], weights[0])
        if not self.convergence or spread[1:] != self.convergence[-1][1:]:
            extend_trace(self.convergence, spread, RUN_HISTORY_POINTS)
