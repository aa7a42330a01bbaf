import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import parls
from parls.errors import InputError
from parls.graph.generators import model_rb_graph, random_graph
from parls.graph.graph import Graph
from parls.graph.verify import verify_clique
from parls.islands.workers.near_cliques import NearCliques
from parls.preparation.partition_tables import partitioned_problem
from parls.preparation.preparing import prepare
from parls.problem import Plan, Problem
from parls.search.near_cliques.ulsa import Ulsa, begin, walk
from parls.search.shapes.by_topology import new_search
from parls.search.strategies.gibbs import GIBBS
from parls.search.walker import Walker
from tests.search.graphs import unpacked
from tests.search.test_strategies import explore

SIZES = st.lists(st.sampled_from([1, 2, 9, 31, 32, 63, 70]), min_size=1, max_size=5)
DENSITIES = st.sampled_from([0.0, 0.3, 0.9])


def planted(sizes, density, seed, lightest=7, heaviest=7):
    """Shuffled groups of these sizes, random conflicts between them, and a hidden full clique."""
    random = np.random.default_rng(seed)
    group = random.permutation(np.repeat(np.arange(len(sizes)), sizes))
    upper = np.triu(random.random((len(group), len(group))) < density, 1)
    hidden = np.unique(group, return_index=True)[1]
    upper[np.ix_(hidden, hidden)] = False
    adjacent = ~(upper | upper.T) & (group[:, None] != group)
    graph = Graph.from_matrix(adjacent, random.integers(lightest, heaviest + 1, len(group)))
    return graph, partitioned_problem(graph), adjacent


def check_choices(choices, graph, adjacent):
    """Against a recomputation. Returns the pairs of groups that clash."""
    members = np.reshape(choices.members.view, (-1, choices.width))
    groups = [places[:size] for places, size in zip(members, choices.sizes.view, strict=False)]
    assert sorted(np.concatenate(groups)) == list(range(graph.vertex_count))
    assert not any(adjacent[np.ix_(group, group)].any() for group in groups)
    places = enumerate(zip(groups, choices.chosen.view, strict=False))
    chosen = {index: group[place] for index, (group, place) in places if place < len(group)}
    counts = np.reshape(choices.counts.view, members.shape)
    for index, group in enumerate(groups):
        others = [vertex for other, vertex in chosen.items() if other != index]
        assert (counts[index, : len(group)] == (~adjacent[group][:, others]).sum(axis=1)).all()
    clashes = [
        [a, b] for a in chosen for b in chosen if a < b and not adjacent[chosen[a], chosen[b]]
    ]
    assert choices.clash_count == len(clashes)
    assert choices.weight == graph.weights[list(chosen.values())].sum()
    return clashes


def gibbs_walker(problem, seed):
    walker = Walker(new_search(problem, seed), partition=problem.partition)
    walker.begin(GIBBS, {"mobility": 0.15, "clashes": 0.12}, b"", 10**9)
    return walker


@settings(max_examples=20)
@given(SIZES, DENSITIES, st.integers(0, 1000), st.sampled_from([walk, walk.interpreted]))
def test_ulsa_keeps_its_counts_and_clashes_right(sizes, density, seed, kernel):
    graph, problem, adjacent = planted(sizes, density, seed)
    begin(ulsa := Ulsa(problem.partition, seed))
    kernel(ulsa, 1000, ulsa.choices.group_count)
    listed = ulsa.clashes.view[: ulsa.choices.clash_count]
    pairs = sorted(sorted(divmod(clash, 256)) for clash in listed)
    assert pairs == check_choices(ulsa.choices, graph, adjacent)


@settings(max_examples=20)
@given(SIZES, DENSITIES, st.integers(0, 1000), st.sampled_from([1, 200, 10**15]))
def test_gibbs_keeps_its_counts_right_and_only_true_cliques(sizes, density, seed, heaviest):
    graph, problem, adjacent = planted(sizes, density, seed, 1, heaviest)
    walker = gibbs_walker(problem, seed)
    for work in (1, 300, 200_000):
        walker.forget_best()
        walker.advance(work)
        check_choices(walker._state.choices, graph, adjacent)
        if walker.best_weight:
            assert verify_clique(graph, unpacked(walker.best_clique())) == walker.best_weight
    assert walker.best_weight


