"""Other solvers, each run as a command on the same graph and weights."""

from __future__ import annotations

import importlib.util
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import tomllib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import msgspec

from parls.bench.trial import Outcome, Peer, Trial
from parls.errors import InputError, RunError
from parls.graph.graph import Graph
from parls.graph.quoting import shown
from parls.graph.weights import scaled_target
from parls.io.save import output_format, save_graph

LIBRARIES = ("networkx", "igraph")
# A peer that times itself may use this many seconds beyond the limit, to start and to read.
READING_ALLOWANCE = 5.0
_LIBRARY = Peer(
    command="",
    weight=r"weight (\d+)",
    vertices=r"vertices (.*)",
    seconds=r"seconds (\S+)",
    exact=True,
)
_CLIQUER = Peer(
    command="cliquer -q -q {graph}", weight=r"weight=(\d+)", vertices=r"weight=\d+:(.*)", exact=True
)


def find_peers(name: str) -> dict[str, Peer]:
    """A known peer by name, or all those of a TOML file."""
    if name in LIBRARIES:
        if importlib.util.find_spec(name) is None:
            raise InputError(f"{name} is not installed; run `pip install {name}`")
        command = f"{shlex.quote(sys.executable)} -m parls.bench.libraries {name} {{graph}}"
        return {name: msgspec.structs.replace(_LIBRARY, command=command)}
    if name == "cliquer":
        if shutil.which(name) is None:
            raise InputError("cliquer is not on PATH; install it (Debian's package is `cliquer`)")
        return {name: _CLIQUER}
    return _read_peers(Path(name))


def _read_peers(path: Path) -> dict[str, Peer]:
    try:
        peers = msgspec.convert(tomllib.loads(path.read_text("utf-8-sig")), dict[str, Peer])
        for peer in peers.values():
            output_format("graph", peer.format)
            if not shlex.split(peer.command):
                raise ValueError("a command is empty")
            for pattern in filter(
                None, (peer.weight, peer.vertices, peer.seconds, peer.iterations)
            ):
                if re.compile(pattern).groups != 1:
                    raise ValueError(f"the pattern {shown(pattern)} needs exactly one (group)")
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}; a peer is networkx, igraph, cliquer or a TOML file"
        ) from None
    except (ValueError, re.error, msgspec.ValidationError) as error:
        raise InputError(
            f"{path}: {error}; give each peer a [name] with a command and a weight pattern"
        ) from None
    if not peers:
        raise InputError(
            f"{path}: it has no peer; give each a [name], a command and a weight pattern"
        )
    return peers


def run_peer(peer: Peer, graph: Graph, trial: Trial) -> Outcome:
    """The peer gets the weights as scaled integers, and vertices numbered in the graph's order."""
    limit = trial.case.time_limit or 0.0
    stops = trial.case.stops_at_target and trial.target is not None
    given = replace(
        graph, labels=None, weight_scale=1, complement=graph.complement != peer.independent_set
    )
    with tempfile.TemporaryDirectory(prefix="parls-peer-") as folder:
        path = os.path.join(folder, "graph")
        save_graph(given, path, format=peer.format)
        fields = {
            "graph": path,
            "seed": trial.case.seed,
            "time_limit": f"{limit:g}",
            "target": (stops and scaled_target(trial.target, graph.weight_scale)) or 0,
        }
        words = [
            re.sub(r"\{(\w+)\}", lambda field: str(fields.get(field[1], field[0])), word)
            for word in shlex.split(peer.command)
        ]
        output, code, elapsed = _execute(words, limit + (READING_ALLOWANCE if peer.seconds else 0))
    weight = _last(peer.weight, output)
    if weight is None and code is not None:
        raise RunError(f"{words[0]} ended with code {code} and no weight: {shown(output[-50:])}")
    try:
        seconds = float(_last(peer.seconds, output) or elapsed)
        trial.iterations = int(_last(peer.iterations, output) or 0)
        gains = (
            [] if weight is None or (peer.seconds and seconds > limit) else [(seconds, int(weight))]
        )
    except ValueError as error:
        raise RunError(f"a pattern matched something that is not a number: {error}") from None
    trial.optimal = peer.exact and code == 0 and bool(gains)
    is_hit = stops and bool(gains) and gains[0][1] >= int(str(fields["target"]))
    trial.search_seconds = seconds if trial.optimal or is_hit else min(elapsed, limit)
    listed = _last(peer.vertices, output) if gains else None
    if listed is None:
        return None, gains
    vertices = [int(number) - peer.first_vertex for number in re.findall(r"\d+", listed)]
    if not all(0 <= vertex < graph.vertex_count for vertex in vertices):
        raise RunError("its clique has a vertex that the graph lacks; check first_vertex")
    return vertices, gains


def _last(pattern: str | None, output: str) -> str | None:
    matches = re.findall(pattern, output, re.MULTILINE) if pattern else []
    return matches[-1] if matches else None


def _execute(words: list[str], timeout: float) -> tuple[str, int | None, float]:
    """The output, the exit code (None if it ran out of time) and the seconds."""
    began, code = time.perf_counter(), None
    try:
        process = subprocess.Popen(
            words,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    except OSError as error:
        raise RunError(f"cannot run {shown(words[0])}: {error.strerror}") from None
    with process:
        try:
            output, code = process.communicate(timeout=timeout)[0], process.returncode
        except subprocess.TimeoutExpired as late:
            output = late.output or b""
        finally:
            elapsed = time.perf_counter() - began
            if code is None:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
    return output.decode(errors="replace"), code, elapsed
