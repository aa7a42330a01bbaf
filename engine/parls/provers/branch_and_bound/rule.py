"""A branching rule: what the tree asks, at each node, for the vertices that it must branch on.

The tree calls a rule through its address. So each rule is compiled once, apart from the tree and
only if a graph needs it, and one rule can wrap another.
"""

from __future__ import annotations

from parls.native import Entry, Fixed, Int32s, Int64s, Struct


class Path(Struct):
    """Where the tree stands, as its rules see it."""

    clique: Int32s  # In the proof's vertex numbers.
    size: int
    max_size: Fixed
    may_filter: Fixed  # The rule may take out candidates that no wanted clique holds.
    work: int
    pause_at: int  # The tree returns to Python when `work` reaches this.


class Rule(Struct):
    code: Fixed
    state: Fixed

    @classmethod
    def of(cls, chooser: Entry[int], state: Struct, variant: type | None = None) -> Rule:
        """`chooser` takes `state`, and then the arguments of `choose`."""
        rule = cls(code=chooser.address(variant), state=state.address)
        vars(rule).update(chooser=chooser, memory=state)
        return rule


def choose(
    rule: Rule,
    rows: Int64s,
    weights: Int64s,
    size: int,
    candidates: Int64s,
    gap: int,
    branches: Int64s,
) -> int:
    """Lists vertices such that no wanted clique of the other candidates outweighs `gap`.

    Returns their number. It may filter `candidates`, if the path allows. This is the interpreted
    reference; `rule_llvm` has the native call.
    """
    chooser, state = vars(rule)["chooser"], vars(rule)["memory"]
    count: int = chooser.interpreted(state, rows, weights, size, candidates, gap, branches)
    return count
