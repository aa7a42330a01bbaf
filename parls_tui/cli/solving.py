"""`parls solve`: its work."""

from __future__ import annotations

import math
import sys
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from parls.errors import InputError, RunError
from parls.graph.graph import Graph
from parls.graph.packing import listing_until
from parls.native.loader import on_compile
from parls.run.cold_start import compile_while_reading
from parls.run.events import RunFinished
from parls.run.feed import Feed
from parls.run.graph_input import GraphInput
from parls.run.result import (
    check_replaceable,
    keep_foreign_table,
    result_json,
    result_text,
    save_result,
)
from parls.run.resume import (
    cliques_of,
    read_recorded_state,
    read_start,
    resumed_input,
    resumed_settings,
)
from parls.run.run import Run
from parls.run.settings import Settings
from parls.run.state import RunState
from parls.run.summary import describe_cover
from parls_tui.cli.interrupts import Interrupts
from parls_tui.cli.narrator import Narrator
from parls_tui.cli.streams import say, silence

if TYPE_CHECKING:
    from parls.mpi.launching.joined import JoinedRanks

_WAKE_SECONDS = 0.05  # To notice signals, and to redraw.


@dataclass(frozen=True, kw_only=True)
class SolveRequest:
    origin: GraphInput
    settings: Settings
    has_own_seed: bool
    start: Path | None
    resume: Path | None
    cover: bool
    output: Path | None
    record: Path | None
    certificate: Path | None
    json: bool
    verbosity: int
    began: float  # On `time.perf_counter`.


def carry_out(request: SolveRequest, job: JoinedRanks | None) -> int:
    """Returns the exit code."""
    recorded = read_recorded_state(request.resume) if request.resume else None
    if recorded:
        settings = resumed_settings(recorded, request.settings, has_own_seed=request.has_own_seed)
        request = replace(
            request, origin=resumed_input(recorded, request.origin), settings=settings
        )
    request.origin.check_destinations(
        {
            "the recording": request.record,
            "the result": request.output,
            "the certificate": request.certificate,
        },
        read={"the recording to resume": request.resume},
    )
    if request.output:
        check_replaceable(request.output)
    has_no_limit = not request.settings.has_limit
    with closing(Narrator(request.verbosity, has_default_limit=has_no_limit)) as narrator:
        on_compile.set(narrator.note)
        graph, run = _set_up(request, recorded, narrator, job)
        if run.recording_path:
            narrator.note(f"Recording to {run.recording_path}", 1)
        with Interrupts(run) as interrupts:
            state = _watch(run, narrator, interrupts)
            narrator.close()
            try:
                _deliver(request, graph, state)
            except OSError:
                if not interrupts.number:  # After a hang-up there is no terminal to print on.
                    raise
                silence(sys.stdout)
    if state.error:
        raise RunError(state.error)
    if run.certificate_failure and not interrupts.number:
        raise RunError(f"{run.certificate_failure}; the result is on standard output")
    if run.certificate_failure:
        say(f"parls: {run.certificate_failure}")
    return 128 + interrupts.number if interrupts.number else 0


def _set_up(
    request: SolveRequest, recorded: RunState | None, narrator: Narrator, job: JoinedRanks | None
) -> tuple[Graph, Run]:
    if request.origin.path is None:
        raise InputError("name a graph, as in `parls solve graph.clq`, or a recording to --resume")
    compile_while_reading(request.origin.path)
    with listing_until(request.began + (request.settings.wall_limit or math.inf)):
        graph = request.origin.load(narrator.show_reading)
    for warning in graph.warnings if request.verbosity < 0 else ():
        say(f"Warning: {warning}")
    if request.cover and not graph.complement:
        raise InputError("--cover lists what an independent set leaves out; add --complement")
    start = [read_start(request.start, graph)] if request.start else []
    if recorded:
        try:
            start += cliques_of(recorded, graph)
        except InputError as error:
            raise InputError(f"{request.resume}: {error}") from None
    return graph, Run(
        graph,
        request.settings,
        origin=request.origin,
        start=start,
        record=request.record or True,
        job=job,
        began=request.began,
        checkpoint=recorded.checkpoint if recorded else None,
        certificate=request.certificate,
    )


def _watch(run: Run, narrator: Narrator, interrupts: Interrupts) -> RunState:
    state, feed = RunState(), Feed(run.execute)
    while not state.finished:
        event = feed.take(0 if interrupts.is_urgent else _WAKE_SECONDS)
        if event is None and interrupts.is_urgent:  # The ranks end when this process does.
            event = RunFinished(stop_reason="signal")
        elif isinstance(event, RunFinished):
            feed.join()
        if event:
            state.apply(event)
            narrator.tell(event, state)
        narrator.show(state)
    return state


def _deliver(request: SolveRequest, graph: Graph, state: RunState) -> None:
    """Saves before it prints, and prints even if saving fails."""
    if state.best is None:
        if not state.error:
            say("Stopped before a first clique was found")
        return
    cover = describe_cover(graph, state.best) if request.cover else None
    try:
        if request.output:
            if moved := keep_foreign_table(request.output, graph):
                say(f"{request.output} held other vertices or weights; that file is now {moved}")
            save_result(state, request.output, cover=cover)
    except InputError as error:
        raise RunError(f"{error}; the result is on standard output") from None
    finally:
        with suppress(AttributeError):  # Labels must survive a locale that is not UTF-8.
            sys.stdout.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
        write = result_json if request.json else result_text
        print(write(state, cover), end="", flush=True)
