"""Collects a certificate's passages, from this process and all ranks, and puts them in order."""

from __future__ import annotations

import os
import struct
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

import msgspec

from parls.certificate.format import Block
from parls.certificate.writing import RENUMBER, Steps, in_order, merged
from parls.presolve.reduced_graph import Stage
from parls.scheduling.open_work import Passage, new_key

_FIRST_LINE = b"Par-LS steps of an unfinished certificate 1\n"
_LENGTH = struct.Struct("<Q")


class _Record(msgspec.Struct, frozen=True, array_like=True, tag=True):
    sizes: Sequence[tuple[bytes, int]]  # Of the blocks that follow it, with their kinds.


class _Base(_Record, frozen=True):
    """Its blocks lead from the input to the graph that later passages are about."""

    offset: int


class _Written(_Record, frozen=True):
    passage: Passage  # Without its blocks.


class _Rewound(_Record, frozen=True):
    logged: dict[str, dict[int, int]]


class _Settled(_Record, frozen=True):
    bound: int
    source: str
    mark: int = 0


_DECODER = msgspec.msgpack.Decoder(_Base | _Written | _Rewound | _Settled)
_Span = tuple[int, Sequence[tuple[bytes, int]]]  # Where some blocks begin, and their sizes.


class _Entry(NamedTuple):
    positions: tuple[int, ...]
    bound: int | None  # In the input's weights.
    author: int
    serial: int  # Among its author's.
    span: _Span
    base: _Span


class ProofLog:
    """A journal in a file, from which a later run can go on if it is `kept` under that name.

    Otherwise the file has no name and lies in `folder`. A failure there loses only the certificate.
    """

    def __init__(self, folder: Path | None, kept: Path | None = None) -> None:
        self._folder, self._kept = folder, kept if kept and _is_free(kept) else None
        self._file: BinaryIO | None = None
        self._failure: OSError | None = None
        self._stage: Stage | None = None
        self._clear()

    def _clear(self) -> None:
        self.bound: int | None = None  # The least that has been settled.
        self.is_needed = False  # By a checkpoint.
        self._entries: dict[str, list[_Entry]] = defaultdict(list)
        self._counts: Counter[int] = Counter()
        self._whole: _Entry | None = None  # The passage that proves the least bound all alone.
        self._proof: list[_Entry] = []  # Of `bound`.
        self._base: tuple[_Span, int] = (0, ()), 0
        self._length = len(_FIRST_LINE)

    def add(self, passages: Sequence[Passage], stage: Stage) -> None:
        """They are about the graph of `stage`."""
        if passages and stage is not self._stage:
            self._stage, blocks = stage, RENUMBER + stage.passage().blocks
            self._write(_Base(_sizes(blocks), stage.offset), blocks)
        for each in passages:
            head = msgspec.structs.replace(each, blocks=())
            self._write(_Written(_sizes(each.blocks), head), each.blocks)

    def rewind(self, logged: dict[str, dict[int, int]]) -> None:
        """These provers go on from open work, so only the passages that it counts stay."""
        if any(self._entries[name] for name in logged):
            self._write(_Rewound((), logged))

    def settle(self, bound: int | None, source: str) -> None:
        """Keeps what proves this bound, if it is the least so far."""
        if bound is not None:
            self._write(_Settled((), bound, source))

    def mark(self, bound: int | None, source: str) -> int:
        """Settles, and returns a key by which a later run finds this point, or 0."""
        if bound is None or not self._kept:
            return 0
        self._write(_Settled((), bound, source, key := new_key()))
        self.is_needed = not self._failure
        return key

    def go_back_to(self, mark: int) -> bool:
        """Takes over an earlier run's file up to the mark. Returns whether that is there."""
        with suppress(OSError, struct.error, msgspec.DecodeError):
            self._file = file = open(self._kept or "", "r+b")  # noqa: SIM115
            size = os.fstat(file.fileno()).st_size
            while mark and file.seek(self._length) < size:
                (length,) = _LENGTH.unpack(file.read(_LENGTH.size))
                record = _DECODER.decode(file.read(min(length, size)))
                self._follow(record, length)
                if isinstance(record, _Settled) and record.mark == mark:
                    file.truncate(self._length)
                    self.is_needed = True
                    return True
        if self._file:
            self._file.close()
        self._file = None
        self._clear()
        return False

    def blocks(self) -> Iterator[Block]:
        if self._failure:
            raise self._failure
        assert self.bound is not None
        entries = list(in_order(self._proof, self.bound))
        spans = [each.base for each in entries[:1]] + [each.span for each in entries]
        yield from merged(block for span in spans for block in self._read(*span))

    def close(self) -> None:
        if self._file:
            with suppress(OSError):
                self._file.close()
            if self._kept and not self.is_needed:
                with suppress(OSError):
                    self._kept.unlink()

    def _read(self, start: int, sizes: Sequence[tuple[bytes, int]]) -> list[Block]:
        assert self._file
        self._file.seek(start)
        return [(kind, self._file.read(size)) for kind, size in sizes]

    def _write(self, record: _Record, blocks: Steps = ()) -> None:
        start, head = self._length, msgspec.msgpack.encode(record)
        self._follow(record, len(head))
        if self._failure:
            return
        try:
            file = self._file or self._open()
            if file.tell() != start:
                file.seek(start)
            file.writelines([_LENGTH.pack(len(head)), head, *(payload for _, payload in blocks)])
            if isinstance(record, _Settled):
                file.flush()
        except OSError as error:
            self._failure, self.is_needed = error, False
            self.close()

    def _open(self) -> BinaryIO:
        if self._kept:
            self._kept.unlink(missing_ok=True)  # Another run may still be writing to it.
            self._file = self._kept.open("x+b")
        else:
            self._file = tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
        self._file.write(_FIRST_LINE)
        return self._file

    def _follow(self, record: _Record, length: int) -> None:
        span = self._length + _LENGTH.size + length, record.sizes
        self._length = span[0] + sum(size for _, size in record.sizes)
        if isinstance(record, _Base):
            self._base = span, record.offset
        elif isinstance(record, _Written):
            each, (base, offset) = record.passage, self._base
            bound = None if each.bound is None else each.bound + offset
            entry = _Entry(
                each.positions, bound, each.author, self._counts[each.author], span, base
            )
            self._counts[each.author] += 1
            if bound is None or each.positions:
                self._entries[each.prover].append(entry)
            elif not self._whole or bound < (self._whole.bound or 0):
                self._whole = entry
        elif isinstance(record, _Rewound):
            for name, counts in record.logged.items():
                entries = self._entries[name]
                entries[:] = (each for each in entries if each.serial < counts.get(each.author, 0))
        elif isinstance(record, _Settled) and (self.bound is None or record.bound < self.bound):
            self.bound, self._proof = record.bound, self._entries[record.source].copy()
            if self._whole and (self._whole.bound or 0) <= record.bound:
                self._proof = [self._whole]


def _sizes(blocks: Steps) -> list[tuple[bytes, int]]:
    return [(kind, len(payload)) for kind, payload in blocks]


def _is_free(path: Path) -> bool:
    """A user's own file of that name is left alone."""
    if not os.path.lexists(path):
        return True
    with suppress(OSError), open(path if path.is_file() else "", "rb") as file:
        return file.read(len(_FIRST_LINE)) == _FIRST_LINE
    return False
