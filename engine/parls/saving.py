"""Output files: refused early if they cannot be written, and never left half written."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from parls.errors import InputError


def check_destination(path: str | Path, in_use: Mapping[str, str | Path | None]) -> None:
    """Refuses a file that cannot be written, or that is one of those in use, given by role."""
    check_writable(path)
    for role, other in in_use.items():
        if other and _is_same_file(path, other):
            raise InputError(f"{path}: writing there would replace {role}; name another file")


def _is_same_file(path: str | Path, other: str | Path) -> bool:
    try:
        return os.path.samefile(path, other) and not _is_stream(path)
    except OSError:
        return os.path.realpath(path) == os.path.realpath(other)


def check_writable(path: str | Path) -> None:
    """Raises `InputError` now rather than after the search. Changes nothing."""
    with _refusing(path):
        if os.path.isdir(path):
            raise OSError(errno.EISDIR, "it is a folder; name a file")
        if os.path.exists(path) and not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, "the file is read-only")
        if not _is_stream(path):
            probe = _partial_beside(Path(path).resolve())
            probe.touch(exist_ok=False)
            probe.unlink()


@contextmanager
def replacing(path: str | Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once the block has ended without an error."""
    with _refusing(path):
        if _is_stream(path):
            with open(path, "wb") as stream:
                yield stream
            return
        target = Path(path).resolve()  # Replaces the file that a link points to, not the link.
        partial = _partial_beside(target)
        try:
            with partial.open("xb") as file:
                with suppress(OSError):
                    partial.chmod(stat.S_IMODE(target.stat().st_mode))
                yield file
                file.flush()
                os.fsync(file.fileno())
            partial.replace(target)
        finally:
            with suppress(OSError):
                partial.unlink()


def write_atomically(path: str | Path, content: bytes | Iterable[bytes]) -> None:
    with replacing(path) as file:
        file.writelines([content] if isinstance(content, bytes) else content)


def move_aside(path: str | Path) -> Path:
    """Renames `run.jsonl` to `run.1.jsonl`, or to the first such name that is free."""
    source = Path(path).resolve()
    names = (source.with_name(f"{source.stem}.{number}{source.suffix}") for number in count(1))
    with _refusing(path):
        return source.rename(next(name for name in names if not os.path.lexists(name)))


def _is_stream(path: str | Path) -> bool:
    """Such as /dev/stdout or a named pipe, which must not be replaced."""
    try:
        return not stat.S_ISREG(os.stat(path).st_mode)
    except FileNotFoundError:
        return False


def _partial_beside(target: Path) -> Path:
    return target.with_name(f".parls-{os.urandom(6).hex()}.partial")


@contextmanager
def _refusing(path: str | Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: cannot write there: its folder does not exist") from None
    except OSError as error:
        raise InputError(f"{path}: cannot write there: {error.strerror}") from None
