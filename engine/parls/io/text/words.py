"""Eight bytes of text at a time. This is the plain reference; `words_llvm` has the load."""

from __future__ import annotations

from parls.native import Bytes

WORD_BYTES = 8


def word_at(text: Bytes, position: int) -> int:
    """The first byte is the lowest, as on every processor that we run on."""
    word = bytes(text[position + offset] for offset in range(WORD_BYTES))
    return int.from_bytes(word, "little", signed=True)
