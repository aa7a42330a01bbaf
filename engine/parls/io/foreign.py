"""Files that people give in place of a graph, and graph formats that are not read, by name."""

from __future__ import annotations

import re

from parls.io.source import Source
from parls.io.text.dialect import SAMPLED_LINES

_AT_START = {
    rb"\s*(<\?xml[^>]*>\s*)?<(!doctype\s+html|html|head|body|table)\b": (
        "this is a web page, not a graph; download the raw file"
    ),
    rb"(\d\d\d:? )?(not found|forbidden|access denied)\s*$": (
        "this is a server's error message, not a graph; download it again"
    ),
    rb"version https://git-lfs": "this is a Git LFS pointer, not the graph; run `git lfs pull`",
    rb"\x80[\x02-\x05]": "this is a pickle, which can run code; save the graph as GraphML or .npz",
    rb"\xd0\xcf\x11\xe0": "this is an old or locked Office file; save it as .xlsx or CSV",
    rb"MATLAB \d": "this is a MATLAB file; save the matrix as Matrix Market",
    rb"\0?([\t-~]\0){4}": "this is UTF-16 without a byte order mark; save it as UTF-8",
}
_BELOW_COMMENTS = {
    rb'(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{': "Graphviz DOT",
    rb"dl([\s,]+(n[rcm]?[\s=]+\d|format\s*=)| *\n)": "UCINET's DL",
    rb"LEDA\.GRAPH": "LEDA",
    rb"(name|type|comment|dimension)\s*:.*\n\s*\w+_(section|type|format)\b": "TSPLIB",
    rb"t\s+(#\s*)?\d+(\s+\d+)?\s*\nv\s+\d": "gSpan's format",
}
_BY_SUFFIX = {".lad": "LAD", ".lgl": "LGL", ".tgf": "the Trivial Graph Format", ".d6": "digraph6"}
# These have no signature, but marks that an edge list would take for comments.
_BY_MARKS = {
    rb"(%.*\n)*(# \S+\n)++([^\s#]+( [-+.\de]+)?\n)++# \S+\n": "LGL",
    rb"(\d+( .*)?\n){2,}#\s*\n\d": "the Trivial Graph Format",
}
_COMMENTS = re.compile(rb"(\s+|(#|%|//|c )[^\n]*|/\*.*?\*/)*+", re.DOTALL)
_FIX = "which is not read; save the graph as GraphML or as an edge list"


def refuse_foreign(source: Source, lines: list[bytes]) -> None:
    for pattern, cause in _AT_START.items():
        if re.match(pattern, source.head, re.IGNORECASE):
            raise source.error(cause)
    start = b"\n".join(lines[:SAMPLED_LINES]) + b"\n"
    text = start[comments.end() :] if (comments := _COMMENTS.match(start)) else start
    for pattern, name in _BELOW_COMMENTS.items():
        if re.match(pattern, text, re.IGNORECASE | re.DOTALL):
            raise source.error(f"this is {name}, {_FIX}")
    marked = (name for pattern, name in _BY_MARKS.items() if re.match(pattern, start))
    if not source.columns and (kind := _BY_SUFFIX.get(source.suffix) or next(marked, None)):
        raise source.error(f"this looks like {kind}, {_FIX}, or name its format with --format")
    if source.suffix == ".hgr" and not re.search(rb"(?m)^p ", start):
        raise source.error("this is an hMETIS hypergraph, not a graph: an edge has two ends")
