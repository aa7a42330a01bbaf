"""Writes the model and the proof."""

from __future__ import annotations

from typing import BinaryIO

import numpy as np

from parls.certificate.check import Check, header_in, steps_in
from parls.certificate.format import (
    LOCAL,
    Block,
    Choices,
    Colour,
    Done,
    Eliminate,
    Header,
    Lemmas,
    Line,
    Part,
    Price,
    Renumber,
    RowStep,
    Sweep,
    Take,
    read_blocks,
)
from parls.certificate.statement import Statement
from parls.certificate.veripb.best_weights import Limits
from parls.certificate.veripb.core_steps import refute
from parls.certificate.veripb.local import LocalExport, conflict_sets
from parls.certificate.veripb.opb import GOAL, SIZE, Model, at_least
from parls.certificate.veripb.pbp import Proof, Reference, Wording
from parls.certificate.veripb.row_steps import RowExport
from parls.certificate.veripb.tree import TreeExport


def export(
    statement: Statement, bound: int, certificate: BinaryIO, opb: BinaryIO, pbp: BinaryIO
) -> None:
    """`certificate` has been checked, and proves `bound`."""
    model, blocks = Model(statement, bound), read_blocks(certificate)
    opb.writelines(f"{line}\n".encode() for line in model.lines())
    header = header_in(blocks)
    proof = Proof(pbp, model, Check(statement.claim(header)[0]))
    _word_first_claim(proof, statement, model, header)
    steps = _Export(proof)
    for block in blocks:
        for step in steps_in(block):
            steps.take(step)
    steps.end_phase()
    proof.contradict()


def _word_first_claim(proof: Proof, statement: Statement, model: Model, header: Header) -> None:
    """From true weights to those of the free vertices, in units."""
    goal: list[tuple[Reference, int]] = [(GOAL, 1)]
    size: list[tuple[Reference, int]] = [(SIZE, 1)]
    free, included = statement.free, set(statement.constraints.include)
    for vertex in set(range(len(model.true_weights))).difference(free):
        true = model.true_weights[vertex]
        is_in = proof.clause(proof.is_in(vertex)) if vertex in included else proof.is_in(vertex)
        is_out: Reference = proof.is_out(vertex)
        if true > 0 and vertex not in included:
            is_out = proof.clause(proof.is_out(vertex))
        goal.append((is_out if true > 0 else is_in, abs(true)))
        size.append((is_in, 1))
    wording, weights = proof.wording, statement.true_weights
    wording.goal, wording.size = proof.total(goal), (proof.total(size), free)
    for count, (wide, narrow) in enumerate(header.gaps, 1):
        weights, rests = statement.drawn_together(weights, wide, narrow)
        bound = statement.claim(header, count)[1] - statement.base
        negation = proof.begin_lemma(at_least(zip(weights, free, strict=True), bound + 1))
        multiples = proof.total([(negation, 1), *_raising(proof, free, rests)], f" {narrow} d")
        proof.add_to_goal([(negation, 1), (multiples, wide - narrow)])
        wording.goal = proof.end_lemma()
    units = proof.weights[free].tolist()
    lacking = [header.unit * each - weight for each, weight in zip(units, weights, strict=True)]
    wording.goal = proof.total(
        [(wording.goal, 1), *_raising(proof, free, lacking)], f" {header.unit} d"
    )


def _raising(proof: Proof, vertices: list[int], amounts: list[int]) -> list[tuple[Reference, int]]:
    """The axioms that add these amounts to the vertices' coefficients."""
    pairs = zip(vertices, amounts, strict=True)
    return [((proof.is_in if each > 0 else proof.is_out)(v), abs(each)) for v, each in pairs]


