"""The prepared graph: named arrays and facts, which all ranks of a host map from one file."""

from __future__ import annotations

import mmap
from typing import Any

import msgspec

from parls.native.arrays import CACHE_LINE

_LENGTH_BYTES = 8
_Header = tuple[dict[str, int], dict[str, tuple[int, int]]]


class Problem(msgspec.Struct, frozen=True):
    """Weights are positive. A clique here weighs `facts["weight_offset"]` more in the input."""

    facts: dict[str, int]
    arrays: dict[str, Any]  # Contiguous buffers, for `parls.native` arrays to view.

    def __or__(self, other: Problem) -> Problem:
        return Problem(self.facts | other.facts, self.arrays | other.arrays)

    def write(self, path: str) -> None:
        views = {name: memoryview(array) for name, array in self.arrays.items()}
        places, end = {}, 0
        for name, view in views.items():
            places[name] = (end, view.nbytes)
            end = _aligned(end + view.nbytes)
        header = msgspec.msgpack.encode((self.facts, places))
        with open(path, "wb") as file:
            file.write(len(header).to_bytes(_LENGTH_BYTES, "little") + header)
            for view in views.values():
                file.write(bytes(-file.tell() % CACHE_LINE))
                file.write(view)

    @classmethod
    def open(cls, path: str) -> Problem:
        """The mapping outlives the file's name, so the file can be deleted at once."""
        with open(path, "rb") as file:
            memory = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
        header_end = _LENGTH_BYTES + int.from_bytes(memory[:_LENGTH_BYTES], "little")
        facts, places = msgspec.msgpack.decode(memory[_LENGTH_BYTES:header_end], type=_Header)
        body = memory[_aligned(header_end) :]
        return cls(facts, {name: body[at : at + size] for name, (at, size) in places.items()})


def _aligned(offset: int) -> int:
    return offset + -offset % CACHE_LINE
