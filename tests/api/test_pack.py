import itertools
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import parls
from parls.io.bundles.numbering import numbered
from tests.api.brute_force import with_groups_alone
from tests.released.test_interface import run

bids = st.lists(
    st.tuples(st.sets(st.integers(0, 7), min_size=1, max_size=3), st.integers(-1, 9)),
    min_size=1,
    max_size=9,
)


def best_packing(bids, exclude=()):
    rest = [bid for index, bid in enumerate(bids) if index not in exclude]
    choices = (c for size in range(len(rest) + 1) for c in itertools.combinations(rest, size))
    return max(
        sum(price for _, price in c) for c in choices if is_packing([items for items, _ in c])
    )


def is_packing(bundles):
    return sum(map(len, bundles)) == len(set().union(*bundles))


@pytest.mark.parametrize("is_listed", [False, True], ids=["groups", "lists"])
@settings(max_examples=40)
@given(bids, st.sampled_from([(), (0,)]))
def test_the_best_packing_is_found_and_bounded(is_listed, bids, exclude):
    given, options = list(zip(*bids, strict=True)), {"exclude": exclude, "iterations": 300}
    result = (
        parls.pack(*given, **options)
        if is_listed
        else parls.solve(with_groups_alone(*given), **options)
    )
    assert is_packing([bids[vertex][0] for vertex in result.vertices])
    assert result.weight == best_packing(bids, exclude) <= result.upper_bound


def test_memory_follows_the_bundles():
    bundles = [[0, 1 + index % 100] for index in range(20_000)]  # 200 million conflicts.
    result = parls.pack(bundles, np.arange(20_000), ranks=1)
    assert (result.vertices, result.optimal) == ([19_999], True)
    assert json.loads(result.to_json())["graph"]["edges"] is None


@pytest.mark.slow
def test_a_table_of_bids_is_one_command(tmp_path):
    table, saved = tmp_path / "bids.csv", tmp_path / "winners.txt"
    table.write_text("bid,items,price\nann,a b,5\nbob,b c,6\ncy,c,2.5\n")
    options = ("--bundles", "items", "--weights", "price")
    result = json.loads(run("solve", table, *options, "--json", "-o", saved).stdout)
    assert (result["vertices"], result["weight"], result["gap"]) == (["ann", "cy"], 7.5, 0)
    saved.write_text("ann\nbob\n")
    assert "share an item" in run("verify", table, saved, *options).stderr


@pytest.mark.parametrize(
    "items",
    [
        (-3, 5, 2),
        (2**32 - 1, 2**32 - 3, 2**32 - 2),
        (2, 2**40, -(2**63)),
        (2, 3, 2**70),
        (2, 2.5, "2"),
        tuple(np.arange(3)),
        (0, 1, -1),
    ],
)
def test_items_are_numbered_apart_whatever_they_are(items):
    first, second, third = items
    numbers, _ = numbered([[first, second], (third,), {first}, [third, second]], 6)
    assert numbers[3:].tolist() == numbers[[0, 2, 1]].tolist()
    assert len(set(numbers.tolist())) == 3 and 0 <= numbers.min() <= numbers.max() < 24
