"""The LP reduction of Nemhauser and Trotter: some best clique holds a *critical set*.

That is a set of vertices that outweighs its conflicts by the most. It comes from a maximum flow
(Dinic's method) between two copies of the graph: node `v` supplies the weight of vertex `v`, node
`count + v` demands it, and each conflict is an arc without a limit.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from parls.certificate.format import FOLD, PAY
from parls.certificate.writing import Steps, local
from parls.graph.graph import Graph
from parls.graph.lists import Lists
from parls.graph.subgraph import Vertices, lists_of, sources_of, where
from parls.native import Bytes, Int32s, Int64s, Struct, entry, inlined
from parls.scheduling.slices import SLICE_WORK, Sliced

Flows = NDArray[np.int64]


class Flow(Struct):
    graph: Lists
    work: int
    mirrors: Int64s  # For each list entry, the entry of the same pair in the other list.
    flows: Int64s  # For each list entry, from its list's vertex.
    rests: Int64s  # Each node's supply or demand.
    levels: Int32s  # Zero for a node that no supply reaches.
    arcs: Int64s  # Each node's next list entry to try.
    nodes: Int32s  # A queue, or a path.
    source: int


def critical_set(graph: Graph, work_limit: int) -> Sliced[tuple[Vertices, Flows] | None]:
    """With the flow. None if the work does not suffice."""
    count, entries = graph.vertex_count, len(graph.neighbours)
    levels = np.zeros(2 * count, np.int32)
    flow = Flow(
        graph=lists_of(graph),
        **{name: Int64s.zeros(entries) for name in ("mirrors", "flows")},
        rests=np.tile(graph.weights, 2),
        levels=levels,
        arcs=np.tile(graph.offsets[:-1], 2),
        nodes=Int32s.zeros(2 * count),
        source=count,
    )
    _find_mirrors(flow)
    while (before := flow.work) < work_limit:
        is_maximum = _augment(flow, min(SLICE_WORK, work_limit - before))
        yield flow.work - before
        if is_maximum:
            return where((levels[:count] > 0) & (levels[count:] == 0)), np.asarray(flow.flows.view)
    return None


def flow_steps(graph: Graph, members: Vertices, flows: Flows) -> Steps:
    """The members' flows pay for all their conflicts, and the rest of each then stands alone."""
    is_member = np.zeros(graph.vertex_count, np.bool_)
    is_member[members] = True
    sources = sources_of(graph)
    used = np.flatnonzero(is_member[sources] & (flows > 0))
    rests = np.where(is_member, graph.weights, 0)
    np.subtract.at(rests, sources[used], flows[used])
    pays = PAY, flows[used], 2, sources[used], graph.neighbours[used]
    tables = (np.broadcast_arrays(*each) for each in (pays, (FOLD, where(rests), 0)))
    return local(*(np.column_stack(each) for each in tables))


def one_side(graph: Graph) -> Vertices | None:
    """One of the two sides of bipartite conflicts; None if they have an odd cycle."""
    sides = np.zeros(graph.vertex_count, np.uint8)
    is_bipartite = _take_sides(lists_of(graph), sides, Int32s.zeros(graph.vertex_count))
    return where(sides == 1) if is_bipartite else None


@entry
def _take_sides(graph: Lists, sides: Bytes, queue: Int32s) -> int:
    done = end = 0
    for start in range(graph.count):
        if not sides[start]:
            sides[start], queue[end] = 1, start
            end += 1
        while done < end:
            vertex = queue[done]
            done += 1
            for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                other = graph.neighbours[at]
                if sides[other] == sides[vertex]:
                    return 0
                if not sides[other]:
                    sides[other], queue[end] = 3 - sides[vertex], other
                    end += 1
    return 1


@entry
def _find_mirrors(flow: Flow) -> None:
    graph = flow.graph
    for at in range(graph.offsets[graph.count]):
        flow.mirrors[at] = flow.arcs[graph.neighbours[at]]
        flow.arcs[graph.neighbours[at]] += 1


@inlined
def _head(flow: Flow, node: int, at: int) -> int:
    """Where an arc leads, or -1 if it can take no flow."""
    if node < flow.graph.count:
        return flow.graph.count + flow.graph.neighbours[at]
    return flow.graph.neighbours[at] if flow.flows[flow.mirrors[at]] else -1


@inlined
def _end_of_arcs(flow: Flow, node: int) -> int:
    return flow.graph.offsets[node + 1 - (flow.graph.count if node >= flow.graph.count else 0)]


@inlined
def _find_levels(flow: Flow) -> bool:
    """True if supply reaches a demand."""
    graph, done, end, is_open = flow.graph, 0, 0, False
    for vertex in range(graph.count):
        flow.arcs[vertex] = flow.arcs[graph.count + vertex] = graph.offsets[vertex]
        flow.levels[vertex], flow.levels[graph.count + vertex] = flow.rests[vertex] > 0, 0
        flow.nodes[end] = vertex
        end += flow.levels[vertex]
    while done < end:
        node = flow.nodes[done]
        done += 1
        is_open |= node >= graph.count and flow.rests[node] > 0
        for at in range(flow.arcs[node], _end_of_arcs(flow, node)):
            head = _head(flow, node, at)
            flow.work += 4
            if head >= 0 and not flow.levels[head]:
                flow.levels[head], flow.nodes[end] = flow.levels[node] + 1, head
                end += 1
    flow.work += 2 * graph.count
    return is_open


@inlined
def _push_from(flow: Flow, source: int) -> bool:
    """Sends flow down one path of rising levels. False if there is none."""
    path, depth, node = flow.nodes, 0, source
    while node < flow.graph.count or not flow.rests[node]:
        flow.work += 5
        if flow.arcs[node] < _end_of_arcs(flow, node):
            head = _head(flow, node, flow.arcs[node])
            if head >= 0 and flow.levels[head] == depth + 2:
                path[depth], node = node, head
                depth += 1
                continue
        elif depth:
            depth -= 1
            node = path[depth]
        else:
            return False
        flow.arcs[node] += 1
    amount = min(flow.rests[source], flow.rests[node])
    for step in range(1, depth, 2):
        amount = min(amount, flow.flows[flow.mirrors[flow.arcs[path[step]]]])
    for step in range(depth):
        at = flow.arcs[path[step]]
        if step & 1:
            flow.flows[flow.mirrors[at]] -= amount
        else:
            flow.flows[at] += amount
    flow.rests[source] -= amount
    flow.rests[node] -= amount
    return True


@entry
def _augment(flow: Flow, work: int) -> int:
    """Returns 1 once the flow is a maximum."""
    limit = flow.work + work
    while flow.work < limit:
        if flow.source == flow.graph.count:
            if not _find_levels(flow):
                return 1
            flow.source = 0
        elif not (flow.rests[flow.source] and _push_from(flow, flow.source)):
            flow.source += 1
    return 0