class _Export:
    """Each step is exported before the checker takes it."""

    def __init__(self, proof: Proof) -> None:
        self._proof, self._check = proof, proof.check
        self._tree: TreeExport | None = None
        self._rows: RowExport | None = None
        self._waiting: list[tuple[Wording, int]] = []  # With the multiple of the lemma to add.

    def take(self, step: Block | Line) -> None:
        proof, check = self._proof, self._check
        if not check.goes_on_with(step):
            self.end_phase()
            check.begin(step)
        if check.rows and isinstance(step, RowStep):
            self._rows = self._rows or RowExport(proof, check.rows)
            return self._rows.take(step)
        if not isinstance(step, tuple):
            self._take_line(step)
        elif step[0] == LOCAL:
            LocalExport(proof).add(step[1])
        else:
            self._tree = self._tree or TreeExport(proof)
            self._tree.add(step[1])
        check.take(step)

    def end_phase(self) -> None:
        proof = self._proof
        if self._tree:
            self._tree.close(0)
            proof.add_to_goal([(proof.are_out(self._tree.taken), 1)])
        elif self._rows:
            proof.wording.goal = proof.implied(at_least([], self._check.claim.room + 1))
        self._tree = self._rows = None
        self._check.end_phase()

    def _take_line(self, step: Line) -> None:
        proof, claim = self._proof, self._check.claim
        there = np.flatnonzero(claim.weights).tolist() if isinstance(step, Renumber | Price) else []
        if isinstance(step, Renumber):
            proof.wording.names = [proof.wording.names[each] for each in there]
        elif isinstance(step, Colour):
            self._pay(proof.at_most_one(step.vertices), step.amount, step.vertices)
        elif isinstance(step, Price):
            self._pay(proof.size(), step.amount, there)
        elif isinstance(step, Part):
            terms = ((-int(claim.weights[each]), each) for each in step.vertices)
            self._enter(
                sorted(step.vertices), proof.begin_lemma(proof.at_least(terms, -step.bound)), 1
            )
        elif isinstance(step, Take):
            self._take(step.vertex)
        elif isinstance(step, Done):
            lemma, (proof.wording, multiple) = proof.end_lemma(), self._waiting.pop()
            proof.add_to_goal([(lemma, multiple)])
        elif isinstance(step, Eliminate | Sweep):
            order = step.order[:: -1 if isinstance(step, Sweep) else 1]
            limits = Limits(proof, conflict_sets(claim), claim.weights.tolist(), order)
            _, limit = limits.of(frozenset(each for each in step.order if claim.weights[each]))
            proof.add_to_goal([(limit, 1)])
        elif isinstance(step, Lemmas | Choices):
            each_one = [proof.at_most_one(each) for each in step.colours]
            lemma = proof.misses_one(step.colours, each_one, lambda: refute(proof, step))
            self._pay(lemma, step.amount, [each for colour in step.colours for each in colour])

    def _pay(self, limit: Reference, amount: int, vertices: list[int]) -> None:
        """`limit` counts each vertex as often as it is listed."""
        weights, (members, counts) = self._proof.weights, np.unique(vertices, return_counts=True)
        pairs = zip(members.tolist(), counts.tolist(), strict=True)
        spare = {v: amount * count - int(weights[v]) for v, count in pairs if weights[v]}
        overpaid = [(self._proof.is_in(v), each) for v, each in spare.items() if each > 0]
        self._proof.add_to_goal([(limit, amount), *overpaid])

    def _take(self, vertex: int) -> None:
        proof, claim = self._proof, self._check.claim
        weight, fits = int(claim.weights[vertex]), claim.neighbours(vertex)
        proof.begin_lemma(proof.at_least([(-1, vertex)], 0))
        are_out = proof.are_out(each for each in np.flatnonzero(~fits).tolist() if each != vertex)
        goal = proof.total([(proof.goal, 1), (are_out, 1), (proof.is_out(vertex), weight)])
        self._enter(np.flatnonzero(fits * claim.weights).tolist(), goal, weight)

    def _enter(self, vertices: list[int], goal: int, multiple: int) -> None:
        wording = self._proof.wording
        self._waiting.append((wording, multiple))
        self._proof.wording = Wording([wording.names[each] for each in vertices], goal)
