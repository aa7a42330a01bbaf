"""The rule for cliques of at most `max_size` vertices, by Lagrangian relaxation of that limit.

Give each of the free slots a price. A clique that fits them weighs at most their price, plus what
its vertices weigh above the price. Any rule then bounds the second part.
"""

from __future__ import annotations

from parls.native import Int64s, Struct, entry, inlined
from parls.native.bits import bit
from parls.provers.branch_and_bound.rule import Path, Rule, choose
from parls.provers.branch_and_bound.sets import copy_words, heaviest_of, list_members, word_count


class SizeLimit(Struct):
    path: Path
    bound: Rule
    uncoloured: Int64s
    fitting: Int64s
    above_price: Int64s
    surplus: Int64s
    listed: Int64s


def size_limit_rule(path: Path, bound: Rule, words: int) -> Rule:
    sets = {name: Int64s.zeros(words) for name in ("uncoloured", "fitting", "above_price")}
    lists = {name: Int64s.zeros(64 * words) for name in ("surplus", "listed")}
    return Rule.of(choose_within_limit, SizeLimit(path=path, bound=bound, **sets, **lists))


@inlined
def _slot_price(limit: SizeLimit, rows: Int64s, weights: Int64s, slots: int, words: int) -> int:
    """Colours the heaviest vertices first. The best price for those colours is the weight of the
    last one that has a slot, or nothing if all have one."""
    uncoloured, fitting = limit.uncoloured, limit.fitting
    price = 0
    for _ in range(slots):
        copy_words(uncoloured, fitting, words)
        vertex = heaviest_of(fitting, weights, words)
        if vertex < 0:
            return 0
        price = weights[vertex]
        while vertex >= 0:
            uncoloured[vertex >> 6] ^= bit(vertex)
            for word in range(words):
                fitting[word] &= uncoloured[word] & ~rows[vertex * words + word]
            vertex = heaviest_of(fitting, weights, words)
    return price if list_members(uncoloured, words, limit.listed) else 0


@entry
def choose_within_limit(
    limit: SizeLimit,
    rows: Int64s,
    weights: Int64s,
    size: int,
    candidates: Int64s,
    gap: int,
    branches: Int64s,
) -> int:
    slots, words = limit.path.max_size - limit.path.size, word_count(size)
    if slots <= 0:
        return 0
    count, price = list_members(candidates, words, branches), 0
    if count > slots:
        copy_words(candidates, limit.uncoloured, words)
        price = min(_slot_price(limit, rows, weights, slots, words), gap // slots)
        limit.path.work += count * (4 + slots)
    if not price:
        return choose(limit.bound, rows, weights, size, candidates, gap, branches)
    copy_words(candidates, limit.above_price, words)
    for index in range(count):
        vertex = branches[index]
        limit.surplus[vertex] = weights[vertex] - price
        limit.above_price[vertex >> 6] ^= bit(vertex) if weights[vertex] <= price else 0
    rest = gap - slots * price
    count = choose(limit.bound, rows, limit.surplus, size, limit.above_price, rest, branches)
    # Colours overstate how many vertices a clique can have, so the limit may not bind at all.
    if count:
        unlimited = choose(limit.bound, rows, weights, size, candidates, gap, limit.listed)
        if unlimited < count:
            copy_words(limit.listed, branches, unlimited)
            return unlimited
    return count
