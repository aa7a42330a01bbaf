"""A proof that does not fit is skipped, and the search goes on."""

import subprocess
import sys

import pytest

from parls.graph.generators import random_graph, with_weights
from parls.native import Int32s, Int64s
from parls.provers.branch_and_bound.ordering import root_order
from parls.provers.branch_and_bound.proof import new_tree, tree_bytes

UNDER_A_LIMIT = """
import dataclasses, mmap, resource, parls
from parls.provers.branch_and_bound.ordering import can_prove
from parls.graph.generators import random_graph

graph = dataclasses.replace(random_graph(9000, 0.035), complement=True)
options = {"ranks": 1, "iterations": 100}
assert can_prove(graph)
parls.solve(graph, **options)  # Loads the kernels.
used = int(open("/proc/self/statm").read().split()[0]) * mmap.PAGESIZE
resource.setrlimit(resource.RLIMIT_AS, (used + 100_000_000, -1))
assert not can_prove(graph)
print(parls.solve(graph, **options).size)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits the address space")
def test_a_proof_that_does_not_fit_is_skipped():
    ended = subprocess.run([sys.executable, "-c", UNDER_A_LIMIT], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    assert int(ended.stdout) > 100


@pytest.mark.parametrize("weights", ["unit", "mod200"])
def test_a_tree_reserves_no_more_than_is_planned_for(monkeypatch, weights):
    order, sizes = root_order(with_weights(random_graph(1500, 0.9), weights)), []
    for kind in (Int32s, Int64s):
        zeros = kind.zeros
        counting = lambda n, zeros=zeros: sizes.append((made := zeros(n)).view.nbytes) or made  # noqa: E731
        monkeypatch.setattr(kind, "zeros", counting)
    new_tree(order)
    assert 0.7 < sum(sizes) / tree_bytes(order.capacity) <= 1
