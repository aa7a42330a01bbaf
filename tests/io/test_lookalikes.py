"""Tables and foreign files that would pass for edge lists give their own graph, or a refusal."""

import unicodedata
from functools import partial

import pytest

from parls.errors import InputError
from parls.graph.labels import vertices_of
from tests.io.graphs import edges_of, pairs, weights_of
from tests.io.test_writers import advised

IDS = pairs((1, 2), (1, 3), (2, 3), (3, 4))
NAMES = pairs(("oak", "elm"), ("oak", "ash"), ("elm", "ash"), ("ash", "fir"))
ROWS = ("0 1 1 0", "1 0 1 0", "1 1 0 1", "0 0 1 0")


def matrix(top="", labels=("",) * 4, mark=",", ends=("",) * 4, bottom=""):
    rows = (
        f"{a} {row} {b}".strip().replace(" ", mark)
        for a, row, b in zip(labels, ROWS, ends, strict=True)
    )
    return "\n".join(filter(None, (top, *rows, bottom))) + "\n"


TREES = ("oak", "elm", "ash", "fir")
WITH_IDS = [
    matrix("4", mark=" "),
    matrix("4 4", mark=" "),
    matrix("4,4"),
    matrix("My graph\n4\n", mark="\t"),
    matrix('"","V1","V2","V3","V4"', ['"1"', '"2"', '"3"', '"4"']),
    matrix('"V1" "V2" "V3" "V4"', ['"1"', '"2"', '"3"', '"4"'], " "),
    matrix(",X1,X2,X3,X4", "1234"),
    matrix(",V1,V2,V3,V4", "1234").replace("\n", ",\n"),
    ",0,1,\n0,1,2,\n1,1,3,\n2,2,3,\n3,3,4,\n",
    ',a,b,note\n0,1,2,"two\nlines"\n1,1,3,\n2,2,3,\n3,3,4,\n',
    matrix("  1 2 3 4", "1234", " "),
    matrix("", "1234"),
    matrix("id,1,2,3,4,Total", "1234", ends="2231", bottom="Total,2,2,3,1,8"),
    matrix(",1,2,3,4", "1234", bottom="Sum,2,2,3,1"),
    "NA,1,1,0\n1,NA,1,0\n1,1,NA,1\n0,0,1,NA\n",
    "- 1 1 0\n1 - 1 0\n1 1 - 1\n0 0 1 -\n",
    ",4,3,2,1\n1,0,1,1,-\n2,0,1,-,1\n3,1,-,1,1\n4,-,1,0,0\n",
    "[[0 1 1 0]\n [1 0 1 0]\n [1 1 0 1]\n [0 0 1 0]]\n",
    "{{0,1,1,0},{1,0,1,0},{1,1,0,1},{0,0,1,0}}",
    "1 -> 2\n1 -> 3\n2 -> 3\n3 -> 4\n",
    "1 - 2 7\n1 - 3 7\n2 - 3 1\n3 - 4 2\n",
    "1 : 2\n1 : 3\n2 : 3\n3 : 4\n",
    "[1, 2],\n[1, 3],\n[2, 3],\n[3, 4]\n",
    "{1,2}\n{1,3}\n{2,3}\n{3,4}\n",
    "[(1, 2), (1, 3), (2, 3), (3, 4)]",
    "4\n1 2\n1 3\n2 3\n3 4\n",
    "n=4\n1 2\n1 3\n2 3\n3 4\n",
    "4 vertices, 4 edges\n1 2\n1 3\n2 3\n3 4\n",
    "4 nodes\n1 2\n1 3\n2 3\n3 4\n",
    "4\n4\n1 2\n1 3\n2 3\n3 4\n",
    "4,\n1,2\n1,3\n2,3\n3,4\n",
    "4\nsource,target\n1,2\n1,3\n2,3\n3,4\n",
    "id,a,b\n1,1,2\n2,1,3\n3,2,3\n4,3,4\n",
    ",0,1\n0,1,2\n1,1,3\n2,2,3\n3,3,4\n",
    "Unnamed: 0,a,b\n0,1,2\n1,1,3\n2,2,3\n3,3,4\n",
    "edge_id,a,b\n7,1,2\n8,1,3\n9,2,3\n10,3,4\n",
    '"from" "to"\n"1" 1 2\n"2" 1 3\n"3" 2 3\n"4" 3 4\n',
    '"V1" "V2"\n"1" 1 2\n"2" 1 3\n"3" 2 3\n"4" 3 4\n',
    '"","V1","V2"\n"1",1,2\n"2",1,3\n"3",2,3\n"4",3,4\n',
    "   from  to\n0     1   2\n1     1   3\n2     2   3\n3     3   4\n",
    "source,target,km\n1,2,5\n1,3,5\n2,3,5\n3,4,5\nTotal,,20\n",
    ",source,target\n0,1,2\n1,1,3\n2,2,3\n3,3,4\nTotal,7,12\n",
    "1 2\n1 3\n2 3\n3 4\nTotal 4\n",
    ",source,target\n,1,2\n,1,3\n,2,3\n,3,4\n",
    ",1,2\n,1,3\n,2,3\n,3,4\n",
    "| a | b |\n|--:|--:|\n| 1 | 2 |\n| 1 | 3 |\n| 2 | 3 |\n| 3 | 4 |\n",
    "1: 2 3\n2: 1 3\n3: 1 2 4\n4: 3\n",
    "1: [2, 3]\n2: [3]\n3: [4]\n4: []\n",
    ",0,1,2,3\nsource,1,1,2,3\ntarget,2,3,3,4\n",
    "*Vertices 4\n*Arcslist\n1 2 3\n*Edgeslist\n3 2 4\n",
    "*Network x\n*vertices 4\n*Matrix\n" + matrix(mark=" "),
    '{"1": [2, 3], "2": [3], "3": [4]}',
    '{"edges": [[1, 2], [1, 3], [2, 3], [3, 4]]}',
    "p max 4 4\nn 1 s\nn 4 t\na 1 2 9\na 1 3 9\na 2 3 9\na 3 4 9\n",
    "p hs 4 4\n1 2\n1 3\n2 3\n3 4\n",
]
WITH_NAMES = [
    matrix(",0,1,2,3", TREES),
    matrix('"","V1","V2","V3","V4"', TREES),
    matrix(",oak,elm,ash,fir", "0123"),
    matrix("4\n,oak,elm,ash,fir", TREES),
    matrix(",oak,elm,ash,fir,All", TREES, ends="2231", bottom="All,2,2,3,1,8"),
    "| | oak | elm | ash | fir |\n|-|--|--|--|--|\n" + matrix("", [f"|{t}" for t in TREES], "|"),
    "0,1\noak,elm\noak,ash\nelm,ash\nash,fir\n",
    "V1,V2\noak,elm\noak,ash\nelm,ash\nash,fir\n",
    "column_1,column_2\noak,elm\noak,ash\nelm,ash\nash,fir\n",
    "a,b\noak,elm\noak,ash\nelm,ash\nash,fir\n",
    "tree_x,tree_y\noak,elm\noak,ash\nelm,ash\nash,fir\n",
    "person,friend\noak,elm\noak,ash\nelm,ash\nash,fir\n",
    "0,oak,elm\n1,oak,ash\n2,elm,ash\n3,ash,fir\n",
    "4\noak elm\noak ash\nelm ash\nash fir\n",
    "4 4\noak elm\noak ash\nelm ash\nash fir\n",
    "oak,elm,2\noak,ash,2\nelm,ash,1\nash,fir,5\nTotal,,10\n",
    "from,to\noak,elm\noak,ash\nelm,ash\nash,fir\nTotal,4\n",
    "oak -- elm\noak -- ash\nelm -- ash\nash -- fir\n",
    "('oak', 'elm')\n('oak', 'ash')\n('elm', 'ash')\n('ash', 'fir')\n",
    " src | dst\n-----+-----\n oak | elm\n oak | ash\n elm | ash\n ash | fir\n(4 rows)\n",
    "oak: elm, ash\nelm: ash\nash: fir\n",
    '{"nodes": [{"name": "oak"}, {"name": "elm"}, {"name": "ash"}, {"name": "fir"}], "links": ['
    '{"source": 0, "target": 1}, {"source": 0, "target": 2}, {"source": 1, "target": 2},'
    '{"source": 2, "target": 3}]}',
]


