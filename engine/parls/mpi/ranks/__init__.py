"""What runs inside ranks. It keeps numpy, pathlib and other slow imports out."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def importing_quickly() -> Iterator[None]:
    """For an island's own modules, whose import is most of what its start costs."""
    gc.disable()  # Imports leave no garbage, and looking for it slows them by a tenth.
    if "typing_extensions" not in sys.modules:
        # msgspec tries it, and does without. With `inspect` and `ast`, it would add another tenth.
        sys.modules["typing_extensions"] = None  # type: ignore[assignment]
        try:
            import msgspec  # noqa: F401
        finally:
            del sys.modules["typing_extensions"]
    yield
    gc.freeze()
    gc.enable()
