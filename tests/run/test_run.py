import dataclasses
import itertools
import math
import time

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parls.graph.constraints import Constraints
from parls.graph.graph import Graph
from parls.graph.maximal import made_maximal
from parls.islands.messages import Report
from parls.run.events import CliqueFound, PhaseChanged, Progressed
from parls.run.instance import Instance
from parls.run.recording import read_recording
from parls.run.run import Run
from parls.run.settings import Settings
from parls.run.state import RunState
from parls.run.stream import Stream
from parls.run.verification import Verifier
from tests.run.processes import GRAPH, events_of, own_processes, own_rank, sample

pytestmark = pytest.mark.usefixtures("scratch")


def run_of(graph=GRAPH, record=False, **settings):
    return Run(sample(graph), Settings(**{"strategy": "paper"} | settings), name="g", record=record)


def until(events, state, condition):
    for event in events:
        state.apply(event)
        if condition(event):
            return
    pytest.fail(f"the run ended first: {state.error}")


@pytest.mark.slow
def test_many_ranks_all_search_and_stay_light():
    run, state = run_of(ranks=12, time_limit=600), RunState()
    events = events_of(run)
    until(events, state, lambda _: sum(i.iterations > 0 for i in state.islands.values()) == 11)
    island = own_rank(11)
    assert island.memory_full_info().uss < 60e6
    assert not any("numpy" in m.path or "numba" in m.path for m in island.memory_maps())
    assert len({island.seed for island in state.islands.values()}) == 11
    events.close()
    assert run.state.stop_reason == "requested"
    assert not own_processes()


@pytest.mark.slow
@pytest.mark.parametrize(("strategy", "ranks"), [("paper", 1), ("paper", 4), ("auto", 4)])
def test_the_same_seed_ranks_and_iterations_give_the_same_clique(strategy, ranks):
    graph = sample(GRAPH)
    tied = dataclasses.replace(graph, weights=np.ones_like(graph.weights))
    settings = Settings(strategy=strategy, ranks=ranks, iterations=3000, seed=5)
    first, second = (Run(tied, settings, name="g").execute() for _ in range(2))
    assert first.best == second.best
    assert first.stop_reason == second.stop_reason != "failed"


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 3])
def test_a_pause_stops_the_islands_and_the_clock_and_a_run_can_be_extended(ranks):
    run, state = run_of(ranks=ranks, time_limit=0.8), RunState()
    events = events_of(run)
    until(events, state, lambda event: event == PhaseChanged(phase="searching"))
    run.pause()
    until(events, state, lambda _: state.phase == "paused")
    paused_at, counts = state.seconds, []

    def has_settled(event):
        if isinstance(event, Progressed):
            counts.append(state.iterations)
        return len(counts) > 3 and len(set(counts[-3:])) == 1

    until(events, state, has_settled)
    assert state.seconds == paused_at
    run.extend(0.4)
    run.resume()
    until(events, state, lambda _: state.finished)
    assert (state.stop_reason, state.time_limit) == ("time_limit", pytest.approx(1.2))
    assert state.seconds >= 1.2
    assert state.iterations > counts[-1]


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 3])
def test_a_target_ends_the_run_and_the_recording_tells_the_same_story(ranks):
    run = run_of(ranks=ranks, target=2800, time_limit=60, record=True)
    events = list(events_of(run))
    assert [event.seconds for event in events] == sorted(event.seconds for event in events)
    live, replayed = map(RunState.from_events, (events, read_recording(run.recording_path)))
    assert (live.stop_reason, live.best_weight >= 2800) == ("target", True)
    assert live.seconds_to_best <= live.seconds
    assert (replayed.best, replayed.iterations) == (live.best, live.iterations)


def test_a_viewer_that_reads_nothing_does_not_hold_up_the_run():
    run = run_of(ranks=1, iterations=20_000)
    events = events_of(run)
    next(events)
    while not run.state.finished:
        time.sleep(0.01)
    assert RunState.from_events(events).iterations == 20_000


