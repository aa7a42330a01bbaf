"""From a dense Boolean matrix of matched points to a proved clique, beside a peer, on one core.

    python -m tests.benchmarks.frames peer LIBRARY [SCANS]
    python -m tests.benchmarks.frames reading
    python -m tests.benchmarks.frames deadlines [SCANS]

LIBRARY is a shared library that wraps the peer's exact search on one thread in
`int clique_of_matrix(const uint8_t *matrix, int count, double seconds, int *clique)`, which returns
the clique's size. SCANS is a folder of `.npz` files, each with matched points `P` and `Q` and a
noise bound `b`. Times are processor times, and the solvers take turns.
"""

import ctypes
import statistics
import sys
import time
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

import parls

SIZES, OUTLIERS = (300, 1000, 3000, 10_000), (0.5, 0.9, 0.99)
# Outliers are matched to points in a cube of this side. The nearer they lie, the more edges.
SPREADS = {"far": 10.0, "near": 1.0}
NOISE = 0.01
PEER_SECONDS = 3.0
TURN_SECONDS = 0.15  # Turns are repeated for so long.


def consistent(before, after, bound):
    matrix = np.empty((len(before), len(before)), np.bool_)
    for start in range(0, len(before), 64):
        rows = slice(start, start + 64)
        matrix[rows] = abs(cdist(before[rows], before) - cdist(after[rows], after)) <= 2 * bound
    np.fill_diagonal(matrix, False)
    return matrix


def frame(count, outliers, spread, seed=1):
    """Points of the unit cube, moved rigidly with bounded noise; the outliers go anywhere."""
    random = np.random.default_rng(seed)
    before = random.random((count, 3)) - 0.5
    after = before + random.uniform(-1, 1, (count, 3)) * NOISE / 3**0.5
    wrong = random.permutation(count)[: round(outliers * count)]
    after[wrong] = spread * (random.random((len(wrong), 3)) - 0.5)
    return consistent(before, Rotation.from_quat(random.normal(size=4)).apply(after), NOISE)


def scans(folder):
    for path in sorted(Path(folder).glob("*.npz")) if folder else ():
        with np.load(path) as scan:
            yield path.stem, consistent(scan["P"], scan["Q"], float(scan["b"]))


def frames(folder):
    for count, outliers, name in product(SIZES, OUTLIERS, SPREADS):
        yield f"{outliers:.0%} outliers, {name}", frame(count, outliers, SPREADS[name])
    yield from scans(folder)


def in_turn(*calls):
    """The median milliseconds of each call, and what each returned."""
    times, answers, began = [[] for _ in calls], [None] * len(calls), time.process_time()
    while time.process_time() < began + TURN_SECONDS:
        for index, call in enumerate(calls):
            start = time.process_time()
            answers[index] = call()
            times[index].append(1000 * (time.process_time() - start))
    return [statistics.median(each) for each in times], answers


def compare(search, name, matrix):
    clique = np.empty(len(matrix), np.int32)
    arguments = matrix.ctypes.data, len(matrix), PEER_SECONDS, clique.ctypes.data

    def timed_search():
        began = time.perf_counter()  # The peer's limit is on this clock.
        return search(*arguments), time.perf_counter() - began >= PEER_SECONDS

    solve = partial(parls.solve, matrix, ranks=1)
    solve()
    (ours, theirs), (result, (size, is_cut_short)) = in_turn(solve, timed_search)
    assert result.optimal and (result.size >= size if is_cut_short else result.size == size)
    above = ">" * is_cut_short
    print(
        f"| {len(matrix):,} | {name} | {matrix.mean():.1%} | {result.size:,} | {ours:.3f} "
        f"| {above}{theirs:.3f} | {above}{theirs / ours:.1f} |",
        flush=True,
    )
    return theirs / ours


def peer(library, folder=None):
    search = ctypes.CDLL(library).clique_of_matrix
    search.argtypes = ctypes.c_void_p, ctypes.c_int, ctypes.c_double, ctypes.c_void_p
    print("| Matches | Frame | Density | Clique | Ours, ms | Peer, ms | Ratio |")
    ratios = [compare(search, *each) for each in frames(folder)]
    print(f"Least ratio {min(ratios):.2f}, geometric mean {statistics.geometric_mean(ratios):.1f}")


def reading():
    """Matrices with few edges, against one `np.flatnonzero`."""
    for count in SIZES:
        matrix = frame(count, 0.99, 30.0)
        parls.solve(matrix)
        (ours, scan), _ = in_turn(partial(parls.solve, matrix), partial(np.flatnonzero, matrix))
        print(
            f"{count:,} matches, density {matrix.mean():.2%}: {ours:.3f} ms, "
            f"{ours / scan:.1f} times np.flatnonzero's {scan:.3f} ms"
        )


def greedy_size(matrix):
    fits, size = np.ones(len(matrix), np.bool_), 0
    for vertex in np.argsort(-matrix.sum(axis=1), kind="stable"):
        if fits[vertex]:
            fits &= matrix[vertex]
            size += 1
    return size


def overruns(name, solve, one_pass, limits):
    solve(wall_limit=max(limits))
    (scan,), _ = in_turn(one_pass)
    print(f"{name}; one pass takes {scan:.2f} ms")
    for limit in limits:
        (ours,), (result,) = in_turn(partial(solve, wall_limit=limit))
        print(
            f"  limit {1000 * limit:g} ms: {ours:.2f} ms, {max(0, ours - 1000 * limit) / scan:.1f} "
            f"passes late, weight {result.weight}, {result.stop_reason}",
            flush=True,
        )


def deadlines(folder=None):
    """A pass finds a matrix's nonzero entries, or makes the set of all items of bundles."""
    random = np.random.default_rng(1)
    upper = np.triu(random.random((2000, 2000)) < 0.5, 1)
    made = {"random": upper | upper.T, "99% outliers, near": frame(10_000, 0.99, 1.0)}
    for name, matrix in (*scans(folder), *made.items()):
        overruns(
            f"{name}, {len(matrix):,} vertices, greedy {greedy_size(matrix)}",
            partial(parls.solve, matrix),
            partial(np.flatnonzero, matrix),
            (1e-6, 0.001, 0.005, 0.02, 0.1),
        )
    sparse = csr_array(made["99% outliers, near"])
    solve = partial(parls.solve, sparse)
    overruns("The same in CSR", solve, sparse.nonzero, (1e-6, 0.02, 0.1))
    for items in (2000, 200_000):
        bundles = [random.choice(items, 300, replace=False).tolist() for _ in range(7000)]
        prices = random.integers(1, 1000, 7000)
        overruns(
            f"7,000 bundles of 300 among {items:,} items",
            partial(parls.pack, bundles, prices),
            lambda b=bundles: set().union(*b),
            (1e-6, 0.3, 1.0),
        )


if __name__ == "__main__":
    {"peer": peer, "reading": reading, "deadlines": deadlines}[sys.argv[1]](*sys.argv[2:])
