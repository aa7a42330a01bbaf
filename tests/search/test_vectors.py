import os
import platform
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parls.native import Int64s
from tests.search.vector_kernels import Lanes16, Lanes32, Lanes64, apply_primitives

WIDTHS = {Lanes16: np.int16, Lanes32: np.int32, Lanes64: np.int64}
BYTE_EDGES = (0, 1, 127, 128, 255, 256)  # Amounts up to 255 have a path of their own.


def check_against_the_reference(kind, seed):
    outcomes = []
    for apply in (apply_primitives, apply_primitives.interpreted):
        random = np.random.default_rng(seed)
        step = np.iinfo(WIDTHS[kind]).max // 8
        lanes = (random.integers(-3, random.choice([-2, 4]), 128) * step).astype(WIDTHS[kind])
        words = random.integers(-(2**63), 2**63, 24) * (random.random(24) < 0.7)
        signs = random.choice([-1, 1], 2)
        results = Int64s.zeros(6)
        amount, other = (random.choice([step, *BYTE_EDGES]) * sign for sign in signs)
        apply(kind(lanes=lanes), Int64s(words), int(amount), int(other), results)
        outcomes.append((lanes.tolist(), words.tolist(), results.view.tolist()))
    assert outcomes[0] == outcomes[1]


@pytest.mark.parametrize("kind", WIDTHS)
@settings(max_examples=50)
@given(st.integers(0, 10**6))
def test_vector_primitives_match_their_references(kind, seed):
    check_against_the_reference(kind, seed)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="needs an x86-64 processor")
@pytest.mark.parametrize("cpu", ["x86-64", "haswell"])
def test_they_match_with_sse2_and_avx2_too(cpu):
    checks = "[t.check_against_the_reference(k, s) for k in t.WIDTHS for s in range(50)]"
    script = f"import {__name__} as t; {checks}"
    environment = os.environ | {"PARLS_CPU": cpu, "PYTHONPATH": os.pathsep.join(sys.path)}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True, timeout=120)
