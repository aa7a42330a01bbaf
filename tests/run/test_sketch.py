import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parls.graph.generators import road_graph
from parls.graph.graph import Graph
from parls.io.load import load_graph
from parls.run import sketch
from parls.run.sketch import sketch_graph


@pytest.mark.parametrize("complement", [False, True])
@given(st.integers(1, 90), st.floats(0, 1), st.integers(0, 1000))
def test_a_small_graph_is_kept_whole_and_a_larger_one_as_groups(complement, count, density, seed):
    upper = np.triu(np.random.default_rng(seed).random((count, count)) < density, 1)
    listed = Graph.from_matrix(upper | upper.T, np.arange(count))
    drawn = sketch_graph(Graph(listed.offsets, listed.neighbours, listed.weights, complement))
    assert sorted(drawn.labels) == list(range(1, count + 1))
    if count <= sketch.DRAWN_VERTICES:
        assert drawn.edges == [*map(tuple, np.argwhere(upper).tolist())]
        assert drawn.weights == list(range(count))
        return
    assert sum(drawn.group_sizes) == count
    labels = iter(drawn.labels)
    for size in drawn.group_sizes:
        for first, second in itertools.combinations(itertools.islice(labels, size), 2):
            assert first > second  # The heavier.
            assert upper[second - 1, first - 1] == complement


def test_planted_groups_are_found_and_a_huge_graph_has_no_sketch():
    graph = load_graph("rb30")
    assert sketch_graph(graph).group_sizes == [15] * 30
    assert sketch_graph(road_graph(2 * sketch.GROUPED_VERTICES, seed=1)) is None
