"""XML within our limits. No entity is ever expanded."""

from __future__ import annotations

import gc
import io
import re
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np

from parls.io.content import NotAGraphError
from parls.io.source import Source

MOST_DEPTH = 1000
TAG_BYTES_LIMIT = 1 << 22
TEXT_BYTES_LIMIT = 1 << 26  # Room for the pictures that yEd embeds.
_BYTES_PER_BYTE = 20


def has_root(lines: list[bytes], name: bytes) -> bool:
    text = b"\n".join(lines[:200]).lstrip()
    return text.startswith(b"<") and re.search(rb"<(\w+:|!DOCTYPE )?%b\b" % name, text) is not None


def check_xml(data: bytes) -> None:
    """Applies the limits on length, if there is any long stretch in which no tag ends."""
    step = TAG_BYTES_LIMIT // 2
    if any(data.find(b">", at, at + step) < 0 for at in range(0, len(data) - step, step)):
        codes = np.frombuffer(data, np.uint8)
        marks = np.flatnonzero((codes == ord("<")) | (codes == ord(">")))
        lengths = np.diff(marks, append=len(data))
        if lengths[codes[marks] == ord("<")].max(initial=0) > TAG_BYTES_LIMIT:
            raise NotAGraphError(f"a tag is longer than the limit of {TAG_BYTES_LIMIT >> 20} MiB")
        if lengths.max(initial=0) > TEXT_BYTES_LIMIT:
            raise NotAGraphError(f"a text is longer than the limit of {TEXT_BYTES_LIMIT >> 20} MiB")


def read_graph(source: Source) -> tuple[Element, Element, str]:
    """The root, its one `graph`, and the root's namespace, with which all of its tags start."""
    from defusedxml import DefusedXmlException, ElementTree

    source.check_packing()
    check_xml(data := source.whole(_BYTES_PER_BYTE).lstrip())
    was_collecting = gc.isenabled()
    try:
        # Entities are declared above the root. The rest goes to the quicker parser, written in C.
        next(ElementTree.iterparse(io.BytesIO(data), ["start"]))
        gc.disable()  # Else half of the time goes to searching the growing tree for cycles.
        root = fromstring(data)
    except DefusedXmlException:
        raise source.error("XML entities are not expanded; remove them") from None
    except (ParseError, LookupError, ValueError) as error:
        line = getattr(error, "position", [None])[0]
        cause = str(error).partition(": line")[0]
        raise source.error(f"the XML is broken or cut short ({cause})", line) from None
    finally:
        if was_collecting:
            gc.enable()
    level = [root]
    for _ in range(MOST_DEPTH):
        level = [child for element in level for child in element if len(child)]
    if level:
        raise source.error("the elements are nested too deeply")
    space = root.tag[: root.tag.find("}") + 1]
    if len(graphs := root.findall(f"{space}graph")) != 1:
        raise source.error(f"there are {len(graphs)} <graph> elements; a file must hold one")
    return root, graphs[0], space


def required(element: Element, name: str) -> str:
    if (value := element.get(name)) is None:
        raise NotAGraphError(f"a <{element.tag.rpartition('}')[2]}> has no {name}")
    return value


def ends_of(edges: list[Element]) -> list[str]:
    try:
        return [edge.attrib[end] for edge in edges for end in ("source", "target")]
    except KeyError as missing:
        raise NotAGraphError(f"an <edge> has no {missing.args[0]}") from None
