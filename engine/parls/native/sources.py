"""The source files that a module's kernels depend on, and their fingerprint."""

from __future__ import annotations

import hashlib
import os
import re
import sys
from collections.abc import Iterator
from functools import cache
from importlib.machinery import PathFinder

# `os.path` and `re`, since importing pathlib or ast in 64 ranks would slow the start.
_COMPILER = os.path.join(os.path.dirname(os.path.abspath(__file__)), "compiler")
_STANDARD_LIBRARY = os.path.dirname(os.__file__) + os.sep
_IMPORT = re.compile(r"\n([ \t]*)(?:from +([\w.]+) +)?import +(\([^)]*|(?:.*\\\n)*.*)")
_NAME = re.compile(r"[\w.]+")

_NEVER_COMPILED = ("parls", "parls.errors", "parls.native.entries")

_is_file = cache(os.path.isfile)
_examined: dict[str, tuple[object, bytes, list[str]]] = {}


def file_of(module: str) -> str | None:
    """None for a module that has no source file, such as a notebook."""
    path = getattr(sys.modules.get(module), "__file__", None)
    return path if path and path.endswith(".py") and _is_file(path) else None


def lowering_of(module: str) -> str | None:
    """The module that has the instructions for this one's primitives."""
    path = file_of(module)
    return f"{module}_llvm" if path and os.path.isfile(f"{path[:-3]}_llvm.py") else None


def dependencies(*modules: str) -> dict[str, bytes]:
    """These imported modules and those that they import in turn, each with its digest."""
    digests: dict[str, bytes] = {}
    waiting = list(modules)
    while waiting:
        if (module := waiting.pop()) not in digests:
            spec = sys.modules[module].__spec__  # Reloading a module gives it a new one.
            if module not in _examined or _examined[module][0] is not spec:
                _examined[module] = spec, *_examine(module)
            _, digests[module], imported = _examined[module]
            waiting += imported
    return dict(sorted(digests.items()))


@cache
def compiler_digest() -> bytes:
    """Covers our compiler and numba's version, which is read without importing numba."""
    names = [name for name in sorted(os.listdir(_COMPILER)) if name.endswith(".py")]
    names += [os.path.join(os.pardir, name) for name in ("lowering.py", "target.py")]
    paths = [os.path.join(_COMPILER, name) for name in names]
    if (numba := PathFinder.find_spec("numba")) and numba.origin:
        paths.append(os.path.join(os.path.dirname(numba.origin), "_version.py"))
    return hashlib.sha256(b"".join(map(_read, paths))).digest()


def _examine(module: str) -> tuple[bytes, list[str]]:
    """The module's digest, and what it imports."""
    path = file_of(module)
    source = _read(path) if path else b""
    digest = hashlib.sha256(source)
    if path and lowering_of(module):
        digest.update(_read(f"{path[:-3]}_llvm.py"))
    # Constants are compiled in, and may come from the environment rather than from the source.
    for name, constant in vars(sys.modules[module]).items():
        if type(constant) in (int, float, bool) and name.isupper():
            digest.update(f"{name}={constant}".encode())
    imports = _imports(module, source.decode(errors="replace"))
    return digest.digest(), [name for name in imports if _may_hold_kernels(name, module)]


def _imports(module: str, source: str) -> Iterator[str]:
    scope = vars(sys.modules[module])
    for indent, origin, listed in _IMPORT.findall(f"\n{source}"):
        names = _NAME.findall(listed)
        # An import inside a function binds nothing that a kernel could use.
        is_bound = any(name.partition(".")[0] in scope for name in names)
        if indent and (module.startswith("parls.") or not is_bound):
            continue
        if dots := len(origin) - len(origin.lstrip(".")):
            package = (scope.get("__package__") or "").rsplit(".", dots - 1)[0]
            origin = f"{package}.{origin[dots:]}".rstrip(".")
        yield origin
        yield from (f"{origin}.{name}" if origin else name for name in names)


def _may_hold_kernels(module: str, importer: str) -> bool:
    """All but the standard library, and installed packages that know nothing of Par-LS."""
    if module in _NEVER_COMPILED or not (path := file_of(module)):
        return False
    if module.partition(".")[0] in ("parls", importer.partition(".")[0]):
        return True
    if importer.startswith("parls."):
        return False
    if "site-packages" in path or "dist-packages" in path:
        return b"parls" in _read(path)
    return not path.startswith(_STANDARD_LIBRARY)


def _read(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError:
        return b""
