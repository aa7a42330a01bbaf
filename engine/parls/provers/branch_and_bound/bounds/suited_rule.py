"""Chooses the branching rule that suits a graph's weights and size limit."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

from parls.native import Entry
from parls.problem import RootOrder
from parls.provers.branch_and_bound.bounds.equal import choose_equal, equal_rule
from parls.provers.branch_and_bound.bounds.nearly_equal import (
    choose_nearly_equal,
    nearly_equal_rule,
)
from parls.provers.branch_and_bound.bounds.size_limit import choose_within_limit, size_limit_rule
from parls.provers.branch_and_bound.bounds.weighted import choose_weighted, weighted_rule
from parls.provers.branch_and_bound.rule import Path, Rule

Weighting = Literal["equal", "nearly equal", "any"]

NO_SIZE_LIMIT = 1 << 62
# Counting vertices stops paying when the weights differ by more than about this factor.
NEARLY_EQUAL_RATIO = 1.1
# Smaller subproblems are too quick, and larger graphs too sparse, to be worth compiling it for.
_LEAST_CAPACITY, _MOST_VERTICES = 64, 4096


def weighting_of(order: RootOrder) -> Weighting:
    if order.has_equal_weights:
        return "equal"
    is_dense = order.capacity >= _LEAST_CAPACITY and 0 < len(order.weights) <= _MOST_VERTICES
    is_near = is_dense and order.heaviest <= NEARLY_EQUAL_RATIO * min(order.weights.view)
    return "nearly equal" if is_near else "any"


def size_limit_of(order: RootOrder) -> int:
    """A limit that no clique can exceed costs nothing."""
    limit = order.max_size
    return NO_SIZE_LIMIT if limit is None or limit > order.capacity else limit


def new_rule(
    path: Path,
    words: int,
    weighting: Weighting,
    equal: Callable[[Path, int], Rule] = equal_rule,
    weighted: Callable[[Path, int], Rule] = weighted_rule,
) -> Rule:
    """Compiles what it needs."""
    rule = (equal if weighting == "equal" else weighted)(path, words)
    if weighting == "nearly equal":
        rule = nearly_equal_rule(equal(path, words), rule, words)
    return rule if path.max_size == NO_SIZE_LIMIT else size_limit_rule(path, rule, words)


def rule_kernels(order: RootOrder) -> list[Entry[int]]:
    """Those that `new_rule` needs for this order."""
    kernels = {
        "equal": [choose_equal],
        "nearly equal": [choose_equal, choose_weighted, choose_nearly_equal],
        "any": [choose_weighted],
    }[weighting_of(order)]
    return kernels if size_limit_of(order) == NO_SIZE_LIMIT else [*kernels, choose_within_limit]
