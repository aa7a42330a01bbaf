"""Real runs, under real mpiexec."""

import asyncio
import json

import pytest

from parls.graph.verify import verify_clique
from parls.io.load import load_graph
from parls.machine import usable_cores
from parls.run.recording import list_history
from parls.run.settings import Settings
from parls_tui.dashboard.run_request import RunRequest
from parls_tui.dashboard.screens.live import LiveScreen
from parls_tui.dashboard.screens.open import OpenScreen
from parls_tui.dashboard.screens.setup import SetupScreen
from tests.dashboard.driving import dashboard, ranks_of


async def searching(driver, islands, after=None):
    def ready():
        watched = driver.app.live_run
        started = (
            watched not in (None, after) and getattr(driver.app.screen, "watched", None) is watched
        )
        return started and sum(bool(i.history) for i in watched.state.islands.values()) == islands

    await driver.until(ready)
    return driver.app.live_run


async def tour(driver, cooperation):
    state = driver.state
    assert state.cores == usable_cores()
    await driver.press("7")
    await driver.sees("100 groups side by side")
    await driver.sees("% alike")
    await driver.press("8")
    await driver.sees("Derived, at")
    await driver.sees(cooperation)
    await driver.press("1")


@pytest.mark.slow
async def test_a_newcomer_gets_from_the_first_screen_to_a_clique():
    async with dashboard(size=(160, 48)) as driver:
        await driver.reaches(OpenScreen)
        await driver.press("enter")
        await driver.reaches(SetupScreen)
        driver.app.screen.query_one("#strategy").value = "paper"
        await driver.fill("#ranks", "4")
        await driver.press("enter")
        watched = await searching(driver, 3)
        await driver.sees("4/4")
        for island in watched.state.islands.values():
            await driver.sees(" ".join(f"{k}={v}" for k, v in island.parameters.items()))
        assert ranks_of()
        await tour(driver, "searched apart")
        await driver.press("s")
        await driver.sees("stopped on request")
        await driver.until(lambda: watched.is_over)
        assert not ranks_of()
        best = watched.state.best
        assert verify_clique(load_graph("rb100"), [v - 1 for v in best.vertices]) == best.weight
        assert f" {best.vertices[0]} " in driver.text
    assert [run.best_weight for run in list_history()] == [best.weight]
    assert driver.app.preferences.values.ranks == 4


@pytest.mark.slow
async def test_a_run_can_be_paused_extended_continued_and_repeated(tmp_path):
    settings = Settings(ranks=3, strategy="tabu", time_limit=100)
    output, record = tmp_path / "best.json", tmp_path / "run.jsonl"
    async with dashboard("rb100", request=RunRequest(settings, None, output, record)) as driver:
        first = await searching(driver, 2)
        await driver.sees("space Pause")
        await tour(driver, "learnt")
        await driver.press("space")
        await driver.sees("PAUSED")
        paused_at = first.state.seconds
        await asyncio.sleep(0.5)
        assert first.state.seconds == pytest.approx(paused_at, abs=0.01)
        await driver.press("l", "space")
        await driver.until(lambda: first.state.seconds > paused_at + 0.1)
        assert first.state.time_limit == 200
        await driver.press("s")
        await driver.until(lambda: first.is_over)
        assert json.loads(output.read_text())["weight"] == first.state.best_weight
        recorded = record.read_bytes()

        await driver.press("l")
        second = await searching(driver, 2, after=first)
        assert second.state.history[0].weight >= first.state.best_weight
        starts = {island.best_weight for island in first.state.islands.values()}
        for island in second.state.islands.values():
            assert island.inherited == (island.best_weight in starts) == (island.finder is None)
        await driver.press("r", "n")
        assert not second.state.finished
        await driver.press("r", "y")
        third = await searching(driver, 2, after=second)
        assert len({watched.state.settings.seed for watched in (first, second, third)}) == 3
        await driver.sees("esc Back")
        await driver.press("q")
        await driver.sees("Stop this run and quit?")
        await driver.press("n")
        assert driver.app.is_running and not third.state.finished
        await driver.press("q", "y")
    assert not ranks_of()
    assert third.state.stop_reason == "requested"
    assert json.loads(output.read_text())["weight"] == second.state.best_weight
    assert record.read_bytes() == recorded


@pytest.mark.slow
async def test_an_easy_graph_is_proved_and_tells_how_to_see_islands():
    async with dashboard("teams", request=RunRequest(Settings(ranks=1, time_limit=0.3))) as driver:
        await driver.sees("None was needed")
        assert "proved optimal" in driver.text
        assert "Longer" not in driver.text
        await driver.press("e")
        await driver.reaches(SetupScreen)
        driver.app.screen.query_one("#strategy").value = "paper"
        await driver.press("enter")
        await driver.sees("by 1 of 1 island")


@pytest.mark.slow
async def test_a_launcher_that_fails_is_explained_and_the_app_goes_on():
    settings = Settings(ranks=2, strategy="paper", mpiexec="false")
    async with dashboard("rb30", request=RunRequest(settings)) as driver:
        await driver.reaches(LiveScreen)
        await driver.sees("FAILED")
        await driver.sees("MPI could not start")
        await driver.press("escape")
        await driver.reaches(OpenScreen)
