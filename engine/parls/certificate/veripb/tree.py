"""The tree's steps for VeriPB. Closing a node gives the clause that no solution holds its path."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate, islice
from typing import NamedTuple

import numpy as np

from parls.certificate.format import NEW_ROWS, SUM
from parls.certificate.veripb.pbp import Proof, Reference


class _Node(NamedTuple):
    vertex: int
    rows: list[int]
    candidates: set[int]


class TreeExport:
    def __init__(self, proof: Proof) -> None:
        self._proof, self._claim = proof, proof.check.claim
        self._size = proof.size()
        self._path = [_Node(-1, [], set(np.flatnonzero(proof.weights).tolist()))]

    @property
    def taken(self) -> set[int]:
        return set(np.flatnonzero(self._proof.weights).tolist()) - self._path[0].candidates

    def add(self, block: bytes) -> None:
        text = iter(block)
        while (head := _number(text)) >= 0:
            (depth, kind), vertex = divmod(head, 4), _number(text)
            self.close(depth)
            parent, is_adjacent = self._path[-1], self._claim.neighbours(vertex)
            parent.candidates.remove(vertex)
            candidates = {each for each in parent.candidates if is_adjacent[each]}
            rows = [_number(text) for _ in candidates] if kind == NEW_ROWS else parent.rows
            self._path.append(_Node(vertex, rows, candidates))
            if kind != SUM:
                self._bound(text)

    def close(self, depth: int) -> None:
        while len(self._path) > depth + 1:
            self._proof.clause(*(self._proof.is_out(each.vertex) for each in self._path[1:]))
            self._path.pop()

    def _bound(self, text: Iterator[int]) -> None:
        proof, node = self._proof, self._path[-1]
        multiples: list[tuple[Reference, int]] = [(proof.goal, 1), (self._size, _number(text))]
        known: dict[tuple[int, ...], Reference] = {}
        while count := _number(text):
            amount, colours = _number(text), [_members(text, node.rows) for _ in range(count)]
            known |= {c: proof.at_most_one(list(c)) for c in set(colours).difference(known)}
            limits = [known[each] for each in colours]
            multiples.append((self._conflict(colours, limits) if count > 1 else limits[0], amount))
        proof.total(multiples)

    def _conflict(self, colours: list[tuple[int, ...]], limits: list[Reference]) -> int:
        proof = self._proof
        return proof.misses_one(
            colours, limits, lambda: [proof.clause(proof.is_out(e)) for e in colours[0]]
        )


def _number(text: Iterator[int]) -> int:
    """-1 at the end."""
    number = 0
    for place, byte in enumerate(text):
        number |= (byte & 127) << 7 * place
        if byte < 128:
            return number
    return -1


def _members(text: Iterator[int], rows: list[int]) -> tuple[int, ...]:
    if len(rows) > 64:
        return tuple(rows[each - 1] for each in accumulate(iter(lambda: _number(text), 0)))
    bits = int.from_bytes(bytes(islice(text, (len(rows) + 7) // 8)), "little")
    return tuple(vertex for row, vertex in enumerate(rows) if bits >> row & 1)
