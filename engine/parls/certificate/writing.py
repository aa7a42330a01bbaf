"""Steps as blocks, for those who write a certificate. The checker uses none of this."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import msgspec

from parls.certificate.format import LINES, LOCAL, TREE, Block, Done, Line, Part, Renumber

if TYPE_CHECKING:
    from numpy.typing import NDArray

Steps = tuple[Block, ...]

_ENCODER = msgspec.json.Encoder()
_LINES_A_BLOCK, _ROWS_A_BLOCK, _BLOCK_BYTES = 1000, 1 << 21, 1 << 20


def lines(*steps: Line) -> Steps:
    starts = range(0, len(steps), _LINES_A_BLOCK)
    return tuple((LINES, _ENCODER.encode_lines(steps[at : at + _LINES_A_BLOCK])) for at in starts)


def local(*steps: NDArray[Any]) -> Steps:
    """Each array is the numbers of whole steps, or has one step in each row."""
    blocks: list[bytes] = []
    for each in steps:
        length = _ROWS_A_BLOCK if each.ndim > 1 else max(1, len(each))
        pieces = (each[at : at + length] for at in range(0, len(each), length))
        blocks += (piece.astype("<i8", copy=False).tobytes() for piece in pieces)
    return tuple((LOCAL, each) for each in blocks)


def peeling_steps(vertices: NDArray[Any]) -> Steps:
    """For each a zero, which is a sum at the top node, and then the vertex, 7 bits a byte."""
    import numpy as np  # Most ranks do without it.

    blocks = []
    for start in range(0, len(vertices), _ROWS_A_BLOCK):
        rests = vertices[start : start + _ROWS_A_BLOCK, None] >> 7 * np.arange(6)
        text = np.zeros(rests.shape, np.uint8)
        text[:, 1:] = rests[:, :5] & 127 | (rests[:, 1:] > 0) << 7
        is_used = np.ones(text.shape, np.bool_)
        is_used[:, 2:] = rests[:, 1:5] > 0
        blocks.append((TREE, text[is_used].tobytes()))
    return tuple(blocks)


RENUMBER, DONE = lines(Renumber()), lines(Done())


def apart(parts: Iterable[tuple[NDArray[Any], int, Steps]]) -> Steps:
    """Each part is its vertices, its bound, and the steps that prove that."""
    blocks: list[Block] = []
    for vertices, bound, steps in parts:
        blocks += (*lines(Part(vertices.tolist(), bound)), *steps, *DONE)
    return tuple(blocks)


class Placed(Protocol):
    @property
    def positions(self) -> tuple[int, ...]: ...

    @property
    def bound(self) -> int | None: ...


class Written(Placed, Protocol):
    @property
    def blocks(self) -> Steps: ...


Piece = TypeVar("Piece", bound=Placed)


def in_order(passages: Sequence[Piece], bound: int) -> Iterator[Piece]:
    """Those that prove `bound`, by falling positions, and otherwise as they came.

    One that has a low enough bound of its own stands for its whole subtree.
    """
    closing = {e.positions: e for e in passages if e.bound is not None and e.bound <= bound}
    closed: tuple[int, ...] | None = None
    for each in sorted(passages, key=lambda each: [-at for at in each.positions]):
        if closed is not None and each.positions[: len(closed)] == closed:
            continue
        if each.positions in closing:
            yield closing[closed := each.positions]
        elif each.bound is None:
            yield each


def joined(passages: Sequence[Written], bound: int) -> Steps:
    return tuple(merged(block for each in in_order(passages, bound) for block in each.blocks))


def merged(blocks: Iterable[Block]) -> Iterator[Block]:
    """Joins short neighbours of one kind, since each block has a cost of its own."""
    kind, payloads, length = b"", list[bytes](), 0
    for next_kind, payload in blocks:
        if payloads and (next_kind != kind or length + len(payload) > _BLOCK_BYTES):
            yield kind, b"".join(payloads)
            payloads, length = [], 0
        kind, length = next_kind, length + len(payload)
        payloads.append(payload)
    if payloads:
        yield kind, b"".join(payloads)
