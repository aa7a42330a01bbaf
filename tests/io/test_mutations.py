"""Damaged files end in a sound graph or in our error. Interpreted kernels check their bounds."""

import gzip
import io
import os
import random
import zipfile

import numpy as np
import pytest
import scipy.sparse

from parls.errors import InputError
from parls.graph import limits
from parls.io.formats import FORMATS
from parls.io.load import load_graph
from parls.io.solutions import read_solution
from parls.io.text import rows
from tests.io.graphs import INPUTS, edges_of
from tests.io.test_as_typed import PAW_FILES
from tests.io.test_lookalikes import WITH_IDS, WITH_NAMES

pytestmark = pytest.mark.slow

ROUNDS = int(os.environ.get("PARLS_MUTATIONS", "700"))
PIECES = [
    *(bytes([byte]) for byte in b'\n\r\t ",;#%-.01e\0\xff[]<>'),
    *b'""  \xc2\xb2 \xef\xbc\x91 1e9999 nan // source weight'.split(),
    *(b"2147483648", b"9" * 23),
]


def _binary(write):
    write(file := io.BytesIO())
    return file.getvalue()


def _zipped(file):
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("g.txt"), "1 2\n")


SEEDS = [
    *(path.read_bytes() for path in sorted(INPUTS.rglob("*.*")) if path.suffix != ".tsv"),
    *(text.encode() for texts in PAW_FILES.values() for text in texts),
    *(text.encode() for text in (*WITH_IDS, *WITH_NAMES)),
    b"source,target,source_weight,target_weight\na,b,1.5,2\nb,c,2,3\nd,,4,\n",
    b"# Nodes: 3 Edges: 1\n# vertex-weight 1 2\n# vertex-weight 2 3\n1 2\n",
    b",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
    b"17\np edge 3 2\nn 1 4\n\x00\x80\x80",
    b'graph [ node [ id 1 label "a" weight 2 ] node [ id 2 weight 1 ] edge [ source 1 target 2 ] ]',
    b'<?xml version="1.0" encoding="utf-8"?><graphml><key id="w" for="node" attr.name="weight">'
    b'<default>1</default></key><graph><node id="a"><data key="w">2</data></node>'
    b'<edge source="a" target="b"/></graph></graphml>',
    b'{"weight": 3, "vertices": [1, "a"]}',
    b'# Par-LS result, format 1\n"a"\n2\n',
    gzip.compress(b"1 2\n2 3\n", mtime=0),
    _binary(_zipped),
    _binary(lambda file: np.save(file, np.array([[0, 1], [1, 2], [2, 5]]))),
    _binary(lambda file: scipy.sparse.save_npz(file, scipy.sparse.csr_array(np.ones((3, 3))))),
]


def _mutants(seed):
    chance = random.Random(seed)
    for _ in range(ROUNDS):
        data = bytearray(chance.choice(SEEDS))
        for _ in range(chance.randint(0, 4)):
            start = chance.randint(0, len(data))
            end = start + chance.choice([0, 0, 1, 1, 3, 1000])
            copied = data[chance.randint(0, len(data)) :][:12]
            data[start:end] = chance.choice(
                [b"", chance.choice(PIECES), chance.randbytes(1), copied]
            )
        yield bytes(data), chance


@pytest.fixture(autouse=True)
def small_machine(monkeypatch):
    """A mutant may declare a huge graph that is otherwise sound."""
    monkeypatch.setattr(limits, "memory_bytes", lambda: 1 << 20)


def _outcome(path, **options):
    try:
        graph = load_graph(path, **options)
    except InputError as error:
        assert str(error).isprintable()
        return str(error)
    assert len(graph.weights) == graph.vertex_count == len(graph.labels or graph.weights)
    return graph.weights.tolist(), edges_of(graph) if graph.vertex_count < 100 else None


def test_damaged_graphs_read_the_same_interpreted_and_compiled(saved, monkeypatch):
    refused = 0
    for data, chance in _mutants(1):
        path = saved(data, chance.choice(["g", "g.graph", "g.mtx", "g.csv"]))
        format = chance.choice(FORMATS).name if chance.random() < 0.25 else None
        interpreted = _outcome(path, format=format)
        with monkeypatch.context() as patch:
            patch.setattr(rows, "is_worth_compiling", lambda _: True)
            assert _outcome(path, format=format) == interpreted, data
        refused += isinstance(interpreted, str)
    assert ROUNDS / 5 < refused < ROUNDS * 4 / 5


def test_damaged_weights_and_solutions_are_read_or_refused(saved):
    graphs = saved("a,b\nb,c\nc,d\n", "labelled"), saved("p edge 4 0\n", "numbered")
    for data, chance in _mutants(2):
        path = saved(data)
        _outcome(chance.choice(graphs), weights=path)
        try:
            assert {*map(type, read_solution(path))} <= {int, str}
        except InputError as error:
            assert str(path) in str(error)
