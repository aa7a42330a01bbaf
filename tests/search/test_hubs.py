from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import structs

from parls.graph.verify import verify_clique
from parls.islands.workers.hub_flips import HubFlips
from parls.native import Int64s
from parls.preparation.hub_tables import hubs_of
from parls.preparation.preparing import prepare
from parls.problem import Plan
from parls.search.hubs import HubSearch, begin, walk
from parls.search.shapes.build import search_problem
from tests.provers.branch_and_bound.cases import adjacency, graph_of, random_weights


def with_hubs(hub_count, seed):
    """Shuffled. Each hub conflicts with 30 vertices of 40 small groups, which may overlap."""
    random = np.random.default_rng(seed)
    group = np.repeat(np.arange(40), random.integers(1, 5, 40))
    conflicts = np.pad(group[:, None] == group, (0, hub_count))
    for hub in range(len(group), len(conflicts)):
        reached = random.choice(len(group), 30, replace=False)
        conflicts[hub, reached] = conflicts[reached, hub] = True
    weights = random_weights(random, len(conflicts))
    weights[len(group) :] *= 3
    order = random.permutation(len(conflicts))
    graph = graph_of(~conflicts[np.ix_(order, order)], weights[order], complement=True)

    def weigh(hubs):
        """The heaviest clique with exactly these hubs, by the graph's vertex numbers."""
        hubs = order[list(hubs)]
        is_free = ~conflicts[hubs].any(axis=0)[: len(group)]
        heaviest = np.zeros(40, np.int64)
        np.maximum.at(heaviest, group, weights[: len(group)] * is_free)
        return int(heaviest.sum() + weights[hubs].sum())

    return graph, np.flatnonzero(order >= len(group)).tolist(), weigh


@settings(max_examples=25)
@given(st.integers(1, 6), st.integers(0, 1000), st.sampled_from([walk, walk.interpreted]))
def test_gains_match_recomputation(hub_count, seed, kernel):
    graph, hubs, weigh = with_hubs(hub_count, seed)
    begin(search := HubSearch(hubs_of(graph), Int64s(graph.weights), seed))
    assert search.vertices.view.tolist() == hubs
    kernel(search, 3000)
    chosen = {hub for hub, flag in zip(hubs, search.chosen.view, strict=True) if flag}
    assert search.weight == weigh(chosen)
    assert search.gains.view.tolist() == [weigh(chosen ^ {hub}) - search.weight for hub in hubs]


@settings(max_examples=15)
@given(st.integers(1, 7), st.integers(0, 1000))
def test_the_worker_finds_the_optimum(hub_count, seed):
    graph, hubs, weigh = with_hubs(hub_count, seed)
    problem = structs.replace(search_problem(graph), hubs=hubs_of(graph))
    worker = HubFlips(problem, Plan(1, seed), 1)
    worker.advance(0)
    optimum = max(weigh(some) for size in range(8) for some in combinations(hubs, size))
    clique = np.frombuffer(worker.best_clique(), np.int32)
    assert verify_clique(graph, clique) == worker.best_weight == optimum


def test_any_other_conflict_rules_hubs_out():
    graph, hubs, _ = with_hubs(3, 1)
    others = np.setdiff1d(np.arange(graph.vertex_count), hubs)
    adjacent = adjacency(graph)
    grouped = next(each for each in others if (~adjacent[each, others]).sum() > 1)
    stranger = others[adjacent[grouped, others]][0]
    for pair in (hubs[:2], [grouped, stranger]):
        changed = adjacent.copy()
        changed[np.ix_(pair, pair)] = False
        assert hubs_of(graph_of(changed, graph.weights, complement=True)) is None


def steiner_graph(order):
    """Like MANN_a27: covers the 117 lines of the affine space AG(3, 3) with its 27 points."""
    points = list(product(range(3), repeat=3))
    lines = [
        line
        for line in combinations(range(27), 3)
        if not (np.sum([points[each] for each in line], axis=0) % 3).any()
    ]
    line_of = np.repeat(np.arange(len(lines)), 3)
    conflicts = np.pad(line_of[:, None] == line_of, (27, 0))
    conflicts[np.ravel(lines), np.arange(27, 378)] = True
    adjacent = ~(conflicts | conflicts.T | np.eye(378, dtype=bool))[np.ix_(order, order)]
    return graph_of(adjacent, np.ones(378, np.int64))


@pytest.mark.parametrize("seed", range(4))
def test_presolve_plans_its_proof_from_the_best_hubs(seed):
    """From the pushes' incumbent, the proof looks far too long, and a worse order may win."""
    order = np.random.default_rng(seed).permutation(378) if seed else np.arange(378)
    reduced, problem, _ = prepare(steiner_graph(order))
    largest_cap = 9  # Points with no three on a line.
    assert (reduced.incumbent.weight, reduced.is_proved, problem) == (117 + largest_cap, True, None)
