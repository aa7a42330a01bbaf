"""Entries that expose each vector primitive, at each lane width."""

from __future__ import annotations

from parls.native import Bytes, Int16s, Int32s, Int64s, Integers, Struct, entry
from parls.search.near_cliques.group_vectors import HIGHEST_COST, add_difference, cheapest_place
from parls.search.vectors import (
    add_where,
    any_at_least,
    at_least,
    count_to_two,
    equal,
    overlapping_words,
)


class Lanes(Struct):
    lanes: Integers


class Lanes16(Lanes):
    lanes: Int16s


class Lanes32(Lanes):
    lanes: Int32s


class Lanes64(Lanes):
    lanes: Int64s


@entry
def apply_primitives(state: Lanes, words: Int64s, amount: int, other: int, results: Int64s) -> None:
    results[0] = equal(state.lanes, state.lanes + 64)
    results[1] = add_where(state.lanes, 2, words, amount, words + 8, other)
    results[2] = at_least(state.lanes + 64, amount)
    results[3] = overlapping_words(words, words + 8)
    results[4] = any_at_least(state.lanes, results[1])
    results[5] = any_at_least(state.lanes, results[1] + 1)
    count_to_two(words, words + 8, words + 16)


@entry
def apply_to_group(counts: Bytes, tables: Bytes, penalty: int, width: int) -> int:
    add_difference(counts, tables, tables + 8, width)
    return cheapest_place(counts, HIGHEST_COST // penalty, penalty, tables + 16, tables + 80, width)
