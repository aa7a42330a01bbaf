"""The bound by itself: the vertices that it does not branch on hold no clique above the gap."""

import numpy as np
import pytest
from msgspec.structs import replace

from parls.provers.branch_and_bound.block import vertices_of
from parls.provers.branch_and_bound.branches import Branches
from parls.provers.branch_and_bound.ordering import root_order
from parls.provers.branch_and_bound.proof import Proof, whole_proof
from parls.provers.branch_and_bound.sets import word_count
from parls.provers.branch_and_bound.tree import explore
from tests.provers.branch_and_bound.cases import (
    adjacency,
    graph_of,
    optimum,
    small_graph,
    wide_graph,
)


def branches_of(graph, gap, run=explore):
    """Opens one node, under an added vertex that is adjacent to all."""
    size = graph.vertex_count
    adjacent = np.pad(adjacency(graph), (0, 1), constant_values=True)
    adjacent[size, size] = False
    roots = root_order(graph_of(adjacent, [*graph.weights, 1], graph.complement))
    roots = replace(roots, capacity=size)
    order = roots.vertices.view
    proof = Proof(roots)
    proof.begin(Branches(size, size + 1, candidates=np.argsort(order).tolist()))
    tree = proof.tree
    tree.best_weight = gap + 1
    run(tree, 10**12, 1)
    if not tree.depth:
        return []
    vertices = vertices_of(tree.stack + tree.matrix_at[0], size)
    rows = tree.stack + (tree.candidates_at[0] + word_count(size))
    return [
        int(order[vertices[index]]) for index in range(size) if rows[index >> 6] >> (index & 63) & 1
    ]


@pytest.mark.slow
def test_covered_vertices_hold_no_clique_above_the_gap():
    graphs = [small_graph(seed, largest=34) for seed in range(300)]
    for seed, graph in enumerate(graphs + [wide_graph(seed) for seed in range(15)]):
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
        assert branches_of(graph, gap) == branches_of(graph, gap, explore.interpreted)


def test_the_deepest_dive_stays_within_its_arrays():
    """Interpreted, every access is checked. With no best yet, every candidate is a branch."""
    for count in (1, 2, 63, 64, 65, 130):
        roots = root_order(graph_of(~np.eye(count, dtype=bool), [1] * count))
        proof = Proof(roots)
        proof.begin(whole_proof(roots).part(count - 1, count))
        explore.interpreted(proof.tree, 10**12, count)
        assert proof.tree.best_weight == count
