"""Finds every kernel of the package, with every variant, and compiles them all."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from pathlib import Path

from parls.errors import ParlsError, RunError
from parls.native.background import POLL_SECONDS, are_ready, compile_ahead
from parls.native.cache import cache_folder, cached
from parls.native.library import Library
from parls.native.structs import Struct, is_abstract

_PACKAGE = Path(__file__).parent.parent


def every_library(outside_modules: Iterable[str] = ()) -> list[Library]:
    """`outside_modules` must have been imported."""
    modules = [*_kernel_modules(), *outside_modules]
    variants = [
        kind
        for kind in dict.fromkeys(_descendants(Struct))
        if kind.__module__ in modules and not _is_only_a_base(kind)
    ]
    candidates = (Library(module, kind) for module in modules for kind in (None, *variants))
    return [library for library in candidates if library.callable_entries()]


def _kernel_modules() -> Iterator[str]:
    for path in sorted(_PACKAGE.rglob("*.py")):
        names = path.relative_to(_PACKAGE.parent).with_suffix("").parts
        is_own = names[1] == "native" or names[-1].endswith(("_llvm", "__main__"))
        source = b"" if is_own else path.read_bytes()
        if b"from parls.native import" in source:
            yield import_module(".".join(names).removesuffix(".__init__")).__name__


def _is_only_a_base(kind: type) -> bool:
    codes = (getattr(getattr(kind, name), "__code__", None) for name in dir(kind))
    is_partial = any(code.co_names == ("NotImplementedError",) for code in codes if code)
    return is_abstract(kind) or (is_partial and bool(kind.__subclasses__()))


def _descendants(kind: type[Struct]) -> Iterator[type]:
    for subclass in kind.__subclasses__():
        yield subclass
        yield from _descendants(subclass)


def compile_all(libraries: list[Library], on_progress: Callable[[int], None]) -> int:
    """Reports how many are done, and returns how many the cache then holds."""
    if chosen := os.environ.get("PARLS_CACHE_DIR"):
        _make_public_folder(chosen)
    needs = [(each.callable_entries()[0], each.variant) for each in libraries]
    compile_ahead(needs)
    while (done := sum(are_ready([need]) for need in needs)) < len(needs):
        on_progress(done)
        time.sleep(POLL_SECONDS)
    for library, (entry, variant) in zip(libraries, needs, strict=True):
        if not cached(library.file_name()):
            try:
                entry.load(variant)
            except ParlsError as error:
                if not _lacks_a_method(variant, str(error)):
                    raise
                continue
            if not cached(library.file_name()):
                raise RunError(f"{cache_folder()} did not take {library.name}; is the disk full?")
    if chosen and os.access(folder := Path(chosen, "kernels"), os.W_OK):
        for path in (folder, *folder.glob("*.o")):
            path.chmod(0o755 if path.is_dir() else 0o644)
    return sum(bool(cached(library.file_name())) for library in libraries)


def _make_public_folder(path: str) -> None:
    """Whoever names a folder fills it for others too: an image's user, or a cluster's users."""
    try:
        os.makedirs(path, mode=0o755, exist_ok=True)
    except OSError as error:
        raise RunError(f"PARLS_CACHE_DIR={path}: {error.strerror}; name another") from None


def _lacks_a_method(variant: type | None, fault: str) -> bool:
    """A variant may leave out methods, and is then never given to the kernels that call them."""
    return variant is not None and any(
        f"Unknown attribute '{name}' of type {variant.__name__}" in fault for name in dir(variant)
    )
