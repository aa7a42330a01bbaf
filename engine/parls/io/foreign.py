"""Files that are no graph, or a graph in a format that is not read. Each is refused by name."""

from __future__ import annotations

import re

from parls.io.source import Source
from parls.io.text.decoding import is_remark
from parls.io.text.tables import SAMPLED_LINES

_CONVERT = "which is not read; save the graph as GraphML or as an edge list"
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
    rb"%PDF-": "this is a PDF document, not a graph",
    rb"\x89PNG|\xff\xd8\xff|\s*(<\?xml.{0,400}?)?<svg\b": "this is a picture, not a graph",
    rb"MATLAB \d": "this is a MATLAB file; save the matrix as Matrix Market",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]": (
        "this kind of archive is not read (gz, bz2, xz and zip are); unpack it"
    ),
    rb"ARROW1\0|\x89HDF|SQLite format \d|ORC[\0-\x1f]|<stata_dta>|RD[XA]\d\n|X\n\0\0\0": (
        "this is a binary table (Feather, HDF5, SQLite, ORC, Stata or R); save it as CSV or Parquet"
    ),
}
_BELOW_COMMENTS = {
    rb'(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{': "Graphviz DOT",
    rb"dl([\s,]+(n[rcm]?[\s=]+\d|format\s*=)| *\n)": "UCINET's DL",
    rb"LEDA\.GRAPH": "LEDA",
    rb"(name|type|comment|dimension)\s*:.*\n\s*\w+_(section|type|format)\b": "TSPLIB",
    rb"(weighted)?(adjacencygraph|edgearray)\s*\n": "Ligra's format",
    rb"nodedef>": "GUESS's GDF",
    rb"\*(node|tie) data": "NetDraw's VNA",
    rb"\(tlp\s": "Tulip's format",
    rb"t\s+(#\s*)?\d+(\s+\d+)?\s*\nv\s+\d": "gSpan's format",
    rb"(graph|flowchart) +(td|tb|bt|lr|rl)\b;? *\n[^\n]*--": "a Mermaid diagram",
    rb"@prefix\s|<\w+://[^>\s]*> +<\w+://[^>\s]*> [^\n]*\.\s": "RDF",
    rb"\\(documentclass|begin\{)": "LaTeX",
    rb"\xe2\x95[\x99\x9f]\xe2\x94\x80|\+-- ": "a drawing in text",
}
_BY_SUFFIX = {
    ".dl": "UCINET's DL",
    ".dot": "Graphviz DOT",
    ".gv": "Graphviz DOT",
    ".lad": "LAD",
    ".lgl": "LGL",
    ".tgf": "the Trivial Graph Format",
    ".d6": "digraph6",
}
_COMMENTS = re.compile(rb"(\s+|(#|%|//|c )[^\n]*|/\*.*?\*/)*+", re.DOTALL)
_LAD_ROW = re.compile(rb"\s*[0-9]{1,9}(\s+[0-9]{1,9})*\s*")


def refuse_foreign(source: Source, lines: list[bytes]) -> None:
    start = b"\n".join(lines[:SAMPLED_LINES]) + b"\n"
    for pattern, cause in _AT_START.items():
        if re.match(pattern, start, re.IGNORECASE | re.DOTALL):
            raise source.error(cause)
    text = start[comments.end() :] if (comments := _COMMENTS.match(start)) else start
    names = (name for sign, name in _BELOW_COMMENTS.items() if re.match(sign, text, re.I | re.S))
    rows = [line for line in lines[:SAMPLED_LINES] if not is_remark(line)]
    if name := next(names, None):
        raise source.error(f"this is {name}, {_CONVERT}")
    if source.columns:
        return
    is_whole = source.is_short and len(lines) <= SAMPLED_LINES
    if name := _BY_SUFFIX.get(source.suffix) or _without_signature(lines, rows, is_whole):
        raise source.error(f"this looks like {name}, {_CONVERT}, or name its format with --format")
    if source.suffix == ".hgr" and not re.search(rb"(?m)^p ", start):
        raise source.error("this is an hMETIS hypergraph, not a graph: an edge has two ends")


def _without_signature(lines: list[bytes], rows: list[bytes], is_whole: bool) -> str | None:
    if len(rows) > 2 and len(rows[0].split()) == 1 and all(map(_LAD_ROW.fullmatch, rows)):
        # The number of vertices, and then each one's degree and neighbours.
        (count,), *lists = (list(map(int, row.split())) for row in rows)
        fits = count == len(lists) if is_whole else any(len(row) != 2 for row in lists)
        if fits and all(
            row[0] == len(row) - 1 and max(row[1:], default=0) < count for row in lists
        ):
            return "LAD"
    # The nodes with their labels, a line with only `#`, and then edges between those nodes.
    stripped = [line.strip() for line in lines[:SAMPLED_LINES]]
    if stripped.count(b"#") == 1 and 1 < (mark := stripped.index(b"#")) < len(stripped) - 1:
        nodes = [line.split()[0] for line in stripped[:mark] if not is_remark(line)]
        ends = {word for line in stripped[mark + 1 :] for word in line.split()[:2]}
        if ends and len(set(nodes)) == len(nodes) and ends <= set(nodes):
            return "the Trivial Graph Format"
    return None
