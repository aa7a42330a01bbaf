"""Stopping, silence and reporting, on a clock that the test moves."""

import pytest

from parls.islands.clocks import HANG_SECONDS
from parls.islands.island import Island
from parls.islands.messages import TICK_SECONDS, Assignment, Order, Report, Steering
from parls.islands.monitor import LAST_REPORT_SECONDS, Monitor
from parls.islands.pools.pool import Pool
from parls.islands.workers.worker import Worker
from parls.problem import Plan
from parls.scheduling.cores import Allotment
from parls.scheduling.features import Features

SLICE_SECONDS = 0.01


class Clock:
    now = used = 0.0
    features, topology, conflicts, vertex_count = (
        Features(0, None, None, False, False),
        None,
        None,
        0,
    )

    def __call__(self):
        return self.now


class Searcher(Worker):
    """Its problem is the clock, which each slice moves."""

    name, has_work, slices = "searcher", True, 0
    goes_first = False

    def __init__(self, clock, plan, rank):
        self.clock, self.finds = clock, []

    def advance(self, incumbent_weight):
        self.clock.now += SLICE_SECONDS
        self.clock.used += SLICE_SECONDS
        self.slices += 1
        self.best_weight = self.finds.pop(0) if self.finds else self.best_weight

    def best_clique(self):
        return b"best"


class Prover(Searcher):
    name, proves = "prover", True


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr("parls.islands.workers._fitting_searches", lambda *_: [Searcher, Prover])
    return Clock()


def started(clock, islands=2, **plan):
    monitor = Monitor(clock, Plan(islands, 1, **plan), clock)
    assert monitor.steer(Steering()) == [(r + 1, Order(phase="searching")) for r in range(islands)]
    return monitor


def searching(clock, **plan):
    island = Island(clock, Plan(2, 1, **plan), 1, clock, lambda: clock.used)
    island.follow(Order(phase="searching"))
    return island


@pytest.mark.parametrize(
    ("plan", "reports", "steering", "reason"),
    [
        ({}, [Report(1, 9, clique=b"")], Steering(), None),
        ({"target": 9}, [Report(1, 9, clique=b"")], Steering(), "target"),
        ({"target": 9}, [Report(1, 9)], Steering(), None),
        ({"target": 9}, [], Steering(verdict="target"), "target"),
        ({}, [], Steering(verdict="gap"), "gap"),
        ({"upper_bound": 9}, [Report(1, 9, clique=b""), Report(2, 10)], Steering(), None),
        ({"upper_bound": 9}, [Report(1, 9, clique=b"")], Steering(), "optimal"),
        ({"iterations": 5}, [Report(1, finished=True)], Steering(), None),
        ({"iterations": 5}, [Report(r, finished=True) for r in (1, 2)], Steering(), "iterations"),
        ({"iterations": 5, "upper_bound": 9}, [Report(1, 9, clique=b"")], Steering(), None),
        ({}, [], Steering(stop_request="signal"), "signal"),
        ({}, [], Steering(time_limit=0), "time_limit"),
    ],
)
def test_the_monitor_decides_why_to_stop(clock, plan, reports, steering, reason):
    monitor = started(clock, **plan)
    for report in reports:
        monitor.receive(report)
    phases = [order.phase for _, order in monitor.steer(steering)]
    assert phases == (["stopping"] * 2 if reason else [])
    assert monitor.bulletin(is_last=True).stop_reason == reason


def test_a_pause_does_not_count_toward_the_limit(clock):
    monitor = started(clock)
    clock.now = 0.75
    monitor.steer(Steering(1, is_paused=True))
    clock.now = 50
    assert [order.phase for _, order in monitor.steer(Steering(1))] == ["searching"] * 2
    clock.now = 50.25
    assert [order.phase for _, order in monitor.steer(Steering(1))] == ["stopping"] * 2


def test_a_suspension_does_not_count_toward_the_limit(clock):
    monitor = started(clock)
    for clock.now in (0.5, 60.5, 60.75):
        assert all(order.phase == "searching" for _, order in monitor.steer(Steering(1)))
    assert monitor.bulletin().seconds == pytest.approx(0.75, abs=0.1)


