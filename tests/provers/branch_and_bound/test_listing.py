"""Listing, the top list and the size limit, against cliques that NetworkX lists."""

from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np

from parls.preparation.preparing import prepare
from parls.provers.branch_and_bound.listing.listing import Listing, cliques_in
from parls.provers.branch_and_bound.listing.whole import (
    MaximalCliques,
    cliques_at_least,
    listing_order,
)
from parls.provers.branch_and_bound.ordering import root_order
from parls.provers.branch_and_bound.proof import whole_proof
from parls.provers.branch_and_bound.tree import explore
from parls.scheduling.tuning import Tuning
from tests.provers.branch_and_bound.cases import (
    ENOUGH,
    adjacency,
    conflict_graph,
    graph_of,
    maximal_cliques,
    random_matrix,
    small_graph,
    wide_graph,
    with_any_signs,
)


def as_tuples(cliques):
    return sorted(tuple(sorted(map(int, clique))) for clique in cliques)


def assert_lists(graph, max_size=None):
    judged = maximal_cliques(graph, max_size)
    weights = sorted(judged.values())
    for least in {0, weights[len(weights) // 2], weights[-3:][0], weights[-1], weights[-1] + 1}:
        expected = sorted(clique for clique, weight in judged.items() if weight >= least)
        assert as_tuples(cliques_at_least(graph, least, ENOUGH, max_size)) == expected


def test_every_maximal_clique_above_a_weight_is_listed_once():
    for seed in range(200):
        assert_lists(with_any_signs(small_graph(seed, largest=20), seed))
    for seed in range(40):
        assert_lists(conflict_graph(seed, largest=18))
    for seed in range(4):
        assert_lists(wide_graph(seed))


def test_a_clique_that_fills_the_size_limit_is_maximal():
    for seed in range(200):
        assert_lists(with_any_signs(small_graph(seed, largest=14), seed), max_size=seed % 7)


def test_a_graph_too_large_for_a_matrix_is_listed_from_its_lists():
    network = nx.powerlaw_cluster_graph(4200, 3, 0.7, seed=1)
    lists = nx.to_scipy_sparse_array(network, nodelist=range(4200))
    lists.sort_indices()
    weights = np.arange(4200) % 5 + 1
    graph = replace(
        small_graph(0),
        offsets=lists.indptr.astype(np.int64),
        neighbours=lists.indices.astype(np.int32),
        weights=weights,
        complement=False,
    )
    expected = as_tuples(each for each in nx.find_cliques(network) if weights[each].sum() >= 7)
    assert as_tuples(cliques_at_least(graph, 7, ENOUGH)) == expected


def test_the_parts_of_a_large_clique_are_not_walked_through():
    adjacent = ~np.eye(150, dtype=bool)
    adjacent[:3, :3] = False
    found = cliques_at_least(graph_of(adjacent, [1] * 150), 1, work=10**9)
    assert [len(clique) for clique in found] == [148] * 3


def test_the_first_of_countless_cliques_come_in_small_batches():
    """A path of 300 vertices has about 10^36 maximal independent sets."""
    path = np.eye(300, k=1, dtype=bool)
    graph = graph_of(~(path | path.T | np.eye(300, dtype=bool)), [1] * 300, complement=True)
    maximal = MaximalCliques(graph)
    sizes = [len(batch) for batch in maximal.batches(lambda: 0, work=10**8, items=1000)]
    assert not maximal.is_complete
    assert sum(sizes) > 20_000
    assert max(sizes) < 1200
    assert cliques_at_least(graph, 1, work=10**7) is None


def test_splitting_neither_loses_nor_repeats_a_clique():
    for seed in range(60):
        graph = small_graph(seed, largest=20)
        order = listing_order(graph, root_order(graph))
        judged = maximal_cliques(graph)
        threshold = max(judged.values()) * (seed % 4) // 4
        listing, waiting, found = Listing(order), [whole_proof(order)], []
        while waiting:
            listing.begin(waiting.pop())
            while not listing.finished:
                found += [each.tolist() for each in cliques_in(listing.take(threshold, 1))]
                if rest := listing.split():
                    waiting += [rest.part(index, 2) for index in range(2)]
        assert as_tuples(found) == sorted(c for c, weight in judged.items() if weight > threshold)


def test_listing_stays_within_its_arrays():
    """Interpreted, every access is checked."""
    for seed in range(12):
        graph, max_size = small_graph(seed, largest=12), [None, 3][seed % 2]
        order = listing_order(graph, root_order(graph, max_size))
        listing = Listing(order)
        listing.begin(whole_proof(order))
        listing.take(0, 0)
        assert explore.interpreted(listing.tree, ENOUGH, ENOUGH)
        lister = listing._lister
        found = cliques_in(lister.found.view[: lister.found_end])
        assert as_tuples(found) == sorted(maximal_cliques(graph, max_size))


def assert_finds_the_top(graph, count, max_size=None):
    judged = maximal_cliques(graph, max_size)
    reduced = prepare(
        graph, top=count, max_size=max_size, tuning=Tuning(launch_work=ENOUGH)
    ).reduced
    assert reduced.is_proved
    cliques = [clique for _, clique, _ in reduced.incumbent.top.ranked()] or [reduced.clique]
    weights = [judged[tuple(np.frombuffer(clique, np.int32).tolist())] for clique in cliques]
    assert weights == sorted(judged.values(), reverse=True)[:count]


def test_the_top_list_has_the_heaviest_maximal_cliques():
    for seed in range(150):
        graph = with_any_signs(small_graph(seed, largest=16), seed)
        assert_finds_the_top(graph, 1 + seed % 11, [None, None, 2, 4][seed % 4])
    for seed in range(6):
        assert_finds_the_top(with_any_signs(wide_graph(seed), seed), 3 + 9 * seed)


def test_a_top_list_that_runs_out_of_work_is_not_proved_but_leaves_a_floor():
    adjacent = random_matrix(np.random.default_rng(1), 300, 0.9)
    graph = graph_of(adjacent, np.arange(300) % 50 + 1)
    reduced = prepare(graph, top=5, tuning=Tuning(launch_work=10**7)).reduced
    *_, (weight, packed, _) = ranked = reduced.incumbent.top.ranked()
    clique = np.frombuffer(packed, np.int32)
    assert not reduced.is_proved and len(ranked) == 5
    assert reduced.incumbent.threshold == weight == graph.weights[clique].sum() > 0
    assert all(adjacency(graph)[pair] for pair in combinations(clique, 2))
