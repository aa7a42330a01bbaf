"""Checks a certificate against a statement. It believes nothing that the file says."""

from __future__ import annotations

import io
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, BinaryIO, NamedTuple

import msgspec
import numpy as np

from parls.certificate.format import (
    COLOURS,
    HEADER,
    ROWS,
    STEPS,
    WEIGHT_LIMIT,
    Block,
    CertificateError,
    Colour,
    Header,
    RowStep,
    read_blocks,
)
from parls.certificate.rows import RowChecker
from parls.certificate.statement import Statement
from parls.certificate.steps import FAULTS, PADDING, Checker, check_block, close_tree
from parls.graph.lists import Lists
from parls.native import Bytes, Int64s

_MOST_STACK = 1 << 26  # Words. Pages that are never touched cost nothing.


class Checked(NamedTuple):
    bound: int  # No answer has a greater true weight.
    weight: int  # Of the clique that it says it was written for.
    steps: int


def check_certificate(
    statement: Statement, file: BinaryIO, progress: Callable[[], object] = lambda: None
) -> Checked:
    """Raises `CertificateError`, which names the step. `progress` is called after each block."""
    check = _Check(statement)
    try:
        return check.run(read_blocks(file), progress)
    except CertificateError as error:
        where = f"step {check.steps + 1:,}" if check.has_begun else "its header"
        raise CertificateError(f"the certificate fails at {where}: {error}") from None


class _Check:
    def __init__(self, statement: Statement) -> None:
        self._statement, self.has_begun = statement, False
        self._paid: Counter[int] = Counter()  # For each vertex, by the top node's colours,
        self._spent = 0  # which have these amounts in all.
        self._others = 0  # Steps that are not the tree's.
        self._rows: RowChecker | None = None

    @property
    def steps(self) -> int:
        return self._tree.steps + self._others

    def run(self, blocks: Iterator[Block], progress: Callable[[], object]) -> Checked:
        statement, (kind, payload) = self._statement, next(blocks, (b"", b""))
        header: Header = _decoded(payload if kind == HEADER else b"", Header)
        if header.problem != statement.digest:
            raise CertificateError("it is for another graph, other weights or other constraints")
        if header.bound >= WEIGHT_LIMIT:
            raise CertificateError("its bound is too large")
        self._weights, excess = statement.in_units(header.unit, header.rounded_down)
        self._tree, self.has_begun = self._new_tree(header.bound), True
        for kind, payload in blocks:
            if kind == STEPS and statement.graph.is_listed:
                self._tree.block = Bytes(payload + bytes(PADDING))
                _require(check_block(self._tree, len(payload)))
            elif kind == ROWS:
                self._take_rows(payload, header.bound)
            elif kind == COLOURS:
                for amount, vertices in _decoded(payload, list[Colour]):
                    self._add_colour(amount, vertices)
            else:
                raise CertificateError("a block is of a kind that cannot stand there")
            progress()
        _require(close_tree(self._tree))
        if not self._rows:
            self._close_top(header)
        elif not self._rows.is_done:
            raise CertificateError("the rows leave a case that is not closed")
        return Checked(header.unit * header.bound + excess, header.weight, self.steps)

    def _new_tree(self, bound: int) -> Checker:
        graph, count = self._statement.graph, self._statement.graph.vertex_count
        length = min(_MOST_STACK, 4 * (count + 2) ** 2 * (count // 64 + 2))
        by_depth = "rooms", "sizes", "matrix_at", "sets_at"
        by_vertex = "vertices", "old_rows", "places", "needs"
        tree = Checker(
            graph=Lists(
                count=count,
                complement=int(graph.complement),
                offsets=graph.offsets,
                neighbours=graph.neighbours,
                weights=self._weights,
            ),
            slots=self._statement.slots,
            is_candidate=(self._weights > 0).view(np.uint8),
            stack=Int64s.zeros(length),
            stack_length=length,
            **{name: Int64s.zeros(count + 1) for name in by_depth + by_vertex},
        )
        tree.rooms[0] = bound
        return tree

    def _take_rows(self, payload: bytes, bound: int) -> None:
        left = self._weights * np.asarray(self._tree.is_candidate.view)
        self._rows = self._rows or RowChecker(self._statement, left, bound)
        for line in io.BytesIO(payload):
            self._rows.take(_decoded(line, RowStep))
            self._others += 1

    def _add_colour(self, amount: int, vertices: list[int]) -> None:
        self._statement.check_colour(vertices)
        self._paid.update(dict.fromkeys(vertices, amount))
        self._spent += amount
        self._others += 1

    def _close_top(self, header: Header) -> None:
        """Whatever weight is not paid for counts in full."""
        left = np.flatnonzero(self._tree.is_candidate.view)
        total = self._spent + header.price * self._statement.slots
        for vertex, weight in zip(left.tolist(), self._weights[left].tolist(), strict=True):
            total += max(0, weight - header.price - self._paid[vertex])
        if total > header.bound:
            raise CertificateError("the vertices that no step takes may weigh more than the bound")


_decoder = cache(msgspec.json.Decoder)


def _decoded(payload: bytes, kind: Any) -> Any:
    try:
        return _decoder(kind).decode(payload)
    except (msgspec.DecodeError, ValueError):
        raise CertificateError("it is malformed") from None


def _require(fault: int) -> None:
    if fault:
        raise CertificateError(FAULTS[fault])
