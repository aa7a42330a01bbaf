"""Reading speed and peak memory for each text format, in CPU time on one core.

python -m tests.benchmarks.reading [VERTICES EDGES [SUFFIX...]]
"""

import json
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from parls.graph.generators import power_law_graph
from parls.io.load import load_graph
from parls.io.save import save_graph

SUFFIXES = (".clq", ".mtx", ".graph", ".edges", ".csv", ".labels.csv")


def peak_bytes():
    # `getrusage` would report the parent's peak, which a child inherits on Linux.
    for line in Path("/proc/self/status").read_text().splitlines():
        if line.startswith("VmHWM"):
            return int(line.split()[1]) * 1024


def read(path):
    load_graph("network")  # Loads the kernels.
    before, start = peak_bytes(), time.process_time()
    load_graph(path)
    print(json.dumps([time.process_time() - start, peak_bytes() - before, peak_bytes()]))


def compare(vertices=500_000, edges=5_000_000, *suffixes):
    vertices, edges, start = int(vertices), int(edges), time.process_time()
    graph = power_law_graph(vertices, edges)
    print(
        f"{vertices:,} vertices, {edges:,} edges: generated in {time.process_time() - start:.1f} s"
    )
    print(
        f"{'file':<12}{'write s':>9}{'read s':>9}{'M edges/s':>11}{'bytes/edge':>12}{'peak MB':>9}"
    )
    load_graph("network")
    for suffix in suffixes or SUFFIXES:
        labels = [f"user_{v}" for v in range(vertices)] if "labels" in suffix else None
        with tempfile.TemporaryDirectory() as folder:
            path, start = f"{folder}/graph{suffix}", time.process_time()
            save_graph(replace(graph, labels=labels), path, weighted=False)
            writing = time.process_time() - start
            if suffix.endswith(
                ".csv"
            ):  # Only the edges: isolated vertices bring columns of weights.
                rows = (line.split(",")[:2] for line in Path(path).read_text().splitlines())
                Path(path).write_text("".join(f"{one},{other}\n" for one, other in rows if other))
            command = [sys.executable, "-m", __spec__.name, "--read", path]
            seconds, added, peak = json.loads(subprocess.check_output(command))
        print(
            f"{suffix:<12}{writing:>9.2f}{seconds:>9.2f}{edges / seconds / 1e6:>11.1f}"
            f"{added / edges:>12.1f}{peak / 1e6:>9.0f}"
        )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--read"]:
        read(sys.argv[2])
    else:
        compare(*sys.argv[1:])
