"""One round of cuts: every kind is sought, and the best that differ enough are kept."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from parls.relaxation.cuts.conflicts import Support, odd_cycles, violated_groups
from parls.relaxation.cuts.rounding import Cuts, gomory_cut, select
from parls.relaxation.cuts.zero_half import Parities, zero_half_cuts
from parls.relaxation.rows import Flags, Floats, Rows

# For each search of the conflicts.
SEARCH_WORK, SEARCH_WORK_PER_ENTRY, MOST_SEARCH_WORK = 20_000_000, 200, 100_000_000
# A round adds one cut for this many rows,
ROWS_PER_CUT = 5
# none with more entries than this, and no two whose cosine is above this.
LONGEST_CUT, ALIKE = 1000, 0.9
GOMORY_ROWS = 100

DENOMINATOR, SCALE = 1000, 1


def separate(
    rows: Rows, is_tight: Flags, fractions: Floats, inverse_rows: Iterable[Floats], seed: int
) -> tuple[Rows, int]:
    """The cuts, and the work that finding them took."""
    most = 10 + len(rows) // ROWS_PER_CUT
    cuts = Cuts.empty(rows, is_tight, fractions, 2 * GOMORY_ROWS + 4 * most, LONGEST_CUT)
    support = Support.of(rows, fractions)
    work = min(SEARCH_WORK + SEARCH_WORK_PER_ENTRY * len(rows.columns), MOST_SEARCH_WORK)
    violated_groups(cuts, support, work)
    odd_cycles(cuts, support, seed, work)
    zero_half_cuts(cuts, Parities.of(rows, fractions, seed), work)
    for multipliers in inverse_rows:
        gomory_cut(cuts, multipliers, DENOMINATOR, SCALE)
    count, found = cuts.count, cuts.found
    offsets = np.asarray(found.offsets.view)[: count + 1]
    every = Rows(
        rows.column_count,
        offsets,
        np.asarray(found.columns.view)[: offsets[-1]],
        np.asarray(found.coefficients.view)[: offsets[-1]],
        np.asarray(found.limits.view)[:count],
    )
    order = np.argsort(-np.asarray(cuts.efficacies.view)[:count]).astype(np.int32)
    is_chosen = np.zeros(count, np.bool_)
    select(cuts, order, most, ALIKE, is_chosen.view(np.uint8))
    return every.only(is_chosen), cuts.work + 30 * len(rows.columns)