@pytest.mark.parametrize(
    ("text", "edges"), [(t, IDS) for t in WITH_IDS] + [(t, NAMES) for t in WITH_NAMES]
)
def test_a_table_gives_its_graph_without_a_warning(load, text, edges):
    graph = load(text)
    assert (edges_of(graph), graph.vertex_count, graph.warnings) == (edges, 4, ())


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("0 1 2\n1 1 3\n2 2 3\n3 3 4\n", IDS),
        ("id,p,q\n1,1,2\n2,1,3\n3,2,3\n4,3,4\n", IDS),
        ("1082 1 2\n1082 1 3\n1090 2 3\n1093 3 4\n1099 3 1\n", IDS),
        ("1 0.5 2\n1 0.7 3\n2 0.1 3\n3 0.5 4\n", IDS),
        ("1 pp 2\n1 pp 3\n2 pp 3\n3 pp 4\n", IDS),
        ("1 1 2 3\n2 3 3 4\n", IDS),
        ("1,1,2,3,2,3,3,4,1,2\n2,3,3,4,1,1,2,3,2,1\n", IDS),
        ("1 2 3\n2 1 3\n3 1 2 4\n4 3\n", IDS),
        ("1,2,3,\n2,1,3,\n3,1,2,4\n4,3,,\n", IDS),
        ("1 -> 2 3\n2 -> 3\n3 -> 4\n", IDS),
        ("4 4\n1 2\n1 3\n2 3\n3 4\n", IDS),
        ("4 8\n1 2\n1 3\n2 3\n3 4\n", IDS),
        ("0 1 2\n1 0 3\n2 0 3\n3 1 2\n", pairs((0, 1), (0, 2), (1, 3), (2, 3))),
        ("5 4\n0 1\n0 2\n1 2\n2 3\n1 3\n", pairs((0, 1), (0, 2), (1, 2), (2, 3), (1, 3))),
        ("0 1 2\n1 2 3\n2 3 4\n", pairs((0, 1), (1, 2), (2, 3))),
        ("oak pp elm\noak pp ash\nelm pp ash\nash pp fir\n", NAMES),
        ("oak pp elm ash\nelm pd ash\nash pp fir\n", NAMES),
        ("oak,likes,elm\noak,hates,ash\nelm,likes,ash\nash,sees,fir\n", NAMES),
        ("e1,oak,elm\ne2,oak,ash\ne3,elm,ash\ne4,ash,fir\n", NAMES),
        ("2020-01-01,oak,elm\n2020-01-01,oak,ash\n2020-01-02,elm,ash\n2020-01-03,ash,fir\n", NAMES),
        (
            "p,q,from,to\noak,elm,1990,1995\noak,ash,1991,1999\nelm,ash,1990,1991\nash,fir,1,2\n",
            NAMES,
        ),
        ("oak elm ash\nelm ash\nash fir\n", NAMES),
        ("oak,elm,ash\nelm,oak,ash\nash,fir,oak\n", NAMES),
        ('node,neighbours\noak,"elm,ash"\nelm,ash\nash,fir\n', NAMES),
        ("oak\telm,ash\nelm\toak,ash\nash\tfir\n", NAMES),
        ("oak elm road\noak ash rail\nelm ash road\nash fir road\n", NAMES),
        ("oak,oak,elm,ash\nelm,ash,ash,fir\n", NAMES),
    ],
)
def test_two_readings_are_refused_and_the_advice_leads_to_the_graph(load, text, edges):
    with pytest.raises(InputError) as refusal:
        load(text)
    graphs = advised(partial(load, text), str(refusal.value))
    readings = [(edges_of(graph), graph.vertex_count) for graph in graphs]
    assert len(readings) > 1
    assert (edges, len(set().union(*edges))) in readings


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("0,1\n1,2\n2,3\n", "add --columns 0,1"),
        ("Kunde,Ware\noak,elm\nelm,ash\n", "add --columns Kunde,Ware"),
        ("from,to\nDE,NA\nNA,ZA\n", "'NA' is read as a name"),
        ("from,to\n1,2\n2,NULL\n3,1\n", "'NULL' is read as a name"),
        ("from,to\n1,2\n2,\n", "one vertex and no edge"),
        ("1 2\n2 3\n0 0\n", "only marks the end"),
        ("9 20\n1 2\n2 3\n", "or the counts"),
        ("1,.2,.5\n.2,1,-.1\n.5,-.1,1\n", "`matrix > 0.5`"),
        (",a,b,c\na,0,7,9\nb,7,0,4\nc,9,4,0\n", "threshold"),
        ("%%MatrixMarket matrix array real symmetric\n3 3\n1\n.2\n.5\n1\n.1\n1\n", "threshold"),
        ("a,b,1\na,c,0\na,d,0\nb,c,1\nb,d,0\nc,d,1\n", "0, false or empty in 3 rows"),
    ],
)
def test_a_doubt_is_refused_unless_taken_as_it_is(load, text, warning):
    with pytest.raises(InputError, match=f"{warning}.*--as-is"):
        load(text)
    graph = load(text, as_is=True)
    assert warning in " ".join(graph.warnings)
    assert set(graph.warnings) <= set(graph.notes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("// made by hand\n\ndigraph G\n{\n a -> b\n}\n", "Graphviz DOT"),
        ("# net\ndl n=3\nformat=edgelist1\ndata:\n1 2\n2 3\n", "UCINET"),
        ("DL\nN=2\nDATA:\n0 1\n1 0\n", "UCINET"),
        ("# 0\n1\n2\n# 1\n2\n", "LGL"),
        ("% weighted\n# oak\nelm 2\nash 1\n# elm\nash 3\n", "LGL"),
        ("# a path\n3\n1 1\n2 0 2\n1 1\n", "adjacency list"),
        ("c sets\np hs 3 2\n1 2\n1 2 3\n", "line 4: this is a PACE hypergraph"),
        ("1 oak\n2 elm\n3 ash\n#\n1 2\n2 3\n", "Trivial Graph Format"),
        ("NAME : x\nTYPE : HCP\nEDGE_DATA_SECTION\n1 2\n2 3\n-1\n", "TSPLIB"),
        ("t # 0\nv 0 1\nv 1 1\ne 0 1 1\n", "gSpan"),
        ("0\n1 0\n1 1 0\n0 0 1 0\n", "half a matrix"),
        ("0.5 0.25\n0.75 0.1\n0.3 0.9\n", "Column 1 holds quantities"),
        ("1 0.5 0.25\n2 0.75 0.1\n3 0.3 0.9\n", "Column 2 holds quantities"),
        ("vertex,weight\noak,3\nelm,4\n", "Column 2 holds quantities"),
        ("bid,price,items\n1,90,a b\n2,70,b\n", "--bundles"),
        ("1,90,6 25 30\n2,70,6 7\n", "--bundles"),
        ("V1,V2,x\n0,1,a\n1,0,b\n0,1,c\n0,1,d\n0,0,e\n", "0s and 1s of a matrix"),
        ("edge_id,person\n1,oak\n2,elm\n", "a table of vertices"),
        ("1 -> 2 -> 3\n2 -> 3 -> 4\n", "words|vertices too"),
        ("(1, 2, {'w': 3})\n(2, 3, {'w': 1})\n", "brackets"),
        ("0: 1(5) 2(3)\n1: 0(5)\n2: 0(3)\n", "without weights"),
        ("1 2\n1 3\n2 3\n3 4\nsaved today\n", "'saved' stands among numbers"),
        ("1 2\n" * 300 + "1 2 3 4\n", "Line 301 has 4 fields"),
        ("source target\nNew York Boston\nBoston Salem\n", "Line 2 has 3 words"),
        ("5\n1 2\n1 3\n2 3\n3 4\n1 4\n", "could count the edges, or the vertices"),
        (",a,b\nx,1,0\ny,0,1\nz,1,1\nw,0,1\nv,1,1\n", "square"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: vertex 3 is beyond"),
        ("EpLw\nEpLw\n", "line 2: a second graph"),
        (">>graph6<<EpL\n", "cut short"),
    ],
)
def test_what_is_not_read_is_refused_by_name(load, text, cause):
    with pytest.raises(InputError, match=cause):
        load(text)


