"""What the views work out from a run: scaling, effort, and the room for a bound."""

import itertools
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from parls.run.events import IslandAssigned, IslandProgress, Progressed
from parls.run.state import RunState
from parls_tui.dashboard.drawing.axes import SplitAxis, WeightAxis
from parls_tui.dashboard.drawing.effort import recent_shares, shares_over_time
from parls_tui.dashboard.drawing.fewer_islands import derive_scaling, expected_best, team_sizes
from parls_tui.dashboard.drawing.work import CPU_TIME, ITERATIONS


@pytest.mark.slow
@given(st.lists(st.integers(0, 1000), min_size=1, max_size=7), st.sampled_from([0, 10**30]))
def test_the_expected_best_is_the_mean_over_every_team(weights, base):
    weights = sorted(base + weight for weight in weights)
    for size in range(1, len(weights) + 1):
        bests = [max(team) for team in itertools.combinations(weights, size)]
        assert abs(expected_best(weights, size, 10) - Fraction(10 * sum(bests), len(bests))) < 0.51


def test_teams_double_up_to_all_islands():
    assert team_sizes(63) == [1, 2, 4, 8, 16, 32, 63]
    assert team_sizes(4) == [1, 2, 4]


@pytest.mark.parametrize(("cpu", "unit", "work"), [(0, ITERATIONS, 200), (0.01, CPU_TIME, 2)])
def test_a_faster_island_counts_only_for_the_work_that_all_have_done(cpu, unit, work):
    def report(seconds, slow, fast):
        islands = [
            IslandProgress(1, slow, 100 * seconds, seconds - 0.5, cpu * 100 * seconds),
            IslandProgress(2, fast, 200 * seconds, seconds - 0.5, cpu * 200 * seconds),
        ]
        return Progressed(seconds=seconds, islands=islands)

    scaling = derive_scaling(RunState.from_events([report(1, 1000, 2000), report(2, 1200, 9000)]))
    assert (scaling.unit, scaling.work) == (unit, work)
    assert {size: curve[-1][1] for size, curve in scaling.curves.items()} == {1: 1600, 2: 2000}
    assert [scaling.work_to_match_one(size).startswith("≤") for size in (1, 2)] == [False, True]


def test_effort_follows_the_islands_from_one_strategy_to_another():
    state = RunState()
    for second in range(1, 41):
        for rank, name in enumerate(["tabu", "tabu" if second <= 20 else "kick"], 1):
            state.apply(IslandAssigned(rank=rank, host="", strategy=name, seed=1, parameters={}))
        islands = [IslandProgress(rank, 5, second, 0.0) for rank in (1, 2)]
        state.apply(Progressed(seconds=second, islands=islands))
    assert state.effort[-1].spent == {"tabu": 60, "kick": 20}
    assert shares_over_time(state.effort, [10, 25, 40])[::2] == [
        {"tabu": 1},
        recent_shares(state.effort),
    ]
    assert recent_shares(state.effort) == {"tabu": 0.5, "kick": 0.5}


def test_effort_counts_the_time_that_goes_to_a_proof():
    assigned = IslandAssigned(rank=1, host="", strategy="tabu", seed=1, parameters={})
    reports = [
        (4, IslandProgress(1, 5, 9, 0.0, 1.0, 0.0)),
        (8, IslandProgress(1, 5, 10, 0.0, 2.0, 0.75)),
    ]
    state = RunState.from_events(
        [assigned, *(Progressed(seconds=at, islands=[r]) for at, r in reports)]
    )
    assert state.effort[-1].spent == {"tabu": 5, "proof": 3}


@given(st.integers(1, 10**6), st.integers(0, 10**6), st.sampled_from([2, 4, 12]))
def test_an_open_gap_takes_a_row_and_labels_are_true(gap, fallen, top_rows):
    best, rows = 10**20, 31
    axis = SplitAxis(
        WeightAxis.zoomed(best - 900, best, 50), best + gap, best + gap + fallen, top_rows, rows
    )

    def row(weight):
        return round((1 - axis.share(weight)) * (rows - 1))

    assert row(best + gap + fallen) == 0 <= row(best + gap) < row(best) == top_rows
    labels = [axis.weight_at(1 - each / (rows - 1)) for each in range(rows)]
    assert labels == sorted(labels, reverse=True)
    assert (labels[0], labels[top_rows], labels[-1]) == (best + gap + fallen, best, best - 900)
