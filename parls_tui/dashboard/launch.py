"""From the command line's options to the dashboard's first step."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

import msgspec
from textual.message import Message

from parls.errors import InputError
from parls.io.samples import HARD_SAMPLE
from parls.run.graph_input import GraphInput
from parls.run.locations import data_folder
from parls.run.recording import is_recording, runs_under_way, summarise_recording
from parls_tui.dashboard.navigation import GraphChosen, OpenRequested, ReplayRequested
from parls_tui.dashboard.paths import anchored, full_path
from parls_tui.dashboard.preferences import PreferenceFile, Preferences
from parls_tui.dashboard.run_request import RunRequest


@dataclass(frozen=True)
class Launch:
    preferences: PreferenceFile = field(default_factory=lambda: PreferenceFile(data_folder()))
    first: Message = field(default_factory=OpenRequested)
    request: RunRequest | None = None  # None: the remembered settings.
    reading: GraphInput | None = None  # How to read the graph that the user goes on to choose.
    is_demo: bool = False


def plan_launch(
    request: RunRequest,
    source: GraphInput,
    *,
    names_strategy: bool = False,
    demo: bool = False,
    attach: bool = False,
    replay: Path | None = None,
) -> Launch:
    """`source.path` is as the user typed it, and may be empty. Raises `InputError`."""
    if sum((bool(source.path) or demo, attach, replay is not None)) > 1:
        raise InputError("give only one of GRAPH, --attach and --replay; --demo is for a GRAPH")
    if source.path == "-":
        raise InputError("the dashboard reads keys from standard input; give the graph as a file")
    typed = source.path or ""
    path = full_path(typed or str(HARD_SAMPLE.path)) if demo or typed else ""
    if attach:
        replay = _newest_run_under_way()
    elif path and is_recording(path):
        replay = Path(path)
    if replay is not None:
        if request.output or request.record or request.start:
            raise InputError("--output, --record and --start are for a new run; press w to save")
        if request.certificate:
            raise InputError("--certificate is for a new run; a recording holds no proof steps")
        summarise_recording(replay)
        return Launch(first=ReplayRequested(replay))
    source = anchored(replace(source, path=path or None))
    request.check_destinations(source)
    launch = Launch()
    # Only the form uses remembered settings, so that a command means the same on every machine.
    defaults = Preferences() if path else launch.preferences.values
    request = _with_defaults(request, defaults, names_strategy)
    if path:
        first = GraphChosen(source, run_at_once=True)
        return replace(launch, first=first, request=request, is_demo=demo)
    return replace(launch, request=request, reading=None if source == GraphInput() else source)


def _newest_run_under_way() -> Path:
    if runs := runs_under_way():
        return runs[0].path
    raise InputError(
        "no run is under way on this machine; start one with `parls solve GRAPH`, "
        "or give a recording to --replay"
    )


def _with_defaults(
    request: RunRequest, preferences: Preferences, names_strategy: bool
) -> RunRequest:
    given, defaults = request.settings, preferences.settings()
    has_strategy = names_strategy or given.strategy != "auto" or bool(given.parameters)
    settings = msgspec.structs.replace(
        given,
        ranks=given.ranks or max(defaults.ranks or 1, 2 if given.names_a_launcher else 1),
        strategy=given.strategy if has_strategy else defaults.strategy,
        time_limit=given.time_limit if given.has_limit else defaults.time_limit,
    )
    return replace(request, settings=settings)
