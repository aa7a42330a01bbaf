"""Compiles kernels ahead of their use, most needed first, on all cores of this host.

All the processes of a host may ask for the same kernels. File locks see to it that each library
is compiled once, and by no more compilers at a time than there are cores.
"""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from parls.errors import ParlsError
from parls.machine import host_name, usable_cores
from parls.native.cache import cached, locked
from parls.native.entries import Entry
from parls.native.library import Library
from parls.native.loader import announce, can_be_cached

Need = tuple[Entry[Any], type | None]  # An entry, and the variant that it will be called with.

# How soon a process notices what another one has compiled. Dozens of ranks look this often.
POLL_SECONDS = 0.1

_waiting: dict[Library, str] = {}  # With their file names, most needed first.
_claimed: set[Library] = set()  # Being compiled for this process.
_settled: set[Library] = set()  # Loading compiles nothing more, or will say why it cannot.
_threads: set[threading.Thread] = set()
_lock = threading.Lock()
_held_until = 0.0


def hold_back(seconds: float) -> None:
    """Starts no compiler for so long, unless `load_all` has to wait."""
    global _held_until
    _held_until = time.monotonic() + seconds


def compile_ahead(needs: Iterable[Need]) -> None:
    """Returns at once. These come before any that were asked for earlier."""
    _ask_for(needs, first=True)


def are_ready(needs: Iterable[Need]) -> bool:
    """Whether calling them will not wait. If not, they are on their way. Cheap enough to poll."""
    return not _ask_for(needs, first=False)


def load_all(needs: Iterable[Need]) -> None:
    """Waits for all of them, which compile side by side."""
    needs = list(needs)
    compile_ahead(needs)
    while not are_ready(needs):
        hold_back(0)
        time.sleep(0.01)
    for entry, variant in needs:
        entry.load(variant)


def _ask_for(needs: Iterable[Need], *, first: bool) -> list[Library]:
    """Returns those that are still missing."""
    libraries = [Library(entry.module, kind) for entry, kind in needs if kind not in entry.loaded]
    new = []
    with _lock:
        for library in libraries:
            if library not in _settled and library not in _waiting:
                if can_be_cached(library) and not cached(file_name := library.file_name()):
                    _waiting[library] = file_name
                    new.append(library)
                else:
                    _settled.add(library)
        missing = [library for library in libraries if library in _waiting]
        if first and missing:
            reordered = {library: _waiting[library] for library in missing} | _waiting
            _waiting.clear()
            _waiting.update(reordered)
        # One thread watches. More join once this process is among those that compile.
        if new and (not _threads or (_claimed and len(_threads) < usable_cores())):
            _start_thread()
    if new:
        announce(new[0])
    return missing


def _start_thread() -> None:
    _threads.add(thread := threading.Thread(target=_work, name="compiling", daemon=True))
    thread.start()


def _work() -> None:
    while True:
        with _lock:
            for library in [each for each, file_name in _waiting.items() if cached(file_name)]:
                _settle(library)
            if not _waiting:
                _threads.remove(threading.current_thread())
                return
        try:
            cores = usable_cores() if time.monotonic() >= _held_until else 0
            has_compiled = any(map(_compile_next, range(cores)))
        except (ParlsError, OSError):  # No folder to write to. Loading will say so.
            with _lock:
                _settled.update(_waiting)
                _waiting.clear()
        else:
            time.sleep(0 if has_compiled else POLL_SECONDS)


def _compile_next(core: int) -> bool:
    """False if the core is taken, or every missing library is in other hands."""
    with locked(f"core-{core}-of-{host_name()}", wait=False) as is_free:
        with _lock:
            waiting = list(_waiting.items()) if is_free else []
        for library, file_name in waiting:
            with locked(file_name, wait=False) as is_mine:
                if is_mine and _claim(library):
                    _compile(library, file_name)
                    return True
    return False


def _claim(library: Library) -> bool:
    """Keeps this process's other threads off it where there are no file locks, and adds one."""
    with _lock:
        if library in _claimed or library not in _waiting:
            return False
        _claimed.add(library)
        if len(_threads) < min(usable_cores(), len(_waiting)):
            _start_thread()
        return True


def _compile(library: Library, file_name: str) -> None:
    from parls.native.compilers import compile_into_cache

    try:
        with suppress(ParlsError):  # Loading meets the same fault, in a thread that can raise it.
            compile_into_cache(library, file_name)
    finally:
        with _lock:
            _claimed.remove(library)
            _settle(library)


def _settle(library: Library) -> None:
    _waiting.pop(library, None)
    _settled.add(library)


def _forget_threads() -> None:
    """A forked process has none of them."""
    global _lock
    _lock = threading.Lock()
    for each in (_waiting, _claimed, _threads):
        each.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_threads)
