"""Runs the dashboard, and leaves the answer in the terminal and no process behind."""

from __future__ import annotations

import asyncio
import gc
import os
import signal
import sys
import time
from contextlib import suppress
from threading import Thread

from parls.errors import InputError, RunError
from parls.graph.quoting import counted, printable
from parls.run.result import describe_standing, result_json
from parls_tui.dashboard.app import Dashboard
from parls_tui.dashboard.launch import Launch
from parls_tui.dashboard.navigation import GraphChosen
from parls_tui.dashboard.runs.live import LiveRun
from parls_tui.dashboard.wording import weight_text

_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")
_STANDARD_ERROR = 2  # Where Textual draws.
_HANG_UP_POLL_SECONDS = 0.25
# Young objects are collected often, so that each pause is short, and old ones seldom.
_COLLECTION_THRESHOLDS = (3000, 4, 60)
# Textual writes a frame in several pieces from another thread, and each waits for its turn.
_THREAD_TURN_SECONDS = 0.0005


def require_terminal(launch: Launch) -> None:
    if sys.stdin.isatty() and sys.stderr.isatty():
        return
    if isinstance(launch.first, GraphChosen):
        launch.first.source.load()  # A fault in the file is the more useful message.
    raise InputError("the dashboard needs a terminal; use `parls solve` in scripts, or --serve")


def run_dashboard(launch: Launch, *, as_json: bool, quiet: bool) -> int:
    """Returns the exit code."""
    app = Dashboard(launch)
    received: list[int] = []
    # A full garbage collection stalls the screen. Freezing imported objects makes it short.
    gc.freeze()
    gc.set_threshold(*_COLLECTION_THRESHOLDS)
    sys.setswitchinterval(_THREAD_TURN_SECONDS)

    def interrupt(number: int) -> None:
        received.append(number)
        if app.live_run:
            app.live_run.run.stop("signal")
        app.exit()

    async def run() -> None:
        for name in _SIGNALS:
            if number := getattr(signal, name, None):
                with suppress(NotImplementedError):
                    asyncio.get_running_loop().add_signal_handler(number, interrupt, number)
        try:
            await app.run_async()
        finally:
            if app.live_run:
                app.live_run.close()

    if sys.stderr.isatty():
        Thread(target=_end_with_the_terminal, args=[app], name="parls-hang-up", daemon=True).start()
    asyncio.run(run())
    if app.return_value:
        raise app.return_value
    if app.live_run and not quiet:
        with suppress(OSError):  # The terminal may be gone.
            _report(app.live_run, as_json)
    return 128 + received[0] if received else app.return_code or 0


def _end_with_the_terminal(app: Dashboard) -> None:
    """Textual blocks for ever on a terminal that has closed, and the ranks would run on."""
    while os.isatty(_STANDARD_ERROR):
        time.sleep(_HANG_UP_POLL_SECONDS)
    if app.live_run:
        app.live_run.end_run("signal")
    os._exit(128 + signal.SIGHUP)


def _report(watched: LiveRun, as_json: bool) -> None:
    state = watched.state
    if as_json:
        print(result_json(state), end="", flush=True)
    elif state.best:
        size = counted(len(state.best.vertices), "vertex")
        weight = weight_text(state.best_weight, state)
        print(f"{printable(state.graph.name)}: weight {weight}, {size}, {describe_standing(state)}")
        if (earlier := watched.earlier) and earlier.weight > state.best_weight:
            better = weight_text(earlier.weight, state)
            print(f"An earlier run, with seed {earlier.seed}, reached {better}.")
        if watched.job.request.certificate and not watched.run.certificate_failure:
            print(f"Certificate in {printable(str(watched.job.request.certificate))}")
        if watched.run.recording_path:
            print(f"Recorded in {printable(str(watched.run.recording_path))}", flush=True)
    if watched.save_error or state.error:
        raise watched.save_error or RunError(state.error)
    if watched.run.certificate_failure and state.stop_reason != "signal":
        raise RunError(watched.run.certificate_failure)
