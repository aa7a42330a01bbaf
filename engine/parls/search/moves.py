"""The moves of ILS-VND (Nogueira, Pinheiro and Subramanian), written once for every shape."""

from __future__ import annotations

from parls.native import inlined, kernel
from parls.search.search_state import NOBODY, Search


@kernel
def force(search: Search, vertex: int) -> None:
    """Inserts any outside vertex and evicts its conflicts: the (ω,1)-swap, or push move."""
    for index in range(search.evict_conflicts(vertex)):
        search.reveal(search.evicted[index])
    search.insert(vertex)


@inlined
def random_outsider(search: Search) -> int:
    """NOBODY if the clique is the whole graph."""
    while search.size < search.vertex_count:
        vertex = search.random.below(search.vertex_count)
        if not search.contains(vertex):
            return vertex
    return NOBODY


@kernel
def omega_one_swap(search: Search) -> bool:
    vertex = search.find_improving()
    if vertex == NOBODY:
        return False
    force(search, vertex)
    return True


@kernel
def one_two_swap(search: Search) -> bool:
    if search.is_full() or search.find_pair_swap() == NOBODY:
        return False
    force(search, search.first_of_pair)
    force(search, search.second_of_pair)
    return True


@kernel
def descend(search: Search) -> None:
    while omega_one_swap(search) or one_two_swap(search):
        search.add_free_vertices()


@kernel
def perturb(search: Search, count: int) -> None:
    search.work += 1  # An iteration with nothing to force in must still use up its slice.
    for _ in range(count):
        vertex = random_outsider(search)
        if vertex != NOBODY:
            force(search, vertex)
    search.add_free_vertices()
