"""How long proofs take on benchmark graphs.

python -m tests.benchmarks.proofs networks FOLDER      whole commands, reading included
python -m tests.benchmarks.proofs scale                generated power-law graphs

FOLDER holds `best-known.tsv`, with the columns name, file and best_known.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PARLS = Path(sys.executable).with_name("parls")


def graphs_in(folder, kind):
    with open(folder / "best-known.tsv", newline="") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            if row["file"].startswith(kind):
                yield row["name"], folder / row["file"], int(row["best_known"])


def command(*arguments):
    """The JSON result, the wall seconds, the processor seconds and the peak megabytes."""
    start = time.perf_counter()
    line = [PARLS, "solve", *map(str, arguments), "--json"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        result = json.loads(process.stdout.read())
        usage = os.wait4(process.pid, 0)[2]
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return result, time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes


def report_proof(name, best, *arguments):
    result, seconds, processor, _ = command(*arguments)
    verdict = "proved" if result["optimal"] else "not proved"
    if result["weight"] != best:
        verdict += f" at {result['weight']}, but {best} is known"
    print(f"{name:<20}{seconds:>7.2f} s{processor:>7.2f} s CPU  {verdict}", flush=True)
    return seconds if verdict == "proved" else float("inf")


def networks(options):
    graphs = list(graphs_in(options.folder, "networks"))
    command(graphs[0][1])  # Fills the kernel cache.
    times = [report_proof(name, best, path) for name, path, best in graphs]
    print(f"{sum(t < 3 for t in times)} of {len(times)} in 3 s; the slowest: {max(times):.2f} s")


def scale(options):
    command("network")  # Fills the kernel cache.
    for vertices in (options.vertices // 10, options.vertices):
        with tempfile.TemporaryDirectory() as folder:
            path = f"{folder}/graph.clq"
            sizes = ["--vertices", str(vertices), "--edges", str(10 * vertices)]
            subprocess.run([PARLS, "generate", "power-law", *sizes, "--output", path], check=True)
            result, seconds, processor, megabytes = command(path)
        print(
            f"{vertices:,} vertices: {seconds:.1f} s, {processor:.1f} s CPU, {megabytes:.0f} MB, "
            f"weight {result['weight']}, {'proved' if result['optimal'] else 'not proved'}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("benchmark", choices=["networks", "scale"])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--vertices", type=int, default=5_000_000, help="of the larger graph")
    chosen = parser.parse_args()
    globals()[chosen.benchmark](chosen)
