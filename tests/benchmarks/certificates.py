"""What a certificate costs: processor times on one rank, without it, with it, and to check it.

python -m tests.benchmarks.certificates SECONDS GRAPH[:WEIGHTS] ...
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import parls
from parls.certificate.check import check_certificate
from parls.certificate.statement import Statement
from parls.graph.constraints import Constraints
from parls.run.graph_input import GraphInput


def timed(call, *arguments, **options):
    began = time.process_time()
    return call(*arguments, **options), time.process_time() - began


def main(seconds, *names):
    logging, checking = [], []
    print("| Graph | Proved by | Seconds | Certified by | Seconds | Check | Steps | MB |")
    with tempfile.TemporaryDirectory() as folder:
        path, limits = Path(folder, "proof"), {"ranks": 1, "time_limit": float(seconds)}
        parls.solve("rb30", certificate=path, ranks=1, time_limit=0.1)  # Loads the kernels.
        for name in names:
            file, _, weights = name.partition(":")
            graph = GraphInput(file, weights or "auto", ".mwvc" in file or None).load()
            plain, plain_seconds = timed(parls.solve, graph, **limits)
            logged, logged_seconds = timed(parls.solve, graph, certificate=path, **limits)
            statement = Statement(graph, Constraints.by_labels(graph))
            with path.open("rb") as text:
                checked, check_seconds = timed(check_certificate, statement, text)
            if plain.optimal and plain.proved_by == logged.proved_by:
                logging.append(logged_seconds / plain_seconds)
                checking.append(check_seconds / logged_seconds)
            print(
                f"| {Path(name).name} | {plain.proved_by} | {plain_seconds:.2f} "
                f"| {logged.proved_by or f'gap {logged.gap:.1%}'} | {logged_seconds:.2f} "
                f"| {check_seconds:.2f} | {checked.steps:,} | {path.stat().st_size / 1e6:.1f} |",
                flush=True,
            )
    for role, ratios in (("Logging", logging), ("Checking", checking)):
        print(f"{role}: {statistics.geometric_mean(ratios or [1]):.2f} over {len(ratios)} graphs")


if __name__ == "__main__":
    main(*sys.argv[1:])
