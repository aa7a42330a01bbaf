import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import parls


def weighted(size, density, seed):
    graph = nx.gnp_random_graph(size, density, seed=seed)
    weights = np.random.default_rng(seed).integers(1, 1000, size).tolist()
    nx.set_node_attributes(graph, dict(enumerate(weights)), "weight")
    return graph


def python(script, folder):
    (path := folder / "script.py").write_text(script)
    done = subprocess.run([sys.executable, path], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@given(st.integers(0, 25), st.floats(0, 1), st.integers(0, 10**6))
def test_small_graphs_are_solved_exactly(size, density, seed):
    graph = weighted(size, density, seed)
    result = parls.solve(graph)
    assert result.weight == result.upper_bound == nx.max_weight_clique(graph)[1]
    assert result.optimal


def test_every_kind_of_graph_gives_the_same_clique():
    graph = weighted(30, 0.6, 1)
    weights = [graph.nodes[v]["weight"] for v in graph]
    expected = sorted(nx.max_weight_clique(graph)[0])
    forms = [nx.to_numpy_array(graph), nx.to_scipy_sparse_array(graph), np.array(graph.edges)]
    for form in [graph, igraph.Graph.from_networkx(graph), *forms]:
        assert sorted(parls.solve(form, weights=weights).vertices) == expected


def test_the_answer_uses_the_callers_labels_and_units(tmp_path):
    graph = nx.grid_2d_graph(1, 3)
    result = parls.solve(graph, {(0, 0): 0.1, (0, 1): 0.25, (0, 2): 0.2}, complement=True)
    assert (result.vertices, result.weight) == ([(0, 0), (0, 2)], 0.3)
    assert result.cover() == parls.Solution(0.25, [(0, 1)])
    result.save(tmp_path / "best.json")
    assert (tmp_path / "best.json").read_text() == result.to_json()


@pytest.mark.slow
@pytest.mark.parametrize(("strategy", "ranks"), [("auto", 1), ("paper", 3)])
def test_top_gives_the_heaviest_distinct_maximal_cliques(strategy, ranks):
    graph = weighted(16, 0.5, 2)
    cliques = [
        (sum(graph.nodes[v]["weight"] for v in c), sorted(c)) for c in nx.find_cliques(graph)
    ]
    result = parls.solve(graph, top=4, iterations=20_000, strategy=strategy, ranks=ranks)
    assert [(each.weight, each.vertices) for each in result.top] == sorted(cliques)[:-5:-1]


def test_a_start_clique_is_never_lost_and_a_wrong_one_is_refused():
    options = {"strategy": "paper", "ranks": 1}
    good = parls.solve("rb30", iterations=np.int64(20_000), **options)
    assert parls.solve("rb30", iterations=1, **options).weight < good.weight
    assert parls.solve("rb30", iterations=1, start=good.vertices, **options).weight >= good.weight
    with pytest.raises(parls.InputError, match="not a clique"):
        parls.solve(nx.path_graph(3), start=[0, 2])


ENDLESS = {"strategy": "paper", "ranks": 1, "time_limit": 100}


def test_the_callback_sees_progress_and_can_stop_the_run():
    seen = []
    result = parls.solve("rb30", progress=lambda p: seen.append(p) or len(seen) > 2, **ENDLESS)
    assert result.stop_reason == "requested"
    assert [p.weight for p in seen] == sorted(p.weight for p in seen)
    assert seen[-1].weight == result.weight


def test_an_error_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        parls.solve("rb30", progress=lambda _: 1 / 0, **ENDLESS)


def test_an_interrupt_returns_the_best():
    sent = []

    def interrupt(progress):
        if not sent:
            sent.append(progress.weight)
            os.kill(os.getpid(), signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    result = parls.solve("rb30", progress=interrupt, **ENDLESS)
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert result.stop_reason == "signal"
    assert result.weight >= sent[0]


@pytest.mark.slow
def test_threads_do_not_disturb_each_other():
    def solve(seed):
        ranks = 1 + (seed < 2)
        return parls.solve(
            "rb30", strategy="paper", iterations=500, seed=seed, ranks=ranks
        ).vertices

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, range(4))) == list(map(solve, range(4)))


@pytest.mark.slow
def test_a_script_needs_no_main_guard_and_never_starts_mpi_itself(tmp_path):
    script = """
import sys, parls
print("numpy" in sys.modules)
print(parls.solve("rb30", strategy="paper", ranks=2, iterations=10).stop_reason)
print("mpi4py" in sys.modules, "numba" in sys.modules)
"""
    assert python(script, tmp_path) == ["False", "iterations", "False", "False"]
