"""The schedule's tab, the islands' roles, and the demo that ends in a proof."""

import re

import pytest

from parls.islands.messages import MethodStatus
from parls.run.events import RunFinished, Scheduled
from parls.run.settings import Settings
from parls_tui.dashboard.captions import PROOF_TOUR
from parls_tui.dashboard.run_request import RunRequest
from tests.dashboard.driving import PROVING, RECORDING, SCHEDULED, dashboard, replay, rows_of
from tests.dashboard.invented_runs import climbing_run, record
from tests.dashboard.test_inputs import next_result


def split_proof(folder, islands, searches=1):
    """Islands 1 and 2 prove, and the last one yields."""
    events = [each for each in climbing_run(islands + 1, 4) if not isinstance(each, RunFinished)]
    methods = [MethodStatus(f"search {each}", 1 / searches) for each in range(searches)]
    methods.append(MethodStatus("[b]new prover", 3.0, True, 0.8, 54_321, 17, (1, 2)))
    scheduled = Scheduled(seconds=events[-1].seconds, methods=methods, yielding=[2, islands])
    return record(folder / "run.jsonl", [*events, scheduled])


@pytest.mark.slow
@pytest.mark.parametrize("islands", [3, 63, 300])
async def test_a_split_proof_shows_in_the_schedule_and_in_the_cells(tmp_path, islands):
    async with replay(split_proof(tmp_path, islands)) as driver:
        for size in [(80, 24), (113, 36), (200, 60)]:
            await driver.press("1")
            await driver.resize(*size)
            cells = "".join(rows_of(driver.app.screen.query_one("IslandGrid")))
            assert len(re.findall("proves|◆", cells)) == 2, size
            assert len(re.findall("yields|z(?![a-z])", cells)) == 1, size
            await driver.press("9")
            await driver.sees(f" 2 of {islands}", 10)
            assert re.search(r"\[b]new prover.* 75% +75% +54321 +17", driver.text), size
            assert re.search(r"search 0.* 25% +25% +│", driver.text), size
            assert re.search(rf"yielding +·+z 1 of {islands}", driver.text), size
            assert "9 Cores" in driver.text


@pytest.mark.slow
async def test_methods_that_do_not_fit_are_counted(tmp_path):
    async with replay(split_proof(tmp_path, 3, searches=30)) as driver:
        await driver.press("9")
        await driver.sees("more, in a taller window", 10)
        listed = len(re.findall(r"search \d", driver.text))
        assert f"and {30 - listed} more" in driver.text


@pytest.mark.slow
async def test_a_replay_names_what_closed_the_gap_and_rewinds_to_the_open_proof():
    async with replay(SCHEDULED, size=(113, 36)) as driver:
        await driver.press("9", "x")
        await driver.sees("✓ The gap was closed by branch and cut.", 10)
        await driver.sees("5/5 n next  The gap was closed by branch and cut", 10)
        assert "At work" not in driver.text
        await driver.hold_at(0.6)
        assert "closed by" not in driver.text
        assert f"The bound is {driver.state.upper_bound}, from branch and cut" in driver.text
        assert re.search(r"branch and cut +[·◆]{63} \d+ of 63", driver.text)
        for share in (0, 0.6, 1):
            await driver.hold_at(share)
            assert all(len(caption(driver.state, None)) < 190 for caption in PROOF_TOUR.captions)


@pytest.mark.slow
@pytest.mark.parametrize("path", [RECORDING, PROVING], ids=["version 1", "version 2"])
async def test_an_old_recording_has_no_schedule(path):
    async with replay(path) as driver:
        await driver.press("9")
        await driver.sees("This run recorded no schedule", 10)


@pytest.mark.slow
async def test_a_run_that_presolve_proves_has_no_schedule():
    async with dashboard("teams") as driver:
        await next_result(driver)
        await driver.press("9")
        await driver.sees("the proof was done before any island started", 10)
        assert f"closed by {driver.state.proved_by}." in driver.text


async def test_the_second_demo_opens_on_the_chart_and_never_claims_a_proof_that_it_lacks():
    request = RunRequest(Settings(ranks=1, strategy="tabu", iterations=100))
    async with dashboard("auction", request=request, demo=True) as driver:
        await next_result(driver)
        await driver.sees("The run ended before the proof did", 10)
        assert "▸3 Chart" in driver.text
        assert "linear time" in driver.text and "⏎ Island" not in driver.text
