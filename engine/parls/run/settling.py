"""What follows the proof for rounded weights: their near-ties are weighed exactly."""

from __future__ import annotations

import dataclasses
import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from msgspec.structs import replace

from parls.errors import RunError
from parls.graph.graph import WEIGHT_SUM_LIMIT, Graph
from parls.graph.maximal import fitting
from parls.graph.packing import packing_graph
from parls.graph.subgraph import Vertices, components, induced, where
from parls.provers.branch_and_bound.listing.whole import (
    cliques_at_least,
)
from parls.run.instance import Instance
from parls.run.settings import Settings
from parls.run.verification import Verifier
from parls.scheduling.slices import Stop

if TYPE_CHECKING:
    from parls.preparation.proof_log import ProofLog

# Listing near-ties repeats the proof without presolve, so it gets some times what the run has had.
NEAR_TIE_WORK, NEAR_TIE_WORK_PER_SECOND = 200_000_000, 3_000_000_000
LEAST_SECONDS = 0.2  # For second proofs, however little is left of the time limit.
# One proof shows that there is no near-tie. Each further one finds more of them.
MOST_SECOND_PROOFS = 16
_MOMENT = 1e-3


class SecondProofs:
    """Proves the graph under other weights, each time by a silent run with every method.

    `new_run` takes the arguments of `Run`.
    """

    def __init__(self, new_run: Callable[..., Any], settings: Settings, deadline: float) -> None:
        self._new_run, self._settings, self._deadline = new_run, settings, deadline
        self._seconds_left = math.inf

    def allow(self, searched: float, time_limit: float | None) -> None:
        """They get the rest of the time limit, but at least as long as the search has had."""
        if time_limit is not None:
            self._seconds_left = max(time_limit - searched, searched, LEAST_SECONDS)

    def heaviest(
        self, graph: Graph, start: Vertices, max_size: int | None, stop: Stop
    ) -> Vertices | None:
        """None if it was not proved."""
        wall_left = self._deadline - time.perf_counter()
        if stop() or min(wall_left, self._seconds_left) <= 0:
            return None
        run = self._run(graph, start, max_size, stop)
        return run.best_vertices if run.state.optimal else None

    def logged(
        self, graph: Graph, start: Vertices, max_size: int | None, stop: Stop, log: ProofLog
    ) -> bool:
        """Whether it has proved the optimum. However it ends, `log` has a bound."""
        state = self._run(graph, start, max_size, stop, log=log).state
        if state.error:
            raise RunError(state.error)
        return bool(state.optimal)

    def _run(
        self, graph: Graph, start: Vertices, max_size: int | None, stop: Stop, **options: Any
    ) -> Any:
        wall_left = self._deadline - time.perf_counter()
        settings = replace(
            self._settings,
            time_limit=max(self._seconds_left, _MOMENT),
            wall_limit=None if wall_left == math.inf else max(wall_left, _MOMENT),
            max_size=max_size,
            target=None,
            gap=None,
            include=(),
            exclude=(),
        )
        run = self._new_run(graph, settings, name="", start=[start], **options)
        state = run.execute(lambda _: stop() and run.stop())
        self._seconds_left -= state.seconds
        return run


def settle_near_ties(
    instance: Instance,
    verifier: Verifier,
    lightest: int,
    seconds: float,
    stop: Stop,
    proofs: SecondProofs,
) -> bool:
    """Weighs exactly each clique that may be truly heavier than one of solver weight `lightest`.

    Returns whether that could be done.
    """
    graph, true = instance.graph, instance.input.true_weights
    if not true:
        return False
    slack = true.slack(instance.most_members)
    work = NEAR_TIE_WORK + int(NEAR_TIE_WORK_PER_SECOND * seconds)
    if not verifier.top.count:
        doubtful = _in_doubt(instance, verifier, slack, stop, proofs)
        best = _truly_heaviest(instance, verifier.best, doubtful, slack, work, stop)
        cliques = None if best is None else [best]
    else:
        cliques = cliques_at_least(graph, lightest - slack, work, instance.max_size, stop)
    for clique in cliques or ():
        if stop():
            return False
        verifier.consider(clique)
    return cliques is not None


def _in_doubt(
    instance: Instance, verifier: Verifier, slack: int, stop: Stop, proofs: SecondProofs
) -> Vertices:
    """Outside these vertices, every clique within `slack` of the incumbent agrees with it.

    Each disagreement outside them earns more than such a clique can lag by. If the heaviest clique
    then has none, none of those cliques has one. Otherwise its disagreements join the doubts.
    """
    graph, best = instance.graph, verifier.best
    margin = verifier.weight - int(graph.weights[best].sum()) + slack + 1
    is_useful, is_best = graph.weights > 0, np.isin(np.arange(graph.vertex_count), best)
    is_doubtful = is_best & (graph.weights <= margin)
    fits = int(graph.weights[is_useful].sum()) + margin * graph.vertex_count < WEIGHT_SUM_LIMIT
    for _ in range(MOST_SECOND_PROOFS if fits else 0):
        weights = graph.weights + np.where(is_best, -margin, margin) * (is_useful & ~is_doubtful)
        tilted = dataclasses.replace(
            graph, weights=weights, weight_scale=1, weights_rounded=False, true_weights=None
        )
        if (rival := proofs.heaviest(tilted, best, instance.max_size, stop)) is None:
            break
        if is_doubtful[differences := np.setxor1d(best, rival)].all():
            return where(is_doubtful)
        is_doubtful[differences] = True
        # Many vertices may tie with one member, and each would otherwise take a proof to find.
        is_equal = np.isin(graph.weights, graph.weights[differences])
        is_doubtful |= is_equal & fitting(graph, where(is_best & ~is_doubtful))
    return where(is_useful)


def _truly_heaviest(
    instance: Instance, best: Vertices, doubtful: Vertices, slack: int, work: int, stop: Stop
) -> Vertices | None:
    """Among the cliques that differ from `best` in `doubtful` only. None if it takes too long."""
    graph, sure = instance.graph, np.setdiff1d(best, doubtful)
    max_size = instance.max_size and instance.max_size - len(sure)
    doubtful = doubtful[fitting(graph, sure)[doubtful]]
    rest = induced(graph, doubtful)
    if rest.groups and not rest.is_listed:
        rest = packing_graph(rest.groups, rest.weights)
    # Ties that share no conflict would multiply in one list, so each gets its own.
    are_apart = rest.complement and rest.is_listed and max_size is None
    parts = components(rest) if are_apart else np.zeros(len(doubtful), np.int32)
    by_part = np.argsort(parts, kind="stable").astype(np.int32)
    is_best, chosen = np.isin(doubtful, best), [sure]
    for part in np.split(by_part, np.cumsum(np.bincount(parts))[:-1]):
        if is_best[part].all():
            chosen.append(doubtful[part])
            continue
        least = int(rest.weights[part[is_best[part]]].sum()) - slack
        if (ties := cliques_at_least(induced(rest, part), least, work, max_size, stop)) is None:
            return None
        cliques = (doubtful[part[tie]] for tie in ties)
        chosen.append(max(cliques, key=lambda c: instance.input.true_weight(instance.whole(c))))
    return np.concatenate(chosen)
