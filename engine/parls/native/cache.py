"""Object code on disk, in folders that no stranger can write to, and checked when it is read."""

from __future__ import annotations

import hashlib
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache

from parls.errors import InputError, RunError

_DIGEST_BYTES = 32
_OTHERS_WRITE = 0 if sys.platform == "win32" else 0o022  # Windows has no such bits.


def _candidate_folders() -> Iterator[str]:
    if chosen := os.environ.get("PARLS_CACHE_DIR"):
        yield chosen
    from platformdirs import user_cache_dir

    yield user_cache_dir("parls", appauthor=False)
    import tempfile

    yield os.path.join(tempfile.gettempdir(), f"parls-cache-{_user_id()}")


def _user_id() -> int:
    return os.getuid() if hasattr(os, "getuid") else 0


@cache
def _folders() -> tuple[list[str], str | None]:
    """The folders to read, and the one to write. Their files run as code, hence the care."""
    readable: list[str] = []
    for parent in _candidate_folders():
        folder = os.path.join(parent, "kernels")
        with suppress(OSError):
            os.makedirs(parent, mode=0o700, exist_ok=True)
            os.makedirs(folder, mode=0o700, exist_ok=True)
            status = os.lstat(folder)
            owners = {status.st_uid, os.stat(parent).st_uid or status.st_uid}
            if not stat.S_ISDIR(status.st_mode):
                continue
            if owners == {_user_id()} and os.access(folder, os.W_OK):
                if status.st_mode & _OTHERS_WRITE:
                    os.chmod(folder, 0o700)
                return [*readable, folder], folder
            # Whoever names a folder trusts its owner, as with the installation itself.
            is_trusted = owners <= {_user_id(), 0} or parent == os.environ.get("PARLS_CACHE_DIR")
            is_readable = os.access(folder, os.R_OK | os.X_OK)
            if is_trusted and is_readable and not status.st_mode & _OTHERS_WRITE:
                readable.append(folder)
    return readable, None


def readable_folders() -> list[str]:
    return _folders()[0]


def cache_folder() -> str:
    """The first writable folder that only this user controls."""
    if folder := _folders()[1]:
        return folder
    raise RunError("no folder can hold the compiled kernels; set PARLS_CACHE_DIR to one you own")


def cached(file_name: str) -> bytes | None:
    codes = (read_object(os.path.join(folder, file_name)) for folder in readable_folders())
    return next(filter(None, codes), None)


def read_object(path: str) -> bytes | None:
    """None if the file is missing or damaged."""
    try:
        with open(path, "rb") as file:
            digest, code = file.read(_DIGEST_BYTES), file.read()
    except OSError:
        return None
    return code if hashlib.sha256(code).digest() == digest else None


def write_object(path: str, code: bytes) -> None:
    """A full disk costs only the caching."""
    from parls.saving import write_atomically

    with suppress(InputError):
        write_atomically(path, hashlib.sha256(code).digest() + code)


@contextmanager
def locked(name: str, *, wait: bool) -> Iterator[bool]:
    """Yields whether the turn is this thread's. Where there are no locks, it always is."""
    from filelock import FileLock, Timeout

    with ExitStack() as stack:
        has_turn = True
        try:
            stack.enter_context(
                FileLock(os.path.join(cache_folder(), f"{name}.lock"), blocking=wait)
            )
        except (OSError, NotImplementedError) as error:
            has_turn = not isinstance(error, Timeout)
        yield has_turn
