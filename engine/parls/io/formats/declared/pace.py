"""The PACE challenge's edge lists: DIMACS without the `e`, and with no benchmark weights."""

from __future__ import annotations

import re

from parls.io.formats.declared.dimacs import PROBLEM_LINE, read
from parls.io.source import Source

__all__ = ["read", "recognises"]


def recognises(source: Source, lines: list[bytes]) -> bool:
    start = next((n for n, line in enumerate(lines[:2000]) if PROBLEM_LINE.match(line)), None)
    if start is None or lines[start].split()[1].lower() in (b"edge", b"edges", b"col", b"clq"):
        return False
    return any(re.match(rb"\s*[0-9]", line) for line in lines[start:][:100])
