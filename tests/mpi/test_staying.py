"""Ranks that stay up from one run to the next."""

import time
from contextlib import closing

import pytest

from parls.islands.messages import Bulletin, Fault, Steering
from parls.mpi.carrier import MpiCarrier
from parls.mpi.launching.launched import LaunchedRanks
from parls.mpi.launching.mpiexec import find_launcher
from parls.problem import Plan
from parls.search.shapes.build import search_problem
from tests.run.conftest import scratch  # noqa: F401
from tests.run.processes import own_processes, own_rank, sample, wait_for

pytestmark = pytest.mark.usefixtures("scratch")


def outcome(ranks, graph, seed):
    """Each island's best weight and iterations, or the fault."""
    plan, islands = Plan(2, seed, "paper", iterations=20 + seed), {}
    with closing(MpiCarrier(search_problem(sample(graph)), plan, ranks)) as carrier:
        while True:
            for news in carrier.poll(Steering()):
                if not isinstance(news, Bulletin):
                    return news
                islands |= {
                    each.rank: (each.best_weight, each.iterations) for each in news.progress
                }
                if news.stop_reason:
                    return islands


@pytest.mark.slow
def test_they_serve_other_problems_sleep_between_them_and_return_after_a_fault():
    with closing(LaunchedRanks(find_launcher(), stays=True)) as ranks:
        first, island = outcome(ranks, "rb30", 1), own_rank(1)
        other = outcome(ranks, "random200", 2)
        assert [iterations for _, iterations in other.values()] == [22, 22]
        assert other[1][0] != first[1][0]
        time.sleep(0.5)
        wakings = island.num_ctx_switches().voluntary
        time.sleep(0.5)
        assert island.num_ctx_switches().voluntary - wakings < 10  # Polling would make it 400.
        assert outcome(ranks, "rb30", 1) == first
        assert own_rank(1) == island
        island.kill()
        again = outcome(ranks, "rb30", 1)
        assert (outcome(ranks, "rb30", 1) if isinstance(again, Fault) else again) == first
    wait_for(lambda: not own_processes(), 10)
