"""Shrinks a reduced graph with whichever reductions suit its lists."""

from __future__ import annotations

import numpy as np

from parls.graph.subgraph import components, induced, where, with_shorter_lists
from parls.presolve.attempt import Attempt, Stop
from parls.presolve.greedy import greedy_clique
from parls.presolve.lifting import Lifting, fixing
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.rules.folding import can_fold, fold
from parls.presolve.rules.peeling import Peeling

# A separate part of the conflicts is tried by itself if it has at most this many vertices,
LARGEST_PART = 400
# for this much work each, of which the setting up takes about a fifth,
PART_WORK, PART_SETUP_WORK = 2_000_000, 400_000
# and in all for a fixed amount plus this much for each list entry.
ALL_PARTS_WORK, ALL_PARTS_WORK_PER_ENTRY = 50_000_000, 200


def reduce(reduced: ReducedGraph, stop: Stop) -> None:
    """Also finds a first clique."""
    reduced.graph = with_shorter_lists(reduced.graph)
    if not reduced.graph.complement:
        peel(reduced, stop)
        reduced.graph = with_shorter_lists(reduced.graph)
    if reduced.is_proved or not reduced.graph.complement:
        return
    if can_fold(reduced.graph):
        reduced.replace(*fold(reduced.graph, stop))
    _solve_small_parts(reduced, stop)
    if not reduced.is_proved:
        reduced.offer(greedy_clique(reduced.graph))


def peel(reduced: ReducedGraph, stop: Stop) -> None:
    """Grows cliques and peels in turn, for as long as the best improves."""
    peeling = Peeling(reduced.graph)
    reduced.offer(peeling.greedy_clique())
    kept = peeling.peel(reduced.weight_to_beat)
    while len(kept) and not stop() and reduced.offer(peeling.greedy_clique()):
        kept = peeling.peel(reduced.weight_to_beat)
    reduced.keep(kept)


def _solve_small_parts(reduced: ReducedGraph, stop: Stop) -> None:
    """Parts with no conflict between them are separate problems, whose best cliques add up."""
    graph = reduced.graph
    grouped, offsets = components(graph)
    sizes = np.diff(offsets)
    is_left, members = np.ones(graph.vertex_count, np.bool_), []
    work = ALL_PARTS_WORK + ALL_PARTS_WORK_PER_ENTRY * len(graph.neighbours)
    # The largest part gets the main attempt.
    for index in np.argsort(sizes, kind="stable")[:-1]:
        if sizes[index] > LARGEST_PART or work <= 0 or stop():
            break
        vertices = np.sort(grouped[offsets[index] : offsets[index + 1]])
        part = ReducedGraph(induced(graph, vertices))
        attempt = Attempt(part, stop)
        if attempt.run(max(PART_WORK, work // len(sizes))):
            is_left[vertices] = False
            members.append(vertices[part.clique])
        work -= attempt.proof.work + PART_SETUP_WORK
    if members:
        kept, fixed = where(is_left), np.concatenate(members)
        weight = int(graph.weights[fixed].sum())
        lifting = Lifting(graph.vertex_count, kept, weight, fixing(fixed))
        reduced.replace(induced(graph, kept), lifting)
