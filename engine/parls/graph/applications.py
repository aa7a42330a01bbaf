"""Seeded packing problems that are shaped like real ones."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parls.graph.bundles import Bundles
from parls.graph.generators import check_fits, require, seeded
from parls.graph.graph import Graph

BIDS_PER_ITEM = 10
# Pairs of integers are the least and the most of a uniform draw.
ITEMS_PER_BID = 2, 6
ITEM_WORTH = 1_000, 10_000
BID_PERCENT_OF_WORTH = 80, 140

# One more transplant outweighs any sum of the scores for how well donors match.
TRANSPLANT_WEIGHT = 1 << 34
MATCH_SCORE = 0, 4095
MOST_PATIENTS = 20_000

SLOTS_PER_SHIFT = 0.4  # Then a shift overlaps about a hundred others.
SHIFT_SLOTS = 4, 40
SLOT_WORTH = 80, 120

# The map is a grid. With this area, a label overlaps about 11 labels of other places.
CELLS_PER_PLACE = 28
LABEL_HEIGHT = 3
LABEL_WIDTH = 5, 12
PLACE_IMPORTANCE = 1, 99
# Right of its place and above it is a label's best corner. Each is (right, above, preference).
CORNERS = np.array([(1, 1, 10), (0, 1, 9), (1, 0, 8), (0, 0, 7)])


class Application(NamedTuple):
    bundles: Bundles
    weights: NDArray[np.int64]
    columns: tuple[str, str, str]  # What its users call a vertex, its weight and its items.

    def graph(self) -> Graph:
        return self.bundles.graph(self.weights, weight_source=self.columns[1])


def auction(vertices: int, items: int | None = None, seed: int = 1) -> Application:
    """Each vertex is a bid for a few items, at about the sum of their worths."""
    check_fits(vertices, vertices * ITEMS_PER_BID[1])
    items = max(vertices // BIDS_PER_ITEM, ITEMS_PER_BID[1]) if items is None else items
    require(items >= 1, "the items must be 1 or more")
    check_fits(items, 0)
    random = seeded(seed)
    bids = np.repeat(np.arange(vertices), _draw(random, ITEMS_PER_BID, vertices))
    bundles = Bundles.from_pairs(bids, random.integers(items, size=len(bids)))
    worths = np.bincount(
        bundles.vertices, _draw(random, ITEM_WORTH, items)[bundles.items], vertices
    )
    prices = worths.astype(np.int64) * _draw(random, BID_PERCENT_OF_WORTH, vertices) // 100
    return Application(bundles, prices, ("bid", "price", "items"))


def exchange(patients: int, density: float, seed: int = 1) -> Application:
    """Each vertex is a cycle of two or three patients, whose donors each give to the next.

    `density` is about the mean chance that a donor suits a patient. As with blood groups and
    antibodies, some donors suit many and some patients are hard to suit.
    """
    require(0 <= patients <= MOST_PATIENTS, f"the patients must be from 0 to {MOST_PATIENTS:,}")
    require(0 <= density <= 1, "the density must be from 0 to 1")
    expected = int((patients * density) ** 3 / 3)
    check_fits(expected, 3 * expected)
    random = seeded(seed)
    giving, taking = random.uniform(0, 2, (2, patients))
    members = _short_cycles(
        np.array([random.random(patients) < density * g * taking for g in giving])
    )
    count = len(members)
    bundles = Bundles.from_pairs(np.repeat(np.arange(count), 3), members.ravel())
    transplants = np.bincount(bundles.vertices, minlength=count)
    weights = transplants * TRANSPLANT_WEIGHT + _draw(random, MATCH_SCORE, count)
    return Application(bundles, weights, ("cycle", "score", "patients"))


def _short_cycles(suits: NDArray[np.bool_]) -> NDArray[np.int64]:
    """A row of three patients for each cycle, the least first."""
    cycles = [np.zeros((0, 3), np.int64)]
    for first in range(len(suits)):
        seconds = first + 1 + np.flatnonzero(suits[first, first + 1 :])
        thirds = first + 1 + np.flatnonzero(suits[first + 1 :, first])
        # Where the second is the third, the cycle has two patients.
        second, third = np.nonzero(suits[np.ix_(seconds, thirds)] | (seconds[:, None] == thirds))
        cycles.append(
            np.column_stack((np.full(len(second), first), seconds[second], thirds[third]))
        )
    return np.concatenate(cycles)


def shifts(vertices: int, seed: int = 1) -> Application:
    """Each vertex is a shift that holds one machine for a run of time slots."""
    check_fits(vertices, vertices * SHIFT_SLOTS[1])
    random = seeded(seed)
    starts = random.integers(1 + int(vertices * SLOTS_PER_SHIFT), size=vertices)
    lengths = _draw(random, SHIFT_SLOTS, vertices)
    owners = np.repeat(np.arange(vertices, dtype=np.int32), lengths)
    slots = np.arange(len(owners)) + np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    weights = lengths * _draw(random, SLOT_WORTH, vertices)
    return Application(Bundles.from_pairs(owners, slots), weights, ("shift", "worth", "slots"))


def map_labels(vertices: int, seed: int = 1) -> Application:
    """Each vertex puts a place's label at one of four corners. Its items are spots on the map."""
    check_fits(vertices, vertices * CELLS_PER_PLACE)
    random, count = seeded(seed), -(-vertices // len(CORNERS))
    places, corners = np.divmod(np.arange(vertices), len(CORNERS))
    is_right, is_above, preferences = CORNERS[corners].T
    side = max(math.isqrt(count * CELLS_PER_PLACE), 1)
    widths, pitch = _draw(random, LABEL_WIDTH, count)[places], side + 2 * LABEL_WIDTH[1]
    x, y = random.integers(side, size=(2, count))[:, places]
    origins = (y + is_above * LABEL_HEIGHT) * pitch + x + LABEL_WIDTH[1] - (1 - is_right) * widths
    owners, cells = _overlap_corners(origins, widths, pitch)
    spots = np.cumsum(np.bincount(cells) > 0)[cells] - 1
    bundles = Bundles.from_pairs(
        np.concatenate((np.arange(vertices), owners)), np.concatenate((places, count + spots))
    )
    weights = _draw(random, PLACE_IMPORTANCE, count)[places] * preferences
    return Application(bundles, weights, ("label", "score", "spots"))


def _overlap_corners(
    origins: NDArray[np.int64], widths: NDArray[np.int64], pitch: int
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Pairs of a label and a cell that it covers, for the cells where an overlap can begin.

    The first cell that two labels share is on the left edge of one and the bottom edge of one.
    """
    size = int(origins.max(initial=0)) + (LABEL_HEIGHT + 1) * pitch
    is_left, is_bottom = np.zeros((2, size), np.bool_)
    for row in range(LABEL_HEIGHT):
        is_left[origins + row * pitch] = True
    for column in range(LABEL_WIDTH[1]):
        is_bottom[origins[widths > column] + column] = True
    is_corner, owners, cells = is_left & is_bottom, [], []
    for row in range(LABEL_HEIGHT):
        for column in range(LABEL_WIDTH[1]):
            covered = origins + row * pitch + column
            owners.append(np.flatnonzero((widths > column) & is_corner[covered]))
            cells.append(covered[owners[-1]])
    return np.concatenate(owners), np.concatenate(cells)


def _draw(random: np.random.Generator, ends: tuple[int, int], count: int) -> NDArray[np.int64]:
    return random.integers(*ends, size=count, endpoint=True)
