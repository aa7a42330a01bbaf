import networkx as nx
import numpy as np
import pytest
from msgspec.structs import replace

from parls.graph.graph import Graph
from parls.graph.verify import verify_clique
from parls.islands.island import Island
from parls.islands.messages import Steering, TimeLeft
from parls.islands.monitor import Monitor
from parls.islands.workers import SEARCHES, coolings, searches_for
from parls.islands.workers.coolings import Coolings
from parls.native.background import load_all
from parls.problem import Plan
from parls.scheduling.features import Features
from parls.scheduling.searches import PORTFOLIO, SWEEPS, WINDOWS, leading_searches, looks_random
from parls.scheduling.tuning import Tuning
from tests.islands.simulation import Simulation, only, sent
from tests.islands.test_provers import best_of, problem_of, regular


def conflicts_of(network, weights=None):
    lists = nx.to_scipy_sparse_array(network, format="csr").sorted_indices()
    weights = np.ones(len(network), np.int64) if weights is None else weights
    return Graph(lists.indptr.astype(np.int64), lists.indices.astype(np.int32), weights, True)


def random_problem(graph):
    return replace(problem_of(graph, is_planned=False), cycle_share=0.0)


ANY_SIZE = Tuning(large_graph=0, search_conflicts=1.0)


@pytest.fixture
def ticking(monkeypatch):
    """Each look at the clock takes a millisecond."""
    ticks = iter(range(10**6))
    monkeypatch.setattr(coolings, "perf_counter", lambda: next(ticks) / 1000)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_sweeps_find_the_optimum_of_small_graphs_at_any_scale_of_weights(seed, ticking):
    graph = regular(seed, 40, 6)
    worker = Coolings(random_problem(graph), Plan(1, seed), 1)
    for _ in range(30):
        worker.advance(0)
        assert verify_clique(graph, np.frombuffer(worker.best_clique(), "i4")) == worker.best_weight
    assert worker.best_weight == best_of(graph)


def test_the_last_cooling_ends_with_the_run(ticking):
    graph = conflicts_of(nx.random_regular_graph(5, 5_000, 1))
    worker = Coolings(random_problem(graph), Plan(1, 1), 1)
    worker.follow(TimeLeft(0.2))
    for _ in range(180):
        worker.advance(0)
    assert 0.16 < worker.assignment.parameters["seconds"] < 0.2
    assert verify_clique(graph, np.frombuffer(worker.best_clique(), "i4")) == worker.best_weight
    assert worker.best_weight > 0.372 * 5_000  # A greedy clique has 0.355 of the vertices.


def test_islands_hear_of_the_time_left_and_of_a_new_limit():
    problem, plan, now = random_problem(regular(0, 40, 6)), Plan(1, 1, tuning=ANY_SIZE), [0.0]
    monitor, island = Monitor(problem, plan, lambda: now[0]), Island(problem, plan, 1)
    for now[0], limit, expected in (0.0, 5.0, [5.0]), (0.1, 5.0, []), (0.2, 9.0, [8.8]):
        orders = [sent(order) for _, order in monitor.steer(Steering(limit))]
        notes = [note for each in orders for note in each.notes if isinstance(note, TimeLeft)]
        assert [each.seconds for each in notes] == pytest.approx(expected)
    assert [each.name for each in island.workers if not each.proves] == ["sweeps"]


@pytest.mark.slow
def test_only_graphs_without_structure_look_random():
    def is_random(graph):
        return looks_random(problem_of(graph, is_planned=False).features, Tuning())

    network = nx.random_regular_graph(5, 5_000, 1)
    assert is_random(conflicts_of(network))
    assert not is_random(conflicts_of(network, np.arange(1, 5_001)))
    assert is_random(conflicts_of(nx.random_regular_graph(12, 5_000, 1), np.arange(1, 5_001)))
    assert not is_random(conflicts_of(nx.hexagonal_lattice_graph(50, 50)))
    assert not is_random(conflicts_of(nx.line_graph(network)))


@pytest.mark.parametrize("changes", [{"top": 2}, {"max_size": 3}, {"iterations": 9}])
def test_sweeps_leave_what_they_cannot_serve_to_the_portfolio(changes):
    searches = searches_for(
        random_problem(regular(0, 40, 6)), Plan(1, 1, tuning=ANY_SIZE, **changes)
    )
    assert [each.name for each in searches] == ["local search"]


@pytest.mark.slow
@pytest.mark.parametrize("large_graph", [0, 100])  # Sweeps lead, and then the portfolio.
def test_searches_that_do_not_suit_the_graph_join_one_island_late(large_graph):
    graph, names = regular(0, 40, 6), {"sweeps", "windows", "local search"}
    for seconds, expected in (1e3, 1), (0.0, 3):
        tuning = only(
            *names, large_graph=large_graph, search_conflicts=1.0, reserve_seconds=seconds
        )
        plan = Plan(2, 1, tuning=tuning)
        load_all(
            need for each in SEARCHES[:4] for need in each.kernels(random_problem(graph), plan)
        )
        team = Simulation(graph, random_problem(graph), plan)
        team.run(100)
        running = [
            [each for each in island.workers if each.iterations] for island in team.islands.values()
        ]
        assert list(map(len, running)) == [expected, 1]
        assert team.monitor.incumbent_weight == best_of(graph)


@pytest.mark.parametrize(
    ("count", "spread", "cycles", "expected"),
    [
        (300, 0.0, 0.0, {PORTFOLIO}),
        (2_000, 0.0, 0.0, {SWEEPS, PORTFOLIO}),
        (2_000, 0.5, 0.0, {WINDOWS, PORTFOLIO}),
        (9_000, 0.0, 0.0, {SWEEPS}),
        (9_000, 0.0, 0.3, {SWEEPS, WINDOWS}),
        (9_000, 0.5, 0.0, {WINDOWS}),
    ],
)
def test_the_searches_for_sparse_conflicts_are_ranked(count, spread, cycles, expected):
    features = Features(
        count, 10 * count, None, False, False, cycle_share=cycles, weight_spread=spread
    )
    assert set(leading_searches([SWEEPS, WINDOWS, PORTFOLIO], features, Tuning())) == expected
