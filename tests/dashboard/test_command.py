"""`parls-tui` as a process: in a pseudo-terminal, in a pipe, and as a server."""

import json
import re
import signal
import subprocess
import sys

import aiohttp
import psutil
import pytest

from parls.errors import InputError
from parls.io.samples import HARD_SAMPLE
from parls.run.graph_input import GraphInput
from parls.run.recording import runs_under_way
from parls.run.settings import Settings
from parls_tui.dashboard.launch import plan_launch
from parls_tui.dashboard.run_request import RunRequest
from tests.dashboard.driving import RECORDING, dashboard, ranks_of
from tests.dashboard.pseudo_terminal import COMMAND, Terminal


@pytest.mark.slow
@pytest.mark.parametrize(("ending", "code"), [("q", 0), (signal.SIGTERM, 143)])
def test_leaving_restores_the_terminal_and_keeps_the_best(tmp_path, ending, code):
    output = tmp_path / "best.json"
    with Terminal("rb100", "--ranks", 3, "--strategy", "paper", "--output", output) as terminal:
        terminal.wait_for("★ incumbent")
        terminal.wait_for(" at ")
        assert terminal.modes() != terminal.modes_before
        ranks = ranks_of(psutil.Process(terminal.process.pid))
        assert len(ranks) >= 3
        if ending == "q":
            terminal.type("q")
            terminal.wait_for("and quit?")
            terminal.type("y")
        else:
            terminal.process.send_signal(ending)
        assert terminal.finish() == code
        assert terminal.modes() == terminal.modes_before
    for on, off in [(b"?1049h", b"?1049l"), (b"?25l", b"?25h"), (b"?1000h", b"?1000l")]:
        assert 0 <= terminal.output.rfind(on) < terminal.output.rfind(off)
    assert f"weight {json.loads(output.read_text())['weight']}, " in terminal.text()[-400:]
    assert not psutil.wait_procs(ranks, timeout=5)[1]


@pytest.mark.slow
def test_closing_the_terminal_ends_the_ranks_and_keeps_the_best(tmp_path):
    output = tmp_path / "best.json"
    with Terminal("rb100", "--ranks", 2, "--strategy", "paper", "--output", output) as terminal:
        terminal.wait_for("island 1 at")
        ranks = ranks_of(psutil.Process(terminal.process.pid))
        terminal.hang_up()
        assert terminal.process.wait(60) == 129
    assert json.loads(output.read_text())["stop_reason"] == "signal"
    assert ranks
    assert not psutil.wait_procs(ranks, timeout=5)[1]


@pytest.mark.slow
def test_no_color_leaves_only_greys():
    with Terminal("--replay", RECORDING, NO_COLOR="1") as terminal:
        terminal.wait_for("★ incumbent")
    colours = re.findall(rb"[34]8;2;(\d+);(\d+);(\d+)", terminal.output)
    assert colours
    assert all(red == green == blue for red, green, blue in colours)


@pytest.mark.slow
def test_a_bad_graph_exits_2_with_its_cause(tmp_path):
    (tmp_path / "bad.clq").write_text("p edge 3 1\ne 1 9\n")
    with Terminal(tmp_path / "bad.clq") as terminal:
        assert terminal.finish() == 2
    assert "bad.clq, line 2" in terminal.text()
    assert "Traceback" not in terminal.text()


@pytest.mark.slow
def test_without_a_terminal_it_says_what_to_use():
    done = subprocess.run(COMMAND, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (2, "")
    assert "parls solve" in done.stderr


@pytest.mark.parametrize("option", ["--help", "--version"])
def test_help_and_version_load_nothing_heavy(option):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], option]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=True)
    assert "parls-tui" in done.stdout
    assert not re.search(r"\| +(textual|numpy|numba|mpi4py)$", done.stderr, re.MULTILINE)


def test_the_demo_is_64_ranks_on_the_hard_sample_whatever_is_remembered():
    plan_launch(RunRequest(Settings()), GraphInput("")).preferences.update(
        ranks=3, strategy="exact"
    )
    launch = plan_launch(RunRequest(Settings()), GraphInput(""), demo=True)
    assert launch.request.settings == Settings(ranks=64, time_limit=60)
    assert launch.first.source == GraphInput(str(HARD_SAMPLE.path))
    assert launch.first.run_at_once and launch.is_demo


@pytest.mark.parametrize(
    ("graph", "output", "mode", "cause"),
    [
        ("rb30", None, {"attach": True}, "only one of"),
        ("", None, {"demo": True, "attach": True}, "only one of"),
        ("-", None, {}, "standard input"),
        ("", None, {"attach": True}, "no run is under way"),
        ("", "a.json", {"replay": RECORDING}, "for a new run"),
        ("a.clq", "a.clq", {}, "would replace the graph"),
        ("rb30", "nowhere/a.json", {}, "cannot write"),
    ],
)
def test_senseless_commands_are_refused(tmp_path, monkeypatch, graph, output, mode, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.clq").touch()
    with pytest.raises(InputError, match=cause):
        plan_launch(RunRequest(Settings(), output=output), GraphInput(graph), **mode)


@pytest.mark.slow
async def test_leaving_an_attached_run_does_not_stop_it():
    solve = [sys.executable, "-c", "from parls_tui.cli import main; main()", "solve", "rb100"]
    options = ["--ranks", "1", "--strategy", "tabu", "--time-limit", "100", "--json"]
    with subprocess.Popen([*solve, *options], stdout=subprocess.DEVNULL) as headless:
        try:
            while not runs_under_way():
                with pytest.raises(subprocess.TimeoutExpired):
                    headless.wait(0.1)
            async with dashboard(attach=True) as driver:
                await driver.sees("ATTACHED")
                await driver.sees("island 1, ")
                await driver.press("q")
            assert headless.poll() is None
            assert runs_under_way()
        finally:
            headless.terminate()


@pytest.mark.slow
async def test_the_server_answers_only_its_own_page_at_its_secret_address():
    command = [*COMMAND, "--serve", "--port", "0", "--replay", RECORDING]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().split()[1]
            origin = address.rsplit("/", 2)[0]
            assert origin.startswith("http://127.0.0.1:")
            async with aiohttp.ClientSession() as session:
                for path in ("/", "/ws", "/wrong/ws", "/static/js/textual.js"):
                    assert (await session.get(origin + path)).status == 403
                with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
                    await session.ws_connect(f"{address}ws", origin="http://elsewhere.example")
                page = await session.get(address)
                assert "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]
                socket_address = re.search(r'websocket-url="(.*)"', await page.text())[1]
                async with session.ws_connect(socket_address, origin=origin) as socket:
                    shown = b""
                    while b"rb100" not in shown:
                        shown += await socket.receive_bytes(timeout=60)
        finally:
            server.terminate()
