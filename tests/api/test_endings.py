"""Every mix of strategy, limit and option ends, and for the reason that it gives."""

import asyncio
import os
import signal
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import parls
from parls.graph.generators import random_graph, with_weights
from parls.run.run import Run
from parls.run.settings import Settings
from tests.run.processes import sample

pytestmark = pytest.mark.timeout(150)

GRAPHS = {
    "proved at once": lambda: sample("teams"),
    "hard": lambda: with_weights(random_graph(300, 0.93), "mod200"),
    "sparse": lambda: replace(with_weights(random_graph(4200, 0.003), "mod200"), complement=True),
}
LIMITS = [{"iterations": 100}, {"time_limit": 0.03}, {"wall_limit": 0.05}]


@pytest.mark.slow
@pytest.mark.parametrize("name", GRAPHS)
def test_a_run_ends_and_its_reason_is_true(name):
    graph = GRAPHS[name]()

    @settings(max_examples=20 if name == "proved at once" else 4)
    @given(
        st.sampled_from(["exact", "auto", "paper", "tabu"]),
        st.sampled_from(LIMITS),
        st.sampled_from([1, 2]),
        st.sampled_from([{}, {"target": 1}, {"target": 10**9}, {"gap": 0.9}, {"max_size": 3}]),
    )
    def check(strategy, limit, top, other):
        given = Settings(ranks=1, strategy=strategy, top=top, **limit, **other)
        state = Run(graph, given, name="g").execute()
        weight, bound = state.best_weight, state.upper_bound
        assert {
            "optimal": lambda: state.optimal and weight == bound,
            "target": lambda: weight >= other["target"],
            "gap": lambda: bound - weight <= other["gap"] * bound,
            "iterations": lambda: "iterations" in limit,
            "time_limit": lambda: state.seconds >= limit["time_limit"],
            "wall_limit": lambda: "wall_limit" in limit,
        }[state.stop_reason]()

    check()


@pytest.mark.slow
@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("top", [1, 2])
def test_exact_with_iterations_ends_whether_or_not_it_can_prove(name, top):
    given = Settings(ranks=1, strategy="exact", iterations=100, top=top)
    expected = "optimal" if name == "proved at once" else "iterations"
    assert Run(GRAPHS[name](), given, name="g").execute().stop_reason == expected


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 3])
def test_a_gap_ends_the_search(ranks):
    gap = 0.125
    assert parls.solve("rb100", iterations=1, ranks=1).gap > gap
    result = parls.solve("rb100", gap=gap, time_limit=100, ranks=ranks)
    assert result.stop_reason == "gap" and 0 < result.gap <= gap
    assert result.gap == (result.upper_bound - result.weight) / result.upper_bound


def test_a_target_ends_presolve():
    result = parls.solve("network", target=1, ranks=3)
    assert result.stop_reason in ("target", "optimal") and '"islands":[]' in result.to_json()


def test_an_interrupt_is_heard_inside_a_coroutine():
    """As in a notebook's cell with a top-level `await`."""

    def interrupt(progress):
        if not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))

    async def cell():
        handler = signal.getsignal(signal.SIGINT)
        result = parls.solve("rb30", strategy="tabu", ranks=1, time_limit=20, progress=interrupt)
        assert signal.getsignal(signal.SIGINT) is handler
        return result

    sent = []
    # A background job starts with interrupts ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert asyncio.run(cell()).stop_reason == "signal"
    finally:
        signal.signal(signal.SIGINT, inherited)


def test_a_target_that_presolve_meets_proves_no_top_list():
    path = [(vertex, vertex + 1) for vertex in range(400)]
    result = parls.solve(path, complement=True, top=3, target=150, ranks=1)
    assert result.weight >= 150 and not result.top_proved
