"""Tables as programs print them: in brackets, with tuples for labels, or ruled as in Markdown."""

from __future__ import annotations

import re
from collections.abc import Callable

from parls.io.source import Source
from parls.io.text.decoding import head_lines, is_remark, text_chunks
from parls.io.text.dialect import SAMPLED_LINES, TITLE_LINES

_GROUP = re.compile(rb"[\[({]([^\[\](){}]*)[\])}]")
_AROUND_GROUPS = re.compile(rb"[\s\[\](){},;]*")
_COMMENT = re.compile(rb"(?m)^[ \t]*[#%].*")
_APOSTROPHED = re.compile(rb"'([^'\"\n]*)'")
_TUPLE = rb"(\([^()\n\"]*\))"
_TUPLE_ENDS = re.compile(rb"(?m)^%b([ \t,;|])%b(?=\2|$)" % (_TUPLE, _TUPLE))
_RULE = re.compile(rb"(?m)^(?=.*(?:--|==))[ \t|+:=-]+$")
_ROW_COUNT = re.compile(rb"(?m)^\([0-9]+ rows?\)$")  # As psql ends a result.
_OUTER_BARS = re.compile(rb"(?m)^[ \t]*\||\|[ \t]*$")


def undecorated(source: Source) -> Source:
    """The same table as plain rows; the source itself if it has no decoration."""
    if (rewrite := _rewriting(head_lines(source), source.is_short)) is None:
        return source
    source.check_packing()
    return source.rewritten(rewrite(source.whole(overhead=20, chunks=text_chunks(source))))


def _rewriting(lines: list[bytes], is_whole: bool) -> Callable[[bytes], bytes] | None:
    sample = [line for line in lines[:SAMPLED_LINES] if not is_remark(line)]
    if not sample:
        return None
    if any(map(_RULE.fullmatch, sample[:TITLE_LINES])) and b"\0" not in sample[0]:
        return _without_rules
    if all(map(_TUPLE_ENDS.match, sample)) and (len(sample) > 1 or b"),(" not in sample[0]):
        return lambda text: _TUPLE_ENDS.sub(rb'"\1"\2"\3"', text)
    text = b"\n".join(sample)
    if not is_whole or len(lines) > SAMPLED_LINES:
        text = text[: max(map(text.rfind, b"])}")) + 1]
    is_one_a_line = all(len(_GROUP.findall(line)) == 1 for line in sample)
    is_nested = re.match(rb"\s*[\[({]\s*[\[({]", text)
    if (is_one_a_line or is_nested) and _are_groups(text) and b":" not in text:
        return _without_brackets
    return None


def _are_groups(text: bytes) -> bool:
    is_nested_deeper = re.search(rb"[\[({]\s*[\[({]\s*[\[({]|[\])}]\s*[\])}]\s*,\s*[\[({]", text)
    return not is_nested_deeper and bool(text and _AROUND_GROUPS.fullmatch(_GROUP.sub(b"", text)))


def _without_rules(text: bytes) -> bytes:
    return _OUTER_BARS.sub(b"", _ROW_COUNT.sub(b"", _RULE.sub(b"", text)))


def _without_brackets(text: bytes) -> bytes:
    """Leaves the text as it is, to be refused, if it turns out to hold more than groups."""
    if not _are_groups(groups := _COMMENT.sub(b"", text)):
        return text
    rows = (row.replace(b"\n", b" ") for row in _GROUP.findall(groups))
    return _APOSTROPHED.sub(rb'"\1"', b"\n".join(rows))
