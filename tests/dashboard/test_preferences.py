import json
import shutil

import pytest

from parls.run.graph_input import GraphInput
from parls.run.locations import data_folder
from parls_tui.dashboard.preferences import FILE_NAME, RECENT_GRAPHS, PreferenceFile, Preferences
from parls_tui.dashboard.screens.open import OpenScreen
from parls_tui.dashboard.screens.setup import SetupScreen
from tests.dashboard.driving import FIXTURES, dashboard, replay


@pytest.mark.slow
async def test_a_version_1_file_sets_up_the_dashboard():
    shutil.copy(FIXTURES / "preferences-v1.json", data_folder() / FILE_NAME)
    async with dashboard() as driver:
        await driver.reaches(OpenScreen)
        app = driver.app
        assert (app.theme, app.scales.log_time, app.scales.zoom) == ("parls-light", False, False)
        assert app.preferences.values.recent == (
            GraphInput("/data/roads.clq", "unit", True, "dimacs"),
        )
        await driver.sees("roads.clq")
        await driver.press("down", "down", "enter")
        await driver.reaches(SetupScreen)
        assert "--ranks 8 --strategy paper --time-limit 45" in app.screen.command


def test_a_version_2_file_has_how_tables_were_read(tmp_path):
    shutil.copy(FIXTURES / "preferences-v2.json", tmp_path / FILE_NAME)
    assert PreferenceFile(tmp_path).values.recent == (
        GraphInput("/data/bids.csv", "price", bundles="items"),
        GraphInput("/data/flights.csv", columns=("from", "to")),
    )


def test_a_version_3_file_has_which_graphs_await_their_old_weights(tmp_path):
    shutil.copy(FIXTURES / "preferences-v3.json", tmp_path / FILE_NAME)
    values = PreferenceFile(tmp_path).values
    assert values.recent[0] == GraphInput("/data/flights.csv", as_is=True)
    assert values.under_old_default == ("/data/roads.clq",)


@pytest.mark.slow
@pytest.mark.parametrize("version", [1, 2])
async def test_recent_graphs_keep_the_weights_of_the_old_default(tmp_path, version):
    graphs = {  # With the text, and the weights that it had.
        "plain.clq": ("p edge 2 1\ne 1 2\n", [2, 3]),
        "own.clq": ("p edge 2 1\nn 1 7\nn 2 8\ne 1 2\n", [7, 8]),
        "table.csv": ("source,target\n1,2\n", [1, 1]),
    }
    stored = json.loads((FIXTURES / f"preferences-v{version}.json").read_text())
    stored["recent"] = [{"path": str(tmp_path / name), "weights": "auto"} for name in graphs]
    (data_folder() / FILE_NAME).write_text(json.dumps(stored))
    graphs["new.clq"] = (graphs["plain.clq"][0], [1, 1])
    # Neither a write of the file nor a run from the command line loses them.
    PreferenceFile(data_folder()).remember(GraphInput(str(tmp_path / "plain.clq")), keep_known=True)
    async with dashboard() as driver:
        for name, (text, weights) in graphs.items():
            (tmp_path / name).write_text(text)
            assert (await driver.form(tmp_path / name))._job.graph.weights.tolist() == weights
            await driver.press("escape")
    values = PreferenceFile(data_folder()).values
    assert [source.weights for source in values.recent] == ["auto", "auto", "auto", "mod200"]
    assert (values.format_version, values.under_old_default) == (3, ())


@pytest.mark.slow
async def test_the_theme_and_the_axes_are_remembered():
    async with replay() as driver:
        await driver.press("d", "t", "z", "3")
        await driver.sees("linear time · z linear weights")
    values = PreferenceFile(data_folder()).values
    assert (values.theme, values.log_time, values.zoom) == ("parls-light", False, False)


@pytest.mark.parametrize("content", [b"", b"{oops", b"\xff", b'{"format_version": 1, "ranks": 0}'])
def test_a_damaged_file_is_set_aside(tmp_path, content):
    for attempt in (1, 2):
        (tmp_path / FILE_NAME).write_bytes(content)
        preferences = PreferenceFile(tmp_path)
        assert preferences.values == Preferences()
        assert f"damaged-{attempt}" in preferences.problem
    preferences.update(ranks=5)
    assert PreferenceFile(tmp_path).values.ranks == 5
    assert [kept.read_bytes() for kept in tmp_path.glob("*.damaged-*")] == [content] * 2


def test_a_newer_file_is_left_alone(tmp_path):
    content = '{"format_version": 99, "ranks": {"least": 4}}'
    (tmp_path / FILE_NAME).write_text(content)
    preferences = PreferenceFile(tmp_path)
    preferences.update(ranks=5)
    assert preferences.values.ranks == 5
    assert "newer" in preferences.problem
    assert (tmp_path / FILE_NAME).read_text() == content


def test_a_folder_that_cannot_be_used_costs_only_the_memory(tmp_path):
    (tmp_path / "file").touch()
    preferences = PreferenceFile(tmp_path / "file" / "data")
    preferences.update(ranks=5)
    assert preferences.values.ranks == 5
    assert preferences.problem


def test_two_dashboards_keep_each_others_changes(tmp_path):
    first, second = PreferenceFile(tmp_path), PreferenceFile(tmp_path)
    first.update(ranks=5)
    for number in [*range(20), 15]:
        (first, second)[number % 2].remember(GraphInput(f"/{number}.clq"))
    values = PreferenceFile(tmp_path).values
    assert values.ranks == 5
    assert [source.path for source in values.recent[:3]] == ["/15.clq", "/19.clq", "/18.clq"]
    assert len(values.recent) == RECENT_GRAPHS
