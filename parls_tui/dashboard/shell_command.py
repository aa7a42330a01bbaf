"""The `parls solve` command for a form's run. It means the same in every folder."""

from __future__ import annotations

import os
import shlex
from contextlib import suppress

import msgspec

from parls.errors import InputError
from parls.run.equivalent_command import solve_command
from parls.run.graph_input import GraphInput
from parls.run.settings import Settings
from parls.search.strategies.outside import is_reference, located
from parls_tui.dashboard.paths import sample_at, short_path
from parls_tui.dashboard.run_request import RunRequest


def shell_command(source: GraphInput, request: RunRequest) -> str:
    """The paths in `source` are absolute already."""
    path = source.path or ""
    command = solve_command(
        short_path(path) if sample_at(path) else path,
        _with_full_paths(request.settings),
        weights=source.weights,
        complement=source.complement,
        format=source.format,
        columns=source.columns,
        bundles=source.bundles,
        as_is=source.as_is,
    )
    files = {
        "--start": request.start,
        "--output": request.output,
        "--record": request.record,
        "--certificate": request.certificate,
    }
    words = [word for name, file in files.items() if file for word in (name, os.path.abspath(file))]
    return f"{command} {shlex.join(words)}".rstrip()


def _with_full_paths(settings: Settings) -> Settings:
    strategy, mpiexec = settings.strategy, settings.mpiexec
    if is_reference(strategy):
        with suppress(InputError):  # Starting the run names the cause.
            strategy = located(strategy)
    return msgspec.structs.replace(
        settings,
        strategy=strategy,
        hostfile=settings.hostfile and os.path.abspath(settings.hostfile),
        mpiexec=os.path.abspath(mpiexec) if mpiexec and _is_local(mpiexec) else mpiexec,
    )


def _is_local(program: str) -> bool:
    """A bare name is looked for on the PATH instead."""
    return os.sep in program and os.path.isfile(program)
