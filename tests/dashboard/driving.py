"""Drives the dashboard with Pilot."""

import asyncio
import time
from contextlib import asynccontextmanager
from pathlib import Path

import psutil

from parls.run.graph_input import GraphInput
from parls.run.settings import Settings
from parls_tui.dashboard.app import Dashboard
from parls_tui.dashboard.launch import plan_launch
from parls_tui.dashboard.run_request import RunRequest
from parls_tui.dashboard.screens.open import OpenScreen
from parls_tui.dashboard.screens.replay import ReplayScreen
from parls_tui.dashboard.screens.setup import SetupScreen

FIXTURES = Path(__file__).parent / "fixtures"
# Real runs. The first is in version 1 of the format, the last in version 3, others in 2.
RECORDING = FIXTURES / "rb100-64-ranks.jsonl"
PROVING = FIXTURES / "auction-5-ranks.jsonl"
SMALL_GRAPH = FIXTURES / "teams-4-ranks.jsonl"
# A resumed proof, to its end. Its checkpoints were left out, for their size.
SCHEDULED = FIXTURES / "auction-64-ranks.jsonl"
PATIENCE = 120  # Seconds. A first run compiles its kernels.


class Driver:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def state(self):
        return self.app.screen.watched.state

    @property
    def text(self):
        strips = self.app.screen._compositor.render_strips()
        return "".join(strip.text.rstrip() + "\n" for strip in strips)

    async def until(self, condition, seconds=PATIENCE):
        deadline = time.monotonic() + seconds
        while not condition():
            assert self.app.is_running and time.monotonic() < deadline, self.text
            await asyncio.sleep(0.05)

    async def sees(self, text, seconds=PATIENCE):
        await self.until(lambda: text in self.text, seconds)

    async def reaches(self, kind):
        await self.until(lambda: isinstance(self.app.screen, kind) and self.app.screen.is_mounted)
        await self.pilot.pause()

    async def press(self, *keys):
        await self.pilot.press(*keys)

    async def fill(self, selector, text):
        field = self.app.screen.query_one(selector)
        field.focus()
        field.value = text
        await self.pilot.pause()

    async def open(self, typed):
        """From the first screen."""
        await self.reaches(OpenScreen)
        await self.fill("PathInput", str(typed))
        await self.press("enter")

    async def form(self, typed):
        await self.open(typed)
        await self.reaches(SetupScreen)
        return self.app.screen

    async def resize(self, width, height):
        await self.pilot.resize_terminal(width, height)
        self.app.screen.redraw()
        await self.pilot.pause()

    async def hold_at(self, share):
        """Pauses a replay at this share of its length."""
        watched = self.app.screen.watched
        watched.paused = True
        watched.seek(share * watched.duration)
        await self.until(lambda: not watched.behind)
        self.app.screen.redraw()
        await self.pilot.pause()


@asynccontextmanager
async def dashboard(graph="", *, size=(80, 24), request=None, weights="auto", **mode):
    app = Dashboard(
        plan_launch(request or RunRequest(Settings()), GraphInput(str(graph), weights), **mode)
    )
    app.animation_level = "none"
    async with app.run_test(size=size, notifications=True) as pilot:
        yield Driver(pilot)


@asynccontextmanager
async def replay(path=RECORDING, *, at=1.0, size=(80, 24)):
    async with dashboard(replay=path, size=size) as driver:
        await driver.reaches(ReplayScreen)
        await driver.hold_at(at)
        yield driver


def rows_of(canvas):
    return ["".join(text for text, _ in line) for line in canvas.lines]


def ranks_of(process=None):
    """The living descendants that a run has started."""
    found = []
    for child in (process or psutil.Process()).children(recursive=True):
        try:
            if any("parls.mpi" in word for word in child.cmdline()):
                found.append(child)
        except psutil.Error:
            continue
    return found
