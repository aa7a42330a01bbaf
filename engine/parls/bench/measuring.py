"""Runs one case."""

from __future__ import annotations

import logging
import math
import time
from fractions import Fraction
from functools import lru_cache

import numpy as np

from parls.bench.peer_runs import run_peer
from parls.bench.targets import graph_name, published_for
from parls.bench.trial import Case, Found, Trial, Weight, as_weight, exact
from parls.errors import ParlsError, RunError
from parls.graph.constraints import Constraints
from parls.graph.graph import Graph
from parls.graph.verify import verify_clique
from parls.islands.workers.local_search import LocalSearch
from parls.preparation.preparing import prepare
from parls.presolve.reduced_graph import ReducedGraph
from parls.problem import Plan, Problem
from parls.run.events import Event, PhaseChanged
from parls.run.graph_input import GraphInput
from parls.run.instance import Instance
from parls.run.run import Run
from parls.run.settings import Settings
from parls.run.summary import describe_vertices

log = logging.getLogger("parls.bench")


def run_case(case: Case) -> Trial:
    """A failure is the trial's `error`: one bad graph does not end a batch."""
    trial = Trial(case=case, graph=graph_name(case.path), target=case.target)
    log.info("%s, %s, seed %d: started", trial.graph, case.solver, case.seed)
    try:
        _measure(trial)
    except (ParlsError, MemoryError) as error:
        trial.error = str(error) or "out of memory"
    outcome = trial.error or f"weight {trial.weight} in {trial.search_seconds:.3f} s"
    log.info("%s, %s, seed %d: %s", trial.graph, case.solver, case.seed, outcome)
    return trial


def _measure(trial: Trial) -> None:
    case = trial.case
    origin = GraphInput(
        case.path, case.weights, case.complement, bundles=case.bundles, as_is=case.as_is
    )
    graph, trial.reading_seconds = _read(origin, case.stamp)
    if published := published_for(trial.graph, graph):
        trial.is_published = True
        trial.target = trial.target or published.best_known
    vertices, gains, bound = (_run_apart if case.peer or case.island else _run_ours)(graph, trial)
    trial.gains = [(round(when, 6), _user_weight(graph, weight)) for when, weight in gains]
    trial.weight = trial.gains[-1][1] if gains else 0
    if trial.optimal:
        trial.bound = trial.weight
    elif bound is not None:
        trial.bound = _user_weight(graph, bound)
    if vertices is not None:
        trial.size = len(vertices)
        if trial.target is not None and exact(trial.weight) > exact(trial.target):
            trial.record = describe_vertices(graph, np.asarray(vertices)).vertices


def _user_weight(graph: Graph, true_weight: int) -> Weight:
    if graph.true_weights and graph.true_weights.keeps_order:
        return as_weight(Fraction(true_weight, graph.true_scale))
    return true_weight if graph.true_scale == 1 else true_weight / graph.true_scale


def _stopping_target(trial: Trial) -> Weight | None:
    return trial.target if trial.case.stops_at_target else None


@lru_cache(maxsize=1)
def _read(origin: GraphInput, stamp: str) -> tuple[Graph, float]:
    began = time.perf_counter()
    return origin.load(), time.perf_counter() - began


def _run_apart(graph: Graph, trial: Trial) -> Found:
    """A peer or a lone island, whose clique no `Run` checks or turns into true weights."""
    instance, wanted = Instance(graph, Constraints.by_labels(graph)), _stopping_target(trial)
    target = None if wanted is None else instance.solver_target(wanted)
    if trial.case.peer:
        vertices, gains, bound = run_peer(trial.case.peer, instance.graph, trial, target)
    else:
        vertices, gains, bound = _run_island(instance.graph, trial, target)
    if vertices is not None:
        vertices = instance.whole(np.array(vertices, np.int32)).tolist()
    claimed = gains[-1][1] if gains else 0
    if vertices is not None and (weight := verify_clique(graph, vertices)) != claimed:
        raise RunError(f"it reported a weight of {claimed}, but its clique weighs {weight}")
    gains = [(when, instance.approximate(weight)) for when, weight in gains]
    if gains and vertices is not None:
        gains[-1] = gains[-1][0], graph.true_weight(vertices)
    return Found(vertices, gains, None if bound is None else instance.true_bound(bound))


def _run_ours(graph: Graph, trial: Trial) -> Found:
    case = trial.case
    settings = Settings(
        ranks=case.ranks,
        strategy=case.strategy or case.solver,
        time_limit=case.time_limit,
        iterations=case.iterations,
        target=_stopping_target(trial),
        seed=case.seed,
        parameters=case.parameters,
    )
    compiled_while_timed = False

    def watch(event: Event) -> None:
        nonlocal compiled_while_timed
        if isinstance(event, PhaseChanged) and event.phase == "preparing" and event.detail:
            compiled_while_timed = True

    for _ in range(2):
        began = time.perf_counter()
        run = Run(graph, settings, name=trial.graph)
        state = run.execute(watch)
        if not compiled_while_timed:
            break
    if state.error:
        raise RunError(state.error)
    trial.optimal, trial.iterations = state.optimal, state.iterations
    trial.search_seconds = state.preparation_seconds + state.seconds
    trial.startup_seconds = max(0.0, time.perf_counter() - began - trial.search_seconds)
    gains = [(state.preparation_seconds + when, weight) for when, weight in state.history]
    return Found(run.best_vertices.tolist(), gains, state.upper_bound)


@lru_cache(maxsize=1)
def _unreduced(graph: Graph) -> tuple[ReducedGraph, Problem | None]:
    return prepare(graph, proves=False)[:2]


def _run_island(graph: Graph, trial: Trial, target: int | None) -> Found:
    """The published islands never meet, so this one does just what it would do in a whole run."""
    case, (reduced, problem) = trial.case, _unreduced(graph)
    if problem is None or case.island is None:
        return Found([], [])
    plan = Plan(
        island_count=case.island,
        seed=case.seed,
        strategy="paper",
        iterations=case.iterations,
        target=target,
        parameter_ranges=case.parameters,
    )
    search = LocalSearch(problem, plan, case.island)
    began, gains = time.perf_counter(), list[tuple[float, int]]()
    while not search.finished and trial.search_seconds < (case.time_limit or math.inf):
        before = trial.search_seconds
        search.advance()
        trial.search_seconds = time.perf_counter() - began
        if not gains or search.best_weight > gains[-1][1]:
            when = before + search.found_after * (trial.search_seconds - before)
            gains.append((when, search.best_weight))
    trial.iterations = search.iterations
    return Found(reduced.lift(np.frombuffer(search.best_clique(), np.int32)).tolist(), gains)
