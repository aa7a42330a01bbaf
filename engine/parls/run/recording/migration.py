"""Turns the events of an earlier version into today's, so that nothing else knows of versions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from msgspec.structs import replace

from parls.run.events import (
    CliqueFound,
    Event,
    IslandAssigned,
    IslandImproved,
    Progressed,
    RunStarted,
)


class Migration:
    def __init__(self, version: int) -> None:
        self._version = version
        self._start_weights: set[int] = set()
        self._assignments: defaultdict[int, list[IslandAssigned]] = defaultdict(list)
        self._bests: dict[int, tuple[int, float]] = {}  # By rank: the weight, and when.

    def events_for(self, event: Event) -> list[Event]:
        if isinstance(event, RunStarted):
            return [self.started(event)]
        if self._version > 1:
            return [event]
        if isinstance(event, IslandAssigned):
            return [event, *self._assigned(event)]
        return [*self._finders(event), event]

    def started(self, started: RunStarted) -> RunStarted:
        graph, settings = started.graph, started.settings
        # Before version 3, `auto` could choose other weights, so the run names its rule.
        if (
            self._version < 3
            and graph.weights_option == "auto"
            and graph.weights in ("mod200", "unit")
        ):
            started = replace(started, graph=replace(graph, weights_option=graph.weights))
        if self._version == 1:
            cooperate = settings.strategy != "paper" and not settings.is_repeatable
            started = replace(started, islands_cooperate=cooperate)
        return started

    def _assigned(self, assignment: IslandAssigned) -> Iterator[IslandImproved]:
        """An island's first clique may come before its first setting."""
        (earlier := self._assignments[assignment.rank]).append(assignment)
        if len(earlier) == 1 and (best := self._bests.get(assignment.rank)):
            yield from self._credit(assignment.seconds, assignment.rank, *best, is_first=True)

    def _finders(self, event: Event) -> Iterator[IslandImproved]:
        """Version 1 does not say what found a best, so it is the setting that ran at the time."""
        gains = []
        if isinstance(event, Progressed):
            gains = [(each.rank, each.best_weight, each.seconds_to_best) for each in event.islands]
        elif isinstance(event, CliqueFound) and event.rank:
            gains = [(event.rank, event.clique.weight, event.seconds_to_best)]
        elif isinstance(event, CliqueFound) and not (self._bests or self._assignments):
            self._start_weights.add(event.clique.weight)
        for rank, weight, found_at in gains:
            if weight > (before := self._bests.get(rank, (0, 0.0)))[0]:
                self._bests[rank] = weight, max(found_at, before[1])
                yield from self._credit(event.seconds, rank, *self._bests[rank], not before[0])

    def _credit(
        self, seconds: float, rank: int, weight: int, found_at: float, is_first: bool
    ) -> Iterator[IslandImproved]:
        gain = IslandImproved(
            seconds=seconds, rank=rank, weight=weight, seconds_to_best=found_at, strategy=""
        )
        if is_first and weight in self._start_weights:
            yield replace(gain, is_guessed=True)
        elif assignments := self._assignments[rank]:
            running = [each for each in assignments if each.seconds <= found_at] or assignments[:1]
            setting = {"strategy": running[-1].strategy, "parameters": running[-1].parameters}
            yield replace(gain, is_guessed=len(assignments) > 1, **setting)
