"""The user's files: read again when they change, and never written over."""

import pytest

from parls.run.graph_input import GraphInput
from parls.run.locations import data_folder
from parls.run.settings import Settings
from parls_tui.dashboard.preferences import PreferenceFile
from parls_tui.dashboard.run_request import RunRequest
from parls_tui.dashboard.screens.live import LiveScreen
from parls_tui.dashboard.screens.open import OpenScreen
from parls_tui.dashboard.screens.setup import SetupScreen
from tests.dashboard.driving import dashboard

pytestmark = pytest.mark.slow

ROADS = "source,target\na,b\nb,c\nc,d\n"
WEIGHTS = "vertex,weight\na,1\nb,2\nc,3\nd,4\n"


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "maps").mkdir()
    graph, weights = tmp_path / "maps" / "roads.csv", tmp_path / "maps" / "towns.csv"
    graph.write_text(ROADS)
    weights.write_text(WEIGHTS)
    return graph, weights


async def next_result(driver, after=None):
    def is_there():
        run = driver.app.live_run
        return run is not after and run.is_over and getattr(driver.app.screen, "watched", 0) is run

    await driver.until(is_there)
    return driver.app.live_run


async def test_changed_files_are_read_again_and_inputs_are_never_replaced(files, tmp_path):
    graph, weights = files
    request = RunRequest(Settings(ranks=1))
    async with dashboard(graph, weights="maps/towns.csv", request=request) as driver:
        first = await next_result(driver)
        await driver.press("r")
        same = await next_result(driver, first)
        assert same.job.graph is first.job.graph
        weights.write_text(WEIGHTS.replace("a,1", "a,9"))  # Of the same size.
        await driver.press("r")
        reweighted = await next_result(driver, same)
        await driver.press("e")
        await driver.reaches(SetupScreen)
        graph.write_text(ROADS + "a,c\n")
        await driver.press("enter")
        extended = await next_result(driver, reweighted)
        assert [run.state.best_weight for run in (same, reweighted, extended)] == [7, 11, 14]

        (tmp_path / "link.csv").symlink_to(weights)
        await driver.press("w")
        roles = {graph: "graph", "link.csv": "weights", extended.run.recording_path: "recording"}
        for path, role in roles.items():
            await driver.fill("PathInput", str(path))
            await driver.press("enter")
            problem = str(driver.app.screen.query_one(".problem").content)
            assert f"would replace the {role}" in problem
        assert graph.read_text().startswith(ROADS)
        await driver.press("escape")
        graph.unlink()
        await driver.press("r")
        await driver.until(lambda: any("roads.csv" in n.message for n in driver.app._notifications))
        assert driver.app.live_run is extended
        await driver.reaches(LiveScreen)


async def test_a_recent_graph_whose_weights_have_moved_opens_the_form(files):
    graph, weights = files
    preferences = PreferenceFile(data_folder())
    preferences.update(ranks=1)
    preferences.remember(GraphInput(str(graph), str(weights)))
    moved = weights.rename(weights.with_name("people.csv"))
    async with dashboard() as driver:
        await driver.reaches(OpenScreen)
        await driver.press("enter")
        await driver.sees("✗ Weights: maps/towns.csv")
        assert isinstance(driver.app.screen, SetupScreen)
        await driver.until(lambda: driver.app.focused.id == "weights")
        assert driver.app.focused.value == "towns.csv"
        await driver.fill("#weights", "pe")
        await driver.press("tab", "enter")
        await driver.sees("4 vertices, 3 edges")
        await driver.reaches(SetupScreen)
        assert f"--weights {moved}" in driver.app.screen.command
        await driver.press("enter")
        assert (await next_result(driver)).state.best_weight == 7
    assert PreferenceFile(data_folder()).values.recent[0].weights == str(moved)


async def test_the_form_solves_a_packing_under_constraints(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PreferenceFile(data_folder()).update(ranks=1)
    rows = ["bid,lots,price", "big one,a b c,10", "x,a,4", "y,b,4", "z,c,5", "w,d,1", "v,e,2"]
    (tmp_path / "bids.csv").write_text("\n".join(rows))
    async with dashboard() as driver:
        await driver.reaches(OpenScreen)
        await driver.fill("PathInput", "bids.csv")
        await driver.press("enter")
        await driver.reaches(SetupScreen)
        form = driver.app.screen
        await driver.fill("#include", "O'Brien")
        assert "double quotes" in str(form.query_one("#advice").content)
        fields = {"bundles": "lots", "weights": "price", "exclude": '"big one"', "size": "3"}
        for field, text in (fields | {"gap": "0.7%", "include": "w"}).items():
            await driver.fill(f"#{field}", text)
        assert form.command.endswith(
            "--gap 0.007 --include w --exclude 'big one' --max-size 3 "
            "--weights price --bundles lots"
        )
        await driver.press("enter")
        assert (await next_result(driver)).state.best_weight == 10
        await driver.sees("with 'w'; without 'big one'; at most")
        await driver.press("escape")
        await driver.reaches(OpenScreen)
        await driver.press("enter")
        await driver.reaches(SetupScreen)
        assert driver.app.screen.command.endswith("--seed 1 --weights price --bundles lots")
