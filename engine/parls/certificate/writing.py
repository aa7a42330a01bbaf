"""Steps as blocks, for those who write a certificate. The checker uses none of this."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import msgspec

from parls.certificate.format import LINES, LOCAL, Block, Done, Line, Part, Renumber

if TYPE_CHECKING:
    from numpy.typing import NDArray

Steps = tuple[Block, ...]

_ENCODER, _LINES_A_BLOCK = msgspec.json.Encoder(), 1000


def lines(*steps: Line) -> Steps:
    starts = range(0, len(steps), _LINES_A_BLOCK)
    return tuple((LINES, _ENCODER.encode_lines(steps[at : at + _LINES_A_BLOCK])) for at in starts)


def local(numbers: NDArray[Any]) -> Steps:
    return ((LOCAL, numbers.astype("<i8", copy=False).tobytes()),) if len(numbers) else ()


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