def test_a_proved_graph_starts_no_rank_even_when_ranks_are_asked_for():
    state = run_of("network", strategy="auto", ranks=64, mpiexec="false").execute()
    assert (state.stop_reason, state.optimal, state.islands) == ("optimal", True, {})


@pytest.mark.slow
def test_a_proof_over_several_ranks_ends_the_run():
    graph = nx.gnp_random_graph(230, 0.88, seed=1)
    loaded = Graph.from_matrix(nx.to_numpy_array(graph) > 0, np.arange(230) % 200 + 1)
    one, many = (
        Run(loaded, Settings(strategy="exact", ranks=ranks, time_limit=100), name="g").execute()
        for ranks in (1, 3)
    )
    assert (many.stop_reason, many.optimal, len(many.islands)) == ("optimal", True, 2)
    assert many.best_weight == many.upper_bound == one.best_weight


def test_a_run_stopped_before_it_starts_still_gives_a_clique():
    run = run_of(ranks=3)
    run.stop()
    state = run.execute()
    assert (state.stop_reason, state.islands) == ("requested", {})
    assert state.best_weight > 0


def test_rounded_weights_without_their_true_values_are_never_called_optimal():
    graph = Graph.from_matrix(~np.eye(3, dtype=bool), np.array([10, 20, 30]))
    rounded = dataclasses.replace(graph, weights_rounded=True)
    state = Run(rounded, Settings(), name="g").execute()
    assert (state.stop_reason, state.optimal) == ("within_rounding", False)
    assert state.upper_bound >= 60 + 3 / 2


def test_a_false_claim_never_enters_the_stream():
    path = Graph.from_matrix(nx.to_numpy_array(nx.path_graph(3)) > 0, np.array([5, 1, 4]))
    stream, events = Stream(None), []
    stream.listener = events.append
    verifier = Verifier(Instance(path, Constraints()), stream, Settings())
    verifier.submit(
        [Report(1, 9, clique=bytes(np.int32([0, 2]))), Report(2, 8, clique=bytes(4))], {}
    )
    verifier.review(lambda vertices: vertices, finish_by=math.inf)
    cliques = [event.clique for event in events if isinstance(event, CliqueFound)]
    assert [(clique.vertices, clique.weight) for clique in cliques] == [([1, 2], 6)]
    assert "rank 1 was refused" in stream.state.log[0].message


def test_a_list_is_not_proved_if_copies_of_one_clique_have_crowded_another_out():
    two_cliques = nx.to_numpy_array(nx.disjoint_union(nx.complete_graph(5), nx.empty_graph(1))) > 0
    graph = Graph.from_matrix(two_cliques, np.array([9, 9, 9, 9, 9, 1]))
    for parts, is_proved in ((3, True), (5, False)):
        verifier = Verifier(Instance(graph, Constraints()), Stream(None), Settings(top=2))
        verifier.submit(
            [], {bytes(np.int32([v])): 9 for v in range(parts)} | {bytes(np.int32([5])): 1}
        )
        verifier.is_top_proved = True
        verifier.review(lambda vertices: vertices, finish_by=math.inf)
        assert (verifier.is_top_proved, len(verifier.top) == 2) == (is_proved, is_proved)


@given(st.integers(1, 12), st.floats(0, 1), st.integers(0, 999), st.booleans(), st.booleans())
def test_a_completed_clique_is_maximal(size, density, seed, complement, is_empty):
    listed = nx.gnp_random_graph(size, density, seed=seed)
    graph = Graph.from_matrix(nx.to_numpy_array(listed) > 0, np.arange(size) % 4)
    graph = dataclasses.replace(graph, complement=complement)
    adjacent = nx.complement(listed) if complement else listed
    start = [] if is_empty else [seed % size]
    clique = made_maximal(graph, np.array(start, int)).tolist()
    assert set(start) <= set(clique)
    assert all(adjacent.has_edge(*pair) for pair in itertools.combinations(clique, 2))
    free = [v for v in adjacent if all(adjacent.has_edge(v, member) for member in clique)]
    assert not graph.weights[free].any()
