"""`python -m parls.native.service`: a compiler process, which answers one request after another.

It keeps numba's half second of imports and its 100 MB out of the process that asks.
"""

from __future__ import annotations

import gc
import io
import os
import queue
import sys
import threading
from importlib import import_module, invalidate_caches
from typing import Any

import msgspec

from parls.native.kernels import Declaration
from parls.native.library import Library
from parls.native.sources import dependencies, lowering_of


class Request(msgspec.Struct):
    module: str
    variant: tuple[str, str] | None  # Its module and name.
    file_name: str
    import_path: list[str]


class Answer(msgspec.Struct):
    """With neither, this process does not see the sources that the asking one has imported."""

    code: bytes = b""
    fault: str = ""


def _prepare() -> None:
    os.environ.update(NUMBA_OPT="0", NUMBA_DISABLE_JIT="0", NUMBA_BOUNDSCHECK="0")
    os.environ.update(NUMBA_COLOR_SCHEME="no_color", NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING="1")
    gc.disable()  # The process is short-lived, and collecting would take a fifth of its time.


def compile_here(library: Library, entries: list[Declaration[Any]]) -> Answer:
    _prepare()
    try:
        from parls.native.compiler import object_code

        for lowering in filter(None, map(lowering_of, dependencies(*library.modules))):
            import_module(lowering)
        return Answer(object_code(entries, library.variant))
    except Exception as error:  # Whatever it is, the asking process must hear of it.
        return Answer(fault=str(error) or repr(error))


def _answer(request: Request) -> Answer:
    sys.path[:] = request.import_path
    invalidate_caches()
    if not request.module.startswith("parls."):
        # Python reuses bytecode after an edit that keeps a file's size within the same second.
        sys.pycache_prefix, sys.dont_write_bytecode = os.devnull, True
    try:
        import_module(request.module)
        variant = request.variant and getattr(import_module(request.variant[0]), request.variant[1])
    except Exception:  # The module was not imported by its name, or has been edited since.
        return Answer()
    library = Library(request.module, variant)
    if library.file_name() != request.file_name:
        return Answer()
    return compile_here(library, library.entries())


def main() -> None:
    _prepare()
    sys.modules["scipy"] = None  # type: ignore[assignment]
    import_module("numba")  # Which would import SciPy, only to look at its version.
    del sys.modules["scipy"]
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    asked, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # A user's module may print.
    sys.stdin = sys.stderr = io.StringIO()

    def listen() -> None:
        for line in asked:
            requests.put(line)
        os._exit(0)  # At once, even in the middle of a module: nobody waits for it any more.

    threading.Thread(target=listen, daemon=True).start()
    while True:
        answer = _answer(msgspec.json.decode(requests.get(), type=Request))
        answers.write(msgspec.json.encode(answer) + b"\n")
        answers.flush()


if __name__ == "__main__":
    main()