def test_the_monitor_waits_for_last_reports_but_not_for_ever(clock):
    monitor = started(clock)
    monitor.steer(Steering(stop_request="requested"))
    monitor.receive(Report(1, is_last=True))
    assert not monitor.is_over
    clock.now = LAST_REPORT_SECONDS
    assert monitor.is_over
    assert [remark.rank for remark in monitor.bulletin(is_last=True).log] == [2]


def test_a_silent_island_is_named_but_not_for_the_monitors_own_sleep(clock):
    monitor = started(clock)
    clock.now = 1000
    for _ in range(int(HANG_SECONDS) - 1):
        assert monitor.hang() is None
        monitor.receive(Report(1))
        clock.now += 1
    assert "rank 2 has not answered" in monitor.hang()


def test_a_late_bulletin_holds_each_islands_latest_news(clock):
    monitor, assignment = started(clock), Assignment("tabu", 1, {})
    clock.now = 3
    monitor.receive(Report(1, 5, 10, age_of_best=1, assignment=assignment, clique=b"5"))
    monitor.receive(Report(1, 5, 20, age_of_best=0.5))
    bulletin = monitor.bulletin()
    (progress,), (found,) = bulletin.progress, bulletin.found
    assert (progress.iterations, progress.seconds_to_best, progress.assignment) == (
        20,
        2,
        assignment,
    )
    assert (found.clique, progress.clique) == (b"5", None)
    assert not monitor.digest.is_due and not monitor.bulletin().progress


def test_a_clique_that_a_pool_has_put_together_is_the_incumbent(clock, monkeypatch):
    pool = Pool()
    pool.best_clique = lambda: b"fused"
    monkeypatch.setattr(Searcher, "new_pool", lambda *_: pool)
    monitor = started(clock, target=7)
    pool.best_weight = 7
    monitor.receive(Report(2))
    assert monitor.reason_to_stop(Steering()) == "target"
    assert [(r.rank, r.best_weight, r.clique) for r in monitor.bulletin().found] == [
        (2, 7, b"fused")
    ]


def test_an_island_reports_a_lead_at_once_and_otherwise_at_each_tick(clock):
    island = searching(clock, incumbent_weight=10)
    island.workers[0].finds = [3, 8, 11]
    reports = []
    while clock.now < TICK_SECONDS * 1.5:
        island.advance()
        if island.is_due:
            reports.append(island.report())
    assert [(r.best_weight, r.clique) for r in reports] == [(3, b"best"), (11, b"best"), (11, None)]


def test_a_paused_island_rests_and_a_stopped_one_sends_its_last_report(clock):
    island = searching(clock)
    island.follow(Order(phase="paused"))
    assert not island.advance()
    island.follow(Order(phase="stopping"))
    assert island.is_due and island.report().is_last


@pytest.mark.parametrize("effort", [0, 0.02, 0.85])
def test_a_prover_gets_its_effort_and_the_search_the_rest(clock, effort):
    island = searching(clock)
    island.follow(Order(allotment=Allotment({Prover.name: effort})))
    for _ in range(1000):
        island.advance()
    assert island.workers[1].slices == pytest.approx(1000 * effort, abs=1)


@pytest.mark.parametrize(("effort", "slices"), [(0.01, 1), (0.5, 100)])
def test_an_errand_goes_first_only_for_a_prover_with_a_real_share(clock, effort, slices):
    island = searching(clock)
    island.workers[1].goes_first = True
    island.follow(Order(allotment=Allotment({Prover.name: effort})))
    for _ in range(100):
        island.advance()
    assert island.workers[1].slices == slices


def test_an_island_that_yields_keeps_to_its_pace_and_still_reports(clock):
    island, reports = searching(clock), 0
    island.follow(Order(allotment=Allotment(pace=0.005)))
    while clock.now < 100:
        if not island.advance():
            clock.now += island.rest_seconds + 1e-9
        if island.is_due:
            reports += bool(island.report())
    assert clock.used == pytest.approx(0.5, abs=2 * SLICE_SECONDS)
    assert 100 <= reports < 200


def test_an_island_that_only_lacks_a_core_has_not_hung(clock):
    monitor = started(clock, islands=1)
    for clock.now in range(3 * int(HANG_SECONDS)):
        assert monitor.hang(is_starved=lambda _: True) is None
    silences = [monitor.hang() for clock.now in range(int(clock.now), 5 * int(HANG_SECONDS))]
    assert "rank 1 has not answered" in silences[-1]
