"""`parls.solve`: the solver as one Python call."""

from __future__ import annotations

import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from parls.errors import InputError, RunError
from parls.graph.graph import Graph
from parls.io.objects import as_graph
from parls.run.events import CliqueFound, Event, GraphSummary, Progressed, StopReason
from parls.run.graph_input import GraphInput
from parls.run.result import result_json, save_result
from parls.run.resume import start_clique
from parls.run.run import Run
from parls.run.settings import Ranges, Settings
from parls.run.state import RunState
from parls.run.summary import vertices_left_out

# One core settles such a graph in less time than MPI takes to start.
IN_PROCESS_VERTICES = 150

Weight = int | float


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
    top: list[Solution] = field(repr=False)  # The heaviest seen; not proved to be the top ones.
    _state: RunState = field(repr=False, compare=False)
    _best: Any = field(repr=False, compare=False)
    _graph: Graph = field(repr=False, compare=False)

    def cover(self) -> Solution:
        """The vertices left out: with `complement=True`, a vertex cover of the input."""
        if not self._graph.complement:
            raise InputError("a vertex cover needs an independent set; solve with complement=True")
        return _solution(self._graph, vertices_left_out(self._graph, self._best))

    def to_json(self) -> str:
        """As `parls solve --json` prints it."""
        return result_json(self._state)

    def save(self, path: str | os.PathLike[str]) -> None:
        """As JSON for `.json`, CSV for `.csv` and text otherwise."""
        save_result(self._state, Path(path))


@dataclass(frozen=True)
class Progress:
    weight: Weight  # Of the best verified clique so far.
    size: int
    upper_bound: Weight | None
    seconds: float
    iterations: int  # Of all islands together.


def solve(
    graph: Any,
    weights: Any = "auto",
    *,
    complement: bool | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    seed: int = 1,
    strategy: str = "auto",
    parameters: Mapping[str, float | tuple[float, float]] | None = None,
    ranks: int | None = None,
    start: Iterable[Any] | None = None,
    top: int = 1,
    progress: Callable[[Progress], object] | None = None,
    record: str | os.PathLike[str] | None = None,
) -> Result:
    """Finds a heavy clique, and proves it the heaviest where it can.

    Args:
        graph: A path, a NetworkX or igraph graph, a SciPy or NumPy matrix, or an edge array.
        weights: "auto", "unit", "mod200", an attribute's name, a file, a sequence or a mapping.
        complement: Find an independent set.
        time_limit: Seconds of search; 10 if there is no iteration limit either.
        iterations: For each island. The same seed, ranks and iterations give the same clique.
        target: Stop at this weight.
        seed: The islands draw their seeds from it.
        strategy: "auto", "paper", "exact", or one local search by name.
        parameters: A value or a (low, high) range for some of the strategy's parameters.
        ranks: MPI ranks; 1 searches in this process. By default all cores, for a hard graph.
        start: A clique to begin from, in the graph's labels.
        top: How many distinct maximal cliques to keep in `Result.top`.
        progress: Called at each new best and a few times a second. Returning True stops the run.
        record: A file to record the run in, for the dashboard.

    Ctrl-C ends the search and returns the best so far. Raises `InputError` for a bad graph or
    option, and `RunError` if the search cannot start.
    """
    loaded = as_graph(graph, weights=weights, complement=complement)
    if ranks is None and loaded.vertex_count <= IN_PROCESS_VERTICES:
        ranks = 1
    settings = Settings(
        ranks=_plain(ranks),
        strategy=strategy,
        time_limit=_plain(time_limit),
        iterations=_plain(iterations),
        target=_plain(target),
        seed=_plain(seed),
        parameters=_ranges(parameters or {}),
        top=_plain(top),
    )
    path = os.fspath(graph) if isinstance(graph, str | os.PathLike) else None
    run = Run(
        loaded,
        settings,
        name=None if path else type(graph).__name__,
        origin=GraphInput(path, str(weights) if isinstance(weights, str | Path) else "auto"),
        start=[] if start is None else [start_clique(loaded, start)],
        record=Path(record) if record else False,
    )
    caller = _Caller(run, progress) if progress else None
    with _stopping_on_interrupt(run):
        state = run.execute(caller)
    if caller and caller.error:
        raise caller.error
    if state.error:
        if not state.islands or state.best is None:
            raise RunError(state.error)
        warnings.warn(f"{state.error}; the best clique so far is kept", RuntimeWarning, 2)
    return _result(run, loaded)


class _Caller:
    """An error in the user's callback stops the run in order, and is raised afterwards."""

    def __init__(self, run: Run, progress: Callable[[Progress], object]) -> None:
        self.error: Exception | None = None
        self._run, self._progress = run, progress

    def __call__(self, event: Event) -> None:
        state = self._run.state
        is_best = isinstance(event, CliqueFound) and event.clique is state.best
        if self.error or state.best is None or not (is_best or isinstance(event, Progressed)):
            return
        weight, size = _in_units(state.best.weight, state.graph), len(state.best.vertices)
        news = Progress(weight, size, _bound(state), state.seconds, state.iterations)
        try:
            if self._progress(news) is True:
                self._run.stop()
        except Exception as error:
            self.error = error
            self._run.stop()


@contextmanager
def _stopping_on_interrupt(run: Run) -> Iterator[None]:
    """The first Ctrl-C stops the run; the second raises as usual. A custom handler is kept."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def stop(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        run.stop("signal")

    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _result(run: Run, graph: Graph) -> Result:
    state, best = run.state, _solution(graph, run.best_vertices)
    assert state.stop_reason
    return Result(
        weight=best.weight,
        vertices=best.vertices,
        optimal=state.optimal,
        upper_bound=_bound(state),
        stop_reason=state.stop_reason,
        seconds_to_best=state.seconds_to_best,
        search_seconds=state.seconds,
        top=[_solution(graph, vertices) for vertices in run.top_vertices] or [best],
        _state=state,
        _graph=graph,
        _best=run.best_vertices,
    )


def _solution(graph: Graph, vertices: Any) -> Solution:
    weight = _in_units(sum(graph.weights[vertices].tolist()), graph)
    return Solution(weight, [graph.label(vertex) for vertex in vertices.tolist()])


def _bound(state: RunState) -> Weight | None:
    return None if state.upper_bound is None else _in_units(state.upper_bound, state.graph)


def _in_units(weight: int, graph: Graph | GraphSummary) -> Weight:
    return weight if graph.weight_scale == 1 else weight / graph.weight_scale


def _plain(number: Any) -> Any:
    """NumPy's scalars as Python's, which messages can carry."""
    if number is None or type(number) in (int, float, bool):
        return number
    if isinstance(number, Integral):
        return int(number)
    return float(number) if isinstance(number, Real | Decimal) else number


def _ranges(parameters: Mapping[str, Any]) -> Ranges:
    ranges = {}
    for name, value in parameters.items():
        try:
            low, high = (value, value) if isinstance(value, Real) else value
            ranges[name] = (float(low), float(high))
        except (TypeError, ValueError):
            raise InputError(f"parameter {name!r} needs a number or a (low, high) pair") from None
    return ranges
