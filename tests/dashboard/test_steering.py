"""What the keys of a run promise, they do."""

from decimal import Decimal

import pytest

from parls.run.result import save_result
from parls.run.settings import Settings
from parls.run.state import RunState
from parls_tui.dashboard.picture.scene import Scene
from parls_tui.dashboard.picture.svg import picture_svg
from parls_tui.dashboard.run_request import RunRequest
from parls_tui.dashboard.saved_weight import saved_weight
from parls_tui.dashboard.screens.island import IslandScreen
from parls_tui.dashboard.screens.setup import SetupScreen
from tests.dashboard.driving import dashboard, replay
from tests.dashboard.invented_runs import climbing_run
from tests.dashboard.test_inputs import next_result
from tests.dashboard.test_live_runs import searching


def tabu(**limits):
    return RunRequest(Settings(ranks=1, strategy="tabu", **limits))


@pytest.mark.slow
async def test_longer_just_after_stop_goes_on_from_the_best():
    async with dashboard("rb30", request=tabu(time_limit=100)) as driver:
        first = await searching(driver, 1)
        driver.app.screen.action_stop()
        driver.app.screen.action_longer()
        second = await searching(driver, 1, after=first)
        assert second.state.history[0].weight == first.state.best_weight
        assert not any("Added" in note.message for note in driver.app._notifications)


@pytest.mark.slow
async def test_longer_that_comes_too_late_for_the_monitor_still_takes_effect():
    async with dashboard("rb30", request=tabu(time_limit=1.5)) as driver:
        first = await searching(driver, 1)
        assert first._ended.wait(30)  # The screen has not heard of the end yet.
        driver.app.screen.action_longer()
        second = await searching(driver, 1, after=first)
        await driver.press("l")
        await driver.until(lambda: second.is_over)
        await driver.pilot.pause(0.3)
        assert driver.app.live_run is second and second.state.seconds >= 3


@pytest.mark.slow
async def test_an_earlier_best_stays_in_view_and_is_named_before_it_is_replaced(tmp_path):
    path = tmp_path / "best.txt"
    async with dashboard("rb100", request=tabu(iterations=20_000), size=(120, 40)) as driver:
        first = await next_result(driver)
        save_result(first.state, path)
        await driver.press("e")
        await driver.reaches(SetupScreen)
        await driver.fill("#iterations", "1")
        await driver.press("enter")
        second = await next_result(driver, first)
        await driver.press("r")
        third = await next_result(driver, second)
        better, worse = first.state.best_weight, third.state.best_weight
        await driver.sees(f"earlier best {better}")
        await driver.sees(f"{better}, with seed 1, is better")
        await driver.press("w")
        await driver.fill("PathInput", str(path))
        await driver.press("enter")
        assert driver.app.screen._question.endswith(
            f"holds weight {better}. Replace it with this lighter clique, of weight {worse}?"
        )
        await driver.press("n", "escape", "e")
        await driver.reaches(SetupScreen)
        await driver.fill("#size", "3")
        await driver.press("enter")
        assert (await next_result(driver, third)).earlier is None  # Of another problem.


@pytest.mark.parametrize("suffix", ["txt", "json", "csv", "svg"])
def test_each_saved_format_gives_its_weight_back(tmp_path, suffix):
    state, path = RunState.from_events(climbing_run(3, 1, scale=100)), tmp_path / f"a.{suffix}"
    if suffix == "svg":
        path.write_text(picture_svg(state, Scene.of(state, {}, 0)))
    else:
        save_result(state, path)
    assert saved_weight(str(path)) == Decimal(state.best_weight) / 100
    path.write_text("vertex,weight\r\nmine\r\n")
    assert saved_weight(str(path)) is None


@pytest.mark.slow
async def test_a_paused_run_has_no_rates_and_an_islands_screen_steers_it():
    async with dashboard("rb30", request=tabu(time_limit=100)) as driver:
        watched = await searching(driver, 1)
        await driver.until(lambda: watched.state.rate)
        await driver.press("2", "enter")
        await driver.reaches(IslandScreen)
        await driver.press("space")
        await driver.sees("space Resume")
        await driver.sees("iterations, 0/s")
        await driver.press("w")
        await driver.sees("Save the run's best clique")
        await driver.press("escape", "escape")
        await driver.until(lambda: driver.text.count(" 0/s") == 2)


@pytest.mark.slow
async def test_a_replay_offers_to_play_while_it_stands_still():
    async with replay(at=0.1) as driver:
        await driver.sees("space Play")
        await driver.press("enter", "space")
        await driver.sees("space Pause")
        await driver.press("G")
        await driver.sees("space Play")
