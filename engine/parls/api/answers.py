"""What a call returns, in the caller's labels and units."""

from __future__ import annotations

import dataclasses
import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from parls.errors import InputError
from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices
from parls.graph.weights import in_units
from parls.io.weights.weighing import reweighted
from parls.run.events import (
    BoundChanged,
    CliqueFound,
    Event,
    GraphSummary,
    RunFinished,
    RunStarted,
    StopReason,
)
from parls.run.graph_input import GraphInput
from parls.run.result import gap_of, result_json, save_result
from parls.run.settings import Settings
from parls.run.state import RunState
from parls.run.summary import describe_vertices, summarise_graph, vertices_left_out
from parls.scheduling.schedule import BRANCH_AND_BOUND

Weight = int | float
Details = tuple[Graph, RunState]


@dataclass(frozen=True)
class Solution:
    """A clique in the caller's labels. The weight is a float only if the weights are."""

    weight: Weight
    vertices: list[Any]

    @property
    def size(self) -> int:
        return len(self.vertices)


@dataclass(frozen=True)
class Result(Solution):
    """The best clique of a run, checked against the input."""

    optimal: bool  # Proved.
    upper_bound: Weight | None
    stop_reason: StopReason
    seconds_to_best: float
    search_seconds: float
    top: list[Solution] = field(repr=False)  # Heaviest first.
    _best: Any = field(repr=False, compare=False)
    # The graph and the run's state, or for a quick answer, what makes them when they are needed.
    _details: Details | Callable[[], Details] = field(repr=False, compare=False)

    @cached_property
    def _made(self) -> Details:
        return self._details() if callable(self._details) else self._details

    @property
    def _graph(self) -> Graph:
        return self._made[0]

    @property
    def _state(self) -> RunState:
        return self._made[1]

    @property
    def gap(self) -> float | None:
        """`(upper_bound - weight) / upper_bound`, if there is a bound."""
        return gap_of(self._state)

    @property
    def proved_by(self) -> str | None:
        """The method that closed the gap, if one did."""
        return self._state.proved_by

    @property
    def top_proved(self) -> bool:
        """No maximal clique outside `top` is heavier than one in it."""
        return self._state.top_proved if self._state.settings.top > 1 else self.optimal

    @property
    def settled(self) -> float | None:
        """The share of the vertices whose part of an optimal answer is proved."""
        return self._state.settled

    @property
    def notes(self) -> tuple[str, ...]:
        """What reading dropped or assumed."""
        return self._graph.notes

    def cover(self) -> Solution:
        """The vertices left out: with `complement=True`, a vertex cover of the input."""
        if not self._graph.complement:
            raise InputError("a vertex cover needs an independent set; solve with complement=True")
        return solution_of(self._graph, vertices_left_out(self._graph, self._best))

    def to_json(self) -> str:
        """As `parls solve --json` prints it."""
        return result_json(self._state)

    def save(self, path: str | os.PathLike[str]) -> None:
        """As JSON for `.json`, CSV for `.csv` and text otherwise."""
        GraphInput.of(self._state.graph).check_destinations({"the result": Path(path)})
        save_result(self._state, Path(path))


@dataclass(frozen=True)
class Progress:
    weight: Weight  # Of the best verified clique so far.
    size: int
    upper_bound: Weight | None
    seconds: float
    iterations: int  # Of all islands together.


def result_of(graph: Graph, state: RunState, best: Vertices, top: list[Vertices]) -> Result:
    assert state.stop_reason and state.best
    weight, vertices = in_units(state.best.weight, state.graph.weight_scale), _labels(graph, best)
    return Result(
        weight=weight,
        vertices=vertices,
        optimal=state.optimal,
        upper_bound=_bound(state),
        stop_reason=state.stop_reason,
        seconds_to_best=state.seconds_to_best,
        search_seconds=state.seconds,
        top=_solutions(graph, state, top) or [Solution(weight, vertices)],
        _best=best,
        _details=(graph, state),
    )


