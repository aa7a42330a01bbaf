import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parls.errors import InputError
from parls.graph.graph import Graph
from parls.islands.workers.local_search import LocalSearch
from parls.problem import BitMatrix, Plan
from parls.search.clique_transfer import packed
from parls.search.shapes.build import search_problem
from parls.search.shapes.by_topology import new_search
from parls.search.shapes.dense_search import Dense16
from parls.search.strategies import STRATEGIES, check_parameters
from parls.search.walker import Walker
from tests.search.graphs import KINDS, Example, examples, unpacked

GENERAL = [name for name, strategy in STRATEGIES.items() if not strategy.needs_partition]
DIRECT = [
    (kind, name) for kind in KINDS for name in GENERAL if kind != "adjacency" or name == "paper"
]


def begin(example, name, start=b""):
    walker, strategy = Walker(new_search(example.problem, example.seed)), STRATEGIES[name]
    parameters = {key: each.at(0.5) for key, each in strategy.parameters.items()}
    walker.begin(strategy, parameters, start, 10**6)
    return walker


def members(search):
    return unpacked(packed(search, search.members))


def explore(problem, strategy, iterations, **plan):
    explorer = LocalSearch(problem, Plan(1, 1, strategy, iterations=iterations, **plan), 1)
    while not explorer.finished:
        explorer.advance()
    return explorer


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "name"), DIRECT)
@settings(max_examples=20)
@given(data=st.data())
def test_the_incremental_state_matches_recomputation(kind, name, data):
    example = data.draw(examples(kind, 140))
    walker = begin(example, name)
    search, count = walker.search, len(example.weights)
    for work in (1, 300, 20_000):
        walker.advance(work)
        clique = members(search)
        assert (search.weight, search.size) == (example.weigh(clique), len(clique))
        assert example.weigh(unpacked(walker.best_clique())) == walker.best_weight >= search.weight
        lanes = np.array(search.gains.view[:count], np.int64)
        if kind == "adjacency":
            assert (lanes == example.adjacent[:, clique] @ example.weights[clique]).all()
            continue
        assert (lanes[clique] < 0).all()
        gains = (lanes & search.LANE_MAX) - search.zero
        if kind in ("conflicts", "groups"):
            tightness = np.array(search.blockers.view) & 0xFFFFFFFF
            assert (tightness == example.conflicts[:, clique].sum(axis=1)).all()
        else:
            gains += example.conflicts[search.waiting_vertex] * search.waiting_amount
            gains += example.conflicts[search.earlier_vertex] * search.earlier_amount
        worth = np.array(search.worth.view[:count]) if name == "tilt" else None
        assert (gains == example.gains(clique, worth)).all()


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=40)
@given(data=st.data())
def test_descent_leaves_no_improving_swap_of_either_kind(kind, data):
    example = data.draw(examples(kind, 90))
    walker = begin(example, "paper")
    for _ in range(3):
        clique = unpacked(walker.best_clique())
        outside = np.setdiff1d(np.arange(len(example.weights)), clique)
        assert (example.gains(clique)[outside] <= 0).all()
        tightness = example.conflicts[:, clique].sum(axis=1)
        for member in clique:
            rivals = np.flatnonzero((tightness == 1) & example.conflicts[member])
            for pair in itertools.combinations(rivals, 2):
                outweighs = example.weights[list(pair)].sum() > example.weights[member]
                assert not (outweighs and example.adjacent[pair])
        walker.advance(50_000)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["auto", *GENERAL])
@settings(max_examples=12)
@given(data=st.data())
def test_every_strategy_finds_the_optimum_of_small_graphs(kind, name, data):
    example = data.draw(examples(kind, 24))
    optimum = example.optimum()
    explorer = explore(example.problem, name, 300_000, target=optimum)
    assert example.weigh(unpacked(explorer.best_clique())) == explorer.best_weight == optimum


@pytest.mark.parametrize("name", GENERAL)
@pytest.mark.parametrize("kind", ["dense16", "groups"])
def test_compiled_and_interpreted_kernels_take_the_same_steps(kind, name):
    """The interpreter also checks every index and every narrow lane."""
    example = Example(kind, 70, 0.8, seed=3)
    compiled, plain = begin(example, name), begin(example, name)
    compiled.advance(15_000)
    plain.search.work_limit = plain.search.work + 15_000
    STRATEGIES[name].run.interpreted(plain.search, plain._state)
    assert plain.search.iterations == compiled.search.iterations > 5
    assert plain.search.gains.view == compiled.search.gains.view
    assert members(plain.search) == members(compiled.search)


