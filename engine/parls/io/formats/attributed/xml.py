"""XML, streamed through expat. No entity is ever expanded, and no file runs on."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NoReturn
from xml.parsers import expat

from parls.io.content import NotAGraphError
from parls.io.source import Source
from parls.io.text.decoding import text_chunks, wide_encoding

MOST_DEPTH = 1000
# expat scans an unfinished tag again with each chunk, which takes quadratic time.
TAG_BYTES_LIMIT = 1 << 22
# Room for the pictures that yEd embeds.
TEXT_BYTES_LIMIT = 1 << 26


class XmlReader:
    """A format overrides `start` and `end`. Tags come without their namespace prefix."""

    def __init__(self) -> None:
        self.path: list[str] = []  # The elements around the current one.
        self._text: list[str] = []
        self._text_bytes = 0

    def start(self, tag: str, given: dict[str, str]) -> None:
        """A `KeyError` is reported as a missing attribute."""

    def end(self, tag: str) -> None:
        """`text` is that of the element, if it has no children."""

    @property
    def text(self) -> str:
        return "".join(self._text).strip()

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber

    def refuse(self, cause: str) -> NoReturn:
        raise NotAGraphError(cause, self.line)

    def read(self, source: Source) -> None:
        source.check_packing()
        is_wide = wide_encoding(source.head) is not None
        self.parse(
            text_chunks(source) if is_wide else source.chunks(), "utf-8" if is_wide else None
        )

    def parse(self, chunks: Iterable[bytes], encoding: str | None = None) -> None:
        self._parser = parser = expat.ParserCreate(encoding)
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._characters, self._entity
        fed = 0
        try:
            for chunk in chunks:
                parser.Parse(chunk if fed else chunk.lstrip())
                fed += len(chunk)
                if fed - parser.CurrentByteIndex > TAG_BYTES_LIMIT:
                    self.refuse(f"a tag is longer than the limit of {TAG_BYTES_LIMIT >> 20} MiB")
            parser.Parse(b"", True)
        except expat.ExpatError as error:
            cause = f"the XML is broken or cut short ({expat.ErrorString(error.code)})"
            raise NotAGraphError(cause, error.lineno) from None
        except (LookupError, ValueError) as error:
            if type(error) not in (LookupError, ValueError, UnicodeError):
                raise
            raise NotAGraphError("its encoding is not read; save it as UTF-8", 1) from None

    def _start(self, element: str, given: dict[str, str]) -> None:
        tag = element.rpartition(":")[2]
        try:
            self.start(tag, given)
        except KeyError as missing:
            self.refuse(f"this <{tag}> has no {missing.args[0]}")
        self.path.append(tag)
        if len(self.path) > MOST_DEPTH:
            self.refuse("the elements are nested too deeply")
        self._text, self._text_bytes = [], 0

    def _end(self, element: str) -> None:
        self.end(self.path.pop())

    def _characters(self, text: str) -> None:
        self._text.append(text)
        self._text_bytes += len(text)
        if self._text_bytes > TEXT_BYTES_LIMIT:
            self.refuse(f"this text is longer than the limit of {TEXT_BYTES_LIMIT >> 20} MiB")

    def _entity(self, *_: Any) -> None:
        self.refuse("XML entities are not expanded; remove it")


def check_xml(chunks: Iterable[bytes]) -> None:
    """Applies our limits to XML that a library is about to read."""
    XmlReader().parse(chunks)
