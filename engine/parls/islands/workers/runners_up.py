"""The heaviest distinct maximal cliques that an island has seen, for `--top`."""

from __future__ import annotations


class RunnersUp:
    def __init__(self, count: int) -> None:
        self._count = count
        self._weights: dict[bytes, int] = {}
        self._unsent: list[bytes] = []

    @property
    def weight_to_beat(self) -> int:
        return min(self._weights.values()) if len(self._weights) >= self._count else 0

    def add(self, clique: bytes, weight: int) -> None:
        if clique not in self._weights:
            self._weights[clique] = weight
            self._unsent.append(clique)
            if len(self._weights) > self._count:
                del self._weights[min(self._weights, key=self._weights.__getitem__)]

    def take_unsent(self) -> list[bytes]:
        unsent, self._unsent = self._unsent, []
        return [clique for clique in unsent if clique in self._weights]
