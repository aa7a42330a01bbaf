"""A real, headless Chromium, driven through its DevTools protocol."""

import asyncio
import base64
import io
import itertools
import os
import shutil
import signal
import subprocess
import time
from contextlib import asynccontextmanager

import aiohttp
from PIL import Image

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--no-proxy-server"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--remote-debugging-port=0",
    *["--no-sandbox"] * (os.geteuid() == 0),  # It refuses to start as root otherwise.
]


class Page:
    def __init__(self, socket):
        self._socket, self._ids = socket, itertools.count(1)
        self.requested = []  # Every address that the page asked for.
        self.received = b""  # All that the app drew.

    async def call(self, method, **parameters):
        number = next(self._ids)
        await self._socket.send_json({"id": number, "method": method, "params": parameters})
        while (message := await self._socket.receive_json(timeout=60)).get("id") != number:
            if message.get("method") == "Network.requestWillBeSent":
                self.requested.append(message["params"]["request"]["url"])
            elif message.get("method") == "Network.webSocketFrameReceived":
                frame = message["params"]["response"]
                if frame["opcode"] == 2:
                    self.received += base64.b64decode(frame["payloadData"])
        return message["result"]

    async def sees(self, text, seconds=120):
        deadline = time.monotonic() + seconds
        while text.encode() not in self.received:
            assert time.monotonic() < deadline, f"no {text!r}"
            await asyncio.sleep(0.1)
            await self.call("Runtime.evaluate", expression="0")  # Collects the events so far.

    async def press(self, character):
        await self.call("Input.dispatchKeyEvent", type="keyDown", key=character, text=character)
        await self.call("Input.dispatchKeyEvent", type="keyUp", key=character)

    async def picture(self):
        shot = await self.call("Page.captureScreenshot")
        return Image.open(io.BytesIO(base64.b64decode(shot["data"]))).convert("RGB")


@asynccontextmanager
async def browser(address, profile, size=(1010, 707)):
    command = [CHROMIUM, *FLAGS, f"--user-data-dir={profile}", "--window-size={},{}".format(*size)]
    with subprocess.Popen(
        [*command, "about:blank"], stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        try:
            listening = next(line for line in process.stderr if "DevTools listening" in line)
            host = listening.split("/")[2]
            async with aiohttp.ClientSession() as session:
                tab = await (await session.put(f"http://{host}/json/new")).json()
                async with session.ws_connect(tab["webSocketDebuggerUrl"], max_msg_size=0) as link:
                    page = Page(link)
                    await page.call("Network.enable")
                    await page.call("Page.navigate", url=address)
                    yield page
        finally:
            os.killpg(process.pid, signal.SIGKILL)
