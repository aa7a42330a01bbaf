import itertools

import pytest

from parls.run import state as limits
from parls.run.events import Clique, CliqueFound, IslandAssigned, IslandImproved, Logged
from parls.run.island_state import ISLAND_HISTORY_POINTS
from parls.run.recording.migration import Migration
from parls.run.state import RunState
from tests.run.stories import found, progressed, started


def test_the_best_comes_only_from_verified_cliques():
    state = RunState.from_events([started(), found([1], [5]), progressed(1.0, [9, 7, 2])])
    assert state.best_weight == 5
    assert state.convergence[-1] == (1.0, 9, 7, 2)


def test_with_counted_iterations_the_order_of_equal_cliques_does_not_matter():
    for ranks in itertools.permutations([1, 2, 3]):
        events = [started(iterations=5), *(found([rank], [7], rank) for rank in ranks)]
        assert RunState.from_events(events).best.vertices == [1]


def test_against_the_clock_the_first_of_equal_cliques_stays():
    state = RunState.from_events([started(), found([2], [7], 2), found([1], [7], 1, seconds=3)])
    assert (state.best_rank, state.seconds_to_best, state.islands_at_best) == (2, 0, 2)


def test_the_rate_follows_the_latest_second():
    counts = [(1.0, 100), (2.0, 200), (3.0, 1200)]
    state = RunState.from_events(progressed(seconds, [1], count) for seconds, count in counts)
    assert state.rate == pytest.approx(1000)


def test_an_hour_of_gains_keeps_the_first_instants_and_the_last_in_bounded_memory():
    times = [0.001 * 2**step for step in range(9)] + [tick / 4 for tick in range(2, 14_401)]
    state = RunState()
    for weight, seconds in enumerate(times, 1):
        state.apply(progressed(seconds, [weight, weight]))
        state.apply(Logged(seconds=seconds, rank=1, level=20, message="x"))
    assert len(state.log) == limits.LOG_RECORDS_KEPT
    for trace, capacity in [
        (state.convergence, limits.RUN_HISTORY_POINTS),
        (state.islands[1].history, ISLAND_HISTORY_POINTS),
    ]:
        kept = [point.seconds for point in trace]
        assert len(kept) <= capacity
        assert kept == sorted(kept)
        assert (kept[0], kept[-20:]) == (times[0], times[-20:])
        assert sum(seconds < 0.3 for seconds in kept) >= 7
        assert max(b - a for a, b in itertools.pairwise(kept)) < 400


def assigned(strategy, seconds):
    return IslandAssigned(
        seconds=seconds, rank=1, host="", strategy=strategy, seed=1, parameters={}
    )


def improved(weight, strategy):
    return IslandImproved(rank=1, weight=weight, seconds_to_best=0.5, strategy=strategy)


def test_a_best_is_credited_to_what_found_it_and_not_to_what_runs_when_it_is_reported():
    events = [started(), assigned("kick", 1), improved(5, "tabu"), progressed(1, [5])]
    state = RunState.from_events([*events, found([1, 2], [5, 1], seconds=1)])  # Made maximal.
    island = state.islands[1]
    assert (island.strategy, island.finder.strategy, island.best_weight) == ("kick", "tabu", 6)
    assert not island.finder_is_guessed


def read_as(version, events):
    migration = Migration(version)
    return RunState.from_events(each for event in events for each in migration.events_for(event))


@pytest.mark.parametrize("version", [1, 2])
def test_an_inherited_best_is_credited_to_no_setting(version):
    events = [started(), found([1], [5], rank=0), assigned("tabu", 0.1)]
    events += [*[improved(5, "")] * (version > 1), progressed(1, [5])]
    island = read_as(version, events).islands[1]
    assert (island.inherited, island.finder) == (True, None)
    events += [*[improved(6, "tabu")] * (version > 1), progressed(2, [6])]
    island = read_as(version, events).islands[1]
    assert (island.inherited, island.finder.strategy) == (False, "tabu")


def test_version_1_never_credits_a_setting_that_was_seen_after_the_find():
    late = CliqueFound(seconds=3, rank=1, clique=Clique(5, [1], [5]), seconds_to_best=2)
    island = read_as(1, [assigned("tabu", 1), assigned("kick", 3), late]).islands[1]
    assert (island.finder.strategy, island.finder_is_guessed) == ("tabu", True)
    assert read_as(1, [late, assigned("kick", 3)]).islands[1].finder.strategy == "kick"


@pytest.mark.parametrize(("size", "is_inherited"), [(5, False), (500, True)])
def test_a_first_report_of_a_large_start_clique_is_inherited_whoever_claims_it(size, is_inherited):
    start = found(range(size), [1] * size, rank=0)
    state = RunState.from_events([started(), start, improved(size, "windows")])
    assert state.islands[1].inherited == is_inherited
