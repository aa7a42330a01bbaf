"""Finds the hubs of a graph that has them, and lays out the groups that are left."""

from __future__ import annotations

import numpy as np

from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices, components, induced, where
from parls.native import Int32s, Int64s
from parls.problem import Hubs
from parls.search.hubs import HubSearch, begin, walk

HUB_CONFLICTS = 3  # A hub has more than this many times the median vertex's conflicts.
MOST_HUBS = 1000  # Each step looks at all of them.
LEAST_REACH = 0.2  # Conflicts with hubs, for each other vertex. With fewer, hubs decide little.
LARGEST_GROUP = 62  # A word has a bit for each vertex, and one for leaving the group out.
BRIEF_WORK = 3_000_000  # A few milliseconds.


def hubs_of(graph: Graph) -> Hubs | None:
    """`graph` lists its conflicts."""
    degrees = np.diff(graph.offsets)
    is_hub = degrees > HUB_CONFLICTS * np.median(degrees)
    hubs, others = where(is_hub), where(~is_hub)
    if not 0 < len(hubs) <= MOST_HUBS:
        return None
    reached = graph.neighbours[np.repeat(is_hub, degrees)]
    if is_hub[reached].any() or len(reached) < LEAST_REACH * len(others):
        return None
    rest = induced(graph, others)
    groups = components(rest)
    sizes = np.bincount(groups)
    are_groups = (np.diff(rest.offsets) == sizes[groups] - 1).all()
    if not are_groups or sizes.max() > LARGEST_GROUP:
        return None

    first_members = np.cumsum([0, *(sizes + 1)])
    ordered = np.lexsort((-rest.weights, groups))
    slots = np.arange(len(others)) + groups[ordered]  # Each group is followed by a spare slot.
    members = np.full(first_members[-1], -1, np.int32)
    members[slots] = others[ordered]
    group_of, place_of = np.zeros((2, graph.vertex_count), np.int64)
    group_of[others] = groups
    place_of[others[ordered]] = slots - first_members[groups[ordered]]

    pairs = group_of[reached] * len(hubs) + np.repeat(np.arange(len(hubs)), degrees[hubs])
    ties, tie_of = np.unique(pairs, return_inverse=True)
    masks = np.zeros(len(ties), np.int64)
    np.bitwise_or.at(masks, tie_of, 1 << place_of[reached])
    tie_groups, tie_hubs = np.divmod(ties, len(hubs))
    by_hub = np.argsort(tie_hubs, kind="stable")
    return Hubs(
        vertices=Int32s(hubs),
        first_members=Int64s(first_members),
        members=Int32s(members),
        weights=Int64s(np.append(graph.weights, 0)[members]),
        first_ties=Int64s(np.searchsorted(tie_groups, np.arange(len(sizes) + 1))),
        tie_hubs=Int32s(tie_hubs.astype(np.int32)),
        tie_masks=Int64s(masks),
        first_groups=Int64s(np.searchsorted(tie_hubs[by_hub], np.arange(len(hubs) + 1))),
        groups=Int32s(tie_groups[by_hub].astype(np.int32)),
    )


def flip_briefly(hubs: Hubs, weights: Int64s) -> Vertices:
    begin(search := HubSearch(hubs, weights, 1))
    walk(search, BRIEF_WORK)
    return np.sort(search.best.view[: search.best_size])
