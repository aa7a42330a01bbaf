"""A proof's open work in a recording, and the checks before a later run believes it."""

from __future__ import annotations

import hashlib
import zlib
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

import msgspec
import numpy as np

from parls.graph.graph import Graph
from parls.graph.subgraph import induced, with_other_lists
from parls.preparation.preparing import Prepared
from parls.preparation.problem_tables import searchable_problem, whole_problem
from parls.presolve.packed import PackedStages
from parls.presolve.reduced_graph import ReducedGraph, Stage
from parls.problem import Problem
from parls.provers.branch_and_bound.ordering import in_order
from parls.provers.branch_and_cut.cover import recover_groups
from parls.run.events import ProblemSaved, ProofSaved
from parls.run.instance import Instance
from parls.run.state import Checkpoint
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import OpenWork

if TYPE_CHECKING:
    from parls.preparation.proof_log import ProofLog

# Raise it when a subproblem's form or meaning changes, or a prover turns out to be unsound.
CHECKPOINT_FORMAT = 1
_DIGEST_BYTES = 32

Content = TypeVar("Content")


class UnusableCheckpointError(Exception):
    """Its message completes "the checkpoint ..."."""


class _Problem(msgspec.Struct, frozen=True):
    """What the subproblems refer to. Another presolve could leave another graph."""

    stage: PackedStages
    is_induced: bool  # Its graph is then left out, since the input has it.
    order: bytes
    order_is_final: bool
    estimated_work: int


class _Proof(msgspec.Struct, frozen=True):
    open_work: dict[str, OpenWork]
    cliques: list[bytes]  # That justify what was pruned.
    bound: int | None
    bounded_by: str
    mark: int = 0  # In the log of a certificate: where its steps had come to.


class Checkpoints:
    """Each record is sealed with a checksum over it and all that it depends on."""

    def __init__(self, instance: Instance, top: int, log: ProofLog | None = None) -> None:
        self._instance, self._top, self._log = instance, top, log

    def problem_saved(self, reduced: ReducedGraph, problem: Problem) -> ProblemSaved:
        stage, order = reduced.stage, problem.order
        if is_induced := _is_induced(stage):
            graph = stage.graph
            empty = Graph(
                graph.offsets[:1], graph.neighbours[:0], graph.weights[:0], graph.complement
            )
            stage = stage._replace(graph=empty)
        content = _Problem(
            PackedStages.of([stage]),
            is_induced,
            order.vertices.view.tobytes() if order else b"",
            bool(order and order.is_final),
            order.estimated_work if order else 0,
        )
        data, constraints = self._fingerprints
        return ProblemSaved(
            format=CHECKPOINT_FORMAT,
            data=data,
            constraints=constraints,
            content=_sealed(content, f"{data}{constraints}".encode()),
        )

    def proof_saved(
        self, problem: ProblemSaved, open_work: dict[str, OpenWork], incumbent: Incumbent
    ) -> ProofSaved:
        cliques = [incumbent.clique, *(clique for _, clique, _ in incumbent.top.ranked())]
        mark = self._log.mark(incumbent.bound, incumbent.bounded_by) if self._log else 0
        content = _Proof(open_work, cliques, incumbent.bound, incumbent.bounded_by, mark)
        return ProofSaved(content=_sealed(content, problem.content[:_DIGEST_BYTES]))

    def restored(self, checkpoint: Checkpoint) -> Prepared:
        """The caller must verify the cliques. Raises `UnusableCheckpointError`."""
        saved, (data, constraints) = checkpoint.problem, self._fingerprints
        if saved.format != CHECKPOINT_FORMAT:
            raise UnusableCheckpointError("is from a release whose proofs differ")
        if saved.data != data:
            raise UnusableCheckpointError("is for other data")
        if saved.constraints != constraints:
            raise UnusableCheckpointError("is for other constraints, or another --top")
        base = _opened(saved.content, f"{data}{constraints}".encode(), _Problem)
        proof = _opened(checkpoint.proof.content, saved.content[:_DIGEST_BYTES], _Proof)
        if self._log and not self._log.go_back_to(proof.mark):
            raise UnusableCheckpointError("has no steps beside this certificate")
        reduced = ReducedGraph(self._instance.graph, self._instance.max_size, self._top)
        for clique in proof.cliques:
            reduced.offer(np.frombuffer(clique, np.int32), "start")
        reduced.incumbent.tighten(proof.bound, proof.bounded_by)
        (stage,) = base.stage.unpacked()
        reduced.stage = self._with_graph(stage) if base.is_induced else stage
        return Prepared(reduced, self._laid_out(reduced, base), proof.open_work)

    def _with_graph(self, stage: Stage) -> Stage:
        graph = self._instance.graph
        for lifting in stage.liftings:
            graph = induced(graph, lifting.kept)
        if graph.complement != stage.graph.complement:
            graph = with_other_lists(graph)
        return stage._replace(graph=graph)

    def _laid_out(self, reduced: ReducedGraph, base: _Problem) -> Problem:
        graph, order = reduced.graph, None
        if base.order:
            order = msgspec.structs.replace(
                in_order(graph, np.frombuffer(base.order, np.int32), reduced.max_size),
                is_final=base.order_is_final,
                estimated_work=base.estimated_work,
            )
        size = 0 if reduced.max_size else len(reduced.lower(reduced.clique))
        groups = graph.groups or recover_groups(graph)
        return whole_problem(
            searchable_problem(graph), graph, order, groups, size, lists=self._top > 1
        )

    @cached_property
    def _fingerprints(self) -> tuple[str, str]:
        constraints = self._instance.constraints
        given = sorted(constraints.include), sorted(constraints.exclude), self._instance.max_size
        return _fingerprint(self._instance.input), hashlib.sha256(
            repr((given, self._top)).encode()
        ).hexdigest()


def saved_bytes(reduced: ReducedGraph) -> int:
    """About what `problem_saved` has to pack."""
    stage = reduced.stage
    lists = 0 if _is_induced(stage) else stage.graph.neighbours.nbytes
    steps = sum(len(payload) for each in stage.liftings for _, payload in each.steps)
    return lists + sum(each.kept.nbytes + each.journal.nbytes for each in stage.liftings) + steps


def _is_induced(stage: Stage) -> bool:
    """Only folds make vertices or change weights."""
    return not any(each.numbers_used for each in stage.liftings)


def _fingerprint(graph: Graph) -> str:
    digest = hashlib.sha256(bytes([graph.complement]))
    for array in (graph.offsets, graph.neighbours, graph.weights):
        digest.update(np.ascontiguousarray(array).data)
    for lists in (graph.groups.offsets, graph.groups.members) if graph.groups else ():
        digest.update(lists.view)
    return digest.hexdigest()


def _sealed(content: msgspec.Struct, context: bytes) -> bytes:
    packed = zlib.compress(msgspec.msgpack.encode(content), 1)
    return hashlib.sha256(context + packed).digest() + packed


def _opened(sealed: bytes, context: bytes, kind: type[Content]) -> Content:
    digest, packed = sealed[:_DIGEST_BYTES], sealed[_DIGEST_BYTES:]
    if hashlib.sha256(context + packed).digest() != digest:
        raise UnusableCheckpointError("is damaged")
    return msgspec.msgpack.decode(zlib.decompress(packed), type=kind)
