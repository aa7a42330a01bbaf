"""Bounds that a certificate can state with no tree: colours, each with an amount."""

from __future__ import annotations

import numpy as np

from parls.graph.graph import Graph
from parls.graph.groups import Groups
from parls.graph.subgraph import Vertices
from parls.preparation.proof_log import Cover
from parls.provers.branch_and_cut.lp.first_order import FirstOrder
from parls.provers.branch_and_cut.model import Model
from parls.scheduling.slices import Stop

_SCALE = 1 << 20


def heaviest_cover(graph: Graph, max_size: int | None) -> Cover:
    """With no colours: all weights, or those that the size limit has room for."""
    weights = np.sort(graph.weights)[::-1]
    is_limited = max_size is not None and max_size < len(weights)
    return Cover(int(weights[:max_size].sum()), price=int(weights[max_size]) if is_limited else 0)


def partition_cover(graph: Graph, colours: Vertices, names: Vertices) -> Cover:
    """`colours` has a number for each vertex."""
    order = np.argsort(colours, kind="stable")
    starts = np.flatnonzero(np.diff(colours[order], prepend=-1))
    amounts = np.maximum.reduceat(graph.weights[order], starts).tolist()
    members = (each.tolist() for each in np.split(names[order], starts[1:]))
    listed = [each for each in zip(amounts, members, strict=True) if len(each[1]) > 1]
    return Cover(sum(amounts), listed)


def relaxed_cover(
    graph: Graph, groups: Groups, max_size: int | None, names: Vertices, sweeps: int, stop: Stop
) -> Cover:
    """The groups, with the relaxation's multipliers. The bound is summed here in exact integers."""
    model = Model.of_groups(groups, graph.weights, max_size)
    method = FirstOrder(model.rows, model.weights)
    for _ in range(sweeps):
        if stop():
            break
        method.sweep()
    multipliers = np.nan_to_num(method.multipliers()).clip(0, graph.weights.max())
    amounts = [round(_SCALE * each) for each in multipliers.tolist()]
    price = sum(amounts[groups.count :])
    unpaid = graph.weights.astype(object) * _SCALE - price
    colours, total = [], price * (max_size or 0)
    for row, amount in enumerate(amounts[: groups.count]):
        if amount:
            unpaid[members := model.rows.members(row)] -= amount
            colours.append((amount, names[members].tolist()))
            total += amount
    return Cover((total + sum(unpaid[unpaid > 0])) // _SCALE, colours, _SCALE, price)
