"""From the first screen to a valid form."""

import os
import shlex

import pytest

from parls_tui.dashboard.screens.loading import LoadingScreen
from parls_tui.dashboard.screens.open import OpenScreen
from parls_tui.dashboard.screens.setup import SetupScreen
from parls_tui.dashboard.widgets.base.path_input import complete_path
from tests.dashboard.driving import dashboard

PATH_GRAPH = "p edge 4 3\ne 1 2\ne 2 3\ne 3 4\n"


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
async def test_a_bad_file_shows_its_cause_and_a_good_one_still_opens(tmp_path):
    (tmp_path / "[red]bad.clq").write_text("p edge 3 1\ne 1 9\n")
    (tmp_path / "roads.clq").write_text(PATH_GRAPH)
    async with dashboard() as driver:
        await driver.reaches(OpenScreen)
        await driver.sees("[red]bad.clq")
        await driver.fill("PathInput", "[red]bad.clq")
        await driver.press("enter")
        await driver.sees("line 2")
        await driver.fill("PathInput", "ro")
        await driver.press("tab", "enter")
        await driver.sees("4 vertices, 3 edges, density 0.5")
        assert "mod200" in driver.text
        await driver.press("escape")
        await driver.sees("Recent graphs")
        assert "roads.clq  in " in driver.text


@pytest.mark.slow
async def test_the_browser_opens_a_file_and_goes_up(tmp_path, monkeypatch):
    (tmp_path / "below").mkdir()
    (tmp_path / "roads.clq").write_text(PATH_GRAPH)
    monkeypatch.chdir(tmp_path / "below")
    async with dashboard() as driver:
        await driver.reaches(OpenScreen)
        await driver.press("tab", "tab", "backspace")
        await driver.sees("roads.clq")
        await driver.press("end", "enter")
        await driver.sees("4 vertices")


async def test_a_stalled_load_can_be_cancelled(tmp_path):
    os.mkfifo(tmp_path / "slow.clq")
    async with dashboard(tmp_path / "slow.clq") as driver:
        await driver.reaches(LoadingScreen)
        reader = driver.app.screen.reader
        await driver.sees("Reading slow.clq")
        await driver.press("escape")
        await driver.reaches(OpenScreen)
        assert reader.is_alive()
        (tmp_path / "slow.clq").write_text(PATH_GRAPH)
        await driver.until(lambda: not reader.is_alive())
        assert isinstance(driver.app.screen, OpenScreen)


@pytest.mark.slow
async def test_the_form_checks_its_fields_and_shows_the_command(tmp_path):
    (tmp_path / "my roads.clq").write_text("p edge 4 4\ne 1 2\ne 2 3\ne 3 4\ne 1 3\n")
    async with dashboard() as driver:
        await driver.reaches(OpenScreen)
        await driver.fill("PathInput", "my roads.clq")
        await driver.press("enter")
        await driver.reaches(SetupScreen)
        screen = driver.app.screen
        path = str(tmp_path / "my roads.clq")
        assert screen.command == f"parls solve '{path}' --ranks 64 --time-limit 60 --seed 1"
        for field, bad, cause, good in [
            ("#ranks", "0", "✗ Ranks: ", "5000"),
            ("#time", "soon", "✗ Time limit: give a number", "2.5"),
            ("#target", "-1", "✗ Target: ", "10000000000000001"),
            ("#parameters", "p9=1", "✗ Parameters: ", "p1=2"),
        ]:
            await driver.fill(field, bad)
            await driver.press("enter")
            assert cause in driver.text
            assert driver.app.live_run is None
            await driver.fill(field, good)
        assert "5000 ranks outnumber" in driver.text

        await driver.fill("#weights", "missing.txt")
        await driver.press("enter")
        await driver.until(lambda: driver.app.screen is screen and "✗" in driver.text)
        await driver.fill("#weights", "unit")
        screen.query_one("#complement").value = "yes"
        await driver.sees("4 vertices, 2 edges")
        await driver.reaches(SetupScreen)
        await driver.press("ctrl+y")
        assert shlex.split(driver.app.clipboard)[2:] == [
            *(path, "--ranks", "5000", "--time-limit", "2.5"),
            *("--target", "10000000000000001", "--seed", "1", "--parameter", "p1=2"),
            *("--weights", "unit", "--complement"),
        ]


def test_paths_complete_to_files_and_folders(tmp_path, monkeypatch):
    (tmp_path / "graphs").mkdir()
    (tmp_path / "graphs" / ".hidden").touch()
    (tmp_path / "graphs" / "a.clq").touch()
    monkeypatch.setenv("HOME", str(tmp_path))
    assert complete_path("~/gr") == "~/graphs/"
    assert complete_path("graphs/") == "graphs/a.clq"
    assert complete_path("nowhere/a") is None
