"""Makes the pictures from a real 64-rank run: python docs/images/make_dashboard.py."""

import asyncio
import os
import tempfile
from pathlib import Path

from screenshot import save_screenshot

from parls.run.graph_input import GraphInput
from parls.run.settings import Settings
from parls_tui.dashboard.app import Dashboard
from parls_tui.dashboard.launch import plan_launch
from parls_tui.dashboard.run_request import RunRequest

FOLDER = Path(__file__).parent
SIZE = (160, 48)
TAKEN_AT_SECONDS = 35


async def main():
    """Takes two tabs of `parls-tui --demo`, which shows no host and no path."""
    app = Dashboard(plan_launch(RunRequest(Settings()), GraphInput(""), demo=True))
    async with app.run_test(size=SIZE) as pilot:
        while not (watched := app.live_run) or watched.state.seconds < TAKEN_AT_SECONDS:
            if not app.is_running or (watched and watched.state.finished):
                raise SystemExit(f"The run ended early: {app.return_value or watched.state.error}")
            await asyncio.sleep(0.2)
        for keys, name in (("1", "dashboard.png"), ("7x", "graph.png")):
            await pilot.press(*keys)
            await pilot.pause(0.5)
            save_screenshot(app, FOLDER / name)
            print(f"Wrote {FOLDER / name}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["PARLS_DATA_DIR"] = folder
        asyncio.run(main())
