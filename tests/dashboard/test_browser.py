"""`parls-tui --serve` in a real browser."""

import asyncio
import subprocess

import pytest

from tests.dashboard.browser import CHROMIUM, browser
from tests.dashboard.pseudo_terminal import COMMAND

WHITE = (255, 255, 255)


@pytest.mark.slow
@pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")
async def test_keys_work_without_a_click_and_the_page_needs_only_its_server(tmp_path):
    command = [*COMMAND, "--serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().split()[1]
            async with browser(address, tmp_path / "profile") as page:
                await page.sees("Samples")
                await page.press("d")
                await page.sees("]11;#FFFFFF")
                for _ in range(50):
                    picture = await page.picture()
                    right, bottom = picture.width - 1, picture.height - 1
                    strips = {picture.getpixel(at) for at in [(right, 200), (500, bottom)]}
                    if strips == {WHITE}:
                        break
                    await asyncio.sleep(0.2)
                assert strips == {WHITE}
                await page.press("q")
                await page.sees("Close the dashboard in this tab?")
            assert any("RobotoMono" in url for url in page.requested)
            assert all(url.startswith((address, "data:")) for url in page.requested)
        finally:
            server.terminate()
