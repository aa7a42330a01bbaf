"""GML: `graph [ node [ id 1 label "a" weight 2 ] edge [ source 1 target 2 ] ]`."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator

from parls.graph.quoting import shown
from parls.io.content import Content, NotAGraphError
from parls.io.formats.attributed.xml import MOST_DEPTH
from parls.io.source import Source
from parls.io.structures.nodes import Nodes, with_spelled_labels
from parls.io.text.decoding import text_chunks

_TOKEN = re.compile(r'\n|#.*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_REFERENCE = re.compile(r"&#?\w{1,10};")


def recognises(source: Source, lines: list[bytes]) -> bool:
    start = b"\n".join(lines[:100])
    return bool(re.search(rb"(?im)^[ \t]*graph\s*\[\s*(\]|#|[a-z]\w*[\s\[])", start))


def _tokens(source: Source) -> Iterator[tuple[str, int]]:
    line = 1
    for match in _TOKEN.finditer(source.whole(4, text_chunks(source)).decode()):
        if match[0][0] not in "\n#":
            yield match[0], line
        line += match[0].count("\n")


def _text(token: str) -> str:
    """GML spells what is not ASCII with HTML's fixed character references."""
    return _REFERENCE.sub(lambda reference: html.unescape(reference[0]), token.strip('"'))


def read(source: Source) -> Content:
    source.check_packing()
    nodes, tokens = Nodes(), _tokens(source)
    path: list[str] = []
    fields: dict[str, str] = {}
    graphs = 0
    for key, line in tokens:
        if key == "]" and path:
            if len(path) == 2 and path[0] == "graph":
                _add(nodes, path[1], fields, line)
                fields = {}
            path.pop()
            continue
        value, _ = next(tokens, ("]", line))
        if not key[0].isalpha() or value == "]":
            raise source.error(f"expected a key and its value, but found {shown(key)}", line)
        if value == "[":
            path.append(key.lower())
            if len(path) > MOST_DEPTH:
                raise source.error("the lists are nested too deeply", line)
            if (graphs := graphs + (path == ["graph"])) > 1:
                raise source.error(
                    "a second graph starts here; save each in a file of its own", line
                )
        elif len(path) == 2 and path[0] == "graph":
            is_standard = key.lower() in ("id", "label", "source", "target")
            fields[key.lower() if is_standard else key] = _text(value)
    if path or not graphs:
        raise source.error("there is no complete `graph [ ... ]`; is the file cut short?")
    return with_spelled_labels(nodes.content(("label", "name"), {}))


def _add(nodes: Nodes, kind: str, fields: dict[str, str], line: int) -> None:
    try:
        if kind == "node":
            nodes.add_node(fields.pop("id"), line).update(fields)
        elif kind == "edge":
            nodes.add_edge(fields["source"], fields["target"])
    except KeyError as missing:
        raise NotAGraphError(f"this {kind} has no {missing.args[0]}", line) from None
