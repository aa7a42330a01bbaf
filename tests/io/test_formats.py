"""Labels and weights in the formats of other tools, and files that must not run on."""

import gzip
import io
import json
import sys
import zipfile

import networkx as nx
import openpyxl
import pandas as pd
import pytest

from parls.errors import InputError
from parls.io import source
from parls.io.load import load_graph
from tests.io.graphs import edges_of, pairs, weights_of

WEIGHTS = {"oak tree": 1.5, "elm": 2, "lone": 3}
EDGES = pairs(("oak tree", "elm"))


def write_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


def write_pajek(graph, path):
    nx.set_node_attributes(graph, {label: str(w) for label, w in WEIGHTS.items()}, "Weight")
    nx.write_pajek(graph, path)


@pytest.mark.parametrize(
    "write",
    [nx.write_gexf, write_pajek, write_json(nx.node_link_data), write_json(nx.cytoscape_data)],
)
def test_vertex_weights_are_read_and_edge_weights_are_not(tmp_path, write):
    peer = nx.Graph()
    peer.add_nodes_from((label, {"Weight": float(w)}) for label, w in WEIGHTS.items())
    peer.add_edge("oak tree", "elm", weight=99)
    write(peer, path := tmp_path / "graph")
    graph = load_graph(path)
    assert (edges_of(graph), weights_of(graph)) == (EDGES, WEIGHTS)


def test_gexf_from_gephi_has_labels_and_defaults(load):
    graph = load(
        '<gexf xmlns="http://www.gexf.net/1.3"><graph><attributes class="node">'
        '<attribute id="w" title="weight"><default>3</default></attribute></attributes><nodes>'
        '<node id="0" label="oak tree"><attvalues><attvalue for="w" value="1.5"/>'
        "</attvalues></node>"
        '<node id="1" label="elm"><attvalues><attvalue for="w" value="2"/></attvalues></node>'
        '<node id="2" label="lone"/></nodes>'
        '<edges><edge source="0" target="1"/></edges></graph></gexf>'
    )
    assert (edges_of(graph), weights_of(graph)) == (EDGES, WEIGHTS)


def test_yed_labels_are_read_and_its_groups_are_no_vertices(load):
    node = '<node id="{}"><data key="g"><y:NodeLabel>{}<y:LabelModel/></y:NodeLabel></data></node>'
    graph = load(
        '<graphml xmlns:y="y"><graph><node id="n0" yfiles.foldertype="group"><graph>'
        f"{node.format('n0::n0', 'oak tree')}</graph></node>{node.format('n1', 'elm')}"
        '<edge source="n0::n0" target="n1"/></graph></graphml>'
    )
    assert (edges_of(graph), graph.vertex_count) == (EDGES, 2)


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_workbook_gives_its_edges_and_its_weights(saved):
    edges = [["Trees"], [], [None, "From", "To"], [None, "oak tree", "elm"]]
    path = saved(workbook(Nodes=[["Id", "Weight"], *WEIGHTS.items()], Edges=edges), "book.xlsx")
    graph = load_graph(path, weights=path)
    assert (graph.file_format, edges_of(graph), weights_of(graph)) == ("excel", EDGES, WEIGHTS)
    with pytest.raises(InputError, match=r"several sheets \('a', 'b'\); name the one to read"):
        load_graph(saved(workbook(a=edges, b=edges)))


def test_parquet_gives_edges_and_weights_and_names_its_missing_library(load, saved, monkeypatch):
    edges = pd.DataFrame({"km": [5], "to": ["elm"], "from": ["oak tree"]}).to_parquet()
    weights = saved(pd.Series(WEIGHTS).to_frame("price").to_parquet(), "weights")
    graph = load(edges, weights=f"{weights}:price")
    assert (edges_of(graph), weights_of(graph)) == (EDGES, WEIGHTS)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match=r"needs pyarrow.*parls\[parquet\]"):
        load(edges)


