"""From the command line's options to the dashboard's first step."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

import msgspec
from textual.message import Message

from parls.errors import InputError
from parls.io.samples import HARD_SAMPLE
from parls.run.locations import data_folder
from parls.run.recording import is_recording, runs_under_way, summarise_recording
from parls.saving import check_writable
from parls_tui.dashboard.graph_file import GraphFile, full_path
from parls_tui.dashboard.job import RunRequest
from parls_tui.dashboard.navigation import GraphChosen, OpenRequested, ReplayRequested
from parls_tui.dashboard.preferences import PreferenceFile, Preferences


@dataclass(frozen=True)
class Launch:
    preferences: PreferenceFile = field(default_factory=lambda: PreferenceFile(data_folder()))
    first: Message = field(default_factory=OpenRequested)
    request: RunRequest | None = None  # None: the remembered settings.
    reading: GraphFile | None = None  # How to read the graph that the user goes on to choose.


def plan_launch(
    request: RunRequest,
    source: GraphFile,
    *,
    names_strategy: bool = False,
    demo: bool = False,
    attach: bool = False,
    replay: Path | None = None,
) -> Launch:
    """`source.path` is as the user typed it, and may be empty. Raises `InputError`."""
    if sum((bool(source.path), demo, attach, replay is not None)) > 1:
        raise InputError("give only one of GRAPH, --demo, --attach and --replay")
    if source.path == "-":
        raise InputError("the dashboard reads keys from standard input; give the graph as a file")
    path = full_path(str(HARD_SAMPLE.path) if demo else source.path) if demo or source.path else ""
    if attach:
        replay = _newest_run_under_way()
    elif path and is_recording(path):
        replay = Path(path)
    if replay is not None:
        if request.output or request.record or request.start:
            raise InputError("--output, --record and --start are for a new run; press w to save")
        summarise_recording(replay)
        return Launch(first=ReplayRequested(replay))
    _check_outputs(request, path, source.weights)
    launch = Launch()
    # Only the form uses remembered settings, so that a command means the same on every machine.
    defaults = Preferences() if path else launch.preferences.values
    request = _with_defaults(request, defaults, names_strategy)
    if path:
        first = GraphChosen(msgspec.structs.replace(source, path=path), run_at_once=True)
        return replace(launch, first=first, request=request)
    return replace(launch, request=request, reading=None if source == GraphFile("") else source)


def _newest_run_under_way() -> Path:
    if runs := runs_under_way():
        return runs[0].path
    raise InputError(
        "no run is under way on this machine; start one with `parls solve GRAPH`, "
        "or give a recording to --replay"
    )


def _check_outputs(request: RunRequest, graph: str, weights: str) -> None:
    used = {os.path.realpath(graph): "the graph", os.path.realpath(weights): "the weights"}
    for option, path in (("--record", request.record), ("--output", request.output)):
        if path is not None:
            check_writable(path)
            if role := used.get(os.path.realpath(path)):
                raise InputError(f"{path}: {option} would replace {role}; name another file")
            used[os.path.realpath(path)] = "the recording"


def _with_defaults(
    request: RunRequest, preferences: Preferences, names_strategy: bool
) -> RunRequest:
    given, defaults = request.settings, preferences.settings()
    is_limited = given.time_limit is not None or given.iterations is not None
    has_strategy = names_strategy or given.strategy != "auto" or bool(given.parameters)
    settings = msgspec.structs.replace(
        given,
        ranks=given.ranks or max(defaults.ranks or 1, 2 if given.names_a_launcher else 1),
        strategy=given.strategy if has_strategy else defaults.strategy,
        time_limit=given.time_limit if is_limited else defaults.time_limit,
    )
    return replace(request, settings=settings)
