"""The bound by itself: the vertices that it does not branch on hold no clique above the gap."""

import numpy as np

from parls.exact.branching import Bound, choose_branches
from parls.exact.colouring import Colouring
from parls.exact.ledger import first_share
from parls.exact.ordering import proof_problem
from parls.exact.proof import Proof
from parls.exact.propagation import Propagation
from parls.exact.tree import explore
from parls.native import Int64s, entry
from tests.exact.cases import adjacency, graph_of, optimum, small_graph, wide_graph


@entry
def compiled_branches(
    bound: Bound, matrix: Int64s, size: int, candidates: Int64s, gap: int, branches: Int64s
) -> int:
    return choose_branches(bound, matrix, size, candidates, gap, branches)


def branches_of(graph, gap, choose=compiled_branches):
    size = graph.vertex_count
    words = -(-size // 64)
    bits = np.zeros((size + 1, 64 * words), bool)
    bits[:size, :size], bits[size, :size] = adjacency(graph), True
    rows = np.packbits(bits, axis=1, bitorder="little").view(np.int64)
    matrix = Int64s(np.concatenate([rows[:size].ravel(), graph.weights]))
    bound = Bound(colouring=Colouring.for_words(words), propagation=Propagation.for_words(words))
    branches = Int64s.zeros(size)
    count = choose(bound, matrix, size, Int64s(rows[size]), gap, branches)
    return branches.view[:count].tolist()


def test_covered_vertices_hold_no_clique_above_the_gap():
    graphs = [small_graph(seed, largest=34) for seed in range(600)]
    for seed, graph in enumerate(graphs + [wide_graph(seed) for seed in range(30)]):
        best = optimum(graph)
        assert branches_of(graph, best - 1)
        gap = best * (5 + seed % 5) // 10
        covered = set(range(graph.vertex_count)).difference(branches_of(graph, gap))
        assert optimum(graph, covered) <= gap


def test_propagation_beats_any_colouring_of_a_five_cycle():
    ring = np.roll(np.eye(5, dtype=bool), 1, axis=0)
    assert branches_of(graph_of(ring | ring.T, [7] * 5), 14) == []


def test_the_vector_instructions_agree_with_their_references():
    for graph in [small_graph(seed) for seed in range(20)] + [wide_graph(seed) for seed in (1, 2)]:
        gap = optimum(graph) - 1
        assert branches_of(graph, gap) == branches_of(graph, gap, choose_branches)


def test_the_deepest_dive_stays_within_its_arrays():
    """Interpreted, every access is checked. With no best yet, every candidate is a branch."""
    for count in (1, 2, 63, 64, 65, 130):
        problem = proof_problem(graph_of(~np.eye(count, dtype=bool), [1] * count))
        proof = Proof(problem)
        proof.begin(first_share(problem).part(count - 1, count))
        explore.interpreted(proof.tree, 10**12, count)
        assert proof.tree.best_weight == count
