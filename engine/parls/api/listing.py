"""`parls.cliques`: every optimal clique, or every maximal one above a weight."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

from parls.api.answers import Solution
from parls.api.caller_input import Source, warn_of_reading
from parls.api.calling import run_call, settings_of
from parls.errors import InputError
from parls.graph.constraints import Constraints
from parls.graph.graph import WEIGHT_SUM_LIMIT, Graph
from parls.graph.quoting import shown
from parls.graph.weights import in_units, least_reaching
from parls.provers.branch_and_bound.listing.verify_batch import Checker
from parls.provers.branch_and_bound.listing.whole import MaximalCliques
from parls.provers.branch_and_bound.ordering import LARGEST_MATRIX
from parls.run.graph_input import GraphInput
from parls.run.instance import are_free
from parls.run.settings import Settings


def cliques(
    graph: Any = None,
    weights: Any = "auto",
    at_least: float | Decimal | Fraction | None = None,
    *,
    complement: bool | None = None,
    include: Iterable[Any] = (),
    exclude: Iterable[Any] = (),
    max_size: int | None = None,
    format: str | None = None,
    columns: tuple[Any, Any] | None = None,
    as_is: bool = False,
    bundles: Any = None,
    column: Any = None,
) -> Iterator[Solution]:
    """Yields every maximal clique that weighs `at_least`; by default, every optimal one.

    Each comes once, in no set order, and memory does not grow with their number. The list is
    complete when the iterator ends. Vertices of weight zero or less stay out unless included, and
    a clique is maximal if no other vertex can join it. The other arguments are those of `solve`;
    `bundles` and `column` take the place of the graph, and are those of `pack`.
    """
    settings = settings_of(include=include, exclude=exclude, max_size=max_size)
    loaded = Source(graph, complement, format, columns, as_is, bundles, column).read(weights)
    warn_of_reading(loaded)
    listed, label, scale = (
        CliqueIterator(loaded, at_least, settings),
        loaded.label,
        loaded.true_scale,
    )
    return (Solution(in_units(weight, scale), [*map(label, clique)]) for weight, clique in listed)


class CliqueIterator:
    """Iterates over true weights and sorted vertices. It takes the constraints and the time limit
    from `settings`, and without a time limit it runs to the end."""

    def __init__(self, graph: Graph, at_least: object, settings: Settings) -> None:
        self.is_complete = False
        self.on_pause: Callable[[], object] = lambda: None  # Called before each slice of search.
        self.least_weight = None if at_least is None else _true_weight(at_least, graph.true_scale)
        self._graph, self._deadline = graph, time.perf_counter() + (settings.time_limit or math.inf)
        wanted = Constraints.by_labels(graph, settings.include, settings.exclude, settings.max_size)
        self._included = wanted.include
        self._slots = None if wanted.max_size is None else wanted.max_size - len(wanted.include)
        self._maximal = MaximalCliques(_free_part(graph, wanted), self._slots)
        if not graph.is_listed or not self._maximal.is_possible:
            raise InputError(
                f"this problem is too large to list: beyond {LARGEST_MATRIX:,} vertices, a graph "
                "needs few edges or many conflicts, and its proof must fit in memory; "
                "solve it with --top (top= in Python) for several good answers"
            )
        if graph.weights_rounded and not graph.true_weights:
            raise InputError(
                "these weights have too many digits, or too long a common denominator, to be "
                "compared exactly; round them, or give them as floats"
            )
        self._given_weight = int(graph.weights[list(wanted.include)].sum())
        # Rounded weights can misjudge a clique by this much.
        self._slack = graph.true_weights.slack(graph.vertex_count) if graph.true_weights else 0

    def __iter__(self) -> Iterator[tuple[int, list[int]]]:
        if self.least_weight is None:
            if (optimum := self._prove_optimum()) is None:
                return
            found = self._above(optimum - self._slack)
            # Only a pass over all near-ties shows which of them are truly the heaviest.
            heaviest = max(found, default=None) if self._slack else next(found, None)
            if heaviest is None or (self._slack and not self._maximal.is_complete):
                return
            self.least_weight = heaviest[0]
            if self._slack:
                found = self._above(optimum - self._slack)
            else:
                yield heaviest
        else:
            true, least = self._graph.true_weights, self.least_weight
            found = self._above(true.least_solver_weight(least) - self._slack if true else least)
        yield from (each for each in found if each[0] >= self.least_weight)
        self.is_complete = self._maximal.is_complete

    def _prove_optimum(self) -> int | None:
        """In the solver's weights. None if the time is up first."""
        began, graph = time.perf_counter(), self._maximal.positive
        if began >= self._deadline:
            return None
        options: dict[str, Any] = {"time_limit": self._deadline - began, "max_size": self._slots}
        result = run_call(graph, "", GraphInput(), began, ranks=1, strategy="exact", **options)
        if result.stop_reason == "signal":
            raise KeyboardInterrupt
        return self._given_weight + int(result.weight) if result.optimal else None

    def _above(self, solver_weight: int) -> Iterator[tuple[int, list[int]]]:
        graph, checker = self._graph, Checker(self._graph, self._included)
        threshold = min(solver_weight - self._given_weight - 1, WEIGHT_SUM_LIMIT)
        weigh = _weigher(graph)
        for batch in self._maximal.batches(lambda: threshold, stop=self._is_late):
            for clique in checker.cliques(batch):
                yield weigh(clique), clique

    def _is_late(self) -> bool:
        self.on_pause()
        return time.perf_counter() >= self._deadline


def _weigher(graph: Graph) -> Callable[[list[int]], int]:
    """As `graph.true_weight`, but quick enough for millions of cliques."""
    true = graph.true_weights
    weight = cache(lambda vertex: true.total([vertex])) if true else graph.weights.data.__getitem__
    return lambda clique: sum(map(weight, clique))


def _free_part(graph: Graph, wanted: Constraints) -> Graph:
    """The bare graph, with no weight on any vertex that cannot join the included ones."""
    weights = graph.weights * are_free(graph, wanted)
    return Graph(graph.offsets, graph.neighbours, weights, graph.complement)


def _true_weight(number: object, scale: int) -> int:
    try:
        # A wild exponent would take Fraction for ever to expand.
        if isinstance(number, Fraction) or abs(Decimal(str(number)).adjusted()) < 1000:
            return least_reaching(number, scale)
    except (ValueError, ArithmeticError):
        pass
    raise InputError(f"the least weight must be a finite number, not {shown(number)}")
