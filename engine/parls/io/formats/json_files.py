"""JSON: node-link data, and whatever else is a graph once it is a Python object."""

from __future__ import annotations

import json
import re
from typing import Any

from parls.io.content import Content, NotAGraphError
from parls.io.source import Source
from parls.io.structures.dispatch import from_object
from parls.io.structures.nodes import with_spelled_labels
from parls.io.text.decoding import text_chunks
from parls.io.text.naming import as_ids

_START = re.compile(rb'\s*(\{\s*("[^"]*"\s*:|\}\s*$)|\[\s*\{\s*"|\[\s*\]\s*$)')
_LISTS = re.compile(rb'\s*\[\s*\[\s*(\]|("[^"]*"|[-+.\w]+)\s*[,\]])')
_BYTES_PER_BYTE = 30
_TOO_DEEP = "the JSON is nested too deeply"


def recognises(source: Source, lines: list[bytes]) -> bool:
    start = b"\n".join(lines[:20])
    return bool(
        _START.match(start) or (_LISTS.match(start) and not re.search(rb"True|False|\(", start))
    )


def _object(pairs: list[tuple[str, Any]]) -> dict[Any, Any]:
    """JSON's keys are text, where the same vertices as values may be numbers."""
    keys: list[Any] = [key for key, _ in pairs]
    if keys and keys[0][-1:].isdigit():
        keys = as_ids(keys) or keys
    if len(mapping := dict(zip(keys, (value for _, value in pairs), strict=True))) < len(pairs):
        raise NotAGraphError("an object of the JSON has one key twice")
    return mapping


def parsed(source: Source) -> Any:
    """JSON Lines give a list."""
    source.check_packing()
    text = source.whole(_BYTES_PER_BYTE, text_chunks(source)).decode()
    decode = json.JSONDecoder(object_pairs_hook=_object).decode
    try:
        try:
            return decode(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [decode(line) for line in text.split("\n") if line.strip()]
    except RecursionError:
        raise source.error(_TOO_DEEP) from None
    except ValueError as error:
        cause = f"the JSON is broken or cut short ({getattr(error, 'msg', 'a number is too long')})"
        raise source.error(cause, getattr(error, "lineno", None)) from None


def read(source: Source) -> Content:
    try:
        content = from_object(parsed(source), source.weights, source.columns, in_python=False)
    except RecursionError:
        raise source.error(_TOO_DEEP) from None
    return with_spelled_labels(content)
