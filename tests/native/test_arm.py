"""The kernels, compiled and run by an emulated Arm processor. `.ci/arm` makes its Python."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ARM_PYTHON = os.environ.get("PARLS_TEST_ARM_PYTHON")
ROOT = Path(__file__).parents[2]
PATIENCE = 900  # Emulated, compiling takes fifteen times as long.

pytestmark = [
    pytest.mark.skipif(not ARM_PYTHON, reason="needs PARLS_TEST_ARM_PYTHON"),
    pytest.mark.timeout(PATIENCE),
]

PRIMITIVES = """
from parls.native.target import vector_unit
from tests.search.test_vectors import check_all
check_all(20)
print(vector_unit())
"""
SEARCH = """
import parls
result = parls.solve("random200", strategy="paper", iterations=300, ranks=1)
print(result.weight, result.vertices)
"""
GIBBS = """
import parls
for graph in ("rb30", "rb100"):  # Groups of one vector, and of two.
    result = parls.solve(graph, strategy="gibbs", iterations=20_000, ranks=1)
    print(result.weight, result.vertices)
"""
PROOF = """
import numpy as np, parls
random = np.random.default_rng(1)
edges = np.triu(random.random((90, 90)) < 0.6, 1)
result = parls.solve(edges | edges.T, random.integers(1, 200, 90), strategy="exact", ranks=1)
print(result.weight, result.vertices, result.optimal)
"""


def output(python, code):
    env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [ROOT / "engine", ROOT]))}
    code = f"import sys, sample_graphs; sys.modules['parls_samples'] = sample_graphs\n{code}"
    done = subprocess.run([python, "-c", code], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_vector_primitives_match_their_references():
    assert output(ARM_PYTHON, PRIMITIVES) == "NEON"


@pytest.mark.parametrize("code", [SEARCH, GIBBS, PROOF], ids=["search", "gibbs", "proof"])
def test_the_answer_is_the_same_as_on_this_machine(code):
    assert output(ARM_PYTHON, code) == output(sys.executable, code) != ""
