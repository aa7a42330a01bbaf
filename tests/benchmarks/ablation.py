"""What each mechanism of `auto` gains: `python -m tests.benchmarks.ablation island|team FOLDER`.

FOLDER holds the public graphs. `island` prints the processor seconds for one hit of a target, and
the number of hits. `team` prints the weights that many islands reach, with and without pooling.
"""

import random
import sys
import time
from contextlib import ExitStack
from functools import partial
from multiprocessing import get_context
from statistics import median, median_low
from typing import NamedTuple
from unittest.mock import patch

from parls.graph.generators import model_rb_graph, random_graph, with_weights
from parls.io.load import load_graph
from parls.io.samples import locate_graph
from parls.islands import portfolio
from parls.islands.workers import local_search
from parls.islands.workers.local_search import LocalSearch
from parls.native.background import load_all
from parls.problem import Plan
from parls.search.shapes.build import search_problem
from parls.search.strategies import STRATEGIES
from tests.benchmarks.search import SEEDS, public, weight_after, with_error

CELL_SECONDS = 12
PILOT_WORK, PILOT_SEEDS = 150_000_000, range(1001, 1006)
ELITES = 8
TEAM, TEAM_WORK = 63, 2 * 10**9  # For all its islands together.
CASES = []  # Filled before the workers fork, since a problem cannot be pickled.


class EliteExplorer(LocalSearch):
    """A mechanism that `auto` does without: half its turns start from an earlier best clique."""

    def __init__(self, problem, plan, rank):
        super().__init__(problem, plan, rank)
        self._elites, self._random = {}, random.Random(plan.seed)

    def _end_segment(self, ended):
        self._elites[self._walker.best_weight] = self._walker.best_clique()
        super()._end_segment(ended)

    def _begin_turn(self, start):
        if self._elites and self._random.random() < 0.5:
            start = self._elites[self._random.choice(sorted(self._elites)[-ELITES:])]
        super()._begin_turn(start)


class Variant(NamedTuple):
    strategy: str = "auto"
    constants: tuple = ()  # Module, name and value.
    fixed: tuple = ()  # Parameter and value.
    kind: type = LocalSearch


VARIANTS = {
    "auto": Variant(),
    "auto, no learning": Variant(constants=((portfolio, "EXPLORING_SHARE", 1.0),)),
    "auto, no segments": Variant(constants=((local_search, "DENSE_SEGMENTS", 1),)),
    "auto, no answer to stalls": Variant(constants=((portfolio, "DIVERSIFYING_SHARE", 0.0),)),
    "auto, no drop or focus": Variant(fixed=(("drop", 0), ("focus", 0))),
    "auto, with elite restarts": Variant(kind=EliteExplorer),
    **{name: Variant(name) for name, each in STRATEGIES.items() if not each.needs_partition},
}


def cases(folder):
    """A generated graph's target is what `auto` reaches in half of some short pilot runs."""
    generated = {"RB 52": model_rb_graph(52, 7)[0], "random 1500": random_graph(1500, 0.9, 7)}
    for name, graph in generated.items():
        problem = search_problem(graph)
        pilots = (weight_after(problem, Plan(1, seed), PILOT_WORK) for seed in PILOT_SEEDS)
        yield name, problem, median_low(pilots)
    yield "MANN_a45", search_problem(public(folder, "MANN_a45")), 34263
    yield "brock400_2, unit", search_problem(with_weights(public(folder, "brock400_2"), "unit")), 29


def cell(problem, target, variant):
    ranges = {name: (value, value) for name, value in variant.fixed}
    load_all(LocalSearch.kernels(problem, Plan(1, 1, iterations=1)))
    deadline, seed, hits = time.process_time() + CELL_SECONDS, 0, 0
    while time.process_time() < deadline:
        seed += 1
        plan = Plan(1, seed, variant.strategy, target=target, parameter_ranges=ranges)
        island = variant.kind(problem, plan, 1)
        while not island.finished and time.process_time() < deadline:
            island.advance()
        hits += island.finished
    return f"{CELL_SECONDS / hits:.2g} ({hits})" if hits else "missed"


def row(name):
    with ExitStack() as stack:
        for constant in VARIANTS[name].constants:
            stack.enter_context(patch.object(*constant))
        return [name, *(cell(problem, target, VARIANTS[name]) for _, problem, target in CASES)]


def team_weights(problem, is_pooled, seed):
    team = [LocalSearch(problem, Plan(TEAM, seed), rank) for rank in range(1, TEAM + 1)]
    standings = portfolio.Standings(TEAM)
    while sum(island.work for island in team) < TEAM_WORK:
        for island in team:
            island.advance()
            if is_pooled:
                standings.add(island.scores)
                island.scores, island.portfolio.leaders = [], standings.leaders()
    return [island.best_weight for island in team]


def team_row(folder, is_pooled):
    cells = []
    for graph in (load_graph(locate_graph("rb100")), public(folder, "MANN_a81")):
        teams = [team_weights(search_problem(graph), is_pooled, seed) for seed in SEEDS]
        cells += [with_error(list(map(summary, teams))) for summary in (max, median)]
    return ["pooled" if is_pooled else "alone", *cells]


def main(kind, folder):
    if kind == "team":
        print("Islands | rb100: best | median | MANN_a81: best | median")
        work, rows = partial(team_row, folder), (True, False)
    else:
        CASES.extend(cases(folder))
        print("Search", *(f"{name}: {target}" for name, _, target in CASES), sep=" | ", flush=True)
        work, rows = row, VARIANTS
    with get_context("fork").Pool(2) as pool:
        for cells in pool.imap(work, rows):
            print(*cells, sep=" | ", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
