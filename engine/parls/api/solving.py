"""`parls.solve` and `parls.pack`: the solver as one Python call."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from math import inf
from typing import Any

from parls.api.answers import Progress, Result
from parls.api.caller_input import NO_FILE, Source, warn_of_reading
from parls.api.calling import run_call, settings_of, settings_without_run
from parls.api.direct import (
    Call,
    pays_to_compile,
    solve_graph,
    solve_matrix,
    suits,
)
from parls.api.matrices import plain_matrix, vertices_of_matrix
from parls.graph.graph import Graph
from parls.graph.packing import listing_until
from parls.io.weights.weighing import reweighted
from parls.run.graph_input import GraphInput
from parls.search.strategies.strategy import Strategy


def solve(
    graph: Any,
    weights: Any = "auto",
    *,
    complement: bool | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    target: float | Decimal | Fraction | None = None,
    seed: int = 1,
    strategy: str | Strategy = "auto",
    parameters: Mapping[str, float | tuple[float, float]] | None = None,
    ranks: int | None = None,
    start: Iterable[Any] | None = None,
    top: int = 1,
    progress: Callable[[Progress], object] | None = None,
    record: str | os.PathLike[str] | None = None,
    gap: float | None = None,
    wall_limit: float | None = None,
    include: Iterable[Any] | None = None,
    exclude: Iterable[Any] | None = None,
    max_size: int | None = None,
    certificate: str | os.PathLike[str] | None = None,
    format: str | None = None,
    columns: tuple[Any, Any] | None = None,
    as_is: bool = False,
) -> Result:
    """Finds a heavy clique, and proves it the heaviest where it can.

    Args:
        graph: A path, a NetworkX or igraph graph, a matrix, a table or an edge array.
        weights: "auto", "unit", "mod200", an attribute's name, a file, a sequence or a mapping.
        complement: Find an independent set.
        time_limit: Seconds of search; 10 if there is no other limit.
        iterations: For each island. The same seed, ranks and iterations give the same clique.
        target: Stop at this weight.
        seed: The islands draw their seeds from it.
        strategy: "auto", "paper", "exact", one local search by name, or a `Strategy` of your own.
        parameters: A value or a (low, high) range for some of the strategy's parameters.
        ranks: MPI ranks; 1 searches in this process. By default all cores, for a hard graph.
        start: A clique to begin from, in the graph's labels.
        top: How many distinct maximal cliques to keep in `Result.top`.
        progress: Called at each new best and a few times a second. Returning True stops the run.
        record: A file to record the run in, for the dashboard.
        gap: Stop once `(upper_bound - weight) / upper_bound` is at most this.
        wall_limit: Seconds for the whole call.
        include: Vertices that the answer must hold.
        exclude: Vertices that it must not hold.
        max_size: The most vertices that it may hold.
        certificate: A file for a proof of `upper_bound`, which `parls verify` checks.
        format: How to read the graph, where its content does not tell.
        columns: The columns of a table that hold an edge's ends.
        as_is: Take a table's cells literally, where reading would refuse in doubt.

    Ctrl-C ends the search and returns the best so far. Raises `InputError` for a bad graph or
    option, and `RunError` if the search cannot start.
    """
    began = time.perf_counter()
    given = {
        "time_limit": time_limit,
        "iterations": iterations,
        "target": target,
        "parameters": parameters,
        "ranks": ranks,
        "start": start,
        "progress": progress,
        "record": record,
        "gap": gap,
        "wall_limit": wall_limit,
        "include": include,
        "exclude": exclude,
        "max_size": max_size,
        "certificate": certificate,
    }
    options: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    for name, value, default in (
        ("seed", seed, 1),
        ("strategy", strategy, "auto"),
        ("top", top, 1),
    ):
        if type(value) is not type(default) or value != default:
            options[name] = value
    settings = settings_without_run(options)
    matrix = None if format or columns or not settings else plain_matrix(graph, bool(complement))
    if settings and matrix and pays_to_compile(matrix.count):
        loaded = vertices_of_matrix(matrix.count, bool(complement))
        is_unweighted = isinstance(weights, str) and weights in ("auto", "unit")
        if not is_unweighted:
            warn_of_reading(loaded := reweighted(loaded, weights, as_is))
        call = Call(settings, options, began, type(graph).__name__, NO_FILE, is_unweighted)
        return solve_matrix(matrix, loaded, call)
    source = Source(graph, complement, format, columns, as_is)
    loaded = source.read(weights)
    warn_of_reading(loaded)
    return _solve(loaded, *source.describe(weights), began, options)


def pack(
    bundles: Any, weights: Any = "auto", *, column: Any = None, as_is: bool = False, **options: Any
) -> Result:
    """Finds the heaviest choice of bundles in which no two share an item.

    Args:
        bundles: Collections of items in a sequence or a mapping, a table or its file, or a SciPy
            matrix with a row for each item.
        weights: A sequence, a mapping, or the name of a table's column.
        column: The table's column that lists the items.
        as_is: Take a table's cells literally, where reading would refuse in doubt.
        options: Those of `solve`, from `time_limit` to `certificate`.
    """
    began = time.perf_counter()
    source = Source(bundles=bundles, column=column, as_is=as_is)
    with listing_until(
        began + (settings_of(wall_limit=options.get("wall_limit")).wall_limit or inf)
    ):
        loaded = source.read(weights)
    warn_of_reading(loaded)
    return _solve(loaded, *source.describe(weights), began, options)


def _solve(
    graph: Graph, name: str | None, origin: GraphInput, began: float, options: dict[str, Any]
) -> Result:
    if suits(graph) and (settings := settings_without_run(options)):
        return solve_graph(graph, Call(settings, options, began, name, origin))
    return run_call(graph, name, origin, began, **options)
