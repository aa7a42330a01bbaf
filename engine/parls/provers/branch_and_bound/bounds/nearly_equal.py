"""The rule for nearly equal weights: counting vertices closes most nodes, and weighing the rest.

Splitting such weights breaks colours into slivers, where the rule for equal weights keeps them
whole. It applies with every candidate as heavy as the heaviest.
"""

from __future__ import annotations

from parls.native import Int64s, Struct, entry
from parls.provers.branch_and_bound.rule import Rule, choose
from parls.provers.branch_and_bound.sets import copy_words, list_members, word_count


class NearlyEqual(Struct):
    equal: Rule
    weighted: Rule
    raised: Int64s
    listed: Int64s


def nearly_equal_rule(equal: Rule, weighted: Rule, words: int) -> Rule:
    lists = {name: Int64s.zeros(64 * words) for name in ("raised", "listed")}
    return Rule.of(choose_nearly_equal, NearlyEqual(equal=equal, weighted=weighted, **lists))


@entry
def choose_nearly_equal(
    rules: NearlyEqual,
    rows: Int64s,
    weights: Int64s,
    size: int,
    candidates: Int64s,
    gap: int,
    branches: Int64s,
) -> int:
    total, heaviest = list_members(candidates, word_count(size), branches), 0
    for index in range(total):
        heaviest = max(heaviest, weights[branches[index]])
    for index in range(total):
        rules.raised[branches[index]] = heaviest
    count = choose(rules.equal, rows, rules.raised, size, candidates, gap, branches)
    if count:
        weighed = choose(rules.weighted, rows, weights, size, candidates, gap, rules.listed)
        if weighed < count:
            copy_words(rules.listed, branches, weighed)
            return weighed
    return count