def test_a_count_above_many_chunks_of_edges_is_not_an_edge(load):
    body = "".join(f"{v} {v + 1}\n" for v in range(0, 60_000, 2)) * 2
    assert load(f"70000\n{body}").vertex_count == 70_000
    with pytest.raises(InputError, match="--format counted-edges"):
        load(f"70000 60000\n{body}")
    assert load(f"70000 60000\n{body}", format="counted-edges").vertex_count == 70_000


@pytest.mark.parametrize("columns", ["b,c", "2,3", ("c", "B"), (2, 3)])
def test_columns_are_chosen_by_name_or_position(load, columns):
    graph = load(
        "Title\ntype,b,c,kind\nx,oak,elm\nx,oak,ash\nx,elm,ash\nx,ash,fir\n", columns=columns
    )
    assert edges_of(graph) == NAMES


@pytest.mark.parametrize(
    ("text", "columns", "cause"),
    [
        ("from,to\na,b\n", "from,too", "no column is 'too'; its columns are 'from', 'to'"),
        ("1 2\n2 3\n", "1,3", "no column is '3'; it has 2 columns"),
        ("1 2\n", "1", "two different ones"),
        ("p edge 2 1\ne 1 2\n", "1,2", "is for tables"),
    ],
)
def test_a_wrong_choice_of_columns_is_refused(load, text, columns, cause):
    with pytest.raises(InputError, match=cause):
        load(text, columns=columns)


def test_one_label_in_two_unicode_forms_is_one_vertex(load, saved):
    composed, apart = (unicodedata.normalize(form, "Zoé") for form in ("NFC", "NFD"))
    assert load(f"from,to\n{composed},Max\n{apart},Ida\n").vertex_count == 3
    graph = load(f"{apart},Max\n", weights=saved(f"{composed},5\nMax,1\n", "weights"))
    assert weights_of(graph) == {apart: 5, "Max": 1}
    assert vertices_of(graph, [composed]) == [0]


@pytest.mark.parametrize(
    ("text", "looped"),
    [
        ("p edge 3 2\ne 1 2\ne 3 3\n", [3]),
        ("p edge 3 2\ne 0 0\ne 1 2\n", [0]),
        ("a,b\nb,b\n", ["b"]),
        ("7 7.0\n8 9\n", [7]),
        ("4 4\n1 2 5\n2 2 5\n2 3 5\n3 3 5\n", [2, 3]),
        ("1,1,0\n1,1,1\n0,1,1\n", []),
    ],
)
def test_loops_are_kept_apart_unless_they_are_a_diagonal(load, text, looped):
    graph = load(text)
    assert list(map(graph.label, graph.loops)) == looped
