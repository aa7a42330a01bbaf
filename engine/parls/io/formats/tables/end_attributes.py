"""A vertex attribute that each row of an edge list repeats for its two ends."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.quoting import shown
from parls.graph.spelling import plain_number
from parls.io.source import Source
from parls.io.text.naming import Spellings, grown
from parls.io.text.rows import Indices, Rows
from parls.io.text.scanner import EMPTY


class EndAttribute:
    def __init__(self, name: str) -> None:
        self.name, self._spellings = name, Spellings()
        self._of_code = np.zeros(0, np.int64)  # The spelling's number plus one.

    def add(self, rows: Rows, codes: Indices, fields: Indices) -> None:
        is_filled = rows.values[fields] != EMPTY
        codes, fields = codes[is_filled], fields[is_filled]
        numbers = self._spellings.number(rows, fields) + 1
        self._of_code = grown(self._of_code, int(codes.max(initial=0)) + 1)
        is_new = self._of_code[codes] == 0
        self._of_code[codes[is_new]] = numbers[is_new]
        if clash := self._first_clash(numbers, self._of_code[codes]):
            raise rows.error(f"a vertex here has {clash[1]}", fields[clash[0]])

    def _first_clash(self, numbers: Indices, others: Indices) -> tuple[int, str] | None:
        """1200 and 1.2e3 do not clash."""
        for index in np.flatnonzero(numbers != others).tolist():
            one, other = (self._spellings.text(side[index] - 1) for side in (numbers, others))
            if plain_number(one) is None or plain_number(one) != plain_number(other):
                return index, f"more than one {shown(self.name)}: {shown(one)} and {shown(other)}"
        return None

    def column(self, source: Source, labels: Sequence[object], vertices: NDArray[Any]) -> list[Any]:
        codes, texts = np.flatnonzero(self._of_code), [None, *self._spellings.texts()]
        numbers = np.zeros(len(labels), np.int64)
        numbers[vertices[codes]] = self._of_code[codes]
        if clash := self._first_clash(numbers[vertices[codes]], self._of_code[codes]):
            raise source.error(f"vertex {shown(labels[vertices[codes[clash[0]]]])} has {clash[1]}")
        return [texts[number] for number in numbers.tolist()]
