"""Runs a run for a Python caller: its options, its callback, its interrupt and its warnings."""

from __future__ import annotations

import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from parls.api.answers import Progress, Result, progress_of, result_of
from parls.errors import InputError, RunError
from parls.graph.graph import Graph
from parls.graph.weights import decimal_threshold, least_reaching, scaled_up
from parls.native.loader import say_once_if_watched
from parls.problem import PROVING_STRATEGIES
from parls.provers.branch_and_bound.reusable import ReusableProver
from parls.run.events import CliqueFound, Event, PhaseChanged, Progressed
from parls.run.graph_input import GraphInput
from parls.run.ranks import KeptRanks
from parls.run.resume import start_clique
from parls.run.run import Run
from parls.run.settings import Ranges, Settings, parse_target
from parls.search.strategies import strategy_name

# One core settles such a graph in less time than MPI takes to start.
IN_PROCESS_VERTICES = 150
_LIMITS = {"time_limit", "wall_limit", "target", "gap", "seed", "ranks", "strategy"}
_PLAIN_SETTINGS = Settings()
_CANCELLING_MODULES = ("ipykernel.ipkernel", "asyncio.runners")


def run_call(
    graph: Graph,
    name: str | None,
    origin: GraphInput,
    began: float,
    *,
    earlier: Sequence[Sequence[int]] = (),
    prover: ReusableProver | None = None,
    kept_ranks: KeptRanks | None = None,
    ranks: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    start: Iterable[Any] | None = None,
    progress: Callable[[Progress], object] | None = None,
    record: str | os.PathLike[str] | None = None,
    certificate: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Result:
    """`earlier` holds cliques to start from, as vertices. `options` go to `Settings`."""
    if ranks is None and graph.vertex_count <= IN_PROCESS_VERTICES:
        ranks = 1
    certified = None if certificate is None else Path(certificate)
    origin.check_destinations(
        {"the recording": Path(record) if record else None, "the certificate": certified}
    )
    settings = settings_of(ranks=ranks, parameters=parameters, **options)
    if settings.target is not None:
        target, scale = options["target"], graph.true_scale
        if least_reaching(target, scale) != scaled_up(settings.target, scale):
            settings = replace(settings, target=decimal_threshold(target, scale))
    run = Run(
        graph,
        settings,
        name=name,
        origin=origin,
        prover=prover,
        kept_ranks=kept_ranks,
        start=earlier if start is None else [start_clique(graph, start)],
        record=Path(record) if record else False,
        began=began,
        certificate=certified,
    )
    caller = _Caller(run, progress)
    with _stopping_on_interrupt(run):
        state = run.execute(caller)
    if caller.error:
        raise caller.error
    if state.error:
        if not state.islands or state.best is None:
            raise RunError(state.error)
        warnings.warn(f"{state.error}; the best clique so far is kept", RuntimeWarning, 3)
    if run.certificate_failure:
        warnings.warn(run.certificate_failure, RuntimeWarning, 3)
    return result_of(graph, state, run.best_vertices, run.top_vertices)


def settings_without_run(options: Mapping[str, Any]) -> Settings | None:
    """None if the options ask for what only a run gives."""
    if not options:
        return _PLAIN_SETTINGS
    strategy = options.get("strategy", "auto")
    if not (options.keys() <= _LIMITS and isinstance(strategy, str)):
        return None
    return settings_of(**options) if strategy in PROVING_STRATEGIES else None


def reaches_target(graph: Graph, clique: list[int], target: object) -> bool:
    if target is None:
        return False
    return graph.true_weight(clique) >= least_reaching(target, graph.true_scale)


def settings_of(parameters: Mapping[str, Any] | None = None, **options: Any) -> Settings:
    for name in options.keys() - Settings.__struct_fields__:
        raise TypeError(f"there is no option {name!r}")
    for name in options.keys() & {"include", "exclude"}:
        labels = () if options[name] is None else options[name]
        if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
            raise InputError(f"{name} takes a list of vertices; for one, write {name}=[{labels!r}]")
        options[name] = tuple(labels)
    if "strategy" in options:
        options["strategy"] = strategy_name(options["strategy"])
    plain = {name: _plain(value) for name, value in options.items()}
    if isinstance(target := options.get("target"), Decimal):
        plain["target"] = parse_target(str(target))
    return Settings(parameters=_ranges(parameters or {}), **plain)


class _Caller:
    """An error in the user's callback stops the run in order, and is raised afterwards."""

    def __init__(self, run: Run, progress: Callable[[Progress], object] | None) -> None:
        self.error: Exception | None = None
        self._run, self._progress = run, progress

    def __call__(self, event: Event) -> None:
        if isinstance(event, PhaseChanged) and event.detail.startswith("Compiling"):
            say_once_if_watched(event.detail)
        if not self._progress:
            return
        state = self._run.state
        is_best = isinstance(event, CliqueFound) and event.clique is state.best
        if self.error or state.best is None or not (is_best or isinstance(event, Progressed)):
            return
        try:
            if self._progress(progress_of(state)) is True:
                self._run.stop()
        except Exception as error:
            self.error = error
            self._run.stop()


@contextmanager
def _stopping_on_interrupt(run: Run) -> Iterator[None]:
    """The first Ctrl-C stops the run; the second raises as usual. A custom handler is kept."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or not _only_interrupts(previous := signal.getsignal(signal.SIGINT)):
        yield
        return

    def stop(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        run.stop("signal")

    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _only_interrupts(handler: Any) -> bool:
    """Jupyter's and asyncio's handlers cancel a task, which has no effect until this call ends."""
    module = getattr(getattr(handler, "func", handler), "__module__", None) or ""
    return handler is signal.default_int_handler or module in _CANCELLING_MODULES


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
