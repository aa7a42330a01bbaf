"""Runs a peer's command on a graph, and reads what it prints."""

from __future__ import annotations

import math
import os
import re
import shlex
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from parls.bench.peers import GROUPS_FORMAT
from parls.bench.trial import Found, Peer, Trial
from parls.errors import RunError
from parls.graph.graph import Graph
from parls.graph.quoting import shown
from parls.io.save import output_format, save_chunks, save_graph
from parls.run.as_groups import ready_for, with_groups

# A peer that times itself may use this many seconds beyond the limit, to start and to read.
READING_ALLOWANCE = 5.0
# A bound in floating point may lie this far below the whole number that it stands for.
BOUND_TOLERANCE = Fraction(1, 10**6)


def run_peer(peer: Peer, graph: Graph, trial: Trial, target: int | None) -> Found:
    """The peer gets the solver's integer weights, and vertices numbered in the graph's order."""
    limit = trial.case.time_limit or 0.0
    with tempfile.TemporaryDirectory(prefix="parls-peer-") as folder:
        path = os.path.join(folder, "graph")
        _save_for(peer, graph, path)
        fields = {
            "graph": path,
            "seed": trial.case.seed,
            "time_limit": f"{limit:g}",
            "target": target or 0,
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
        proof_seconds = float(_last(peer.proof_seconds, output) or math.inf)
        trial.iterations = int(_last(peer.iterations, output) or 0)
        bound = _whole_bound(_last(peer.bound, output))
        gains = (
            [] if weight is None or (peer.seconds and seconds > limit) else [(seconds, int(weight))]
        )
    except ValueError as error:
        raise RunError(f"a pattern matched something that is not a number: {error}") from None
    if gains and proof_seconds <= limit:
        trial.optimal, trial.search_seconds = True, proof_seconds
    else:
        trial.optimal = peer.exact and code == 0 and bool(gains)
        is_hit = target is not None and bool(gains) and gains[0][1] >= target
        trial.search_seconds = seconds if trial.optimal or is_hit else min(elapsed, limit)
    listed = _last(peer.vertices, output) if gains else None
    if listed is None:
        return Found(None, gains, bound)
    vertices = [int(number) - peer.first_vertex for number in re.findall(r"\d+", listed)]
    if not all(0 <= vertex < graph.vertex_count for vertex in vertices):
        raise RunError("its clique has a vertex that the graph lacks; check first_vertex")
    return Found(vertices, gains, bound)


def _save_for(peer: Peer, graph: Graph, path: str) -> None:
    if peer.format == GROUPS_FORMAT:
        save_chunks(_group_lines(graph), path)
    elif graph.is_listed:
        complement = graph.complement != peer.independent_set
        given = replace(
            graph, labels=None, weight_scale=1, true_weights=None, complement=complement
        )
        save_graph(ready_for(output_format(path, peer.format), given), path, format=peer.format)
    else:
        raise RunError(f"there are too many conflicts to list; use the format {GROUPS_FORMAT}")


def _group_lines(graph: Graph) -> Iterator[bytes]:
    yield _line(graph.weights.tolist())
    groups = with_groups(graph).groups
    assert groups
    members = (np.asarray(groups.members.view) + 1).tolist()
    yield from (_line(members[start:end]) for start, end in pairwise(groups.offsets.view))


def _line(numbers: list[int]) -> bytes:
    return " ".join(map(str, numbers)).encode() + b"\n"


def _whole_bound(text: str | None) -> int | None:
    if text is None or not math.isfinite(float(text)):
        return None
    return math.floor(Fraction(text) + BOUND_TOLERANCE)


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
