"""Links object code into this process, through the C functions of llvmlite's library.

Importing `llvmlite.binding` for these few calls would add a sixth to the start of every rank.
They are not llvmlite's public interface, which is why its version is bounded.
"""

from __future__ import annotations

import os
import sys
import threading
from ctypes import CDLL, byref, c_char_p, c_size_t, c_void_p
from functools import cache
from typing import Any

import llvmlite

from parls.errors import RunError

_FILES = {"darwin": "libllvmlite.dylib", "win32": "llvmlite.dll"}

lock = threading.RLock()  # LLVM must be entered by one thread at a time.


@cache
def _library() -> CDLL:
    name = _FILES.get(sys.platform, "libllvmlite.so")
    try:
        return CDLL(os.path.join(os.path.dirname(llvmlite.__file__), "binding", name))
    except OSError as error:
        raise RunError(f"LLVM could not be loaded ({error}); reinstall llvmlite") from None


def _call(name: str, *arguments: Any) -> c_void_p:
    function = getattr(_library(), f"LLVMPY_{name}")
    function.restype = c_void_p
    with lock:
        return c_void_p(function(*arguments))


@cache
def ask(name: str) -> str:
    """`HostCPUName`, `HostCPUFeatures` or `ProcessTriple`. Empty if LLVM cannot tell."""
    answer = c_char_p()
    _call(f"Get{name}", byref(answer))
    return (answer.value or b"").decode()


class LinkedCode:
    """Stays for the life of the process, since kernels' addresses do."""

    def __init__(self, code: bytes) -> None:
        triple, error = ask("ProcessTriple").encode(), c_char_p()
        _call("InitializeNativeTarget")
        _call("InitializeNativeAsmPrinter")
        target = _call("GetTargetFromTriple", triple, byref(error))
        triple += b"-elf" if sys.platform == "win32" else b""  # The only format that MCJIT loads.
        # The machine generates no code here, so it needs neither a processor nor optimising.
        options = b"", b"", 0, b"default", b"jitdefault", 0, 1, b""
        machine = _call("CreateTargetMachine", target, triple, *options)
        module = _call("ParseAssembly", _call("ContextCreate"), b"", byref(error))
        keeps_sections_near = triple.startswith((b"aarch64", b"arm64"))  # Arm's jumps are short.
        self._engine = _call(
            "CreateMCJITCompiler", module, machine, keeps_sections_near, byref(error)
        )
        if not self._engine:
            raise RunError(f"LLVM cannot run kernels here: {(error.value or b'').decode()}")
        _call(
            "MCJITAddObjectFile", self._engine, _call("CreateObjectFile", code, c_size_t(len(code)))
        )
        _call("FinalizeObject", self._engine)

    def address_of(self, symbol: str) -> int:
        return _call("GetFunctionAddress", self._engine, symbol.encode()).value or 0
