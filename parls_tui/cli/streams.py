"""Writing to streams that may be closed, and to terminals that would obey a label's escapes."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from typing import TextIO

from parls.graph.quoting import printable


def say(message: str) -> None:
    """On standard error. A terminal that has hung up must not cost the result."""
    try:
        if sys.stderr:
            print(*map(printable, message.split("\n")), sep="\n", file=sys.stderr, flush=True)
    except OSError:
        silence(sys.stderr)


def silence(stream: TextIO | None) -> None:
    """Keeps Python's last flush of a broken stream from printing a complaint."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
        if stream:
            os.dup2(nowhere.fileno(), stream.fileno())
