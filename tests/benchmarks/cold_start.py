"""With an empty kernel cache: `python -m tests.benchmarks.cold_start [demo] [teams] [GRAPH...]`."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from parls.errors import InputError
from parls.io.load import load_graph
from parls.run.recording import read_recording
from parls.run.state import RunState
from tests.dashboard.pseudo_terminal import Terminal
from tests.run.processes import PARLS

POLL_SECONDS = 0.2


def folders(folder, name="data"):
    return {"PARLS_CACHE_DIR": str(folder / "cache"), "PARLS_DATA_DIR": str(folder / name)}


def moving_islands(state):
    return sum(island.iterations > 0 for island in state.islands.values())


def seconds_until(conditions, folder, began, wait=time.sleep):
    """For each condition on the run that is recorded in the folder, when it first held."""
    times = {}
    while len(times) < len(conditions):
        assert time.perf_counter() - began < 120
        wait(POLL_SECONDS)
        with suppress(InputError, StopIteration):
            state = RunState.from_events(read_recording(next(folder.rglob("*.jsonl"))))
            for name, holds in conditions.items():
                if holds(state):
                    times.setdefault(name, time.perf_counter() - began)
    return ", ".join(f"{name} after {seconds:.1f} s" for name, seconds in times.items())


def demo(folder):
    conditions = {
        "a clique": lambda state: state.best,
        "presolved": lambda state: state.phase != "preparing",
        "63 islands moving": lambda state: moving_islands(state) == 63,
    }
    began = time.perf_counter()
    with Terminal("--demo", **folders(folder)) as terminal:
        return seconds_until(conditions, folder / "data", began, terminal.idle)


def teams(folder):
    began, env = time.perf_counter(), os.environ | folders(folder)
    subprocess.run([*PARLS, "solve", "teams"], env=env, check=True, capture_output=True)
    return f"answered after {time.perf_counter() - began:.1f} s"


def search(folder, name, *arguments, seconds=0):
    conditions = {
        "a clique": lambda state: state.best,
        "searching": lambda state: state.finished or moving_islands(state),
    }
    began, env = time.perf_counter(), os.environ | folders(folder, name)
    command = [*PARLS, "solve", *map(str, arguments), "--time-limit", "60", "--quiet"]
    with subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL) as solver:
        try:
            times = seconds_until(conditions, folder / name, began)
            time.sleep(seconds)
            return times
        finally:
            solver.terminate()


def widths(folder, path):
    """Weights a thousand times as large need lanes of 32 bits, and so kernels of their own."""
    cold = search(folder, "cold", path, seconds=4)
    warm = search(folder, "warm", path)
    (wider := folder / "wider.txt").write_text(
        "".join(f"{1000 * weight + 1}\n" for weight in load_graph(path).weights.tolist())
    )
    return f"{cold}\n  warm: {warm}\n  wider: {search(folder, 'wider', path, '--weights', wider)}"


def main():
    for case in sys.argv[1:] or ["teams", "demo", "rb100"]:
        with tempfile.TemporaryDirectory() as folder:
            measure = {"demo": demo, "teams": teams}.get(case)
            times = measure(Path(folder)) if measure else widths(Path(folder), case)
        print(f"{Path(case).name}: {times}", flush=True)


if __name__ == "__main__":
    main()
