"""The course of a run: presolve, search, and conclude."""

from __future__ import annotations

import logging
import time
import traceback
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from msgspec.structs import replace

from parls.errors import ParlsError
from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices
from parls.islands.messages import Steering, StopReason
from parls.native.entries import without_compiling
from parls.preparation.preparing import Prepared, prepare
from parls.presolve.reduced_graph import ReducedGraph
from parls.problem import PROVING_STRATEGIES
from parls.provers.branch_and_bound.reusable import ReusableProver
from parls.run.checkpoint import Checkpoints, UnusableCheckpointError
from parls.run.cold_start import TINY_GRAPH, compile_for_presolve
from parls.run.events import BoundChanged, Clique, Presolved, RunFinished
from parls.run.instance import Instance
from parls.run.launches import Launches
from parls.run.ranks import Carriers
from parls.run.result import STOP_DESCRIPTIONS
from parls.run.settings import Settings
from parls.run.settling import SecondProofs, settle_near_ties
from parls.run.sketch import DRAWN_VERTICES, sketch_graph
from parls.run.state import Checkpoint
from parls.run.stream import Stream
from parls.run.summary import encodable
from parls.run.verification import Verifier
from parls.scheduling.tuning import Tuning
from parls.search.strategies import needs_partition

if TYPE_CHECKING:
    from parls.preparation.proof_log import ProofLog
    from parls.run.certifying import Certifier


