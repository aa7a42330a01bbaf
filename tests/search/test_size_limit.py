import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parls.native import Int64s
from parls.search.shapes.heap import HEAVIEST_FIRST, LIGHTEST_FIRST, Heap
from tests.search.graphs import Example, examples, unpacked
from tests.search.test_strategies import GENERAL, explore

KINDS = ["dense16", "conflicts", "groups", "adjacency"]


def optimum(example, max_size):
    cliques = nx.find_cliques(example.network())
    return max(sum(sorted(example.weights[each].tolist())[-max_size:]) for each in cliques)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["auto", *GENERAL])
@settings(max_examples=6)
@given(data=st.data(), max_size=st.integers(1, 5))
def test_no_strategy_passes_the_limit(kind, name, data, max_size):
    example = data.draw(examples(kind, 70))
    start = explore(example.problem, "paper", 1).best_clique()
    search = explore(example.problem, name, 3000, max_size=max_size, start_cliques=[start], top=3)
    assert example.weigh(unpacked(search.best_clique())) == search.best_weight
    for clique in (search.best_clique(), *search.take_runners_up()):
        assert len(unpacked(clique)) <= max_size


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=25)
@given(data=st.data(), max_size=st.integers(1, 6))
def test_the_best_clique_under_the_limit_is_found(kind, data, max_size):
    example = data.draw(examples(kind, 24))
    best = optimum(example, max_size)
    search = explore(example.problem, "auto", 300_000, target=best, max_size=max_size)
    assert example.weigh(unpacked(search.best_clique())) == best


@pytest.mark.parametrize("kind", KINDS)
def test_a_limit_that_no_clique_reaches_loses_nothing(kind):
    example = Example(kind, 60, 0.6, seed=1)
    free, limited = (explore(example.problem, "paper", 500, max_size=k) for k in (None, 60))
    assert free.best_weight == limited.best_weight


@given(st.lists(st.integers(1, 9), max_size=20), st.sampled_from([LIGHTEST_FIRST, HEAVIEST_FIRST]))
def test_a_heap_gives_each_vertex_once_in_order(weights, order):
    heap, worth, found = Heap(len(weights), order), Int64s(np.array(weights, np.int64)), []
    for vertex in 2 * list(range(len(weights))):
        heap.add(vertex, worth)
    while heap.count:
        found.append(weights[heap.items[0]])
        heap.pop(worth)
    assert found == sorted(weights)[::order]
