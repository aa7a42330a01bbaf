"""An input file as a stream of unpacked bytes, with its name for messages."""

from __future__ import annotations

import copy
import io
import os
import sys
import zipfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePath
from typing import Any

from xopen import xopen

from parls.errors import InputError
from parls.graph.limits import LINE_BYTES_LIMIT, UNPACKED_BYTES_LIMIT, TooLargeError, check_memory
from parls.graph.quoting import printable, shown
from parls.io.content import NotAGraphError, refusal

STANDARD_INPUT = "-"
# Small enough for a chunk's fields to stay in the cache, and enough to tell the format by.
CHUNK_BYTES = 1 << 18
ZIP_SIGNATURE = b"PK\x03\x04"
# Where reading is slow, a packed file may grow this many times, and to `_SMALL_BYTES` in any case.
# Graphs shrink less than half as much, since their ids differ.
MOST_EXPANSION = 250
_SMALL_BYTES = 1 << 20
_LOOK_AHEAD_BYTES = 1 << 27
_PACKING_SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zip", ".b")


def format_suffix(name: str | Path) -> str:
    """`.mis` for `frb30.mis.b.xz`: the last suffix that is about content, not packing."""
    suffixes = PurePath(str(name).lower()).suffixes
    return next((s for s in reversed(suffixes) if s not in _PACKING_SUFFIXES), "")


class _Pipe(io.RawIOBase):
    """A stream without a name, whose position is what has been read."""

    def __init__(self, pipe: Any) -> None:
        self._pipe, self._count = pipe, 0

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._count

    def readinto(self, buffer: Any) -> int:
        self._count += (size := int(self._pipe.readinto(buffer)))
        return size


class Source:
    def __init__(self, name: str, file: Any, progress: Callable[[float], None] | None) -> None:
        self.name = printable(name)
        self.suffix = format_suffix(name)
        self.notes: list[str] = []
        # The user's options, which settle doubts. `weights` may name a column or an attribute.
        self.columns: tuple[object, object] | None = None
        self.format: str | None = None
        self.weights: str | None = None
        self.as_is = False
        self.is_workbook = False
        self.most_bytes, self.most_line_bytes = UNPACKED_BYTES_LIMIT, LINE_BYTES_LIMIT
        self._size = file.seek(0, os.SEEK_END) if file.seekable() and file.tell() == 0 else 0
        self._file: Any = file if self._size else io.BufferedReader(_Pipe(file))
        self._progress = progress
        self._open()

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{'' if line is None else f', line {line}'}: {cause}")

    def doubt(self, *doubts: str) -> None:
        """Refuses now, where reading on would take long or end in a less helpful message."""
        if doubts and not self.as_is:
            raise refusal(self.name, doubts[0])
        self.notes += doubts

    def chunks(self) -> Iterator[bytes]:
        """The content from its start, once."""
        total, chunk = 0, self.head
        while chunk:
            if (total := total + len(chunk)) > self.most_bytes:
                limit = self.most_bytes >> 30
                raise TooLargeError(f"it unpacks to more than the limit of {limit} GiB")
            if self._progress:
                self._progress(min(self._file.tell() / self._size, 1.0) if self._size else 0.0)
            yield chunk
            chunk = self._ahead.popleft() if self._ahead else self._read()

    def whole(self, overhead: int = 2, chunks: Iterable[bytes] | None = None) -> bytes:
        """For readers that hold `overhead` times the file, or its decoded `chunks`, in memory."""
        return _gathered(self.chunks() if chunks is None else chunks, overhead)

    def rewind(self) -> bool:
        """For a second reading. False for a long pipe, which allows none."""
        if self._size:
            self._open()
        return self.is_short or bool(self._size)

    def check_packing(self) -> None:
        """Slow readers call this first, so that a small packed file cannot keep them busy."""
        total = len(self.head)
        while self._is_packed and total < _LOOK_AHEAD_BYTES and (chunk := self._read()):
            self._ahead.append(chunk)
            check_expansion(self._file.tell(), total := total + len(chunk))

    def _read(self) -> bytes:
        with self.reporting_damage():
            return bytes(self._stream.read(CHUNK_BYTES))

    def rewritten(self, data: bytes, suffix: str | None = None) -> Source:
        """This source with other content, such as a workbook's sheet as CSV."""
        other = copy.copy(self)
        other._file, other._size, other.suffix = io.BytesIO(data), len(data), suffix or self.suffix
        other._progress, other.is_workbook, other._is_packed = None, False, False
        other._start(other._file)
        return other

    def _open(self) -> None:
        with self.reporting_damage():
            if self._size:
                self._file.seek(0)
            if (file := self._file).peek(4).startswith(ZIP_SIGNATURE):
                rest = iter(lambda: self._file.read(CHUNK_BYTES), b"")
                file = self._member(file if self._size else io.BytesIO(_gathered(rest, overhead=2)))
            # Without a name, the content tells the packing: a browser may unpack a .gz download.
            self._start(xopen(plain := io.BufferedReader(_Pipe(file)), "rb", threads=0))
            self._is_packed = self._stream is not plain or file is not self._file

    def _start(self, stream: Any) -> None:
        self._stream, self._ahead = stream, deque[bytes]()
        self.head: bytes = stream.read(CHUNK_BYTES)
        self.is_short = len(self.head) < CHUNK_BYTES  # The head is the whole file.

    def _member(self, file: Any) -> Any:
        """The archive itself, if it is a workbook or holds NumPy's arrays."""
        archive = zipfile.ZipFile(file)
        names = [name for name in archive.namelist() if not _is_extra(name)]
        self.is_workbook = "xl/workbook.xml" in names
        if self.is_workbook or (names and all(name.endswith(".npy") for name in names)):
            file.seek(0)
            return file
        if "[Content_Types].xml" in names or "mimetype" in names:
            raise self.error("this is a spreadsheet or a document; save it as .xlsx or CSV")
        if len(names) != 1:
            found = ", ".join(map(shown, names[:5])) or "none"
            raise self.error(f"the archive must hold one graph file (found: {found}); unpack it")
        self.suffix = format_suffix(names[0]) or self.suffix
        return archive.open(names[0])

    @contextmanager
    def reporting_damage(self) -> Iterator[None]:
        """Around a library's call. Their errors on a broken file are of many built-in types."""
        try:
            yield
        except (InputError, NotAGraphError, TooLargeError, MemoryError):
            raise
        except Exception as error:
            cause = printable(str(error))
            raise self.error(f"the file is damaged or cut short ({cause}); get it again") from None


