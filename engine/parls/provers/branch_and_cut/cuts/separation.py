"""One round of cuts: every kind is sought, and the best that differ enough are kept."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from msgspec import msgpack

from parls.provers.branch_and_cut.context import SLICE_WORK, Context, Steps
from parls.provers.branch_and_cut.cuts.groups_and_cycles import Support, odd_cycles, violated_groups
from parls.provers.branch_and_cut.cuts.rounding import Cuts, gomory_cut, select
from parls.provers.branch_and_cut.cuts.zero_half import Parities, zero_half_cuts
from parls.provers.branch_and_cut.inequalities import Floats, Inequalities
from parls.scheduling.open_work import Subproblem, new_key

# Each kind of cut is sought for this many slices, and one more for so many entries of the rows.
SEARCH_SLICES, ENTRIES_PER_SLICE = 3, 25_000
# A round adds one cut for this many rows,
ROWS_PER_CUT = 5
# none with more entries than this, and no two whose cosine is above this.
LONGEST_CUT, ALIKE = 1000, 0.9
# So many rows of the inverse are tried. Larger denominators give dense and weak cuts.
GOMORY_ROWS, GOMORY_DENOMINATOR = 100, 1000


def separate(
    rows: Inequalities, fractions: Floats, inverse: Iterable[Floats], context: Context
) -> Steps[Inequalities]:
    """`inverse` holds rows of the inverse of the basis, if there is one.

    An idle rank searches from half of the starting points; more ranks gained nothing. Its answer is
    not waited for: that half is searched here too, until it comes.
    """
    if context.log or not context.idle_ranks or len(rows.columns) < context.tuning.errand_entries:
        return (yield from _search(rows, fractions, inverse, context, 0, 1))
    key, context.idle_ranks = new_key(), 0
    context.answers.clear()
    state = msgpack.encode((rows.to_bytes(), fractions.tobytes()))
    context.errands.append(Subproblem(state, key=key, is_spare=True))
    yield
    cuts = yield from _search(rows, fractions, inverse, context, 0, 2)
    other_half = _search(rows, fractions, (), context, 1, 2)
    try:
        while not context.answers.get(key):
            yield next(other_half)
    except StopIteration as end:
        own: Inequalities = end.value
        return cuts + own
    return cuts + Inequalities.from_bytes(context.answers[key])


def run_errand(state: bytes, context: Context) -> Steps[bytes]:
    rows, fractions = msgpack.decode(state)
    given = Inequalities.from_bytes(rows), np.frombuffer(fractions)
    return (yield from _search(*given, (), context, 1, 2)).to_bytes()


def _search(
    rows: Inequalities,
    fractions: Floats,
    inverse: Iterable[Floats],
    context: Context,
    part: int,
    parts: int,
) -> Steps[Inequalities]:
    most, entries = 10 + len(rows) // ROWS_PER_CUT, len(rows.columns)
    cuts = Cuts.empty(rows, fractions, 2 * GOMORY_ROWS + 4 * most, LONGEST_CUT)
    random = np.random.default_rng(entries)

    def charge(work: int = 0) -> Steps[None]:
        context.work += cuts.work + work
        cuts.work = 0
        yield

    support = Support.of(rows, fractions, random)
    yield from charge(30 * entries)
    parities = Parities.of(rows, fractions, random)
    yield from charge(30 * entries)
    for search, state in (
        (violated_groups, support),
        (odd_cycles, support),
        (zero_half_cuts, parities),
    ):
        done, end = state.count * part // parts, state.count * (part + 1) // parts
        for _ in range(SEARCH_SLICES + entries // ENTRIES_PER_SLICE):
            done = search(cuts, state, done, SLICE_WORK // parts)
            yield from charge()
            if done >= end:
                break
    for multipliers in inverse:
        gomory_cut(cuts, multipliers, GOMORY_DENOMINATOR)
        yield from charge(10_000 + 30 * len(rows))
    count, found = cuts.count, cuts.found
    offsets = np.asarray(found.offsets.view)[: count + 1]
    every = Inequalities(
        rows.column_count,
        offsets,
        np.asarray(found.columns.view)[: offsets[-1]],
        np.asarray(found.coefficients.view)[: offsets[-1]],
        np.asarray(found.limits.view)[:count],
    )
    order = np.argsort(-np.asarray(cuts.efficacies.view)[:count], kind="stable").astype(np.int32)
    is_chosen = np.zeros(count, np.bool_)
    select(cuts, order, most, ALIKE, is_chosen.view(np.uint8))
    yield from charge()
    if context.log:
        reasons, reason_at = np.asarray(cuts.reasons.view), np.asarray(cuts.reason_at.view)[:count]
        return context.log.derived(rows, every.only(is_chosen), reasons, reason_at[is_chosen])
    return every.only(is_chosen)
