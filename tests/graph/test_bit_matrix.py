import numpy as np
import pytest

from parls.graph import squares
from parls.graph.bit_matrix import BitMatrix, bytes_of
from parls.graph.graph import Graph
from parls.graph.verify import NotACliqueError, verify_in_matrix
from parls.io.bundles import as_bundles
from parls.io.objects import as_graph
from parls.native import Bytes, Int64s


def flags_of(lists):
    offsets, listed = lists
    flags = np.zeros((len(offsets) - 1,) * 2, np.bool_)
    rows = np.arange(len(flags)).repeat(np.diff(offsets))
    flags[rows, listed] = True
    assert np.array_equal(np.nonzero(flags)[1], listed)
    return flags


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 5, 63, 64, 65, 128, 200, 577])
@pytest.mark.parametrize("density", [0, 0.0005, 0.3, 1])
def test_any_matrix_becomes_its_symmetric_graph(count, density):
    random, hollow = np.random.default_rng(count), ~np.eye(count, dtype=np.bool_)
    given, matrix = random.random((count, count)) < density, BitMatrix(600)
    edges = (given | given.T) & hollow
    spaced, loud = given.repeat(2, axis=1)[:, ::2], (given * np.uint8(128)).view(np.bool_)
    for flags in (given, given.T, given | given.T, spaced, loud):
        for complement in (True, False):
            expected = (edges != complement) & hollow
            matrix.pack(bytes_of(flags), count, complement)
            assert np.array_equal(flags_of(matrix.lists()), expected)
            assert np.array_equal(flags_of(matrix.lists(True)), ~expected & hollow)
            assert matrix.loops == given.trace()
    kept = np.flatnonzero(random.random(count) < 0.6).astype(np.int32)
    assert np.array_equal(flags_of(matrix.induced(kept).lists()), edges[np.ix_(kept, kept)])
    lists = Graph.from_matrix(given, np.ones(count))
    matrix.pack_lists(lists.offsets, lists.neighbours, is_symmetric=False)
    assert np.array_equal(flags_of(matrix.lists()), edges) and matrix.loops == given.trace()


def test_the_references_do_what_numpy_does():
    flags = np.random.default_rng(1).integers(3, size=(64, 64), dtype=np.uint8)
    words = np.array([squares.nonzero_bits(Bytes(row)) for row in flags])
    assert words.tobytes() == np.packbits(flags, bitorder="little").tobytes()
    squares.transpose(Int64s(words))
    assert words.tobytes() == np.packbits(flags.T, bitorder="little").tobytes()


@pytest.mark.parametrize("kind", [np.bool_, np.int8, np.float64])
def test_a_large_array_is_read_as_a_small_one_is(kind):
    given = np.random.default_rng(1).random((300, 300)) < 0.1
    graph = as_graph(given.astype(kind))
    edges = (given | given.T) & ~np.eye(300, dtype=np.bool_)
    assert np.array_equal(flags_of((graph.offsets, graph.neighbours)), edges)
    assert graph.notes == (f"Dropped {given.trace()} self-loops.",)


def test_bundles_that_share_many_items_list_each_conflict_once():
    holds = np.random.default_rng(1).random((150, 400)) < 0.06
    graph = as_bundles([np.flatnonzero(row).tolist() for row in holds])
    shares = holds @ holds.T & ~np.eye(150, dtype=np.bool_)
    assert np.array_equal(flags_of((graph.offsets, graph.neighbours)), shares)


def test_the_verifier_refuses_what_is_no_clique_of_the_matrix():
    flags = np.zeros((4, 4), np.bool_)
    flags[0, 1] = flags[2, 1] = flags[0, 2] = True
    verify_in_matrix(bytes_of(flags), 4, [0, 1, 2], False)
    verify_in_matrix(bytes_of(flags), 4, [0, 3], True)
    wrong = [([0, 1, 3], False), ([0, 1], True), ([1, 2], True), ([3, 3], True), ([4], False)]
    for members, complement in wrong:
        with pytest.raises(NotACliqueError):
            verify_in_matrix(bytes_of(flags), 4, members, complement)
