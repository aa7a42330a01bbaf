"""A run's answer as JSON, text or CSV."""

from __future__ import annotations

import csv
import io
import json
import os
import re
from pathlib import Path
from typing import Any, Literal

import msgspec

from parls.errors import InputError
from parls.graph.graph import Graph
from parls.graph.labels import LabelIndex
from parls.graph.quoting import guarded, unguarded
from parls.graph.weights import format_weight
from parls.run.events import Clique, Label, StopReason
from parls.run.state import RunState
from parls.saving import move_aside, write_atomically

FORMAT_VERSION = 1
TOP_CAVEAT = "the heaviest distinct maximal cliques that the run saw; not proved to be the top ones"
STOP_DESCRIPTIONS: dict[StopReason, str] = {
    "time_limit": "reached the time limit",
    "iterations": "reached the iteration limit",
    "target": "reached the target",
    "optimal": "proved optimal",
    "gap": "came within the gap",
    "wall_limit": "reached the wall limit",
    "within_rounding": "proved optimal up to the rounding of the weights",
    "requested": "stopped on request",
    "signal": "interrupted",
    "failed": "the run failed",
}

ResultFormat = Literal["text", "json", "csv"]

_NO_CLIQUE = Clique(0, [], [])
_CSV_HEADER = "vertex,weight\r\n"
_RESULT_START = re.compile(
    rb'# Par-LS result|\{\s*"format_version":\s*\d+,\s*"weight":|' + _CSV_HEADER.encode()
)
_START_BYTES = 100


def result_json(state: RunState, cover: Clique | None = None) -> str:
    """The object of `parls solve --json`, on one line. `cover` lists the vertices left out."""
    scale = state.graph.weight_scale

    def exact(weight: int) -> msgspec.Raw:
        return msgspec.Raw(format_weight(weight, scale))

    def listing(clique: Clique) -> dict[str, Any]:
        size = len(clique.vertices)
        return {"weight": exact(clique.weight), "vertices": clique.vertices, "size": size}

    fields = {
        "format_version": FORMAT_VERSION,
        **listing(state.best or _NO_CLIQUE),
        "optimal": state.optimal,
        "proved_by": state.proved_by,
        "upper_bound": None if state.upper_bound is None else exact(state.upper_bound),
        "gap": gap_of(state),
        "settled": state.settled,
        "stop_reason": state.stop_reason,
        "seconds_to_best": round(state.seconds_to_best, 6),
        "search_seconds": round(state.seconds, 6),
        "preparation_seconds": round(state.preparation_seconds, 6),
        "seed": state.settings.seed,
        "graph": {
            "vertices": state.graph.vertices,
            "edges": state.graph.edges if state.graph.edges_are_counted else None,
            "weights": state.graph.weights,
            "complement": state.graph.complement,
        },
        "notes": state.graph.notes,
        "islands": [
            {
                "rank": rank,
                "strategy": island.strategy,
                "seed": island.seed,
                "parameters": island.parameters,
                "best_weight": exact(island.best_weight),
                "iterations": island.iterations,
            }
            for rank, island in sorted(state.islands.items())
        ],
    }
    if state.settings.top > 1:
        fields |= {"top": [listing(clique) for clique in state.top], "top_proved": state.top_proved}
    if constraints := _constraints(state):
        fields["constraints"] = constraints
    if cover is not None:
        fields["cover"] = listing(cover)
    if state.error:
        fields["error"] = state.error
    return msgspec.json.encode(fields).decode() + "\n"


def result_text(state: RunState, cover: Clique | None = None) -> str:
    """Comment lines, then one vertex a line: the clique's, or else those of `cover`."""
    graph, best = state.graph, state.best or _NO_CLIQUE

    def facts(clique: Clique) -> str:
        weight = format_weight(clique.weight, graph.weight_scale)
        return f"weight {weight}, size {len(clique.vertices)}"

    kind = "independent set" if graph.complement else "clique"
    comments = [
        f"Par-LS result, format {FORMAT_VERSION}",
        f"graph: {plain_label(graph.name)}, weights: {plain_label(graph.weights)}",
        f"{kind}: {facts(best)}, {describe_standing(state)}",
    ]
    if constraints := _constraints(state):
        comments.append(f"constraints: {json.dumps(constraints)}")
    if state.top:
        comments.append(f"top: {describe_top(state)}")
    for place, clique in enumerate(state.top, 1):
        comments.append(f"{place}. {facts(clique)}: {json.dumps(clique.vertices)}")
    if cover is not None:
        comments.append(f"vertex cover, listed below: {facts(cover)}")
    lines = [f"# {comment}" for comment in comments]
    return "\n".join([*lines, *map(plain_label, (cover or best).vertices), ""])


