"""Cliques that islands are given, at the start or after a fault, are nobody's work."""

import pytest

from parls.run.events import Clique, CliqueFound, Logged, PhaseChanged
from parls.run.settings import Settings
from parls_tui.dashboard.run_request import RunRequest
from tests.dashboard.driving import dashboard, replay
from tests.dashboard.invented_runs import record, reports, started
from tests.dashboard.test_live_runs import searching
from tests.run.processes import own_rank

APART = [[1, 1000], [2, 2000], [3, 6000]]


def expected_bests(driver):
    scaling = driver.app.screen.query_one("ScalingChart").scaling
    return [curve[-1][1] / scaling.weight_scale for curve in scaling.curves.values()]


@pytest.mark.slow
async def test_a_relaunch_is_announced_and_makes_no_islands_alike(tmp_path):
    events = [
        started(4),
        PhaseChanged(phase="starting"),
        PhaseChanged(phase="searching"),
        *reports(1, APART, "tabu"),
        Logged(seconds=1.5, rank=None, level=30, message="Fault: rank 2 crashed"),
        PhaseChanged(seconds=1.5, phase="starting"),
        PhaseChanged(seconds=1.5, phase="starting", detail="1 of 3 islands ready"),
        PhaseChanged(seconds=1.5, phase="searching"),
        *reports(1.5, [APART[-1]] * 3, ""),
        *reports(9, [APART[-1]] * 3, ""),
    ]
    async with replay(record(tmp_path / "run.jsonl", events), size=(160, 48)) as driver:
        await driver.sees("Fault: rank 2 crashed")
        assert "invented.clq · relaunched · " in driver.text
        await driver.press("7")
        await driver.sees("Exploring: 0% alike")
        await driver.press("8")
        await driver.sees("Only the 1.5 s before it count")
        assert expected_bests(driver) == [3002, 4669, 6003]
        await driver.press("6")
        await driver.sees("by 1 of 3 islands; 2 inherited it")
        await driver.hold_at(0.12)
        assert "relaunched" not in driver.text


@pytest.mark.slow
async def test_more_islands_get_no_credit_for_a_better_start(tmp_path):
    starts = [CliqueFound(rank=0, clique=Clique(sum(c), c, c), seconds_to_best=0) for c in APART]
    events = [started(4), *starts, *reports(0.1, APART, ""), *reports(2, APART, "")]
    async with replay(record(tmp_path / "run.jsonl", events), size=(160, 48)) as driver:
        await driver.press("7")
        await driver.sees("Inherited cliques are not compared")
        await driver.press("8")
        await driver.sees("Every team inherits 6003")
        assert expected_bests(driver) == [6003] * 3


@pytest.mark.slow
async def test_a_rank_that_dies_is_announced():
    settings = Settings(ranks=3, strategy="tabu", time_limit=100)
    async with dashboard("rb100", request=RunRequest(settings)) as driver:
        watched = await searching(driver, 2)
        own_rank(1).kill()
        await driver.sees("Fault: ")
        await driver.sees("rb100 · relaunched")
        assert len(watched.inheritance.relaunches) == 1
