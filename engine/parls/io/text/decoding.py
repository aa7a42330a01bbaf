"""Any encoding and line end, as chunks of whole lines that end in a line feed."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from parls.graph.limits import LINE_BYTES_LIMIT, TooLargeError
from parls.io.source import Source

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Pasted from web pages and left by joining files: a no-break space, and two of zero width.
_INVISIBLE = {b"\xc2\xa0": b" ", b"\xe2\x80\x8b": b"", codecs.BOM_UTF8: b""}
_CODE_FENCE = re.compile(rb"^```\w*$", re.MULTILINE)  # Around text copied from Markdown.
_COMMENT = re.compile(rb"\s*([#%]|//|$)")


def wide_encoding(head: bytes) -> str | None:
    """None for UTF-8 and the one-byte encodings, which are scanned as they are."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0:200:2].count(0), head[1:200:2].count(0)
    if max(even, odd) > len(head[:200]) // 4 and min(even, odd) <= max(even, odd) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decoded(text: bytes) -> str:
    """Text that is not UTF-8 comes from Windows, nearly always."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        try:
            return text.decode("cp1252")
        except UnicodeDecodeError:
            return text.decode("latin-1")


def text_chunks(source: Source) -> Iterator[bytes]:
    return _whole_lines(source.chunks(), wide_encoding(source.head))


def head_lines(source: Source) -> list[bytes]:
    """The first lines, without consuming the source."""
    return _head_lines(source.head, source.is_short)


@lru_cache(maxsize=1)
def _head_lines(head: bytes, is_whole: bool) -> list[bytes]:
    lines = b"".join(_whole_lines([head], wide_encoding(head))).split(b"\n")[:-1]
    return lines if is_whole or len(lines) == 1 else lines[:-1]


def is_remark(line: bytes) -> bool:
    """A blank line or a comment."""
    return _COMMENT.match(line) is not None


def _whole_lines(chunks: Iterable[bytes], encoding: str | None) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
    unfinished = bytearray()
    for chunk in chunks:
        if decoder:
            chunk = decoder.decode(chunk).encode()
        # Returns at the very end may be the first half of a line end.
        end = (chunk.rfind(b"\n") + 1) or (chunk.rstrip(b"\r").rfind(b"\r") + 1)
        if end:
            yield _normalised(bytes(unfinished) + chunk[:end])
            unfinished.clear()
        unfinished += chunk[end:]
        if len(unfinished) > LINE_BYTES_LIMIT:
            raise TooLargeError(f"a line is longer than the limit of {LINE_BYTES_LIMIT >> 20} MiB")
    if last := bytes(unfinished).removesuffix(b"\x1a"):  # The end-of-file mark of DOS.
        yield _normalised(last + b"\n")


def _normalised(text: bytes) -> bytes:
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
