from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parls.graph.applications import auction, map_labels
from parls.graph.groups import Groups
from parls.graph.packing import groups_of, packing_graph
from parls.graph.verify import verify_clique
from parls.islands.messages import Prices
from parls.islands.workers import searches_for
from parls.islands.workers.local_search import LocalSearch
from parls.islands.workers.windows import Windows
from parls.problem import ConflictLists, Plan
from parls.scheduling.tuning import Tuning
from parls.search.shapes.build import search_problem
from parls.search.windows import search as window_search
from parls.search.windows.annealing import anneal
from parls.search.windows.solution import HeldClique
from parls.search.windows.window import Window, choose_ball, fill_lists
from tests.islands.test_provers import problem_of
from tests.search.graphs import Example, examples, unpacked

SHAPES = st.sampled_from(["conflicts", "groups"])


def random_clique(example, seed):
    clique = []
    for vertex in np.random.default_rng(seed).permutation(len(example.weights)):
        if example.adjacent[vertex, clique].all():
            clique.append(vertex)
    return np.array(clique, np.int32)


def begun(problem):
    solution = HeldClique(problem)
    solution.begin([])
    return solution


def searched(problem, iterations, note=None, **plan):
    worker = Windows(problem, Plan(1, 1, iterations=iterations, **plan), 1)
    if note:
        worker.follow(note)
    while worker.has_work and worker.best_weight < plan.get("target", np.inf):
        worker.advance()
    return worker


def weigh(graph, worker):
    return verify_clique(graph, np.frombuffer(worker.best_clique(), np.int32))


@settings(max_examples=40)
@given(SHAPES.flatmap(lambda kind: examples(kind, 90)))
def test_combining_takes_the_heavier_side_of_each_disagreement(example):
    solution, other = begun(example.problem), random_clique(example, 1).tolist()
    own = unpacked(solution.packed())
    expected = example.weigh(own)
    disputed = nx.from_numpy_array(example.conflicts).subgraph(set(own) ^ set(other))
    for part in nx.connected_components(disputed):
        expected += max(0, sum(int(example.weights[v]) * (-1) ** (v in own) for v in part))
    solution.combine_with(np.array(other, np.int32).tobytes())
    assert example.weigh(unpacked(solution.packed())) == solution.weight == expected
    assert solution.size == len(unpacked(solution.packed()))


@settings(max_examples=40)
@given(SHAPES.flatmap(lambda kind: examples(kind, 70)), st.integers(1, 80))
def test_a_ball_has_its_conflicts_and_fits_the_members_outside(example, size):
    count, solution = len(example.weights), begun(example.problem)
    window = Window(solution, count * count, 0)
    for _ in range(3):
        choose_ball(window, size)
        assert fill_lists(window, 1 << 60) and window.listed == window.count >= min(size, count)
        inside = window.vertices.view[: window.count].tolist()
        outside = [member for member in unpacked(solution.packed()) if member not in inside]
        assert not example.conflicts[np.ix_(inside, outside)].any()
        for place, vertex in enumerate(inside):
            listed = window.neighbours.view[window.offsets[place] : window.offsets[place + 1]]
            assert sorted(listed) == np.flatnonzero(example.conflicts[vertex, inside]).tolist()


@settings(max_examples=25)
@given(SHAPES.flatmap(lambda kind: examples(kind, 24)))
def test_windows_find_the_optimum_of_small_graphs(example):
    worker = searched(example.problem, 1_000_000, target=example.optimum())
    assert example.weigh(unpacked(worker.best_clique())) == worker.best_weight == example.optimum()


def test_the_interpreter_takes_the_same_steps_and_finds_every_index_in_range(monkeypatch):
    example, ends = Example("conflicts", 80, 0.8, seed=1), []
    for kernel in (anneal, anneal.interpreted):
        monkeypatch.setattr(window_search, "anneal", kernel)
        search = searched(example.problem, 2000)._search
        ends.append((search.work, search.solution.packed()))
    assert ends[0] == ends[1]


@pytest.mark.parametrize("cost", [np.nan, np.inf, -np.inf, 1e30, -1e30, 0.0])
def test_senseless_prices_do_no_harm(cost):
    example = Example("groups", 60, 0.5, seed=1)
    worker = searched(example.problem, 20_000, Prices(np.full(60, cost, np.float32).tobytes()))
    assert example.weigh(unpacked(worker.best_clique())) == worker.best_weight > 0


def test_a_core_of_groups_is_cut_short_where_its_lists_do_not_fit():
    graph = auction(3000, 100, seed=1).graph()
    problem = search_problem(graph, Groups)
    prices = Prices(np.zeros(3000, np.float32).tobytes())  # All are equally fit for the core.
    worker = searched(problem, 100_000, prices, tuning=Tuning(least_window_room=0))
    window = worker._search.window
    assert window.listed < window.count and window.room < len(graph.neighbours) / 4
    assert weigh(graph, worker) == worker.best_weight > begun(problem).weight


@pytest.mark.parametrize("shape", [ConflictLists, Groups])
def test_balls_are_for_graphs_with_regions_and_runs_repeat(shape):
    for graph, has_regions in [(map_labels(8000).graph(), True), (auction(8000).graph(), False)]:
        problem = search_problem(graph, shape)
        first, second = searched(problem, 30_000), searched(problem, 30_000)
        assert bool(first._search.ball_size) == has_regions
        assert first.best_clique() == second.best_clique() and first.iterations == 30_000
        assert weigh(graph, first) == first.best_weight


@pytest.mark.parametrize(("kind", "strategy"), [(Windows, "auto"), (LocalSearch, "paper")])
def test_a_group_that_holds_nearly_everything_does_not_stretch_a_slice(kind, strategy):
    groups = groups_of(np.array([0, 20_000]), np.arange(20_000), 20_005)
    problem = search_problem(packing_graph(groups, np.ones(20_005, np.int64)))
    worker = kind(problem, Plan(1, 1, strategy), 1)
    for _ in range(12):
        began = worker._search.work
        worker.advance()
        assert worker._search.work - began < 30_000_000
    assert worker.best_weight == 6


def test_exactly_one_of_the_two_searches_leads():
    problem = problem_of(replace(map_labels(8000).graph(), groups=None), is_planned=False)
    assert searches_for(problem, Plan(1, 1)) == [Windows]
    for plan in (Plan(1, 1, "kick"), Plan(1, 1, top=2), Plan(1, 1, max_size=9)):
        assert searches_for(problem, plan) == [LocalSearch]


def test_a_start_clique_is_never_lost():
    problem = search_problem(map_labels(4000).graph())
    best = searched(problem, 200_000)
    assert searched(problem, 1, start_cliques=[best.best_clique()]).best_weight >= best.best_weight
