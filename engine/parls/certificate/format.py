"""A certificate's file: one line, and then blocks. docs/certificates.md defines it."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import Annotated, BinaryIO

import msgspec

from parls.errors import RunError

NAME = b"Par-LS certificate "
FIRST_LINE = NAME + b"1\n"
HEADER, STEPS, COLOURS, END = b"H", b"S", b"C", b"E"
LONGEST_BLOCK = 1 << 28
# The kinds of step.
SUM, SAME_ROWS, NEW_ROWS = 0, 1, 2
WEIGHT_LIMIT = 1 << 61  # On the bound, and on the sum of the weights, in units.

_FRAME = struct.Struct("<cII")  # A block's kind, its length, and the CRC-32 of all payloads so far.

Natural = Annotated[int, msgspec.Meta(ge=0)]
Positive = Annotated[int, msgspec.Meta(ge=1)]
Colour = tuple[Natural, list[Natural]]  # An amount, and vertices that all conflict.
Block = tuple[bytes, bytes]


class CertificateError(RunError):
    """The certificate does not prove its bound."""


class Header(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    problem: str  # The statement's digest.
    weight: int  # The true weight of the clique that was reported.
    bound: Natural  # In units, on the free vertices of a clique.
    unit: Positive = 1
    rounded_down: list[Natural] = []  # Every other weight is rounded up to whole units.
    # For the vertices that no step takes. The price and the colours' amounts are over `scale`.
    scale: Positive = 1
    price: Natural = 0


def write_blocks(file: BinaryIO, blocks: Iterable[Block]) -> None:
    checksum = 0
    file.write(FIRST_LINE)
    for kind, payload in blocks:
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