@pytest.mark.parametrize("heaviest", [1, 200, 16_000])
def test_tilted_worth_fits_the_lanes_when_one_vertex_can_evict_all_others(heaviest):
    adjacent = ~np.eye(300, dtype=bool)
    adjacent[0, :] = adjacent[:, 0] = False
    weights = np.array([heaviest] + [1] * 299)
    problem = search_problem(Graph.from_matrix(adjacent, weights), shape=BitMatrix)
    walker, tilt = Walker(new_search(problem, 1)), STRATEGIES["tilt"]
    setting = {"temperature": 0.1, "tenure": 4, "flatten": 1.0, "bias": 0.0}
    walker.begin(tilt, setting, np.arange(1, 300, dtype=np.int32).tobytes(), 10**6)
    search, worth = walker.search, np.array(walker.search.worth.view)
    search.reference_gain()
    assert isinstance(search, Dense16) and worth.min() > 100
    assert search.gains[0] == search.zero + worth[0] - worth[1:].sum() >= 0


def test_the_weights_steer_again_after_a_tilted_turn():
    example = Example("dense16", 90, 0.7, seed=4)
    walker, paper = begin(example, "tilt"), STRATEGIES["paper"]
    assert walker.search.worth.view.tolist() != example.weights.tolist()
    walker.begin(paper, {"p1": 1, "p2": 1, "p3": 1, "p4": 1}, b"", 10**6)
    search = walker.search
    gains = (np.array(search.gains.view[:90], np.int64) & search.LANE_MAX) - search.zero
    assert (gains == example.gains(members(search))).all()


def test_tilting_finds_a_clique_that_hides_behind_low_degrees():
    count, size, random = 400, 24, np.random.default_rng(1)
    density = np.full((count, count), 0.65)
    density[:size, size:], density[:size, :size] = 0.57, 1.0
    upper = np.triu(random.random((count, count)) < density, 1)
    problem = search_problem(Graph.from_matrix(upper | upper.T, np.ones(count, np.int64)))

    def hits(name):
        islands = [LocalSearch(problem, Plan(1, seed, name, 20_000, size), 1) for seed in range(20)]
        for island in islands:
            while not island.finished:
                island.advance()
        return sum(island.best_weight == size for island in islands)

    assert hits("tilt") >= 8 + hits("anneal")


@pytest.mark.slow
def test_conflicts_are_found_beyond_the_first_4096_vertices():
    example = Example("dense16", 4300, 0.3, seed=1)
    for name in ("paper", "anneal"):
        explorer = explore(example.problem, name, 3000)
        assert example.weigh(unpacked(explorer.best_clique())) == explorer.best_weight


@pytest.mark.parametrize("kind", KINDS)
def test_a_start_clique_is_never_lost(kind):
    example = Example(kind, 120, 0.7, seed=5)
    best = explore(example.problem, "paper", 3000)
    resumed = explore(example.problem, "auto", 1, start_cliques=[best.best_clique()])
    assert resumed.best_weight >= best.best_weight > explore(example.problem, "auto", 1).best_weight


@pytest.mark.parametrize("kind", ["dense16", "conflicts"])
def test_runners_up_are_the_heaviest_maximal_cliques(kind):

    example = Example(kind, 16, 0.6, seed=2)
    explorer = explore(example.problem, "auto", 50_000, top=4)
    maximal = sorted(map(sorted, nx.find_cliques(example.network())), key=example.weigh)
    assert sorted(map(unpacked, explorer.runners_up.take_new())) == sorted(maximal[-4:])


@pytest.mark.parametrize(
    "ranges", [{"p9": (1, 1)}, {"p1": (0, 2)}, {"p1": (1.5, 2)}, {"tenure": (1, 2)}]
)
def test_senseless_parameters_are_refused(ranges):
    with pytest.raises(InputError, match=next(iter(ranges))):
        check_parameters("paper", ranges)