def check_expansion(packed: int, unpacked: int) -> None:
    if unpacked > max(_SMALL_BYTES, MOST_EXPANSION * packed):
        cause = f"it unpacks to more than the limit of {MOST_EXPANSION} times its size"
        raise TooLargeError(f"{cause}; if it is a real graph, unpack it, or save the table as CSV")


def _is_extra(member: str) -> bool:
    name = PurePath(member).name.lower()
    is_folder = member.endswith("/") or member.startswith("__MACOSX")
    return is_folder or name.startswith((".", "readme", "license", "licence"))


def _gathered(chunks: Iterable[bytes], overhead: int) -> bytes:
    gathered = io.BytesIO()
    for chunk in chunks:
        check_memory(overhead * (gathered.tell() + len(chunk)))
        gathered.write(chunk)
    return gathered.getvalue()


@contextmanager
def open_source(
    path: str | Path, progress: Callable[[float], None] | None = None
) -> Iterator[Source]:
    """Inside the block, refused content or a passed limit becomes an `InputError` with the name."""
    is_piped = str(path) == STANDARD_INPUT
    name = "standard input" if is_piped else str(path)
    with ExitStack() as stack:
        try:
            file = sys.stdin.buffer if is_piped else stack.enter_context(open(path, "rb"))
        except (OSError, ValueError) as error:
            raise InputError(f"{printable(name)}: {_why_unopened(error)}") from None
        try:
            source = Source(name, file, progress)
            yield source
        except NotAGraphError as error:
            raise source.error(str(error), error.line) from None
        except (TooLargeError, MemoryError) as error:
            cause = error if isinstance(error, TooLargeError) else "it does not fit in memory"
            raise InputError(f"{printable(name)}: {cause}") from None


def _why_unopened(error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        return "there is no such file"
    if isinstance(error, IsADirectoryError):
        return "this is a folder; name a file in it"
    return f"cannot open it ({getattr(error, 'strerror', None) or error})"
