"""Writes a generated packing problem as a table of bundles."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from parls.graph.applications import Application
from parls.graph.bundles import Bundles
from parls.graph.edges import BLOCK
from parls.io.text.printing import printed
from parls.io.text.scanner import LINE_FEED, SPACE


def bundle_lines(application: Application, delimiter: str) -> Iterator[bytes]:
    """Vertices and items are numbered from 1. No bundle may be empty."""
    yield (delimiter.join(application.columns) + "\n").encode()
    # With the roles exchanged, the pairs are sorted by vertex.
    items, owners = Bundles.from_pairs(application.bundles.items, application.bundles.vertices)
    offsets = np.concatenate(([0], np.cumsum(np.bincount(owners))))
    for start in range(0, len(application.weights), BLOCK):
        weights = application.weights[start : start + BLOCK]
        bounds = offsets[start : start + BLOCK + 1]
        listed = items[bounds[0] : bounds[-1]].astype(np.int64) + 1
        endings = np.full(len(listed), SPACE, np.uint8)
        endings[bounds[1:] - bounds[0] - 1] = LINE_FEED
        places = np.repeat(bounds[:-1] - bounds[0], 2)
        leading = np.column_stack((start + 1 + np.arange(len(weights)), weights)).ravel()
        yield printed(
            np.insert(listed, places, leading), np.insert(endings, places, ord(delimiter))
        )
