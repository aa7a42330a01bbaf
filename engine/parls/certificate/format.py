"""A certificate's file: one line, and then blocks. docs/certificates.md defines it."""

from __future__ import annotations

import errno
import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import Annotated, BinaryIO

import msgspec

from parls.errors import RunError

NAME = b"Par-LS certificate "
FIRST_LINE = NAME + b"1\n"
HEADER, TREE, LOCAL, LINES, END = b"H", b"T", b"L", b"J", b"E"
LONGEST_BLOCK = 1 << 28
SUM, SAME_ROWS, NEW_ROWS = 0, 1, 2  # The kinds of step in a tree,
FOLD, SWAP, TWIN, PAY = 0, 1, 2, 3  # and of local step.
WIDEST = 62  # Vertices around a fold or a swap, or in a separator. Their sets are words.
FRONTIER = 128  # Vertices that a sweep can hold as blocked.
WEIGHT_LIMIT = 1 << 61  # On the bound, and on the sum of the weights, in units.

TOO_HEAVY = "it weighs more than the bound"
TOO_LARGE = "it needs more memory than the checker allows"

_FRAME = struct.Struct("<cII")  # A block's kind, its length, and the CRC-32 of all payloads so far.

Natural = Annotated[int, msgspec.Meta(ge=0)]
Positive = Annotated[int, msgspec.Meta(ge=1)]
Small = Annotated[int, msgspec.Meta(gt=-(1 << 31), lt=1 << 31)]  # No sum of a row overflows.
Block = tuple[bytes, bytes]


class CertificateError(RunError):
    """The certificate does not prove its bound."""


def require(holds: object, fault: str = "it is malformed") -> None:
    if not holds:
        raise CertificateError(fault)


class Header(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    problem: str  # The statement's digest.
    weight: int  # The true weight of the clique that was reported.
    bound: Natural  # In units, on the free vertices of a clique.
    gaps: list[tuple[Positive, Positive]] = []  # Each tier's unit, and the one that replaces it.
    unit: Positive = 1
    rounded_down: list[Natural] = []  # Every other weight is rounded up to whole units.


class _Line(msgspec.Struct, array_like=True, tag=str.lower, forbid_unknown_fields=True):
    pass


class Renumber(_Line):
    pass


class Colour(_Line):
    amount: Natural
    vertices: list[Natural]


class Price(_Line):
    amount: Natural


class Part(_Line):
    vertices: list[Natural]
    bound: Natural


class Take(_Line):
    vertex: Natural


class Done(_Line):
    pass


class Eliminate(_Line):
    order: list[Natural]


class Sweep(_Line):
    order: list[Natural]


class Core(_Line):
    """No clique meets all the colours."""

    amount: Natural
    colours: list[list[Natural]]


class Lemmas(Core):
    clauses: list[Small]


class Choices(Core):
    vertices: list[Small]


class Group(_Line):
    name: Natural
    vertices: list[Natural]


class Size(_Line):
    name: Natural


class Cut(_Line):
    name: Natural
    vertices: list[Natural]
    coefficients: list[Small]
    limit: Small
    denominator: Positive
    rows: list[Natural]
    multipliers: list[int]


class Keep(_Line):
    rows: list[Natural]


class Bound(_Line):
    scale: Natural
    rows: list[Natural]
    multipliers: list[int]


class Branch(_Line):
    is_row: bool
    name: Natural  # Of the row, or else the vertex.


class Back(_Line):
    pass


RowStep = Group | Size | Cut | Keep | Bound | Branch | Back
Line = (
    RowStep | Renumber | Colour | Price | Part | Take | Done | Eliminate | Sweep | Lemmas | Choices
)


def write_blocks(file: BinaryIO, blocks: Iterable[Block]) -> None:
    checksum = 0
    file.write(FIRST_LINE)
    for kind, payload in blocks:
        if len(payload) > LONGEST_BLOCK:
            raise OSError(errno.EFBIG, "a step is too long for the format")
        checksum = zlib.crc32(payload, checksum)
        file.write(_FRAME.pack(kind, len(payload), checksum))
        file.write(payload)
    file.write(_FRAME.pack(END, 0, checksum))


def read_blocks(file: BinaryIO) -> Iterator[Block]:
    """Without the last, which only ends the file."""
    line = file.readline(2 * len(FIRST_LINE))
    if line != FIRST_LINE:
        is_other = line.startswith(NAME) and line.endswith(b"\n")
        raise CertificateError(
            "it is of another version of the format" if is_other else "it is not a certificate"
        )
    checksum = 0
    while len(frame := file.read(_FRAME.size)) == _FRAME.size:
        kind, length, expected = _FRAME.unpack(frame)
        if length > LONGEST_BLOCK:
            raise CertificateError("a block is too long")
        if len(payload := file.read(length)) < length:
            break
        if (checksum := zlib.crc32(payload, checksum)) != expected:
            raise CertificateError("a block has been altered")
        if kind == END:
            if payload or file.read(1):
                raise CertificateError("something follows its end")
            return
        yield kind, payload
    raise CertificateError("it is cut off")
