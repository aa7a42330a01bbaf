"""Weights as Cliquer, METIS and KaMIS take them: whole, positive, and with a sum within 32 bits."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from parls.graph.edges import Edges
from parls.graph.graph import Graph
from parls.graph.packing import induced_groups
from parls.graph.quoting import counted

SUM_LIMIT = 2**31 - 1
# The formats that those solvers read.
_FOR_SOLVERS = ("dimacs", "dimacs-binary", "metis")


def _true_weights(graph: Graph) -> list[int]:
    true = graph.true_weights
    return true.of(range(graph.vertex_count)) if true else list(graph.weights.tolist())


def weight_warnings(graph: Graph, format: str) -> list[str]:
    """On what other solvers would cut off or refuse in a file of this format."""
    if format not in _FOR_SOLVERS:
        return []
    weights, scale, notes, faults = _true_weights(graph), graph.true_scale, [], []
    if format == "metis" and scale > 1:
        notes.append(f"METIS has only whole weights, so all are multiplied by {scale}.")
        scale = 1
    if any(weight % scale for weight in weights):
        faults.append("have decimals")
    if sum(map(abs, weights)) > SUM_LIMIT * scale:
        faults.append("sum to more than 32 bits hold")
    if min(weights, default=1) <= 0:
        faults.append("are not all positive")
    if faults:
        notes.append(
            f"Warning: the weights {' and '.join(faults)}, which Cliquer, METIS or KaMIS may "
            "refuse or misread. --whole-weights writes ones that they accept."
        )
    return notes


def with_whole_weights(graph: Graph) -> Graph:
    """Exact multiples of the weights where those fit, and else the finest rounding that does."""
    weights, notes = _true_weights(graph), []
    if useless := sum(weight <= 0 for weight in weights):
        graph = _only(graph, np.flatnonzero([weight > 0 for weight in weights]))
        weights = [weight for weight in weights if weight > 0]
        left_out = counted(useless, "vertex")
        notes.append(f"Left out {left_out} of weight 0 or less, which no best clique needs.")
    # Powers of ten keep the weights readable, so other divisors are a last resort.
    common, total, unit = math.gcd(*weights), sum(weights), 1
    while unit < graph.true_scale and common % (10 * unit) == 0:
        unit *= 10
    if total > SUM_LIMIT * unit:
        unit = common
    if weights and total > SUM_LIMIT * unit:
        unit = 10 ** len(str(total // (SUM_LIMIT - len(weights))))
    whole = [max((2 * weight + unit) // (2 * unit), 1) for weight in weights]
    factor = Fraction(graph.true_scale, unit)
    how = f"multiplied by {factor}" if factor.numerator > 1 else f"divided by {factor.denominator}"
    if weights and common % unit:
        notes.append(f"Warning: the weights are {how} and rounded, so the best clique may change.")
    elif weights and factor != 1:
        notes.append(f"The weights are {how}, which changes no comparison.")
    return replace(
        graph,
        weights=np.array(whole, np.int64),
        weight_scale=1,
        weights_rounded=False,
        true_weights=None,
        notes=(*graph.notes, *notes),
    )


def _only(graph: Graph, kept: np.typing.NDArray[np.intp]) -> Graph:
    new_of_old = np.full(graph.vertex_count, -1)
    new_of_old[kept] = np.arange(len(kept))
    sources, targets = np.repeat(new_of_old, np.diff(graph.offsets)), new_of_old[graph.neighbours]
    is_kept, edges = (sources > targets) & (targets >= 0), Edges()
    edges.add(sources[is_kept], targets[is_kept])
    offsets, neighbours = edges.take_lists(len(kept))
    labels = [graph.label(vertex) for vertex in kept.tolist()]
    groups = graph.groups and induced_groups(graph.groups, kept.astype(np.int32))
    loops = new_of_old[graph.loops].astype(np.int32)
    return replace(
        graph,
        offsets=offsets,
        neighbours=neighbours,
        labels=labels,
        loops=loops[loops >= 0],
        groups=groups,
    )
