"""Sees that ranks find bytecode: 64 of them compiling the same sources would take seconds."""

from __future__ import annotations

import os
import subprocess
import sys
import zlib
from contextlib import suppress
from types import ModuleType

from parls.native.cache import cache_folder

_WARM_UP = (
    "import sys, runpy, mpi4py; mpi4py.rc.initialize = False; "
    "import parls.mpi.__main__, parls.mpi.ranks.island, parls.mpi.ranks.monitor, "
    "parls.mpi.launching.watchdog"
)


def _has_bytecode(module: ModuleType) -> bool:
    try:
        cached, source = (os.stat(vars(module)[name]) for name in ("__cached__", "__file__"))
    except (KeyError, OSError, TypeError):
        return False
    return cached.st_mtime >= source.st_mtime


def with_bytecode(environment: dict[str, str]) -> dict[str, str]:
    """Where Python may not write beside the sources, the ranks use a folder in the cache."""
    package = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
    if not sys.dont_write_bytecode and (sys.pycache_prefix or os.access(package, os.W_OK)):
        return environment
    if all(map(_has_bytecode, (subprocess, sys.modules[__name__]))):  # As pip leaves an image.
        return environment
    folder = os.path.join(cache_folder(), "bytecode")
    environment = environment | {"PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}
    installation = repr((sys.executable, sys.version, package, os.stat(package).st_mtime))
    marker = os.path.join(folder, f"warm-{zlib.crc32(installation.encode()):08x}")
    if not os.path.exists(marker):
        command = [sys.executable, "-P", "-c", _WARM_UP]
        subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, capture_output=True)
        with suppress(OSError), open(marker, "w"):
            pass
    return environment
