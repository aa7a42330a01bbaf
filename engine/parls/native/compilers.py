"""Has a library compiled by another process, which stays warm for the next one."""

from __future__ import annotations

import atexit
import os
import subprocess
import sys
import threading
import warnings
from contextlib import suppress
from typing import Any

import msgspec

from parls.errors import InputError, RunError
from parls.native.cache import cache_folder, cached, write_object
from parls.native.kernels import Declaration
from parls.native.library import Library
from parls.native.service import Answer, Request, compile_here

# Long enough to read a graph and then presolve it, short enough not to hold 100 MB for a run.
IDLE_SECONDS = 4.0


class _Compiler:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "parls.native.service"],
            env=os.environ
            | {"PYTHONPATH": os.pathsep.join(_import_path()), "OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for the asking process to act on.
        )
        self._expiry: threading.Timer | None = None
        _running.add(self)

    def ask(self, request: Request) -> Answer:
        process = self._process
        assert process.stdin and process.stdout and process.stderr
        if self._expiry:
            self._expiry.cancel()
        try:
            with suppress(BrokenPipeError):
                process.stdin.write(msgspec.json.encode(request) + b"\n")
                process.stdin.flush()
            if not (line := process.stdout.readline()).endswith(b"\n"):
                said = process.stderr.read().decode(errors="replace").strip()[-3000:]
                raise RunError(
                    f"the compiler ended with code {process.wait()} on {request.module}; "
                    f"run `parls doctor`.\n{said}".strip()
                )
            answer = msgspec.json.decode(line, type=Answer)
        except BaseException:
            self.close()
            raise
        if answer.code:
            self._rest()
        else:
            self.close()  # It may hold modules that are about to be corrected.
        return answer

    def _rest(self) -> None:
        self._expiry = threading.Timer(IDLE_SECONDS, self._expire)
        self._expiry.daemon = True
        self._expiry.start()
        _idle.append(self)

    def _expire(self) -> None:
        with suppress(ValueError):  # Someone has just taken it.
            _idle.remove(self)
            self.close()

    def end(self) -> None:
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        _running.discard(self)
        with suppress(OSError), self._process:
            self.end()


_running: set[_Compiler] = set()
_idle: list[_Compiler] = []
exiting = threading.Event()


@atexit.register
def _end_all() -> None:
    exiting.set()
    for compiler in list(_running):
        compiler.end()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_running.clear)
    os.register_at_fork(after_in_child=_idle.clear)


def _import_path() -> list[str]:
    return [os.path.abspath(folder) for folder in sys.path]


def compile_into_cache(library: Library, file_name: str) -> bytes | None:
    """Call it with the file's lock. None if no other process can import the same sources."""
    if code := cached(file_name):
        return code
    variant = (library.variant.__module__, library.variant.__name__) if library.variant else None
    request = Request(library.module, variant, file_name, _import_path())
    try:
        answer = _idle.pop().ask(request)
    except (IndexError, RunError):  # None is warm, or it has been ended from outside.
        answer = Answer()
    if not answer.code and not answer.fault and not exiting.is_set():
        answer = _Compiler().ask(request)
    if code := _code_of(answer, library):
        write_object(os.path.join(cache_folder(), file_name), code)
    return code or None


def compile_in_copy(library: Library, entries: list[Declaration[Any]]) -> bytes:
    """For kernels that only this process has, as in a script or a notebook. They are not cached."""
    if not hasattr(os, "fork"):
        raise InputError(f"move the kernels of {library.module} to a module that can be imported")
    reading, writing = os.pipe()
    with warnings.catch_warnings(action="ignore"):  # The copy uses none of the other threads.
        copy = os.fork()
    if not copy:
        try:
            with os.fdopen(writing, "wb") as pipe:
                pipe.write(msgspec.json.encode(compile_here(library, entries)))
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        said = pipe.read()
    os.waitpid(copy, 0)
    answer = msgspec.json.decode(said, type=Answer) if said else Answer(fault="the compiler died")
    return _code_of(answer, library)


def _code_of(answer: Answer, library: Library) -> bytes:
    if not answer.fault:
        return answer.code
    if library.module.startswith("parls."):
        raise RunError(
            f"numba could not compile {library.name}; run `parls doctor`.\n{answer.fault}"
        )
    raise InputError(f"a kernel cannot be compiled: {answer.fault}")
