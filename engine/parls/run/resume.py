"""What a run begins from: a recorded run, or the user's clique."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from msgspec.structs import replace

from parls.errors import InputError
from parls.graph.graph import Graph
from parls.graph.labels import LabelIndex, vertices_of
from parls.graph.verify import NotACliqueError, verify_clique
from parls.run.graph_input import GraphInput
from parls.run.recording import read_recording
from parls.run.settings import Settings, next_seed
from parls.run.state import RunState
from parls.run.summary import fingerprint

_CLIQUES_RESUMED = 16  # Enough to keep islands apart, and every rank receives them all.


def read_recorded_state(path: str | Path) -> RunState:
    state = RunState()
    try:
        for event in read_recording(path):
            state.apply(event)
    except InputError:
        if state.best is None:  # Damage further on costs only what follows it.
            raise
    if state.started_at is None:
        raise InputError(f"{path}: the recording ends before its run starts; run it anew")
    return state


def resumed_input(recorded: RunState, given: GraphInput) -> GraphInput:
    """The graph is read as it was then, unless the user says otherwise."""
    was = GraphInput.of(recorded.graph)
    if given.path is None and was.path in (None, "-"):
        raise InputError("the recording does not say where its graph is; name the graph too")
    return GraphInput(
        given.path or was.path,
        was.weights if given.weights == "auto" else given.weights,
        was.complement if given.complement is None else given.complement,
        given.format or (None if given.path else was.format),
        given.columns or was.columns,
        was.bundles if given.bundles is None else given.bundles,
        given.as_is or was.as_is,
    )


def resumed_settings(recorded: RunState, given: Settings, *, has_own_seed: bool) -> Settings:
    """Constraints are part of the problem, so each stays unless the user gives a new one."""
    was = recorded.settings
    return replace(
        given,
        seed=given.seed if has_own_seed else next_seed(was.seed),
        include=given.include or was.include,
        exclude=given.exclude or was.exclude,
        max_size=was.max_size if given.max_size is None else given.max_size,
    )


def continued_settings(ended: RunState, settings: Settings) -> Settings:
    """Without the target or the gap that has been reached, which would stop it again at once."""
    is_reached = ended.stop_reason in ("target", "gap")
    return replace(settings, **{str(ended.stop_reason): None}) if is_reached else settings


def cliques_of(state: RunState, graph: Graph) -> list[list[int]]:
    """A run's best distinct cliques, heaviest first. Refuses another graph or other weights."""
    if state.graph.fingerprint:
        edges, _, weights = state.graph.fingerprint.partition(":")
        own_edges, _, own_weights = fingerprint(graph).partition(":")
        if edges != own_edges:
            complement = "the complement of " if state.graph.complement else ""
            raise InputError(
                f"the recording is of another graph: {complement}{state.graph.name}, with "
                f"{state.graph.vertices:,} vertices and {state.graph.edges:,} edges"
            )
        if weights != own_weights:
            raise InputError(f"the recording was made with other weights ({state.graph.weights})")
    found = [state.best, *state.top, *(island.clique for island in state.islands.values())]
    ranked = sorted(filter(None, found), key=lambda clique: -clique.weight)
    distinct = list(dict.fromkeys(tuple(clique.vertices) for clique in ranked))
    index = LabelIndex(graph.labels, graph.vertex_count)
    cliques = []
    for labels in distinct[: max(_CLIQUES_RESUMED, len(state.top))]:
        vertices = [vertex for label in labels if (vertex := index.find(label)) is not None]
        if len(vertices) < len(labels):
            raise InputError("the recording is of another graph: its vertices have other labels")
        cliques.append(_checked(graph, vertices, "a recorded clique"))
    return cliques


def start_clique(graph: Graph, labels: Iterable[object], source: str = "the start") -> list[int]:
    return _checked(graph, vertices_of(graph, labels), source)


def read_start(path: str | Path, graph: Graph) -> list[int]:
    from parls.io.solutions import read_solution

    index = LabelIndex(graph.labels, graph.vertex_count)
    labels = read_solution(path, lambda text: index.find(text) is not None)
    return start_clique(graph, labels, str(path))


def _checked(graph: Graph, vertices: list[int], source: str) -> list[int]:
    """Without the vertices that only lower its weight."""
    try:
        verify_clique(graph, vertices)
    except NotACliqueError as error:
        raise InputError(f"{source} is not a clique: {error}") from None
    weights = graph.weights[vertices].tolist()
    return [vertex for vertex, weight in zip(vertices, weights, strict=True) if weight > 0]
