import numpy as np

from parls.provers.branch_and_bound.clusters import cluster_bound
from parls.provers.branch_and_bound.large_colours import large_colours
from parls.provers.branch_and_bound.ordering import root_order
from parls.provers.branch_and_bound.planning import plan_proof, with_last_bounds
from parls.provers.branch_and_bound.proof import Proof, whole_proof
from tests.provers.branch_and_bound.cases import (
    ENOUGH,
    adjacency,
    conflict_graph,
    graph_of,
    optimum,
    random_matrix,
    small_graph,
)


def choices(groups, size, seed):
    """One choice from each group, with random conflicts and a planted answer, shuffled."""
    random = np.random.default_rng(seed)
    group = random.permutation(groups * size) // size
    conflicts = random_matrix(random, groups * size, 0.12)
    planted = np.unique(group, return_index=True)[1]
    conflicts[np.ix_(planted, planted)] = False
    return graph_of(~conflicts & (group[:, None] != group), [1] * (groups * size), complement=True)


def test_every_vertex_gets_a_colour_of_its_conflicts():
    for seed in range(60):
        graph = small_graph(seed, largest=90)
        colours = large_colours(graph, ENOUGH)
        assert not (adjacency(graph) & (colours[:, None] == colours)).any()
    assert large_colours(choices(20, 10, 1), work=100) is None


def test_hidden_groups_give_a_tight_bound_and_a_short_proof():
    graph = choices(30, 12, 1)
    order, bound, *_ = plan_proof(graph, root_order(graph), 29)
    assert bound == 30
    proof = Proof(order)
    proof.begin(whole_proof(order))
    proof.advance(30, 10**8)
    assert proof.finished


def test_clusters_bound_every_clique():
    for seed in range(60):
        graph = conflict_graph(seed)
        assert cluster_bound(graph, 1 << 60)[0] >= optimum(graph)


def test_loosely_coupled_parts_give_a_bound_that_no_colouring_reaches():
    """Each part is a ring of 11 whose neighbours are adjacent: a clique has two, but it takes three
    colours."""
    ring = np.roll(np.eye(11, dtype=bool), 1, axis=0)
    conflicts = np.kron(np.eye(20, dtype=bool), ~(ring | ring.T))
    conflicts |= random_matrix(np.random.default_rng(1), 220, 0.02)
    assert cluster_bound(graph_of(~conflicts, [1] * 220, complement=True), 60)[0] == 40


def test_no_clique_of_the_last_roots_outweighs_their_bound():
    for seed in range(30):
        graph = small_graph(seed)
        order = with_last_bounds(graph, root_order(graph), step_work=[ENOUGH, 1][seed % 2])
        last = order.vertices.view[::-1]
        for count, bound in enumerate(order.last_bounds):
            assert optimum(graph, last[:count]) <= bound
        assert seed % 2 or order.last_bounds[-1] == optimum(graph)
