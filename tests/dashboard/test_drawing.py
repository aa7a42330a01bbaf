import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from parls.graph.quoting import printable
from parls.run.events import IslandAssigned, IslandImproved
from parls.run.state import RunState
from parls_tui.dashboard.drawing.axes import TimeAxis, WeightAxis
from parls_tui.dashboard.drawing.chart import DOUBLE, HEAVY, LIGHT, Chart, Series
from parls_tui.dashboard.drawing.curves import sample
from parls_tui.dashboard.drawing.grid_layout import grid_layout
from parls_tui.dashboard.drawing.lines import abridged, common_start, fit
from parls_tui.dashboard.drawing.parameter_groups import parameter_groups
from parls_tui.dashboard.drawing.sparkline import sparkline
from parls_tui.dashboard.widgets.charts.convergence_chart import since_last_fall
from parls_tui.dashboard.wording import seconds_text, short_count
from tests.run.stories import progressed


@given(st.integers(1, 3000), st.integers(1, 250), st.integers(1, 70))
def test_the_grid_has_a_place_for_every_island(count, width, height):
    grid = grid_layout(count, width, height)
    assert grid.columns * grid.rows * grid.islands_per_cell >= count
    assert 0 < grid.columns * grid.cell_width <= width
    assert 0 < grid.rows * grid.cell_height <= height
    assert grid.islands_per_cell == 1 or count > width * height


def test_an_island_that_reports_late_does_not_pull_the_worst_line_down():
    reports = [progressed(1, [9]), progressed(2, [9, 4]), progressed(3, [9, 6])]
    points = since_last_fall(RunState.from_events(reports).convergence)
    assert [(point.seconds, point.worst) for point in points] == [(2, 4), (3, 6)]


def test_sparklines_share_their_scale():
    axis = WeightAxis(0, 60)
    assert sparkline([None, 0, 10, 20], axis, 1) == [" ▁▂▃"]
    assert sparkline([None, 40, 50, 60], axis, 1) == [" ▅▆▇"]
    assert sparkline([0, 30, 60], axis, 2) == ["  ▇", "▁██"]


def test_a_curve_holds_each_weight_until_the_next_gain():
    history = [(1.5, 10), (1.7, 11), (3.0, 12), (9.0, 20)]
    assert sample(history, [1, 2, 3, 4, math.inf]) == [None, 11, 12, 12, 20]


@pytest.mark.parametrize("base", [0, 10**17])
def test_a_late_gain_of_one_moves_the_line_when_magnified(base):
    curve = [base + 30_000, base + 34_264, base + 34_265]
    low, high = curve[0], curve[-1]

    def top_row(axis):
        chart = Chart([Series(curve, "", HEAVY)], TimeAxis(0, 1, False), axis, str)
        return "".join(text for text, _ in chart.draw(0, 50)[0])[-3:]

    assert top_row(WeightAxis.zoomed(low, high, spread=5)) == "  ┏"
    assert top_row(WeightAxis(low, high)) == " ┏━"


def test_log_time_gives_each_decade_the_same_room():
    axis = TimeAxis.covering(0.01, 100, log=True)
    assert axis.columns(4) == pytest.approx([0.1, 1, 10, math.inf])
    assert TimeAxis.covering(0.01, 100, log=False).columns(4) == [25, 50, 75, math.inf]


def test_an_island_counts_for_the_setting_that_found_its_best():
    def assigned(rank, tenure):
        parameters = {"tenure": tenure}
        return IslandAssigned(rank=rank, host="", strategy="tabu", seed=1, parameters=parameters)

    events = [
        IslandImproved(
            rank=rank,
            weight=weight,
            seconds_to_best=0.1,
            strategy="tabu",
            parameters={"tenure": tenure},
        )
        for rank, weight, tenure in ((1, 10, 5), (2, 20, 5), (3, 12, 7))
    ]
    state = RunState.from_events([*events, assigned(2, 7)])
    groups = parameter_groups(state.islands.values())
    assert [(g.value, g.islands, g.mean, g.best, g.leads) for g in groups] == [
        ("tabu", 3, 140, 20, False),
        ("5", 2, 150, 20, True),
        ("7", 1, 120, 12, False),
    ]


@pytest.mark.slow
@given(st.text(), st.integers(0, 30))
def test_any_text_becomes_printable_and_fits_its_cell(text, width):
    assert printable(text).isprintable()
    assert cell_len(abridged("日本語 " + printable(text), width, 2)) <= width
    assert cell_len(fit("日本語 " + printable(text), width)) == width


def test_equal_curves_take_turns():
    series = [Series([5] * 8, "", stroke) for stroke in (DOUBLE, LIGHT)]
    chart = Chart(series, TimeAxis(0, 1, False), WeightAxis(0, 5), str, interleaves=True)
    assert "".join(text for text, _ in chart.draw(0, 5)[0]).endswith("══──══──")


@pytest.mark.parametrize(
    "pattern",
    [
        "department of history, room {}",
        "{} is a long way from here",
        "urn:example:site:{}:the:same:end",
    ],
)
def test_long_labels_stay_apart(pattern):
    labels = [pattern.format(number) for number in (101, 102, 201)]
    shown = {abridged(label, 12, common_start(labels)) for label in labels}
    assert len(shown) == 3
    assert max(map(cell_len, shown)) == 12


def test_times_and_counts_are_short():
    times = [0, 0.0004, 0.25, 0.9999, 59.96, 119.7, 7260]
    expected = ["0.0 s", "<1 ms", "250 ms", "1.0 s", "60.0 s", "2m 00s", "2h 01m"]
    assert list(map(seconds_text, times)) == expected
    assert list(map(short_count, [0, 999, 999.7, 12_345_678])) == ["0", "999", "1k", "12.3M"]