def direct_result(
    graph: Graph,
    best: list[int],
    weight: Weight,
    reason: StopReason,
    settings: Settings,
    seconds: float,
    name: str | None,
    origin: GraphInput,
    *,
    weights: NDArray[Any] | None = None,
    edges: int | None = None,
) -> Result:
    """For a verified clique that no run found. `weights` and `edges` overrule the graph's own."""
    ids, is_optimal = graph.labels, reason == "optimal"
    are_ids = type(ids) is range and ids == range(len(ids))
    labels = best.copy() if are_ids else [graph.label(vertex) for vertex in best]
    details = partial(
        _details_of, graph, best, reason, settings, seconds, name, origin, weights, edges
    )
    bound, top = weight if is_optimal else None, [Solution(weight, labels)]
    return Result(weight, labels, is_optimal, bound, reason, 0.0, 0.0, top, best, details)


def _details_of(
    graph: Graph,
    best: list[int],
    reason: StopReason,
    settings: Settings,
    seconds: float,
    name: str | None,
    origin: GraphInput,
    weights: NDArray[Any] | None,
    edges: int | None,
) -> Details:
    graph = graph if weights is None else reweighted(graph, weights)
    clique, is_optimal = describe_vertices(graph, np.array(best, np.int32)), reason == "optimal"
    events: list[Event] = [
        RunStarted(
            graph=_summary(graph, name or origin.name, origin, edges),
            settings=replace(settings, ranks=1),
            started_at=time.time(),
        ),
        CliqueFound(rank=0, clique=clique, seconds_to_best=0.0),
        *([BoundChanged(upper_bound=clique.weight)] if is_optimal else []),
        RunFinished(
            stop_reason=reason,
            weight=clique.weight,
            optimal=is_optimal,
            proved_by=BRANCH_AND_BOUND if is_optimal else None,
            settled=float(is_optimal),
            preparation_seconds=seconds,
        ),
    ]
    return graph, RunState.from_events(events)


def widened(result: Result, graph: Graph, edges: int) -> Result:
    """From a part that holds a best clique, labelled by its vertices, to the whole `graph`."""
    part, state = result._made
    state.graph = _summary(graph, state.graph.name, GraphInput(), edges)
    if state.settled is not None:
        state.settled = round(1 - (1 - state.settled) * part.vertex_count / graph.vertex_count, 6)
    return dataclasses.replace(result, _best=np.array(result.vertices), _details=(graph, state))


def _summary(graph: Graph, name: str, origin: GraphInput, edges: int | None) -> GraphSummary:
    summary = summarise_graph(graph, name, origin, with_fingerprint=False)
    return summary if edges is None else replace(summary, edges=edges)


def progress_of(state: RunState) -> Progress:
    assert state.best
    weight = in_units(state.best.weight, state.graph.weight_scale)
    return Progress(
        weight, len(state.best.vertices), _bound(state), state.seconds, state.iterations
    )


def solution_of(graph: Graph, vertices: NDArray[Any]) -> Solution:
    return Solution(
        in_units(graph.true_weight(vertices), graph.true_scale), _labels(graph, vertices)
    )


def _solutions(graph: Graph, state: RunState, top: list[Vertices]) -> list[Solution]:
    """Many large cliques share one object for each label."""
    if sum(map(len, top)) <= graph.vertex_count:
        return [solution_of(graph, vertices) for vertices in top]
    count = graph.vertex_count
    labels = np.fromiter(_labels(graph, np.arange(count)), object, count)
    return [
        Solution(in_units(clique.weight, graph.true_scale), labels[vertices].tolist())
        for vertices, clique in zip(top, state.top, strict=True)
    ]


def _labels(graph: Graph, vertices: NDArray[Any]) -> list[Any]:
    labels = graph.labels
    if labels is None or isinstance(labels, range):
        ids = labels or range(1, 2)
        return list((vertices.astype(np.int64) * ids.step + ids.start).tolist())
    return [labels[vertex] for vertex in vertices.tolist()]


def _bound(state: RunState) -> Weight | None:
    return (
        None if state.upper_bound is None else in_units(state.upper_bound, state.graph.weight_scale)
    )
