"""Cliques into and out of a search."""

from __future__ import annotations

from parls.native import Int32s, Int64s, entry
from parls.native.bits import lowest_bit, without_lowest_bit
from parls.search.moves import force
from parls.search.search_state import Search


@entry
def restart(search: Search, vertices: Int32s, count: int) -> None:
    """Begins anew from these vertices, completed at random, and forgets the best."""
    search.clear()
    for index in range(count):
        if not search.contains(vertices[index]):
            force(search, vertices[index])
    search.add_free_vertices()
    search.best_weight = 0
    search.keep_if_best()


@entry
def list_vertices(search: Search, bits: Int64s, vertices: Int32s) -> int:
    count = 0
    for block in range(search.blocks):
        word = bits[block]
        while word:
            vertices[count] = block * 64 + lowest_bit(word)
            count += 1
            word = without_lowest_bit(word)
    return count


@entry
def charge_for_places(search: Search, worth: Int64s, price: int) -> None:
    for vertex in range(search.vertex_count):
        worth[vertex] = max(1, search.weights[vertex] - price)


def packed(search: Search, bits: Int64s) -> bytes:
    """The vertices of one of the search's bit sets, in order, as 32-bit integers."""
    return search.evicted.view[: list_vertices(search, bits, search.evicted)].tobytes()
