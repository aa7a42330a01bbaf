"""Object code on disk: private to its user, keyed by source, versions and CPU, checked on read."""

from __future__ import annotations

import hashlib
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

import llvmlite

from parls.errors import RunError
from parls.native.target import cpu

# `os.path`, since importing pathlib in 64 ranks costs a noticeable part of the start.
_SOURCE_ROOT = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
_IMPORT = re.compile(rb"^from (parls\.[\w.]+) import", re.MULTILINE)
_DIGEST_BYTES = 32


def _candidate_folders() -> Iterator[str]:
    if chosen := os.environ.get("PARLS_CACHE_DIR"):
        yield chosen
    default = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    yield os.path.join(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser(default), "parls")
    import tempfile

    yield os.path.join(tempfile.gettempdir(), f"parls-cache-{_user_id()}")


def _user_id() -> int:
    return os.getuid() if hasattr(os, "getuid") else 0


@cache
def cache_folder() -> str:
    """The first writable folder that only this user controls: its files run as code."""
    for parent in _candidate_folders():
        folder = os.path.join(parent, "kernels")
        with suppress(OSError):
            os.makedirs(parent, mode=0o700, exist_ok=True)
            os.makedirs(folder, mode=0o700, exist_ok=True)
            status = os.lstat(folder)
            owners = {status.st_uid, os.stat(parent).st_uid or status.st_uid}
            if stat.S_ISDIR(status.st_mode) and owners == {_user_id()}:
                if status.st_mode & 0o077:
                    os.chmod(folder, 0o700)
                if os.access(folder, os.W_OK):
                    return folder
    raise RunError("no folder can hold the compiled kernels; set PARLS_CACHE_DIR to one you own")


@cache
def _source(module: str) -> bytes:
    stem = os.path.join(_SOURCE_ROOT, *module.split("."))
    loaded = getattr(sys.modules.get(module), "__file__", None)
    for path in (f"{stem}.py", os.path.join(stem, "__init__.py"), loaded):
        if path and os.path.isfile(path):
            with open(path, "rb") as file:
                return file.read()
    return b""


def sources_of(*modules: str) -> list[str]:
    """The modules, all that they import from this package at the top, and their lowerings."""
    found: set[str] = set()
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        if module not in found and (source := _source(module)):
            found.add(module)
            waiting += [name.decode() for name in _IMPORT.findall(source)]
            waiting.append(f"{module}_llvm")
    return sorted(found)


def cache_path(name: str, *modules: str) -> str:
    digest = hashlib.sha256(repr((name, llvmlite.__version__, sys.platform, cpu())).encode())
    for module in sources_of("parls.native.compiler", *modules):
        digest.update(_source(module))
    return os.path.join(cache_folder(), f"{name}-{digest.hexdigest()[:24]}.o")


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
    partial = f"{path}.{os.getpid()}.partial"
    try:
        with open(partial, "wb") as file:
            file.write(hashlib.sha256(code).digest() + code)
        os.replace(partial, path)
    except OSError:
        with suppress(OSError):
            os.unlink(partial)


@contextmanager
def locked(path: str) -> Iterator[None]:
    """Lets one process compile while the others sleep. Without locks, each compiles its own."""
    descriptor = None
    with suppress(ImportError, OSError):
        import fcntl

        descriptor = os.open(f"{path}.lock", os.O_CREAT | os.O_RDWR, 0o600)
        fcntl.flock(descriptor, fcntl.LOCK_EX)
    try:
        yield
    finally:
        if descriptor is not None:
            os.close(descriptor)
