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
    code = None if (module, variant) in _engines else object_code([module], variant)[0]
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


def object_code(modules: list[str], variant: type | None) -> list[bytes]:
    """Modules that share kernels compile much sooner together than one by one."""
    paths = {module: _path(module, variant) for module in modules}
    codes = {module: read_object(path) for module, path in paths.items()}
    if missing := [module for module, code in codes.items() if not code]:
        if announce := on_compile.get():
            announce(f"Compiling {missing[0].split('.')[1]} kernels, once for this machine")
        with locked(paths[missing[0]]):
            codes |= {module: read_object(paths[module]) for module in missing}
            if missing := [module for module in missing if not codes[module]]:
                for module, code in zip(missing, _compile(missing, variant), strict=True):
                    codes[module] = code
                    write_object(paths[module], code)
    return [code for code in codes.values() if code]


def _path(module: str, variant: type | None) -> str:
    if variant is None:
        return cache_path(module, module)
    return cache_path(f"{module}.{variant.__name__}", module, variant.__module__)


def _compile(modules: list[str], variant: type | None) -> list[bytes]:
    import subprocess

    import msgspec

    first = [f"{variant.__module__}:{variant.__name__}"] if variant else []
    # A child keeps numba's second of imports and its 100 MB out of this process.
    compiler = subprocess.run(
        [sys.executable, "-P", "-m", "parls.native.compiler", *first, *modules],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        check=False,
    )
    if compiler.returncode or not compiler.stdout:
        cause = compiler.stderr.decode(errors="replace").strip()[-3000:]
        raise RunError(f"numba could not compile {modules[0]}; run `parls doctor`.\n{cause}")
    return msgspec.msgpack.decode(compiler.stdout, type=list[bytes])
