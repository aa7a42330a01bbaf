"""Every screen as text. After a deliberate change: pytest tests/dashboard --snapshot-update."""

import shutil
import time

import pytest
from syrupy.extensions.single_file import SingleFileSnapshotExtension, WriteMode

from parls.run.locations import history_folder
from parls_tui.dashboard.screens import setup
from parls_tui.dashboard.screens.open import OpenScreen
from parls_tui.dashboard.screens.watch import TABS
from tests.dashboard.driving import PROVING, RECORDING, SMALL_GRAPH, dashboard, replay
from tests.dashboard.invented_runs import climbing_run, record

pytestmark = [
    pytest.mark.slow,
    pytest.mark.parametrize("size", [(80, 24), (160, 48)], ids=["80x24", "160x48"]),
]


class TextFile(SingleFileSnapshotExtension):
    file_extension = "txt"
    _write_mode = WriteMode.TEXT


@pytest.fixture
def matches(snapshot):
    async def check(driver, name):
        """Waits for the screen to settle; it must then be as stored."""
        steady, text = 0, None
        while steady < 2:
            await driver.pilot.pause(0.02)
            before, text = text, driver.text
            steady = steady + 1 if text == before else 0
        assert text == snapshot(name=name, extension_class=TextFile)

    return check


@pytest.fixture
def universal_time(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "UTC")
        time.tzset()
        yield
    time.tzset()


@pytest.mark.slow
async def test_run(size, matches):
    async with replay(at=0.75, size=size) as driver:
        for key, tab in enumerate(TABS, 1):
            await driver.press(str(key))
            await matches(driver, tab)
        await driver.press("1", "enter")
        await matches(driver, "island")
        await driver.press("escape", "?")
        await matches(driver, "help")


@pytest.mark.slow
async def test_proving(size, matches):
    async with replay(PROVING, at=0.9, size=size) as driver:
        for tab in ("chart", "parameters", "graph", "scaling"):
            await driver.press(str(TABS.index(tab) + 1))
            await matches(driver, tab)
        await driver.press("1", "x")
        await matches(driver, "guided")


async def test_small_graph(size, matches):
    async with replay(SMALL_GRAPH, size=size) as driver:
        await driver.press("7")
        await matches(driver, "graph")


@pytest.mark.slow
async def test_start(size, matches, tmp_path, monkeypatch):
    (tmp_path / "graphs").mkdir()
    (tmp_path / "graphs" / "roads.clq").touch()
    monkeypatch.chdir(tmp_path / "graphs")
    monkeypatch.setattr(setup, "usable_cores", lambda: 8)
    async with dashboard(size=size) as driver:
        await driver.sees("roads.clq")
        await matches(driver, "open")
        await driver.press("down", "enter")
        await driver.sees("outnumber")
        await matches(driver, "setup")


@pytest.mark.slow
async def test_past(size, matches, universal_time):
    history_folder().mkdir()
    shutil.copy(RECORDING, history_folder() / "20260102T000000.000000Z-00000000.jsonl")
    few = history_folder() / "20260101T000000.000000Z-00000000.jsonl"
    record(few, climbing_run(4, 5, base=10_000))
    async with dashboard(size=size) as driver:
        await driver.reaches(OpenScreen)
        await driver.press("h")
        await driver.sees("invented")
        await driver.press("space", "space")
        await matches(driver, "history")
        await driver.press("c")
        await driver.sees("── B")
        await matches(driver, "compare")
        await driver.press("x")
        await matches(driver, "compare by work")
