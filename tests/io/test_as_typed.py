"""Files as people save or type them give the clean file's graph, or a message with the cause."""

import pytest

from parls.errors import InputError
from tests.io.graphs import edges_of, pairs, weights_of

PAW = pairs((1, 2), (1, 3), (2, 3), (3, 4))
PAW_FILES = {
    "dimacs": [
        "p edge 4 4\re 1 2\re 1 3\re 2 3\re 3 4",
        "p edge 4 4\r\r\ne 1 2\r\r\ne 1 3\r\r\ne 2 3\r\r\ne 3 4\r\r\n\x1a",
        'My graph\nc "open\nc-----\np edge 4 4\ne 1 2 # first\n% x\ne 1 3\ne 2 3\ne\u00a03 4\n',
        "p edge 4 4\ne 1 2 7\ne 1 3 0.5\ne 2.0 3e0 1\ne 03 +4 2\n",
        "p sp 4 5\na 1 2 9\na 2 1 9\na 1 3 9\na 2 3 9\na 3 4 9\n",
        "p edge 4 4\nd 2 L2\nv 1 0.5 0.5\ne 1 2\ne 1 3\ne 2 3\ne 3 4\n",
        "```\np edge 4 3\ne 1 2\ne 1 3\ne 2 3\ne 3 4\n```\n",
    ],
    "pace": ["c x\np td 4 4\n1 2\n1 3\nc y\n2 3\n3 4\n"],
    "mtx": [
        "%%MatrixMarket matrix coordinate real general\n"
        "4 4 5\n1 2 1\n1 3 -2\n2 3 .1\n3 4 1\n1 4 0.0e0",
        "%%matrixmarket matrix coordinate complex hermitian\n"
        "4 4 4\n2 1 0 1\n3 1 1 0\n3 2 1 1\n4 3 0 2",
        "%%MatrixMarket matrix array real symmetric\n4 4\n0\n1\n1\n0\n0\n1\n0\n0\n1\n0\n",
        "%%MatrixMarket matrix array real skew-symmetric\n4 4\n1\n1\n0\n1\n0\n1\n",
    ],
    "metis": [
        "4 4\n2 3\n1 3\n% note\n1 2 4\n3\n",
        "4 4 1\n2 9 3 9\n1 9 3 9\n1 9 2 9 4 9\n3 9\n\n\n",
        "4 4 100\n7 2 3\n7 1 3\n7 1 2 4\n7 3\n",
    ],
    "edges": [
        "1 2\n1\t3\n  2   3\n\n3 4 // last\n",
        "% sym\n1 2 0,5\n1 3 1,5\n2 3 2,5\n3 4 1\n",
        "1 2 {'weight': 2, 'a': 1}\n1 3 {}\n2 3 {}\n3 4 {'weight': 2}\n",
        "1.0e+00 2.0e+00\n1.0e+00 3.0e+00\n2.0e+00 3.0e+00\n3.0e+00 4.0e+00\n",
        "My little graph\nfirst second\n1 2\n1 3\n2 3\n3 4\n",
        "# Nodes: 4 Edges: 8\n1 2\n1 3\n2 3\n3 4\n",
    ],
    "counted-edges": ["4 4\n1 2 5\n1 3 5\n2 3 5\n3 4 5\n", "4 4 4\n1 2\n1 3\n2 3\n3 4\n"],
    "csv": [
        "sep=;\nlinks;;\n\nVon;Nach;km\n1;2;0,5\n1;3;1\n2;3;1\n3;4;1\n;;\n",
        ",source,target\n0,1,2\n1,1,3\n2,2,3\n3,3,4\n",
        'Id,Type,Target,Source\n7,x,1,2\n8,"a\nb",1,3\n9,x,2,3\n10,x,"3"," 4 "\n',
        "source,target\n1,2\n1,3\nsource,target\n#5,6\n2,3\n3,4\nTotal,\n",
        "1 | 2\n1 | 3\n2 | 3\n3 | 4\n",
    ],
    "tsv": ["from\tto\tweight\n1\t2\t9\n1\t3\t\n2\t3\t9\n3\t4\t9\n"],
    "matrix": [
        "0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n",
        "Links\nExported,today\n\n0,1,1,0\n0,0,1,0\n0,0,0,1\n0,0,0,0\n",
        "0.0 2.5 1e0 0\n2.5 0 1 0\n1 1 0 7\n0 0 7 0.00\n",
        ",1,2,3,4\n1,,1,1,\n2,1,,1,\n3,1,1,,1\n4,,,1,\n",
        "1;2;3;4\n0;0,5;1;0\n0,5;0;1;0\n1;1;0;1\n0;0;1;0\n",
        "FALSE,TRUE,TRUE,FALSE\nTRUE,FALSE,TRUE,FALSE\nTRUE,TRUE,FALSE,TRUE\nFALSE,FALSE,TRUE,FALSE",
    ],
}


