"""What `parls doctor` checks."""

from __future__ import annotations

import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from importlib import metadata
from typing import NamedTuple

import msgspec
import numpy as np

from parls.errors import ParlsError, RunError
from parls.graph.graph import Graph
from parls.machine import usable_cores
from parls.mpi.launching.mpiexec import Launcher
from parls.mpi.launching.room import limits
from parls.native.cache import cache_folder, readable_folders
from parls.native.target import cpu, vector_unit
from parls.release import VERSION
from parls.run.locations import history_folder
from parls.run.ranks import launcher_for
from parls.run.run import Run
from parls.run.settings import DASHBOARD_RANKS, Settings

_PACKAGES = ("numpy", "numba", "llvmlite", "mpi4py", "msgspec", "textual")
_LIBRARY_QUERY = (
    "import mpi4py; mpi4py.rc.initialize = False; from mpi4py import MPI; "
    "print(MPI.Get_library_version().splitlines()[0])"
)
_QUERY_SECONDS = 30
_MATCHING_FIX = (
    "pass the library's own launcher with --mpiexec, or point MPI4PY_LIBMPI at the launcher's "
    "library; to use a site's MPI, first `pip uninstall mpich`"
)


class Finding(NamedTuple):
    topic: str
    text: str
    fix: str | None = None  # Set for a problem.


def diagnose(settings: Settings) -> Iterator[Finding]:
    """`settings` names the launcher to check."""
    yield Finding("Par-LS", f"{VERSION}, Python {platform.python_version()}, {sys.platform}")
    yield _packages()
    yield Finding("CPU", f"{cpu()[0]}, {usable_cores()} usable cores, {vector_unit()} vectors")
    yield _cache()
    yield _history()
    yield _trial("Kernels", Settings(ranks=1), "reinstall numba and llvmlite")
    library = _library()
    yield library
    try:
        launcher = launcher_for(settings)
    except RunError as error:
        yield Finding("Launcher", *str(error).split("; ", 1))
        return
    maker = launcher.maker
    is_mismatch = (
        maker in ("MPICH", "Open MPI")
        and not library.fix
        and (maker == "Open MPI") != ("Open MPI" in library.text)
    )
    text = f"{launcher.program} ({maker or 'of an unknown MPI'})"
    if is_mismatch:
        yield Finding("Launcher", f"{text} does not match the library", _MATCHING_FIX)
    else:
        yield Finding("Launcher", text)
    yield Finding("Network", _exposure(launcher))
    if launcher.is_one_host:
        yield from _room(DASHBOARD_RANKS)
    if not library.fix:
        fix = _MATCHING_FIX if is_mismatch else "see MPI's message above; --ranks 1 needs no MPI"
        yield _trial("2 ranks", msgspec.structs.replace(settings, ranks=2), fix)


def _packages() -> Finding:
    try:
        return Finding("Packages", ", ".join(f"{p} {metadata.version(p)}" for p in _PACKAGES))
    except metadata.PackageNotFoundError as error:
        return Finding("Packages", f"{error.name} is missing", f"run `pip install {error.name}`")


def _cache() -> Finding:
    try:
        writable = cache_folder()
    except RunError as error:
        if not readable_folders():
            return Finding("Cache", *str(error).split("; ", 1))
        writable = None
    descriptions = []
    for folder in readable_folders():
        count = sum(name.endswith(".o") for name in os.listdir(folder))
        access = "" if folder == writable else ", read-only"
        descriptions.append(f"{folder} ({count} kernel files{access})")
    return Finding("Cache", "; ".join(descriptions))


def _history() -> Finding:
    folder = history_folder()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        fix = "set PARLS_DATA_DIR to a writable folder; until then runs are not recorded"
        return Finding("Recordings", f"{folder}: {error.strerror}", fix)
    return Finding("Recordings", str(folder))


def _library() -> Finding:
    has_loaded, output = _ask(sys.executable, "-P", "-c", _LIBRARY_QUERY)
    if has_loaded:
        return Finding("MPI library", " ".join(output.partition(",")[0].strip("\0\n").split()))
    cause = output.strip().rpartition("\n")[2]
    fix = "run `pip install mpich`, or load your site's MPI; --ranks 1 needs no MPI"
    return Finding("MPI library", f"none could be loaded ({cause})", fix)


def _room(ranks: int) -> Iterator[Finding]:
    for limit in limits(ranks):
        if limit.ranks >= ranks:
            yield Finding(limit.topic, f"{limit.allowance}, enough for {ranks} ranks")
        else:
            text = f"{limit.allowance}, enough for {max(1, limit.ranks)} of {ranks} ranks"
            yield Finding(limit.topic, text, limit.fix)


def _exposure(launcher: Launcher) -> str:
    if launcher.only_forks:
        return "nothing listens beyond loopback"
    if not launcher.is_one_host:
        return "MPI listens on this host's interfaces, to reach other hosts"
    if _ask(sys.executable, "-P", "-m", "parls.mpi.launching.isolation")[0]:
        return "MPI runs in a network of its own, with only loopback"
    return "this launcher listens on every interface; the one in `pip install mpich` does not"


def _trial(topic: str, settings: Settings, fix: str) -> Finding:
    """Searches a triangle, with a strategy that presolve leaves to the islands."""
    triangle = Graph.from_matrix(~np.eye(3, dtype=np.bool_), np.arange(1, 4))
    settings = msgspec.structs.replace(settings, strategy="paper", iterations=10, time_limit=10)
    began = time.perf_counter()
    try:
        state = Run(triangle, settings, name="triangle").execute()
    except ParlsError as error:
        return Finding(topic, str(error), fix)
    if state.error or state.best_weight != triangle.weights.sum() or not state.islands:
        return Finding(topic, state.error or "the search gave a wrong answer", fix)
    return Finding(topic, f"solved a test graph in {time.perf_counter() - began:.1f} s")


def _ask(*command: str) -> tuple[bool, str]:
    """Whether the command succeeded, and what it printed."""
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_QUERY_SECONDS
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return False, str(error)
    output = done.stderr + done.stdout if done.returncode else done.stdout
    return not done.returncode, output.decode(errors="replace")
