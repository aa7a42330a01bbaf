"""Loads cached object code into this process, and has it compiled first if it is missing."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from parls.native.cache import cached, locked
from parls.native.kernels import Declaration
from parls.native.library import Library
from parls.native.linker import LinkedCode, lock
from parls.native.sources import file_of

_has_spoken = threading.Event()


def say_once_if_watched(message: str) -> None:
    """Speaks on a terminal or in a notebook, and keeps out of logs and pipes."""
    is_watched = sys.stderr and (sys.stderr.isatty() or "ipykernel" in sys.modules)
    if is_watched and not _has_spoken.is_set():
        _has_spoken.set()
        print(f"Par-LS: {message}", file=sys.stderr, flush=True)


# Called with a short message before a compilation, which takes seconds. Views set it.
on_compile: ContextVar[Callable[[str], None] | None] = ContextVar(
    "on_compile", default=say_once_if_watched
)

_linked: dict[object, LinkedCode] = {}


def announce(library: Library) -> None:
    whose = "" if library.module.startswith("parls.") else f" of {library.module}"
    if listener := on_compile.get():
        listener(f"Compiling kernels{whose}, once for this machine")


def can_be_cached(library: Library) -> bool:
    """Not if it is part of a script or a notebook, which a compiler process cannot import."""
    return all(module != "__main__" and file_of(module) for module in library.modules)


def is_cached(entry: Declaration[Any], variant: type | None) -> bool:
    library = Library(entry.module, variant)
    return can_be_cached(library) and cached(library.file_name()) is not None


def address_of(entry: Declaration[Any], variant: type | None) -> int:
    if entry.argument_kinds(variant) is None:
        raise TypeError(f"{entry.interpreted.__name__} cannot be called with {variant}")
    library = Library(entry.module, variant)
    is_shared = can_be_cached(library) and entry in library.entries()
    name = library.file_name() if is_shared else (entry, variant)
    if name not in _linked:
        code = _shared_code(library, name) if isinstance(name, str) else None
        if code is None:
            from parls.native.compilers import compile_in_copy

            with lock:  # The copy must not inherit a call into LLVM that is under way.
                code = compile_in_copy(library, library.entries() if is_shared else [entry])
        _linked.setdefault(name, LinkedCode(code))
    return _linked[name].address_of(entry.symbol)


def _shared_code(library: Library, file_name: str) -> bytes | None:
    if code := cached(file_name):
        return code
    from parls.native.compilers import compile_into_cache

    announce(library)
    with locked(file_name, wait=True):
        return compile_into_cache(library, file_name)
