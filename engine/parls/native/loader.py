"""Loads cached object code into this process, and has it compiled first if it is missing."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

import llvmlite.binding as llvm

from parls.errors import RunError
from parls.native.cache import cache_path, locked, read_object, write_object
from parls.native.target import target_machine

# Called with a short message before each compilation, which takes seconds. Views set it.
on_compile: ContextVar[Callable[[str], None] | None] = ContextVar("on_compile", default=None)

_engines: dict[tuple[str, type | None], Any] = {}
_llvm_lock = threading.Lock()


def address_of(module: str, variant: type | None, name: str) -> int:
    code = None if (module, variant) in _engines else _object_code(module, variant)
    with _llvm_lock:
        if (module, variant) not in _engines:
            engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
            engine.add_object_file(llvm.ObjectFileRef.from_data(code))
            engine.finalize_object()
            _engines[module, variant] = engine
        address: int = _engines[module, variant].get_function_address(f"parls_{name}")
    if not address:
        raise TypeError(f"{module}.{name} cannot be called with {variant}")
    return address


def _object_code(module: str, variant: type | None) -> bytes:
    if variant is None:
        arguments = [module]
        path = cache_path(module, module)
    else:
        arguments = [module, variant.__module__, variant.__name__]
        path = cache_path(f"{module}.{variant.__name__}", module, variant.__module__)
    if code := read_object(path):
        return code
    if announce := on_compile.get():
        announce(f"Compiling {module.removeprefix('parls.')} kernels, once for this machine")
    with locked(path):
        if not (code := read_object(path)):
            code = _compile(arguments)
            write_object(path, code)
    return code


def _compile(arguments: list[str]) -> bytes:
    import subprocess

    # A child keeps numba's second of imports and its 100 MB out of this process.
    compiler = subprocess.run(
        [sys.executable, "-P", "-m", "parls.native.compiler", *arguments],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        check=False,
    )
    if compiler.returncode or not compiler.stdout:
        cause = compiler.stderr.decode(errors="replace").strip()[-3000:]
        raise RunError(f"numba could not compile {arguments[0]}; run `parls doctor`.\n{cause}")
    return compiler.stdout
