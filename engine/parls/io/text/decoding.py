"""Any encoding and line end, as chunks of whole lines of UTF-8 that end in a line feed."""

from __future__ import annotations

import codecs
import math
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from parls.graph.limits import LINE_BYTES_LIMIT, TooLargeError
from parls.io.content import NotAGraphError
from parls.io.source import Source

_ENCODINGS = ["utf_32", "utf_16", "utf_8", "cp1252"]  # Text that fits several is in the first.
# Pasted from web pages and left by joining files: a no-break space, and two of zero width.
_INVISIBLE = {b"\xc2\xa0": b" ", b"\xe2\x80\x8b": b"", codecs.BOM_UTF8: b""}
_ACCENT_IN_UTF8 = re.compile(rb"\xc3[\x80-\xbf]")
_CODE_FENCE = re.compile(rb"^```\w*$", re.MULTILINE)  # Around text copied from Markdown.
_COMMENT = re.compile(rb"\s*([#%]|//|$)")


def _encoding(text: bytes) -> str | None:
    if text.isascii():
        return "utf_8"
    from charset_normalizer import from_bytes

    matches = from_bytes(
        text, cp_isolation=_ENCODINGS, threshold=math.inf, preemptive_behaviour=False
    )
    fitting = {name for match in matches for name in match.could_be_from_charset}
    return next((name for name in _ENCODINGS if name in fitting), None)


def text_chunks(source: Source) -> Iterator[bytes]:
    for lines in _whole_lines(source.chunks(), source.head, source.most_line_bytes):
        encoding = _encoding(lines)
        if not encoding or (encoding == "cp1252" and _ACCENT_IN_UTF8.search(lines)):
            raise NotAGraphError("its encoding is unknown, or it mixes two; save it as UTF-8")
        yield _normalised(lines, encoding)


def head_lines(source: Source) -> list[bytes]:
    """The first lines, without consuming the source, which need not be text."""
    return _head_lines(source.head, source.is_short)


@lru_cache(maxsize=1)
def _head_lines(head: bytes, is_whole: bool) -> list[bytes]:
    blocks = list(_whole_lines([head], head, LINE_BYTES_LIMIT))
    text = b"".join(blocks if is_whole else blocks[:1])
    return _normalised(text, _encoding(text) or "latin-1").split(b"\n")[:-1]


def is_remark(line: bytes) -> bool:
    """A blank line or a comment."""
    return _COMMENT.match(line) is not None


def _whole_lines(chunks: Iterable[bytes], head: bytes, longest: int) -> Iterator[bytes]:
    """Text with a byte order mark of UTF-16 or UTF-32 becomes UTF-8, so that it splits at bytes."""
    if (wide := _encoding(head[:4])) in _ENCODINGS[:2]:
        chunks = map(str.encode, codecs.iterdecode(chunks, wide, "replace"))
    unfinished = bytearray()
    for chunk in chunks:
        # Returns at the very end may be the first half of a line end.
        end = (chunk.rfind(b"\n") + 1) or (chunk.rstrip(b"\r").rfind(b"\r") + 1)
        if end:
            yield bytes(unfinished) + chunk[:end]
            unfinished.clear()
        unfinished += chunk[end:]
        if len(unfinished) > longest:
            raise TooLargeError(f"a line is longer than the limit of {longest >> 20} MiB")
    if last := bytes(unfinished).removesuffix(b"\x1a"):  # The end-of-file mark of DOS.
        yield last + b"\n"


def _normalised(text: bytes, encoding: str) -> bytes:
    if encoding != "utf_8":
        text = text.decode(encoding).encode()
    if b"\r" in text:
        # A second conversion to Windows line ends doubles the return.
        is_doubled = text.endswith(b"\r\r\n")
        text = text.replace(b"\r\r\n" if is_doubled else b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"`" in text:
        text = _CODE_FENCE.sub(b"#", text)
    if not text.isascii():
        for invisible, plain in _INVISIBLE.items():
            text = text.replace(invisible, plain)
    return text
