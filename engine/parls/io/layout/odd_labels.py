"""Labels that may be no vertex or item of their own."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain
from unicodedata import normalize

import numpy as np

from parls.graph.quoting import shown
from parls.io.content import Doubt
from parls.io.layout.cells import MISSING, kind_of

_GAP, _BLOCK = "\n", 1 << 12  # Labels are folded this many at once, with a gap around each.
_STRAY = "[ .,;:*'\"`]"
# What is dropped: markup, invisible characters, spare blanks, and marks or zeros at the two ends.
_FOLDS = [
    re.compile(r"\x1b\[[0-9;]*m"),
    re.compile(r"</?[a-z]{1,6}>"),
    re.compile(r"[\0-\t\v-\x1f\x7f\xad\u200b-\u200f\u2060\ufeff]"),
    re.compile(r" (?:(?<=[a-z] )(?=[0-9])|(?= ))"),
    re.compile(rf"({_GAP})(?:{_STRAY}++(?![0-9{_GAP}])|[+0]+(?=[0-9]))"),
    re.compile(rf"\.(?<=[0-9]\.)0+({_GAP})"),
    re.compile(rf"{_STRAY}(?<![{_GAP}{_STRAY[1:-1]}].){_STRAY}*+({_GAP})"),
]


def _folded(labels: Sequence[str]) -> list[str]:
    joined = _GAP.join(["", *(label.replace(_GAP, "") for label in labels), ""])
    folded = normalize("NFKC", joined).casefold()
    for spelling, plain in (("&nbsp;", " "), ("\u2019", "'"), ("_", " ")):
        folded = folded.replace(spelling, plain)
    for fold in _FOLDS:
        folded = fold.sub(_GAP * fold.groups, folded)
    return folded.split(_GAP)[1:-1]


def twins(labels: Sequence[str]) -> list[str]:
    """Doubts two labels that differ only in letter case, in a stray character or in zeros."""
    blocks = (_folded(labels[start : start + _BLOCK]) for start in range(0, len(labels), _BLOCK))
    hashes = np.fromiter(map(hash, chain.from_iterable(blocks)), np.int64, len(labels))
    ordered = np.sort(hashes)
    for repeated in ordered[1:][ordered[1:] == ordered[:-1]]:
        if (
            len(
                found := dict.fromkeys(
                    labels[at] for at in np.flatnonzero(hashes == repeated).tolist()
                )
            )
            > 1
        ):
            both = " and ".join(map(shown, [*found][:2]))
            return [Doubt(f"{both} may be one name in two spellings. If so, spell them alike.")]
    return []


def missing_marks(labels: Sequence[str]) -> list[str]:
    fix = "If it stands for a missing value, remove it."
    found = sorted(MISSING.intersection(labels))
    return [Doubt(f"{shown(name)} is read as a name. {fix}") for name in found]


def label_doubts(labels: Sequence[object] | None, has_ids: bool) -> list[str]:
    """For the vertices of a table. `has_ids` if most of its first ends are numbers."""
    if not labels:
        return []
    if not isinstance(labels, list):  # Sorted ids.
        if labels[0] == -1 and len(labels) > 1:
            return [Doubt("-1 is read as a vertex. If it marks a gap or the end, remove its rows.")]
        return []
    texts = [label for label in labels if isinstance(label, str)]
    doubts = missing_marks(texts) + twins(texts)
    strays = [text for text in texts if kind_of(text) != "id"] if has_ids else []
    if 0 < 2 * len(strays) < len(labels) + 2:
        cause = f"{shown(strays[0])} stands among numbers, and is read as a vertex"
        doubts.append(Doubt(f"{cause}. If it is a slip or a remark, correct it."))
    return doubts
