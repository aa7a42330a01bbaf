import pytest
from msgspec.structs import replace

from parls.graph.verify import verify_clique
from parls.islands.workers.branch_and_reduce import BranchAndReduce
from parls.native import Int32s, Int64s
from parls.problem import ConflictLists, Plan
from parls.search.shapes.build import search_problem
from tests.islands.simulation import Simulation, only_workers
from tests.presolve.cases import best_weight, side_by_side, tough_graph


def problem_of(graph):
    lists = ConflictLists(Int64s(graph.offsets), Int32s(graph.neighbours))
    return replace(search_problem(graph), conflicts=lists)


@pytest.mark.parametrize("island_count", [1, 3, 12])
def test_components_are_proved_apart_and_their_cliques_and_bounds_add_up(island_count, monkeypatch):
    only_workers(monkeypatch, BranchAndReduce)
    for seed in range(4):
        parts = [tough_graph(2 * (10 * seed + index), 22, 30) for index in range(10)]
        graph, best = side_by_side(parts, seed), sum(map(best_weight, parts))
        simulation = Simulation(graph, problem_of(graph), Plan(island_count, 1), seed)
        monitor = simulation.monitor
        for _ in range(5000):
            if reason := simulation.run(steps=1):
                break
            assert monitor.incumbent_weight <= best <= (monitor.upper_bound or best)
        assert reason == "optimal"
        pool = monitor._pools[BranchAndReduce.name]
        assert verify_clique(graph, memoryview(pool.best_clique()).cast("i")) == best
        assert pool.settled_vertices == graph.vertex_count


@pytest.mark.parametrize("option", [{"top": 2}, {"max_size": 3}, {"iterations": 9}])
def test_it_stays_out_of_runs_that_reductions_would_falsify(option):
    problem = problem_of(side_by_side([tough_graph(2 * seed) for seed in range(10)], 1))
    assert BranchAndReduce.suits(problem, Plan(1, 1))
    assert not BranchAndReduce.suits(problem, Plan(1, 1, **option))