def test_dimacs_v_lines_are_weights_only_without_a_d_line(load):
    assert weights_of(load("p edge 2 0\nv 1 7\nv 2 9\n")) == {1: 7, 2: 9}
    assert weights_of(load("p edge 2 0\nd 1\nv 1 7\nv 2 9\nn 1 5\nn 2 6\n")) == {1: 5, 2: 6}


# What starts each file, and what it then repeats.
ENDLESS = {
    "GraphML attribute": (b'<graphml><graph><node id="', b"a"),
    "GraphML text": (b'<graphml><graph><node id="a"><data key="a">', b"a"),
    "GraphML elements": (b"<graphml><graph>", b"<a/>"),
    "GEXF attribute": (b'<gexf><graph><nodes><node id="', b"a"),
    "GEXF depth": (b"<gexf><graph>", b"<nodes>"),
    "GML depth": (b"graph [ ", b"a [ "),
    "GML string": (b'graph [ label "', b"a"),
    "DIMACS edges": (b"p edge 3 1\n", b"e 1 2\n"),
    "DIMACS weights": (b"p edge 3 1\n", b"n 1 2\n"),
    "PACE": (b"p td 3 1\n", b"1 2\n"),
    "Matrix Market": (b"%%MatrixMarket matrix coordinate pattern general\n3 3 1\n", b"1 2\n"),
    "JSON depth": (b'{"nodes": ', b"["),
    "JSON string": (b'{"nodes": "', b"a"),
    "Pajek": (b"*Vertices 3\n*Edges\n", b"1 2\n"),
    "graph6": (b">>graph6<<E", b"~"),
    "sparse6": (b">>sparse6<<:E", b"?"),
    "adjacency list": (b"1: 2\n", b"2: 1\n"),
    "brackets": (b"(1, 2)\n", b"(1, 2)\n"),
}


def endless(name, megabytes):
    """Packed members in a row unpack as one file."""
    start, repeated = ENDLESS[name]
    return gzip.compress(start) + gzip.compress(repeated * (10**6 // len(repeated))) * megabytes


@pytest.mark.slow
@pytest.mark.parametrize("name", ENDLESS)
def test_a_small_packed_file_is_refused_long_before_its_end(load, name):
    chunks = []
    with pytest.raises(InputError, match=r"limit|far past|too deeply"):
        load(endless(name, 40), progress=chunks.append)
    assert len(chunks) * source.CHUNK_BYTES < 30 * 10**6


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'<gexf><graph><node id="' + b"a" * (5 << 20), "a tag is longer than the limit"),
        (
            b"<gexf>" + b"<graph>" + b"<a>" * 2000 + b"</a>" * 2000 + b"</graph></gexf>",
            "nested too deeply",
        ),
        (b"graph [ " + b"a [ " * 2000, "nested too deeply"),
        (b'{"nodes": ' + b"[" * 100_000, "nested too deeply"),
        (b":~~?C????", "vertices are declared, and nearly all are in no edge"),
        (b"*Vertices 99999999999\n", "beyond the limit"),
    ],
    ids=lambda value: value[:12],
)
def test_an_unpacked_file_has_limits_too(load, content, cause):
    with pytest.raises(InputError, match=cause):
        load(content)


def with_sheet(rows):
    with zipfile.ZipFile(io.BytesIO(workbook())) as book:
        members = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    members[sheet] = members[sheet].replace(b"<sheetData>", b"<sheetData>" + rows)
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return file.getvalue()


def test_a_small_workbook_or_parquet_file_cannot_stand_for_a_huge_table(load):
    far = b"".join(b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>' % (n, n) for n in range(1, 999))
    same = pd.DataFrame({"source": [1] * 200_000, "target": 2}).to_parquet()
    for content in (with_sheet(b"<row/>" * 10**6), with_sheet(far), same):
        with pytest.raises(InputError, match=r"graph: (it unpacks|the sheet spans)"):
            load(content)
