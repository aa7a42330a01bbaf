"""GML: `graph [ node [ id 1 label "a" weight 2 ] edge [ source 1 target 2 ] ]`."""

from __future__ import annotations

import html
import re

from parls.io.content import Content, NotAGraphError
from parls.io.formats.attributed.xml import MOST_DEPTH
from parls.io.source import Source
from parls.io.structures.nodes import Nodes, with_spelled_labels
from parls.io.text.decoding import text_chunks

# A key with its value, which may open a list; or the end of a list; or anything else.
_PAIR = re.compile(
    r'(?:\s|#.*)*+(?:([A-Za-z][^\s\[\]"]*+)(?:\s|#.*)*+("[^"]*"|\[|[^\s\[\]"]+)|(\S|\Z))'
)
_REFERENCE = re.compile(r"&#?\w{1,10};")  # As GML spells what is not ASCII.
_STANDARD = ("id", "label", "source", "target")


def recognises(source: Source, lines: list[bytes]) -> bool:
    start = b"\n".join(lines[:100])
    return bool(re.search(rb"(?im)^[ \t]*graph\s*\[\s*(\]|#|[a-z]\w*[\s\[])", start))


def read(source: Source) -> Content:
    source.check_packing()
    text, nodes, graphs = source.whole(20, text_chunks(source)).decode(), Nodes(), 0
    path: list[str] = []
    fields: dict[str, str] = {}
    for pair in _PAIR.finditer(text):
        key, value, other = pair.groups()
        is_in_graph = len(path) == 2 and path[0] == "graph"
        try:
            if value == "[":
                path.append(key.lower())
                if len(path) > MOST_DEPTH:
                    raise NotAGraphError("the lists are nested too deeply")
                if (graphs := graphs + (path == ["graph"])) > 1:
                    raise NotAGraphError("a second graph starts here; save each by itself")
            elif key and is_in_graph:
                value = _REFERENCE.sub(lambda found: html.unescape(found[0]), value.strip('"'))
                fields[key.lower() if key.lower() in _STANDARD else key] = value
            elif other == "]" and path:
                if (kind := path.pop()) == "node" and is_in_graph:
                    nodes.add_node(fields.pop("id")).update(fields)
                elif kind == "edge" and is_in_graph:
                    nodes.ends += fields["source"], fields["target"]
                fields = {} if is_in_graph else fields
            elif other:
                raise NotAGraphError("expected a key and its value")
        except (KeyError, NotAGraphError) as error:
            cause = f"this {kind} has no {error}" if isinstance(error, KeyError) else str(error)
            raise source.error(cause, text.count("\n", 0, pair.end()) + 1) from None
    if path or not graphs:
        raise source.error("there is no complete `graph [ ... ]`; is the file cut short?")
    return with_spelled_labels(nodes.content(("label", "name"), {}))