def result_csv(state: RunState, cover: Clique | None = None) -> str:
    """A label that a spreadsheet would take for a formula gets one leading apostrophe."""
    listed, text = cover or state.best or _NO_CLIQUE, io.StringIO()
    table = csv.writer(text)
    text.write(_CSV_HEADER)
    for vertex, weight in zip(listed.vertices, listed.weights, strict=True):
        cell = guarded(vertex) if isinstance(vertex, str) else vertex
        table.writerow([cell, format_weight(weight, state.graph.weight_scale)])
    return text.getvalue()


def check_replaceable(path: str | Path) -> None:
    """A result may replace only an earlier result, or an empty file."""
    if not os.path.isfile(path):
        return
    try:
        with open(path, "rb") as file:
            start = file.read(_START_BYTES)
    except OSError as error:
        raise InputError(f"{path}: cannot tell what it holds: {error.strerror}") from None
    if start and not _RESULT_START.match(start):
        raise InputError(f"{path}: it exists and is not a result; name another file, or delete it")


def keep_foreign_table(path: str | Path, graph: Graph) -> Path | None:
    """A CSV result looks like a file of weights, so only a part of this graph's own is replaced.

    Returns where any other has been moved to.
    """
    if not os.path.isfile(path):
        return None
    with open(path, encoding="utf-8", errors="replace", newline="") as file:
        if file.readline(_START_BYTES) != _CSV_HEADER:
            return None
        rows = [line.rstrip("\r\n").rpartition(",") for line in file]
    index = LabelIndex(graph.labels, graph.vertex_count)

    def is_own(cell: str, weight: str) -> bool:
        vertex = index.find(unguarded(cell.strip('"')))
        return vertex is not None and weight == format_weight(
            graph.true_weight([vertex]), graph.true_scale
        )

    return (
        None
        if all(is_own(cell, weight) for cell, _, weight in rows)
        and (len(rows) < graph.vertex_count)
        else move_aside(path)
    )


def save_result(
    state: RunState,
    path: str | Path,
    format: ResultFormat | None = None,
    cover: Clique | None = None,
) -> None:
    """Atomically; as JSON for `.json`, CSV for `.csv` and text otherwise. Raises `InputError`."""
    writers = {"json": result_json, "csv": result_csv}
    write = writers.get(format or Path(path).suffix.lower().lstrip("."), result_text)
    write_atomically(path, write(state, cover).encode())


def describe_standing(state: RunState) -> str:
    """What is known about the best clique's distance from the optimum."""
    if state.optimal:
        return "proved optimal"
    if state.upper_bound is None:
        return "not proved optimal"
    bound = format_weight(state.upper_bound, state.graph.weight_scale)
    return f"not proved optimal (upper bound {bound})"


def describe_top(state: RunState) -> str:
    return "proved to be the heaviest maximal cliques" if state.top_proved else TOP_CAVEAT


def gap_of(state: RunState) -> float | None:
    """`(bound - weight) / bound`, if there is a bound."""
    if state.upper_bound is None or state.best is None:
        return None
    slack = state.upper_bound - state.best_weight
    return slack / (abs(state.upper_bound) or slack) if slack else 0.0


def _constraints(state: RunState) -> dict[str, Any]:
    given = {name: getattr(state.settings, name) for name in ("include", "exclude", "max_size")}
    return {name: value for name, value in given.items() if value not in (None, ())}


def plain_label(label: Label) -> str:
    """As it is, or as a JSON string where a terminal or a list of vertices would misread it."""
    if isinstance(label, int):
        return str(label)
    if label and label.isprintable() and label == label.strip() and label[0] not in '#"':
        return label
    return json.dumps(label, ensure_ascii=not label.isprintable())
