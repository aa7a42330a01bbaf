"""Numbers the items of bundles in one pass, since reading counts against a wall limit."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Collection
from itertools import chain, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Whole numbers stand for themselves while a table of them all is at most this many times the input.
_MOST_SPREAD = 4


def numbered(bundles: list[Any], total: int) -> tuple[NDArray[np.int32], Collection[Any]]:
    """The `total` item numbers of one bundle after another, and the distinct items.

    Those are left out if they are whole numbers, some above 1. Raises `TypeError` for an item that
    cannot be hashed.
    """
    if (ids := _ids(bundles)) is not None and total:
        least, most = int(ids.min()), int(ids.max())
        if most > 1 and most - least < min(_MOST_SPREAD * total, 2**31):
            ids -= least
            return ids.view(np.int32), ()
    numbers: defaultdict[Any, int] = defaultdict(count().__next__)
    listed = map(numbers.__getitem__, chain.from_iterable(bundles))
    return np.fromiter(listed, np.int32, total), numbers.keys()


def _ids(bundles: list[Any]) -> NDArray[np.uint32] | None:
    ids = array("I")
    try:
        for bundle in bundles:
            ids.fromlist(bundle if type(bundle) is list else list(bundle))
    except (TypeError, OverflowError):
        return None
    return np.frombuffer(ids, np.uint32)