@pytest.mark.parametrize(("format", "text"), [(f, t) for f in PAW_FILES for t in PAW_FILES[f]])
def test_the_content_tells_the_format_and_gives_the_clean_graph(load, format, text, both_scanners):
    graph = load(text)
    assert (graph.file_format, edges_of(graph)) == (format, PAW)
    assert weights_of(graph) == dict.fromkeys((1, 2, 3, 4), 1)
    assert edges_of(load(text, format=format)) == PAW


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_labels_survive_any_encoding(load, encoding):
    graph = load("from,to\r\nZürich,Genève\r\n".encode(encoding))
    assert edges_of(graph) == pairs(("Zürich", "Genève"))


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("a,b\nb,c\n", [("a", "b"), ("b", "c")]),
        ("u,v\nv,w\n", [("u", "v"), ("v", "w")]),
        ("u,v\nann,bob\n", [("ann", "bob")]),
        ("node1,node2\nnode3,node4\n", [("node1", "node2"), ("node3", "node4")]),
        ("gene_a,gene_b\nTP53,MDM2\n", [("TP53", "MDM2")]),
        ("who,whom,since\nann,bob,1999\n", [("ann", "bob")]),
        ("ann,bob,high\nbob,cy,3\n", [("ann", "bob"), ("bob", "cy")]),
        ("Friends\nann,bob\nbob,cy\n", [("ann", "bob"), ("bob", "cy")]),
        ("#python,#java\n# note\n#java,c#\n", [("#python", "#java"), ("#java", "c#")]),
        ("New York\tLos Angeles\n", [("New York", "Los Angeles")]),
        ('"New York" Boston 3\n', [("New York", "Boston")]),
        ('from,to\n"say ""hi""",O\'Neil\n', [('say "hi"', "O'Neil")]),
        ("007 9\n9 8\n", [("007", "9"), ("9", "8")]),
        ("-7 1234567890123456789\n", [(-7, 1234567890123456789)]),
        ("0 1\n0 2\n", [(0, 1), (0, 2)]),
        ("0,1,1\n1,2,1\n0,2,1\n", [(0, 1), (1, 2), (0, 2)]),
        ("p edge 3 1\ne 0 2\n", [(0, 2)]),
        (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", [("a", "b"), ("b", "c")]),
        ("Title\n,A,B,C\na,0,1,0\nb,1,0,1\nc,0,1,0\n", [("a", "b"), ("b", "c")]),
        ("a,b,c\n0,1,0\n1,0,1\n0,1,0\n", [("a", "b"), ("b", "c")]),
        ('"a" "b" "c"\n"a" 0 1 0\n"b" 1 0 1\n"c" 0 1 0\n', [("a", "b"), ("b", "c")]),
        ("ann,0,1,0\nbob,1,0,1\ncy,0,1,0\n", [("ann", "bob"), ("bob", "cy")]),
    ],
)
def test_vertices_keep_the_files_own_labels(load, text, edges, both_scanners):
    assert edges_of(load(text)) == pairs(*edges)


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("3 2\n1\n0 2\n1\n", [(0, 1), (1, 2)]),
        ("3 2\n2\n3\n\n", [(1, 2), (2, 3)]),
        ("5 1\n2\n1\n", [(1, 2)]),
        ("7 9\n9 8\n8 7\n", [(7, 9), (9, 8), (8, 7)]),
    ],
)
def test_a_graph_suffix_allows_loose_metis_and_edge_lists(load, text, edges):
    assert edges_of(load(text, "loose.graph")) == pairs(*edges)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("1 2\n2 1\n", "Dropped 1 repeated edge"),
        ("1 2\n2 2\n", "Dropped 1 self-loop"),
        ("# Nodes: 3 Edges: 1\n1 2\n5\n", "1 row with one vertex"),
        ("a,b,3\n", "not used as vertex weights"),
        ("p edge 3 0\nn 1 5\n", "2 vertices without a weight line got 1"),
    ],
)
def test_what_was_dropped_or_assumed_is_noted(load, text, note):
    assert note in " ".join(load(text).notes)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("g", "p edge 3 2\ne 1 2\ne 2", "line 3: expected `e U V`"),
        ("g", "p edge 3 1\ne 1 x\n", "line 2: 'x' is not a vertex number"),
        ("g", "p edge 3 1\ne 1 -2\n", "line 2: '-2' is not a vertex number"),
        ("g", "p edge 3 2\ne 0 1\ne 2 3\n", "line 2: there is a vertex 0 here and a vertex 3"),
        ("g", "p edge 3 4\ne 1 2\ne 2 1\n", "2 edges where line 1 declares 4"),
        ("g", "p edge 3 2\ne 1 2\ne 2 1\ne 1 2\n", "1 edge where line 1 declares 2"),
        ("g", "p edge 2 0\np edge 2 0\n", "line 2: expected no second `p` line"),
        ("g", "p edge 2 0\nn 1 5\nn 1 6\n", "vertex 1 has two weights, 5 and 6"),
        ("g", "e 1 2\ne 2 3\n", "line 1: expected `p edge"),
        ("g", "p cnf 3 1\n1 2 0\n", "a satisfiability formula"),
        ("g", b"11\np edge 9 0\n\0\0", "cut short"),
        ("g", "%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 3\n", "2 by 3"),
        ("g", "%%MatrixMarket matrix coordinate pattern general\n3 3 3\n1 3\n", "declares 3"),
        ("g", "%%MatrixMarket matrix array real general\n2 2\n0\n1\n", "2 values where"),
        ("g.graph", "4 4\n2 3\n1 3\n1 2\n3\n3\n", "line 6: expected the end after 4 vertices"),
        ("g.graph", "5 4\n2 3 4\n1\n", "cut short"),
        ("g.graph", "3 2 10\n7 2\n1 1 3\n", "2 vertices where line 1 declares 3"),
        ("g", "# Nodes: 9 Edges: 9\n1 2\n", "1 edge where line 1 declares 9"),
        ("g", "4 3\n1 2\n2 3\n1 3\n", "Line 1 could be an edge, or the counts"),
        ("g", "1 2 3 4\n2 3\n3 4\n", "could be an adjacency list"),
        ("g", "% bip unweighted\n1 1\n", "bipartite"),
        ("g", "Dear reader\nthis is prose\n", "not a graph in a known format"),
        ("g", "from,to\nBiel, Bienne,Chur\n", "line 2: expected 2 fields"),
        ("g", "from,to\na,b\nb c\n", "line 3: expected two vertices"),
        ("g", 'from,to\na,b\n"c,d\ne,f\n', "line 3: a quote opens here"),
        ("g", "source,km\na,1\n", "The column target is missing"),
        ("g", "source,target\n", "no edges"),
        ("g", "a,b\nc,\0d\n", "line 2: there are zero bytes"),
        ("g", "0,1,1,0\n1,0,1,0\n1,1,0,1\n", "3 rows of 4"),
        (
            "g",
            "0,1,1,0\n1,0,1,NaN\n1,1,0,1\n0,0,1,0\n",
            "line 2: the entry in row 2 and column 4 is not a number",
        ),
        ("g", ",b,a,d\na,1,0,0\nb,0,1,1\nc,1,0,0\n", "'d' has no row"),
        (
            "g",
            ",a,b,c\n,-,-,-\na,0,1,1\nb,1,0,1\nc,1,1,0\n",
            "could hold vertices",
        ),
        ("g", "0 1\n1 0\n", "could be a matrix or edges"),
        ("g", "p edge -3 3\n", "line 1: expected `p edge"),
        ("g", "p edge 3\n", "line 1: expected `p edge"),
        ("g.clq", "hello world\n", "line 1: expected `p edge"),
        ("g.clq", "c only\n", "no line `p edge"),
        ("g.mtx", "hello world\n", "line 1: expected the size line"),
        ("g.graphml", "<graphml><graph>\n<node id='a'/>", "line 2: the XML is broken or cut"),
        ("g.gml", "graph [\n node [ id 1 ]\n", "cut short"),
        ("g", "from,to\n".encode("utf-16-le"), "UTF-16 without a byte order mark"),
        ("g", "Zoé,a\n".encode() + "Zoé,b\n".encode("cp1252"), "mixes two"),
        ("g", "x,y,3\n\ny,z\nz,w\n", "Line 3 has 2 fields"),
        ("g", "from,to\n1,2\n2,3.5\n1,4\n", "'3.5' stands among"),
        ("g", "404: Not Found", "a server's error message"),
        ("g", "version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        ("g", '{"nodes": [', "the JSON is broken"),
        ("g", "graph G {\n a -- b\n}\n", "Graphviz"),
    ],
)
def test_a_broken_or_ambiguous_file_is_refused_with_its_cause(load, name, text, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        load(text, name)


def test_the_format_option_settles_what_is_ambiguous(load):
    text = "4 3\n1 2\n2 3\n1 3\n"
    assert load(text, format="edges").edge_count == 4
    assert load(text, format="counted-edges").edge_count == 3
    with pytest.raises(InputError, match="no format 'xls'; choose one of"):
        load(text, format="xls")
