"""Numbers the ids and labels of a file that does not declare its vertices."""

from __future__ import annotations

import secrets
from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.labels import merged_spellings, normal_form
from parls.graph.limits import TooLargeError, check_memory
from parls.graph.quoting import unguarded
from parls.graph.spelling import whole_number
from parls.io.text.rows import Indices, Rows, run_kernel
from parls.io.text.scanner import BATCH, DIGIT_0, Names, move_slots, number_fields
from parls.io.text.words import WORD_BYTES

# Two kinds of code share 31 bits.
CODE_LIMIT = 1 << 30
# Ids up to this many times the fields read so far index an array; larger ones are hashed.
DIRECT_IDS_PER_FIELD = 2
_BYTES_PER_NAME = 200  # As a Python string in a list and a dictionary.


def grown(items: NDArray[Any], size: int) -> NDArray[Any]:
    """`items`, padded with zeros to `size` or more."""
    if size <= len(items):
        return items
    larger = np.zeros(max(size, 2 * len(items)), items.dtype)
    larger[: len(items)] = items
    return larger


def as_ids(spellings: Sequence[str]) -> list[int] | None:
    """None unless all are whole numbers. `007` and `+41` are names, which would lose a part."""
    ids = []
    for text in spellings:
        is_plain = text.isascii() and text.isdigit() and len(text) < 19
        number = int(text) if is_plain else whole_number(text)
        is_name = text[:1] == "+" or (text[:1] == "0" and text[1:2].isdigit())
        if number is None or is_name or abs(number) >= 1 << 63:
            return None
        ids.append(number)
    return ids


def as_labels(spellings: list[str]) -> Sequence[object]:
    """Distinct spellings as ids, if they are distinct ids too."""
    ids = as_ids(spellings)
    return ids if ids and len(set(ids)) == len(ids) else spellings


class Spellings:
    """The distinct fields that it has been shown, numbered from 0."""

    def __init__(self) -> None:
        self._slots, self._bounds = np.zeros(1, np.int64), np.zeros(1, np.int64)
        self._bytes = np.zeros(1, np.uint8)
        # A secret seed keeps a crafted file from filling one run of slots.
        self._names = Names(seed=secrets.randbits(63), codes=np.zeros(2 * BATCH, np.int64))

    def number(self, rows: Rows, fields: Indices) -> Indices:
        names, numbers = self._names, fields.copy()
        most = names.count + len(fields)
        if most >= CODE_LIMIT:
            raise TooLargeError(f"it has more than the limit of {CODE_LIMIT:,} labels")
        used = int(self._bounds[names.count])
        check_memory(most * _BYTES_PER_NAME + 4 * used)
        self._bounds = grown(self._bounds, most + 1)
        self._bytes = grown(self._bytes, used + len(rows.text) + WORD_BYTES)
        names.bounds, names.spellings = self._bounds, self._bytes  # type: ignore[assignment]
        if 2 * most > len(self._slots):
            old, self._slots = self._slots, np.zeros(2 << most.bit_length(), np.int64)
            names.slots, names.slot_mask = self._slots, len(self._slots) - 1  # type: ignore[assignment]
            run_kernel(move_slots, len(old), names, old, len(old))
        run_kernel(number_fields, len(rows.text), names, rows.scanner, numbers, len(numbers))
        return numbers

    def texts(self) -> list[str]:
        bounds = self._bounds[: self._names.count + 1].tolist()
        stored = self._bytes[: bounds[-1]].tobytes()
        slices = map(slice, bounds, bounds[1:])
        if self.are_plain:
            return list(map(stored.decode().__getitem__, slices))
        return [stored[piece].decode().replace('""', '"') for piece in slices]

    @property
    def are_plain(self) -> bool:
        """ASCII without quotes or apostrophes, so that each spelling is a label of its own."""
        stored = self._bytes[: self._bounds[self._names.count]].tobytes()
        return stored.isascii() and b'"' not in stored and b"'" not in stored


class VertexNames:
    """Gives each field a code while reading, and each code its vertex at the end.

    A small id has the code `2 * id`; anything else, twice its number in a hash table plus one.
    """

    def __init__(self, expects_ids: bool) -> None:
        self._expects_ids = expects_ids
        self._spellings = Spellings()
        self._has_id = np.zeros(0, np.bool_)
        self._fields_read = 0

    def codes(self, rows: Rows, fields: Indices) -> Indices:
        if not self._expects_ids or not len(fields):
            return 2 * self._spellings.number(rows, fields) + 1
        self._fields_read += len(fields)
        ids, starts = rows.values[fields], rows.starts[fields]
        is_direct = ids.view(np.uint64) < min(DIRECT_IDS_PER_FIELD * self._fields_read, CODE_LIMIT)
        has_zero = np.flatnonzero(np.frombuffer(rows.text, np.uint8)[starts] == DIGIT_0)
        is_direct[has_zero] &= rows.ends[fields[has_zero]] - starts[has_zero] == 1
        codes = 2 * ids
        if not is_direct.all():
            codes[~is_direct] = 2 * self._spellings.number(rows, fields[~is_direct]) + 1
            ids = ids[is_direct]
        self._has_id = grown(self._has_id, int(ids.max(initial=0)) + 1)
        self._has_id[ids] = True
        return codes

    def resolve(self) -> tuple[Sequence[object], NDArray[np.int32]]:
        """The labels, and the vertex of each code. Ids are sorted; text keeps its order."""
        direct, texts = np.flatnonzero(self._has_id), self._spellings.texts()
        labels: Sequence[object]
        if (hashed := as_ids(texts)) is not None:
            all_ids = np.concatenate((direct, np.array(hashed, np.int64)))
            distinct, vertices = np.unique(all_ids, return_inverse=True)
            labels = id_labels(distinct)
        elif not len(direct) and self._spellings.are_plain:
            labels, vertices = texts, np.arange(len(texts))
        else:
            index: dict[str, int] = {}
            every = (*map(str, direct.tolist()), *map(unguarded, texts))
            vertices = np.array([index.setdefault(text, len(index)) for text in every], np.int64)
            labels = list(index)
            if merged := merged_spellings(labels, normal_form):
                labels, vertices = merged[0], merged[1][vertices]
        vertex_of_code = np.zeros(2 * max(len(self._has_id), len(texts)), np.int32)
        vertex_of_code[2 * direct] = vertices[: len(direct)]
        vertex_of_code[1 : 2 * len(texts) : 2] = vertices[len(direct) :]
        return labels, vertex_of_code


def id_labels(ids: Indices) -> Sequence[int]:
    """Sorted, distinct ids as labels that take little room."""
    if len(ids) and int(ids[-1]) - int(ids[0]) == len(ids) - 1:
        return range(int(ids[0]), int(ids[-1]) + 1)
    return array("q", ids.astype(np.int64).tobytes())
