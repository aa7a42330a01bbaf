import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parls.graph.graph import Graph
from parls.graph.verify import verify_clique
from parls.islands.workers.near_cliques import NearCliques
from parls.problem import BitMatrix, Plan
from parls.search.near_cliques.choices import Choices, begin, walk
from parls.search.near_cliques.partition import LARGEST_GROUP, GroupPartition, split
from parls.search.shapes.build import search_problem


def planted(sizes, density, seed):
    """Shuffled groups of these sizes, random conflicts between them, and a hidden full clique."""
    random = np.random.default_rng(seed)
    group = random.permutation(np.repeat(np.arange(len(sizes)), sizes))
    upper = np.triu(random.random((len(group), len(group))) < density, 1)
    hidden = np.unique(group, return_index=True)[1]
    upper[np.ix_(hidden, hidden)] = False
    adjacent = ~(upper | upper.T) & (group[:, None] != group)
    graph = Graph.from_matrix(adjacent, np.full(len(group), 7))
    return graph, search_problem(graph, BitMatrix), adjacent


@settings(max_examples=25)
@given(
    st.lists(st.sampled_from([1, 2, 9, 32, 33, 64, 70]), min_size=1, max_size=5),
    st.sampled_from([0.0, 0.3, 0.9]),
    st.integers(0, 1000),
    st.sampled_from([walk, walk.interpreted]),
)
def test_counts_and_clashes_match_recomputation(sizes, density, seed, kernel):
    graph, problem, adjacent = planted(sizes, density, seed)
    partition = GroupPartition(graph.vertex_count, problem.topology.conflicts, seed)
    assert split(partition, 1000)
    members = np.reshape(partition.members.view, (-1, LARGEST_GROUP))
    groups = [members[group, : partition.sizes[group]] for group in range(partition.count)]
    assert sorted(np.concatenate(groups)) == list(range(graph.vertex_count))
    assert not any(adjacent[np.ix_(group, group)].any() for group in groups)
    begin(choices := Choices(partition))
    kernel(choices, 1000, len(groups))
    chosen = np.array([group[choices.chosen[index]] for index, group in enumerate(groups)])
    counts = np.reshape(choices.count_bytes.view, (len(groups), -1))
    for index, group in enumerate(groups):
        expected = (~adjacent[np.ix_(group, np.delete(chosen, index))]).sum(axis=1)
        assert counts[index, : len(group)].tolist() == expected.tolist()
    assert choices.clash_count == np.triu(~adjacent[np.ix_(chosen, chosen)], 1).sum()


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_hidden_clique_is_found(seed):
    graph, problem, _ = planted([20] * 25, 0.15, seed)
    assert NearCliques.suits(problem, Plan(1, seed))
    worker = NearCliques(problem, Plan(1, seed), 1)
    for _ in range(200):
        if worker.has_work:
            worker.advance(7 * 22)
            clique = np.frombuffer(worker.best_clique(), np.int32)
            assert verify_clique(graph, clique) == worker.best_weight
    assert worker.best_weight == 7 * 25 and not worker.has_work


def test_it_gives_up_at_once_on_a_graph_without_groups():
    _, problem, _ = planted([1] * 500, 0.5, 1)
    worker = NearCliques(problem, Plan(1, 1), 1)
    worker.advance(7 * 13)
    assert not worker.has_work
