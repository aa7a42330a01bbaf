"""Labels that may be no vertex or item of their own."""

from __future__ import annotations

import re
from collections.abc import Sequence
from unicodedata import normalize

from parls.graph.quoting import shown
from parls.io.content import Doubt
from parls.io.layout.cells import MISSING, kind_of

_GAP = "\u2029"  # Around each label, so that all are folded at once.
_STRAY = "[ .,;:*'\"`]"
# What is dropped: markup, invisible characters, spare blanks, and marks or zeros at the two ends.
_FOLDS = [
    re.compile(r"\x1b\[[0-9;]*m"),
    re.compile(r"</?[a-z]{1,6}>"),
    re.compile(r"[\0-\x1f\x7f\xad\u200b-\u200f\u2060\ufeff]"),
    re.compile(r" (?:(?<=[a-z] )(?=[0-9])|(?= ))"),
    re.compile(rf"({_GAP})(?:{_STRAY}++(?![0-9{_GAP}])|[+0]+(?=[0-9]))"),
    re.compile(rf"\.(?<=[0-9]\.)0+({_GAP})"),
    re.compile(rf"{_STRAY}(?<![{_GAP}{_STRAY[1:-1]}].){_STRAY}*+({_GAP})"),
]


def twins(labels: Sequence[str]) -> list[str]:
    """Doubts two labels that differ only in letter case, in a stray character or in zeros."""
    joined = _GAP.join(["", *labels, ""])
    folded = (
        normalize("NFKC", joined)
        .casefold()
        .replace("&nbsp;", " ")
        .replace("\u2019", "'")
        .replace("_", " ")
    )
    for fold in _FOLDS:
        folded = fold.sub(_GAP * fold.groups, folded)
    keys = folded.split(_GAP)[1:-1] if folded != joined else []
    if len(keys) != len(labels) or len(set(keys)) == len(keys):
        return []
    seen: dict[str, str] = {}
    pairs = ((seen.setdefault(key, label), label) for key, label in zip(keys, labels, strict=True))
    both = " and ".join(map(shown, next((p for p in pairs if p[0] != p[1]), ())))
    return [Doubt(f"{both} may be one name in two spellings. If so, spell them alike.")] * bool(
        both
    )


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
