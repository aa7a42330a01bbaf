from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from msgspec import structs

from parls.graph.generators import model_rb_graph, random_graph, with_weights
from parls.graph.verify import verify_clique
from parls.provers.branch_and_bound.bounds import suited_rule
from parls.provers.branch_and_bound.estimate import HOPELESS_WORK, Estimator
from parls.provers.branch_and_bound.ordering import in_order, root_order
from parls.provers.branch_and_bound.proof import Proof, whole_proof
from parls.provers.branch_and_bound.tree import LONGEST_PATH_WORK
from tests.provers.branch_and_bound.cases import (
    ENOUGH,
    optimum,
    positive_part,
    small_graph,
    wide_graph,
)


def begun(graph, max_size=None, roots=None):
    roots = roots or root_order(graph, max_size)
    proof = Proof(roots)
    proof.begin(whole_proof(roots))
    return proof


def assert_finds_the_optimum(graph, roots=None):
    best = optimum(graph)
    # One below the optimum, the bound prunes as hard as it may: any error loses the clique.
    for known in (0, best - 1):
        proof = begun(graph, roots=roots)
        clique = np.frombuffer(proof.advance(known, ENOUGH), np.int32)
        assert proof.finished
        assert verify_clique(graph, clique) == proof.tree.best_weight == best


@pytest.mark.slow
def test_small_graphs_agree_with_networkx():
    for seed in range(700):
        assert_finds_the_optimum(small_graph(seed))


@pytest.mark.slow
def test_subproblems_of_several_words_agree_with_networkx():
    for seed in range(60):
        assert_finds_the_optimum(wide_graph(seed))


@pytest.mark.slow
def test_equal_weights_agree_with_networkx():
    for graph in [*map(small_graph, range(300)), *map(wide_graph, range(20))]:
        assert_finds_the_optimum(replace(graph, weights=np.full(graph.vertex_count, 7)))


@pytest.mark.parametrize(
    ("count", "density"), [(60, 0.9), (100, 0.9), (140, 0.97), (190, 0.985), (160, 0.6), (420, 0.3)]
)
def test_the_rule_for_equal_weights_agrees_with_the_rule_for_any(count, density):
    """On graphs beyond NetworkX: many colours, and rows of every width that has its own code."""
    for seed in range(4):
        order, sizes = root_order(with_weights(random_graph(count, density, seed), "unit")), []
        for has_equal_weights in (False, True):
            changed = structs.replace(order, has_equal_weights=has_equal_weights, is_final=seed % 2)
            proof = Proof(changed)
            proof.begin(whole_proof(order))
            sizes.append(len(proof.advance(sizes[0] - 1 if sizes else 0, ENOUGH)) // 4)
        assert sizes[0] == sizes[1]


def test_filtering_saves_nodes_on_constraint_problems_and_loses_no_clique():
    nodes = [0, 0]
    for groups in range(8, 22):
        graph = with_weights(model_rb_graph(groups, groups)[0], "unit")
        order = in_order(graph, np.arange(graph.vertex_count, dtype=np.int32), None)
        for may_filter in (False, True):
            proof = Proof(structs.replace(order, is_final=True))
            proof.tree.path.may_filter = may_filter
            proof.begin(whole_proof(order))
            clique = np.frombuffer(proof.advance(groups - 1, ENOUGH), np.int32)
            assert verify_clique(graph, clique) == groups
            nodes[may_filter] += proof.tree.nodes
    assert nodes[True] < 0.7 * nodes[False]


def test_nearly_equal_weights_agree_with_networkx():
    for graph in [*map(small_graph, range(150)), *map(wide_graph, range(8))]:
        graph = replace(graph, weights=1000 + np.arange(graph.vertex_count) * 37 % 50)
        roots = root_order(graph)
        roots = structs.replace(roots, capacity=max(64, roots.capacity))  # Less is not worth it.
        assert graph.vertex_count == 1 or suited_rule.weighting_of(roots) == "nearly equal"
        assert_finds_the_optimum(graph, roots)


def test_a_proof_under_a_size_limit_finds_the_heaviest_clique_that_fits():
    for seed, graph in enumerate([*map(small_graph, range(300)), *map(wide_graph, range(8))]):
        limit = 1 + seed % 5
        cliques = nx.find_cliques(positive_part(graph))
        best = max(int(np.sort(graph.weights[each])[-limit:].sum()) for each in cliques)
        for known in (0, best - 1):
            clique = np.frombuffer(begun(graph, limit).advance(known, ENOUGH), np.int32)
            assert len(clique) <= limit
            assert verify_clique(graph, clique) == best


def test_the_size_limit_tightens_the_bound():
    graph = with_weights(random_graph(400, 0.9), "mod200")
    proof = begun(graph, 10)
    proof.advance(0, 10**9)
    assert proof.finished


def solve_in_pieces(graph, known):
    """Splits whenever it can, a node at a time. Returns the best weight and the number of parts."""
    roots = root_order(graph)
    proof, waiting, count = Proof(roots), [whole_proof(roots)], 0
    while waiting:
        proof.begin(waiting.pop())
        count += 1
        while not proof.finished:
            if found := proof.advance(known, 1):
                known = verify_clique(graph, np.frombuffer(found, np.int32))
                assert known == proof.tree.best_weight
            if rest := proof.split():
                waiting += [rest.part(index, 2) for index in range(2)]
    return known, count


@pytest.mark.slow
def test_splitting_loses_no_clique():
    parts = 0
    for seed in range(300):
        graph = small_graph(seed, largest=36)
        weight, count = solve_in_pieces(graph, 0)
        assert weight == optimum(graph)
        parts += count
    assert parts > 1500


@pytest.mark.parametrize(("count", "density"), [(110, 0.9), (170, 0.7), (330, 0.5)])
def test_a_deep_proof_keeps_its_answer_when_split_or_tightly_bounded(count, density):
    graph = with_weights(random_graph(count, density), "mod200")
    proof = begun(graph)
    best = verify_clique(graph, np.frombuffer(proof.advance(0, ENOUGH), np.int32))
    assert solve_in_pieces(graph, best - 1)[0] == best


def test_the_node_limit_is_met_exactly():
    proof = begun(random_graph(150, 0.9))
    proof.advance(0, ENOUGH, node_limit=777)
    assert (proof.tree.nodes, proof.finished) == (777, False)


def test_the_estimate_is_near_the_real_work():
    graph = with_weights(random_graph(200, 0.75), "mod200")
    first = begun(graph)
    first.advance(0, ENOUGH)
    best = first.tree.best_weight
    again = begun(graph)
    again.advance(best, ENOUGH)
    assert 0.5 < Estimator(root_order(graph)).estimate(best, 10**7) / again.work < 2


def test_estimating_a_near_complete_graph_gives_up_after_bounded_work():
    estimator = Estimator(root_order(with_weights(random_graph(3000, 0.999), "mod200")))
    assert estimator.estimate(0, 1) >= HOPELESS_WORK
    assert estimator._tree.path.work < 3 * LONGEST_PATH_WORK
