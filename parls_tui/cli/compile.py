"""`parls compile`."""

from __future__ import annotations

import sys
import time
from typing import Annotated

from typer import Option

EXAMPLES = """\b
Examples:
  parls compile
  PARLS_CACHE_DIR=/opt/parls PARLS_CPU=x86-64-v3 parls compile
"""


def compile(
    strategy: Annotated[
        list[str] | None,
        Option(metavar="MODULE:NAME", help="Also compile this strategy of your own. Repeatable."),
    ] = None,
) -> None:
    """Compile every kernel now, for images and clusters.

    The folder in PARLS_CACHE_DIR can then serve other users, read-only. PARLS_CPU names an older
    processor than this one, for hosts that differ. Set both again wherever the cache is used.
    """
    from parls.errors import InputError
    from parls.native.cache import readable_folders
    from parls.native.catalogue import compile_all, every_library
    from parls.native.loader import on_compile
    from parls.native.target import cpu
    from parls.search.strategies.outside import is_reference, load_strategy

    began, modules = time.monotonic(), []
    for reference in strategy or ():
        if not is_reference(reference):
            raise InputError(f"--strategy {reference}: give MODULE:NAME or FILE.py:NAME")
        loaded = load_strategy(reference)
        modules += [loaded.begin.module, loaded.run.module]
    libraries = every_library(dict.fromkeys(modules))

    def show(done: int) -> None:
        if sys.stderr.isatty():
            print(f"\rCompiling: {done} of {len(libraries)}", end="", file=sys.stderr, flush=True)

    on_compile.set(None)
    try:
        count = compile_all(libraries, show)
    finally:
        if sys.stderr.isatty():
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
    print(
        f"{count} kernel files for {cpu()[0]} are in {' and '.join(readable_folders())} "
        f"({time.monotonic() - began:.1f} s)"
    )
