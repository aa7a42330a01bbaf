"""Packing, limits, and content that must never run."""

import bz2
import gzip
import io
import lzma
import pickle
import tracemalloc
import zipfile

import numpy as np
import pytest

from parls.errors import InputError
from parls.graph import limits
from parls.graph.generators import power_law_graph
from parls.io import source
from parls.io.load import load_graph
from parls.io.save import save_graph
from parls.io.text import decoding as text
from tests.io.graphs import edges_of, pairs

PATH = b"p edge 3 2\ne 1 2\ne 2 3\n"


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return file.getvalue()


PACKERS = [
    gzip.compress,
    bz2.compress,
    lzma.compress,
    lambda data: zipped(readme_html="<html>", g_clq=data),
    lambda data: zipped(g_clq=gzip.compress(data)),
]


@pytest.mark.parametrize("pack", PACKERS)
def test_packing_is_told_by_content(load, pack):
    assert edges_of(load(pack(PATH))) == pairs((1, 2), (2, 3))


@pytest.mark.parametrize("pack", PACKERS)
def test_a_broken_download_is_refused(load, pack):
    with pytest.raises(InputError, match="damaged or cut short"):
        load(pack(PATH)[:-9])


def test_a_mis_name_implies_the_complement_unless_told_otherwise(load):
    assert load(gzip.compress(PATH), "g.MIS.gz").complement
    assert load(zipped(g_mis=PATH), "g.zip").complement
    assert not load(PATH, "g.mis", complement=False).complement
    assert not load(PATH, "g.mis.clq").complement


def test_an_archive_of_several_graphs_is_refused(load):
    with pytest.raises(InputError, match=r"one graph file \(found: 'a.clq', 'b.clq'\)"):
        load(zipped(a_clq=PATH, b_clq=PATH))


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\\x1b: there is no such file"):
        load_graph(tmp_path / "absent\x1b")
    with pytest.raises(InputError, match="this is a folder"):
        load_graph(tmp_path)


def test_progress_rises_and_can_cancel(saved):
    path, shares = saved(b"1 2\n" * 200_000), []
    load_graph(path, progress=shares.append)
    assert shares == sorted(shares) and shares[0] < shares[-1] == 1

    def cancel(_):
        raise OSError("cancelled")

    with pytest.raises(OSError, match="cancelled"):
        load_graph(path, progress=cancel)


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("p edge 1000000000000 1\n", "vertices are beyond the limit"),
        ("p edge 5 1000000000000\n", "edges are beyond the limit"),
        ("p edge 1000000000 1\n", "needs about 40.0 GB of memory, and this machine has 8.0 GB"),
        ("%%MatrixMarket matrix array real general\n1000000000000 1000000000000\n", "limit"),
        ("1000000000000 1 10\n", "limit"),
    ],
)
def test_a_huge_header_allocates_nothing(saved, monkeypatch, header, cause):
    monkeypatch.setattr(limits, "memory_bytes", lambda: 8 * 10**9)
    path = saved(header, "g.graph")

    def refuse():
        with pytest.raises(InputError, match=cause):
            load_graph(path)

    assert _peak_bytes(refuse) < 1 << 20


def test_long_lines_and_bombs_are_refused(saved):
    def load(content):
        with source.open_source(saved(content)) as opened:
            opened.most_line_bytes, opened.most_bytes = 1 << 20, 1 << 21
            list(text.text_chunks(opened))

    with pytest.raises(InputError, match="a line is longer than the limit of 1 MiB"):
        load(gzip.compress(PATH + b"c" * (1 << 22)))
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        load(gzip.compress(PATH + b"c\n" * (1 << 21)))


@pytest.mark.parametrize("entity", ['"aaaa"', 'SYSTEM "graph"'])
def test_xml_entities_are_refused(load, entity):
    with pytest.raises(InputError, match="entities are not expanded"):
        load(f'<!DOCTYPE graphml [<!ENTITY a {entity}>]><graphml><graph><node id="&a;"/>')


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a pickle was loaded",)


def test_pickles_are_never_loaded(load):
    np.save(single := io.BytesIO(), np.array([Trap()]))
    np.savez(several := io.BytesIO(), edges=np.array([Trap()]))
    for content in (pickle.dumps(Trap()), single.getvalue(), several.getvalue()):
        with pytest.raises(InputError, match="pickle"):
            load(content)


def test_an_array_header_that_claims_too_much_is_refused(load):
    header = {"descr": "<i8", "fortran_order": False, "shape": (10**12, 2)}
    np.lib.format.write_array_header_1_0(file := io.BytesIO(), header)
    with pytest.raises(InputError, match=r"cut short|does not fit in memory"):
        load(file.getvalue())


def _peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_reading_takes_under_40_bytes_an_edge(tmp_path):
    save_graph(power_law_graph(50_000, 1_000_000), path := tmp_path / "g.edges", weighted=False)
    assert _peak_bytes(lambda: load_graph(path)) < 40 * 1_000_000
