from dataclasses import replace

import numpy as np

from parls.graph.generators import random_graph
from parls.graph.verify import verify_clique
from parls.provers.branch_and_bound.reusable import ReusableProver
from tests.provers.branch_and_bound.cases import (
    ENOUGH,
    maximal_cliques,
    optimum,
    random_weights,
    small_graph,
    wide_graph,
    with_any_signs,
)


def test_each_new_set_of_weights_is_proved_from_the_last_answer():
    for seed, graph in enumerate([*map(small_graph, range(80)), wide_graph(1), wide_graph(2)]):
        prover, clique, random = ReusableProver(graph), [], np.random.default_rng(seed)
        for turn in range(4):
            graph = replace(graph, weights=random_weights(random, graph.vertex_count))
            graph = with_any_signs(graph, seed + turn)
            clique, is_proved = prover.solve(graph.weights, clique, ENOUGH)
            assert is_proved
            assert verify_clique(graph, clique) == optimum(graph)
            assert (graph.weights[clique] > 0).all()


def test_the_size_limit_holds():
    for seed in range(100):
        graph, limit = small_graph(seed, largest=14), seed % 5
        clique, _ = ReusableProver(graph, limit).solve(graph.weights, [], ENOUGH)
        assert len(clique) <= limit
        assert verify_clique(graph, clique) == max(maximal_cliques(graph, limit).values())


def test_too_little_work_gives_a_clique_but_no_proof():
    graph = random_graph(300, 0.9)
    clique, is_proved = ReusableProver(graph).solve(graph.weights, [], 10**6)
    assert verify_clique(graph, clique) > 0
    assert not is_proved
