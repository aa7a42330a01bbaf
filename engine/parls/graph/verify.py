"""Checks a clique against the input graph. Shares nothing with the search."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.errors import RunError
from parls.graph.graph import Graph
from parls.graph.groups import Groups
from parls.graph.quoting import shown
from parls.native import Bytes, Int32s, Int64s, entry

# Up to this size, looking each pair up is cheaper than one pass over all the conflicts.
PAIRWISE_MEMBERS = 256
FEW_MEMBERS = 40  # Looking up so few in lists of neighbours is not worth compiling a kernel for.
SMALL_GRAPH = 256  # Its lists are read in less time than a call to numpy takes.


class NotACliqueError(RunError):
    """The vertices are not distinct, not in the graph, or not pairwise adjacent."""


def verify_clique(
    graph: Graph, vertices: Sequence[int] | NDArray[Any], pairwise_members: int = PAIRWISE_MEMBERS
) -> int:
    """The weight of the clique, in the graph's scaled units. `vertices` count from 0."""
    members = np.sort(np.asarray(vertices, np.int64))
    if not len(members):
        return 0
    for vertex in (members[0], members[-1]):
        if not 0 <= vertex < graph.vertex_count:
            raise NotACliqueError(f"there is no vertex {vertex} among {graph.vertex_count}")
    if len(repeated := members[1:][members[1:] == members[:-1]]):
        raise NotACliqueError(f"vertex {shown(graph.label(repeated[0]))} is listed twice")
    is_long = graph.complement and len(members) > pairwise_members
    if graph.groups:
        if pair := _first_pair_in_a_group(graph, graph.groups, members):
            first, second = (shown(graph.label(vertex)) for vertex in pair)
            raise NotACliqueError(f"vertices {first} and {second} share an item")
    elif pair := (_first_listed_pair if is_long else _first_conflict)(graph, members):
        first, second = (shown(graph.label(vertex)) for vertex in pair)
        where = " in the complement: the input has an edge between them" if graph.complement else ""
        raise NotACliqueError(f"vertices {first} and {second} are not adjacent{where}")
    return int(graph.weights[members].sum())


def verify_in_matrix(flags: Bytes, count: int, members: list[int], complement: bool) -> None:
    """Against the caller's own square matrix, where an entry on either side of the diagonal is an
    edge. `members` ascend."""
    wrong = first_misfit(flags, count, complement, array("q", members), len(members))
    if wrong >= 0:
        raise NotACliqueError(f"vertex {members[wrong]} does not go with the other vertices")


@entry
def first_misfit(flags: Bytes, count: int, complement: int, members: Int64s, size: int) -> int:
    for index in range(size):
        vertex = members[index]
        if not (members[index - 1] if index else -1) < vertex < count:
            return index
        row, has_all = flags + vertex * count, 1 - complement
        for earlier in range(index):  # Columns are slow to read, and seldom needed.
            has_all &= row[members[earlier]]
        for earlier in range(0 if has_all else index):
            other = members[earlier]
            if (row[other] != 0 or flags[other * count + vertex] != 0) == complement:
                return index
    return -1


def _first_conflict(graph: Graph, members: NDArray[np.int64]) -> tuple[int, int] | None:
    if graph.vertex_count <= SMALL_GRAPH:
        return _first_conflict_by_sets(graph, members.tolist())
    if not graph.complement and len(members) > FEW_MEMBERS and _list_each_other(graph, members):
        return None
    narrow = members.astype(np.int32)  # A wider needle would make numpy copy each list.
    for position, vertex in enumerate(members[:-1].tolist()):
        later, row = narrow[position + 1 :], graph.listed(vertex)
        if len(row):
            is_listed = row.take(row.searchsorted(later), mode="clip") == later
        else:
            is_listed = np.zeros(len(later), np.bool_)
        conflicts = later[is_listed if graph.complement else ~is_listed]
        if len(conflicts):
            return vertex, int(conflicts[0])
    return None


def _first_conflict_by_sets(graph: Graph, members: list[int]) -> tuple[int, int] | None:
    later, offsets, neighbours = set(members), graph.offsets.data, graph.neighbours.data
    for vertex in members[:-1]:
        later.remove(vertex)
        listed = later.intersection(neighbours[offsets[vertex] : offsets[vertex + 1]])
        if conflicts := listed if graph.complement else later - listed:
            return vertex, min(conflicts)
    return None


def _list_each_other(graph: Graph, members: NDArray[np.int64]) -> bool:
    is_member = np.zeros(graph.vertex_count, np.uint8)
    is_member[members] = 1
    inside = _count_inside(graph.offsets, graph.neighbours, members, len(members), is_member)
    return inside == len(members) * (len(members) - 1)  # The lists have no loops or repeats.


@entry
def _count_inside(
    offsets: Int64s, listed: Int32s, members: Int64s, count: int, is_member: Bytes
) -> int:
    inside = 0
    for index in range(count):
        for position in range(offsets[members[index]], offsets[members[index] + 1]):
            inside += is_member[listed[position]]
    return inside


def _first_listed_pair(graph: Graph, members: NDArray[np.int64]) -> tuple[int, int] | None:
    is_member = np.zeros(graph.vertex_count, np.uint8)
    is_member[members] = 1
    position = _first_inside(graph.offsets, graph.neighbours, members, len(members), is_member)
    if position < 0:
        return None
    return int(graph.offsets.searchsorted(position, "right")) - 1, int(graph.neighbours[position])


@entry
def _first_inside(
    offsets: Int64s, listed: Int32s, members: Int64s, count: int, is_member: Bytes
) -> int:
    for index in range(count):
        for position in range(offsets[members[index]], offsets[members[index] + 1]):
            if is_member[listed[position]]:
                return position
    return -1


def _first_pair_in_a_group(
    graph: Graph, groups: Groups, members: NDArray[np.int64]
) -> tuple[int, int] | None:
    is_member = np.zeros(graph.vertex_count, np.bool_)
    is_member[members] = True
    listed = np.asarray(groups.members.view)
    places = np.flatnonzero(is_member[listed])
    owners = np.searchsorted(groups.offsets.view, places, "right")
    if not len(repeats := np.flatnonzero(owners[1:] == owners[:-1])):
        return None
    return int(listed[places[repeats[0]]]), int(listed[places[repeats[0] + 1]])