class Course:
    """`starts` are cliques of the input. `deadline` is the wall limit's end, on `perf_counter`."""

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        stream: Stream,
        steering: Steering,
        deadline: float,
        starts: Sequence[Sequence[int]],
        prover: ReusableProver | None,
        second_proofs: SecondProofs,
        checkpoint: Checkpoint | None,
        tuning: Tuning,
        log: ProofLog | None,
        certifier: Certifier | None,
    ) -> None:
        self._log, self._certifier = log, certifier
        self._second_proofs, self._checkpoint = second_proofs, checkpoint
        self._tuning = replace(tuning, certifies=True) if log else tuning
        self._instance, self._settings, self._stream = instance, settings, stream
        self._state, self._steering, self._deadline = stream.state, steering, deadline
        self._starts = [instance.free_part(np.asarray(each, np.int32)) for each in starts]
        is_constrained = instance.graph is not instance.input or instance.max_size
        self._prover = None if is_constrained else prover
        self._verifier = Verifier(instance, stream, settings)
        self._presolve_seconds, self._unsettled = 0.0, instance.input.vertex_count

    @property
    def best(self) -> Vertices:
        return self._instance.whole(self._verifier.best)

    def top(self) -> list[tuple[Vertices, Clique]]:
        return self._verifier.ranked_top() if self._verifier.top.count else []

    def follow(self, carriers: Carriers) -> None:
        """Ends the stream with `RunFinished`, whatever goes wrong."""
        try:
            self._conclude(self._solve(carriers), None)
        except Exception as failure:
            if self._state.finished:
                raise
            reason, error = self._steering.stop_request, None  # It may have ended a compiler, too.
            if not reason and isinstance(failure, ParlsError):
                error = str(failure)
            elif not reason:
                self._stream.log(logging.DEBUG, traceback.format_exc())
                error = f"the run failed with {type(failure).__name__}: {failure}"
            self._conclude(reason or "failed", error)

    def _must_stop(self) -> bool:
        spare = self._deadline - time.perf_counter() - self._verifier.slowest_seconds
        return bool(self._steering.stop_request) or spare <= 0

    def _solve(self, carriers: Carriers) -> StopReason:
        verifier = self._verifier
        prepared = self._prepare(carriers)
        if (problem := prepared.problem) is None and not verifier.is_proved:
            return verifier.verdict or self._steering.stop_request or "wall_limit"
        if problem is None:
            if self._settings.ranks != 1:
                self._stream.log(logging.INFO, "Proved in presolve, so no rank had to search")
            return self._steering.stop_request or "optimal"
        launches = Launches(
            self._instance,
            prepared,
            self._stream,
            verifier,
            self._steering,
            self._deadline,
            self._tuning,
            self._log,
        )
        # So that this recording has the proof too, however soon it ends.
        launches.kept.review(is_urgent=self._checkpoint is not None)
        reason = launches.search(problem, self._starts, carriers)
        self._unsettled -= launches.settled_vertices
        return reason

    def _prepare(self, carriers: Carriers) -> Prepared:
        settings, instance, verifier = self._settings, self._instance, self._verifier
        began, proves = time.perf_counter(), settings.strategy in PROVING_STRATEGIES
        for clique in self._starts:
            verifier.admit(clique)
        if not (instance.graph.is_listed or self._starts):  # Presolve has no search for these.
            verifier.admit(verifier.best)
        if settings.wall_limit:  # It may end presolve at once.
            verifier.admit_greedy()
        is_tiny = instance.graph.vertex_count <= TINY_GRAPH
        if not is_tiny and compile_for_presolve(instance.graph, proves=proves):
            # Presolve will wait seconds for its kernels. MPI and a greedy clique need not.
            carriers.start_early()
            if not (settings.is_repeatable or self._state.best) and settings.top == 1:
                verifier.admit(verifier.best)
        step = partial(
            prepare,
            instance.graph,
            proves=proves,
            top=settings.top,
            needs_partition=needs_partition(settings.strategy),
            prover=self._prover,
            start=verifier.best,
            max_size=instance.max_size,
            target=None if settings.target is None else instance.solver_target(settings.target),
            stop=self._must_stop,
            tuning=self._tuning,
            log=self._log,
        )
        prepared = self._resumed()
        if not prepared:
            is_quick = is_tiny and not (self._prover or self._log)
            prepared = without_compiling(step) if is_quick else step()
        has_all = self._take_over(prepared.reduced, needs_clique=not prepared.problem)
        if not has_all or verifier.is_top_proved or (verifier.is_proved and settings.top == 1):
            prepared = Prepared(prepared.reduced)
        self._presolve_seconds = time.perf_counter() - began
        self._tell_presolve(prepared.reduced, will_search=prepared.problem is not None)
        return prepared

    def _resumed(self) -> Prepared | None:
        settings = self._settings
        if self._checkpoint is None or settings.strategy not in PROVING_STRATEGIES:
            return None
        try:
            if settings.is_repeatable:
                raise UnusableCheckpointError(
                    "would keep a run with counted iterations from repeating"
                )
            prepared = Checkpoints(self._instance, settings.top, self._log).restored(
                self._checkpoint
            )
        except UnusableCheckpointError as reason:
            self._stream.log(logging.WARNING, f"The proof starts again: its checkpoint {reason}")
            self._checkpoint = None
            return None
        self._stream.log(logging.INFO, "The proof goes on from its checkpoint")
        return prepared

    def _take_over(self, reduced: ReducedGraph, *, needs_clique: bool) -> bool:
        """Verifies what has been found so far. False if the run had to stop first."""
        verifier, found = self._verifier, reduced.incumbent
        if found.weight > verifier.weight or (needs_clique and self._state.best is None):
            verifier.admit(reduced.clique, is_maximal=found.is_proved)
        if found.upper_bound is not None:
            verifier.tighten(found.upper_bound, found.bounded_by)
        for _, clique, _ in found.top.ranked():
            if self._must_stop():
                return False
            verifier.consider(np.frombuffer(clique, np.int32))
        if verifier.top.count and reduced.is_proved:
            # A run that ended with the optimum has no list, unless only the empty clique exists.
            verifier.is_top_proved = found.top.count > 0 or not found.weight
        return True

    def _tell_presolve(self, reduced: ReducedGraph, *, will_search: bool) -> None:
        self._stream.log(logging.INFO, f"Presolved the graph in {self._presolve_seconds:.3f} s")
        self._unsettled = 0 if self._verifier.is_proved else reduced.graph.vertex_count
        self._stream.emit(Presolved(vertices=self._unsettled))
        is_drawn = will_search or self._instance.input.vertex_count <= DRAWN_VERTICES
        if self._stream.is_recorded and is_drawn and (sketch := sketch_graph(self._instance.input)):
            self._stream.emit(sketch)

    def _conclude(self, reason: StopReason, error: str | None) -> None:
        verifier, count = self._verifier, self._instance.input.vertex_count
        if self._state.best is None and reason != "failed":  # Stopped before any report.
            verifier.admit(verifier.best)
        if (bound := verifier.incumbent.bound) is not None and verifier.weight > bound:
            reason, error = "failed", "a verified clique is above the upper bound; please report it"
        is_optimal = verifier.is_proved and not error
        if is_optimal and self._instance.input.weights_rounded:
            is_optimal = self._settle_near_ties()
        if reason == "optimal" and not is_optimal:
            reason = "within_rounding"
        if self._log and not error:
            self._log.settle(verifier.incumbent.bound, verifier.incumbent.bounded_by)
            self._log.is_needed &= not is_optimal
            if self._log.is_needed:
                self._stream.log(
                    logging.INFO, "The proof's steps stay beside the certificate, for a resumed run"
                )
        if self._certifier and not error:
            reason, is_optimal = self._certify(self._certifier, reason, is_optimal)
        self._stream.log(logging.INFO, f"Finished: {STOP_DESCRIPTIONS[reason]}")
        self._stream.emit(
            RunFinished(
                stop_reason=reason,
                weight=self._state.best_weight,
                optimal=is_optimal,
                proved_by=verifier.incumbent.bounded_by if is_optimal else None,
                error=error and encodable(error),
                top=[clique for _, clique in self.top()],
                top_proved=is_optimal and verifier.is_top_proved,
                settled=1.0 if is_optimal else round(1 - self._unsettled / max(1, count), 6),
                preparation_seconds=self._presolve_seconds,
            )
        )

    def _certify(
        self, certifier: Certifier, reason: StopReason, is_optimal: bool
    ) -> tuple[StopReason, bool]:
        """The run then claims just what its certificate proves."""
        verifier, state, proofs = self._verifier, self._state, self._second_proofs
        shortfall: StopReason = "within_rounding"

        def prove(graph: Graph, start: Vertices, log: ProofLog) -> None:
            nonlocal shortfall
            if verifier.is_proved:
                proofs.allow(state.seconds, self._steering.time_limit)
            else:  # What the first proof could not finish, the second would not either.
                proofs.allow(0.0, 0.0)
            if not proofs.logged(graph, start, self._instance.max_size, self._must_stop, log):
                is_late = self._must_stop()
                shortfall = self._steering.stop_request or (
                    "wall_limit" if is_late else "time_limit"
                )

        bound = certifier.write(self.best, prove)
        if bound is None:
            return reason, is_optimal
        if bound != state.upper_bound:
            self._stream.emit(BoundChanged(upper_bound=bound, source=verifier.incumbent.bounded_by))
        is_optimal = bound == state.best_weight
        has_left_gap = reason == "gap" and verifier.verdict is None
        if reason in ("optimal", "within_rounding") or has_left_gap:
            reason = "optimal" if is_optimal else shortfall
        return reason, is_optimal

    def _settle_near_ties(self) -> bool:
        instance, verifier = self._instance, self._verifier
        listed = [instance.free_part(each) for each, _ in self.top() if verifier.is_top_proved]
        weights = [int(instance.graph.weights[clique].sum()) for clique in listed]
        seconds = (
            0.0 if self._settings.is_repeatable else self._presolve_seconds + self._state.seconds
        )
        lightest = min(weights, default=verifier.weight)
        proofs, stop = self._second_proofs, self._must_stop
        proofs.allow(self._state.seconds, self._steering.time_limit)
        if is_settled := settle_near_ties(instance, verifier, lightest, seconds, stop, proofs):
            verifier.close_gap()
        return is_settled
