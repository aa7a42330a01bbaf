"""Notes the rules' steps for a certificate. Only a graph with a `step_limit` calls these."""

from __future__ import annotations

from parls.certificate.format import FOLD, SWAP
from parls.native import inlined, kernel
from parls.native.bits import count_bits, lowest_bit, without_lowest_bit
from parls.presolve.rules.editable_lists import Conflicts
from parls.presolve.rules.neighbourhood import LocalConflicts


@inlined
def put(graph: Conflicts, one: int, other: int) -> None:
    graph.steps[graph.steps_end], graph.steps[graph.steps_end + 1] = one, other
    graph.steps_end += 2


@inlined
def put_one(graph: Conflicts, number: int) -> None:
    graph.steps[graph.steps_end] = number
    graph.steps_end += 1


@kernel
def put_members(graph: Conflicts, around: LocalConflicts, members: int) -> None:
    while members:
        put_one(graph, around.vertices[lowest_bit(members)])
        members = without_lowest_bit(members)


@kernel
def put_fold(graph: Conflicts, around: LocalConflicts, vertex: int, kept: int, listed: int) -> None:
    """The checker makes a vertex of every option, and then drops those from `kept` on.

    So their numbers are skipped here.
    """
    put(graph, FOLD, vertex)
    put_one(graph, listed)
    for index in range(listed):
        put_one(graph, count_bits(around.options[index]))
        put_members(graph, around, around.options[index])
    for index in range(kept, listed):
        is_new, dropped = count_bits(around.options[index]) > 1, graph.count
        if not is_new:
            dropped = around.vertices[lowest_bit(around.options[index])]
        put(graph, SWAP, 1)
        put(graph, dropped, around.stand_ins[around.stand_ins[index]])
        graph.count += is_new
        graph.removed += is_new
