import os
import platform
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parls.native import Bytes, Int64s
from tests.search.vector_kernels import Lanes16, Lanes32, Lanes64, apply_primitives, apply_to_group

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


def check_group_against_the_reference(seed):
    outcomes = []
    for apply in (apply_to_group, apply_to_group.interpreted):
        random = np.random.default_rng(seed)
        counts = random.integers(1, random.choice([3, 10, 120]), 64, np.uint8)
        tables = random.integers(0, random.choice([2, 100, 256]), 144, np.uint8)
        penalty, width = int(random.integers(1, 100)), int(random.choice([32, 64]))
        outcomes.append((apply(Bytes(counts), Bytes(tables), penalty, width), counts.tolist()))
    assert outcomes[0] == outcomes[1]


def check_all(seed_count):
    for seed in range(seed_count):
        check_group_against_the_reference(seed)
        for kind in WIDTHS:
            check_against_the_reference(kind, seed)


@settings(max_examples=100)
@given(st.integers(0, 10**6))
def test_primitives_over_a_group_match_their_references(seed):
    check_group_against_the_reference(seed)


@pytest.mark.parametrize("kind", WIDTHS)
@settings(max_examples=50)
@given(st.integers(0, 10**6))
def test_vector_primitives_match_their_references(kind, seed):
    check_against_the_reference(kind, seed)


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="needs an x86-64 processor")
@pytest.mark.parametrize("cpu", ["x86-64", "haswell"])
def test_they_match_with_sse2_and_avx2_too(cpu):
    script = f"from {__name__} import check_all; check_all(50)"
    environment = os.environ | {"PARLS_CPU": cpu, "PYTHONPATH": os.pathsep.join(sys.path)}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True, timeout=120)
