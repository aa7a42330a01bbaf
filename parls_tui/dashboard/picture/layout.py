"""Where a small graph's nodes go, in the unit square."""

from __future__ import annotations

import math
from collections.abc import Sequence

Point = tuple[float, float]

SPARSE_DENSITY = 0.3  # In a denser graph all distances are alike, and a ring reads best.
STRESS_ROUNDS = 100


def node_places(count: int, edges: Sequence[tuple[int, int]]) -> list[Point]:
    angles = [2 * math.pi * node / count for node in range(count)]
    ring = [(0.5 + math.sin(angle) / 2, 0.5 - math.cos(angle) / 2) for angle in angles]
    if count < 5 or not 0 < len(edges) <= max(count, SPARSE_DENSITY * count * (count - 1) / 2):
        return ring
    return _least_stress(ring, edges)


def _least_stress(start: list[Point], edges: Sequence[tuple[int, int]]) -> list[Point]:
    """Stress majorisation (Gansner, Koren and North): distances follow the lengths of paths."""
    import numpy as np

    count = len(start)
    hops = np.full((count, count), np.inf)
    ends = np.array(edges).T
    hops[ends[0], ends[1]] = hops[ends[1], ends[0]] = 1
    np.fill_diagonal(hops, 0)
    for middle in range(count):
        hops = np.minimum(hops, hops[:, [middle]] + hops[[middle], :])
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1  # Components stay near each other.
    pull = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.pinv(np.diag(pull.sum(axis=1)) - pull, hermitian=True, rcond=1e-9)
    # A slight spiral, since a symmetric start can hold a symmetric graph in a tangle.
    places = (np.array(start) - 0.5) * np.linspace(1, 1.3, count)[:, None]
    for _ in range(STRESS_ROUNDS):
        distances = np.linalg.norm(places[:, None] - places[None], axis=2)
        push = pull * hops / np.maximum(distances, 1e-9)
        places = inverse @ (np.diag(push.sum(axis=1)) - push) @ places
    # Turns the longest direction level, since screens are wide.
    (xx, xy), (_, yy) = places.T @ places
    turn = math.atan2(2 * xy, xx - yy) / 2
    places = places @ [[math.cos(turn), -math.sin(turn)], [math.sin(turn), math.cos(turn)]]
    low, span = places.min(axis=0), np.ptp(places, axis=0)
    spread = np.maximum(span, span.max() / 2)  # A path stays straight.
    return [(x, y) for x, y in ((places - low + (spread - span) / 2) / spread).round(6).tolist()]
