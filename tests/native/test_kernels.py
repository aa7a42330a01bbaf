import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parls.native import Float64s, Int16s, Int32s, Int64s
from tests.native.example_kernels import (
    Counter,
    NarrowTally,
    NegatedTally,
    apply_bit_operations,
    halve,
    total,
    use_built_ins,
)

words = st.integers(-(2**63), 2**63 - 1)


def test_a_subclass_chooses_the_method_the_constants_and_the_width():
    narrow = NarrowTally(count=3, items=np.array([1, -2, 5], np.int16), counter=Counter())
    negated = NegatedTally(count=2, items=np.array([70000, 1], np.int32), counter=Counter())
    assert (total(narrow), total(negated)) == (12, -70001)
    assert (narrow.counter.calls, negated.counter.calls) == (3, 0)
    assert narrow.counter.logarithm == pytest.approx(math.log(3))


def test_read_only_bytes_are_unsigned():
    halves = np.zeros(2)
    halve(b"\xff\x03", halves, 2)
    assert halves.tolist() == [127.5, 1.5]


def test_an_array_of_the_wrong_width_is_refused():
    with pytest.raises(TypeError):
        Int32s(np.zeros(4, np.int64))


def test_interpreted_arrays_check_their_bounds():
    for index in (-1, 3):
        with pytest.raises(IndexError):
            Int16s.zeros(3)[index]


@given(words, words)
def test_bit_operations_match_their_references(left, right):
    compiled, plain = Int64s.zeros(9), Int64s.zeros(9)
    apply_bit_operations(left, right, compiled)
    apply_bit_operations.interpreted(left, right, plain)
    assert compiled.view.tolist() == plain.view.tolist()


@given(st.integers(-50, 50), st.integers(-50, 50), st.integers(-5, 5).filter(bool))
def test_built_ins_and_calls_mean_what_they_do_in_python(start, stop, step):
    compiled, plain = Float64s.zeros(8), Float64s.zeros(8)
    use_built_ins(start, stop, step, compiled)
    use_built_ins.interpreted(start, stop, step, plain)
    assert compiled.view.tolist() == plain.view.tolist()
