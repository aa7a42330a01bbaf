"""Each kind of doubt is refused in text, in a workbook and in a frame alike, beyond any sample."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from parls.errors import InputError
from parls.io.bundles import as_bundles, load_bundles
from parls.io.load import load_graph
from parls.io.objects import as_graph
from tests.io.graphs import edges_of, pairs, weights_of
from tests.io.test_formats import workbook


def readers(saved, text, read_file=load_graph, read_frame=as_graph):
    frame = pd.read_csv(io.StringIO(text), keep_default_na=False)
    frame.to_excel(book := io.BytesIO(), index=False)
    yield lambda **options: read_file(saved(text, "t.csv"), **options)
    yield lambda **options: read_file(saved(book.getvalue(), "t.xlsx"), **options)
    yield lambda **options: read_frame(frame, **options)


def path_of(edges, value):
    return "".join(f"v{n},v{n + 1},{value}\n" for n in range(edges))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"from,to,ok\n{path_of(300, 1)}a,b,0\n", "0, false or empty in 1 row"),
        (f"from,to,ok\n{path_of(300, 'yes')}a,b,no\n", "0, false or empty in 1 row"),
        (f"from,to,km\n{path_of(300, 2.5)}a,b,inf\n", "0 or infinite in 1 row"),
        (f"from,to,km\n{path_of(300, 7)}V7,b,7\n", "'v7' and 'V7'"),
        (f"from,to,km\n{path_of(300, 7)}v7,NULL,7\n", "'NULL'"),
        ("from,to,n\na,b,3\nb,c,0\nc,d,0\n", "0 or infinite in 2 rows"),
        ("from,to\nann,bob.\nbob,cy\n", "two spellings"),
        ("from,to\nO'Neil,b\nO\u2019Neil,c\n", "two spellings"),
        ("from,to\nNew York,b\nNew_York,c\n", "two spellings"),
        ("from,to\n<b>ann</b>,b\nann,c\n", "two spellings"),
        ("from,to\n1,2\n2,-1\n", "-1 is read as a vertex"),
        ("FID1,ID1,FID2,ID2\nf,a,f,b\ng,c,g,d\n", "Several pairs of columns"),
        ("user_id,movie_id\n1,2\n2,1\n2,3\n", "share their ids"),
        ("name,city\nann,Rome\nbob,Rome\n", "a table of vertices"),
        ("from,to,from_price,to_price\na,b,1,2\n", "--weights price"),
        ("from,to,node_weight\na,b,4\n", "'node_weight'"),
    ],
)
def test_a_doubtful_table_is_refused_in_every_form(saved, text, cause):
    for read in readers(saved, text):
        with pytest.raises(InputError, match=cause):
            read()
        assert read(as_is=True).warnings


@pytest.mark.parametrize(
    "header",
    ["u,v,weight_u,weight_v", "gene1,gene2,weight1,weight2", "from_id,to_id,from_weight,to_weight"],
)
def test_weights_beside_the_ends_are_read_in_every_form(saved, header):
    for read in readers(saved, f"{header}\noak,elm,5,6\nelm,ash,6,7\n"):
        assert weights_of(read()) == {"oak": 5, "elm": 6, "ash": 7}


def test_weights_before_the_ids_are_noticed_in_a_long_sorted_file(load):
    ends = np.random.default_rng(1).integers(100, 5000, (20_000, 2))
    text = "".join(f"{row // 2000 + 1} {a} {b}\n" for row, (a, b) in enumerate(ends))
    with pytest.raises(InputError, match="--columns 2,3"):
        load(text)


def test_a_comment_that_names_the_columns_is_their_header(load):
    assert edges_of(load("# weight u v\n5 1 2\n6 2 3\n")) == pairs((1, 2), (2, 3))


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("1-4", "2"),
        ("s1..s4", "s3"),
        ("09:00-11:00", "10:30-12:00"),
        ("2024-01-01..2024-01-05", "2024-01-03"),
        ("Mon-Wed", "Tue"),
        ("A-C", "B"),
        ("A/B", "B/C"),
        ("AB", "A"),
        ("A & B", "C"),
        ("x 02", "2"),
        ("lot 1;y", "lot1"),
        ("x NA", "y NA"),
        ("a b;x", "b c"),
    ],
)
def test_an_item_that_could_be_sold_twice_is_refused_in_every_form(saved, one, other):
    for read in readers(
        saved, f"id,weight,items\na,5,{one}\nb,4,{other}\n", load_bundles, as_bundles
    ):
        with pytest.raises(InputError, match="--as-is"):
            read()


@pytest.mark.parametrize(
    ("one", "other", "conflicts"),
    [("1 2", "2.000e+00 3", True), ("1-4", "5-8", False), ("lot-1 lot-2", "lot-2", True)],
)
def test_plain_items_need_no_option(saved, one, other, conflicts):
    for read in readers(
        saved, f"id,weight,items\na,5,{one}\nb,4,{other}\n", load_bundles, as_bundles
    ):
        assert read().edge_count == (not conflicts)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("price,items\n5,x y\n4,y\n", "--weights price"),
        ("bidder,bid,items\nAnn,900,x y\nBo,40,y\n", "--weights bid"),
        ("id,weight,item,items2,items\na,5,x,y,z\n", "further items"),
        ("bidder,weight,items\nAnn,9,x\nBo,4,y\nAnn,9,y\n", "a bid may be split"),
    ],
)
def test_a_doubtful_column_beside_bundles_is_refused_in_every_form(saved, text, cause):
    for read in readers(saved, text, load_bundles, as_bundles):
        with pytest.raises(InputError, match=cause):
            read()


@pytest.mark.parametrize("filler", [-1, 0])
def test_padded_bundles_are_refused(filler):
    with pytest.raises(InputError, match="pad the bundles"):
        as_bundles(np.array([[4, 7, filler], [5, filler, filler]]))


def test_a_row_that_sums_the_weights_is_refused_under_any_name(load, saved):
    with pytest.raises(InputError, match="'Insgesamt' has a weight and is in no edge"):
        load("a,b\nb,c\n", weights=saved("a,1\nb,2\nc,3\nInsgesamt,6\n", "weights"))


EDGES = [["from", "to"], ["oak", "elm"]]


def test_a_workbooks_sheet_of_nodes_gives_isolated_vertices_and_weights(load):
    book = workbook(edges=EDGES, nodes=[["id", "price"], ["oak", 2], ["elm", 3], ["ash", 9]])
    with pytest.raises(InputError, match="--weights price"):
        load(book)
    assert weights_of(load(book, weights="price")) == {"oak": 2, "elm": 3, "ash": 9}
    assert weights_of(load(book, weights="unit")) == {"oak": 1, "elm": 1, "ash": 1}


def test_a_workbooks_date_is_the_date_of_a_csv_file(load, saved):
    days = [datetime.datetime(2024, 1, 31), datetime.date(2024, 2, 1)]
    weights = saved("day,weight\n2024-01-31,5\n2024-02-01,6\n", "weights")
    graph = load(workbook(edges=[["from", "to"], days]), weights=weights)
    assert weights_of(graph) == {"2024-01-31": 5, "2024-02-01": 6}


def test_a_merged_title_and_calculated_formulas_are_no_doubt(load):
    book = openpyxl.load_workbook(io.BytesIO(workbook(edges=[["Trees"], *EDGES, ["=B3", "ash"]])))
    book["edges"].merge_cells("A1:B1")
    book.save(file := io.BytesIO())
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(saved := io.BytesIO(), "w") as new:
        for name in old.namelist():
            member = old.read(name).replace(b'<c r="A4">', b'<c r="A4" t="str">')
            new.writestr(
                name, member.replace(b"<v />", b"<v>elm</v>").replace(b"<v/>", b"<v>elm</v>")
            )
    assert edges_of(load(saved.getvalue())) == pairs(("oak", "elm"), ("elm", "ash"))


@pytest.mark.parametrize(
    ("kind", "entries", "edges"),
    [
        ("real general", ["1 2 0.1", "1 2 0.2", "1 2 -3D-1", "2 3 1"], [(2, 3)]),
        ("real general", ["1 2 1", "2 1 -1", "2 3 0.0D+00"], [(1, 2)]),
        ("real symmetric", ["2 1 1", "1 2 -1", "3 1 -2", "3 1 1"], [(1, 3)]),
        ("real skew-symmetric", ["2 1 -1", "1 2 -1", "3 1 2"], [(1, 3)]),
        ("real skew-symmetric", ["2 1 1", "1 2 1", "3 1 2"], [(1, 3)]),
        ("complex general", ["1 2 1 1", "1 2 -1 0", "2 3 0 1", "2 3 0 -1"], [(1, 2)]),
    ],
)
def test_repeated_entries_of_matrix_market_add_up(load, kind, entries, edges):
    lines = [f"%%MatrixMarket matrix coordinate {kind}", f"3 3 {len(entries)}", *entries]
    assert edges_of(load("\n".join(lines))) == pairs(*edges)


def test_the_container_of_a_nested_graph_is_no_vertex(load):
    text = '<graphml><graph><node id="box"><graph><node id="a"/></graph></node><node id="b"/>{}'
    end = '<edge source="{}" target="b"/></graph></graphml>'
    assert weights_of(load(text.format(end.format("a")))) == {"a": 1, "b": 1}
    with pytest.raises(InputError, match="'box', which holds a nested graph"):
        load(text.format(end.format("box")))


def test_a_pajek_vector_of_another_name_is_offered(load):
    text = "*Vertices 2\n*Edges\n1 2\n*Vector size.vec\n*Vertices 2\n4\n5\n"
    with pytest.raises(InputError, match=r"--weights size\.vec"):
        load(text)
    assert weights_of(load(text, weights="size.vec")) == {1: 4, 2: 5}


def test_two_long_rows_are_doubted_and_then_read_as_advised(load):
    text = "\n".join(" ".join(map(str, range(start, start + 20_000))) for start in (5, 7))
    with pytest.raises(InputError, match="--format edge-rows"):
        load(text)
    assert load(text, format="edge-rows").edge_count == 20_000
