"""`parls.Solver`: one graph, solved again and again for new weights."""

from __future__ import annotations

import math
import time
import weakref
from types import TracebackType
from typing import TYPE_CHECKING, Any

from parls.api.answers import Result, direct_result
from parls.api.caller_input import Source, warn_of_reading
from parls.api.calling import run_call, settings_without_run
from parls.api.quick import plain_array, prove, reaches, weigh
from parls.errors import InputError
from parls.graph.verify import verify_clique
from parls.io.weights.weighing import reweighted
from parls.provers.branch_and_bound.reusable import MOST_VERTICES, ReusableProver
from parls.run.events import StopReason
from parls.run.ranks import launcher_for
from parls.run.settings import Settings

if TYPE_CHECKING:
    from parls.mpi.launching.launched import LaunchedRanks


class Solver:
    """Reads the graph once, keeps its layout and its ranks, and starts from its last answer.

    `bundles` and `column` take the place of the graph, and are those of `pack`.
    Use it in a `with` block, or call `close`. It serves one thread at a time.
    """

    def __init__(
        self,
        graph: Any = None,
        *,
        complement: bool | None = None,
        ranks: int | None = None,
        format: str | None = None,
        columns: tuple[Any, Any] | None = None,
        as_is: bool = False,
        bundles: Any = None,
        column: Any = None,
    ) -> None:
        self._source = Source(graph, complement, format, columns, as_is, bundles, column)
        self._graph, self._ranks = self._source.read(), ranks
        warn_of_reading(self._graph)
        is_small = 0 < self._graph.vertex_count <= MOST_VERTICES and self._graph.is_listed
        self._prover = ReusableProver(self._graph) if is_small else None
        self._last: list[int] = []
        self._launched: LaunchedRanks | None = None
        self._is_closed = False

    @property
    def vertices(self) -> list[Any]:
        """In the order in which a sequence of weights must list them."""
        return [self._graph.label(vertex) for vertex in range(self._graph.vertex_count)]

    def solve(self, weights: Any = "auto", **options: Any) -> Result:
        """Takes the weights and the options of `parls.solve`, but for those of the graph."""
        began = time.perf_counter()
        if self._is_closed:
            raise InputError("this Solver is closed; make a new one")
        graph = self._graph
        if result := self._solve_quickly(weights, options, began):
            return result
        if not (isinstance(weights, str) and weights == "auto"):
            graph = reweighted(graph, weights, self._source.as_is)
        # A run with counted iterations must not depend on the calls before it.
        is_fresh = options.get("iterations") is not None or not self._last
        result = run_call(
            graph,
            *self._source.describe(weights),
            began,
            ranks=self._ranks,
            earlier=[] if is_fresh else [self._last],
            prover=self._prover,
            kept_ranks=self._keep_ranks,
            **options,
        )
        self._last = result._best.tolist()
        return result

    def _solve_quickly(self, weights: Any, options: dict[str, Any], began: float) -> Result | None:
        graph = self._graph
        if not self._prover or (array := plain_array(weights, graph.vertex_count)) is None:
            return None
        if not (settings := settings_without_run(options)):
            return None
        allowed, deadline = array, began + (settings.wall_limit or math.inf)
        if len(loops := graph.self_conflicts):
            allowed = array.copy()
            allowed[loops] = 0
        best, is_proved = prove(
            self._prover, allowed, self._last, lambda: time.perf_counter() >= deadline
        )
        verify_clique(graph, best)
        self._last, exact = best, weigh(array, best)
        if not (is_proved or (settings.target and reaches(exact, options["target"]))):
            return None
        weight = exact if isinstance(exact, int) else float(exact)
        reason: StopReason = "optimal" if is_proved else "target"
        seconds = time.perf_counter() - began
        return direct_result(
            graph,
            best,
            weight,
            reason,
            settings,
            seconds,
            *self._source.describe(weights),
            weights=array,
        )

    def close(self) -> None:
        self._is_closed = True
        if self._launched:
            self._launched.close()

    def _keep_ranks(self, settings: Settings) -> LaunchedRanks:
        from parls.mpi.launching.launched import LaunchedRanks

        if self._launched is None:
            self._launched = LaunchedRanks(launcher_for(settings), stays=True)
            weakref.finalize(self, self._launched.close)
        return self._launched

    def __enter__(self) -> Solver:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.close()
