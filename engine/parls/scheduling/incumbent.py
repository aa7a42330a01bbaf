"""The best cliques so far, and the bound. A clique is packed as 32-bit vertices."""

from __future__ import annotations

import heapq
from typing import Generic, TypeVar

Details = TypeVar("Details")


class TopList(Generic[Details]):
    """The `count` heaviest distinct cliques offered, whatever the order of the offers."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._details: dict[bytes, Details] = {}
        self._lightest_first: list[tuple[int, bytes]] = []
        self._new: dict[bytes, int] = {}

    def __len__(self) -> int:
        return len(self._details)

    def __contains__(self, clique: bytes) -> bool:
        return clique in self._details

    @property
    def threshold(self) -> int:
        """The last weight of a full list, and otherwise 0."""
        return self._lightest_first[0][0] if 0 < self.count == len(self) else 0

    def has_room_for(self, weight: int) -> bool:
        return len(self) < self.count or (self.count > 0 and weight >= self.threshold)

    def offer(self, weight: int, clique: bytes, details: Details) -> bool:
        """The clique's vertices are sorted. Returns whether it has joined the list."""
        if clique in self or not self.has_room_for(weight):
            return False
        self._details[clique], self._new[clique] = details, weight
        heapq.heappush(self._lightest_first, (weight, clique))
        if len(self) > self.count:
            _, dropped = heapq.heappop(self._lightest_first)
            del self._details[dropped]
            self._new.pop(dropped, None)
        return clique in self

    def ranked(self) -> list[tuple[int, bytes, Details]]:
        """Heaviest first."""
        ranked = sorted(self._lightest_first, key=lambda each: (-each[0], each[1]))
        return [(weight, clique, self._details[clique]) for weight, clique in ranked]

    def take_new(self) -> dict[bytes, int]:
        """Those that have joined since the last call and are still there, with their weights."""
        new, self._new = self._new, {}
        return new


class Incumbent:
    """Each change names its source: a method, in the words that results use.

    With `top` above 1 it also keeps that many cliques, and must be offered only maximal ones.
    """

    def __init__(self, top: int = 1) -> None:
        self.weight, self.clique, self.found_by = 0, b"", ""
        self.top: TopList[None] = TopList(top if top > 1 else 0)
        self.bound: int | None = None  # On every clique that is wanted and has not been found.
        self.bounded_by = ""
        self._heard_weight = self._heard_threshold = 0

    @property
    def known_weight(self) -> int:
        """Of the best clique, here or elsewhere."""
        return max(self.weight, self._heard_weight)

    @property
    def threshold(self) -> int:
        """Only a heavier clique is still wanted."""
        if self.top.count:
            return max(self.top.threshold, self._heard_threshold)
        return self.known_weight

    @property
    def upper_bound(self) -> int | None:
        return None if self.bound is None else max(self.bound, self.known_weight)

    @property
    def is_proved(self) -> bool:
        return self.bound is not None and self.bound <= self.known_weight

    @property
    def is_complete(self) -> bool:
        """No wanted clique is missing. With `top` 1 that is the same as being proved."""
        return self.bound is not None and self.bound <= self.threshold

    def hear(self, weight: int, threshold: int = 0) -> None:
        """Someone else holds a clique of `weight`, and a full top list down to `threshold`."""
        self._heard_weight = max(self._heard_weight, weight)
        self._heard_threshold = max(self._heard_threshold, threshold)

    def offer(self, weight: int, clique: bytes, source: str) -> bool:
        """Returns whether it is the best so far."""
        self.top.offer(weight, clique, None)
        if is_best := weight > self.known_weight:
            self.weight, self.clique, self.found_by = weight, clique, source
        return is_best

    def tighten(self, bound: int | None, source: str) -> bool:
        if is_lower := bound is not None and (self.bound is None or bound < self.bound):
            self.bound, self.bounded_by = bound, source
        return is_lower
