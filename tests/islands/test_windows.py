import numpy as np
import pytest

from parls.graph.applications import map_labels
from parls.graph.verify import verify_clique
from parls.islands.pools.shared_solution import SharedSolution
from parls.islands.workers.windows import Windows
from parls.problem import Plan
from parls.search.shapes.build import search_problem
from tests.islands.simulation import Simulation, only
from tests.search.test_windows import begun


@pytest.fixture(scope="module")
def graph():
    return map_labels(40_000).graph()


def exchange(worker, rank, pool):
    """Returns the bytes that the worker has sent."""
    worker._asks_at = 0
    (patch,) = worker.take_notes()
    pool.receive(rank, patch)
    worker.follow(pool.outbox.pop()[1])
    return len(patch.added)


def test_the_gains_of_islands_add_up_and_travel_as_patches(graph):
    problem, plan = search_problem(graph), Plan(2, 1)
    pool, workers = SharedSolution(problem, plan), [Windows(problem, plan, r) for r in (1, 2)]
    start = begun(problem).weight
    for worker in workers:
        while worker.best_weight <= start:
            worker.advance()
    gains = [worker.best_weight - start for worker in workers]
    sent = [exchange(workers[rank - 1], rank, pool) for rank in (1, 2, 1)]
    assert pool.best_weight - start > max(gains) + min(gains) / 2
    assert verify_clique(graph, np.frombuffer(pool.best_clique(), np.int32)) == pool.best_weight
    assert min(worker.best_weight for worker in workers) >= pool.best_weight
    assert max(sent) < len(pool.best_clique()) / 3


def test_late_messages_leave_the_shared_solution_valid_and_ahead(graph):
    team = Simulation(graph, search_problem(graph), Plan(4, 1, tuning=only(Windows.name)))
    team.run(300)
    for rank in team.islands:
        team.hear(rank)
    (pool,) = team.monitor._pools
    weight = verify_clique(graph, np.frombuffer(pool.best_clique(), np.int32))
    assert weight == pool.best_weight == team.monitor.incumbent_weight
    assert weight >= max(island.workers[0].best_weight for island in team.islands.values())