@pytest.mark.parametrize("size", [9, 40])
def test_compiled_and_interpreted_gibbs_take_the_same_steps(size):
    _, problem, _ = planted([size] * 6, 0.4, 1, 1, 200)
    compiled, plain = gibbs_walker(problem, 1), gibbs_walker(problem, 1)
    compiled.advance(15_000)
    plain.search.work_limit = plain.search.work + 15_000
    GIBBS.run.interpreted(plain.search, plain._state)
    assert plain.search.iterations == compiled.search.iterations > 50
    assert plain._state.choices.chosen.view == compiled._state.choices.chosen.view


@settings(max_examples=20)
@given(
    st.lists(st.integers(1, 7), min_size=1, max_size=7),
    st.sampled_from([0.0, 0.3, 0.6]),
    st.integers(0, 1000),
    st.sampled_from([(1, 1), (1, 200), (990, 1000), (1, 10**15)]),
)
def test_gibbs_finds_the_optimum_of_small_graphs(sizes, density, seed, weights):
    graph, problem, adjacent = planted(sizes, density, seed, *weights)
    judged = nx.Graph(adjacent)
    nx.set_node_attributes(judged, dict(enumerate(graph.weights.tolist())), "weight")
    optimum = nx.max_weight_clique(judged)[1]
    assert explore(problem, "gibbs", 300_000, target=optimum).best_weight == optimum


@pytest.mark.parametrize("weights", [(1, 200), (900, 1000), (10**9, 10**12)])
def test_gibbs_settles_at_its_mobility_whatever_the_weights(weights):
    _, problem, _ = planted([16] * 30, 0.12, 1, *weights)
    walker = gibbs_walker(problem, 1)
    walker.advance(30_000_000)
    gibbs = walker._state
    while gibbs.sweeps < gibbs.period // 2:
        walker.advance(10_000)
    assert gibbs.change_total / (30 * gibbs.sweeps) == pytest.approx(0.15, rel=0.3)


def test_a_walk_with_nothing_to_change_still_uses_up_its_iterations():
    graph, problem, _ = planted([1] * 5, 0.0, 1, 1, 200)
    assert explore(problem, "gibbs", 100_000).best_weight == graph.weights.sum()


def test_presolve_hands_over_a_partition_only_where_cliques_meet_most_groups(tmp_path):
    graph = model_rb_graph(45, 1)[0]
    prepare(graph)[1].write(path := str(tmp_path / "problem"))
    assert Problem.open(path).partition.sizes.view.tolist() == [21] * 45
    assert prepare(graph, max_size=30)[1].partition is None
    assert prepare(random_graph(600, 0.7, 1))[1].partition is None


def test_gibbs_by_name_repeats_and_refuses_what_it_cannot_do():
    options = {"strategy": "gibbs", "ranks": 1, "iterations": 5000, "seed": 3}
    first, second = (parls.solve("rb30", top=3, **options) for _ in range(2))
    assert first.vertices == second.vertices and first.stop_reason == "iterations"
    with pytest.raises(InputError, match="cannot limit"):
        parls.solve("rb30", max_size=5, **options)
    with pytest.raises(InputError, match="does not split"):
        parls.solve(nx.complete_graph(200), **options)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_hidden_clique_is_found(seed):
    graph, problem, _ = planted([20] * 25, 0.15, seed)
    assert NearCliques.fits(problem, Plan(1, seed))
    worker = NearCliques(problem, Plan(1, seed), 1)
    for _ in range(200):
        if worker.has_work:
            worker.advance(7 * 22)
            clique = np.frombuffer(worker.best_clique(), np.int32)
            assert verify_clique(graph, clique) == worker.best_weight
    assert worker.best_weight == 7 * 25 and not worker.has_work
