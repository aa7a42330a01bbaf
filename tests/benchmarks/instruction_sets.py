"""This processor against AVX2: `python -m tests.benchmarks.instruction_sets FOLDER`.

FOLDER holds the public graphs. A second argument replaces AVX2 with another `PARLS_CPU`.
"""

import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from statistics import median

from parls.run.run import Run
from parls.run.settings import Settings
from tests.benchmarks.search import public

SEEDS, SECONDS = range(1, 8), 0.7
CASES = (
    ("anneal", "C1000.9", "mod200"),
    ("anneal", "C4000.5", "mod200"),
    ("tilt", "brock800_4", "mod200"),
    ("gibbs", "frb59-26-1", "mod200"),
    ("gibbs", "frb100-40", "mod200"),
    ("auto", "frb59-26-2", "unit"),
    ("auto", "frb100-40", "unit"),
    ("exact", "brock400_1", "unit"),
    ("exact", "p_hat700-3", "unit"),
    ("exact", "brock400_1", "mod200"),
    ("exact", "p_hat700-3", "mod200"),
)
public_once = cache(public)


def use_cpu(name):
    os.environ["PARLS_CPU"] = name


def rate(folder, strategy, name, weights, seed):
    settings = Settings(ranks=1, seed=seed, strategy=strategy, time_limit=SECONDS)
    graph, began = public_once(folder, name, weights=weights), time.process_time()
    state = Run(graph, settings, name=name).execute()
    return state.islands[1].iterations / (time.process_time() - began)


def process_for(cpu):
    return ProcessPoolExecutor(1, get_context("spawn"), use_cpu, (cpu,))


def main(folder, older_cpu="x86-64-v3"):
    print(f"Strategy | graph | weights | M iterations/s | with {older_cpu} | ratio")
    with process_for("") as own, process_for(older_cpu) as older:
        for case in CASES:
            # In turns, so that both meet the same noise. The median hides the cold first run.
            pairs = [
                [each.submit(rate, folder, *case, seed).result() for each in (own, older)]
                for seed in SEEDS
            ]
            rates = (f"{median(each) / 1e6:.3g}" for each in zip(*pairs, strict=True))
            print(*case, *rates, f"{median(a / b for a, b in pairs):.2f}", sep=" | ", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
