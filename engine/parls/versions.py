"""The first line of a stored file, which names its format and version."""

from __future__ import annotations

import msgspec


class Header(msgspec.Struct, frozen=True, omit_defaults=True):
    format: str
    format_version: int
    host: str = ""  # Where a recording's writer runs.


def read_header(line: bytes, format: str) -> Header | None:
    """None unless the line begins a file of this format, in any version."""
    try:
        header = msgspec.json.decode(line.removeprefix(b"\xef\xbb\xbf"), type=Header)
    except (msgspec.DecodeError, UnicodeError):
        return None
    return header if header.format == format else None
