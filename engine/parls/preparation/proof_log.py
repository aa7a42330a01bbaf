"""Collects a certificate's parts, from this process and from all ranks, and puts them in order."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

import msgspec
import numpy as np

from parls.certificate.format import COLOURS, STEPS, Block, Colour
from parls.graph.subgraph import Vertices
from parls.scheduling.open_work import Passage

_BLOCK_BYTES = 1 << 20
_COLOURS_A_BLOCK = 1000


class Cover(NamedTuple):
    """Colours that bound all that peeling has left, with no tree. Amounts are over `scale`."""

    bound: int
    colours: list[Colour] = []  # noqa: RUF012
    scale: int = 1
    price: int = 0


class ProofLog:
    """The tree's steps wait in a nameless file in `folder`. A failure to write loses only them."""

    def __init__(self, folder: Path | None) -> None:
        self.cover = Cover(0)
        self.failure: OSError | None = None
        self._folder, self._peeled = folder, [np.empty(0, np.int32)]
        self._spool: BinaryIO | None = None
        self._index: list[tuple[tuple[int, ...], int, int]] = []  # Positions, offset and length.
        self._length = 0

    def peeled(self, vertices: Vertices) -> None:
        self._peeled.append(vertices)

    def add(self, passages: Iterable[Passage]) -> None:
        try:
            for passage in () if self.failure else passages:
                self._spool = self._spool or tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
                self._index.append((passage.positions, self._length, len(passage.steps)))
                self._length += self._spool.write(passage.steps)
        except OSError as error:
            self.failure = error
            self.close()

    def __len__(self) -> int:
        return len(self._index)

    def rewind(self, count: int = 0) -> None:
        """Forgets all but the first passages, since their work will be done again."""
        del self._index[count:]

    def blocks(self, *, has_tree: bool) -> Iterator[Block]:
        peeled = np.concatenate(self._peeled)
        for start in range(0, len(peeled), _BLOCK_BYTES):
            yield STEPS, _peeling_steps(peeled[start : start + _BLOCK_BYTES])
        if has_tree:
            yield from self._tree_blocks()
            return
        colours = self.cover.colours
        for start in range(0, len(colours), _COLOURS_A_BLOCK):
            yield COLOURS, msgspec.json.encode(colours[start : start + _COLOURS_A_BLOCK])

    def close(self) -> None:
        if self._spool:
            with suppress(OSError):
                self._spool.close()

    def _tree_blocks(self) -> Iterator[Block]:
        if self.failure:
            raise self.failure
        block = bytearray()
        # The sort is stable, and the passages of one subtree come from one rank, in order.
        for _, offset, length in sorted(self._index, key=lambda each: [-at for at in each[0]]):
            assert self._spool
            self._spool.seek(offset)
            block += self._spool.read(length)
            if len(block) >= _BLOCK_BYTES:
                yield STEPS, bytes(block)
                block.clear()
        yield STEPS, bytes(block)


def _peeling_steps(vertices: Vertices) -> bytes:
    """For each a zero, which is a sum at the top node, and then the vertex, 7 bits a byte."""
    rests = vertices[:, None] >> 7 * np.arange(6)
    text = np.zeros((len(vertices), 6), np.uint8)
    text[:, 1:] = rests[:, :5] & 127 | (rests[:, 1:] > 0) << 7
    is_used = np.ones(text.shape, np.bool_)
    is_used[:, 2:] = rests[:, 1:5] > 0
    return text[is_used].tobytes()
