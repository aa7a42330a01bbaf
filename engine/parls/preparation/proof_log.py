"""Collects a certificate's parts, from this process and from all ranks, and puts them in order."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

import msgspec
import numpy as np

from parls.certificate.format import COLOURS, ROWS, STEPS, Block, Colour
from parls.graph.subgraph import Vertices
from parls.scheduling.open_work import Passage
from parls.scheduling.schedule import BRANCH_AND_BOUND, BRANCH_AND_CUT

_BLOCK_BYTES = 1 << 20
_COLOURS_A_BLOCK = 1000
_KINDS = {BRANCH_AND_BOUND: STEPS, BRANCH_AND_CUT: ROWS}

Index = list[tuple[tuple[int, ...], int, int]]  # Each passage's positions, offset and length.


class Cover(NamedTuple):
    """Colours that bound all that peeling has left, with no prover."""

    bound: int
    colours: list[Colour] = []  # noqa: RUF012
    price: int = 0


class ProofLog:
    """The provers' steps wait in a nameless file in `folder`. A failure there loses only them."""

    def __init__(self, folder: Path | None) -> None:
        self.cover = Cover(0)
        self.bound: int | None = None  # The least that has been settled.
        self._folder, self._peeled = folder, [np.empty(0, np.int32)]
        self._spool: BinaryIO | None = None
        self._failure: OSError | None = None
        self._indexes: dict[bytes, Index] = {kind: [] for kind in _KINDS.values()}
        self._marks: dict[bytes, int] | None = None
        self._proof: tuple[bytes, Index] | None = None  # Of `bound`, unless that is the cover's.
        self._length = 0

    @property
    def price(self) -> int:
        return 0 if self._proof else self.cover.price

    def peeled(self, vertices: Vertices) -> None:
        self._peeled.append(vertices)

    def add(self, passages: Iterable[Passage]) -> None:
        try:
            for each in () if self._failure else passages:
                self._spool = self._spool or tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
                self._indexes[each.kind].append((each.positions, self._length, len(each.steps)))
                self._length += self._spool.write(each.steps)
        except OSError as error:
            self._failure = error
            self.close()

    def restart(self, prover: str) -> None:
        self._indexes[_KINDS[prover]].clear()

    def rewind(self) -> None:
        """Forgets what has come since the first call, whose open work will be done again."""
        self._marks = self._marks or {kind: len(each) for kind, each in self._indexes.items()}
        for kind, index in self._indexes.items():
            del index[self._marks[kind] :]

    def settle(self, bound: int | None, source: str) -> None:
        """Keeps what proves this bound, if it is the least so far."""
        if bound is not None and (self.bound is None or bound < self.bound):
            self.bound, self._proof = bound, None
            if bound < self.cover.bound:
                self._proof = _KINDS[source], self._indexes[_KINDS[source]].copy()

    def blocks(self) -> Iterator[Block]:
        peeled = np.concatenate(self._peeled)
        for start in range(0, len(peeled), _BLOCK_BYTES):
            yield STEPS, _peeling_steps(peeled[start : start + _BLOCK_BYTES])
        if self._proof:
            yield from self._in_order(*self._proof)
            return
        colours = self.cover.colours
        for start in range(0, len(colours), _COLOURS_A_BLOCK):
            yield COLOURS, msgspec.json.encode(colours[start : start + _COLOURS_A_BLOCK])

    def close(self) -> None:
        if self._spool:
            with suppress(OSError):
                self._spool.close()

    def _in_order(self, kind: bytes, index: Index) -> Iterator[Block]:
        """By falling positions. Passages with the same ones stay in the order that they came in."""
        if self._failure:
            raise self._failure
        block = bytearray()
        for _, offset, length in sorted(index, key=lambda each: [-at for at in each[0]]):
            assert self._spool
            self._spool.seek(offset)
            block += self._spool.read(length)
            if len(block) >= _BLOCK_BYTES:
                yield kind, bytes(block)
                block.clear()
        if self._spool:
            self._spool.seek(self._length)
        yield kind, bytes(block)


def _peeling_steps(vertices: Vertices) -> bytes:
    """For each a zero, which is a sum at the top node, and then the vertex, 7 bits a byte."""
    rests = vertices[:, None] >> 7 * np.arange(6)
    text = np.zeros((len(vertices), 6), np.uint8)
    text[:, 1:] = rests[:, :5] & 127 | (rests[:, 1:] > 0) << 7
    is_used = np.ones(text.shape, np.bool_)
    is_used[:, 2:] = rests[:, 1:5] > 0
    return text[is_used].tobytes()
