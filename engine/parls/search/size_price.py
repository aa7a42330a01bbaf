"""Under a size limit, charges each vertex for the place that it takes.

Gains count only conflicts. But in a full clique a free vertex also evicts the lightest member, and
a push that evicts two leaves room for another. With about that member's weight taken off every
vertex, the gains count both.
"""

from __future__ import annotations

import random

from parls.native import Int64s
from parls.search.clique_transfer import charge_for_places, packed
from parls.search.search_state import Search

# After a turn whose best clique is full the discount shrinks, and otherwise it grows. These
# factors leave two turns in three full.
SHRINKING, GROWTH = 0.7, 2.0


class SizePrice:
    def __init__(self, search: Search) -> None:
        self._search, self._worth = search, Int64s.zeros(search.vertex_count)
        self._random = random.Random(search.random.state)
        self._lightest = self._mean = self._best_weight = 0  # Of the best full clique.
        self._discount = 0.5  # The share of `_lightest` that is not charged.

    def steer(self) -> None:
        """Learns from the turn that has ended, and sets the price for the next."""
        search = self._search
        members = memoryview(packed(search, search.best)).cast("i")
        is_full = len(members) == search.max_size
        if is_full and search.best_weight > self._best_weight:
            self._best_weight, self._mean = search.best_weight, search.best_weight // len(members)
            self._lightest = min(search.weights[member] for member in members)
        # A better clique may have a lighter member, so the discount spans the members' spread.
        spread = (1 + self._mean - self._lightest) / max(1, self._lightest)
        self._discount = min(1.0, max(spread, self._discount * (SHRINKING if is_full else GROWTH)))
        discount = 1 + int(self._lightest * self._discount * self._random.expovariate(1.0))
        price = max(0, self._lightest - discount)
        charge_for_places(search, self._worth, price)
        search.steer_by(self._worth, search.heaviest_weight, price)
