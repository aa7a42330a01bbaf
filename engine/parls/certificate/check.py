"""Checks a certificate against a statement. It believes nothing that the file says."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, BinaryIO, NamedTuple

import msgspec
import numpy as np

from parls.certificate.claim import Claim, Integers
from parls.certificate.core_steps import check_choices, check_lemmas
from parls.certificate.elimination import heaviest_by_tables
from parls.certificate.format import (
    HEADER,
    LINES,
    LOCAL,
    TOO_HEAVY,
    TOO_LARGE,
    TREE,
    Block,
    CertificateError,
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
    require,
)
from parls.certificate.local import edit
from parls.certificate.row_steps import RowChecker
from parls.certificate.statement import Statement
from parls.certificate.sweep import heaviest_by_sweep
from parls.certificate.tree import FAULTS, PADDING, Checker, check_block, close_tree
from parls.native import Bytes

_MOST_WAITING, _CLAIM_BYTES = 1 << 31, 1 << 12


class Checked(NamedTuple):
    bound: int  # No answer has a greater true weight.
    weight: int  # Of the clique that it says it was written for.
    steps: int


def check_certificate(
    statement: Statement, file: BinaryIO, progress: Callable[[], object] = lambda: None
) -> Checked:
    """Raises `CertificateError`, which names the step. `progress` is called after each block."""
    blocks, check = read_blocks(file), None
    try:
        header = header_in(blocks)
        is_own = header.problem == statement.digest
        require(is_own, "it is for another graph, other weights or other constraints")
        claim, bound = statement.claim(header)
        check = Check(claim)
        for block in blocks:
            for step in steps_in(block):
                check.take(step)
            progress()
        require(not check.waiting, "it leaves a part or a case open")
        check.close()
        return Checked(bound, header.weight, check.steps)
    except CertificateError as error:
        where = f"step {check.steps + 1:,}" if check else "its header"
        raise CertificateError(f"the certificate fails at {where}: {error}") from None


def header_in(blocks: Iterator[Block]) -> Header:
    kind, payload = next(blocks, (b"", b""))
    header: Header = _decoded(payload if kind == HEADER else b"", Header)
    return header


def steps_in(block: Block) -> Iterator[Block | Line]:
    if block[0] == LINES:
        yield from (_decoded(line, Line) for line in io.BytesIO(block[1]))
    else:
        require(block[0] in (TREE, LOCAL), "a block is of a kind that cannot stand there")
        yield block


class Check:
    """After each step, the claim in hand and those that wait together imply the first claim."""

    def __init__(self, claim: Claim) -> None:
        self.claim, self.steps = claim, 0
        self.waiting: list[tuple[Claim, int]] = []  # Each with the bytes held up to it.
        self.tree: Checker | None = None
        self.rows: RowChecker | None = None

    def take(self, step: Block | Line) -> None:
        if not self.goes_on_with(step):
            self.begin(step)
        if isinstance(step, tuple):
            require(self.claim.is_listed, "it needs a graph whose conflicts are listed")
            (self._take_tree if self.tree else self._take_local)(step[1])
            return
        if self.rows and isinstance(step, RowStep):
            self.rows.take(step)
        else:
            self._take_line(step)
        self.steps += 1

    def goes_on_with(self, step: Block | Line) -> bool:
        """A tree, or the rows, go on until a step of another kind comes."""
        return bool(self.tree if _is_tree(step) else isinstance(step, RowStep) and self.rows)

    def begin(self, step: Block | Line) -> None:
        self.end_phase()
        self.tree = Checker(self.claim) if _is_tree(step) else None
        self.rows = RowChecker(self.claim) if isinstance(step, RowStep) else None

    def end_phase(self) -> None:
        if self.tree:
            fault = close_tree(self.tree)
            require(not fault, FAULTS[fault])
            self.claim.weights *= np.asarray(self.tree.is_candidate.view)
        elif self.rows:
            require(self.rows.is_done, "the rows leave a case that is not closed")
            self.claim.weights[:] = 0
        self.tree = self.rows = None

    def close(self) -> None:
        self.end_phase()
        is_closed = int(self.claim.weights.sum()) <= self.claim.room
        require(is_closed, "the vertices that are left may weigh more than the bound")

    def _take_tree(self, payload: bytes) -> None:
        assert self.tree
        self.tree.block, self.tree.steps = Bytes(payload + bytes(PADDING)), self.steps
        fault, self.steps = check_block(self.tree, len(payload)), self.tree.steps
        require(not fault, FAULTS[fault])

    def _take_local(self, payload: bytes) -> None:
        require(len(payload) % 8 == 0)
        self.claim.list_conflicts()
        steps, fault = edit(self.claim, np.frombuffer(payload, "<i8"))
        self.steps += steps
        require(not fault, fault)

    def _take_line(self, step: Line) -> None:
        claim = self.claim
        if isinstance(step, Renumber):
            if not claim.weights.all():
                self.claim = claim.within(np.flatnonzero(claim.weights), claim.room, claim.slots)
        elif isinstance(step, Colour):
            claim.check_colour(step.vertices)
            claim.spend(step.amount)
            claim.pay(step.vertices, step.amount)
        elif isinstance(step, Price):
            claim.spend(step.amount * max(1, claim.slots))
            claim.pay(slice(None), step.amount)
        elif isinstance(step, Done):
            require(self.waiting, "it ends no part and no case")
            self.close()
            self.claim = self.waiting.pop()[0]
        else:
            require(claim.is_listed, "it needs a graph whose conflicts are listed")
            claim.list_conflicts()
            self._take_on_conflicts(step)

    def _take_on_conflicts(self, step: Line) -> None:
        claim = self.claim
        if isinstance(step, Take):
            claim.check_vertices([step.vertex])
            room = claim.room - int(claim.weights[step.vertex])
            require(room >= 0, TOO_HEAVY)
            self._enter(np.flatnonzero(claim.neighbours(step.vertex) * claim.weights), room)
            claim.weights[step.vertex] = 0
        elif isinstance(step, Part):
            claim.check_vertices(step.vertices)
            claim.spend(step.bound)
            self._enter(np.sort(np.array(step.vertices, np.int64)), step.bound)
            claim.weights[step.vertices] = 0
        elif isinstance(step, Eliminate | Sweep):
            claim.check_vertices(step.order)
            heaviest = heaviest_by_sweep if isinstance(step, Sweep) else heaviest_by_tables
            claim.spend(heaviest(claim.within(np.array(step.order, np.int64), 0)))
            claim.weights[step.order] = 0
        else:
            assert isinstance(step, Lemmas | Choices)
            require(len(step.colours) > 1)
            claim.spend(step.amount * (len(step.colours) - 1))
            for colour in step.colours:
                claim.check_colour(colour)
                claim.pay(colour, step.amount)
            check_lemmas(claim, step) if isinstance(step, Lemmas) else check_choices(claim, step)

    def _enter(self, vertices: Integers, room: int) -> None:
        claim, held = self.claim, self.waiting[-1][1] if self.waiting else 0
        held += _CLAIM_BYTES + 16 * claim.count + 4 * len(claim.listed.items)
        require(held <= _MOST_WAITING or not self.waiting, TOO_LARGE)
        self.waiting.append((claim, held))
        self.claim = claim.within(vertices, room)


def _is_tree(step: Block | Line) -> bool:
    return isinstance(step, tuple) and step[0] == TREE


_decoder = cache(msgspec.json.Decoder)


def _decoded(payload: bytes, kind: Any) -> Any:
    try:
        return _decoder(kind).decode(payload)
    except (msgspec.DecodeError, ValueError):
        raise CertificateError("it is malformed") from None
